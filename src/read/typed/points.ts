// Positions out of the geometry columns of a typed table: WKB, and GeoArrow's separated and interleaved coordinates.
import { EXTENSION_METADATA, extension, extensionOf } from '../../table/geometry.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { isValid, offsetsOfSizes, type PlainArray } from '../../table/open/plain.js';
import { Kind, type Shape, type ShapeField } from '../../table/open/shape.js';
import { fromSrid } from '../crs/srid.js';
import { nativeShapesAsWkb, nativeShapeType } from '../geometry/geoarrow.js';
import { NOT_WKB, readWkb, WKB } from '../geometry/wkb.js';
import { childOf, doublesOf } from './columns.js';

export interface Points {
  x: Float64Array;
  y: Float64Array;
  /** Why a row that holds something holds no position. */
  faults: Map<number, string>;
  centroids: number;
  /** A system that a single geometry names, and that is not read. */
  unusableSrid?: number;
}

const WKB_HEADER_BYTES = 5;
const isCoordinate = ({ type }: ShapeField): boolean => type.typeId === Kind.Float && type.precision !== 0;

function axisCount({ typeId, children, listSize = 0 }: Shape): number {
  if (!children?.every(isCoordinate)) return 0;
  return typeId === Kind.Struct ? children.length : listSize;
}

const isVertex = (shape: Shape): boolean => [2, 3, 4].includes(axisCount(shape));

/** The WKB type of a column in one of GeoArrow's own encodings, or 0. */
export const nativeType = (field: ShapeField): number =>
  extensionOf(field) === 'geoarrow.point' && isVertex(field.type) ? WKB.point : nativeShapeType(field, isVertex);

/** Native geometries are carried as WKB, the one encoding that every output format has. */
export function asWkbField(field: ShapeField): ShapeField {
  const metadata = extension('geoarrow.wkb', field.metadata?.get(EXTENSION_METADATA) || '{}');
  return { name: field.name, type: { typeId: Kind.Binary }, metadata };
}

function axisOf(array: PlainArray, axis: number): Float64Array {
  const { typeId, listSize = 0, children } = array.shape;
  if (typeId === Kind.Struct) {
    const named = children?.findIndex((child) => child.name === 'xy'[axis]) ?? -1;
    return doublesOf(childOf(array, named === -1 ? axis : named));
  }
  const interleaved = doublesOf(array.children[0]);
  const values = new Float64Array(array.length);
  for (let row = 0; row < values.length; row++) {
    values[row] = isValid(array, row) ? interleaved[row * listSize + axis] : Number.NaN;
  }
  return values;
}

export function asWkb(array: PlainArray, type: number): PlainArray {
  if (type !== WKB.point) return nativeShapesAsWkb(array, type, axisOf);
  const { length, shape } = array;
  // Parquet says only of a structure's parts that they are null.
  const { validity } = shape.typeId === Kind.Struct ? childOf(array, 0) : array;
  const axes = Array.from({ length: axisCount(shape) }, (_, axis) => axisOf(array, axis));
  const measured = /m$/.test(shape.children?.at(-1)?.name ?? '') && shape.children?.[0].name !== 'item';
  const code = [1, measured ? 2001 : 1001, 3001][axes.length - 2];
  const size = WKB_HEADER_BYTES + 8 * axes.length;
  const offsets = offsetsOfSizes(length, () => size);
  const bytes = new Uint8Array(length * size);
  const view = dataView(bytes);
  for (let row = 0; row < length; row++) {
    const at = row * size;
    bytes[at] = 1;
    view.setUint32(at + 1, code, true);
    for (let axis = 0; axis < axes.length; axis++)
      view.setFloat64(at + WKB_HEADER_BYTES + 8 * axis, axes[axis][row], true);
  }
  return { shape: { typeId: Kind.Binary }, length, validity, offsets, bytes, children: [] };
}

/** The array is binary, or else of the native `type`. */
export function pointsOf(stored: PlainArray, type: number, asStored = false): Points {
  const faults = new Map<number, string>();
  if (type === WKB.point) return { x: axisOf(stored, 0), y: axisOf(stored, 1), faults, centroids: 0 };
  const array = type === 0 ? stored : asWkb(stored, type);
  const [offsets, length] = [array.offsets as Int32Array, array.length];
  const [x, y] = [0, 1].map(() => new Float64Array(length).fill(Number.NaN));
  const view = dataView(array.bytes);
  const point = { x: 0.5, y: 0.5, srid: 0, isShape: false };
  let centroids = 0;
  for (let row = 0; row < length; row++) {
    if (!isValid(array, row) || offsets[row] === offsets[row + 1]) continue;
    if (!readWkb(view, offsets[row], offsets[row + 1], point)) {
      faults.set(row, NOT_WKB);
      continue;
    }
    if (point.srid !== 0 && !asStored) {
      const moved = fromSrid(point.srid, [point.x, point.y]);
      if (!moved) return { x, y, faults, centroids, unusableSrid: point.srid };
      [point.x, point.y] = moved;
    }
    if (point.isShape) centroids++;
    x[row] = point.x;
    y[row] = point.y;
  }
  return { x, y, faults, centroids };
}
