// Columns as plain data, for their way from a worker to the main thread.
import type { ArrowColumn, Column } from '../table/column.js';
import { PLAIN_FORMS, type PlainArray } from '../table/open/plain.js';

export type SentColumn = Exclude<Column, ArrowColumn> | { type: 'plain'; array: PlainArray };

export function sendColumn(column: Column): SentColumn {
  if (column.type !== 'arrow') return column;
  const array = PLAIN_FORMS.get(column.data);
  if (!array) throw new Error('an Arrow column has no plain form');
  return { type: 'plain', array };
}

/** Columns that were not sent stay absent. */
export async function receiveColumns(sent: readonly (SentColumn | undefined)[]): Promise<(Column | undefined)[]> {
  if (!sent.some((column) => column?.type === 'plain')) return sent as (Column | undefined)[];
  const { toData } = await import('../table/open/data.js');
  return sent.map((column) => (column?.type === 'plain' ? { type: 'arrow', data: toData(column.array) } : column));
}
