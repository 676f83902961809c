// Any column as any reading, for the formats whose cells already have a type.
import { DataError, UsageError } from '../../errors.js';
import { cellText, columnLength, textColumn } from '../../table/cells.js';
import { arrowNumbers } from '../../table/cells-arrow.js';
import type { Column, NumberColumn, TextColumn, TimeColumn } from '../../table/column.js';
import type { ReaderOptions, Reading } from '../reader.js';
import { type CellStyle, cellParser, isUnreadable, type ValueReading } from './cell.js';
import type { DecimalMark } from './number.js';
import { numericTimes } from './numeric-times.js';
import { isShape } from './point.js';
import { type DateOrder, dateOrderOf } from './time.js';

export function decimalOption(decimal: string | undefined): DecimalMark | undefined {
  if (decimal === undefined) return undefined;
  if (['.', 'point', 'dot', 'period'].includes(decimal.toLowerCase())) return '.';
  if ([',', 'comma'].includes(decimal.toLowerCase())) return ',';
  throw new UsageError(`--decimal must be . or , but is '${decimal}'.`);
}

/** The first order that a cell proves, or else the first cell that could be read both ways. */
export function findDateOrder(column: Column): { order?: DateOrder; ambiguous?: string } {
  let ambiguous: string | undefined;
  for (let row = 0, length = columnLength(column); row < length; row++) {
    // A number of over eight digits has its year first.
    if (column.type === 'number' && column.values[row] >= 1e8) continue;
    const text = cellText(column, row) ?? '';
    const order = dateOrderOf(text);
    if (order === 'either') ambiguous ??= text;
    else if (order) return { order };
  }
  return { ambiguous };
}

export function ambiguousDateError(date: string, place = ''): DataError {
  return new DataError(
    `${place}The date ${date.trim()} could have the day or the month first, and no other date settles it. ` +
      'Give --date-order dmy or --date-order mdy.',
  );
}

function asText(column: Column): TextColumn {
  if (column.type === 'text') return column;
  return textColumn(Array.from({ length: columnLength(column) }, (_, row) => cellText(column, row)));
}

function parseCells(column: Column, reading: ValueReading, style: CellStyle): NumberColumn | TimeColumn {
  const parse = cellParser(reading, style);
  const values = new Float64Array(columnLength(column));
  const unreadable = new Map<number, string>();
  let previous = '';
  let value = Number.NaN;
  let centroids = 0;
  for (let row = 0; row < values.length; row++) {
    const text = cellText(column, row) ?? '';
    if (text !== previous) value = parse(text);
    previous = text;
    values[row] = value;
    if (Number.isNaN(value) && isUnreadable(text)) unreadable.set(row, text);
    if (reading === 'point-latitude' && !Number.isNaN(value) && isShape(text)) centroids++;
  }
  return {
    type: reading === 'time' ? 'time' : 'number',
    values,
    ...(unreadable.size > 0 && { unreadable }),
    ...(centroids > 0 && { centroids }),
  };
}

export function readAs(column: Column, reading: 'text', options?: ReaderOptions): TextColumn;
export function readAs(column: Column, reading: ValueReading, options?: ReaderOptions): NumberColumn | TimeColumn;
export function readAs(column: Column, reading: Reading, options?: ReaderOptions): Column;
export function readAs(column: Column, reading: Reading, options: ReaderOptions = {}): Column {
  if (reading === 'own') return column;
  if (reading === 'text') return asText(column);
  const typed = column.type === 'arrow' ? (arrowNumbers(column.data) ?? column) : column;
  if (typed.type === 'time' && reading === 'time') return typed;
  if (typed.type === 'number' && ['number', 'latitude', 'longitude'].includes(reading)) return typed;

  const style: CellStyle = { ...options, decimal: decimalOption(options.decimal) };
  if (reading === 'time' && !style.dateOrder && (style.timeUnit ?? 'packed') === 'packed') {
    const { order, ambiguous } = findDateOrder(typed);
    if (ambiguous) throw ambiguousDateError(ambiguous);
    style.dateOrder = order;
  }
  const isNumeric = reading === 'time' && typed.type === 'number' && !typed.unreadable?.size;
  return isNumeric ? numericTimes(typed, style) : parseCells(typed, reading, style);
}
