// The cells of a category as codes, and the values that a batch holds.
import type { RowBatch } from '../../read/reader.js';
import { categoryValue, codeOf, codeOfBytes } from '../../table/category-codes.js';
import { cellText, columnLength } from '../../table/cells.js';
import { arrowNumbers, TYPE } from '../../table/cells-arrow.js';
import type { Column, TextColumn } from '../../table/column.js';
import type { CategoryPlan } from '../plan/plan.js';

/** A column with more values than this is probably an id. */
export const MAX_CATEGORY_VALUES = 1000;

/** A look-up in a Map costs more than all the rest, so recent answers are kept by the key's low bits. */
const RECENT = 4096;
const UNSEEN_EXAMPLES = 3;

/** What the used rows of one batch hold. */
export interface MetValues {
  /**
   * For each category, text by code; null where a converted file stores only the code. Under a model, a few of the
   * values that it does not know.
   */
  values: Map<number, string | null>[];
  /** Under a model: the rows with a value that it does not know, for each category and in any of them. */
  unseen: number[];
  unseenRows: number;
}

function textCodes({ bytes, offsets, validity }: TextColumn, codes: Float64Array): void {
  for (let row = 0; row < codes.length; row++) {
    const isNull = validity !== undefined && !(validity[row >>> 3] & (1 << (row & 7)));
    codes[row] = codeOfBytes(bytes, offsets[row], isNull ? offsets[row] : offsets[row + 1]);
  }
}

/** Numbers that tell a column's cells apart as well as their text does, if it has such. */
function keysOf(column: Exclude<Column, TextColumn>): Float64Array | undefined {
  if (column.type !== 'arrow') return column.values;
  return [TYPE.int, TYPE.bool, TYPE.date].includes(column.data.typeId) ? arrowNumbers(column.data)?.values : undefined;
}

export function categoryCodes(column: Column): Float64Array {
  const length = columnLength(column);
  const codes = new Float64Array(length);
  if (column.type === 'text') {
    textCodes(column, codes);
    return codes;
  }
  const keys = keysOf(column);
  const recentKeys = new Float64Array(RECENT).fill(Number.NaN);
  const recentCodes = new Float64Array(RECENT);
  for (let row = 0; row < length; row++) {
    const key = keys ? keys[row] : Number.NaN;
    const slot = key & (RECENT - 1);
    if (recentKeys[slot] !== key) {
      recentKeys[slot] = Math.abs(key) <= Number.MAX_SAFE_INTEGER ? key : Number.NaN;
      recentCodes[slot] = codeOf(cellText(column, row) ?? '');
    }
    codes[row] = recentCodes[slot];
  }
  return codes;
}

/** The first used row of each code, up to one past the limit. */
function firstRows(codes: Float64Array, used: Uint8Array | undefined): Map<number, number> {
  const rows = new Map<number, number>();
  const recent = new Float64Array(RECENT).fill(Number.NaN);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (recent[code & (RECENT - 1)] === code || (used && !used[row])) continue;
    recent[code & (RECENT - 1)] = code;
    if (!rows.has(code) && rows.set(code, row).size > MAX_CATEGORY_VALUES) break;
  }
  return rows;
}

/** Sets `isUnseen` on the used rows whose code is not known. Gives their count, and the first rows of a few codes. */
function markUnseen(codes: Float64Array, used: Uint8Array | undefined, known: Set<number>, isUnseen: Uint8Array) {
  const rows = new Map<number, number>();
  const recent = new Float64Array(RECENT).fill(Number.NaN);
  for (const code of known) recent[code & (RECENT - 1)] = code;
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (recent[code & (RECENT - 1)] === code || (used && !used[row]) || known.has(code)) continue;
    isUnseen[row] = 1;
    count++;
    if (rows.size < UNSEEN_EXAMPLES) rows.set(code, row);
  }
  return { rows, count };
}

/** The last of `points` are the categories' codes. */
export function metValues(
  categories: readonly CategoryPlan[],
  batch: RowBatch,
  points: readonly Float64Array[],
  used: Uint8Array | undefined,
): MetValues {
  const isUnseen = new Uint8Array(categories.some(({ known }) => known) ? batch.length : 0);
  const met: MetValues = { values: [], unseen: [], unseenRows: 0 };
  for (const [at, { request, known }] of categories.entries()) {
    const codes = points[points.length - categories.length + at];
    const { rows, count } = known
      ? markUnseen(codes, used, new Set(known), isUnseen)
      : { rows: firstRows(codes, used), count: 0 };
    const cells = request !== undefined && rows.size > 0 ? batch.column(request) : undefined;
    met.values.push(
      new Map([...rows].map(([code, row]) => [code, cells ? categoryValue(cellText(cells, row)) : null])),
    );
    met.unseen.push(count);
  }
  if (met.unseen.some((count) => count > 0)) met.unseenRows = isUnseen.reduce((sum, flag) => sum + flag, 0);
  return met;
}
