import type { ColumnStyle, Reading } from '../reader.js';
import { parseCoordinate } from './coordinate.js';
import { isMissing } from './missing.js';
import { type DecimalMark, parseNumber } from './number.js';
import type { PointOrder } from './pair.js';
import { isEmptyPoint, parsePoint } from './point.js';
import { type DateOrder, parseTime } from './time.js';

export type ValueReading = Exclude<Reading, 'text' | 'own'>;

/** What must be known about a column before its cells can be read one by one. */
export interface CellStyle extends ColumnStyle {
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  pointOrder?: PointOrder;
}

/** The parser for one reading. It gives NaN where there is no value. */
export function cellParser(reading: ValueReading, style: CellStyle): (text: string) => number {
  if (reading === 'number') return (text) => parseNumber(text, style.decimal);
  if (reading === 'time') return (text) => parseTime(text, style.dateOrder, style.timeUnit);
  if (reading === 'latitude' || reading === 'longitude') return (text) => parseCoordinate(text, reading, style.letterO);
  const half = reading === 'point-latitude' ? 0 : 1;
  return (text) => parsePoint(text, style.pointOrder, style.letterO, style.asStored)?.[half] ?? Number.NaN;
}

/** For a cell that gave no value: true when it held something, false when it says "missing". */
export function isUnreadable(text: string): boolean {
  return !isMissing(text) && !isEmptyPoint(text);
}
