import { memoryAllowance } from '../input/passes.js';
import type { PointBatch } from '../table/points.js';

/** What the kernel keeps beside a sorted row's values: its weight and its place in the input, at most. */
const OTHER_NUMBERS = 2;

/**
 * Lets the kernel copy as many mapped batches as the run may hold in memory. It copies only rows that are not in curve
 * order, such as those of another tool's Arrow file, and sorting them costs far less than fitting without a tree.
 */
export function sortable(batches: readonly PointBatch[], width: number): PointBatch[] {
  const held = batches.reduce((sum, { length, mapped }) => sum + (mapped ? 0 : length), 0);
  let rows = memoryAllowance() / (8 * (width + OTHER_NUMBERS)) - held;
  return batches.map((batch) => {
    if (!batch.mapped || batch.length > rows) return batch;
    rows -= batch.length;
    return { ...batch, mapped: false };
  });
}
