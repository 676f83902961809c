// Turns one field of the block in hand into values or text. Cells that no fast parser takes are listed as misses.
import { BACKSLASH, byteAt, isBlank } from './bytes';
import { parseDecimal, parseShort, ZERO } from './numbers';
import { backslash, CELLS, MAX_BLOCK_ROWS, quote, width } from './records';
import { parseInstant } from './times';

export { countByte, lineCount, mixedLineEnds, surveyLines } from './bytes';
export {
  CELLS,
  DELIMITER,
  fault,
  NOTES,
  noteCount,
  position,
  ROW_STARTS,
  readBlock,
  setHabits,
  setShape,
  setSyntax,
  splitRecord,
} from './records';
export { TAIL_STARTS } from './tail';

export const VALUES: usize = memory.data(MAX_BLOCK_ROWS * 8, 16);
export const MISSES: usize = memory.data(MAX_BLOCK_ROWS * 4, 16);

/** 4,096 pairs of a key and its value. */
const KNOWN: usize = memory.data(4096 * 16, 16);
const HASH: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;

const POINT: u32 = 46;
const COMMA: u32 = 44;
const OPEN: u32 = 40;
const CLOSE: u32 = 41;

let missCount = 0;

export function freeMemory(): usize {
  return __heap_base;
}

/** Empty, NA, NaN, null, NULL or \N: the spellings that fill whole columns. */
function isPlainlyMissing(start: usize, end: usize): bool {
  const length = <u32>(end - start);
  if (length > 4) return false;
  const word = load<u64>(start) & (((<u64>1) << (length << 3)) - 1);
  if (length === 4) return word === 0x6c6c756e || word === 0x4c4c554e;
  return length === 3 ? word === 0x4e614e : length === 0 || word === 0x414e || word === 0x4e5c;
}

function put(row: i32, value: f64, start: usize, end: usize): void {
  store<f64>(VALUES + ((<usize>row) << 3), value);
  if (Number.isNaN(value) && !isPlainlyMissing(start, end)) store<i32>(MISSES + 4 * missCount++, row);
}

/** True for what may be a code, such as 07009 or +4912. */
function mayBeCode(start: usize, end: usize, value: f64): bool {
  let first = start;
  while (first < end && (isBlank(byteAt(first)) || byteAt(first) === 45)) first++;
  const isPadded = byteAt(first) === ZERO && byteAt(first + 1) - ZERO <= 9;
  return isPadded || byteAt(first) === 43 || abs(value) >= 9007199254740992.0;
}

/** A loop with no calls, so that it all stays in registers. Returns how many rows it left in MISSES. */
function readShortNumbers(field: i32, rows: i32, mark: u32, refusedLead: u32): i32 {
  const step = (<usize>width) << 3;
  const marks = i8x16.splat(<i8>mark);
  let left = 0;
  for (let row = 0, cell = CELLS + ((<usize>field) << 3); row < rows; row++, cell += step) {
    const value = inline.always(parseShort(load<u32>(cell), load<u32>(cell, 4), marks, refusedLead));
    store<f64>((<usize>row) << 3, value, VALUES);
    store<i32>((<usize>left) << 2, row, MISSES);
    left += i32(Number.isNaN(value));
  }
  return left;
}

function slotOf(key: u64): usize {
  return (<usize>((key * HASH) >> 52)) << 4;
}

/** A cell of up to six bytes with its length and the way it is read, as one word that is never 0. */
function keyOf(start: usize, end: usize, way: u64): u64 {
  const length = <u64>min(<u32>(end - start), 7);
  return (load<u64>(start) & (((<u64>1) << (length << 3)) - 1) & 0xffffffffffff) | (length << 48) | way;
}

/** Counts, codes and "NA" repeat, and looking one up is quicker than parsing it. Leaves the others in MISSES. */
function readKnownNumbers(field: i32, rows: i32, way: u64): i32 {
  const step = (<usize>width) << 3;
  let left = 0;
  for (let row = 0, cell = CELLS + ((<usize>field) << 3); row < rows; row++, cell += step) {
    const key = inline.always(keyOf(load<u32>(cell), load<u32>(cell, 4), way));
    const slot = inline.always(slotOf(key));
    store<u64>((<usize>row) << 3, load<u64>(slot, KNOWN + 8), VALUES);
    if (load<u64>(slot, KNOWN) !== key) store<i32>(MISSES + 4 * left++, row);
  }
  return left;
}

/** The longest of a few cells. */
function typicalLength(field: i32, rows: i32): u32 {
  let longest: u32 = 0;
  for (let row = 0; row < min(rows, 4); row++) {
    const cell = CELLS + ((<usize>(row * width + field)) << 3);
    longest = max(longest, load<u32>(cell, 4) - load<u32>(cell));
  }
  return longest;
}

