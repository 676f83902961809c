// Where the table lies in a sheet that may have titles above it and notes below.
import { quote } from '../../text/wording.js';
import { type ColumnSum, looksLikeTotals, mayEndInTotals, sumsTheOthers } from '../delimited/totals.js';
import { namesNothing, numberedHeader, numberedHeaderNotice } from '../header/numbered.js';
import { joinHeaderLines, withTellingUnits } from '../header/two-lines.js';
import type { ReaderOptions } from '../reader.js';
import { type Cell, looseText } from '../typed/loose-columns.js';
import { isMissing } from '../values/missing.js';
import type { SheetRow } from './sheet.js';

export interface TableStart {
  header?: SheetRow;
  /** Index of the first data row. */
  start: number;
  /** How many columns hold mostly numbers, dates or coordinates. */
  valueColumns: number;
  notice?: string;
}

/** Titles and the header lie within this many rows. */
const MAX_HEADER_ROW = 50;
const STARTS_AS_VALUE = /^\s*(?:[([]\s*)?(?:[NSEW+\-−]\s*)?[.,]?\d|^\s*(SRID=|POINT\s*[Z(])/i;

const isValue = (cell: Cell): boolean =>
  typeof cell === 'string' ? STARTS_AS_VALUE.test(cell) : typeof cell !== 'boolean';
const isFilled = (cell: Cell | undefined): cell is Cell =>
  cell !== undefined && (typeof cell !== 'string' || !(isMissing(cell) || cell.startsWith('#VALUE')));
export const isWord = (cell: Cell | undefined): boolean => typeof cell === 'string' && isFilled(cell) && !isValue(cell);

export const filledCount = ({ cells }: SheetRow): number => cells.filter((cell) => cell !== undefined).length;

function valueColumns(rows: SheetRow[]): number[] {
  const balance: number[] = [];
  for (const { cells } of rows) {
    cells.forEach((cell, column) => {
      if (isFilled(cell)) balance[column] = (balance[column] ?? 0) + (isValue(cell) ? 1 : -1);
    });
  }
  return balance.flatMap((count, column) => (count >= 0 ? [column] : []));
}

/** Whether the table's last row sums up the others. `first` are its first rows, which may include the last. */
export function isTotals(last: SheetRow, first: SheetRow[], sums: readonly (ColumnSum | undefined)[]): boolean {
  const rows = [...first.filter((row) => row.number < last.number), last];
  const start = Math.min(...rows.map(({ cells }) => cells.findIndex((cell) => cell !== undefined)));
  const end = Math.max(...rows.map(({ cells }) => cells.length));
  const texts = rows.map(({ cells }) =>
    Array.from({ length: end - start }, (_, at) => looseText(cells[start + at] ?? '')),
  );
  const whole = first.includes(last);
  if (sumsTheOthers(texts[texts.length - 1], sums.slice(start), texts.slice(0, -1))) return true;
  return looksLikeTotals(texts[texts.length - 1]) && mayEndInTotals(whole ? texts : texts.slice(0, -1), whole);
}

const textsOf = ({ cells }: SheetRow): string[] => Array.from(cells, (cell) => looseText(cell ?? ''));

/** The header at `index` together with a line of names above or below it, and where the rows then start. */
function headerAround(rows: SheetRow[], index: number, values: number[]): Pick<TableStart, 'header' | 'start'> {
  const width = Math.max(rows[index].cells.length, ...rows.slice(index, index + 3).map(({ cells }) => cells.length));
  const valued = Array.from({ length: width }, (_, column) => values.includes(column));
  const isNames = (row?: SheetRow): row is SheetRow =>
    row !== undefined &&
    values.some((column) => isWord(row.cells[column])) &&
    values.every((column) => !isFilled(row.cells[column]) || isWord(row.cells[column]));
  const named = (names: string[], start: number) => {
    const cells: SheetRow['cells'] = [];
    for (const [column, name] of names.entries()) if (name) cells[column] = name;
    return { header: { number: rows[index].number, cells }, start };
  };
  for (const upper of [index, index - 1]) {
    const [above, under] = [rows[upper], rows[upper + 1]];
    if (!above || !isNames(under) || under.number !== above.number + 1) continue;
    const names = joinHeaderLines(textsOf(above), textsOf(under), valued);
    if (names) return named(names, upper + 2);
  }
  const names = textsOf(rows[index]);
  const withUnits = isNames(rows[index + 1]) ? withTellingUnits(names, textsOf(rows[index + 1])) : names;
  return `${withUnits}` === `${names}` ? { header: rows[index], start: index + 1 } : named(withUnits, index + 2);
}

/** The header is the row with the most words in the columns that otherwise hold values. */
export function findTable(rows: SheetRow[], options: ReaderOptions): TableStart {
  const { header, columns: asked } = options;
  const lower = rows.slice(rows.length >> 1);
  const width = lower.reduce((most, row) => Math.max(most, filledCount(row)), 0);
  const values = valueColumns(lower.filter((row) => filledCount(row) >= Math.min(2, width)));
  const isWide = (row: SheetRow): boolean => filledCount(row) >= Math.min(2, width);
  const firstWide = Math.max(
    0,
    rows.findIndex((row) => isWide(row) && 2 * filledCount(row) > width),
  );
  const found = (index: number): TableStart => ({
    ...(rows[index] ? headerAround(rows, index, values) : { start: 0 }),
    valueColumns: values.length,
  });
  const none = { start: firstWide, valueColumns: values.length };
  if (header === false) return none;
  if (values.length === 0) return found(firstWide);

  let best = -1;
  let bestScore = 0;
  for (const [index, row] of rows.slice(0, MAX_HEADER_ROW).entries()) {
    const { cells } = row;
    const words = values.filter((column) => isWord(cells[column])).length;
    // A line such as "Source:", "NOAA" is a title, however wide the table.
    if (!isWide(row) || /:\s*$/.test(String(cells.find(isFilled)))) continue;
    if (
      words === 0 &&
      2 * filledCount(row) > width &&
      values.filter((column) => isFilled(cells[column])).length >= Math.min(2, values.length)
    )
      break;
    const score = words === 0 ? 0 : words + 1 - 1 / filledCount(row);
    if (score > bestScore) [best, bestScore] = [index, score];
  }
  if (best !== -1 || header) return found(best === -1 ? firstWide : best);

  const [top, ...below] = rows.slice(firstWide, firstWide + MAX_HEADER_ROW).map(textsOf);
  const margin = Math.max(0, Math.min(...[top, ...below].map((cells) => cells.findIndex(Boolean))));
  const [names, ...under] = [top, ...below].map((cells) => cells.slice(margin));
  const numbered = numberedHeader(
    names,
    values.map((column) => column - margin),
    under,
    asked,
  );
  if (numbered === 'no') return none;
  const notice = numberedHeaderNotice(quote(names.filter(Boolean).join(', ')), numbered === 'yes');
  if (numbered === 'maybe') return { ...none, notice };
  return { ...none, header: namesNothing(names, options) ? undefined : rows[firstWide], start: firstWide + 1, notice };
}
