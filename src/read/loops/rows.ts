// Loops over whole columns, a block at a time so that the copies stay in the cache.
import { type LoopMemory, loopMemory } from './memory.js';

export const NO_GROUP = 0xffffffff;
const BLOCK_ROWS = 1 << 15;

function inBlocks(length: number, run: (memory: LoopMemory, start: number, end: number) => void): void {
  for (let start = 0; start < length; start += BLOCK_ROWS)
    run(loopMemory(), start, Math.min(length, start + BLOCK_ROWS));
}

/** Sets each truth to 3 where `a < b` or `a = b` holds, to 0 where it does not, and to 1 where either is NaN. */
export function compare(a: Float64Array | number, test: '<' | '=', b: Float64Array | number, truths: Uint8Array): void {
  inBlocks(truths.length, (memory, start, end) => {
    const side = (values: Float64Array | number): [address: number, step: number] =>
      typeof values === 'number'
        ? [memory.put(Float64Array.of(values, values)), 0]
        : [memory.put(values.subarray(start, end)), 8];
    const out = memory.space(end - start);
    memory.wasm.compare(...side(a), ...side(b), end - start, test === '<', out);
    memory.get(out, truths.subarray(start, end));
  });
}

/** In place, bit by bit. */
export function combine(bytes: Uint8Array, operator: 'and' | 'or', others: Uint8Array): void {
  inBlocks(bytes.length, (memory, start, end) => {
    const own = memory.put(bytes.subarray(start, end));
    memory.wasm.combine(own, memory.put(others.subarray(start, end)), end - start, operator === 'and');
    memory.get(own, bytes.subarray(start, end));
  });
}

/** In place: a byte from 0 to 3 becomes that entry of `table`. */
export function translate(bytes: Uint8Array, table: readonly [number, number, number, number]): Uint8Array {
  const word = table.reduceRight((higher, entry) => (higher << 8) | entry);
  inBlocks(bytes.length, (memory, start, end) => {
    const own = memory.put(bytes.subarray(start, end));
    memory.wasm.translate(own, end - start, word);
    memory.get(own, bytes.subarray(start, end));
  });
  return bytes;
}

/** From signed 64-bit integers. */
export function longsToDoubles(bytes: Uint8Array, target: Float64Array): Float64Array {
  inBlocks(target.length, (memory, start, end) => {
    const values = memory.put(bytes.subarray(8 * start, 8 * end));
    memory.wasm.longsToDoubles(values, end - start);
    memory.get(values, target.subarray(start, end));
  });
  return target;
}

/** Of bytes that are 0 or 1. */
export function countOnes(flags: Uint8Array): number {
  let count = 0;
  inBlocks(flags.length, (memory, start, end) => {
    count += memory.wasm.countOnes(memory.put(flags.subarray(start, end)), end - start);
  });
  return count;
}

type Box = readonly [west: number, south: number, east: number, north: number];

/**
 * Visits, in order, each row that is not in the box, NaN included, or whose y is `marked`. Once `box` gives a larger
 * one, some rows that are outside only the smaller may still be visited.
 */
export function eachOutsideBox(
  [ys, xs]: Float64Array[],
  box: () => Box,
  marked: number,
  visit: (row: number) => void,
): void {
  inBlocks(ys.length, (memory, start, end) => {
    const [rows, y] = [memory.space(4 * (end - start)), memory.put(ys.subarray(start, end))];
    const x = xs === ys ? y : memory.put(xs.subarray(start, end));
    const count = memory.wasm.findOutside(y, x, end - start, ...box(), marked, rows);
    for (const row of memory.get(rows, new Int32Array(count))) visit(start + row);
  });
}

/** Visits, in order, each row whose value is not from `least` to `most`, NaN included. */
export function eachOutside(values: Float64Array, least: number, most: number, visit: (row: number) => void): void {
  eachOutsideBox([values, values], () => [least, least, most, most], Number.NaN, visit);
}

/** Sets each id to `idOf` its value, which is asked a few times at most for each. A `unit` first divides, rounding down. */
export function numberValues(
  values: Float64Array,
  unit: number,
  idOf: (value: number) => number,
  ids: Uint32Array,
): void {
  inBlocks(values.length, (memory, start, end) => {
    const count = end - start;
    const bits = 33 - Math.clz32(count - 1);
    const [slots, found, out] = [memory.space(4 << bits), memory.space(8 * count), memory.space(4 * count)];
    const distinct = memory.wasm.numberValues(
      memory.put(values.subarray(start, end)),
      count,
      unit,
      slots,
      bits,
      found,
      out,
    );
    memory.wasm.renumber(out, count, memory.put(Uint32Array.from(memory.get(found, new Float64Array(distinct)), idOf)));
    memory.get(out, ids.subarray(start, end));
  });
}

/** `ids` through `table` into `target`. NO_GROUP stays. */
export function renumber(ids: Uint32Array, table: Uint32Array, target: Uint32Array): Uint32Array {
  inBlocks(ids.length, (memory, start, end) => {
    const own = memory.put(ids.subarray(start, end));
    memory.wasm.renumber(own, end - start, memory.put(table));
    memory.get(own, target.subarray(start, end));
  });
  return target;
}

/** The rows of each group, among those that `mask` has. */
export function countIds(ids: Uint32Array, groups: number, mask?: Uint8Array): Uint32Array {
  const counts = new Uint32Array(groups);
  inBlocks(ids.length, (memory, start, end) => {
    const sums = memory.put(counts);
    memory.wasm.countIds(
      memory.put(ids.subarray(start, end)),
      end - start,
      mask ? memory.put(mask.subarray(start, end)) : 0,
      sums,
    );
    memory.get(sums, counts);
  });
  return counts;
}