/** Each of these fills VALUES and returns the number of MISSES. `exact` also makes a miss of what may be a code. */
export function readNumbers(field: i32, rows: i32, mark: u32, exact: bool): i32 {
  const length = typicalLength(field, rows);
  const way = (<u64>(mark | (u32(exact) << 7))) << 56;
  const repeats = length <= 4;
  // Where doubles are printed in full, most rows would be left anyway.
  const allLeft = length > 17;
  let left = rows;
  if (repeats) left = readKnownNumbers(field, rows, way);
  else if (!allLeft) left = readShortNumbers(field, rows, mark, 256 - (256 - ZERO) * u32(exact));
  missCount = 0;
  for (let miss = 0; miss < left; miss++) {
    const row = allLeft ? miss : load<i32>(MISSES + 4 * miss);
    const cell = CELLS + ((<usize>(row * width + field)) << 3);
    const start: usize = load<u32>(cell);
    const end: usize = load<u32>(cell, 4);
    const missing = inline.always(isPlainlyMissing(start, end));
    let value = missing ? NaN : inline.always(parseDecimal(start, end, mark));
    if (exact && inline.always(mayBeCode(start, end, value))) value = NaN;
    inline.always(put(row, value, start, end));
    if (repeats && end - start <= 6 && (missing || !Number.isNaN(value))) {
      const key = keyOf(start, end, way);
      store<u64>(slotOf(key), key, KNOWN);
      store<f64>(slotOf(key), value, KNOWN + 8);
    }
  }
  return missCount;
}

export function readTimes(field: i32, rows: i32, exact: bool): i32 {
  missCount = 0;
  for (let row = 0, cell = CELLS + ((<usize>field) << 3); row < rows; row++, cell += (<usize>width) << 3) {
    const start: usize = load<u32>(cell);
    const end: usize = load<u32>(cell, 4);
    inline.always(put(row, exact && end - start === 14 ? NaN : parseInstant(start, end), start, end));
  }
  return missCount;
}

/** One half of `POINT (x y)`, `a, b` or `(a, b)`. */
function parseHalf(start: usize, end: usize, latitude: bool, lonFirst: bool): f64 {
  const isWkt = end - start > 5 && load<u32>(start) === 0x4e494f50 && byteAt(start + 4) === 84;
  let from = isWkt ? start + 5 + usize(byteAt(start + 5) === 32) : start;
  let to = end;
  if (from + 1 < to && byteAt(from) === OPEN && byteAt(to - 1) === CLOSE) {
    from++;
    to--;
  } else if (isWkt) return NaN;
  let middle = from;
  while (middle < to && byteAt(middle) !== (isWkt ? 32 : COMMA)) middle++;
  const after = middle + 1 + usize(byteAt(middle + 1) === 32);
  if (middle === from || after >= to) return NaN;
  const first = parseDecimal(from, middle, POINT);
  const second = parseDecimal(after, to, POINT);
  if (Number.isNaN(first + second)) return NaN;
  return latitude === (isWkt || lonFirst) ? second : first;
}

export function readPoints(field: i32, rows: i32, latitude: bool, lonFirst: bool): i32 {
  missCount = 0;
  for (let row = 0, cell = CELLS + ((<usize>field) << 3); row < rows; row++, cell += (<usize>width) << 3) {
    const start: usize = load<u32>(cell);
    const end: usize = load<u32>(cell, 4);
    put(row, parseHalf(start, end, latitude, lonFirst), start, end);
  }
  return missCount;
}

/** Copies a cell's text to `target`, undoing its escapes, and returns the end of the copy. It may spoil 15 bytes more. */
export function copyCell(cell: usize, target: usize, trim: bool): usize {
  let start: usize = load<u32>(cell);
  let end: usize = load<u32>(cell, 4);
  const quoted = byteAt(start - 1) === quote;
  if (trim && !quoted) {
    while (start < end && isBlank(byteAt(start))) start++;
    while (start < end && isBlank(byteAt(end - 1))) end--;
  }
  if (!quoted) {
    v128.store(target, v128.load(start));
    for (let done: usize = 16; start + done < end; done += 16) v128.store(target + done, v128.load(start + done));
    return target + (end - start);
  }
  let to = target;
  while (start < end) {
    const bytes = v128.load(start);
    v128.store(to, bytes);
    const escapes = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>quote)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
    const plain = min(<usize>ctz(i8x16.bitmask(escapes) | 0x10000), end - start);
    start += plain;
    to += plain;
    if (plain === 16 || start === end) continue;
    const next = byteAt(start + 1);
    if (byteAt(start) === quote || (backslash && (next === quote || next === BACKSLASH))) start++;
    store<u8>(to++, byteAt(start++));
  }
  return to;
}

/** Copies the field's text to `target` and returns its size. VALUES gets each cell's end, as an i32 counted from `base`. */
export function readText(field: i32, rows: i32, target: usize, base: i32, trim: bool): i32 {
  const step = (<usize>width) << 3;
  let to = target;
  for (let row = 0, cell = CELLS + ((<usize>field) << 3); row < rows; row++, cell += step) {
    to = inline.always(copyCell(cell, to, trim));
    store<i32>(VALUES + ((<usize>row) << 2), base + <i32>(to - target));
  }
  return <i32>(to - target);
}
