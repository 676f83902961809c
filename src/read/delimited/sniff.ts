// Everything that is guessed about a text before its rows are read.
import { DataError } from '../../errors.js';
import type { ReaderOptions } from '../reader.js';
import { decimalOption } from '../values/read-as.js';
import { type Dialect, MAX_COLUMNS } from './dialect.js';
import { manyColumnsMessage } from './faults.js';
import { kindOf, type Sample, type SampleRecord, type SampleTable } from './sample.js';
import { type SniffedColumn, sniffColumns, uniqueNames } from './sniff-columns.js';
import { filledLength, type Header, sniffHeader } from './sniff-header.js';
import { sniffSyntax } from './sniff-syntax.js';
import { looksLikeTotals, mayEndInTotals } from './totals.js';

export interface Sniffed {
  dialect: Dialect;
  names: string[];
  named: boolean;
  columns: SniffedColumn[];
  /** The first rows that fit. */
  rows: string[][];
  /** The lines above the rows that are not the header. */
  skipped: string[];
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
  const header: Header = given ? namedBy(given, table) : sniffHeader(table, options.header);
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
  const leastWidth = leastWidthOf(
    all.filter((_, row) => !below[row].hashed),
    width,
  );
  const padded = isPadded(table, header.record ? [header.record, ...below] : below);
  const rows = all
    .filter((cells) => cells.length >= leastWidth && filledLength(cells) <= width)
    .map((cells) =>
      Array.from({ length: width }, (_, column) => (padded ? cells[column]?.trim() : cells[column]) ?? ''),
    );
  const totals = mayEndInTotals(rows, table.whole);
  if (totals && table.whole && looksLikeTotals(rows.at(-1) ?? [])) rows.pop();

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
      totals,
    },
    names: uniqueNames(header.names.slice(0, width)),
    named: header.names.some(Boolean),
    columns: sniffColumns(rows, width, syntax.delimiter, decimalOption(options.decimal)),
    rows,
    skipped: above.filter((record) => record !== header.record).map((record) => table.line(record)),
  };
}
