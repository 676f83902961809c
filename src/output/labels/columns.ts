// Columns that more than one format makes from a batch.

import { readAs } from '../../read/values/read-as.js';
import { takeRows, textColumn } from '../../table/cells.js';
import type { Column, Field, TextColumn } from '../../table/column.js';
import { isWkb } from '../../table/geometry.js';
import type { LabelledBatch } from './rows.js';

/** Each row's `source_row` as a double, which is exact far past any file's length. */
export function sourceRowNumbers({ sourceRows, length }: Pick<LabelledBatch, 'sourceRows' | 'length'>): Float64Array {
  const numbers = new Float64Array(length);
  if (typeof sourceRows === 'number') {
    for (let row = 0; row < length; row++) numbers[row] = sourceRows + row;
    return numbers;
  }
  const halves = new Uint32Array(sourceRows.buffer, sourceRows.byteOffset, 2 * length);
  for (let row = 0; row < length; row++) numbers[row] = halves[2 * row + 1] * 2 ** 32 + halves[2 * row];
  return numbers;
}

export function sourceRowIntegers({ sourceRows, length }: Pick<LabelledBatch, 'sourceRows' | 'length'>): BigInt64Array {
  if (typeof sourceRows !== 'number') return sourceRows;
  const halves = new Int32Array(2 * length);
  let low = sourceRows | 0;
  let high = Math.floor(sourceRows / 2 ** 32);
  for (let at = 0; at < halves.length; at += 2) {
    halves[at] = low;
    halves[at + 1] = high;
    low = (low + 1) | 0;
    if (low === 0) high++;
  }
  return new BigInt64Array(halves.buffer);
}

/** Ids as doubles. A row of a group that was too small to fit has the id -1, which becomes NaN: no value. */
export function idNumbers(ids: ArrayLike<number>): Float64Array {
  const numbers = new Float64Array(ids.length);
  for (let row = 0; row < numbers.length; row++) numbers[row] = ids[row] < 0 ? Number.NaN : ids[row];
  return numbers;
}

export function groupColumns(keys: string[] | undefined): (batch: LabelledBatch) => TextColumn[] {
  const column = keys && textColumn(keys);
  return ({ groups }) => (column && groups ? [takeRows(column, groups)] : []);
}

/** A column as the text that a person would want: a geometry as WKT. */
export async function asReadableText(column: Column, field: Field): Promise<TextColumn> {
  if (column.type === 'arrow' && isWkb(field)) return (await import('../../table/wkb.js')).wktColumn(column);
  return readAs(column, 'text');
}
