// One column of a run: rows are copied in as they arrive, and come out in another order, ready to write.
import { concatColumns, takeRows, takeValues } from './cells.js';
import { isFixedWidth } from './cells-pick.js';
import type { Column, NumberColumn } from './column.js';
import type { SortScratch } from './sort-scratch.js';
import {
  bytesOf,
  countNaN,
  type EncodedColumn,
  encodeColumn,
  makeInt64,
  NO_BYTES,
  validNumbers,
} from './write-buffers.js';

export interface Order {
  /** The row at each place. */
  rows: Uint32Array;
  /** Fills `target` with a run's values in this order. */
  reorder(values: Float64Array, target: Float64Array): Promise<void>;
}

export interface HeldColumn {
  /** Appends these rising rows of `column` after the `length` it has. Returns the bytes taken beyond 8 a row. */
  add(column: Column, rows: Uint32Array, length: number): number;
  encode(order: Order, room: SortScratch): EncodedColumn;
}

/** What reordering a nested or variable Arrow cell takes in lists and objects. */
const PICKED_CELL_BYTES = 300;

/** Returns how many of the values are NaN. */
function copyRows(values: Float64Array, rows: Uint32Array, target: Float64Array): number {
  const { length } = rows;
  if (rows[length - 1] - rows[0] === length - 1) target.set(values.subarray(rows[0], rows[0] + length));
  else takeValues(values, rows, target);
  return countNaN(target.subarray(0, length));
}

export class HeldNumbers implements HeldColumn {
  private nullCount = 0;

  constructor(
    readonly values: Float64Array,
    private readonly asIntegers: boolean,
  ) {}

  add(column: Column, rows: Uint32Array, length: number): number {
    this.nullCount += copyRows((column as NumberColumn).values, rows, this.values.subarray(length));
    return 0;
  }

  encode({ rows: { length }, reorder }: Order, room: SortScratch): EncodedColumn {
    const { nullCount } = this;
    return {
      nodes: [{ length, nullCount }],
      variadicCounts: [],
      sizes: [nullCount > 0 ? (length + 7) >> 3 : 0, 8 * length],
      buffers: async () => {
        const values = new Float64Array(room.nextOutput(8 * length), 0, length);
        await reorder(this.values, values);
        const validity = (nullCount > 0 && validNumbers(values)) || NO_BYTES;
        return [validity, bytesOf(this.asIntegers ? makeInt64(values) : values)];
      },
    };
  }
}

export class HeldArrow implements HeldColumn {
  private readonly parts: Column[] = [];

  add(column: Column, rows: Uint32Array): number {
    const part = takeRows(column, rows);
    this.parts.push(part);
    return arrowBytes(part);
  }

  encode({ rows }: Order): EncodedColumn {
    return encodeColumn(takeRows(concatColumns(this.parts), rows));
  }
}

/** The memory that an Arrow column needs on its way through, with its copies. */
export function arrowBytes(column: Column): number {
  if (column.type !== 'arrow') return 0;
  const { data } = column;
  return 4 * data.byteLength + (isFixedWidth(data) ? 0 : PICKED_CELL_BYTES * data.length);
}
