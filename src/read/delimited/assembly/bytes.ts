// Finds and counts bytes, 16 at a time. This folder is AssemblyScript, compiled to WebAssembly.

export const TAB: u32 = 9;
export const LF: u32 = 10;
export const CR: u32 = 13;
export const SPACE: u32 = 32;
export const QUOTE: u32 = 34;
export const HASH: u32 = 35;
export const BACKSLASH: u32 = 92;
export const BACKTICK: u32 = 96;

export function byteAt(at: usize): u32 {
  return load<u8>(at);
}

export function isLineEnd(byte: u32): bool {
  return byte === LF || byte === CR;
}

export function isBlank(byte: u32): bool {
  return byte === SPACE || byte === TAB;
}

export function lineEnds(bytes: v128): v128 {
  return v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LF)), i8x16.eq(bytes, i8x16.splat(<i8>CR)));
}

/** The first line end, `one` or `other`. The text is followed by line ends, so there always is one. */
export function findStop(from: usize, one: u32, other: u32): usize {
  const ones = i8x16.splat(<i8>one);
  const others = i8x16.splat(<i8>other);
  let at = from;
  while (true) {
    const bytes = v128.load(at);
    const found = i8x16.bitmask(
      v128.or(inline.always(lineEnds(bytes)), v128.or(i8x16.eq(bytes, ones), i8x16.eq(bytes, others))),
    );
    if (found !== 0) return at + <usize>ctz(found);
    at += 16;
  }
}

export function countByte(from: usize, to: usize, byte: u32): i32 {
  const wanted = i8x16.splat(<i8>byte);
  let count = 0;
  let at = from;
  for (; at + 16 <= to; at += 16) count += popcnt(i8x16.bitmask(i8x16.eq(v128.load(at), wanted)));
  for (; at < to; at++) count += i32(byteAt(at) === byte);
  return count;
}

export let lineCount: i32 = 0;
export let mixedLineEnds = false;

/**
 * How many lines that are not empty end in the text: no more rows than that can be in it. In the same pass, `lineCount`
 * counts the byte `lineEnd`, and `mixedLineEnds` says whether some line starts after the other one.
 */
export function surveyLines(from: usize, to: usize, lineEnd: u32): i32 {
  const wanted = i8x16.splat(<i8>lineEnd);
  const other = i8x16.splat(<i8>(LF + CR - lineEnd));
  let mixed = i8x16.splat(0);
  let full = 0;
  let lines = 0;
  let at = from;
  for (; at <= to; at += 16) {
    const bytes = v128.load(at);
    const before = v128.load(at - 1);
    const isWanted = i8x16.eq(bytes, wanted);
    const ends = v128.or(isWanted, i8x16.eq(bytes, other));
    const afterOther = i8x16.eq(before, other);
    mixed = v128.or(mixed, v128.andnot(afterOther, ends));
    full += popcnt(i8x16.bitmask(v128.andnot(ends, v128.or(afterOther, i8x16.eq(before, wanted)))));
    lines += popcnt(i8x16.bitmask(isWanted));
  }
  lineCount = lines - countByte(to, at, lineEnd);
  mixedLineEnds = v128.any_true(mixed);
  return full;
}
