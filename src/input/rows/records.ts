// CheckedBatch batches as records: the kept columns, in input order.
import type { Kernel } from '../../engine/kernel.js';
import { pickedRows, takeRows } from '../../table/cells.js';
import type { Column, Field, RecordBatch, TakeRows } from '../../table/column.js';
import { takeSourceRows } from '../../table/source-rows.js';
import type { CheckedBatch } from './scan.js';

export interface CheckedRecords extends RecordBatch {
  /** 1 for a used row, 0 for any other. Absent when every row is used. */
  used?: Uint8Array;
  weights?: Float64Array;
  groupIds?: Uint32Array;
}

/** A large stored batch is handed on in pieces of about this many cells. */
const PIECE_CELLS = 1 << 21;

function nullColumn({ type }: Field, length: number): Column {
  if (type === 'number' || type === 'time') return { type, values: new Float64Array(length).fill(Number.NaN) };
  const validity = new Uint8Array((length + 7) >> 3);
  return { type: 'text', offsets: new Int32Array(length + 1), bytes: new Uint8Array(0), validity };
}

export function takeIds(ids: Uint32Array, rows: Uint32Array): Uint32Array {
  const taken = new Uint32Array(rows.length);
  for (let index = 0; index < rows.length; index++) taken[index] = ids[rows[index]];
  return taken;
}

const isSameView = (a: Float64Array, b: Float64Array): boolean =>
  a.buffer === b.buffer && a.byteOffset === b.byteOffset && a.length === b.length;

/** The same bits, to be moved as a column of numbers is. */
const asDoubles = ({ buffer, byteOffset, length }: BigInt64Array): Float64Array =>
  new Float64Array(buffer, byteOffset, length);

async function takeRecords(cells: CheckedRecords, rows: Uint32Array, takeNumbers: TakeRows): Promise<CheckedRecords> {
  const copies: { from: Float64Array; to: Float64Array }[] = [];
  // The points are mostly columns as well, and are copied once.
  const copyOf = (from: Float64Array): Float64Array => {
    const twin = copies.find((copy) => isSameView(copy.from, from));
    return (twin ?? copies[copies.push({ from, to: new Float64Array(rows.length) }) - 1]).to;
  };
  const take = (column: Column): Column =>
    'values' in column && !column.unreadable?.size
      ? { type: column.type, values: copyOf(column.values) }
      : takeRows(column, rows);
  const { sourceRows } = cells;
  const taken = {
    length: rows.length,
    sourceRows:
      typeof sourceRows === 'number'
        ? takeSourceRows(sourceRows, rows)
        : new BigInt64Array(copyOf(asDoubles(sourceRows)).buffer),
    columns: cells.columns.map(take),
    points: cells.points.map(copyOf),
    weights: cells.weights && copyOf(cells.weights),
    groupIds: cells.groupIds && takeIds(cells.groupIds, rows),
  };
  await Promise.all(copies.map(({ from, to }) => takeNumbers(from, rows, to)));
  return taken;
}

/** With `compact`, only used rows come out. Without, the other rows may stay in, marked by `used`. */
export async function* recordsOf(
  checked: CheckedBatch,
  fields: readonly Field[],
  used: Uint8Array | undefined,
  compact: boolean,
  kernel: Pick<Kernel, 'inputOrder' | 'takeRows'>,
): AsyncIterable<CheckedRecords> {
  const { batch, plan, points, weights, groupIds } = checked;
  const { length } = batch;
  if (used && !used.includes(1)) return;
  const sourceRows = checked.sourceRows();
  const columns = (plan.records ?? []).map((request, place) =>
    request === null ? nullColumn(fields[place], length) : batch.column(request),
  );
  if (typeof sourceRows === 'number' && !(used && compact)) {
    yield { length, sourceRows, columns, points, used, weights, groupIds };
    return;
  }
  const whole = { length, sourceRows, columns, points, weights, groupIds };
  const step = Math.ceil(PIECE_CELLS / (columns.length + points.length));
  const order = typeof sourceRows === 'number' ? pickedRows(length, used) : await kernel.inputOrder(sourceRows, used);
  for (let start = 0; start < order.length; start += step) {
    yield await takeRecords(whole, order.subarray(start, start + step), kernel.takeRows);
  }
}
