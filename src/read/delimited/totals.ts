// The totals row that a spreadsheet puts under a table. Its sums could pass for one more point.
import { isMissing } from '../values/missing.js';
import { type DecimalMark, parseNumber } from '../values/number.js';
import type { Dialect } from './dialect.js';

const WORDS = `(?:grand |sub)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|insgesamt|totaa?le?s?|totalt|total g[eé]n[eé]ral|total geral|
somme|summa|suma|soma|razem|ogółem|celkem|spolu|skupaj|ukupno|összesen|yhteensä|i alt|toplam|jumlah|tổng(?: cộng)?|σύνολο|average|mean|
итого|всего|всього|разом|общо|合計|合计|总计|總計|総計|합계|총계|รวม|कुल|المجموع|الإجمالي|סה"כ`;
const LABEL = new RegExp(`^\\s*(?:${WORDS.replaceAll('\n', '')})\\s*:?\\s*$`, 'i');

/** Also as part of a label, and words that mean a total only where the figures add up. */
const HINT = new RegExp(
  `(?<![a-zà-žа-я])(?:${WORDS.replaceAll('\n', '')}|alle?|overall|tous|toutes|ensemble|tod[oa]s|tutt[ie]|kaikki|kokku|все|^Σ$|全[国國体部]|전체)(?![a-zà-žа-я])`,
  'i',
);
/** Totals, averages and footnotes take up no more rows than this under a table. */
export const MOST_TRAILING_ROWS = 12;

export const hintsAtTotals = (cell: string): boolean => cell.length < 60 && HINT.test(cell);

export const isTotalsLabel = (cell: string): boolean => cell.length < 24 && LABEL.test(cell);

const isNumber = (cell: string): boolean =>
  !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ','));

export function looksLikeTotals(cells: string[]): boolean {
  const words = cells.filter((cell) => !isNumber(cell) && !isMissing(cell));
  return words.length === 1 && isTotalsLabel(words[0]);
}

/** For one of the last rows of a text whose dialect has `totals`. */
export function isTotalsRow(cells: string[], { totalsRows }: Pick<Dialect, 'totalsRows'>): boolean {
  const isSame = (row: string[]): boolean => row.every((cell, at) => cell.trim() === (cells[at] ?? '').trim());
  return totalsRows ? totalsRows.some(isSame) : looksLikeTotals(cells);
}

/** What a dialect must say for these rows to be left out. `last` is the text's last row. */
export function totalsDialect(totalsRows: string[][], last: string[] = []): Partial<Dialect> {
  if (totalsRows.length === 0) return {};
  return { totals: true, totalsRows, hasTrailer: totalsRows.length > 1 || !isTotalsRow(last, { totalsRows }) };
}

/** Divides the last rows of a table into the rows proper and the labelled totals under them. Footnotes are in neither. */
export function splitTrailer(rows: readonly string[][]): { body: string[][]; labelled: string[][] } {
  const isNote = (cells: string[]): boolean =>
    cells.filter((cell) => !isMissing(cell)).length < 2 && !cells.some(isNumber);
  const end = rows.findLastIndex((cells) => !isNote(cells) && !looksLikeTotals(cells)) + 1;
  if (end === 0 || rows.length - end > MOST_TRAILING_ROWS) return { body: [...rows], labelled: [] };
  return { body: rows.slice(0, end), labelled: rows.slice(end).filter(looksLikeTotals) };
}

/** The rows that sum up a table whose rows are all at hand. */
export function totalsIn(rows: readonly string[][], decimals: readonly (DecimalMark | undefined)[]): string[][] {
  const { body, labelled } = splitTrailer(rows);
  if (labelled.length > 0 && mayEndInTotals([...body, labelled[0]], true)) return labelled;
  const last = labelled[0] ?? body.pop();
  return last && isSumOf(last, body, decimals) ? [last] : [];
}

