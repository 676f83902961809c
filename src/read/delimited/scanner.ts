// This thread's instance of the WebAssembly in assembly/. It holds one text at a time; nothing in it outlasts an `await`.
import { readFileSync } from 'node:fs';
import { packagePath } from '../../package-path.js';
import type { Dialect, Syntax } from './dialect.js';

interface Variable {
  value: number;
}

interface Exports
  extends Record<'CELLS' | 'ROW_STARTS' | 'NOTES' | 'DELIMITER' | 'TAIL_STARTS' | 'VALUES' | 'MISSES', Variable>,
    Record<'position' | 'fault' | 'noteCount' | 'lineCount' | 'mixedLineEnds', Variable> {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  freeMemory(): number;
  setSyntax(delimiterLength: number, delimiterAt: number, quoting: boolean, backslash: boolean): void;
  setHabits(quote: number, strayQuotes: boolean, tailFrom: number, tailColumns: number): void;
  setShape(width: number, leastWidth: number, startsWithValue: boolean, header: number, headerLength: number): void;
  countByte(from: number, to: number, byte: number): number;
  surveyLines(from: number, to: number, lineEnd: number): number;
  splitRecord(start: number, end: number, cells: number): number;
  readBlock(from: number, end: number): number;
  readNumbers(field: number, rows: number, mark: number, exact: boolean): number;
  readTimes(field: number, rows: number, exact: boolean): number;
  readPoints(field: number, rows: number, latitude: boolean, lonFirst: boolean): number;
  readText(field: number, rows: number, target: number, base: number, trim: boolean): number;
  copyCell(cell: number, target: number, trim: boolean): number;
}

// Node's own types leave WebAssembly out.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

export const OPEN_QUOTE = -1;
export const LF = 10;
export const CR = 13;

const PAGE_BYTES = 1 << 16;
/** The scanner reads whole vectors, and stops at the line feeds that fill this much on both sides of the text. */
const MARGIN = 128;

let scanner: Scanner | undefined;

/** V8 knows the bytes again, and gives every thread the same optimised machine code. */
const scannerModule = (): object => new WebAssembly.Module(readFileSync(packagePath('dist', 'data', 'scanner.wasm')));

export function getScanner(): Scanner {
  scanner ??= new Scanner();
  return scanner;
}

export class Scanner {
  readonly wasm = new WebAssembly.Instance(scannerModule()).exports;
  bytes = Buffer.from(this.wasm.memory.buffer);
  words = new Int32Array(this.wasm.memory.buffer);
  /** The addresses of the text in hand. */
  start = 0;
  end = 0;
  /** The address of free room for as many bytes as the text has. */
  scratch = 0;
  private readonly base = this.wasm.freeMemory() + MARGIN;

  private ensure(size: number): void {
    if (size <= this.bytes.length) return;
    this.wasm.memory.grow(Math.ceil((size - this.bytes.length) / PAGE_BYTES));
    this.bytes = Buffer.from(this.wasm.memory.buffer);
    this.words = new Int32Array(this.wasm.memory.buffer);
  }

  /** Room to read a text into, so that `load` need not copy it. */
  reserve(length: number): Buffer {
    this.ensure(this.base + length);
    return this.bytes.subarray(this.base, this.base + length);
  }

  load(text: Uint8Array): void {
    const { length } = text;
    const inPlace = text.buffer === this.bytes.buffer;
    this.start = inPlace ? text.byteOffset : this.base;
    this.end = this.start + length;
    this.scratch = this.end + MARGIN;
    this.ensure(this.scratch + length + MARGIN);
    if (!inPlace) this.bytes.set(text, this.start);
    this.bytes[this.start - 1] = LF;
    this.bytes.fill(LF, this.end, this.scratch);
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
