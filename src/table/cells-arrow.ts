// The cells of any Arrow type, read from its buffers. The Arrow library is slow to load, and rounds times and decimals.
import type { Data, Decimal, Float, Timestamp } from 'apache-arrow';
import type { NumberColumn, TimeColumn } from './column.js';

/** The type numbers of Arrow's Schema.fbs, and the library's own for a dictionary. */
export const TYPE = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  interval: 11,
  list: 12,
  struct: 13,
  fixedSizeBinary: 15,
  fixedSizeList: 16,
  map: 17,
  duration: 18,
  largeBinary: 19,
  largeUtf8: 20,
  largeList: 21,
  binaryView: 23,
  utf8View: 24,
};

export const VIEW_BYTES = 16;
export const INLINE_VIEW_BYTES = 12;
const DAY = 86_400_000;
const MAX_TIME = 8.64e15;

type Cell = string | number | boolean | null | Cell[] | { [name: string]: Cell };

export function timeText(milliseconds: number): string {
  if (!(Math.abs(milliseconds) <= MAX_TIME)) return String(milliseconds);
  return new Date(Math.floor(milliseconds)).toISOString().replace('.000Z', 'Z');
}

export function isValid(data: Data, row: number): boolean {
  return data.typeId !== TYPE.null && data.getValid(row);
}

export function boolAt(data: Data, row: number): boolean {
  const bit = data.offset + row;
  return (data.values[bit >> 3] & (1 << (bit & 7))) !== 0;
}

/** The bytes of a string or binary cell, in any of its layouts. */
export function bytesAt(data: Data, row: number): Buffer {
  const slice = (bytes: Uint8Array, start: number, length: number): Buffer =>
    Buffer.from(bytes.buffer, bytes.byteOffset + start, length);
  if (data.typeId === TYPE.fixedSizeBinary) return slice(data.values, row * data.stride, data.stride);
  if (data.typeId !== TYPE.utf8View && data.typeId !== TYPE.binaryView) {
    const start = Number(data.valueOffsets[row]);
    return slice(data.values, start, Number(data.valueOffsets[row + 1]) - start);
  }
  const view = slice(data.values, row * VIEW_BYTES, VIEW_BYTES);
  const length = view.readInt32LE(0);
  if (length <= INLINE_VIEW_BYTES) return view.subarray(4, 4 + length);
  return slice(data.variadicBuffers[view.readInt32LE(8)], view.readInt32LE(12), length);
}

/** The chunk of a dictionary that holds a row's value, and the place in it. */
export function dictionaryEntry(data: Data, row: number): [Data, number] {
  let index = Number(data.values[row]);
  for (const chunk of data.dictionary?.data ?? []) {
    if (index >= 0 && index < chunk.length) return [chunk, index];
    index -= chunk.length;
  }
  throw new RangeError('A dictionary index is outside its dictionary.');
}

/** The range of a list's items in its child. */
export function itemRange(data: Data, row: number): [start: number, end: number] {
  if (data.typeId === TYPE.fixedSizeList) return [row * data.stride, (row + 1) * data.stride];
  return [Number(data.valueOffsets[row]), Number(data.valueOffsets[row + 1])];
}

