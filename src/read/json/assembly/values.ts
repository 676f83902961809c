// Passes over one JSON value, strictly. Each function returns the address after it, or 0 where the full parser must
// decide. The text is followed by zeros. This folder is AssemblyScript, compiled to WebAssembly.
import { BACKSLASH, byteAt, CR, isBlank, LF, QUOTE } from '../../delimited/assembly/bytes';
import { ZERO } from '../../delimited/assembly/numbers';

// Bits, as in ../scanner.ts.
export const NULL: u32 = 1;
export const NUMBER: u32 = 2;
/** A string with no escapes, which is its own text. */
export const TEXT: u32 = 4;
export const ESCAPED: u32 = 8;
export const BOOLEAN: u32 = 16;
/** An integer too long for a double, which is kept as text. */
export const LONG: u32 = 32;
export const LIST: u32 = 64;
export const GEOMETRY: u32 = 128;

export const COMMA: u32 = 44;
export const OPEN_ARRAY: u32 = 91;
export const CLOSE_ARRAY: u32 = 93;
export const OPEN_OBJECT: u32 = 123;
export const CLOSE_OBJECT: u32 = 125;
const MINUS: u32 = 45;
const COLON: u32 = 58;
/** With the depth of a template, this stays below the limit on nesting. */
const MAX_DEPTH = 40;

/** Of the value that was passed last. */
export let kind: u32 = 0;
/** Where the coordinates of the last geometry start, if it was a point. */
export let pointAt: usize = 0;
/** A line feed, unless that ends a record. */
let blankLineEnd: u32 = LF;

export function setOneLine(oneLine: bool): void {
  blankLineEnd = oneLine ? CR : LF;
}

export function skipBlanks(from: usize): usize {
  let at = from;
  while (byteAt(at) <= 32 && (inline.always(isBlank(byteAt(at))) || byteAt(at) === CR || byteAt(at) === blankLineEnd))
    at++;
  return at;
}

function isDigit(byte: u32): bool {
  return byte - ZERO <= 9;
}

function skipEscape(at: usize): usize {
  const letter = byteAt(at + 1);
  if (letter === QUOTE || letter === BACKSLASH || letter === 47) return at + 2;
  if (letter === 98 || letter === 102 || letter === 110 || letter === 114 || letter === 116) return at + 2;
  if (letter !== 117) return 0;
  for (let digit = at + 2; digit < at + 6; digit++)
    if (!isDigit(byteAt(digit)) && (byteAt(digit) | 32) - 97 > 5) return 0;
  return at + 6;
}

export function skipString(start: usize): usize {
  kind = TEXT;
  let at = start + 1;
  while (true) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>QUOTE)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
    const stops = i8x16.bitmask(v128.or(marks, i8x16.le_u(bytes, i8x16.splat(31))));
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += <usize>ctz(stops);
    if (byteAt(at) === QUOTE) return at + 1;
    if (byteAt(at) !== BACKSLASH) return 0;
    kind = ESCAPED;
    at = skipEscape(at);
    if (at === 0) return 0;
  }
}

/** A bit for each of 16 bytes that is no digit, and one beyond. */
function nonDigits(at: usize): u32 {
  return ~i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO)), i8x16.splat(9)));
}

function skipDigits(from: usize): usize {
  let at = from;
  while (true) {
    const count = <usize>ctz(inline.always(nonDigits(at)));
    at += count;
    if (count < 16) return at;
  }
}

export function skipNumber(start: usize): usize {
  const first = start + usize(byteAt(start) === MINUS);
  let at = inline.always(skipDigits(first));
  const digits = at - first;
  if (digits === 0 || (byteAt(first) === ZERO && digits > 1)) return 0;
  kind = NUMBER;
  if (byteAt(at) === 46) {
    if (!inline.always(isDigit(byteAt(at + 1)))) return 0;
    at = inline.always(skipDigits(at + 2));
  }
  if ((byteAt(at) | 32) === 101) {
    at += 1 + usize(byteAt(at + 1) === MINUS || byteAt(at + 1) === 43);
    return isDigit(byteAt(at)) ? skipDigits(at) : 0;
  }
  if (digits < 16 || at - first > digits) return at;
  // The largest safe integer has 16 digits, and starts with a 9.
  if (digits > 16) kind = LONG;
  return digits === 16 && byteAt(first) === ZERO + 9 ? 0 : at;
}

/** Python writes NaN where others write null. */
function skipWord(at: usize): usize {
  const word = load<u32>(at);
  kind = NULL;
  if (word === 0x6c6c756e) return at + 4;
  if ((word & 0xffffff) === 0x4e614e) return at + 3;
  kind = BOOLEAN;
  if (word === 0x65757274) return at + 4;
  return word === 0x736c6166 && byteAt(at + 4) === 101 ? at + 5 : 0;
}

