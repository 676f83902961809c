// Collects one requested column of a segment from the scanner's blocks. What the scanner leaves is parsed in full.
import type { Column, NumberColumn, TextColumn } from '../../table/column.js';
import { packValidity } from '../../table/open/plain.js';
import type { ColumnRequest, ReaderOptions } from '../reader.js';
import { allocate, release } from '../spare-buffers.js';
import { type Cell, NestedJson, type SparseColumn } from '../typed/loose-columns.js';
import { parseJson } from './records.js';
import { CELL_WORDS, type JsonScanner, TOKEN } from './scanner.js';

/** Makes a column of the request's reading from parsed cells. `rowOf` turns its rows into the segment's. */
export type ReadLoose = (cells: SparseColumn, length: number, rowOf: (row: number) => number) => Column;

export interface JsonColumnBuilder {
  /** Reads the scanner's block into the rows from `first` on. `expected` is a guess at the segment's rows. */
  add(first: number, rows: number, expected: number): void;
  /** `parsed` holds the cells of the rows that fitted no template. */
  finish(length: number, parsed: SparseColumn, readLoose: ReadLoose): Column;
}

/** A column's place among the `width` of the scanner's rows. */
export interface ScannedColumn {
  scanner: JsonScanner;
  column: number;
  width: number;
}

/** The scanner's codes. */
const [NUMBER, NUMBER_OR_TEXT, TIME, X, Y] = [0, 1, 2, 3, 4];

function grown(bytes: Uint8Array, used: number, needed: number, expected: number): Uint8Array {
  if (needed <= bytes.length) return bytes;
  const larger = new Uint8Array(allocate(8 * Math.ceil(Math.max(needed, expected, 1.25 * bytes.length) / 8)));
  larger.set(bytes.subarray(0, used));
  release(bytes.buffer);
  return larger;
}

function cellAt({ scanner: { words, bytes, wasm }, column, width }: ScannedColumn, row: number): Cell {
  const cell = (wasm.CELLS.value >> 2) + CELL_WORDS * (row * (width + 1) + column);
  const text = bytes.toString('utf8', words[cell + 1], words[cell + 2]);
  if (words[cell] === TOKEN.text) return text.slice(1, -1);
  return words[cell] === TOKEN.list ? new NestedJson(JSON.stringify(parseJson(text))) : (parseJson(text) as Cell);
}

function addMisses(scanned: ScannedColumn, first: number, missed: SparseColumn): void {
  const { words, wasm } = scanned.scanner;
  const start = wasm.MISSES.value >> 2;
  for (const row of words.subarray(start, start + wasm.missCount.value)) {
    missed.rows.push(first + row);
    missed.cells.push(cellAt(scanned, row));
  }
}

/** Two lists of cells, each in the order of its rows, as one. Of two cells in one row, the later counts. */
function together(a: SparseColumn, b: SparseColumn): SparseColumn {
  const both: SparseColumn = { rows: [], cells: [], kinds: 0 };
  for (let [inA, inB] = [0, 0]; inA < a.rows.length || inB < b.rows.length; ) {
    const from = inB === b.rows.length || a.rows[inA] < b.rows[inB] ? a : b;
    const at = from === a ? inA++ : inB++;
    if (from.rows[at + 1] === from.rows[at]) continue;
    both.rows.push(from.rows[at]);
    both.cells.push(from.cells[at]);
  }
  return both;
}

/** A column of these cells alone, with no gaps. */
const readPacked = ({ rows, cells }: SparseColumn, readLoose: ReadLoose): Column =>
  readLoose({ rows: rows.map((_, at) => at), cells, kinds: 0 }, rows.length, (at) => rows[at]);

function valueBuilder(scanned: ScannedColumn, reading: number): JsonColumnBuilder {
  const { scanner, column } = scanned;
  const missed: SparseColumn = { rows: [], cells: [], kinds: 0 };
  let bytes: Uint8Array = new Uint8Array(0);
  return {
    add(first, rows, expected) {
      scanner.wasm.readValues(column, reading);
      const block = scanner.wasm.VALUES.value;
      bytes = grown(bytes, 8 * first, 8 * (first + rows), 8 * expected);
      bytes.set(scanner.bytes.subarray(block, block + 8 * rows), 8 * first);
      addMisses(scanned, first, missed);
    },
    finish(length, parsed, readLoose) {
      const values = new Float64Array(bytes.buffer, 0, length);
      const rest = together(parsed, missed);
      const loose = readPacked(rest, readLoose) as NumberColumn;
      for (let at = 0; at < rest.rows.length; at++) values[rest.rows[at]] = loose.values[at];
      const unreadable = loose.unreadable && new Map([...loose.unreadable].map(([at, text]) => [rest.rows[at], text]));
      return { ...loose, values, unreadable };
    },
  };
}

