// Cuts text into records and cells, by the rules in ../dialect.ts.
import {
  BACKSLASH,
  BACKTICK,
  byteAt,
  countByte,
  findStop,
  HASH,
  isBlank,
  isLineEnd,
  LF,
  lineEnds,
  QUOTE,
  SPACE,
  TAB,
} from './bytes';
import { joinAligned, joinTail } from './tail';

export const MAX_COLUMNS: i32 = 16384;
const BLOCK_CELLS: i32 = 2 * MAX_COLUMNS;
export const MAX_BLOCK_ROWS: i32 = 2048;

/** Start and end of each cell of the block in hand, row after row. One record of any width fits beyond a full block. */
export const CELLS: usize = memory.data((BLOCK_CELLS + MAX_COLUMNS + 64) * 8, 16);
export const ROW_STARTS: usize = memory.data(MAX_BLOCK_ROWS * 4, 16);
/** Triples of a kind, a row and a detail, for what is unusual in the block. */
export const NOTES: usize = memory.data(MAX_BLOCK_ROWS * 3 * 12, 16);
/** Its bytes, or a line feed when there is none. */
export const DELIMITER: usize = memory.data(16, 16);

/** The detail is the number of fields. */
const WRONG_WIDTH = 0;
/** A comment with as many fields as a row. The detail is where it starts. */
const ROW_LIKE_COMMENT = 1;
/** A quoted cell whose lines look like rows. The detail is where its record starts. */
const ROW_LIKE_CELL = 2;

/** In place of a count of cells: the text ended inside quotes. */
const OPEN_QUOTE = -1;
/** In place of a count of cells: a quote ran over lines and was then followed by more text. */
const STRAY_QUOTE = -2;

let delimiterLength: usize = 0;
let delimiterAt: i32 = -1;
let spaced = false;
let quoting = false;
export let quote: u32 = QUOTE;
let strayQuotes = false;
let tailFrom: i32 = 0;
let tailColumns: i32 = 0;
export let backslash = false;
export let width: i32 = 0;
let leastWidth: i32 = 0;
let startsWithValue = false;
let header: usize = 0;
let headerLength: usize = 0;

/** Where the next record starts, or the faulty one. */
export let position: usize = 0;
export let fault: i32 = 0;
export let noteCount: i32 = 0;
let sawRowLikeCell = false;
let ranOverLines = false;

export function setSyntax(length: usize, at: i32, quotes: bool, escapes: bool): void {
  delimiterLength = length;
  delimiterAt = at;
  spaced = length === 1 && byteAt(DELIMITER) === SPACE;
  quoting = quotes;
  backslash = escapes;
}

export function setHabits(mark: u32, strays: bool, from: i32, columns: i32): void {
  quote = mark;
  strayQuotes = strays;
  tailFrom = from;
  tailColumns = columns;
}

export function setShape(fields: i32, least: i32, valueFirst: bool, headerStart: usize, length: usize): void {
  width = fields;
  leastWidth = least;
  startsWithValue = valueFirst;
  header = headerStart;
  headerLength = length;
}

function isDelimiter(at: usize, delimiter: u32): bool {
  if (spaced) return isBlank(byteAt(at));
  return byteAt(at) === delimiter && (delimiterLength < 2 || memory.compare(at, DELIMITER, delimiterLength) === 0);
}

function cellEnd(from: usize, delimiter: u32): usize {
  let at = inline.always(findStop(from, delimiter, spaced ? TAB : delimiter));
  if (delimiterLength < 2) return at;
  while (!isLineEnd(byteAt(at)) && !isDelimiter(at, delimiter)) at = findStop(at + 1, delimiter, delimiter);
  return at;
}

function cutCells(start: usize, end: usize, cells: usize): i32 {
  let delimiter = byteAt(DELIMITER);
  if (delimiterAt >= 0) delimiter = byteAt(min(start + <usize>delimiterAt, findStop(start, LF, LF)));
  let count = 0;
  let at = start;
  while (true) {
    let first = at;
    while (byteAt(first) === SPACE || (spaced && byteAt(first) === TAB)) first++;
    if (spaced && isLineEnd(byteAt(first))) {
      position = first;
      return count;
    }
    let from = spaced ? first : at;
    let to: usize = 0;
    at = from;
    if (quoting && byteAt(first) === quote) {
      let lines = 0;
      let close = first + 1;
      while (true) {
        close = inline.always(findStop(close, quote, backslash ? BACKSLASH : quote));
        if (close >= end) return OPEN_QUOTE;
        const byte = byteAt(close);
        const next = byteAt(close + 1);
        if (byte === quote && next !== quote) break;
        if (isLineEnd(byte) && !isLineEnd(next)) lines++;
        close += byte === quote || (byte === BACKSLASH && (next === quote || next === BACKSLASH)) ? 2 : 1;
      }
      at = close + 1;
      while (!spaced && byteAt(at) === SPACE) at++;
      if (isLineEnd(byteAt(at)) || inline.always(isDelimiter(at, delimiter))) {
        from = first + 1;
        to = close;
        if (lines > 0) ranOverLines = true;
        if (lines > 0 && width > 1 && countByte(from, to, delimiter) === lines * (width - 1)) sawRowLikeCell = true;
      } else if (lines > 0) return STRAY_QUOTE;
    }
    if (to === 0) {
      at = inline.always(cellEnd(at, delimiter));
      to = at;
    }
    if (count <= MAX_COLUMNS) {
      store<u32>(cells + ((<usize>count) << 3), from);
      store<u32>(cells + ((<usize>count) << 3), to, 4);
    }
    count++;
    if (isLineEnd(byteAt(at))) {
      position = at;
      return count;
    }
    at += max<usize>(delimiterLength, 1);
  }
}

