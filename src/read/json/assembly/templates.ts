// Matches records against a tree of templates, which ../templates.ts fills. A node is some literal bytes and then a
// value of a known kind, and a path from the root to a leaf is a whole record.
import { byteAt, countByte, LF } from '../../delimited/assembly/bytes';
import {
  CLOSE_ARRAY,
  COMMA,
  ESCAPED,
  kind,
  namesShape,
  pointAt,
  setOneLine,
  skipBlanks,
  skipCell,
  startsWith,
  TEXT,
} from './values';

export const MAX_NODES: i32 = 1 << 15;
const BLOCK_CELLS: i32 = 1 << 15;
export const MAX_BLOCK_ROWS: i32 = 1024;
export const CELL_BYTES: usize = 16;

/** Eight words each: the literal's address and length, kinds (0 in a leaf), cell, child, sibling, and a flag. */
export const NODES: usize = memory.data(MAX_NODES * 32, 32);
/** Four words each: kind (0 when absent), start, end, and where a point's coordinates are. Row after row. */
export const CELLS: usize = memory.data(BLOCK_CELLS * 16, 16);
export const PLACES: usize = memory.data(MAX_BLOCK_ROWS * 4, 16);
const SPELLINGS: usize = memory.data(8 * 8, 8);

/** The flag of a member called `type`, whose value can change what its record is. */
const IS_TYPE: u32 = 1;
/** In a node's kinds: only strings that spell "missing" have been seen there. */
const MISSING: u32 = 256;
const RECORD_SEPARATOR: u32 = 30;
// The layouts.
const LINES = 0;
const VALUES = 1;
const RECORDS = 2;

let layout = LINES;
let spellings: usize = 0;
/** A row has a cell for each wanted column, and a last one for all the others. */
export let rowBytes: usize = CELL_BYTES;
export let maxRows: i32 = 0;
export let rows: i32 = 0;
/** The line in hand or, in a list, the record. */
export let place: i32 = 1;

export function begin(newLayout: i32, width: i32): void {
  layout = newLayout;
  setOneLine(layout === LINES);
  rowBytes = <usize>(width + 1) * CELL_BYTES;
  maxRows = min(MAX_BLOCK_ROWS, BLOCK_CELLS / (width + 1));
  rows = 0;
  place = 1;
  spellings = 0;
}

/** A string of up to 8 bytes with its quotes, as a word. */
function wordOf(start: usize, end: usize): u64 {
  return end - start > 8 ? 0 : load<u64>(start) << (<u64>((8 - (end - start)) << 3));
}

function spellsMissing(start: usize, end: usize): bool {
  const word = wordOf(start, end);
  for (let at: usize = 0; at < spellings; at += 8) if (load<u64>(at, SPELLINGS) === word) return true;
  return false;
}

export function addSpelling(start: usize, end: usize): void {
  if (spellings === 64 || end - start > 8 || spellsMissing(start, end)) return;
  store<u64>(spellings, wordOf(start, end), SPELLINGS);
  spellings += 8;
}

/** Whether the value that was just passed could make its object a feature or a geometry. */
export function isTypeName(start: usize): bool {
  if (kind !== TEXT) return kind === ESCAPED;
  return startsWith(start, '"Feature') || startsWith(start, '"GeometryCollection"') || namesShape(start);
}

function hasLiteral(at: usize, node: usize): bool {
  const literal: usize = load<u32>(node);
  const length = load<u32>(node, 4);
  let done: u32 = 0;
  while (true) {
    const same = <u32>ctz(~i8x16.bitmask(i8x16.eq(v128.load(at + done), v128.load(literal + done))));
    done += same;
    if (done >= length) return true;
    if (same < 16) return false;
  }
}

function clearRow(): usize {
  const row = CELLS + <usize>rows * rowBytes;
  for (let cell = row + rowBytes - CELL_BYTES; cell > row; ) {
    cell -= CELL_BYTES;
    store<u32>(cell, 0);
  }
  return row;
}

/** Adds a row whose cells the full parser holds. */
export function addEmptyRow(): void {
  clearRow();
  store<i32>(PLACES + 4 * rows++, place);
}

/** Returns the end of the record, or 0 when no template fits it. */
function match(start: usize, row: usize): usize {
  let at = start;
  let node: usize = load<u32>(NODES, 16);
  while (node !== 0) {
    if (inline.always(hasLiteral(at, node))) {
      const from = at + load<u32>(node, 4);
      const kinds = load<u32>(node, 8);
      if (kinds === 0) return from;
      const to = inline.always(skipCell(from));
      const isKnown = to !== 0 && ((kinds & kind) !== 0 || ((kinds & MISSING) !== 0 && spellsMissing(from, to)));
      if (isKnown && !(load<u32>(node, 24) === IS_TYPE && isTypeName(from))) {
        const cell = row + load<u32>(node, 12);
        store<u32>(cell, kind);
        store<u32>(cell, from, 4);
        store<u32>(cell, to, 8);
        store<u32>(cell, pointAt, 12);
        at = to;
        node = load<u32>(node, 16);
        continue;
      }
    }
    node = load<u32>(node, 20);
  }
  return 0;
}

/** Passes spaces and line ends, 16 bytes at a time. It may leave a few. */
function skipBlankLines(from: usize): usize {
  let at = from;
  while (true) {
    const bytes = v128.load(at);
    const feeds = i8x16.eq(bytes, i8x16.splat(<i8>LF));
    const others = v128.or(i8x16.eq(bytes, i8x16.splat(32)), i8x16.eq(bytes, i8x16.splat(13)));
    if (!i8x16.all_true(v128.or(feeds, others))) return at;
    place += popcnt(i8x16.bitmask(feeds));
    at += 16;
  }
}

function skipToRecord(from: usize): usize {
  if (layout === RECORDS) return inline.always(skipBlanks(from));
  let at = from;
  while (true) {
    const byte = byteAt(at);
    if (byte === LF) {
      place++;
      if (byteAt(at + 1) <= 32) at = skipBlankLines(at + 1) - 1;
    } else if (byte !== 32 && byte !== 13 && byte !== 9 && byte !== RECORD_SEPARATOR) {
      if (byte !== COMMA || layout !== VALUES) return at;
    }
    at++;
  }
}

/** Passes what must follow a record, or gives 0. */
function skipSeparator(from: usize, end: usize): usize {
  if (layout === VALUES) return from;
  const at = inline.always(skipBlanks(from));
  const hasComma = byteAt(at) === COMMA;
  if (layout === RECORDS) return hasComma ? at + 1 : byteAt(at) === CLOSE_ARRAY ? at : 0;
  const next = hasComma ? skipBlanks(at + 1) : at;
  return byteAt(next) === LF || next === end ? next : 0;
}

/** Adds rows to the block. Returns where it stopped: the block is full, the text has ended, or a record is new. */
export function matchRecords(from: usize, end: usize): usize {
  let at = inline.always(skipToRecord(from));
  while (rows < maxRows && at < end) {
    const to = inline.always(match(at, inline.always(clearRow())));
    const next = to === 0 || to > end ? 0 : inline.always(skipSeparator(to, end));
    if (next === 0) break;
    store<i32>(PLACES + 4 * rows++, place);
    if (layout !== LINES) place += layout === RECORDS ? 1 : countByte(at, to, LF);
    at = inline.always(skipToRecord(next));
  }
  return at;
}