/** `scanned` with the cells of `loose` in these rows, in which it has none of its own. */
function mergeText(scanned: TextColumn, loose: TextColumn, rows: number[]): TextColumn {
  const { offsets } = scanned;
  const size = scanned.bytes.length + loose.bytes.length;
  const bytes = new Uint8Array(allocate(size), 0, size);
  // From the last row back, so that each offset is read before it is moved.
  for (let at = rows.length, end = offsets.length - 1, copied = scanned.bytes.length; at >= 0; at--) {
    const [first, shift] = [at > 0 ? rows[at - 1] + 1 : 0, loose.offsets[at]];
    const start = offsets[first];
    if (start < copied) bytes.set(scanned.bytes.subarray(start, copied), start + shift);
    if (at > 0) bytes.set(loose.bytes.subarray(loose.offsets[at - 1], shift), start + loose.offsets[at - 1]);
    for (let row = first; row <= end; row++) offsets[row] += shift;
    [end, copied] = [first - 1, start];
  }
  release(scanned.bytes.buffer);
  return { type: 'text', offsets, bytes };
}

function textBuilder(scanned: ScannedColumn): JsonColumnBuilder {
  const { scanner, column } = scanned;
  const { wasm } = scanner;
  const missed: SparseColumn = { rows: [], cells: [], kinds: 0 };
  let [text, ends, present]: Uint8Array[] = [new Uint8Array(0), new Uint8Array(4), new Uint8Array(0)];
  let size = 0;
  const block = (start: number, length: number): Uint8Array => scanner.bytes.subarray(start, start + length);
  return {
    add(first, rows, expected) {
      const added = wasm.readText(column, scanner.scratch, size);
      const likely = Math.min(((size + added) * expected) / (first + rows), scanner.end - scanner.start);
      text = grown(text, size, size + added, likely);
      text.set(block(scanner.scratch, added), size);
      size += added;
      ends = grown(ends, 4 * (first + 1), 4 * (first + rows + 1), 4 * expected);
      ends.set(block(wasm.VALUES.value, 4 * rows), 4 * (first + 1));
      present = grown(present, first, first + rows, expected);
      present.set(block(wasm.PRESENT.value, rows), first);
      addMisses(scanned, first, missed);
    },
    finish(length, parsed, readLoose) {
      const offsets = new Int32Array(ends.buffer, 0, length + 1);
      const own: TextColumn = { type: 'text', offsets, bytes: text.subarray(0, size) };
      const rest = together(parsed, missed);
      for (const row of rest.rows) present[row] = 1;
      const hasNulls = present.subarray(0, length).includes(0);
      const validity = hasNulls ? packValidity(length, (row) => present[row] === 1) : undefined;
      release(present.buffer);
      return {
        ...mergeText(own, readPacked(rest, readLoose) as TextColumn, rest.rows),
        ...(validity && { validity }),
      };
    },
  };
}

function booleanBuilder(scanned: ScannedColumn): JsonColumnBuilder {
  const { scanner, column, width } = scanned;
  const flags: SparseColumn = { rows: [], cells: [], kinds: 0 };
  return {
    add(first, rows) {
      const { words, bytes, wasm } = scanner;
      const start = (wasm.CELLS.value >> 2) + CELL_WORDS * column;
      for (let row = 0, cell = start; row < rows; row++, cell += CELL_WORDS * (width + 1)) {
        if (words[cell] !== TOKEN.boolean) continue;
        flags.rows.push(first + row);
        flags.cells.push(bytes[words[cell + 1]] === 0x74);
      }
    },
    finish: (length, parsed, readLoose) => readLoose(together(parsed, flags), length, (row) => row),
  };
}

/** `type` is the field's own. */
export function jsonColumnBuilder(
  scanned: ScannedColumn,
  { as }: ColumnRequest,
  type: Column['type'],
  { decimal }: ReaderOptions,
): JsonColumnBuilder {
  const reading = as === 'own' ? type : as;
  if (reading === 'text') return textBuilder(scanned);
  if (reading === 'arrow') return booleanBuilder(scanned);
  if (reading === 'time') return valueBuilder(scanned, TIME);
  if (reading.startsWith('point')) return valueBuilder(scanned, reading === 'point-latitude' ? Y : X);
  return valueBuilder(scanned, decimal === undefined ? NUMBER_OR_TEXT : NUMBER);
}
