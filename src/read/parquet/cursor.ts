// Reads a column chunk some rows at a time, so that a row group of any size takes little memory.
import { getMaxDefinitionLevel } from 'hyparquet/src/schema.js';
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { bytesOf, TooManyBytes, viewAs } from '../../table/open/plain.js';
import { MAX_VIEW_BYTES } from '../../table/open/stored.js';
import { allocate } from '../spare-buffers.js';
import { type Chunk, type Page, physicalWidth, readPages, type Skip, type Values } from './pages.js';

/** Cells in their physical type, laid out as Arrow would, with a slot for each null. */
export interface PhysicalArray {
  length: number;
  validity?: Uint8Array;
  bytes: Uint8Array;
  offsets?: Int32Array;
}

const NULL = -1;
const WORD_BYTES = 8;

const newBytes = (length: number): Uint8Array => new Uint8Array(allocate(length), 0, length);
const aligned = (bytes: Uint8Array): Uint8Array => (bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes));

function pickPairs(source: Int32Array, picks: Int32Array, target: Int32Array): void {
  for (let row = 0; row < picks.length; row++) {
    const pick = picks[row];
    target[2 * row] = pick === NULL ? 0 : source[2 * pick];
    target[2 * row + 1] = pick === NULL ? 0 : source[2 * pick + 1];
  }
}

function pickWords(source: Int32Array, picks: Int32Array, target: Int32Array): void {
  for (let row = 0; row < picks.length; row++) target[row] = picks[row] === NULL ? 0 : source[picks[row]];
}

function pickFixed(values: Values, picks: Int32Array, width: number, to: Uint8Array): void {
  if (width === 4 || width === 8) {
    values.bytes = aligned(values.bytes);
    (width === 4 ? pickWords : pickPairs)(viewAs(Int32Array, values.bytes), picks, viewAs(Int32Array, to));
    return;
  }
  const { bytes } = values;
  for (let row = 0; row < picks.length; row++) {
    for (let at = 0; at < width; at++) to[row * width + at] = picks[row] === NULL ? 0 : bytes[picks[row] * width + at];
  }
}

function pickNumbers(source: Float64Array, picks: Int32Array, target: Float64Array): void {
  for (let row = 0; row < picks.length; row++) target[row] = picks[row] === NULL ? Number.NaN : source[picks[row]];
}

/** Sets the offsets after the first, and returns the last. */
function pickOffsets(starts: Int32Array, gap: number, picks: Int32Array, offsets: Int32Array): number {
  let end = offsets[0];
  for (let at = 0; at < picks.length; at++) {
    if (picks[at] !== NULL) end += starts[picks[at] + 1] - starts[picks[at]] - gap;
    offsets[at + 1] = end;
  }
  return end;
}

/** Cells are copied in words, and the next cell overwrites the excess, so `target` has a word to spare. */
function pickCells(values: Values, picks: Int32Array, offsets: Int32Array, target: Uint8Array): void {
  const { bytes, gap } = values;
  const starts = values.offsets as Int32Array;
  const [from, to] = [dataView(bytes), dataView(target)];
  for (let at = 0; at < picks.length; at++) {
    const place = offsets[at];
    const size = offsets[at + 1] - place;
    if (size === 0) continue;
    const start = starts[picks[at]] + gap;
    if (size > 64 || start + size + WORD_BYTES > bytes.length) {
      if (size > 64) target.set(bytes.subarray(start, start + size), place);
      else for (let byte = 0; byte < size; byte++) target[place + byte] = bytes[start + byte];
      continue;
    }
    for (let byte = 0; byte < size; byte += 4) to.setInt32(place + byte, from.getInt32(start + byte, true), true);
  }
}

function clearNulls(validity: Uint8Array, first: number, picks: Int32Array): void {
  for (let at = 0; at < picks.length; at++)
    if (picks[at] === NULL) validity[(first + at) >> 3] &= ~(1 << ((first + at) & 7));
}

function longsAsDoubles(view: DataView, target: Float64Array): void {
  for (let at = 0; at < target.length; at++)
    target[at] = view.getInt32(8 * at + 4, true) * 2 ** 32 + view.getUint32(8 * at, true);
}

export class ColumnCursor {
  private readonly pages: Iterator<Page>;
  private readonly type: string | undefined;
  private readonly width: number;
  private readonly maxDefinition: number;
  private readonly skipped: Skip = { cells: 0 };
  private page?: Page;
  /** The next cell of the page, and its next value that is not null. */
  private cell = 0;
  private value = 0;
  private converted?: { from: Values; numbers: Float64Array };

