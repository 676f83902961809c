// Spaced text whose last columns hold words with spaces between them.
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
