// The loops over a page's levels, indexes and values.
import { check } from '../../table/open/damage.js';
import { TooManyBytes } from '../../table/open/plain.js';
import { MAX_VIEW_BYTES } from '../../table/open/stored.js';
import { type LoopMemory, loopMemory } from '../loops/memory.js';

/** Values in their physical type. A boolean takes a byte. */
export interface Values {
  count: number;
  bytes: Uint8Array;
  /** For byte arrays: value i lies from `offsets[i] + gap` to `offsets[i + 1]`. */
  offsets?: Int32Array;
  gap: number;
}

export const SHORT = 'a page is shorter than its values';

/** Unpacks the hybrid of repeated and bit-packed runs, in which levels and dictionary indexes are stored. */
function putRuns(memory: LoopMemory, bytes: Uint8Array, bits: number, count: number): number {
  check(bits <= 32, 'a page has an impossible bit width');
  const out = memory.space(4 * count);
  if (bits === 0) memory.bytes.fill(0, out, out + 4 * count);
  else check(memory.wasm.readRuns(memory.put(bytes), bytes.length, bits, count, out), SHORT);
  return out;
}

/** Fills `levels`, and returns how many are `most`. */
export function readLevels(bytes: Uint8Array, most: number, levels: Int32Array): number {
  const memory = loopMemory();
  const out = putRuns(memory, bytes, 32 - Math.clz32(most), levels.length);
  memory.get(out, levels);
  return memory.wasm.countEqual(out, levels.length, most);
}

/** True when one run repeats the level `most` for `length` cells, as in a column with no nulls. */
export function isOneRun(bytes: Uint8Array, most: number, length: number): boolean {
  let [header, at] = [0, 0];
  for (let byte = 0x80; byte >= 0x80 && at < 5; at++) {
    byte = bytes[at];
    header += (byte & 0x7f) * 0x80 ** at;
  }
  return header % 2 === 0 && header >= 2 * length && bytes[at] === most;
}

/** `stored` starts with their width in bits. */
export function readIndexes(stored: Uint8Array, dictionary: Values, indexes: Int32Array): Int32Array {
  const memory = loopMemory();
  const out = putRuns(memory, stored.subarray(1), stored[0], indexes.length);
  check(memory.wasm.areBelow(out, indexes.length, dictionary.count), 'an index lies outside its dictionary');
  return memory.get(out, indexes);
}

/** Byte arrays that their lengths precede. */
export function sizedValues(bytes: Uint8Array, count: number): Values {
  const memory = loopMemory();
  const starts = memory.space(4 * (count + 1));
  check(memory.wasm.findStarts(memory.put(bytes), bytes.length, count, starts), SHORT);
  return { count, bytes, offsets: memory.get(starts, new Int32Array(count + 1)), gap: 4 };
}

/** Consecutive cells of one page. */
export interface Stretch {
  count: number;
  /** Their definition levels, and the level of a cell that is not null. Absent when all have it. */
  levels?: Int32Array;
  defined: number;
  /** The place among the page's values of the first that is not null, or else their indexes from that one on. */
  from: number | Int32Array;
}

/** Where each cell of a stretch lies among the values, held in the loops' memory until that is next used. */
export class Picks {
  /** The cells that are not null. */
  readonly present: number;
  private readonly memory = loopMemory();
  private readonly address: number;
  private readonly count: number;

  constructor({ count, levels, defined, from }: Stretch) {
    const { memory } = this;
    const [first, indexes] = typeof from === 'number' ? [from, 0] : [0, memory.put(from.subarray(0, count))];
    this.count = count;
    if (indexes && !levels) {
      [this.address, this.present] = [indexes, count];
      return;
    }
    this.address = levels ? memory.put(levels) : memory.space(4 * count);
    if (!levels) memory.words.fill(defined, this.address / 4, this.address / 4 + count);
    this.present = memory.wasm.placeCells(this.address, count, defined, indexes, first);
  }

  /** The places from the least that is picked up to the greatest, so that no more of a long page is copied. */
  private extent(): [first: number, end: number] {
    const extreme = (most: boolean): number => this.memory.wasm.extremePick(this.address, this.count, most);
    return this.present === 0 ? [0, 0] : [extreme(false), extreme(true) + 1];
  }

  /** Clears the bit of each null. The cells are the rows from `row` on. */
  clearNulls(validity: Uint8Array, row: number): void {
    const { memory } = this;
    const bytes = validity.subarray(row >> 3, (row + this.count + 7) >> 3);
    const own = memory.put(bytes);
    memory.wasm.clearNulls(this.address, this.count, own, row & 7);
    memory.get(own, bytes);
  }

  /** A null gets NaN in doubles, and otherwise zeros. */
  copyFixed(values: Uint8Array, width: number, target: Uint8Array | Float64Array): void {
    const { memory } = this;
    const [first, end] = this.extent();
    const [own, out] = [memory.put(values.subarray(first * width, end * width)), memory.space(target.byteLength)];
    memory.wasm.pickFixed(own, first, width, this.address, this.count, target instanceof Float64Array, out);
    memory.get(out, target);
  }

  /** Sets the offsets after the first. `bytesUpTo` gives a buffer of at least that length to copy the cells into. */
  copyCells(values: Values, offsets: Int32Array, bytesUpTo: (end: number) => Uint8Array): void {
    const { memory, address, count } = this;
    const [first, last] = this.extent();
    const range = (values.offsets as Int32Array).subarray(first, last + 1);
    const [starts, ends] = [memory.put(range), memory.space(4 * count)];
    const end = memory.wasm.pickEnds(starts, first, values.gap, address, count, offsets[0], ends);
    // The cells pass through a memory of 32-bit addresses, beside the page.
    if (end > MAX_VIEW_BYTES || end - offsets[0] > MAX_VIEW_BYTES / 2) throw new TooManyBytes();
    memory.get(ends, offsets.subarray(1, count + 1));
    const [own, out] = [
      memory.put(values.bytes.subarray(range[0], range[last - first])),
      memory.space(end - offsets[0]),
    ];
    memory.wasm.pickCells(own, starts, first, values.gap, address, count, out);
    memory.get(out, bytesUpTo(end).subarray(offsets[0], end));
  }
}
