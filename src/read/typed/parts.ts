// What Parquet and Arrow share in being read as parts: a part is one batch, and the usual reader makes its columns.
import type { ColumnRequest, ReaderOptions, RowBatch } from '../reader.js';
import { type TypedBatch, type TypedTable, typedReader } from './reader.js';

export interface TypedSettings {
  name: string;
  path: string;
  options: ReaderOptions;
  requests: readonly ColumnRequest[];
}

/** Consecutive rows of a row group or a stored batch. */
export interface RowWindow {
  group: number;
  start: number;
  length: number;
  /** The rows of the table before it. */
  before: number;
}

export async function rowsOf(
  table: Omit<TypedTable, 'batches' | 'close'>,
  batch: () => TypedBatch,
  { options, requests }: Pick<TypedSettings, 'options' | 'requests'>,
): Promise<RowBatch | undefined> {
  const reader = await typedReader({ ...table, batches: () => [batch()], close() {} }, options);
  for await (const rows of reader.read(requests)) return rows;
  return undefined;
}