/** False when the rows show that "Total" is just a name: others have it too, or the last row is full and adds nothing up. */
export function mayEndInTotals(rows: string[][], whole: boolean): boolean {
  const others = whole ? rows.slice(0, -1) : rows;
  if (others.some((cells) => cells.some(isTotalsLabel))) return false;
  const last = rows.at(-1);
  if (!whole || !last || !looksLikeTotals(last) || last.some(isMissing)) return true;
  return last.some((cell, column) => {
    const numbers = others.map((cells) => parseNumber(cells[column] ?? '')).filter(Number.isFinite);
    if (isTotalsLabel(cell)) return numbers.length > 0 || /average|mean/i.test(cell);
    const sum = numbers.reduce((total, number) => total + number, 0);
    return numbers.length > 1 && Math.abs(parseNumber(cell) - sum) <= 0.01 * Math.abs(sum);
  });
}

/** One column's numbers above the last row. */
export class ColumnSum {
  sum = 0;
  count = 0;
  nonZero = 0;

  add(value: number, times = 1): void {
    if (!Number.isFinite(value)) return;
    this.sum += times * value;
    this.count += times;
    if (value !== 0) this.nonZero += times;
  }
}

/** Whether the last row has a gap or a word where all of `others` have something else. */
export function standsOut(last: readonly string[], others: readonly string[][]): boolean {
  return last.some((cell, column) => {
    if (isNumber(cell)) return false;
    const isUnlike = (other: string): boolean => (isMissing(cell) ? !isMissing(other) : isNumber(other));
    return others.every((cells) => isUnlike(cells[column] ?? ''));
  });
}

/** Each figure was rounded as the total was, and their errors add up at random. */
function roundingOf(total: number, count: number): number {
  const decimals = String(Number(total.toPrecision(12))).split('.')[1]?.length ?? 0;
  const rounding = 0.5 * 10 ** -decimals * Math.sqrt(count);
  return Math.min(rounding, 1e-3 * Math.abs(total)) + 1e-9 * Math.abs(total);
}

/**
 * Whether the last row sums the others, whatever its label. Small whole numbers add up by chance (0, 1, 10, 11), so
 * the fewer the figures, the more else must speak for it. `first` are the first of the other rows.
 */
export function sumsTheOthers(
  last: readonly string[],
  sums: readonly (ColumnSum | undefined)[],
  first: readonly string[][],
  decimals: readonly (DecimalMark | undefined)[] = [],
): boolean {
  const totals = last.flatMap((cell, column) => {
    const [total, above] = [parseNumber(cell, decimals[column]), sums[column]];
    return above && above.nonZero > 1 && !Number.isNaN(total) ? [{ total, ...above }] : [];
  });
  const isNear = (total: number, wanted: number, count: number): boolean =>
    Math.abs(total - wanted) <= roundingOf(total, count);
  const matches = totals.filter(({ total, sum, count }) => total !== 0 && isNear(total, sum, count));
  const misses = totals.filter(({ total, sum, count }) => !isNear(total, sum, count) && !isNear(total, sum / count, 1));
  const figures = matches.reduce((count, { nonZero }) => count + nonZero, 0);
  const hasOwnLabel = last.some(
    (cell, column) => !isNumber(cell) && first.every((cells) => (cells[column] ?? '').trim() !== cell.trim()),
  );
  const isHinted = last.some(hintsAtTotals) && !first.some((cells) => cells.some(hintsAtTotals));
  const isOdd = isHinted || standsOut(last, first);
  // The third of 10, 20, 30 is the sum of the others too.
  if (!isOdd && first.length < 3) return false;
  if (!isOdd && !hasOwnLabel) return matches.length > 1 && misses.length === 0 && figures >= 10;
  const isLarge = matches.some(({ total }) => Math.abs(total) >= 100 || !Number.isInteger(total));
  const needed = (matches.length > 1 ? 6 : 5) - Number(isLarge) * 2 - Number(isOdd) * 2 - Number(isHinted);
  // A column of ones and a last row that counts them is the likeliest accident, as is one match among many misses.
  return figures >= Math.max(2, needed) + (misses.length >= matches.length ? (isLarge ? 1 : isOdd ? 2 : 20) : 0);
}

export function isSumOf(
  row: readonly string[],
  others: readonly string[][],
  decimals: readonly (DecimalMark | undefined)[] = [],
): boolean {
  const sums = row.map((_, column) => {
    const sum = new ColumnSum();
    for (const cells of others) sum.add(parseNumber(cells[column], decimals[column]));
    return sum;
  });
  return others.length > 1 && sumsTheOthers(row, sums, others, decimals);
}
