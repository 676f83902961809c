// Parquet's logical types as Arrow's, and a column's physical values as that type.
import type { SchemaElement } from 'hyparquet';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { textColumn } from '../../table/cells.js';
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { bytesOf, digitsOf, isValid, type PlainArray, packBits, viewAs } from '../../table/open/plain.js';
import { byteWidth, FLOAT64, Kind, plainShape, type Shape } from '../../table/open/shape.js';
import type { TypedElement } from './arrow-types.js';
import type { PhysicalArray } from './cursor.js';
import { physicalWidth } from './pages.js';

const UNITS: Record<string, number> = { MILLIS: 1, MICROS: 2, NANOS: 3 };
const JULIAN_DAY_OF_1970 = 2_440_588;
const MICROS_PER_DAY = 86_400_000_000n;

/** The logical type's members, from whichever of the old and new annotations the file has. */
function annotation({ logical_type, converted_type, precision, scale }: SchemaElement) {
  const converted: string = converted_type ?? '';
  const [, old = converted, detail] = /^(U?INT|TIME|TIMESTAMP)_(\w+)$/.exec(converted) ?? [];
  const type = { INT: 'INTEGER', UINT: 'INTEGER', UTF8: 'STRING' }[old] ?? old;
  const implied = { type, unit: detail, bitWidth: Number(detail), isSigned: old !== 'UINT', isAdjustedToUTC: true };
  return { ...implied, precision, scale, ...logical_type } as typeof implied & { precision?: number; scale?: number };
}

export function shapeOf(element: TypedElement): Shape {
  if (element.arrow) return plainShape(element.arrow) as Shape;
  const { type, unit, bitWidth, isSigned, isAdjustedToUTC, precision = 38, scale = 0 } = annotation(element);
  const width = physicalWidth(element);
  check(width > 0 || element.type === 'BYTE_ARRAY', 'a column has no valid type');
  if (type === 'DECIMAL') {
    check(precision <= 76 && scale >= 0 && scale <= 76, 'a decimal has an impossible size');
    return { typeId: Kind.Decimal, precision, scale, bitWidth: precision > 38 ? 256 : 128 };
  }
  switch (element.type) {
    case 'BOOLEAN':
      return { typeId: Kind.Bool };
    case 'FLOAT':
      return { typeId: Kind.Float, precision: 1 };
    case 'DOUBLE':
      return FLOAT64;
    case 'INT96':
      return { typeId: Kind.Timestamp, unit: UNITS.MICROS };
    case 'BYTE_ARRAY':
      return { typeId: ['STRING', 'ENUM', 'JSON'].includes(type) ? Kind.Utf8 : Kind.Binary };
    case 'FIXED_LEN_BYTE_ARRAY':
      if (type === 'INTERVAL' && width === 12) return { typeId: Kind.Interval, unit: 2 };
      if (type === 'UUID' && width === 16) return { typeId: Kind.Utf8 };
      return type === 'FLOAT16' && width === 2
        ? { typeId: Kind.Float, precision: 0 }
        : { typeId: Kind.FixedSizeBinary, byteWidth: width };
    default:
      if (type === 'DATE' && width === 4) return { typeId: Kind.Date, unit: 0 };
      if (type === 'TIME' && (unit === 'MILLIS') === (width === 4))
        return { typeId: Kind.Time, unit: UNITS[unit], bitWidth: 8 * width };
      if (type === 'TIMESTAMP' && width === 8)
        return { typeId: Kind.Timestamp, unit: UNITS[unit], timezone: isAdjustedToUTC ? 'UTC' : null };
      return { typeId: Kind.Int, isSigned, bitWidth: width === 4 && [8, 16].includes(bitWidth) ? bitWidth : 8 * width };
  }
}

/** Integers are little-endian, and byte arrays big-endian. */
function decimals({ length, bytes, offsets }: PhysicalArray, element: SchemaElement, width: number): Uint8Array {
  const stored = physicalWidth(element);
  const little = element.type === 'INT32' || element.type === 'INT64';
  const values = new Uint8Array(length * width);
  for (let row = 0; row < length; row++) {
    const start = offsets ? offsets[row] : row * stored;
    const size = offsets ? offsets[row + 1] - start : stored;
    const sign = size > 0 && bytes[little ? start + size - 1 : start] >= 0x80 ? 0xff : 0;
    for (let at = 0; at < width; at++) {
      values[row * width + at] = at < size ? bytes[little ? start + at : start + size - 1 - at] : sign;
    }
  }
  return values;
}

/** Spark's and Impala's timestamps: nanoseconds into a day, then the Julian day. */
function legacyTimes({ length, bytes }: PhysicalArray): Uint8Array {
  const view = dataView(bytes);
  const micros = new BigInt64Array(length);
  for (let row = 0; row < length; row++) {
    const days = BigInt(view.getInt32(12 * row + 8, true) - JULIAN_DAY_OF_1970);
    micros[row] = days * MICROS_PER_DAY + view.getBigInt64(12 * row, true) / 1000n;
  }
  return bytesOf(micros);
}

/** Months, days and milliseconds as months, days and nanoseconds. */
function intervals({ length, bytes }: PhysicalArray): Uint8Array {
  const view = dataView(bytes);
  const values = new BigInt64Array(2 * length);
  for (let row = 0; row < length; row++) {
    values[2 * row] = view.getBigInt64(12 * row, true);
    values[2 * row + 1] = BigInt(view.getUint32(12 * row + 8, true)) * 1_000_000n;
  }
  return bytesOf(values);
}

export function logicalArray(physical: PhysicalArray, element: TypedElement): PlainArray {
  const shape = shapeOf(element);
  const { length, bytes, offsets } = physical;
  const array = { ...physical, shape, children: [] };
  const width = byteWidth(shape);
  if (element.arrow) return shape.typeId === Kind.Utf8 ? digitsOf(array) : array;
  if (shape.typeId === Kind.Interval) return { ...array, bytes: intervals(physical) };
  if (shape.typeId === Kind.Decimal) return { ...array, offsets: undefined, bytes: decimals(physical, element, width) };
  if (shape.typeId === Kind.Bool) return { ...array, bytes: packBits(length, (row) => bytes[row]) };
  if (element.type === 'INT96') return { ...array, bytes: legacyTimes(physical) };
  if (shape.typeId === Kind.Int && width < 4) {
    return { ...array, bytes: bytesOf(new (width === 1 ? Int8Array : Int16Array)(viewAs(Int32Array, bytes))) };
  }
  if (shape.typeId !== Kind.Utf8 || offsets) return array;
  const uuid = (row: number): string => DEFAULT_PARSERS.uuidFromBytes(bytes.subarray(16 * row, 16 * row + 16));
  return { ...array, ...textColumn(Array.from({ length }, (_, row) => (isValid(array, row) ? uuid(row) : null))) };
}