function halfFloat(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

function decimalText(data: Data, row: number): string {
  let whole = 0n;
  for (let word = data.stride - 1; word >= 0; word--)
    whole = (whole << 32n) | BigInt(data.values[row * data.stride + word]);
  whole = BigInt.asIntN(32 * data.stride, whole);
  const { scale } = data.type as Decimal;
  if (scale <= 0) return String(whole * 10n ** BigInt(-scale));
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, '0');
  return `${whole < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** A time of day or a timestamp as whole seconds, and the digits after the point. */
function splitSeconds(data: Data, row: number): [seconds: number, fraction: string] {
  const digits = 3 * (data.type as Timestamp).unit;
  const perSecond = 10n ** BigInt(digits);
  const ticks = BigInt(data.values[row]);
  const part = ((ticks % perSecond) + perSecond) % perSecond;
  return [
    Number((ticks - part) / perSecond),
    String(part)
      .padStart(digits, '0')
      .replace(/(000)+$|^0$/, ''),
  ];
}

/** An ISO 8601 duration, in which each part has its own sign. */
function intervalText({ values, stride }: Data, row: number): string {
  const [first, second, low, high] = values.subarray(row * stride, (row + 1) * stride);
  const [months, days] = stride === 2 ? [0, first] : [first, second ?? 0];
  const nanos = stride === 2 ? BigInt(second) * 1_000_000n : (BigInt(high ?? 0) << 32n) + BigInt(low >>> 0);
  const [sign, size] = nanos < 0n ? ['-', -nanos] : ['', nanos];
  const [minutes, rest] = [size / 60_000_000_000n, String(size % 60_000_000_000n).padStart(10, '0')];
  const seconds = `${rest.slice(0, -9)}.${rest.slice(-9)}`.replace(/\.?0*$/, '');
  const part = (count: unknown, unit: string, before = ''): string => (Number(count) ? `${before}${count}${unit}` : '');
  const clock = part(minutes / 60n, 'H', sign) + part(minutes % 60n, 'M', sign) + part(seconds, 'S', sign);
  const date = part(months, 'M') + part(days, 'D');
  return date && !clock ? `P${date}` : `P${date}T${clock || '0S'}`;
}

function numberAt(data: Data, row: number): number {
  if (data.typeId === TYPE.decimal) return Number(decimalText(data, row));
  if (data.typeId === TYPE.bool) return Number(boolAt(data, row));
  if (data.typeId === TYPE.timestamp) {
    const [seconds, fraction] = splitSeconds(data, row);
    return seconds * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
  }
  const value = Number(data.values[row]);
  if (data.typeId === TYPE.date) return (data.type as Timestamp).unit === 0 ? value * DAY : value;
  return data.typeId === TYPE.float && (data.type as Float).precision === 0 ? halfFloat(value) : value;
}

/** The fewest digits that give a 32-bit float back. */
export function shortestSingle(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

function cellAt(data: Data, row: number): Cell {
  if (!isValid(data, row)) return null;
  switch (data.typeId as number) {
    case TYPE.dictionary:
      return cellAt(...dictionaryEntry(data, row));
    case TYPE.bool:
      return boolAt(data, row);
    case TYPE.float:
      return data.values instanceof Float32Array ? shortestSingle(data.values[row]) : numberAt(data, row);
    case TYPE.decimal:
      return decimalText(data, row);
    case TYPE.date:
      return timeText(numberAt(data, row)).replace('T00:00:00Z', '');
    case TYPE.time:
    case TYPE.timestamp: {
      const [seconds, fraction] = splitSeconds(data, row);
      const text = timeText(seconds * 1000).replace('Z', fraction ? `.${fraction}Z` : 'Z');
      return data.typeId === TYPE.time ? text.slice(11, -1) : text;
    }
    case TYPE.interval:
      return intervalText(data, row);
    case TYPE.utf8:
    case TYPE.largeUtf8:
    case TYPE.utf8View:
      return bytesAt(data, row).toString();
    case TYPE.binary:
    case TYPE.largeBinary:
    case TYPE.binaryView:
    case TYPE.fixedSizeBinary:
      return bytesAt(data, row).toString('hex');
    case TYPE.list:
    case TYPE.largeList:
    case TYPE.fixedSizeList:
    case TYPE.map: {
      const [start, end] = itemRange(data, row);
      return Array.from({ length: end - start }, (_, item) => cellAt(data.children[0], start + item));
    }
    case TYPE.struct:
      return Object.fromEntries(data.children.map((child, at) => [data.type.children[at].name, cellAt(child, row)]));
    default: {
      const value = Number(data.values[row]);
      return Number.isSafeInteger(value) ? value : String(data.values[row]);
    }
  }
}

export function arrowText(data: Data, row: number): string | null {
  const cell = cellAt(data, row);
  return cell === null ? null : typeof cell === 'object' ? JSON.stringify(cell) : String(cell);
}

/** Numbers, booleans, dates and timestamps as doubles; undefined for any other type. */
export function arrowNumbers(data: Data): NumberColumn | TimeColumn | undefined {
  const isTime = data.typeId === TYPE.date || data.typeId === TYPE.timestamp;
  if (!isTime && ![TYPE.int, TYPE.float, TYPE.decimal, TYPE.bool, TYPE.duration].includes(data.typeId))
    return undefined;
  if (data.values instanceof Float64Array && data.nullCount === 0) {
    return { type: 'number', values: data.values.subarray(0, data.length) };
  }
  const values = new Float64Array(data.length);
  const isNative =
    data.typeId === TYPE.int
      ? data.values.BYTES_PER_ELEMENT < 8
      : data.typeId === TYPE.float && data.values.BYTES_PER_ELEMENT > 2;
  if (isNative) values.set(data.values.subarray(0, data.length));
  else for (let row = 0; row < values.length; row++) values[row] = numberAt(data, row);
  if (data.nullCount > 0)
    for (let row = 0; row < values.length; row++) if (!data.getValid(row)) values[row] = Number.NaN;
  return { type: isTime ? 'time' : 'number', values };
}
