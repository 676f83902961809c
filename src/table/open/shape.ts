// Arrow types as plain data. The members are named as in apache-arrow, so the types of any copy of it fit too.

/** The numbers of the Arrow format's `Type` union; `Dictionary` is apache-arrow's own. */
export const Kind = {
  Dictionary: -1,
  Null: 1,
  Int: 2,
  Float: 3,
  Binary: 4,
  Utf8: 5,
  Bool: 6,
  Decimal: 7,
  Date: 8,
  Time: 9,
  Timestamp: 10,
  Interval: 11,
  List: 12,
  Struct: 13,
  Union: 14,
  FixedSizeBinary: 15,
  FixedSizeList: 16,
  Map: 17,
  Duration: 18,
  LargeBinary: 19,
  LargeUtf8: 20,
  LargeList: 21,
  RunEndEncoded: 22,
  BinaryView: 23,
  Utf8View: 24,
  ListView: 25,
  LargeListView: 26,
} as const;

export interface Shape {
  typeId: number;
  bitWidth?: number;
  isSigned?: boolean;
  /** Of a float: 0 half, 1 single, 2 double. Of a decimal: its digits. */
  precision?: number;
  scale?: number;
  /** Of a date: 0 days, 1 ms. Of an interval: 0 months, 1 days and ms, 2 months, days and ns. Else 0 s to 3 ns. */
  unit?: number;
  timezone?: string | null;
  byteWidth?: number;
  listSize?: number;
  /** Of a union: 0 sparse, 1 dense. */
  mode?: number;
  children?: readonly ShapeField[] | null;
  /** Of a dictionary: its number, and the types of its values and of its indices. */
  id?: number;
  dictionary?: Shape;
  indices?: Shape;
}

export interface ShapeField {
  name: string;
  type: Shape;
  nullable?: boolean;
  metadata?: Map<string, string>;
}

/** The key under which a Parquet file's metadata may hold its Arrow schema. */
export const ARROW_SCHEMA_KEY = 'ARROW:schema';
/** In the metadata of a field of intervals: they came from Parquet, and so fit its type. */
export const PARQUET_INTERVAL = 'geocluster:parquet_interval';

export const FLOAT64: Shape = { typeId: Kind.Float, precision: 2 };

export function isFloat64(shape: Shape): boolean {
  return shape.typeId === Kind.Float && shape.precision === 2;
}

/** The bytes of one value, or 0 for a type whose values have no fixed number of bytes. */
export function byteWidth(shape: Shape): number {
  switch (shape.typeId) {
    case Kind.Int:
    case Kind.Time:
    case Kind.Decimal:
      return (shape.bitWidth ?? 0) / 8;
    case Kind.Float:
      return 2 << (shape.precision ?? 0);
    case Kind.Date:
    case Kind.Interval:
      return 4 << (shape.unit ?? 0);
    case Kind.Timestamp:
    case Kind.Duration:
      return 8;
    case Kind.FixedSizeBinary:
      return shape.byteWidth ?? 0;
    default:
      return 0;
  }
}

/**
 * The same values in Arrow's plainest layout: no dictionaries, runs, views or 64-bit offsets.
 * Undefined for the layouts that are not read: unions, list views, and dictionaries or runs of nested values.
 */
export function plainShape(shape: Shape): Shape | undefined {
  switch (shape.typeId) {
    case Kind.Int:
      // Only Polars has 128-bit integers. A signed one has a decimal's bits, and an unsigned one becomes its digits.
      if (shape.bitWidth !== 128) return shape;
      return shape.isSigned ? { typeId: Kind.Decimal, precision: 38, scale: 0, bitWidth: 128 } : { typeId: Kind.Utf8 };
    case Kind.LargeUtf8:
    case Kind.Utf8View:
      return { typeId: Kind.Utf8 };
    case Kind.LargeBinary:
    case Kind.BinaryView:
      return { typeId: Kind.Binary };
    case Kind.Dictionary:
    case Kind.RunEndEncoded: {
      const values = shape.typeId === Kind.Dictionary ? shape.dictionary : shape.children?.[1].type;
      return values && !values.children?.length ? plainShape(values) : undefined;
    }
    case Kind.List:
    case Kind.LargeList:
    case Kind.FixedSizeList:
    case Kind.Map:
    case Kind.Struct: {
      const children: ShapeField[] = [];
      for (const { name, type, nullable, metadata } of shape.children ?? []) {
        const plain = plainShape(type);
        if (!plain) return undefined;
        children.push({ name, type: plain, nullable, metadata });
      }
      return { typeId: shape.typeId === Kind.LargeList ? Kind.List : shape.typeId, listSize: shape.listSize, children };
    }
    case Kind.Union:
    case Kind.ListView:
    case Kind.LargeListView:
      return undefined;
    default:
      return shape;
  }
}
