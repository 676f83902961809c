// This thread's instance of the WebAssembly in assembly/.
import { type TextExports, TextMemory, type Variable } from '../wasm-memory.js';

interface Exports
  extends TextExports,
    Record<'NODES' | 'MAX_NODES' | 'CELLS' | 'PLACES' | 'VALUES' | 'MISSES' | 'PRESENT', Variable>,
    Record<'kind' | 'rows' | 'maxRows' | 'place' | 'missCount', Variable> {
  begin(layout: number, width: number): void;
  matchRecords(from: number, end: number): number;
  addEmptyRow(): void;
  addSpelling(start: number, end: number): void;
  isTypeName(start: number): number;
  skipBlanks(from: number): number;
  skipCell(start: number): number;
  findEnd(start: number, end: number, limit: number): number;
  readValues(column: number, reading: number): void;
  readText(column: number, target: number, base: number): number;
}

export type JsonScanner = TextMemory<Exports>;

/** What a value is, as the scanner tells them apart. `missing` stands for the strings that spell it. */
export const TOKEN = { text: 4, escaped: 8, boolean: 16, list: 64, geometry: 128, missing: 256 };
export const CELL_WORDS = 4;

/** A value to each line; values laid out in any way; or the items of one list. In the scanner's order. */
export const LAYOUTS = ['lines', 'values', 'list'] as const;
export type JsonLayout = (typeof LAYOUTS)[number];

let scanner: JsonScanner | undefined;

export function getJsonScanner(): JsonScanner {
  scanner ??= new TextMemory<Exports>('json-scanner.wasm', 0);
  return scanner;
}
