// Reads a column chunk some rows at a time, so that a row group of any size takes little memory.
import { getMaxDefinitionLevel } from 'hyparquet/src/schema.js';
import { check } from '../../table/open/damage.js';
import { copyBytes, packValidity, TooManyBytes, viewAs } from '../../table/open/plain.js';
import { MAX_VIEW_BYTES } from '../../table/open/stored.js';
import { type Chunk, type Page, physicalWidth, readPages } from './pages.js';

/** Cells in their physical type, laid out as Arrow would, with a slot for each null. */
export interface PhysicalArray {
  length: number;
  validity?: Uint8Array;
  bytes: Uint8Array;
  offsets?: Int32Array;
}

const NULL = -1;

function copyFixed(from: Uint8Array, picks: Int32Array, width: number, to: Uint8Array): void {
  const wide = width % 4 === 0;
  const [source, target] = [from, to].map((bytes) => (wide ? viewAs(Int32Array, bytes) : bytes));
  const step = wide ? width / 4 : width;
  for (let row = 0; row < picks.length; row++) {
    if (picks[row] === NULL) continue;
    for (let word = 0; word < step; word++) target[row * step + word] = source[picks[row] * step + word];
  }
}

export class ColumnCursor {
  private readonly pages: Iterator<Page>;
  private readonly width: number;
  private readonly maxDefinition: number;
  private page?: Page;
  /** The next cell of the page, and its next value that is not null. */
  private cell = 0;
  private value = 0;

  constructor(chunk: Chunk, pages: Iterable<Page> = readPages(chunk)) {
    this.pages = pages[Symbol.iterator]();
    this.width = physicalWidth(chunk.path[chunk.path.length - 1].element);
    this.maxDefinition = getMaxDefinitionLevel(chunk.path);
  }

  private currentPage(): Page {
    while (!this.page || this.cell === this.page.length) {
      const next = this.pages.next();
      check(!next.done, 'a column is shorter than its row group');
      this.page = next.value;
      this.cell = this.value = 0;
    }
    return this.page;
  }

  /** Where each of the next cells lies in the page's values. */
  private pick({ definitions, indexes }: Page, count: number): Int32Array {
    const picks = new Int32Array(count);
    let { value } = this;
    for (let at = 0; at < count; at++) {
      if (definitions && definitions[this.cell + at] !== this.maxDefinition) picks[at] = NULL;
      else picks[at] = indexes ? indexes[value++] : value++;
    }
    this.value = value;
    return picks;
  }

  take(length: number): PhysicalArray {
    const { width } = this;
    if (length * width > MAX_VIEW_BYTES) throw new TooManyBytes();
    const offsets = width === 0 ? new Int32Array(length + 1) : undefined;
    let bytes = new Uint8Array(length * width);
    let isNull: Uint8Array | undefined;
    for (let row = 0, count = 0; row < length; row += count, this.cell += count) {
      const page = this.currentPage();
      const { values, definitions, indexes } = page;
      count = Math.min(length - row, page.length - this.cell);
      if (!offsets && !definitions && !indexes) {
        bytes.set(values.bytes.subarray(this.cell * width, (this.cell + count) * width), row * width);
        continue;
      }
      const picks = this.pick(page, count);
      if (definitions) {
        isNull ??= new Uint8Array(length);
        for (let at = 0; at < count; at++) isNull[row + at] = Number(picks[at] === NULL);
      }
      if (!offsets) {
        copyFixed(values.bytes, picks, width, bytes.subarray(row * width));
        continue;
      }
      const starts = values.offsets as Int32Array;
      let end = offsets[row];
      for (let at = 0; at < count; at++) {
        if (picks[at] !== NULL) end += starts[picks[at] + 1] - starts[picks[at]] - values.gap;
        offsets[row + at + 1] = end;
      }
      if (end > MAX_VIEW_BYTES) throw new TooManyBytes();
      if (end > bytes.length) {
        const grown = new Uint8Array(Math.min(MAX_VIEW_BYTES, Math.max(end, 2 * bytes.length)));
        grown.set(bytes);
        bytes = grown;
      }
      for (let at = 0; at < count; at++) {
        const start = offsets[row + at];
        if (picks[at] !== NULL)
          copyBytes(values.bytes, starts[picks[at]] + values.gap, offsets[row + at + 1] - start, bytes, start);
      }
    }
    const nulls = isNull;
    const validity = nulls && packValidity(length, (row) => nulls[row] === 0);
    return { length, validity, offsets, bytes: offsets ? bytes.subarray(0, offsets[length]) : bytes };
  }
}
