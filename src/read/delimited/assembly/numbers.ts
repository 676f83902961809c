// Plain decimal numbers, rounded exactly as Number() rounds them. NaN stands for "leave it to the full parser".
import { byteAt, isBlank } from './bytes';

const MINUS: u32 = 45;
const PLUS: u32 = 43;
export const ZERO: u32 = 48;
/** The last power of ten that a double holds exactly. */
const MAX_POWER = 22;
const MAX_DIGITS = 19;

const POWERS = memory.data((MAX_POWER + 1) * 8, 16);
/**
 * 64 bytes for each length and place of the mark. First the shuffle that drops the mark and moves the digits to the
 * right of 16 lanes. Then four divisors, by sign and by a leading zero to refuse; NaN where the short path cannot serve.
 */
const SHAPES = memory.data(18 * 32 * 64, 64);
/** V8 builds a vector constant anew at each use, which costs more than loading it. */
const CONSTANTS = memory.data(5 * 16, 16);

function powerOfTen(power: u32): f64 {
  return load<f64>(POWERS + (power << 3));
}

function shapeOf(length: u32, place: u32): usize {
  return SHAPES + (((length << 5) + place) << 6);
}

function fillShape(length: i32, place: i32): void {
  const shape = shapeOf(length, place);
  const isInteger = place === length;
  memory.fill(shape, 0x80, 16);
  for (let from = min(length, 16) - 1, lane = shape + 16; from >= 0; from--)
    if (from !== place) store<u8>(--lane, from);
  const digits = length - i32(!isInteger);
  const divisor = digits < 1 || digits > 15 || length > 16 ? NaN : powerOfTen(digits - place);
  const unlessCode = isInteger && length > 1 ? NaN : divisor;
  store<f64>(shape, divisor, 16);
  store<f64>(shape, -divisor, 24);
  store<f64>(shape, unlessCode, 32);
  store<f64>(shape, -unlessCode, 40);
}

function fillTables(): void {
  for (let power = 0, value = 1.0; power <= MAX_POWER; power++, value *= 10) store<f64>(POWERS + power * 8, value);
  for (let length = 0; length <= 17; length++) for (let place = 0; place <= length; place++) fillShape(length, place);
  v128.store(CONSTANTS, i8x16.splat(<i8>ZERO));
  v128.store(CONSTANTS, i8x16.splat(118), 16);
  v128.store(CONSTANTS, i16x8.splat(0x0a01), 32);
  v128.store(CONSTANTS, i32x4.splat(0x00010064), 48);
  v128.store(CONSTANTS, i32x4.splat(0x00012710), 64);
}
fillTables();

/** A bit for each lane above 9. */
function othersIn(digits: v128): u32 {
  return i8x16.bitmask(i8x16.add_sat_u(digits, v128.load(CONSTANTS, 16)));
}

/** 16 digits as one integer, by joining neighbours into twos, fours and eights. */
function integerOf(digits: v128): u64 {
  const twos = i16x8.shr_u(i16x8.mul(digits, v128.load(CONSTANTS, 32)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(CONSTANTS, 48));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(CONSTANTS, 64));
  const both = <u64>i64x2.extract_lane(eights, 0);
  return (both & 0xffffffff) * 100000000 + (both >> 32);
}

function digitsOf(bytes: v128, shape: usize): v128 {
  return i8x16.swizzle(i8x16.sub(bytes, v128.load(CONSTANTS)), v128.load(shape));
}

/**
 * Up to 15 digits with a minus and a mark, without a branch. One division of exact numbers rounds correctly.
 * An integer that starts with the byte `refusedLead` is left alone.
 */
export function parseShort(start: usize, end: usize, marks: v128, refusedLead: u32): f64 {
  const negative = u32(byteAt(start) === MINUS);
  const first = start + negative;
  const length = min(<u32>(end - first), 17);
  const bytes = v128.load(first);
  const shape = inline.always(shapeOf(length, ctz(<u32>i8x16.bitmask(i8x16.eq(bytes, marks)) | (1 << length))));
  const digits = inline.always(digitsOf(bytes, shape));
  const divisor = load<f64>(shape + ((negative + 2 * u32(byteAt(first) === refusedLead)) << 3), 16);
  return inline.always(othersIn(digits)) === 0 ? <f64>(<i64>inline.always(integerOf(digits))) / divisor : NaN;
}

