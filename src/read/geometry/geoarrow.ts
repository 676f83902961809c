// GeoArrow's lines, polygons and multipoints as WKB in two dimensions. They are lists nested round their vertices.
import { extensionOf, GEOMETRY_TYPES } from '../../table/geometry.js';
import { check } from '../../table/open/damage.js';
import { isValid, type PlainArray } from '../../table/open/plain.js';
import { Kind, type Shape, type ShapeField } from '../../table/open/shape.js';
import { ATTRIBUTE, BytesBuilder } from '../features/arrays.js';
import { WKB } from './wkb.js';

/** For each level of a type's lists, the type of its members where they have a header of their own. */
const LEVELS = new Map<number, number[]>([
  [WKB.line, [0]],
  [WKB.polygon, [0, 0]],
  [WKB.multiPoint, [WKB.point]],
  [WKB.multiLine, [WKB.line, 0]],
  [WKB.multiPolygon, [WKB.polygon, 0, 0]],
]);

/** The WKB type of a column of such shapes, or 0. The Parquet reader gives lists as JSON text. */
export function nativeShapeType(field: ShapeField, isVertex: (shape: Shape) => boolean): number {
  const type = GEOMETRY_TYPES.findIndex((name) => `geoarrow.${name.toLowerCase()}` === extensionOf(field)) + 1;
  const levels = LEVELS.get(type);
  if (!levels) return 0;
  const inner = (shape: Shape | undefined): Shape | undefined =>
    shape?.typeId === Kind.List ? shape.children?.[0].type : undefined;
  const vertex = levels.reduce(inner, field.type);
  return field.type.typeId === Kind.Utf8 || (vertex && isVertex(vertex)) ? type : 0;
}

function addJson(wkb: BytesBuilder, item: unknown, levels: number[]): void {
  if (levels.length === 0) {
    const { x, y } = Array.isArray(item) ? { x: item[0], y: item[1] } : Object(item);
    for (const value of [x, y]) wkb.double(typeof value === 'number' ? value : Number.NaN);
    return;
  }
  check(Array.isArray(item), 'a geometry is not the type that its column declares');
  const [member, ...inner] = levels;
  wkb.count(item.length);
  for (const part of item) {
    if (member) wkb.geometry(member);
    addJson(wkb, part, inner);
  }
}

export function nativeShapesAsWkb(
  array: PlainArray,
  type: number,
  axisOf: (vertices: PlainArray, axis: number) => Float64Array,
): PlainArray {
  const levels = LEVELS.get(type) as number[];
  const wkb = new BytesBuilder(array.length);
  const isText = array.shape.typeId === Kind.Utf8;
  const [xs, ys] = isText
    ? []
    : [0, 1].map((axis) =>
        axisOf(
          levels.reduce(({ children }) => children[0], array),
          axis,
        ),
      );

  function addList(list: PlainArray, index: number, level: number): void {
    const offsets = list.offsets as Int32Array;
    wkb.count(offsets[index + 1] - offsets[index]);
    for (let at = offsets[index]; at < offsets[index + 1]; at++) {
      if (levels[level]) wkb.geometry(levels[level]);
      if (level + 1 < levels.length) addList(list.children[0], at, level + 1);
      else for (const axis of [xs, ys]) wkb.double(axis[at]);
    }
  }

  const [offsets, decoder] = [array.offsets as Int32Array, new TextDecoder()];
  for (let row = 0; row < array.length; row++) {
    if (!isValid(array, row)) continue;
    wkb.geometry(type);
    if (isText) addJson(wkb, JSON.parse(decoder.decode(array.bytes.subarray(offsets[row], offsets[row + 1]))), levels);
    else addList(array, row, 0);
    wkb.end(row);
  }
  return wkb.finish(ATTRIBUTE.binary);
}
