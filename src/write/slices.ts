// Cuts a stream of batches into parts, without looking at a row.
import type { Column, RecordBatch } from '../table/column.js';
import type { Slice } from '../table/selection.js';

export interface PartLimit {
  rows: number;
  /** About the most bytes of columns. */
  bytes: number;
}

function bytesIn(column: Column, length: number): number {
  if (column.type === 'text') return 4 * length + column.offsets[length] - column.offsets[0];
  return column.type === 'arrow' ? column.data.byteLength : 8 * length;
}

/** With its source row. */
const rowBytes = ({ columns, length }: RecordBatch): number =>
  Math.ceil(columns.reduce((sum, column) => sum + bytesIn(column, length), 0) / length) + 8;

export const rowsIn = (slices: readonly Slice[]): number => slices.reduce((sum, { count }) => sum + count, 0);

/** The used rows in order. Where the parts end depends on the batches and the limits alone, never on threads. */
export async function* cutParts(
  batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
  limit: PartLimit,
): AsyncGenerator<Slice[]> {
  let slices: Slice[] = [];
  let left = limit;
  for await (const batch of batches) {
    const size = rowBytes(batch);
    for (let skip = 0; skip < batch.count; ) {
      const count = Math.min(batch.count - skip, left.rows, Math.ceil(left.bytes / size));
      slices.push({ batch, skip, count });
      skip += count;
      left = { rows: left.rows - count, bytes: left.bytes - count * size };
      if (left.rows > 0 && left.bytes > 0) continue;
      yield slices;
      slices = [];
      left = limit;
    }
  }
  if (slices.length > 0) yield slices;
}
