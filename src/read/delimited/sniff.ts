// Everything that is guessed about a text before its rows are read.
import { DataError } from '../../errors.js';
import { countOf, listOf } from '../../text/wording.js';
import { namedAxis } from '../header/names.js';
import type { ReaderOptions } from '../reader.js';
import { decimalOption } from '../values/read-as.js';
import { type Dialect, MAX_COLUMNS } from './dialect.js';
import { manyColumnsMessage } from './faults.js';
import { kindOf, type Sample, type SampleRecord, type SampleTable } from './sample.js';
import { type SniffedColumn, sniffColumns, uniqueNames } from './sniff-columns.js';
import { filledLength, type Header, sniffHeader } from './sniff-header.js';
import { sniffSyntax } from './sniff-syntax.js';
import { mayEndInTotals, totalsDialect, totalsIn } from './totals.js';

export interface Sniffed {
  dialect: Dialect;
  names: string[];
  named: boolean;
  columns: SniffedColumn[];
  /** The first rows that fit. */
  rows: string[][];
  /** The lines above the rows that are not the header. */
  skipped: string[];
  /** `rows` reach the end of the text. */
  whole: boolean;
  /** Guesses that the user should see, each to follow the input's name. */
  notices: string[];
}

/** Some programs leave out the empty cells at the end of a row. A few short rows are damage; many are that habit. */
function leastWidthOf(rows: string[][], width: number): number {
  const short = rows.filter((cells) => cells.length < width);
  if (short.length < 3 || short.length < rows.length / 10) return width;
  if (rows.some((cells) => filledLength(cells) < cells.length)) return width;
  // A cell that is missing from the middle would move the values along, so every column of them must be there.
  const least = Math.min(...short.map((cells) => cells.length));
  const hasValuesLater = rows.some((cells) => cells.slice(least).some((cell) => kindOf(cell) === 'value'));
  return least < 2 || hasValuesLater || short.length === rows.length ? width : least;
}

/**
 * The number of cells, if every row has fewer than the header has names and the last names are the spare ones. Were
 * the first or a middle one spare, each cell after it would be read under its neighbour's name.
 */
function widthWithoutSpareNames(rows: string[][], names: string[]): number | undefined {
  const count = rows[0]?.length ?? 0;
  const spare = names.length - count;
  if (count < 2 || spare < 1 || spare > count / 2 || rows.some(({ length }) => length !== count)) return undefined;
  const hasFractions = (column: number): boolean =>
    rows.some((cells) => /^\s*-?\d+[.,]\d+\s*$/.test(cells[column] ?? ''));
  const axes = names.flatMap((name, column) => (namedAxis(name) ? [column] : []));
  if (axes.length < 2)
    return rows.every((cells) => kindOf(cells[0]) === 'text' || kindOf(cells[count - 1]) === 'text')
      ? count
      : undefined;
  return axes.every(hasFractions) && !hasFractions(axes[0] - 1) ? count : undefined;
}

/** A preset's names. Its rows start with a value, so lines above the first that does are titles. */
function namedBy(names: string[], table: SampleTable): Header {
  const isRow = (record: SampleRecord): boolean => record.count < 0 || kindOf(table.cells(record)[0] ?? '') !== 'text';
  return { names, firstRow: Math.max(0, table.records.findIndex(isRow)), valued: [] };
}

function isPadded(table: SampleTable, records: SampleRecord[]): boolean {
  const later = records.slice(0, 20).flatMap((record) => table.cells(record).slice(1).filter(Boolean));
  const padded = later.filter((cell) => cell.startsWith(' ')).length;
  return table.syntax.delimiter !== ' ' && padded > 0.6 * later.length;
}

export function sniff(sample: Sample, options: ReaderOptions, name: string): Sniffed {
  const table = sniffSyntax(sample, options);
  const { records, syntax } = table;
  if (records.length === 0 && sample.whole) throw new DataError(`${name} is empty: it has no header and no rows.`);
  const given = options.header ? undefined : options.layout?.names;
  if (records.filter((record) => record.count > MAX_COLUMNS).length > records.length / 2) {
    throw new DataError(manyColumnsMessage(name));
  }
  const header: Header = given ? namedBy(given, table) : sniffHeader(table, options);
  if (header.names.length > MAX_COLUMNS) throw new DataError(manyColumnsMessage(name));

  const headerLine = header.record ? table.line(header.record) : '';
  const startsWithValue = header.valued[0] ?? false;
  const isComment = (line: string): boolean => (startsWithValue ? /^#[^#A-Z]/ : /^#\s/).test(line);
  const below = records.slice(header.firstRow).filter((record) => {
    const line = table.line(record);
    return record.count > 0 && line !== headerLine && !isComment(line);
  });
  const all = below.map((record) => table.cells(record));
  // Spreadsheets leave columns with no name and no cells at the end.
  const inUse = Math.max(
    1,
    filledLength(header.names),
    ...all.filter((cells) => cells.length <= header.names.length).map(filledLength),
  );
  const width = Math.min(header.names.length, inUse);
  const unhashed = all.filter((_, row) => !below[row].hashed);
  const evenlyShort =
    header.record && syntax.delimiter !== ' '
      ? widthWithoutSpareNames(unhashed, header.names.slice(0, width))
      : undefined;
  const leastWidth = evenlyShort ?? leastWidthOf(unhashed, width);
  const padded = isPadded(table, header.record ? [header.record, ...below] : below);
  const fitting = all
    .filter((cells) => cells.length >= leastWidth && filledLength(cells) <= width)
    .map((cells) =>
      Array.from({ length: width }, (_, column) => (padded ? cells[column]?.trim() : cells[column]) ?? ''),
    );
  const columnsOf = (cells: string[][]): SniffedColumn[] =>
    sniffColumns(cells, width, syntax.delimiter, decimalOption(options.decimal));
  const withTotals = columnsOf(fitting);
  const decimals = withTotals.map(({ decimal }) => decimal);
  const totalsRows = table.whole ? totalsIn(fitting, decimals) : [];
  const rows = fitting.filter((cells) => !totalsRows.includes(cells));
  const columns = totalsRows.length > 0 ? columnsOf(rows) : withTotals;
  const notices = [
    header.notice,
    evenlyShort &&
      `each row has ${countOf(evenlyShort, 'cell')} under ${width} names, so ${listOf(header.names.slice(evenlyShort, width))} is taken to be empty. If another name is the spare one, mend the header.`,
    !syntax.quoting &&
      options.quote === undefined &&
      options.layout?.quoting !== false &&
      `it has stray quotes, so quotes are read as ordinary characters. If they do enclose cells, give --quote '"'.`,
  ];

  const above = records.slice(0, header.firstRow);
  const dataStart = above.at(-1)?.end ?? records[0]?.start ?? 0;
  const { encoding, lineEnd } = sample;
  return {
    dialect: {
      ...syntax,
      encoding: encoding.name,
      lineEnd,
      dataStart,
      headerLine,
      width,
      leastWidth,
      startsWithValue,
      padded,
      totals: !table.whole && mayEndInTotals(rows, false),
      ...totalsDialect(totalsRows, all.at(-1)),
    },
    names: uniqueNames(header.names.slice(0, width)),
    named: header.names.some(Boolean),
    columns,
    whole: table.whole,
    notices: notices.filter((notice) => typeof notice === 'string'),
    rows,
    skipped: above.filter((record) => record !== header.record).map((record) => table.line(record)),
  };
}
