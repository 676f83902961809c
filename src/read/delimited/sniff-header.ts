// Finds where the rows start, and which line above them names the columns.
import { quote } from '../../text/wording.js';
import { isFilled, isPositionName } from '../header/names.js';
import { namesNothing, numberedHeader, numberedHeaderNotice } from '../header/numbered.js';
import { joinHeaderLines, withTellingUnits } from '../header/two-lines.js';
import type { ReaderOptions } from '../reader.js';
import { kindOf, type SampleRecord, type SampleTable, usualWidth } from './sample.js';

export interface Header {
  record?: SampleRecord;
  /** One for each column; empty where the header gives none. */
  names: string[];
  /** The index of the first record that is a row. */
  firstRow: number;
  /** Which columns hold values. */
  valued: boolean[];
  notice?: string;
}

const SAMPLED_ROWS = 12;
const MAX_DETAIL_LINES = 60;
/** A unit, a type, a tag or a ruled line, as some files put under their header. */
const UNIT =
  /^(?:[([].*[)\]]|[-=+: ]+|#\w.*|°.*|radians?|(?:dec(?:imal)?[ _.]*)?deg.*|dd|grad|rad|%|[kcmµ]?[mgsl]|ft|in|mi|km\/h|m\/s|k?w|h?pa|kt|h|min|sec|utc|units?|yyyy.*|pcs|eur|usd|\$|€|text|string|float\d*|double|int(?:eger|\d*)|number|date(?:time)?)$/i;

/** Without the blank cells at its end. */
export const filledLength = (cells: string[]): number => cells.findLastIndex(isFilled) + 1;

const namesPosition = (cells: string[]): boolean => cells.some(isPositionName);

/**
 * How many records are export details, such as `Elevation,408`, that could pass for rows. They end at a line of names
 * that names a position or follows a blank line, and they look unlike the rows below it.
 */
function countDetails(table: SampleTable, width: number): number {
  const records = table.records.slice(0, MAX_DETAIL_LINES);
  const shapes = records.map((record) =>
    record.count === width ? table.cells(record).slice(0, 32).map(kindOf).join() : '',
  );
  const isNames = (index: number): boolean => /^(missing,)?text(,text)+(,missing)*$/.test(shapes[index]);
  const hasValue = (shape: string): boolean => shape.includes('value');
  const firstValues = shapes.findIndex(hasValue);
  for (const [index, record] of firstValues < 0 ? [] : records.entries()) {
    if (!isNames(index)) continue;
    const position = table.cells(record).filter((cell) => namesPosition([cell])).length > 1;
    const row = shapes.slice(index + 1, index + 4).find(hasValue);
    const alike = shapes.slice(0, index).filter((shape) => shape === row).length;
    if (index > firstValues && row && (position ? 2 * alike < index : record.afterBlank && alike === 0)) return index;
    if (position) break;
  }
  return 0;
}

function valueColumns(rows: string[][], width: number): boolean[] {
  return Array.from({ length: width }, (_, column) => {
    const kinds = rows.map((cells) => kindOf(cells[column] ?? ''));
    const values = kinds.filter((kind) => kind === 'value').length;
    return values > 0 && values >= kinds.filter((kind) => kind === 'text').length;
  });
}

/** The names in a record, without the `#` that makes a header a comment. */
function namesIn(table: SampleTable, record: SampleRecord): string[] {
  const names = table.cells(record).map((cell) => cell.replace(/\s+/g, ' ').trim());
  if (table.syntax.delimiter === ' ' && /^#+$/.test(names[0])) return names.slice(1);
  if (/^#+ ?(?!of )[^ #]/.test(names[0])) names[0] = names[0].replace(/^#+ ?/, '');
  return names;
}

export function sniffHeader(table: SampleTable, options: ReaderOptions): Header {
  const { header: wanted, columns: asked } = options;
  const width = usualWidth(table);
  const details = wanted === false ? 0 : countDetails(table, width);
  const records = table.records.slice(details);
  const spaced = table.syntax.delimiter === ' ';
  const fitting = records.filter((record) => record.count === width && !/^#\s/.test(table.line(record)));
  const below = fitting
    .slice(fitting.length > 1 ? 1 : 0)
    .slice(-SAMPLED_ROWS)
    .map((record) => table.cells(record));
  const valued = valueColumns(below, width);
  const underValues = (cells: string[], kind: string): string[] =>
    cells.filter((cell, column) => valued[column] && kindOf(cell) === kind);
  const fewestValues = Math.min(
    ...below.map((cells) => underValues(cells, 'value').length).filter((count) => count > 0),
  );

  const valueFields = valued.flatMap((isValue, column) => (isValue ? [column] : []));
  const topNumbers = fitting.find((record) => underValues(table.cells(record), 'value').length > 0);
  const isUnderNames = fitting
    .slice(0, fitting.indexOf(topNumbers as SampleRecord))
    .some((record) => underValues(table.cells(record), 'text').length > 1);
  const rest = fitting
    .slice(fitting.indexOf(topNumbers as SampleRecord) + 1)
    .slice(0, 4 * SAMPLED_ROWS)
    .map((record) => table.cells(record));
  const numbered =
    topNumbers && !isUnderNames ? numberedHeader(table.cells(topNumbers), valueFields, rest, asked) : 'no';
  const isNumbering = (record: SampleRecord): boolean => record === topNumbers && numbered === 'yes';
  const noticeOf = (isHeader: boolean): string | undefined =>
    topNumbers && wanted === undefined ? numberedHeaderNotice(quote(table.line(topNumbers)), isHeader) : undefined;

  function isData(record: SampleRecord): boolean {
    const cells = table.cells(record);
    const values = underValues(cells, 'value');
    const texts = underValues(cells, 'text');
    if (!fitting.includes(record) || values.length === 0 || 2 * values.length < fewestValues) return false;
    if (texts.length === 0) return !isNumbering(record);
    return !namesPosition(texts) && values.some((cell) => /\d[.,]\d+\s*$/.test(cell)) && !texts[0].endsWith(':');
  }

  /** How well a record would serve as the header; 0 when it cannot. */
  function merit(record: SampleRecord, isAboveValues: boolean): number {
    const names = namesIn(table, record);
    const filled = names.filter(isFilled);
    const position = namesPosition(
      names.length === width && valued.includes(true) ? underValues(names, 'text') : names,
    );
    if (filled.length === 0 || (width > 1 && filledLength(names) === 1 && names.length > 1)) return 0;
    if (valued.includes(true) && underValues(names, 'text').length === 0 && !isNumbering(record)) return 0;
    const isProse = filled.some((name) => name.endsWith(':') || name.split(' ').length > (record.hashed ? 1 : 3));
    if (record.hashed && !position && (isProse || filled.some((name) => kindOf(name) === 'value'))) return 0;
    if (names.length !== width && filledLength(names) !== width) {
      // Taken so that the rows are refused for not fitting it, rather than read under no names.
      const near =
        isAboveValues &&
        !isProse &&
        !record.hashed &&
        (spaced ? names.length === width - 1 : names.length >= width - 1);
      const misfit = filled.length > 1 && (near || (position && !isProse && !spaced && !record.hashed));
      return misfit && !filled.some((name) => kindOf(name) === 'value') ? 0.1 : 0;
    }
    if (!position && 2 * filled.length < Math.min(width, filledLength(below[0] ?? []))) return 0;
    // An index column has no name.
    const distinct = new Set(names.filter((name, column) => column === 0 || isFilled(name))).size;
    const plainness = (record.hashed ? 0 : 0.5) + (isProse ? 0 : 0.25);
    const isRowLike = isUnits(names) || (underValues(names, 'value').length > 0 && !position);
    return (position ? 4 : 0) + (2 * distinct) / width + plainness - (isRowLike ? 0.45 : 0);
  }

  function isUnits(cells: string[]): boolean {
    const filled = cells.map((cell) => cell.trim()).filter(isFilled);
    if (filled.length === 0 || filled.some((cell) => kindOf(cell) === 'value' && !/^\(.*\)$/.test(cell))) return false;
    // #N/A is no tag, and a row of nothing but dashes is a row with nothing known.
    if (filled.length === cells.length && filled.every((cell) => /^--?$/.test(cell))) return false;
    return 2 * filled.filter((cell) => UNIT.test(cell) && !/^#[A-Z]/.test(cell)).length >= filled.length;
  }

  const firstData = records.findIndex(isData);
  const end =
    firstData < 0 ? records.indexOf(fitting.find((record) => merit(record, true) > 0) ?? records[0]) + 1 : firstData;
  let best = -1;
  let bestMerit = 0;
  for (let index = 0; index < end && wanted !== false; index++) {
    const record = records[index];
    const points = merit(record, index === end - 1 || underValues(table.cells(records[index + 1]), 'value').length > 0);
    // Of two equals, the second is a bad first row, unless something sets it apart.
    const setApart = record.afterBlank || record.hashed || records[index - 1]?.count !== width;
    if (points > bestMerit || (points > 0 && points === bestMerit && setApart)) [best, bestMerit] = [index, points];
  }
  if (best < 0 && wanted) best = records.indexOf(fitting[0]);

  if (best < 0) {
    const isTitle = (record: SampleRecord): boolean => {
      const cells = table.cells(record);
      if (record.count < 0 || cells.every((cell) => kindOf(cell) !== 'text')) return false;
      if (!record.hashed && underValues(cells, 'value').length >= Math.max(2, fewestValues)) return false;
      return record.hashed || record.count !== width || (width > 1 && filledLength(cells) === 1);
    };
    const firstRow = records.findIndex((record, index) => index === firstData || !isTitle(record));
    return {
      names: new Array(width).fill(''),
      firstRow: details + (firstRow < 0 ? records.length : firstRow),
      valued,
      notice: numbered === 'maybe' ? noticeOf(false) : undefined,
    };
  }

  function joinedFrom(upper: number): string[] | undefined {
    const [above, under] = [records[upper], records[upper + 1]];
    if (!above || upper + 1 >= firstData || above.hashed || under.afterBlank || above.count > width || spaced)
      return undefined;
    const cells = table.cells(under);
    // Under the header, words in a row that has its label are more likely a bad first row.
    const isBadRow =
      upper === best && isFilled(cells[0]) && !valued[0] && !isUnits(cells) && new Set(cells).size === width;
    return isBadRow ? undefined : joinHeaderLines(namesIn(table, above), cells, valued);
  }

  const withNext = joinedFrom(best);
  let names = withNext ?? joinedFrom(best - 1) ?? namesIn(table, records[best]);
  let firstRow = best + (withNext ? 2 : 1);
  for (; firstRow < firstData && isUnits(table.cells(records[firstRow])); firstRow++) {
    names = withTellingUnits(names, table.cells(records[firstRow]));
  }
  if (namesNothing(names, options)) names.fill('');
  // R writes row names under a header that is one short.
  const hasRowNames =
    names.length === width - 1 &&
    below.every((cells) => isFilled(cells[width - 1])) &&
    fitting
      .slice(0, SAMPLED_ROWS)
      .every((record, at) => table.cells(record)[0] === String(at + 1) || /^"\d+"/.test(table.line(record)));
  return {
    record: records[best],
    names: hasRowNames ? ['', ...names] : names,
    firstRow: details + firstRow,
    valued,
    notice: isNumbering(records[best]) ? noticeOf(true) : undefined,
  };
}
