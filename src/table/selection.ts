// The used rows of a batch as a batch of their own. It copies on this thread, so writers avoid it where they can.
import { takeRows, takeValues } from './cells.js';
import type { RecordBatch } from './column.js';
import { takeSourceRows } from './source-rows.js';

/** `count` of a batch's used rows, after the first `skip`. */
export interface Slice {
  batch: RecordBatch;
  skip: number;
  count: number;
}

export function takeIds(ids: Uint32Array, rows: Uint32Array): Uint32Array {
  const taken = new Uint32Array(rows.length);
  for (let index = 0; index < rows.length; index++) taken[index] = ids[rows[index]];
  return taken;
}

function rowsOf({ batch: { used, order }, skip, count }: Slice): Uint32Array {
  if (order) return order.subarray(skip, skip + count);
  const rows = new Uint32Array(count);
  for (let row = used ? 0 : skip, at = row - skip; at < count; row++) {
    if (used && !used[row]) continue;
    if (at >= 0) rows[at] = row;
    at++;
  }
  return rows;
}

/** In the result, every row is used and in input order. */
export function compacted(batch: RecordBatch, skip = 0, count = batch.count - skip): RecordBatch {
  if (count === batch.length && !batch.order) return { ...batch, used: undefined };
  const rows = rowsOf({ batch, skip, count });
  return {
    length: count,
    count,
    sourceRows: takeSourceRows(batch.sourceRows, rows),
    columns: batch.columns.map((column) => takeRows(column, rows)),
    points: batch.points.map((values) => takeValues(values, rows)),
    weights: batch.weights && takeValues(batch.weights, rows),
    groups: batch.groups && takeIds(batch.groups, rows),
  };
}
