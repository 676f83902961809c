// Collects one requested column of a segment, a block of rows at a time.
import type { Column } from '../../table/column.js';
import { allocate } from '../spare-buffers.js';
import { type CellStyle, cellParser, isUnreadable, type ValueReading } from '../values/cell.js';
import { isCode } from '../values/number.js';
import { isShape } from '../values/point.js';
import { isExactTime } from '../values/time.js';
import type { Dialect } from './dialect.js';
import type { Scanner } from './scanner.js';

export interface ColumnPlan extends CellStyle {
  field: number;
  as: ValueReading | 'text';
  /** A cell that the value would not give back is a change of type. */
  exact?: boolean;
}

export interface ColumnBuilder {
  /** Reads the scanner's block into the rows from `first` on. False when the column must change its type. */
  add(first: number, rows: number): boolean;
  finish(length: number): Column;
}

/** Dates and words repeat, and the full parsers are slow. */
const REMEMBERED_CELLS = 4096;

function fastReader(
  { wasm }: Scanner,
  { field, as, exact = false, decimal, pointOrder }: ColumnPlan,
): (rows: number) => number {
  if (as === 'time') return (rows) => wasm.readTimes(field, rows, exact);
  if (as.startsWith('point'))
    return (rows) => wasm.readPoints(field, rows, as === 'point-latitude', pointOrder === 'lonlat');
  const mark = (decimal ?? '.').charCodeAt(0);
  return (rows) => wasm.readNumbers(field, rows, mark, exact);
}

function valueBuilder(scanner: Scanner, plan: ColumnPlan, width: number, capacity: number): ColumnBuilder {
  const values = new Float64Array(allocate(8 * capacity), 0, capacity);
  const unreadable = new Map<number, string>();
  const readFast = fastReader(scanner, plan);
  const parse = cellParser(plan.as as ValueReading, plan);
  const remembered = new Map<string, number>();
  const isKept = plan.as === 'time' ? isExactTime : (text: string): boolean => !isCode(text);
  const misses = scanner.wasm.MISSES.value >> 2;
  const block = scanner.wasm.VALUES.value;
  let centroids = 0;
  return {
    add(first, rows) {
      const missed = readFast(rows);
      values.set(new Float64Array(scanner.bytes.buffer, block, rows), first);
      for (let miss = 0; miss < missed; miss++) {
        const row = scanner.words[misses + miss];
        const text = scanner.cell(row * width + plan.field);
        let value = remembered.get(text);
        if (value === undefined) {
          value = parse(text);
          if (Number.isNaN(value) ? isUnreadable(text) : plan.exact && !isKept(text)) {
            if (plan.exact) return false;
            unreadable.set(first + row, text);
          } else {
            if (remembered.size === REMEMBERED_CELLS) remembered.clear();
            remembered.set(text, value);
          }
        }
        values[first + row] = value;
        if (plan.as === 'point-latitude' && !Number.isNaN(value) && isShape(text)) centroids++;
      }
      return true;
    },
    finish: (length) => ({
      type: plan.as === 'time' ? 'time' : 'number',
      values: values.subarray(0, length),
      ...(unreadable.size > 0 && { unreadable }),
      ...(centroids > 0 && { centroids }),
    }),
  };
}

function textBuilder(scanner: Scanner, field: number, trim: boolean, capacity: number): ColumnBuilder {
  const offsets = new Int32Array(allocate(4 * (capacity + 1)), 0, capacity + 1);
  const block = scanner.wasm.VALUES.value >> 2;
  let bytes = new Uint8Array(0);
  offsets[0] = 0;
  return {
    add(first, rows) {
      const used = offsets[first];
      const size = scanner.wasm.readText(field, rows, scanner.scratch, used, trim);
      if (used + size > bytes.length) {
        const expected = (1.125 * (used + size) * capacity) / (first + rows);
        const larger = new Uint8Array(allocate(Math.ceil(Math.min(expected, scanner.end - scanner.start))));
        larger.set(bytes.subarray(0, used));
        bytes = larger;
      }
      bytes.set(scanner.bytes.subarray(scanner.scratch, scanner.scratch + size), used);
      offsets.set(scanner.words.subarray(block, block + rows), first + 1);
      return true;
    },
    finish: (length) => ({
      type: 'text',
      offsets: offsets.subarray(0, length + 1),
      bytes: bytes.subarray(0, offsets[length]),
    }),
  };
}

export function columnBuilder(scanner: Scanner, plan: ColumnPlan, dialect: Dialect, capacity: number): ColumnBuilder {
  if (plan.as === 'text') return textBuilder(scanner, plan.field, dialect.padded, capacity);
  return valueBuilder(scanner, plan, dialect.width, capacity);
}
