// Lists of numbers, straight from their levels and values. Assembling them as objects takes a hundred times as long.
import type { SchemaTree } from 'hyparquet';
import { getMaxDefinitionLevel } from 'hyparquet/src/schema.js';
import { textColumn } from '../../table/cells.js';
import { arrowNumbers, shortestSingle } from '../../table/cells-arrow.js';
import { check } from '../../table/open/damage.js';
import { toData } from '../../table/open/data.js';
import { bytesOf, isValid, type PlainArray, packValidity, TooManyBytes, viewAs } from '../../table/open/plain.js';
import { FLOAT64, Kind } from '../../table/open/shape.js';
import { MAX_VIEW_BYTES } from '../../table/open/stored.js';
import { ColumnCursor } from './cursor.js';
import { logicalArray, shapeOf } from './logical.js';
import { type Chunk, type Page, readPages } from './pages.js';

const LIST = { typeId: Kind.List, children: [{ name: 'item', type: FLOAT64, nullable: true }] };
const NUMBERS: number[] = [Kind.Int, Kind.Float, Kind.Decimal];
const NO_ITEMS = new Float64Array(0);

/** The leaf of a list of numbers in the format's usual three levels. */
export function numberItems({ element, children }: SchemaTree): SchemaTree | undefined {
  const [repeated] = children;
  const [leaf] = repeated?.children ?? [];
  const isList = (element.converted_type ?? element.logical_type?.type) === 'LIST' && children.length === 1;
  if (!isList || repeated.children.length !== 1 || leaf.children.length > 0) return undefined;
  const repeats = [element, repeated.element, leaf.element].map((level) => level.repetition_type === 'REPEATED');
  const isUsual = !repeats[0] && repeats[1] && !repeats[2];
  return isUsual && NUMBERS.includes(shapeOf(leaf.element).typeId) ? leaf : undefined;
}

/** The first cell from `cell` on that begins a row, or the end of the page. */
function rowStart(repetitions: Int32Array, cell: number): number {
  const found = repetitions.indexOf(0, cell);
  return found < 0 ? repetitions.length : found;
}

/** Reads a chunk of `numberItems` some rows at a time. A null item is NaN. */
export class ListCursor {
  private readonly pages: Iterator<Page>;
  /** A cell that is defined this far is an item. One level less is an empty list, and any less is a null. */
  private readonly itemLevel: number;
  private page?: Page;
  private cell = 0;
  private numbers?: Float64Array;

  constructor(private readonly chunk: Chunk) {
    this.pages = readPages(chunk);
    this.itemLevel = getMaxDefinitionLevel(chunk.path.slice(0, -1));
  }

  /** Undefined at the end of the chunk. */
  private currentPage(): Page | undefined {
    while (!this.page || this.cell === this.page.length) {
      const { done, value } = this.pages.next();
      [this.page, this.cell, this.numbers] = [value, 0, undefined];
      if (done) break;
    }
    return this.page;
  }

  /** One for each cell. */
  private numbersOf(page: Page): Float64Array {
    const { chunk } = this;
    const { element } = chunk.path[chunk.path.length - 1];
    this.numbers ??= arrowNumbers(
      toData(logicalArray(new ColumnCursor(chunk, [page]).take(page.length), element)),
    )?.values;
    return this.numbers ?? NO_ITEMS;
  }

  /** Passes a row, and gives `take` each stretch of its items: a row may go on in the next page. False for a null. */
  private nextRow(take?: (items: Float64Array) => void): boolean {
    let page = this.currentPage();
    check(page?.repetitions?.[this.cell] === 0, 'a column is shorter than its row group');
    const level = page.definitions?.[this.cell] ?? this.itemLevel;
    for (let from = this.cell + 1; page; from = 0) {
      const end = rowStart(page.repetitions as Int32Array, from);
      if (level >= this.itemLevel && end > this.cell) take?.(this.numbersOf(page).subarray(this.cell, end));
      this.cell = end;
      page = end < page.length ? undefined : this.currentPage();
    }
    return level >= this.itemLevel - 1;
  }

  /** The next `length` rows as lists of doubles, after passing over `skip`. */
  lists(length: number, skip: number): PlainArray {
    for (let row = 0; row < skip; row++) this.nextRow();
    const [offsets, present] = [new Int32Array(length + 1), new Uint8Array(length)];
    let [items, count, row] = [NO_ITEMS, 0, 0];
    const take = (more: Float64Array): void => {
      const needed = count + more.length;
      if (8 * needed > MAX_VIEW_BYTES) throw new TooManyBytes();
      if (needed > items.length) {
        // Lists are mostly of one length, so the first tells the size of all, unless it is a rare long one.
        const expected = Math.min(Math.ceil((needed * length) / (row + 1)), 2 ** 22);
        const grown = new Float64Array(Math.max(needed, expected, 2 * items.length));
        grown.set(items);
        items = grown;
      }
      items.set(more, count);
      count = needed;
    };
    for (; row < length; row++) {
      present[row] = Number(this.nextRow(take));
      offsets[row + 1] = count;
    }
    const children = [{ shape: FLOAT64, length: count, bytes: bytesOf(items.subarray(0, count)), children: [] }];
    const validity = packValidity(length, (at) => present[at]);
    return { shape: LIST, length, validity, offsets, bytes: new Uint8Array(0), children };
  }

  /** As `lists`, with each row as JSON text. For floats and doubles only, since a double may not hold an integer. */
  text(length: number, skip: number): PlainArray {
    const lists = this.lists(length, skip);
    const [offsets, items] = [lists.offsets as Int32Array, viewAs(Float64Array, lists.children[0].bytes)];
    const isSingle = this.chunk.path[this.chunk.path.length - 1].element.type === 'FLOAT';
    const cells = Array.from({ length }, (_, row) => {
      const own = Array.from(items.subarray(offsets[row], offsets[row + 1]));
      return isValid(lists, row) ? JSON.stringify(isSingle ? own.map(shortestSingle) : own) : null;
    });
    return { ...textColumn(cells), shape: { typeId: Kind.Utf8 }, length, children: [] };
  }
}
