// Loops that compare, check and group rows. Each array is followed by at least 16 bytes that may be spoilt.
// This folder is AssemblyScript, compiled to WebAssembly.

const NO_GROUP: u32 = 0xffffffff;

function doubleAt(values: usize, row: i32): f64 {
  return load<f64>(values + ((<usize>row) << 3));
}

/** Truths are 0 for false, 1 for unknown and 3 for true. A step of 0 makes a side a constant. */
export function compare(a: usize, aStep: usize, b: usize, bStep: usize, count: i32, less: bool, out: usize): void {
  for (let to = out, end = out + <usize>count; to < end; to += 2, a += 2 * aStep, b += 2 * bStep) {
    const x = v128.load(a);
    const y = v128.load(b);
    const holds = i64x2.bitmask(less ? f64x2.lt(x, y) : f64x2.eq(x, y));
    const known = i64x2.bitmask(v128.and(f64x2.eq(x, x), f64x2.eq(y, y)));
    // Times 129, a pair of bits has one in the lowest place of each byte.
    store<u16>(to, ((holds * 129) & 0x0101) * 3 + (((known ^ 3) * 129) & 0x0101));
  }
}

export function combine(truths: usize, others: usize, count: i32, both: bool): void {
  for (let at: usize = 0; at < <usize>count; at += 16) {
    const a = v128.load(truths + at);
    const b = v128.load(others + at);
    v128.store(truths + at, both ? v128.and(a, b) : v128.or(a, b));
  }
}

/** Replaces each byte from 0 to 3 by that byte of `table`. */
export function translate(bytes: usize, count: i32, table: i32): void {
  const lanes = i32x4.splat(table);
  for (let at = bytes; at < bytes + <usize>count; at += 16) v128.store(at, i8x16.swizzle(lanes, v128.load(at)));
}

export function countOnes(flags: usize, count: i32): i32 {
  v128.store(flags + <usize>count, i8x16.splat(0));
  let sum = 0;
  for (let at = flags; at < flags + <usize>count; at += 16) sum += popcnt(i8x16.bitmask(i8x16.shl(v128.load(at), 7)));
  return sum;
}

function within(values: usize, row: i32, lows: v128, highs: v128): v128 {
  const pair = v128.load(values + ((<usize>row) << 3));
  return v128.and(f64x2.ge(pair, lows), f64x2.le(pair, highs));
}

/** Lists the rows that are not in the box, or whose y is `marked`. Returns how many. */
export function findOutside(
  ys: usize,
  xs: usize,
  count: i32,
  west: f64,
  south: f64,
  east: f64,
  north: f64,
  marked: f64,
  rows: usize,
): i32 {
  const wests = f64x2.splat(west);
  const souths = f64x2.splat(south);
  const easts = f64x2.splat(east);
  const norths = f64x2.splat(north);
  const marks = f64x2.splat(marked);
  let found = 0;
  for (let row = 0; row < count; row += 2) {
    const inBox = v128.and(
      inline.always(within(ys, row, souths, norths)),
      inline.always(within(xs, row, wests, easts)),
    );
    const inside = i64x2.bitmask(v128.and(inBox, f64x2.ne(v128.load(ys + ((<usize>row) << 3)), marks)));
    if (inside === 3) continue;
    if ((inside & 1) === 0) store<i32>(rows + 4 * found++, row);
    if ((inside & 2) === 0 && row + 1 < count) store<i32>(rows + 4 * found++, row + 1);
  }
  return found;
}

/**
 * Numbers the different values in the order in which they turn up, and lists them. NaN gets NO_GROUP. A `unit` above 0
 * first divides each, rounding down. `slots` has 2^`bits` words, over twice `count`.
 */
export function numberValues(
  values: usize,
  count: i32,
  unit: f64,
  slots: usize,
  bits: i32,
  found: usize,
  ids: usize,
): i32 {
  memory.fill(slots, 0xff, 4 << bits);
  let distinct: u32 = 0;
  let last: f64 = NaN;
  let id = NO_GROUP;
  for (let row = 0; row < count; row++) {
    const given = inline.always(doubleAt(values, row));
    // Adding 0 turns -0 into 0.
    const value = (unit > 0 ? floor(given / unit) : given) + 0.0;
    if (value !== last) {
      last = value;
      id = NO_GROUP;
      const key = reinterpret<u64>(value);
      let slot = <u32>(((key ^ (key >> 32)) * (((<u64>0x9e3779b9) << 32) | 0x7f4a7c15)) >> (64 - bits));
      while (!Number.isNaN(value)) {
        id = load<u32>(slots + (slot << 2));
        if (id === NO_GROUP) {
          id = distinct++;
          store<u32>(slots + (slot << 2), id);
          store<f64>(found + (id << 3), value);
        }
        if (load<f64>(found + (id << 3)) === value) break;
        slot = (slot + 1) & ((1 << bits) - 1);
      }
    }
    store<u32>(ids + ((<usize>row) << 2), id);
  }
  return distinct;
}

export function renumber(ids: usize, count: i32, table: usize): void {
  for (let at = ids; at < ids + ((<usize>count) << 2); at += 4) {
    const id = load<u32>(at);
    if (id !== NO_GROUP) store<u32>(at, load<u32>(table + (id << 2)));
  }
}

/** Adds each row to its group's count, unless there is a `mask` and its byte is 0. */
export function countIds(ids: usize, count: i32, mask: usize, counts: usize): void {
  // Rows of one group mostly follow each other, and a count in a register need not wait for its last store.
  let group = NO_GROUP;
  let sum: u32 = 0;
  for (let row = 0; row <= count; row++) {
    const id = row < count ? load<u32>(ids + ((<usize>row) << 2)) : NO_GROUP;
    if (id !== group) {
      if (group !== NO_GROUP) store<u32>(counts + (group << 2), load<u32>(counts + (group << 2)) + sum);
      group = id;
      sum = 0;
    }
    sum += mask === 0 ? 1 : u32(load<u8>(mask + row) !== 0);
  }
}
