import { isMissing } from '../../read/values/missing.js';
import type { InputTable } from '../open-table.js';

/** The cells of a field's first rows that hold something. */
export function previewCells({ reader }: InputTable, field: number): string[] {
  return reader.preview.flatMap((row) => row[field] ?? []).filter((cell) => !isMissing(cell));
}

export const most = <Item>(items: readonly Item[], test: (item: Item) => boolean): boolean =>
  items.filter(test).length * 2 > items.length;
