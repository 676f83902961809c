import { PREVIEW_ROWS } from '../../read/reader.js';
import { isMissing } from '../../read/values/missing.js';
import type { InputTable } from '../open-table.js';

/** The cells of a field's first rows that hold something. */
export function previewCells({ reader }: InputTable, field: number): string[] {
  return reader.preview.flatMap((row) => row[field] ?? []).filter((cell) => !isMissing(cell));
}

/** Whether the first rows are all the rows. */
export const isPreviewWhole = ({ reader, format }: InputTable): boolean =>
  // A very wide text is sniffed by fewer rows.
  reader.preview.length < PREVIEW_ROWS && (format !== 'delimited' || reader.fields.length < 100);

export const most = <Item>(items: readonly Item[], test: (item: Item) => boolean): boolean =>
  items.filter(test).length * 2 > items.length;
