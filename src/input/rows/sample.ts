// --sample. Each row gets a random priority from the seed and its place in the input, and the lowest priorities are kept. So the
// choice depends neither on the order in which rows are stored nor on how they are cut into batches.
import type { SourceRows } from '../../table/column.js';
import { sourceRowAt } from '../../table/source-rows.js';

const HALF = 2 ** 26;
const ROUNDS = 4;

function mix(value: number): number {
  let mixed = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return mixed ^ (mixed >>> 16);
}

/** Hoare's selection, for distinct values in random order. Returns the greatest of the `count` lowest. */
function moveLowestFirst(values: Float64Array, count: number): number {
  for (let [from, to] = [0, values.length - 1]; from < to; ) {
    const pivot = values[count - 1];
    let [left, right] = [from, to];
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (right < count - 1) from = left;
    if (left > count - 1) to = right;
  }
  return values[count - 1];
}

export class Sample {
  private readonly keys: Int32Array;
  private priorities = new Float64Array(1024);
  private count = 0;
  /** Rows with a priority above this are out already. */
  private limit = Number.POSITIVE_INFINITY;
  /** The usable rows that were offered. */
  offered = 0;

  constructor(
    readonly size: number,
    seed: number,
  ) {
    const mixedSeed = mix(mix(seed >>> 0) ^ Math.floor(seed / 2 ** 32));
    this.keys = Int32Array.from({ length: ROUNDS }, (_, round) => mix(mixedSeed + Math.imul(round + 1, 0x9e3779b9)));
  }

  /** A Feistel network: a permutation of 52-bit numbers, so no two rows get the same priority. */
  private priority(place: number): number {
    let high = (place / HALF) | 0;
    let low = place & (HALF - 1);
    for (let round = 0; round < ROUNDS; round++) {
      const next = high ^ (mix(low ^ this.keys[round]) >>> 6);
      high = low;
      low = next;
    }
    return high * HALF + low;
  }

  private prune(): void {
    if (this.count <= this.size) return;
    this.limit = moveLowestFirst(this.priorities.subarray(0, this.count), this.size);
    this.count = this.size;
  }

  private pruneOrGrow(): void {
    if (this.count >= 2 * this.size) {
      this.prune();
      return;
    }
    const larger = new Float64Array(2 * this.count);
    larger.set(this.priorities);
    this.priorities = larger;
  }

  /** Adds the used rows, and marks those that may yet be in the sample. */
  offer(sourceRows: SourceRows, length: number, used: Uint8Array | undefined): Uint8Array {
    const placeOf = sourceRowAt(sourceRows);
    const hopeful = new Uint8Array(length);
    for (let row = 0; row < length; row++) {
      if (used && !used[row]) continue;
      this.offered++;
      const priority = this.priority(placeOf(row));
      if (priority > this.limit) continue;
      if (this.count === this.priorities.length) this.pruneOrGrow();
      this.priorities[this.count++] = priority;
      hopeful[row] = 1;
    }
    return hopeful;
  }

  /** Once every row has been offered: marks the used rows that are in the sample. */
  winners(sourceRows: SourceRows, length: number, used: Uint8Array | undefined): Uint8Array {
    this.prune();
    const placeOf = sourceRowAt(sourceRows);
    const chosen = new Uint8Array(length);
    for (let row = 0; row < length; row++)
      if (!used || used[row]) chosen[row] = +(this.priority(placeOf(row)) <= this.limit);
    return chosen;
  }
}
