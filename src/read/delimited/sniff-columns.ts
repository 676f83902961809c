// Names, types and decimal marks of the columns, from the first rows.
import type { Field } from '../../table/column.js';
import { isMissing } from '../values/missing.js';
import { type DecimalMark, decimalMarkOf, isCode, parseNumber } from '../values/number.js';
import { isExactTime } from '../values/time.js';

export interface SniffedColumn {
  type: Field['type'];
  decimal?: DecimalMark;
  /** A cell such as `1,234` or `1.234` whose mark could be either kind. `stops` when neither is the likelier. */
  ambiguity?: { cell: string; stops: boolean };
}

const MARKS = ['.', ','] as const;

/** Unnamed columns are `column_3`; a name that is taken gets `_2`, `_3`. */
export function uniqueNames(given: readonly string[]): string[] {
  const written = new Set(given);
  const taken = new Set<string>();
  const next = new Map<string, number>();
  return given.map((cell, index) => {
    const base = cell || `column_${index + 1}`;
    let name = base;
    while (taken.has(name) || (name !== cell && written.has(name))) {
      next.set(base, (next.get(base) ?? 1) + 1);
      name = `${base}_${next.get(base)}`;
    }
    taken.add(name);
    return name;
  });
}

/** How many cells prove each mark, and one that could have either. A column of words proves nothing. */
function evidenceIn(cells: string[]): { '.': number; ',': number; either?: string } {
  const evidence: ReturnType<typeof evidenceIn> = { '.': 0, ',': 0 };
  let words = 0;
  for (const [seen, cell] of cells.entries()) {
    const mark = decimalMarkOf(cell);
    if (mark === 'either') evidence.either ??= cell;
    else if (mark) evidence[mark]++;
    else if (Number.isNaN(parseNumber(cell)) && 2 * ++words > Math.min(cells.length, seen + 20))
      return { '.': 0, ',': 0 };
  }
  return evidence;
}

function typeOf(cells: string[], decimal: DecimalMark | undefined): Field['type'] {
  if (cells.length === 0) return 'text';
  if (cells.every((cell) => !Number.isNaN(parseNumber(cell, decimal)) && !isCode(cell))) return 'number';
  return cells.every(isExactTime) ? 'time' : 'text';
}

/** Whole numbers under 1000 beside fractions of exactly three digits: no program prints decimals so. */
function looksGrouped(cells: string[]): boolean {
  const marked = cells.filter((cell) => decimalMarkOf(cell) === 'either').length;
  const small = cells.filter((cell) => /^\s*-?\d{1,3}\s*$/.test(cell)).length;
  return marked >= 3 && small >= 1 && marked + small === cells.length;
}

/** For a column whose own cells prove no mark, and which has one such as `1,234`. */
function settle(
  cells: string[],
  either: string,
  inFile: DecimalMark[],
  delimiter: string,
): Omit<SniffedColumn, 'type'> {
  const decimal = inFile.length === 1 ? inFile[0] : undefined;
  if (either.includes(',')) return decimal ? { decimal } : { ambiguity: { cell: either, stops: true } };
  // Where commas delimit, a quoted 1,5 is as likely a list, and must not turn another column's 1.234 into 1234.
  if (decimal === '.' || delimiter === ',') return { decimal: '.' };
  if (decimal) return { decimal, ambiguity: looksGrouped(cells) ? undefined : { cell: either, stops: false } };
  if (looksGrouped(cells)) return { ambiguity: { cell: either, stops: true } };
  return delimiter === ';' ? { ambiguity: { cell: either, stops: false } } : {};
}

export function sniffColumns(rows: string[][], width: number, delimiter: string, given?: DecimalMark): SniffedColumn[] {
  const columns = Array.from({ length: width }, (_, column) => {
    const distinct = new Set(rows.map((cells) => cells[column] ?? ''));
    return [...distinct].filter((cell) => !isMissing(cell));
  });
  if (given) return columns.map((cells) => ({ type: typeOf(cells, given), decimal: given }));

  const evidence = columns.map(evidenceIn);
  const inFile = MARKS.filter((mark) => evidence.some((found) => found[mark] > 0));
  return columns.map((cells, column) => {
    const { either } = evidence[column];
    const own = MARKS.filter((mark) => evidence[column][mark] > 0);
    // A column of whole numbers follows a file of decimal commas, should fractions come later.
    const marks = own.length > 0 ? own : inFile.filter(() => inFile[0] === ',' && delimiter !== ',');
    const style =
      either && own.length === 0
        ? settle(cells, either, inFile, delimiter)
        : { decimal: marks.length === 1 ? marks[0] : undefined };
    return { type: style.ambiguity?.stops ? 'text' : typeOf(cells, style.decimal), ...style };
  });
}
