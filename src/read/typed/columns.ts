// The columns of a typed table (Arrow, Parquet): which fields it shows, and how each serves a reading.
import type { Column, Field } from '../../table/column.js';
import { extension, extensionOf, isGeometry } from '../../table/geometry.js';
import { integersOf, isValid, type PlainArray, packValidity, viewAs } from '../../table/open/plain.js';
import { isFloat64, Kind, type Shape, type ShapeField } from '../../table/open/shape.js';
import { longsToDoubles } from '../loops/rows.js';

/** A field of the stored table or, since structures are shown as `outer.inner`, a part of one. */
export interface Leaf extends ShapeField {
  /** The stored field, then the child at each level. */
  path: number[];
}

export type ArrowData = typeof import('../../table/open/data.js');

/** What tools that drop metadata leave a geometry called. */
const GEOMETRY_NAME = /^(wkb_|the_)?geom(etry)?$|^wkb$/i;

function parsed(json: string | undefined): Record<string, unknown> {
  try {
    return Object(JSON.parse(json ?? ''));
  } catch {
    return {};
  }
}

/** Marks the geometries that GeoParquet's table metadata or a customary name declare. */
function withGeometry(field: ShapeField, geo: Record<string, unknown>): ShapeField {
  const { name, type } = field;
  const declared = Object(geo.columns)[name];
  if (typeof declared?.encoding === 'string') {
    const { crs, encoding } = declared;
    const metadata = extension(`geoarrow.${encoding.toLowerCase()}`, JSON.stringify({ crs }));
    return { ...field, metadata };
  }
  if (isGeometry(field) || !GEOMETRY_NAME.test(name)) return field;
  if (type.typeId === Kind.Binary) return { ...field, metadata: extension('geoarrow.wkb', '{}') };
  const isPoint =
    type.typeId === Kind.Struct && /^xyz?m?$/.test(type.children?.map((axis) => axis.name).join('') ?? '');
  return isPoint ? { ...field, metadata: extension('geoarrow.point', '{}') } : field;
}

function leavesUnder(field: Leaf): Leaf[] {
  const { children, typeId } = field.type;
  if (typeId !== Kind.Struct || !children?.length || extensionOf(field) !== '') return [field];
  return children.flatMap((child, index) =>
    leavesUnder({ ...child, name: `${field.name}.${child.name}`, path: [...field.path, index] }),
  );
}

/** The leaves, and the one that is the table's geometry. */
export function findLeaves(
  fields: readonly ShapeField[],
  metadata: ReadonlyMap<string, string>,
): { leaves: Leaf[]; geometry?: number } {
  const geo = parsed(metadata.get('geo'));
  const leaves = fields
    .flatMap((field, index) => leavesUnder({ ...withGeometry(field, geo), path: [index] }))
    .map((leaf, index) => (leaf.name === '' ? { ...leaf, name: `column_${index + 1}` } : leaf));
  const primary = leaves.findIndex((leaf) => leaf.name === geo.primary_column && isGeometry(leaf));
  const geometry = primary === -1 ? leaves.findIndex(isGeometry) : primary;
  return { leaves, geometry: geometry === -1 ? undefined : geometry };
}

/** A part of a structure, null wherever the structure is. */
export function childOf(parent: PlainArray, index: number): PlainArray {
  const child = parent.children[index];
  if (!parent.validity) return child;
  return { ...child, validity: packValidity(child.length, (row) => isValid(parent, row) && isValid(child, row)) };
}

export function columnType(shape: Shape): Column['type'] {
  if (isFloat64(shape)) return 'number';
  if (shape.typeId === Kind.Utf8) return 'text';
  return shape.typeId === Kind.Timestamp && shape.unit === 1 && shape.timezone === 'UTC' ? 'time' : 'arrow';
}

export function fieldOf({ name, type: shape, metadata }: ShapeField, arrow: ArrowData | undefined): Field {
  const type = columnType(shape);
  return {
    name,
    type,
    ...(type === 'arrow' && { arrowType: arrow?.arrowType(shape) }),
    ...(metadata?.size && { metadata }),
  };
}

/** Integers, ticks and 32- or 64-bit floats, with NaN for null. Doubles without nulls are not copied. */
export function doublesOf(array: PlainArray): Float64Array {
  const { shape, bytes, validity, length } = array;
  if (isFloat64(shape) && !validity) return viewAs(Float64Array, bytes);
  const floats = shape.precision === 2 ? Float64Array : Float32Array;
  const isLong =
    shape.typeId === Kind.Timestamp || (shape.typeId === Kind.Int && shape.isSigned && shape.bitWidth === 64);
  const values = isLong
    ? longsToDoubles(bytes, new Float64Array(length))
    : new Float64Array(shape.typeId === Kind.Float ? viewAs<ArrayLike<number>>(floats, bytes) : integersOf(array));
  for (let row = 0; validity && row < length; row++) if (!isValid(array, row)) values[row] = Number.NaN;
  return values;
}

/** With `asStored`, doubles are made only if something asks for them, which the writers do not. */
export function columnOf(array: PlainArray, arrow: ArrowData | undefined, asStored = false): Column {
  const type = columnType(array.shape);
  if (type === 'arrow') return { type, data: (arrow as ArrowData).toData(array) };
  const { bytes, validity } = array;
  if (type === 'text') return { type, offsets: array.offsets as Int32Array, bytes, validity };
  if (!asStored) return { type, values: doublesOf(array) };
  let values: Float64Array | undefined;
  return {
    type,
    stored: { bytes, validity },
    get values() {
      values ??= doublesOf(array);
      return values;
    },
  };
}
