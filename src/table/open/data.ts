// Plain arrays as apache-arrow's objects, for the types that have no column of their own. Slow to load: import lazily.
import { Data } from 'apache-arrow/data';
import { Field } from 'apache-arrow/schema';
import * as types from 'apache-arrow/type';
import { PLAIN_FORMS, type PlainArray, viewAs } from './plain.js';
import { Kind, type Shape } from './shape.js';

/** The shape must be plain. */
export function arrowType(shape: Shape): types.DataType {
  const { unit = 0, precision = 0, bitWidth = 0 } = shape;
  const children = (shape.children ?? []).map(
    ({ name, type, nullable, metadata }) => new Field(name, arrowType(type), nullable, metadata),
  );
  const makers: Record<number, () => types.DataType> = {
    [Kind.Null]: () => new types.Null(),
    [Kind.Int]: () => new types.Int(shape.isSigned !== false, bitWidth as types.IntBitWidth),
    [Kind.Float]: () => new types.Float(precision),
    [Kind.Binary]: () => new types.Binary(),
    [Kind.Utf8]: () => new types.Utf8(),
    [Kind.Bool]: () => new types.Bool(),
    [Kind.Decimal]: () => new types.Decimal(shape.scale ?? 0, precision, bitWidth),
    [Kind.Date]: () => new types.Date_(unit),
    [Kind.Time]: () => new types.Time(unit, bitWidth as types.TimeBitWidth),
    [Kind.Timestamp]: () => new types.Timestamp(unit, shape.timezone),
    [Kind.Interval]: () => new types.Interval(unit),
    [Kind.Duration]: () => new types.Duration(unit),
    [Kind.FixedSizeBinary]: () => new types.FixedSizeBinary(shape.byteWidth ?? 0),
    [Kind.List]: () => new types.List(children[0]),
    [Kind.FixedSizeList]: () => new types.FixedSizeList(shape.listSize ?? 0, children[0]),
    [Kind.Map]: () => new types.Map_(children[0] as ConstructorParameters<typeof types.Map_>[0]),
    [Kind.Struct]: () => new types.Struct(children),
  };
  return makers[shape.typeId]();
}

function dataOf(array: PlainArray, type: types.DataType): Data {
  const { length, validity, offsets, bytes, shape } = array;
  if (shape.typeId === Kind.Null) return new Data(type, 0, length, length);
  const isNested = Boolean(type.children);
  const values = isNested ? undefined : viewAs(type.ArrayType, bytes);
  const children = array.children.map((child, index) => dataOf(child, type.children[index].type));
  return new Data(type, 0, length, validity ? -1 : 0, [offsets, values, validity], children);
}

export function toData(array: PlainArray, type = arrowType(array.shape)): Data {
  const data = dataOf(array, type);
  PLAIN_FORMS.set(data, array);
  return data;
}