  constructor(chunk: Chunk, pages?: Iterable<Page>) {
    const { element } = chunk.path[chunk.path.length - 1];
    this.pages = (pages ?? readPages(chunk, this.skipped))[Symbol.iterator]();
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

  /** Moves on by `count` cells, and says where each lies in the page's values, unless they are simply the next ones. */
  private advance({ definitions, indexes }: Page, count: number): Int32Array | undefined {
    const { cell, maxDefinition } = this;
    let { value } = this;
    this.cell += count;
    this.value += count;
    if (!definitions) return indexes?.subarray(cell, cell + count);
    const picks = new Int32Array(count);
    for (let at = 0; at < count; at++) {
      if (definitions[cell + at] !== maxDefinition) picks[at] = NULL;
      else picks[at] = indexes ? indexes[value++] : value++;
    }
    this.value = value;
    return picks;
  }

  /** Calls `copy` for each stretch of the next `length` cells that lies in one page. */
  private stretches(
    length: number,
    copy: (page: Page, row: number, count: number, first: number, picks?: Int32Array) => void,
  ): void {
    for (let row = 0, count = 0; row < length; row += count) {
      const page = this.currentPage();
      const first = this.cell;
      count = Math.min(length - row, page.length - first);
      copy(page, row, count, first, this.advance(page, count));
    }
  }

  /** Pages that are passed over whole are not decompressed. */
  skip(cells: number): void {
    const inPage = Math.min(cells, (this.page?.length ?? 0) - this.cell);
    if (this.page) this.advance(this.page, inPage);
    if (cells === inPage) return;
    this.skipped.cells = cells - inPage;
    this.advance(this.currentPage(), this.skipped.cells);
    this.skipped.cells = 0;
  }

  private toDoubles(bytes: Uint8Array, target: Float64Array): Float64Array {
    if (this.type === 'DOUBLE') bytesOf(target).set(bytes);
    else if (this.type === 'INT64') longsAsDoubles(dataView(bytes), target);
    else target.set(viewAs<ArrayLike<number>>(this.type === 'FLOAT' ? Float32Array : Int32Array, aligned(bytes)));
    return target;
  }

  /** Signed integers and floats as doubles, with NaN for null. A dictionary is converted once. */
  takeNumbers(length: number): Float64Array {
    const numbers = new Float64Array(allocate(8 * length), 0, length);
    this.stretches(length, ({ values }, row, count, first, picks) => {
      const target = numbers.subarray(row, row + count);
      if (!picks)
        return void this.toDoubles(values.bytes.subarray(first * this.width, (first + count) * this.width), target);
      if (this.converted?.from !== values) {
        this.converted = { from: values, numbers: this.toDoubles(values.bytes, new Float64Array(values.count)) };
      }
      pickNumbers(this.converted.numbers, picks, target);
    });
    return numbers;
  }

  take(length: number): PhysicalArray {
    const { width } = this;
    if (length * width > MAX_VIEW_BYTES) throw new TooManyBytes();
    const offsets = width === 0 ? new Int32Array(allocate(4 * (length + 1)), 0, length + 1).fill(0, 0, 1) : undefined;
    let bytes = newBytes(length * width);
    let validity: Uint8Array | undefined;
    this.stretches(length, ({ values, definitions }, row, count, first, picked) => {
      if (definitions && picked?.includes(NULL)) {
        validity ??= new Uint8Array(Math.ceil(length / 8)).fill(0xff).fill(0xff >> (-length & 7), -1);
        clearNulls(validity, row, picked);
      }
      if (!offsets) {
        const target = bytes.subarray(row * width, (row + count) * width);
        if (picked) pickFixed(values, picked, width, target);
        else target.set(values.bytes.subarray(first * width, (first + count) * width));
        return;
      }
      const picks = picked ?? new Int32Array(count);
      for (let at = 0; !picked && at < count; at++) picks[at] = first + at;
      const end = pickOffsets(values.offsets as Int32Array, values.gap, picks, offsets.subarray(row)) + WORD_BYTES;
      if (end > MAX_VIEW_BYTES) throw new TooManyBytes();
      if (end > bytes.length) {
        const expected = Math.ceil((end * length) / (row + count));
        const grown = newBytes(
          Math.min(MAX_VIEW_BYTES, Math.max(Math.min(expected, 64 * end), end, Math.ceil(1.5 * bytes.length))),
        );
        grown.set(bytes.subarray(0, offsets[row]));
        bytes = grown;
      }
      pickCells(values, picks, offsets.subarray(row), bytes);
    });
    return { length, validity, offsets, bytes: offsets ? bytes.subarray(0, offsets[length]) : bytes };
  }
}
