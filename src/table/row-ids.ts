/**
 * A small number for each row of a batch, such as its group. Threads number their batches each by itself, and `table`
 * turns those ids into ones that all batches share, so that nothing has to go through the rows to make them agree.
 */
export interface RowIds {
  ids: Uint32Array;
  table: Uint32Array;
}

/** The table for ids below `count` that are shared already. */
export const sameIds = (count: number): Uint32Array => Uint32Array.from({ length: count }, (_, id) => id);

/** The table for these batches once their ids are shared. */
export function sharedTable(batches: readonly RowIds[]): Uint32Array {
  return sameIds(batches.reduce((count, { table }) => table.reduce((most, id) => Math.max(most, id + 1), count), 0));
}
