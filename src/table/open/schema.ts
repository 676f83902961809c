// The Schema table of Arrow's Schema.fbs.
import { check, Unsupported } from './damage.js';
import type { FlatTable } from './flatbuffer.js';
import { Kind, type Shape, type ShapeField } from './shape.js';

export interface StoredSchema {
  fields: ShapeField[];
  metadata: Map<string, string>;
  /** The type of each dictionary's values, by its number. */
  dictionaries: Map<number, Shape>;
}

const MAX_TYPE_DEPTH = 64;

const CHILD_COUNTS = new Map<number, number>([
  [Kind.List, 1],
  [Kind.LargeList, 1],
  [Kind.FixedSizeList, 1],
  [Kind.ListView, 1],
  [Kind.LargeListView, 1],
  [Kind.Map, 1],
  [Kind.RunEndEncoded, 2],
]);

function oneOf(value: number, ...allowed: number[]): number {
  check(allowed.includes(value), 'a column type is not valid');
  return value;
}

function integerShape(type: FlatTable, ...wider: number[]): Shape {
  return { typeId: Kind.Int, bitWidth: oneOf(type.int(0), 8, 16, 32, 64, ...wider), isSigned: type.byte(1) !== 0 };
}

function readShape(typeId: number, type: FlatTable | undefined, children: ShapeField[]): Shape {
  check(typeId >= Kind.Null && typeId <= Kind.LargeListView && type, 'a column type is unknown');
  const expected = typeId === Kind.Struct || typeId === Kind.Union ? children.length : (CHILD_COUNTS.get(typeId) ?? 0);
  check(children.length === expected, 'a column type has the wrong number of parts');
  switch (typeId) {
    case Kind.Int:
      return integerShape(type, 128);
    case Kind.Float:
      return { typeId, precision: oneOf(type.short(0), 0, 1, 2) };
    case Kind.Decimal:
      check(Math.abs(type.int(1)) <= 400, 'a decimal has an impossible scale');
      return {
        typeId,
        precision: type.int(0),
        scale: type.int(1),
        bitWidth: oneOf(type.int(2, 128), 32, 64, 128, 256),
      };
    case Kind.Date:
      return { typeId, unit: oneOf(type.short(0, 1), 0, 1) };
    case Kind.Time:
      return { typeId, unit: oneOf(type.short(0, 1), 0, 1, 2, 3), bitWidth: oneOf(type.int(1, 32), 32, 64) };
    case Kind.Timestamp:
      return { typeId, unit: oneOf(type.short(0), 0, 1, 2, 3), timezone: type.text(1) || null };
    case Kind.Duration:
      return { typeId, unit: oneOf(type.short(0, 1), 0, 1, 2, 3) };
    case Kind.Interval:
      return { typeId, unit: oneOf(type.short(0), 0, 1, 2) };
    case Kind.FixedSizeBinary:
      check(type.int(0) >= 0, 'a width is negative');
      return { typeId, byteWidth: type.int(0) };
    case Kind.FixedSizeList:
      check(type.int(0) >= 0, 'a width is negative');
      return { typeId, listSize: type.int(0), children };
    case Kind.Union:
      return { typeId, mode: oneOf(type.short(0), 0, 1), children };
    default:
      return { typeId, children };
  }
}

function readMetadata(entries: FlatTable[]): Map<string, string> {
  return new Map(entries.map((entry) => [entry.text(0), entry.text(1)]));
}

export function readSchema(schema: FlatTable): StoredSchema {
  if (schema.short(0) === 1) {
    throw new Unsupported(
      'is big-endian',
      'Read it with pyarrow on this machine and write it again, or give it as Parquet.',
    );
  }
  check(schema.short(0) === 0, 'it has no known byte order');
  const dictionaries = new Map<number, Shape>();
  // Offsets that point at one table again and again could describe far more fields than the bytes can hold.
  let fieldsLeft = schema.view.byteLength / 8;

  function readField(field: FlatTable, depth: number): ShapeField {
    check(depth <= MAX_TYPE_DEPTH && --fieldsLeft >= 0, `its column types nest more than ${MAX_TYPE_DEPTH} deep`);
    const children = field.tables(5).map((child) => readField(child, depth + 1));
    let type = readShape(field.byte(2), field.table(3), children);
    const encoding = field.table(4);
    if (encoding) {
      const indexType = encoding.table(1);
      const indices = indexType ? integerShape(indexType) : { typeId: Kind.Int, bitWidth: 32, isSigned: true };
      const id = encoding.long(0);
      if (!dictionaries.has(id)) dictionaries.set(id, type);
      type = { typeId: Kind.Dictionary, id, dictionary: dictionaries.get(id), indices };
    }
    return { name: field.text(0), type, nullable: field.byte(1) !== 0, metadata: readMetadata(field.tables(6)) };
  }

  const fields = schema.tables(1).map((field) => readField(field, 1));
  return { fields, metadata: readMetadata(schema.tables(2)), dictionaries };
}
