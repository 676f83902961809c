// This thread's instance of the WebAssembly in assembly/.
import { MARGIN, type TextExports, TextMemory, type Variable } from '../wasm-memory.js';
import type { Dialect, Syntax } from './dialect.js';

interface Exports
  extends TextExports,
    Record<'CELLS' | 'ROW_STARTS' | 'NOTES' | 'DELIMITER' | 'TAIL_STARTS' | 'VALUES' | 'MISSES', Variable>,
    Record<'position' | 'fault' | 'noteCount' | 'lineCount' | 'mixedLineEnds', Variable> {
  setSyntax(delimiterLength: number, delimiterAt: number, quoting: boolean, backslash: boolean): void;
  setHabits(quote: number, strayQuotes: boolean, tailFrom: number, tailColumns: number): void;
  setShape(width: number, leastWidth: number, startsWithValue: boolean, header: number, headerLength: number): void;
  surveyLines(from: number, to: number, lineEnd: number): number;
  splitRecord(start: number, end: number, cells: number): number;
  readBlock(from: number, end: number): number;
  readNumbers(field: number, rows: number, mark: number, exact: boolean): number;
  readTimes(field: number, rows: number, exact: boolean): number;
  readPoints(field: number, rows: number, latitude: boolean, lonFirst: boolean): number;
  readText(field: number, rows: number, target: number, base: number, trim: boolean): number;
  copyCell(cell: number, target: number, trim: boolean): number;
}

export const OPEN_QUOTE = -1;
export const LF = 10;
export const CR = 13;

let scanner: Scanner | undefined;

export function getScanner(): Scanner {
  scanner ??= new Scanner();
  return scanner;
}

export class Scanner extends TextMemory<Exports> {
  constructor() {
    super('scanner.wasm', LF);
  }

  setSyntax({ delimiter, delimiterAt, quoting, backslash, quote = '"', strayQuotes = false, tail }: Syntax): void {
    this.bytes[this.wasm.DELIMITER.value] = LF;
    this.wasm.setSyntax(this.bytes.write(delimiter, this.wasm.DELIMITER.value), delimiterAt ?? -1, quoting, backslash);
    this.wasm.setHabits(quote.charCodeAt(0), strayQuotes, tail?.from ?? 0, tail?.starts.length ?? 0);
    if (tail) this.words.set(tail.starts, this.wasm.TAIL_STARTS.value >> 2);
  }

  /** Call it after `load`. */
  setDialect(dialect: Dialect): void {
    const header = this.scratch + (this.end - this.start) + MARGIN;
    const length = Buffer.byteLength(dialect.headerLine);
    this.ensure(header + 2 * length + MARGIN);
    this.bytes.write(`${dialect.headerLine}\n\n`, header);
    this.setSyntax(dialect);
    this.wasm.setShape(dialect.width, dialect.leastWidth, dialect.startsWithValue, header, length);
  }

  /** The text of a cell, counted through the block or the record that was split last. */
  cell(index: number, trim = false): string {
    const end = this.wasm.copyCell(this.wasm.CELLS.value + 8 * index, this.scratch, trim);
    return this.bytes.toString('utf8', this.scratch, end);
  }

  /** The number of cells of the record at `start`, or a negative fault. `wasm.position` moves to its end. */
  split(start: number, end = this.end): number {
    return this.wasm.splitRecord(start, end, this.wasm.CELLS.value);
  }

  lineEndAfter(start: number): number {
    let at = start;
    while (this.bytes[at] !== LF && this.bytes[at] !== CR) at++;
    return at;
  }
}
