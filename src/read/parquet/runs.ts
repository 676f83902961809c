// Parquet's hybrid of repeated and bit-packed runs, in which levels and dictionary indexes are stored.
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';

const SHORT = 'a page is shorter than its values';
/** A value this wide, at any bit of its first byte, lies within one 32-bit word. */
const WORD_BITS = 25;

function unpack(
  bytes: Uint8Array,
  view: DataView,
  at: number,
  bits: number,
  output: Int32Array,
  from: number,
  to: number,
): void {
  let index = from;
  let bit = 0;
  if (bits <= WORD_BITS) {
    const mask = (1 << bits) - 1;
    // Eight values take `bits` whole bytes. A word is read for each, so the last few bytes are left to the loop below.
    for (let group = at; index + 8 <= to && group + bits + 4 <= bytes.length; group += bits) {
      for (let offset = 0, end = index + 8; index < end; offset += bits) {
        output[index++] = (view.getInt32(group + (offset >> 3), true) >> (offset & 7)) & mask;
      }
    }
    bit = (index - from) * bits;
  }
  for (; index < to; index++) {
    let value = 0;
    for (let place = 0; place < bits; place++, bit++)
      value |= ((bytes[at + Math.floor(bit / 8)] >> (bit % 8)) & 1) << place;
    output[index] = value;
  }
}

class RunReader {
  at = 0;
  /** Of the run in hand. */
  count = 0;
  isPacked = false;
  value = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly bits: number,
  ) {}

  private byte(): number {
    check(this.at < this.bytes.length, SHORT);
    return this.bytes[this.at++];
  }

  /** Leaves `at` on a packed run's first byte, or after a repeated one. */
  next(): void {
    let header = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      check(shift < 32, 'a run has an impossible length');
      byte = this.byte();
      header |= (byte & 0x7f) << shift;
    }
    this.isPacked = (header & 1) === 1;
    this.count = (header >>> 1) * (this.isPacked ? 8 : 1);
    this.value = 0;
    for (let shift = 0; !this.isPacked && shift < this.bits; shift += 8) this.value |= this.byte() << shift;
  }
}

/** Fills `output`. A value of 32 bits may come out negative. */
export function readRuns(bytes: Uint8Array, bits: number, output: Int32Array): Int32Array {
  check(bits <= 32, 'a page has an impossible bit width');
  if (bits === 0) return output.fill(0);
  const view = dataView(bytes);
  const runs = new RunReader(bytes, bits);
  for (let done = 0; done < output.length; ) {
    runs.next();
    const end = Math.min(output.length, done + runs.count);
    if (runs.isPacked) {
      check(8 * (bytes.length - runs.at) >= (end - done) * bits, SHORT);
      unpack(bytes, view, runs.at, bits, output, done, end);
      runs.at += (runs.count / 8) * bits;
    } else if (end - done > 32) output.fill(runs.value, done, end);
    else for (let index = done; index < end; index++) output[index] = runs.value;
    done = end;
  }
  return output;
}

/** True when the first `length` values of one bit are all 1, as the levels of a column with no nulls are. */
export function areAllOnes(bytes: Uint8Array, length: number): boolean {
  const runs = new RunReader(bytes, 1);
  for (let left = length; left > 0; left -= runs.count) {
    runs.next();
    if (!runs.isPacked && runs.value !== 1) return false;
    for (let bit = 0; runs.isPacked && bit < Math.min(left, runs.count); bit += 8) {
      const mask = (1 << Math.min(8, left - bit)) - 1;
      if ((bytes[runs.at++] & mask) !== mask) return false;
    }
  }
  return true;
}
