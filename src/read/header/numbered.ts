// Headers made of numbers: pandas' 0, 1, 2, years, months or wavelengths.
import type { ReaderOptions } from '../reader.js';
import { parseTime } from '../values/time.js';
import { isFilled } from './names.js';

/** What is likely to stand above a column of row labels. */
const CORNER = /^(|id|name|label|index|key|code|country|region|state|city|station|site|sample|item|year|date)s?$/i;

/** The constant step from each number to the next, or 0. */
function stepOf(numbers: number[]): number {
  const step = numbers[1] - numbers[0];
  return numbers.every((number, at) => at === 0 || Math.abs(number - numbers[at - 1] - step) < 1e-9) ? step || 0 : 0;
}

const isYear = (number: number): boolean => Number.isInteger(number) && number >= 1800 && number <= 2100;

const isDate = (cell = ''): boolean =>
  Number.isNaN(Number(cell)) && /\d/.test(cell) && !Number.isNaN(parseTime(cell, 'dmy') || parseTime(cell, 'mdy'));

/** Whether the other labels share a form, such as `S01`, that this one lacks. */
function breaksPattern(label: string, others: string[]): boolean {
  const formOf = (text: string): string => text.trim().replace(/\d+/g, '9').replace(/\p{L}/gu, 'a');
  const forms = new Set(others.map(formOf));
  return others.length > 1 && forms.size === 1 && !forms.has(formOf(label));
}

const refsIn = (asked: ReaderOptions['columns'] = []): string[] => [asked].flat().join().split(',');

/** Names from 0 name nothing, and would clash with the column numbers of the flags, unless the flags use them. */
export function namesNothing(names: readonly string[], { header, columns }: ReaderOptions): boolean {
  if (!/^,?0,1(,\d+)*$/.test(names.join())) return false;
  const numbers = refsIn(columns).filter((ref) => /^\d+$/.test(ref));
  return !numbers.includes('0') && (header === undefined || numbers.some((ref) => !names.includes(ref)));
}

/**
 * Whether a row of numbers names its columns: `yes` when it is a series that the rows `below` look nothing like, and
 * `maybe` when it could as well be a row. `columns` are those that hold values, and `asked` is `--columns`.
 */
export function numberedHeader(
  cells: readonly string[],
  columns: number[],
  below: string[][],
  asked?: ReaderOptions['columns'],
): 'yes' | 'maybe' | 'no' {
  const named = columns.filter((column) => isFilled(cells[column]));
  const numbers = named.map((column) => Number(cells[column]));
  if (named.length === 0 || below.length === 0) return 'no';
  const isOverNumbers = (column: number): boolean => isDate(cells[column]) && !below.some((row) => isDate(row[column]));
  const isAsked = (column: number): boolean =>
    refsIn(asked).includes(cells[column].trim()) && (Number(cells[column]) > cells.length || cells[column] === '0');
  if ((named.length > 1 && named.every(isOverNumbers)) || named.some(isAsked)) return 'yes';
  if (numbers.some(Number.isNaN)) return 'no';
  const rows = below.map((row) => named.map((column) => Number(row[column]?.replace(',', '.') || Number.NaN)));
  const hasCorner = named[0] > 0 && CORNER.test(cells[0].trim()) && below.every((row) => isFilled(row[0]));
  const isWhole = named.every((column) => /^\d+$/.test(cells[column].trim()));
  const overFractions = isWhole && named.some((column) => below.every((row) => /\d[.,]\d/.test(row[column] ?? '')));
  const step = stepOf(numbers);

  const isRising = numbers.every((number, at) => at === 0 || number > numbers[at - 1]);
  if (numbers.every(isYear) && (isRising || step < 0)) {
    const areLike = (row: number[]): boolean => row.every((number, at) => Math.abs(number - numbers[at]) <= 100);
    if (rows.some((row) => areLike(row) && row.every(Number.isInteger))) return 'no';
    if (hasCorner || (numbers.length > 1 && (Math.abs(step) === 1 || step % 5 === 0 || overFractions) && step !== 0))
      return 'yes';
    return numbers.length > 2 ? 'yes' : 'no';
  }
  const standsApart = numbers.every((number, at) => {
    const values = rows.map((row) => row[at]).filter(Number.isFinite);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return Math.max(least - number, number - most) > 2 * (most - least);
  });
  if (isRising && numbers.length > 2 && named[0] > 0 && below.length > 1 && (standsApart || overFractions)) {
    const labels = below.map((row) => row[0] ?? '');
    if (hasCorner || breaksPattern(cells[0], labels)) return 'yes';
    if (step <= 0) return standsApart && (isWhole || below.length > 4) ? 'maybe' : 'no';
  }
  if (step <= 0) return 'no';
  const isCounting = step === 1 && (numbers[0] === 0 || numbers[0] === 1);
  if (hasCorner && (isCounting || numbers.length > 2)) return 'yes';
  const fromZero = isCounting && numbers[0] === 0;
  if (overFractions && below.length >= (numbers.length > 2 ? 2 : 3) && (fromZero || numbers.length > 2)) return 'yes';
  if (rows.some((row) => stepOf(row) === step)) return 'no';
  if (rows.some((row) => numbers.length > 2 && stepOf(row) !== 0)) return fromZero ? 'maybe' : 'no';
  if (numbers.length >= (fromZero ? 3 : 5) && below.length >= 2) return 'yes';
  if (fromZero && below.length >= (overFractions ? 2 : 3) && standsApart) return 'yes';
  return fromZero || (numbers.length > 2 && isWhole) ? 'maybe' : 'no';
}

/** `line` is the row as the input has it. */
export const numberedHeaderNotice = (line: string, isHeader: boolean): string =>
  isHeader
    ? `the numbers ${line} are taken as the header. If they are a row, give --no-header.`
    : `the numbers ${line} are taken as a row. If they are the header, give --header.`;
