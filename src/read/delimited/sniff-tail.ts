// Spaced text whose last columns hold words with spaces between them, such as "Bad Tölz".
import { kindOf, type SampleRecord, SampleTable } from './sample.js';

/** As in assembly/tail.ts. */
export const MOST_COLUMNS = 32;
const SLACK = 3;
const NEVER = 2 ** 30;
const SAMPLED_ROWS = 10;

/** The offsets, in characters, at which the tail's first word starts and those after a wide gap do. */
function startsIn(line: string, from: number): number[] {
  const words = [...line.replace(/[\u{10000}-\u{10ffff}]/gu, 'x').matchAll(/([ \t]*)[^ \t]+/g)].slice(from);
  return words.flatMap(({ index, 1: gap }, at) => (at === 0 || gap.length > 1 ? index + gap.length : []));
}

/** Where the tail's columns start, if they are aligned. */
function alignedStarts(table: SampleTable, rows: SampleRecord[], from: number): number[] {
  const lists = rows.map((record) => startsIn(table.line(record), from)).filter(({ length }) => length > 0);
  const offsets = [...new Set(lists.flat())].sort((a, b) => a - b);
  const starts = offsets.filter((offset, at) => !(offsets[at + 1] - offset <= SLACK));
  const isAligned = offsets.every((offset) => starts.some((start) => start >= offset && start - offset <= SLACK));
  const mostStartAlike = lists.filter(([first]) => first <= starts[0]).length >= 0.9 * lists.length;
  return isAligned && mostStartAlike ? starts : [];
}

/** The same sample with the words of each tail gathered into cells, where some rows have too many. */
export function withTail(table: SampleTable, start: number): SampleTable {
  const records = table.records.filter(({ hashed, count }) => !hashed && count > 0);
  if (records.every(({ count }) => count === records[0].count)) return table;
  const sampled = records
    .slice(records.length >> 1)
    .slice(-SAMPLED_ROWS)
    .map((record) => table.cells(record).slice(0, 256).map(kindOf));
  const valued = (sampled[0] ?? []).map(
    (_, column) =>
      sampled.some((kinds) => kinds[column] === 'value') &&
      sampled.every((kinds) => (kinds[column] ?? 'text') !== 'text'),
  );
  const from = valued.lastIndexOf(true) + 1;
  if (valued.filter(Boolean).length < 2) return table;
  const isRow = (record: SampleRecord): boolean => kindOf(table.cells(record)[from - 1] ?? '') === 'value';
  const rows = records.filter(isRow);
  const tails = rows.map((record) => table.cells(record).slice(from));
  if (tails.filter(([word]) => word !== undefined && kindOf(word) === 'text').length <= rows.length / 2) return table;
  if (tails.some((words) => words.some((word) => /^-?\d+\.\d+$/.test(word)))) return table;

  const header = records.slice(0, records.indexOf(rows[0])).findLast(({ count }) => count > from);
  const named = header && header.count - from;
  const fewest = named ?? Math.min(...tails.map(({ length }) => length || NEVER));
  const aligned = named === 1 ? [] : alignedStarts(table, rows, from);
  const hasSpacedWords = tails.some(
    ({ length }) => length > Math.min(fewest, aligned.length > 1 ? aligned.length : NEVER),
  );
  const columns = named ?? Math.max(1, aligned.length);
  const isKnown = columns === 1 || (aligned.length > 1 && aligned.length <= columns);
  if (!hasSpacedWords || !isKnown || columns > MOST_COLUMNS) return table;
  const starts = Array.from({ length: columns }, (_, column) => aligned[column] ?? NEVER);
  return new SampleTable(table.sample, start, { ...table.syntax, tail: { from, starts } });
}
