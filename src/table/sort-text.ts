// A text column of a run. Each cell has a slot of two words, which moves as a number does. A short cell lies in its
// slot, with its size in the last byte; a long cell's slot has its place in a pool and its size.
import { validityOf, viewOf } from './cells.js';
import type { Column, TextColumn } from './column.js';
import type { HeldColumn, Order } from './sort-columns.js';
import type { SortScratch } from './sort-scratch.js';
import { bytesOf, type EncodedColumn, NO_BYTES } from './write-buffers.js';

const SLOT_BYTES = 8;
/** Marks in the second word. No slot is a NaN, whose bits a copy need not keep, while a cell is under 1 GB. */
const LONG = 1 << 30;
const NULL = 1;

const wordsOf = (slots: Float64Array): Int32Array => new Int32Array(slots.buffer, slots.byteOffset, 2 * slots.length);

function copyLong(source: DataView, from: number, target: DataView, to: number, size: number): void {
  for (let at = 0; at < size - 4; at += 4) target.setInt32(to + at, source.getInt32(from + at, true), true);
  target.setInt32(to + size - 4, source.getInt32(from + size - 4, true), true);
}

/** `target` has room for one slot past the text. */
function unpack(words: Int32Array, pool: DataView, offsets: Int32Array, target: DataView): void {
  let at = 0;
  offsets[0] = 0;
  for (let row = 0; row < offsets.length - 1; row++) {
    const last = words[2 * row + 1];
    if (last >= LONG) {
      copyLong(pool, words[2 * row], target, at, last - LONG);
      at += last - LONG;
    } else {
      target.setInt32(at, words[2 * row], true);
      target.setInt32(at + 4, last, true);
      at += last >> 24;
    }
    offsets[row + 1] = at;
  }
}

export class HeldText implements HeldColumn {
  private pooled = 0;
  private size = 0;
  private nullCount = 0;

  constructor(
    private readonly slots: Float64Array,
    /** Room for this many bytes of long cells, with the first `kept` as they were. */
    private readonly pool: (bytes: number, kept: number) => ArrayBuffer,
  ) {}

  /** A long cell's place is its offset plus `shift`. Returns whether there was one. */
  private fillSlots({ offsets, bytes }: TextColumn, rows: Uint32Array, words: Int32Array, shift: number): boolean {
    const source = viewOf(bytes);
    const lastWhole = bytes.length - SLOT_BYTES;
    let total = 0;
    let longest = 0;
    for (let at = 0; at < rows.length; at++) {
      const from = offsets[rows[at]];
      const size = offsets[rows[at] + 1] - from;
      total += size;
      longest |= size;
      if (size >= SLOT_BYTES) {
        words[2 * at] = from + shift;
        words[2 * at + 1] = LONG + size;
      } else if (from <= lastWhole) {
        words[2 * at] = source.getInt32(from, true);
        words[2 * at + 1] = size > 0 ? (source.getInt32(from + 4, true) & 0xffffff) | (size << 24) : 0;
      } else {
        words[2 * at] = 0;
        words[2 * at + 1] = size << 24;
        for (let byte = 0; byte < size; byte++) words[2 * at + (byte >> 2)] |= bytes[from + byte] << (8 * (byte & 3));
      }
    }
    this.size += total;
    return longest >= SLOT_BYTES;
  }

  private markNulls(validity: Uint8Array, rows: Uint32Array, words: Int32Array): void {
    for (let at = 0; at < rows.length; at++) {
      if (validity[rows[at] >> 3] & (1 << (rows[at] & 7))) continue;
      // Arrow lets a null cell hold bytes.
      const last = words[2 * at + 1];
      this.size -= last >= LONG ? last - LONG : last >> 24;
      words[2 * at + 1] = NULL;
      this.nullCount++;
    }
  }

  add(column: Column, rows: Uint32Array, length: number): number {
    const text = column as TextColumn;
    const words = wordsOf(this.slots.subarray(length, length + rows.length));
    const start = text.offsets[rows[0]];
    const someLong = this.fillSlots(text, rows, words, this.pooled - start);
    if (text.validity) this.markNulls(text.validity, rows, words);
    if (!someLong) return 0;
    // One copy of it all is quicker than picking out the long cells.
    const bytes = text.bytes.subarray(start, text.offsets[rows[rows.length - 1] + 1]);
    new Uint8Array(this.pool(this.pooled + bytes.length, this.pooled)).set(bytes, this.pooled);
    this.pooled += bytes.length;
    return bytes.length;
  }

  encode({ rows: { length }, reorder }: Order, room: SortScratch): EncodedColumn {
    const { nullCount, size } = this;
    return {
      nodes: [{ length, nullCount }],
      variadicCounts: [],
      sizes: [nullCount > 0 ? (length + 7) >> 3 : 0, 4 * (length + 1), size],
      buffers: async () => {
        const slots = room.numbers('slots', length);
        await reorder(this.slots, slots);
        const words = wordsOf(slots);
        const buffer = room.nextOutput(4 * (length + 1) + size + SLOT_BYTES);
        const offsets = new Int32Array(buffer, 0, length + 1);
        const bytes = new DataView(buffer, offsets.byteLength, size + SLOT_BYTES);
        unpack(words, new DataView(this.pool(this.pooled, this.pooled)), offsets, bytes);
        const validity = (nullCount > 0 && validityOf(length, (row) => words[2 * row + 1] !== NULL)) || NO_BYTES;
        return [validity, bytesOf(offsets), bytesOf(bytes).subarray(0, size)];
      },
    };
  }
}
