// How each type of column is declared in Parquet. The numbers are those of parquet.thrift.
import { FLOAT64, Kind, PARQUET_INTERVAL, type Shape } from '../../table/open/shape.js';
import type { WrittenField } from '../../write/arrow-file.js';
import type { CellType } from '../../write/job.js';
import { cellType } from './cell-types.js';
import { asText, type Cells } from './format.js';
import type { Struct } from './thrift.js';

const PHYSICAL = { boolean: 0, int32: 1, int64: 2, float: 4, double: 5, bytes: 6, fixedBytes: 7 };
const CONVERTED = { utf8: 0, decimal: 5, date: 6, uint8: 11, int8: 15, interval: 21 };
const LOGICAL = { string: 1, decimal: 5, date: 6, timestamp: 8 };

export interface ParquetColumn extends Cells {
  physical: number;
  width?: number;
  converted?: number;
  decimal?: { precision: number; scale: number };
  logical?: Struct;
  /** What it is to an Arrow reader. */
  shape: Shape;
}

const TEXT = {
  physical: PHYSICAL.bytes,
  converted: CONVERTED.utf8,
  logical: { [LOGICAL.string]: {} },
  shape: { typeId: Kind.Utf8 },
};
const BINARY = { type: 'binary', physical: PHYSICAL.bytes, shape: { typeId: Kind.Binary } } as const;
const DOUBLES = { type: 'double', physical: PHYSICAL.double, shape: FLOAT64 } as const;
const INTERVALS = {
  type: { fixedBinary: { width: 12 } },
  recast: 'parquet-interval',
  physical: PHYSICAL.fixedBytes,
  width: 12,
  converted: CONVERTED.interval,
  shape: { typeId: Kind.FixedSizeBinary, byteWidth: 12 },
} as const;

function timestamps(unit: number, isUtc: boolean): ParquetColumn {
  const logical = { [LOGICAL.timestamp]: { 1: isUtc, 2: { [unit]: {} } } };
  const shape = { typeId: Kind.Timestamp, unit, timezone: isUtc ? 'UTC' : null };
  return { type: { timestamp: { digits: 3 * unit } }, physical: PHYSICAL.int64, logical, shape };
}

function decimals({ precision = 0, scale = 0, bitWidth = 0 }: Shape): ParquetColumn {
  // pyarrow takes no more than 16 bytes for up to 38 digits.
  const width = Math.min(bitWidth / 8, precision <= 38 ? 16 : 32);
  return {
    type: { decimal: { width, scale } },
    physical: PHYSICAL.fixedBytes,
    width,
    converted: CONVERTED.decimal,
    decimal: { precision, scale },
    logical: { [LOGICAL.decimal]: { 1: scale, 2: precision } },
    shape: { typeId: Kind.Decimal, precision, scale, bitWidth: width > 16 ? 256 : 128 },
  };
}

function arrowColumn(field: WrittenField, shape: Shape): ParquetColumn | undefined {
  const type = cellType(field) as CellType;
  const { typeId, bitWidth = 0, isSigned, precision = 0, scale = 0, unit = 0, timezone } = shape;
  switch (typeId) {
    case Kind.Int: {
      const converted = (isSigned ? CONVERTED.int8 : CONVERTED.uint8) + Math.log2(bitWidth / 8);
      return { type, physical: bitWidth === 64 ? PHYSICAL.int64 : PHYSICAL.int32, converted, shape };
    }
    case Kind.Duration:
      return { type, physical: PHYSICAL.int64, shape };
    case Kind.Interval:
      // Arrow's own may be negative or finer than a millisecond, and Parquet's cannot.
      return field.metadata?.has(PARQUET_INTERVAL) && unit === 2 ? INTERVALS : undefined;
    case Kind.Float:
      if (precision === 1) return { type, physical: PHYSICAL.float, shape };
      return precision === 2 ? DOUBLES : { ...DOUBLES, recast: 'numbers' };
    case Kind.Bool:
      return { type, physical: PHYSICAL.boolean, shape };
    case Kind.Timestamp:
      if (unit > 0) return timestamps(unit, Boolean(timezone));
      return { ...timestamps(1, Boolean(timezone)), recast: 'numbers' };
    case Kind.Date:
      if (unit > 0) return { ...timestamps(1, false), recast: 'numbers' };
      return { type, physical: PHYSICAL.int32, converted: CONVERTED.date, logical: { [LOGICAL.date]: {} }, shape };
    case Kind.Decimal:
      return scale >= 0 && scale <= precision ? decimals(shape) : undefined;
    case Kind.Binary:
      return BINARY;
    default:
      return undefined;
  }
}

/** Lists and maps are written as JSON text, and the few types that Parquet lacks as text. */
export function parquetColumn(field: WrittenField): ParquetColumn {
  const type = cellType(field) as CellType;
  switch (field.type) {
    case 'arrow':
      return arrowColumn(field, field.arrowType as Shape) ?? { ...asText(field), ...TEXT };
    case 'time':
      return timestamps(1, true);
    case 'text':
      return { type, ...TEXT };
    case 'number':
      return DOUBLES;
    case 'binary':
      return BINARY;
    default: {
      const bitWidth = field.type === 'int64' ? 64 : 32;
      return { type, physical: PHYSICAL[`int${bitWidth}`], shape: { typeId: Kind.Int, bitWidth } };
    }
  }
}
