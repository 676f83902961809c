// Reads a column chunk some rows at a time, so that a row group of any size takes little memory.
import { getMaxDefinitionLevel } from 'hyparquet/src/schema.js';
import { check } from '../../table/open/damage.js';
import { bytesOf, TooManyBytes, viewAs } from '../../table/open/plain.js';
import { MAX_VIEW_BYTES } from '../../table/open/stored.js';
import { longsToDoubles } from '../loops/rows.js';
import { allocate, release } from '../spare-buffers.js';
import { type Chunk, type Page, physicalWidth, readPages, type Skip } from './pages.js';
import { Picks, type Values } from './values.js';

/** Cells in their physical type, laid out as Arrow would, with a slot for each null. */
export interface PhysicalArray {
  length: number;
  validity?: Uint8Array;
  bytes: Uint8Array;
  offsets?: Int32Array;
}

const newBytes = (length: number): Uint8Array => new Uint8Array(allocate(length), 0, length);
const aligned = (bytes: Uint8Array): Uint8Array => (bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes));
const allValid = (length: number): Uint8Array =>
  new Uint8Array(Math.ceil(length / 8)).fill(0xff).fill(0xff >> (-length & 7), -1);

export class ColumnCursor {
  private readonly pages: Iterator<Page>;
  private readonly type: string | undefined;
  private readonly width: number;
  private readonly maxDefinition: number;
  private readonly skipped: Skip = { cells: 0 };
  /** The cells of the chunk that have not been passed. */
  private left: number;
  private page?: Page;
  /** The next cell of the page, and its next value that is not null. */
  private cell = 0;
  private value = 0;
  private converted?: { from: Values; numbers: Float64Array };

  constructor(chunk: Chunk, pages?: Iterable<Page>) {
    const { element } = chunk.path[chunk.path.length - 1];
    this.pages = (pages ?? readPages(chunk, this.skipped))[Symbol.iterator]();
    this.left = chunk.place.values;
    this.type = element.type;
    this.width = physicalWidth(element);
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

  /** Moves on by `count` cells, and says where each lies among the page's values. */
  private pick({ definitions, indexes }: Page, count: number): Picks {
    const { cell, value } = this;
    const levels = definitions?.subarray(cell, cell + count);
    const picks = new Picks({ count, levels, defined: this.maxDefinition, from: indexes?.subarray(value) ?? value });
    this.cell += count;
    this.value += picks.present;
    return picks;
  }

  /** Moves on by `count` cells and gives their bytes, if they are simply the next values. */
  private nextValues({ definitions, indexes, values }: Page, count: number): Uint8Array | undefined {
    if (definitions || indexes) return undefined;
    this.cell = this.value += count;
    return values.bytes.subarray((this.cell - count) * this.width, this.cell * this.width);
  }

  /** Calls `copy` for each stretch of the next `length` cells that lies in one page. It must move past them. */
  private stretches(length: number, copy: (page: Page, row: number, count: number) => void): void {
    for (let row = 0, count = 0; row < length; row += count) {
      const page = this.currentPage();
      count = Math.min(length - row, page.length - this.cell);
      copy(page, row, count);
    }
    this.left -= length;
    // Going past the last page gives its buffers back.
    if (this.left === 0) this.pages.next();
  }

  private pass(page: Page, count: number): void {
    if (page.definitions) this.pick(page, count);
    else this.cell = this.value += count;
  }

  /** Pages that are passed over whole are not decompressed. */
  skip(cells: number): void {
    if (cells === 0) return;
    this.left -= cells;
    const inPage = Math.min(cells, (this.page?.length ?? 0) - this.cell);
    if (this.page) this.pass(this.page, inPage);
    if (cells === inPage) return;
    this.skipped.cells = cells - inPage;
    this.pass(this.currentPage(), this.skipped.cells);
    this.skipped.cells = 0;
  }

  private toDoubles(bytes: Uint8Array, target: Float64Array): Float64Array {
    if (this.type === 'DOUBLE') bytesOf(target).set(bytes);
    else if (this.type === 'INT64') longsToDoubles(bytes, target);
    else target.set(viewAs<ArrayLike<number>>(this.type === 'FLOAT' ? Float32Array : Int32Array, aligned(bytes)));
    return target;
  }

  /** A dictionary is converted once. */
  private doublesOf(values: Values): Uint8Array {
    if (this.type === 'DOUBLE') return values.bytes;
    if (this.converted?.from !== values)
      this.converted = { from: values, numbers: this.toDoubles(values.bytes, new Float64Array(values.count)) };
    return bytesOf(this.converted.numbers);
  }

  /** The next page's own memory, where it holds just these doubles. */
  private wholePage(length: number): Float64Array | undefined {
    const page = this.currentPage();
    const { bytes } = page.values;
    const isWhole = this.cell === 0 && page.length === length && !page.definitions && bytes.byteOffset % 8 === 0;
    if (!isWhole || !page.giveUp?.()) return undefined;
    this.stretches(length, () => this.pass(page, length));
    return viewAs(Float64Array, bytes);
  }

  /** Signed integers and floats as doubles, with NaN for null. */
  takeNumbers(length: number): Float64Array {
    const whole = this.type === 'DOUBLE' && length > 0 && this.wholePage(length);
    if (whole) return whole;
    const numbers = new Float64Array(allocate(8 * length), 0, length);
    this.stretches(length, (page, row, count) => {
      const target = numbers.subarray(row, row + count);
      const next = this.nextValues(page, count);
      if (next) return void this.toDoubles(next, target);
      const doubles = this.doublesOf(page.values);
      this.pick(page, count).copyFixed(doubles, 8, target);
    });
    return numbers;
  }

  take(length: number): PhysicalArray {
    const { width } = this;
    if (length * width > MAX_VIEW_BYTES) throw new TooManyBytes();
    const offsets = width === 0 ? new Int32Array(allocate(4 * (length + 1)), 0, length + 1).fill(0, 0, 1) : undefined;
    let bytes = newBytes(length * width);
    let validity: Uint8Array | undefined;
    this.stretches(length, (page, row, count) => {
      const target = bytes.subarray(row * width, (row + count) * width);
      const next = offsets ? undefined : this.nextValues(page, count);
      if (next) return target.set(next);
      const picks = this.pick(page, count);
      if (picks.present < count) {
        validity ??= allValid(length);
        picks.clearNulls(validity, row);
      }
      if (!offsets) return picks.copyFixed(page.values.bytes, width, target);
      picks.copyCells(page.values, offsets.subarray(row), (end) => {
        if (end <= bytes.length) return bytes;
        const expected = Math.min(Math.ceil((end * length) / (row + count)), 64 * end);
        const grown = newBytes(Math.min(MAX_VIEW_BYTES, Math.max(expected, end, Math.ceil(1.5 * bytes.length))));
        grown.set(bytes.subarray(0, offsets[row]));
        release(bytes.buffer);
        bytes = grown;
        return bytes;
      });
    });
    return { length, validity, offsets, bytes: offsets ? bytes.subarray(0, offsets[length]) : bytes };
  }
}
