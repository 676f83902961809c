// Conditions on text, decided on a column's bytes with no string per row.

import { isMissing } from '../../read/values/missing.js';
import type { TextColumn } from '../../table/column.js';
import { TextCursor, TextIndex } from '../text-cursor.js';
import type { Comparison } from './parse.js';
import type { Condition } from './tree.js';

const ACCEPTS: Record<Comparison, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** Longer than any spelling of "missing". */
const LONGEST_MISSING = 16;

export function textTest(
  tree: Extract<Condition, { request: number }>,
  columnOf: (request: number) => TextColumn,
): (row: number) => boolean {
  const cell = new TextCursor(columnOf(tree.request));
  if (tree.kind === 'missing-text') {
    return (row) => cell.at(row).end - cell.start <= LONGEST_MISSING && isMissing(cell.text());
  }
  if (tree.kind === 'in-text') {
    const list = new TextIndex();
    for (const item of tree.list) list.add(TextCursor.of(item));
    return (row) => list.indexOf(cell.at(row)) >= 0;
  }
  const accepts = ACCEPTS[tree.operator];
  if (typeof tree.other === 'string') {
    const constant = TextCursor.of(tree.other);
    return (row) => accepts(cell.at(row).compare(constant));
  }
  const other = new TextCursor(columnOf(tree.other));
  return (row) => accepts(cell.at(row).compare(other.at(row)));
}
