// Text as a CSV cell (RFC 4180) that stays text in a spreadsheet. crates/writer is given these patterns for labels.

export const FORMULA = /^[\t\r]|^(?:[\n \ufeff]\s*)?[=+\-@＝＋－＠]/;
const NUMBER = String.raw`(?:\d+(?:[.,'’ ]\d+)*[.,]?|[.,]\d+)(?:[eE][+-]?\d+)?`;
/** A signed number in any locale, a pair of them, or a dash for "none": a spreadsheet shows these and runs nothing. */
export const HARMLESS = new RegExp(`^ *[+-](?:${NUMBER}(?:[%°]|(?:(?:[,;] +|;)[+-]?|,[+-])${NUMBER})?)? *$`);
export const LONGEST_HARMLESS = 100;

const SIGNED_DECIMAL = /^[+-][\d.]*$/;

const runsAsFormula = (cell: string): boolean =>
  FORMULA.test(cell) && !SIGNED_DECIMAL.test(cell) && !(cell.length <= LONGEST_HARMLESS && HARMLESS.test(cell));

function csvCell(cell: string, rawText: boolean): string {
  const guarded = !rawText && runsAsFormula(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(cell) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** One whole line, for headers and small files. */
export function csvLine(cells: readonly (string | number | undefined)[], rawText = false): string {
  return `${cells.map((cell) => (typeof cell === 'string' ? csvCell(cell, rawText) : (cell ?? ''))).join(',')}\n`;
}
