// What Parquet and Arrow share in being read as parts: a part is one batch, and the usual reader makes its columns.
import type { Division } from '../division.js';
import type { ColumnRequest, ReaderOptions, RowBatch, TableReader } from '../reader.js';
import { dateOrderOf } from '../values/time.js';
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

/** Whether each part can read a column of dates by itself, with no need to learn if the day or the month comes first. */
function needsNoDateOrder({ fields, preview }: TableReader, field: number): boolean {
  if (fields[field].type !== 'text') return true;
  const cells = preview.flatMap((row) => row[field] ?? []);
  return cells.some((cell) => /\d/.test(cell)) && !cells.some(dateOrderOf);
}

export function withDivision(
  reader: TableReader,
  options: ReaderOptions,
  divide: (requests: readonly ColumnRequest[]) => Division | undefined,
): TableReader {
  reader.read.divide = async (requests) => {
    const isSettled = ({ field, as }: ColumnRequest): boolean => as !== 'time' || needsNoDateOrder(reader, field);
    return options.dateOrder || requests.every(isSettled) ? divide(requests) : undefined;
  };
  return reader;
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
