// Times that a typed table holds as numbers. Spelling each out for the parser of text takes fifty times as long.
import type { NumberColumn, TimeColumn } from '../../table/column.js';
import { type CellStyle, cellParser, isUnreadable } from './cell.js';
import { timeFromCount } from './time-units.js';

/** For YYYYMMDDhhmmss and YYYYMMDDhhmm, parses each day once and adds the clock. */
function packedTimes(parse: (text: string) => number): (value: number) => number {
  const midnights = new Map<number, number>();
  let [lastDay, midnight] = [0, Number.NaN];
  return (value) => {
    const full = value >= 1e11 && value < 1e12 ? 100 * value : value;
    if (!(full >= 1e13 && full < 1e14 && Number.isInteger(value))) return parse(String(value));
    const day = Math.floor(full / 1e6);
    const clock = (full - day * 1e6) | 0;
    const hour = (clock / 1e4) | 0;
    const minute = ((clock / 100) | 0) % 100;
    const second = clock % 100;
    if (hour > 23 || minute > 59 || second > 59) return parse(String(value));
    if (day !== lastDay) {
      midnight = midnights.get(day) ?? parse(`${day}000000`);
      midnights.set(day, midnight);
      lastDay = day;
    }
    return midnight + ((hour * 60 + minute) * 60 + second) * 1000;
  };
}

function timeParser(style: CellStyle): (value: number) => number {
  const { timeUnit: unit = 'packed' } = style;
  const parse = cellParser('time', style);
  if (unit === 'packed') return packedTimes(parse);
  return unit === 'yymmdd' ? (value) => parse(String(value)) : (value) => timeFromCount(value, unit);
}

export function numericTimes({ values: numbers }: NumberColumn, style: CellStyle): TimeColumn {
  const timeOf = timeParser(style);
  const values = new Float64Array(numbers.length);
  const unreadable = new Map<number, string>();
  for (let row = 0; row < values.length; row++) {
    const value = numbers[row];
    if (Number.isNaN(value)) values[row] = value;
    else values[row] = row > 0 && value === numbers[row - 1] ? values[row - 1] : timeOf(value);
    if (Number.isNaN(values[row]) && isUnreadable(String(value))) unreadable.set(row, String(value));
  }
  return { type: 'time', values, ...(unreadable.size > 0 && { unreadable }) };
}