export function skipScalar(at: usize): usize {
  const first = byteAt(at);
  if (first === QUOTE) return inline.always(skipString(at));
  return first <= ZERO + 9 ? inline.always(skipNumber(at)) : skipWord(at);
}

/** From a member's name to its value. */
function skipName(start: usize): usize {
  const end = byteAt(start) === QUOTE ? inline.always(skipString(start)) : 0;
  if (end === 0) return 0;
  const colon = inline.always(skipBlanks(end));
  return byteAt(colon) === COLON ? inline.always(skipBlanks(colon + 1)) : 0;
}

export function skipContainer(start: usize, depth: i32): usize {
  if (depth > MAX_DEPTH) return 0;
  const close = byteAt(start) + 2;
  let at = inline.always(skipBlanks(start + 1));
  if (byteAt(at) === close) return at + 1;
  while (true) {
    if (close === CLOSE_OBJECT) at = skipName(at);
    if (at === 0) return 0;
    at = (byteAt(at) | 32) === OPEN_OBJECT ? skipContainer(at, depth + 1) : inline.always(skipScalar(at));
    if (at === 0) return 0;
    at = inline.always(skipBlanks(at));
    if (byteAt(at) !== COMMA) return byteAt(at) === close ? at + 1 : 0;
    at = inline.always(skipBlanks(at + 1));
  }
}

/** Whether the text at `at` starts with these ASCII characters. A string here is UTF-16. */
export function startsWith(at: usize, text: string): bool {
  for (let index: usize = 0; index < <usize>text.length; index++)
    if (byteAt(at + index) !== load<u16>(changetype<usize>(text) + 2 * index)) return false;
  return true;
}

function namesPoint(at: usize): bool {
  return load<u32>(at) === 0x696f5022 && load<u32>(at, 3) === 0x22746e69;
}

/** Whether the string at `start` names a geometry that has coordinates. */
export function namesShape(start: usize): bool {
  const at = startsWith(start, '"Multi') ? start + 6 : start + 1;
  return startsWith(at, 'Point"') || startsWith(at, 'Polygon"') || startsWith(at, 'LineString"');
}

/** An object with a type, coordinates and perhaps a box, and nothing that the full parser would look at. */
export function skipGeometry(start: usize): usize {
  let type: usize = 0;
  let coordinates: usize = 0;
  let at = start;
  do {
    const name = inline.always(skipBlanks(at + 1));
    const value = inline.always(skipName(name));
    if (value === 0) return 0;
    // "type", and the two halves of "coordinates"
    if (load<u32>(name, 1) === 0x65707974 && byteAt(name + 5) === QUOTE) {
      if (byteAt(value) !== QUOTE || !(inline.always(namesPoint(value)) || namesShape(value))) return 0;
      type = value;
      at = inline.always(skipString(value));
    } else {
      const head = load<u32>(name, 1) === 0x726f6f63 && load<u32>(name, 5) === 0x616e6964;
      if (head && load<u32>(name, 9) === 0x22736574) coordinates = value;
      else if (!startsWith(name, '"bbox"')) return 0;
      at = byteAt(value) === OPEN_ARRAY ? skipContainer(value, 0) : 0;
    }
    if (at === 0) return 0;
    at = inline.always(skipBlanks(at));
  } while (byteAt(at) === COMMA);
  if (byteAt(at) !== CLOSE_OBJECT || type === 0 || coordinates === 0) return 0;
  kind = GEOMETRY;
  pointAt = inline.always(namesPoint(type)) ? coordinates : 0;
  return at + 1;
}

/** Any value that can be one cell. */
export function skipCell(at: usize): usize {
  const first = byteAt(at);
  if ((first | 32) !== OPEN_OBJECT) return inline.always(skipScalar(at));
  if (first === OPEN_OBJECT) return skipGeometry(at);
  const end = skipContainer(at, 0);
  kind = LIST;
  return end;
}

/**
 * Where a value ends, valid or not: after the bracket that closes it, or else before a comma or a bracket that is not
 * its own. 0 when the text ends first, and -1 when it nests deeper than `limit`.
 */
export function findEnd(start: usize, end: usize, limit: i32): isize {
  let depth = 0;
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    if (byte === QUOTE) {
      for (at++; at < end && byteAt(at) !== QUOTE; ) at += 1 + usize(byteAt(at) === BACKSLASH);
    } else if ((byte | 32) === OPEN_OBJECT) {
      if (++depth > limit) return -1;
    } else if ((byte | 32) === CLOSE_OBJECT) {
      if (depth <= 1) return at + depth;
      depth--;
    } else if (byte === COMMA && depth === 0) return at;
  }
  return 0;
}
