// A column of lists of numbers, as a column for each element. The lists are Arrow's, or text.
import type { Data } from 'apache-arrow';
import { cellText, columnLength } from './cells.js';
import { arrowNumbers, isValid, itemRange, TYPE } from './cells-arrow.js';
import type { Column } from './column.js';

const LIST_TYPES = [TYPE.list, TYPE.largeList, TYPE.fixedSizeList];
/** Rows are turned into columns this many at a time, so that both sides stay in the cache. */
const BLOCK_ROWS = 64;

const split = new WeakMap<Column, Float64Array[]>();

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const NO_NUMBER = /^(null|nan|none)$/i;

function jsonNumbers(text: string): number[] | undefined {
  try {
    const items: unknown[] = JSON.parse(text);
    return items.every((item) => typeof item === 'number') ? items : undefined;
  } catch {
    return undefined;
  }
}

/** A list as JSON, NumPy or PostgreSQL writes it: `[1, 2]`, `[1. 2.]` or `{1,2}`. A null in it is NaN. */
export function parseNumberList(text: string | null): number[] | undefined {
  const list = text?.trim() ?? '';
  if (!['[]', '{}'].includes(list.slice(0, 1) + list.slice(-1))) return undefined;
  const inner = list.slice(1, -1).trim();
  const hasCommas = inner.includes(',');
  const numbers = hasCommas && list[0] === '[' ? jsonNumbers(list) : undefined;
  if (numbers || inner === '') return numbers ?? [];
  const items = inner.split(hasCommas ? ',' : /\s+/).map((item) => item.trim());
  return items.every((item) => DECIMAL.test(item) || NO_NUMBER.test(item)) ? items.map(Number) : undefined;
}

function itemsOf(data: Data): ArrayLike<number> | undefined {
  if (!LIST_TYPES.includes(data.typeId)) return undefined;
  const [items] = data.children;
  return items.values instanceof Float32Array && items.nullCount === 0 ? items.values : arrowNumbers(items)?.values;
}

function splitArrow(data: Data, items: ArrayLike<number>, elements: Float64Array[]): void {
  const starts = new Float64Array(BLOCK_ROWS);
  for (let first = 0; first < data.length; first += BLOCK_ROWS) {
    const count = Math.min(BLOCK_ROWS, data.length - first);
    for (let row = 0; row < count; row++) {
      const [start, end] = itemRange(data, first + row);
      starts[row] = end - start === elements.length && isValid(data, first + row) ? start : -1;
    }
    for (let index = 0; index < elements.length; index++) {
      const values = elements[index];
      for (let row = 0; row < count; row++) {
        values[first + row] = starts[row] < 0 ? Number.NaN : items[(starts[row] + index) >>> 0];
      }
    }
  }
}

function splitText(column: Column, elements: Float64Array[]): void {
  for (let row = 0; row < elements[0].length; row++) {
    const list = parseNumberList(cellText(column, row));
    const items = list?.length === elements.length ? list : undefined;
    for (let index = 0; index < elements.length; index++) elements[index][row] = items ? items[index] : Number.NaN;
  }
}

/** NaN in every row that is no list of `length` numbers. The work is done once for a column. */
export function listElements(column: Column, length: number): Float64Array[] {
  const known = split.get(column);
  if (known?.length === length) return known;
  const elements = Array.from({ length }, () => new Float64Array(columnLength(column)));
  const items = column.type === 'arrow' && itemsOf(column.data);
  if (items) splitArrow(column.data, items, elements);
  else splitText(column, elements);
  split.set(column, elements);
  return elements;
}
