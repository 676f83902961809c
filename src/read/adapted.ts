// For wrappers of a reader that change its batches. The change is plain data, so that a worker can make it too.
import type { Division } from './division.js';
import type { ColumnRequest, ReadRows, RowBatch, TableReader } from './reader.js';

export type Adapter = (batch: RowBatch) => RowBatch;

export interface Adapted<Settings> {
  /** What to ask the wrapped reader for. */
  inner: readonly ColumnRequest[];
  settings: Settings;
}

export function withColumns(batch: RowBatch, column: RowBatch['column']): RowBatch {
  return {
    length: batch.length,
    mapped: batch.mapped,
    malformed: batch.malformed,
    sourceRows: batch.sourceRows,
    column,
    locate: (row) => batch.locate(row),
    rawText: batch.rawText?.bind(batch),
  };
}

/** The wrapper's `read`. src/input/rows/adapters.ts must list the module of `openAdapter` under `name`. */
export function adaptedRead<Settings>(
  reader: TableReader,
  name: string,
  settingsFor: (requests: readonly ColumnRequest[]) => Adapted<Settings>,
  openAdapter: (settings: Settings) => Adapter,
): ReadRows {
  async function* read(requests: readonly ColumnRequest[]): AsyncIterable<RowBatch> {
    const { inner, settings } = settingsFor(requests);
    const adapt = openAdapter(settings);
    for await (const batch of reader.read(inner)) yield adapt(batch);
  }

  async function divide(requests: readonly ColumnRequest[]): Promise<Division | undefined> {
    const { inner, settings } = settingsFor(requests);
    const division = await reader.read.divide?.(inner);
    if (!division) return undefined;
    const { adapters = [], view } = division;
    division.adapters = [...adapters, { name, settings }];
    if (view) division.view = async (outcome) => openAdapter(settings)(await view(outcome));
    return division;
  }

  return Object.assign(read, { divide });
}