/** The upper 26 bits, so that products of halves are exact (Dekker, 1971). */
function upperHalf(value: f64): f64 {
  const scaled = value * 134217729.0;
  return scaled - (scaled - value);
}

/**
 * `whole / 10^power` for an integer too long for a double, where `cut` says that digits after it were dropped.
 * The exact remainder of a first division gives a correction; the answer stands if both its bounds round alike.
 */
function divideLong(whole: u64, power: u32, cut: bool): f64 {
  const divisor = powerOfTen(power);
  const upper = <f64>(<i64>(whole >> 11)) * 2048;
  const quotient = upper / divisor;
  const product = quotient * divisor;
  const q1 = inline.always(upperHalf(quotient));
  const d1 = inline.always(upperHalf(divisor));
  const q2 = quotient - q1;
  const d2 = divisor - d1;
  const remainder = upper - product - (q1 * d1 - product + q1 * d2 + q2 * d1 + q2 * d2) + <f64>(<i32>(whole & 2047));
  const slack = 1e-6;
  const least = quotient + (remainder - slack) / divisor;
  return least === quotient + (remainder + (cut ? 1 + slack : slack)) / divisor ? least : NaN;
}

/** With spaces around it, a plus, an exponent or any number of digits. */
function parseAnyForm(start: usize, end: usize, mark: u32): f64 {
  let at = start;
  let to = end;
  while (at < to && isBlank(byteAt(at))) at++;
  while (at < to && isBlank(byteAt(to - 1))) to--;
  const negative = byteAt(at) === MINUS;
  if (negative || byteAt(at) === PLUS) at++;
  let whole: u64 = 0;
  let kept = 0;
  let power = 0;
  let seen = false;
  let marked = false;
  let cut = false;
  for (; at < to; at++) {
    const digit = byteAt(at) - ZERO;
    if (digit > 9) {
      if (marked || byteAt(at) !== mark) break;
      marked = true;
    } else if (kept < MAX_DIGITS) {
      whole = whole * 10 + digit;
      kept += i32(whole > 0);
      power -= i32(marked);
      seen = true;
    } else {
      cut = true;
      power += i32(!marked);
    }
  }
  if (!seen) return NaN;
  if (at < to) {
    if ((byteAt(at++) | 32) !== 101) return NaN;
    const down = byteAt(at) === MINUS;
    if (down || byteAt(at) === PLUS) at++;
    if (at >= to || to - at > 4) return NaN;
    let exponent = 0;
    for (; at < to; at++) {
      if (byteAt(at) - ZERO > 9) return NaN;
      exponent = exponent * 10 + <i32>(byteAt(at) - ZERO);
    }
    power += down ? -exponent : exponent;
  }
  if (abs(power) > MAX_POWER) return NaN;
  let size: f64 = NaN;
  if (whole <= (<u64>1) << 53) size = power < 0 ? <f64>whole / powerOfTen(-power) : <f64>whole * powerOfTen(power);
  else if (power <= 0) size = divideLong(whole, -power, cut);
  return negative ? -size : size;
}

/** 17 to 20 characters with the mark in the first 16, as programs print doubles. */
function parseLong(start: usize, length: u32, mark: u32): f64 {
  const bytes = v128.load(start);
  const place = ctz(<u32>i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>mark))));
  if (place > 15) return NaN;
  const rest = length - 16;
  const head = inline.always(digitsOf(bytes, shapeOf(16, place)));
  const tail = inline.always(digitsOf(v128.load(start, 16), shapeOf(rest, rest)));
  if (inline.always(othersIn(i8x16.max_u(head, tail))) !== 0) return NaN;
  const whole = inline.always(integerOf(head)) * <u64>(<i32>powerOfTen(rest)) + inline.always(integerOf(tail));
  return inline.always(divideLong(whole, length - 1 - place, false));
}

export function parseDecimal(start: usize, end: usize, mark: u32): f64 {
  const from = start + usize(byteAt(start) === 32 && start < end);
  const negative = u32(byteAt(from) === MINUS);
  const length = <u32>(end - from) - negative;
  const value =
    length - 17 < 4
      ? inline.always(parseLong(from + negative, length, mark)) * <f64>(1 - 2 * <i32>negative)
      : inline.always(parseShort(from, end, i8x16.splat(<i8>mark), 256));
  return Number.isNaN(value) ? parseAnyForm(start, end, mark) : value;
}