/** A bit for each cell of a line that starts as a number does, or 0 if the line is no whole row. */
function numberCells(start: usize, end: usize, cells: usize): u64 {
  if (cutCells(start, end, cells) !== width) return 0;
  let bits: u64 = 0;
  for (let cell = 0; cell < width; cell++) {
    const first = byteAt(load<u32>(cells + ((<usize>cell) << 3)));
    if (first - 48 <= 9 || first === 45) bits |= (<u64>1) << (cell & 63);
  }
  return bits;
}

/** With quotes as ordinary characters, if this line and the next are then whole rows with numbers in one column. */
function cutPastStrayQuote(start: usize, end: usize, cells: usize): i32 {
  let next = findStop(start, LF, LF);
  while (next < end && isLineEnd(byteAt(next))) next++;
  quoting = false;
  const below = next < end ? numberCells(next, end, cells) : 0;
  const areRows = (below & numberCells(start, end, cells)) !== 0;
  quoting = true;
  if (!areRows) return cutCells(start, end, cells);
  sawRowLikeCell = false;
  return width;
}

/** Stores the cells of the record at `start` and returns how many it has, or a fault. `position` moves to its end. */
export function splitRecord(start: usize, end: usize, cells: usize): i32 {
  ranOverLines = false;
  const count = cutCells(start, end, cells);
  if (strayQuotes && width > 2 && (count < 0 || ranOverLines)) return cutPastStrayQuote(start, end, cells);
  const hasTail = tailColumns > 0 && count > tailFrom && count <= MAX_COLUMNS;
  if (hasTail && tailFrom === 0) return joinAligned(start, cells, count, tailColumns);
  return hasTail ? joinTail(start, cells, count, tailFrom, tailColumns, quote) : count;
}

/** True when these cells hold only spaces, control characters and no-break spaces. */
function areBlank(cells: usize, from: i32, to: i32): bool {
  if (to > MAX_COLUMNS + 1) return false;
  for (let cell = from; cell < to; cell++) {
    const end: usize = load<u32>(cells + ((<usize>cell) << 3), 4);
    for (let at: usize = load<u32>(cells + ((<usize>cell) << 3)); at < end; at++) {
      if (load<u16>(at) === 0xa0c2) at++;
      else if (byteAt(at) > SPACE) return false;
    }
  }
  return true;
}

function fits(cells: usize, count: i32): bool {
  return count >= leastWidth && (count <= width || areBlank(cells, width, count));
}

function addNote(kind: i32, row: i32, detail: i32): void {
  const at = NOTES + <usize>noteCount * 12;
  noteCount++;
  store<i32>(at, kind);
  store<i32>(at, row, 4);
  store<i32>(at, detail, 8);
}

function isHeaderAgain(start: usize): bool {
  const from = (load<u32>(start) & 0xffffff) === 0xbfbbef ? start + 3 : start;
  return headerLength > 0 && memory.compare(from, header, headerLength) === 0 && isLineEnd(byteAt(from + headerLength));
}

function isComment(start: usize, cells: usize, row: i32): bool {
  const next = byteAt(start + 1);
  // Spreadsheets write #N/A, #REF! and ##### in place of a value.
  const marked = isBlank(next) || (startsWithValue && next !== HASH && next - 65 >= 26);
  const count = splitRecord(start, findStop(start, LF, LF), cells);
  if (count < 0) return marked;
  if (!fits(cells, count)) return true;
  if (marked && width > 1) addNote(ROW_LIKE_COMMENT, row, <i32>start);
  return marked;
}

/** Any line, by all the rules. Returns whether it was a row. */
function readLine(start: usize, end: usize, cells: usize, row: i32): bool {
  const first = byteAt(start);
  const isFence = first === BACKTICK && load<u16>(start + 1) === 0x6060;
  if (isFence || isHeaderAgain(start) || (first === HASH && isComment(start, cells, row))) {
    position = findStop(start, LF, LF);
    return false;
  }
  sawRowLikeCell = false;
  let count = splitRecord(start, end, cells);
  if (count < 0) {
    fault = count;
    position = start;
    return false;
  }
  if (areBlank(cells, 0, count)) return false;
  if (sawRowLikeCell) addNote(ROW_LIKE_CELL, row, <i32>start);
  if (!fits(cells, count)) {
    addNote(WRONG_WIDTH, row, count);
    count = 0;
  }
  for (; count < width; count++) store<u64>(cells + ((<usize>count) << 3), <u64>start * 0x100000001);
  store<u32>(ROW_STARTS + ((<usize>row) << 2), start);
  return true;
}

