// Spaced text that is laid out in columns, where any cell may be empty or hold spaces.
import { kindOf, type SampleRecord, SampleTable } from './sample.js';
import { MOST_COLUMNS } from './sniff-tail.js';

const LEAST_ROWS = 3;
const LONGEST_LINE = 1000;

type Span = [start: number, end: number];

/** The runs of offsets at which some line has something. */
function spansOf(lines: string[][]): Span[] {
  const width = Math.max(...lines.map(({ length }) => length));
  const marks = Array.from({ length: width }, (_, at) => (lines.some((line) => (line[at] ?? ' ') !== ' ') ? 'x' : ' '));
  return Array.from(marks.join('').matchAll(/x+/g), ({ index, 0: run }) => [index, index + run.length]);
}

const textIn = (line: string[], [start, end]: Span): string => line.slice(start, end).join('').trim();

/** The same sample cut at the gaps that all its lines share, if its rows differ in their number of words. */
export function withAlignment(table: SampleTable, start: number): SampleTable {
  const records = table.records.filter((record) => !record.hashed && /[^-=+\s]/.test(table.line(record)));
  const hasValues = (record: SampleRecord): boolean =>
    table.cells(record).filter((cell) => kindOf(cell) === 'value').length > 1;
  if (records.every(({ count }) => count === records[0].count)) return table;
  const first = records.findIndex(hasValues);
  const rows = records.slice(first).filter(hasValues);
  const header = records[first - 1];
  const all = header ? [header, ...rows] : rows;
  if (first < 0 || rows.length < LEAST_ROWS || rows.every(({ count }) => count === rows[0].count)) return table;
  if (all.some((record) => record.end - record.start > LONGEST_LINE || /["\t]/.test(table.line(record)))) return table;

  const lines = all.map((record) => [...table.line(record)]);
  const cellsIn = (span: Span): string[] => lines.slice(header ? 1 : 0).map((line) => textIn(line, span));
  const isValued = (span: Span): boolean => {
    const kinds = cellsIn(span).map((cell) => (cell.includes(' ') ? 'text' : kindOf(cell)));
    return kinds.includes('value') && !kinds.includes('text');
  };
  const columns: Span[] = [];
  for (const span of spansOf(lines)) {
    const before = columns.at(-1);
    // In a few rows, the spaces within names may line up by chance.
    const isOwn = header ? textIn(lines[0], span) !== '' : isValued(span) || span[0] - (before?.[1] ?? 0) > 1;
    if (before && !isOwn && !isValued(before)) before[1] = span[1];
    else columns.push(span);
  }
  const hasLooseNumbers = (span: Span): boolean =>
    cellsIn(span).some((cell) => /\d\.\d+ +-?\d|\d +-?\d+\.\d/.test(cell));
  if (columns.filter(isValued).length < 2 || columns.length > MOST_COLUMNS || columns.some(hasLooseNumbers))
    return table;
  const starts = columns.map(([from], at) => (at === 0 ? 0 : (columns[at - 1][1] + from) >> 1));
  return new SampleTable(table.sample, start, { ...table.syntax, tail: { from: 0, starts } });
}
