// The totals row that a spreadsheet puts under a table. Its sums could pass for one more point.
import { isMissing } from '../values/missing.js';
import { parseNumber } from '../values/number.js';

const LABEL =
  /^\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|totaa?le?|total g[eé]n[eé]ral|somme|suma|average|mean|итого|всего|合計|合计|总计|합계)\s*:?\s*$/i;

export const isTotalsLabel = (cell: string): boolean => cell.length < 24 && LABEL.test(cell);

export function looksLikeTotals(cells: string[]): boolean {
  const isNumber = (cell: string): boolean =>
    !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ','));
  const words = cells.filter((cell) => !isNumber(cell) && !isMissing(cell));
  return words.length === 1 && isTotalsLabel(words[0]);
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