function stopsIn(at: usize, delimiters: v128, quotes: v128): u64 {
  const bytes = v128.load(at);
  const marks = v128.or(i8x16.eq(bytes, delimiters), i8x16.eq(bytes, quotes));
  return <u64>(<u32>i8x16.bitmask(v128.or(marks, inline.always(lineEnds(bytes)))));
}

/** The usual rows, with no quote and the right width, from a bit mask of 64 bytes at a time. Stops at any other line. */
function readPlainRows(from: usize, end: usize, firstRow: i32, maxRows: i32): i32 {
  const delimiter = byteAt(DELIMITER);
  const delimiters = i8x16.splat(<i8>delimiter);
  const quotes = i8x16.splat(<i8>(quoting ? quote : LF));
  const rowBytes = (<usize>width) << 3;
  const headerStart = load<u16>(header);
  let row = firstRow;
  let rowStart = from;
  let cellStart = from;
  let cell = CELLS + <usize>row * rowBytes;
  let lastCell = cell + rowBytes - 8;
  for (let base = from; base <= end; base += 64) {
    let stops =
      inline.always(stopsIn(base, delimiters, quotes)) |
      (inline.always(stopsIn(base + 16, delimiters, quotes)) << 16) |
      (inline.always(stopsIn(base + 32, delimiters, quotes)) << 32) |
      (inline.always(stopsIn(base + 48, delimiters, quotes)) << 48);
    if (stops === <u64>-1 && base === rowStart && isLineEnd(byteAt(base))) break;
    while (stops !== 0) {
      const at = base + <usize>ctz(stops);
      stops &= stops - 1;
      const byte = byteAt(at);
      store<u32>(cell, cellStart);
      store<u32>(cell, at, 4);
      cellStart = at + 1;
      if (byte === delimiter && cell !== lastCell) {
        cell += 8;
        continue;
      }
      if (at === rowStart && isLineEnd(byte)) {
        rowStart = cellStart;
        continue;
      }
      const first = byteAt(rowStart);
      const mayBeNoRow = first <= HASH || first === BACKTICK || first === 0xef || first === 0xc2 || first === delimiter;
      if (cell !== lastCell || !isLineEnd(byte) || mayBeNoRow || load<u16>(rowStart) === headerStart) {
        position = rowStart;
        return row;
      }
      store<u32>(ROW_STARTS + ((<usize>row) << 2), rowStart);
      rowStart = cellStart;
      cell += 8;
      lastCell += rowBytes;
      if (++row === maxRows) {
        position = rowStart;
        return row;
      }
    }
  }
  position = rowStart;
  return row;
}

/** Passes lines of nothing but spaces, control characters and delimiters, 16 bytes at a time. It may leave a few. */
function skipBlankLines(from: usize, end: usize): usize {
  const delimiters = i8x16.splat(<i8>(delimiterLength === 1 && delimiterAt < 0 ? byteAt(DELIMITER) : LF));
  let lineStart = from;
  for (let at = from; at + 16 <= end; at += 16) {
    const bytes = v128.load(at);
    if (!i8x16.all_true(v128.or(i8x16.le_u(bytes, i8x16.splat(<i8>SPACE)), i8x16.eq(bytes, delimiters)))) break;
    const ends = i8x16.bitmask(inline.always(lineEnds(bytes)));
    if (ends !== 0) lineStart = at + <usize>(32 - clz(ends));
  }
  return lineStart;
}

/** Fills the block with the rows from `from` on and returns how many. See `position`, `fault` and the notes after it. */
export function readBlock(from: usize, end: usize): i32 {
  const maxRows = min(MAX_BLOCK_ROWS, BLOCK_CELLS / width);
  const simple = delimiterLength <= 1 && delimiterAt < 0 && !spaced;
  let rows = 0;
  // After a line that was not plain, the next few seldom are.
  let patience = 0;
  position = from;
  fault = 0;
  noteCount = 0;
  while (position < end && rows < maxRows && fault === 0 && noteCount < 2 * MAX_BLOCK_ROWS) {
    if (simple && patience-- === 0) {
      const before = rows;
      rows = readPlainRows(position, end, rows, maxRows);
      patience = rows === before ? 8 : 0;
      if (rows === maxRows) break;
    }
    const first = byteAt(position);
    if (first <= SPACE || first === byteAt(DELIMITER)) position = skipBlankLines(position, end);
    while (position < end && isLineEnd(byteAt(position))) position++;
    if (position < end && readLine(position, end, CELLS + ((<usize>(rows * width)) << 3), rows)) rows++;
  }
  return rows;
}
