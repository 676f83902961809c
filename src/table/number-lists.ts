// A column of lists of numbers, as a column for each element. The lists are Arrow's, or JSON text.
import type { Data } from 'apache-arrow';
import { cellText, columnLength } from './cells.js';
import { arrowNumbers, isValid, itemRange, TYPE } from './cells-arrow.js';
import type { Column } from './column.js';

const LIST_TYPES = [TYPE.list, TYPE.largeList, TYPE.fixedSizeList];
/** Rows are turned into columns this many at a time, so that both sides stay in the cache. */
const BLOCK_ROWS = 64;

const split = new WeakMap<Column, Float64Array[]>();

/** Undefined for text that is no JSON list of numbers. A null in the list is NaN. */
export function parseNumberList(text: string | null): number[] | undefined {
  if (!text || !/^\s*\[/.test(text)) return undefined;
  try {
    const items: unknown[] = JSON.parse(text);
    if (items.every((item) => typeof item === 'number')) return items;
    const isNumeric = items.every((item) => item === null || typeof item === 'number');
    return isNumeric ? items.map((item) => item ?? Number.NaN) : undefined;
  } catch {
    return undefined;
  }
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
