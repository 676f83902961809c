// Loops over the values of a Parquet page. Each array is followed by at least 16 bytes that may be spoilt.

/** In place of an index: the cell is null. */
const NULL: i32 = -1;

function wordAt(words: usize, index: i32): i32 {
  return load<i32>(words + ((<usize>index) << 2));
}

/** Unpacks the hybrid of repeated and bit-packed runs. False when the bytes end before `count` values. */
export function readRuns(bytes: usize, length: i32, bits: u32, count: i32, out: usize): bool {
  const mask = ((<u64>1) << bits) - 1;
  const end = bytes + <usize>length;
  const outEnd = out + ((<usize>count) << 2);
  let at = bytes;
  let to = out;
  while (to < outEnd) {
    let header: u64 = 0;
    for (let shift: u64 = 0, byte: u64 = 0x80; byte >= 0x80; shift += 7) {
      if (at >= end || shift > 28) return false;
      byte = load<u8>(at++);
      header |= (byte & 0x7f) << shift;
    }
    const isPacked = (header & 1) === 1;
    const taken = min<u64>((header >> 1) << (isPacked ? 3 : 0), (outEnd - to) >> 2);
    const size = isPacked ? (taken * bits + 7) >> 3 : <u64>((bits + 7) >> 3);
    if (size > <u64>(end - at)) return false;
    const stop = to + ((<usize>taken) << 2);
    if (isPacked) {
      for (let bit = (<u64>at) << 3; to < stop; to += 4, bit += bits)
        store<u32>(to, <u32>((load<u64>(<usize>(bit >> 3)) >> (bit & 7)) & mask));
    } else {
      const value = i32x4.splat(<i32>(load<u64>(at) & (((<u64>1) << (size << 3)) - 1)));
      for (; to < stop; to += 16) v128.store(to, value);
      to = stop;
    }
    at += <usize>size;
  }
  return true;
}

export function areBelow(words: usize, count: i32, limit: u32): bool {
  v128.store(words + ((<usize>count) << 2), i32x4.splat(0));
  const limits = i32x4.splat(limit);
  let over = i32x4.splat(0);
  for (let at = words; at < words + ((<usize>count) << 2); at += 16)
    over = v128.or(over, i32x4.ge_u(v128.load(at), limits));
  return !v128.any_true(over);
}

export function countEqual(words: usize, count: i32, wanted: i32): i32 {
  let sum = 0;
  for (let index = 0; index < count; index++) sum += i32(inline.always(wordAt(words, index)) === wanted);
  return sum;
}

/**
 * Replaces each level by its cell's place among the values, or NULL. Places count from `first`, or are the next of
 * `indexes` where there are any. Returns how many cells are not null.
 */
export function placeCells(levels: usize, count: i32, defined: i32, indexes: usize, first: i32): i32 {
  let value = 0;
  for (let at = levels; at < levels + ((<usize>count) << 2); at += 4) {
    const isDefined = load<i32>(at) === defined;
    store<i32>(at, select<i32>(indexes === 0 ? first + value : inline.always(wordAt(indexes, value)), NULL, isDefined));
    value += i32(isDefined);
  }
  return value;
}

/** Clears the bit of each null, from the bit `first` on. */
export function clearNulls(picks: usize, count: i32, validity: usize, first: i32): void {
  for (let index = 0; index < count; index++) {
    const at = validity + <usize>((first + index) >> 3);
    store<u8>(at, load<u8>(at) & ~(u32(inline.always(wordAt(picks, index)) === NULL) << ((first + index) & 7)));
  }
}

/** The least place that is picked, or with `most` the greatest. -1 when all are null. */
export function extremePick(picks: usize, count: i32, most: bool): i32 {
  v128.store(picks + ((<usize>count) << 2), i32x4.splat(NULL));
  let best = i32x4.splat(NULL);
  for (let at = picks; at < picks + ((<usize>count) << 2); at += 16)
    best = most ? i32x4.max_s(best, v128.load(at)) : i32x4.min_u(best, v128.load(at));
  best = most
    ? i32x4.max_s(best, i32x4.shuffle(best, best, 2, 3, 0, 1))
    : i32x4.min_u(best, i32x4.shuffle(best, best, 2, 3, 0, 1));
  const a = i32x4.extract_lane(best, 0);
  const b = i32x4.extract_lane(best, 1);
  return most ? max(a, b) : <i32>min<u32>(a, b);
}

/** `values` start at the place `first`. A null gets zeros, or with `asNaN` a NaN. */
export function pickFixed(
  values: usize,
  first: i32,
  width: usize,
  picks: usize,
  count: i32,
  asNaN: bool,
  out: usize,
): void {
  const missing = asNaN ? reinterpret<u64>(<f64>NaN) : 0;
  const origin = values - <usize>first * width;
  for (let index = 0, to = out; index < count; index++, to += width) {
    const pick = inline.always(wordAt(picks, index));
    if (width <= 8) store<u64>(to, pick === NULL ? missing : load<u64>(origin + <usize>pick * width));
    else if (pick === NULL) memory.fill(to, 0, width);
    else memory.copy(to, origin + <usize>pick * width, width);
  }
}

/** Value i lies from `starts[i - first] + gap` to the next start. Writes each cell's end, and returns the last. */
export function pickEnds(starts: usize, first: i32, gap: i32, picks: usize, count: i32, base: i32, ends: usize): f64 {
  let end = <i64>base;
  for (let index = 0; index < count; index++) {
    const pick = inline.always(wordAt(picks, index));
    if (pick !== NULL)
      end += inline.always(wordAt(starts, pick - first + 1)) - inline.always(wordAt(starts, pick - first)) - gap;
    store<i32>(ends + ((<usize>index) << 2), <i32>end);
  }
  return <f64>end;
}

/** `bytes` begin at the first of `starts`. */
export function pickCells(
  bytes: usize,
  starts: usize,
  first: i32,
  gap: i32,
  picks: usize,
  count: i32,
  out: usize,
): void {
  const origin = bytes - <usize>load<i32>(starts);
  for (let index = 0, to = out; index < count; index++) {
    const pick = inline.always(wordAt(picks, index));
    if (pick === NULL) continue;
    const start = inline.always(wordAt(starts, pick - first)) + gap;
    const size = <usize>(inline.always(wordAt(starts, pick - first + 1)) - start);
    for (let done: usize = 0; done < size; done += 16) v128.store(to + done, v128.load(origin + <usize>start + done));
    to += size;
  }
}

/** Finds byte arrays that their lengths precede. False when one runs past the end. */
export function findStarts(bytes: usize, length: i32, count: i32, starts: usize): bool {
  let at: u64 = 0;
  store<i32>(starts, 0);
  for (let index = 1; index <= count; index++) {
    at += 4 + <u64>load<u32>(bytes + <usize>at);
    if (at > <u64>length) return false;
    store<i32>(starts + ((<usize>index) << 2), <i32>at);
  }
  return true;
}

export function longsToDoubles(values: usize, count: i32): void {
  for (let at = values; at < values + ((<usize>count) << 3); at += 8) store<f64>(at, <f64>load<i64>(at));
}
