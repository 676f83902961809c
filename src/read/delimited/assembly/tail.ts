// Spaced text whose columns, or just the last ones, hold words with spaces between them.
import { byteAt } from './bytes';

/** For each of those columns, how many characters into a line it starts. */
export const TAIL_STARTS: usize = memory.data(32 * 4, 16);
/** Some programs pad by bytes, so that a column starts a little early after accented letters. */
const SLACK = 3;

function startOf(cells: usize, cell: i32): usize {
  return load<u32>(cells + ((<usize>cell) << 3));
}

function endOf(cells: usize, cell: i32): usize {
  return load<u32>(cells + ((<usize>cell) << 3), 4);
}

function setCell(cells: usize, cell: i32, from: usize, to: usize): void {
  store<u32>(cells + ((<usize>cell) << 3), from);
  store<u32>(cells + ((<usize>cell) << 3), to, 4);
}

function endsInDigit(cells: usize, cell: i32): bool {
  return byteAt(endOf(cells, cell) - 1) - 48 <= 9;
}

function isDecimal(cells: usize, cell: i32): bool {
  let points = 0;
  for (let at = startOf(cells, cell); at < endOf(cells, cell); at++) {
    const byte = byteAt(at);
    if (byte === 46) points++;
    else if (byte !== 45 && byte - 48 > 9) return false;
  }
  return points === 1 && endsInDigit(cells, cell);
}

/** Gathers the words from cell `from` on into `columns` cells, and returns the new count. Other lines are left alone. */
export function joinTail(start: usize, cells: usize, count: i32, from: i32, columns: i32, quote: u32): i32 {
  // A header has no number before its last names, and a row with a number too many would be read askew.
  if (!(endsInDigit(cells, from - 1) || endsInDigit(cells, 0)) || isDecimal(cells, from)) return count;
  for (let cell = from; cell < count; cell++) if (byteAt(startOf(cells, cell) - 1) === quote) return count;
  // The words move out of the way, since empty columns may need their places.
  const words = cells + ((<usize>columns) << 3);
  memory.copy(words + ((<usize>from) << 3), cells + ((<usize>from) << 3), (<usize>(count - from)) << 3);
  let column = -1;
  let offset = 0;
  let counted = start;
  let previousEnd = endOf(cells, from - 1);
  for (let word = from; word < count; word++) {
    const first = startOf(words, word);
    for (; counted < first; counted++) offset += i32((byteAt(counted) & 0xc0) !== 0x80);
    const reached = offset + (first - previousEnd > 1 ? SLACK : 0);
    previousEnd = endOf(words, word);
    let target = max(column, 0);
    while (target + 1 < columns && load<i32>(TAIL_STARTS + ((<usize>(target + 1)) << 2)) <= reached) target++;
    setCell(cells, from + target, target === column ? startOf(cells, from + target) : first, previousEnd);
    for (column++; column < target; column++) setCell(cells, from + column, start, start);
    column = target;
  }
  for (column++; column < columns; column++) setCell(cells, from + column, start, start);
  return from + columns;
}

function isNumber(cells: usize, cell: i32): bool {
  for (let at = startOf(cells, cell); at < endOf(cells, cell); at++) {
    const byte = byteAt(at);
    if (byte !== 45 && byte !== 46 && byte - 48 > 9) return false;
  }
  return true;
}

/** Gives each word to the column in which its middle lies, and returns the new count. */
export function joinAligned(start: usize, cells: usize, count: i32, columns: i32): i32 {
  const words = cells + ((<usize>columns) << 3);
  memory.copy(words, cells, (<usize>count) << 3);
  let column = -1;
  let offset = 0;
  let counted = start;
  for (let word = 0; word < count; word++) {
    for (; counted < startOf(words, word); counted++) offset += i32((byteAt(counted) & 0xc0) !== 0x80);
    const first = offset;
    for (; counted < endOf(words, word); counted++) offset += i32((byteAt(counted) & 0xc0) !== 0x80);
    let target = max(column, 0);
    while (target + 1 < columns && 2 * load<i32>(TAIL_STARTS + ((<usize>(target + 1)) << 2)) < first + offset) target++;
    // Two numbers in one cell would be read as one. The line has slipped out of its columns, so it is left as words.
    if (target === column && isNumber(words, word) && isNumber(words, word - 1)) {
      memory.copy(cells, words, (<usize>count) << 3);
      return count;
    }
    setCell(cells, target, target === column ? startOf(cells, target) : startOf(words, word), endOf(words, word));
    for (column++; column < target; column++) setCell(cells, column, start, start);
    column = target;
  }
  for (column++; column < columns; column++) setCell(cells, column, start, start);
  return columns;
}
