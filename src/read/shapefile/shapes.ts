// The records of a .shp file as WKB, in two dimensions.
import { DataError } from '../../errors.js';
import { check } from '../../table/open/damage.js';
import type { PlainArray } from '../../table/open/plain.js';
import { ATTRIBUTE, BytesBuilder } from '../features/arrays.js';
import type { Records } from '../features/parts.js';
import { groupRings } from '../geometry/rings.js';
import { WKB } from '../geometry/wkb.js';

export const RECORD_HEADER_BYTES = 8;

const [NULL, POINT, LINE, POLYGON, MULTI_POINT, MULTI_PATCH] = [0, 1, 3, 5, 8, 31];
/** The type and the bounding box come before a shape's counts. */
const COUNTS = 36;
const SHORT = 'a shape is longer than its record';

/** Z adds 10 to a type, and M adds 20. */
function plainType(type: number, name: string): number {
  if (type === MULTI_PATCH) {
    throw new DataError(`${name} holds multipatches, which are not read. Save their footprints as polygons.`);
  }
  const plain = type % 10;
  check(
    type === NULL || (type < 30 && [POINT, LINE, POLYGON, MULTI_POINT].includes(plain)),
    'a shape has no known type',
  );
  return plain;
}

function addPoint(wkb: BytesBuilder, view: DataView, at: number): void {
  wkb.geometry(WKB.point);
  for (let axis = 0; axis < 2; axis++) {
    const value = view.getFloat64(at + 8 * axis, true);
    // The format writes "no data" as a number below -1e38.
    wkb.double(value < -1e38 ? Number.NaN : value);
  }
}

function addParts(wkb: BytesBuilder, { bytes, view }: Records, start: number, end: number, type: number): void {
  check(start + COUNTS + 8 <= end, SHORT);
  const [parts, points] = [view.getUint32(start + COUNTS, true), view.getUint32(start + COUNTS + 4, true)];
  const first = start + COUNTS + 8 + 4 * parts;
  check(first + 16 * points <= end, SHORT);
  const edges = Array.from(
    { length: parts },
    (_, part) => first + 16 * view.getUint32(start + COUNTS + 8 + 4 * part, true),
  );
  edges.push(first + 16 * points);
  check(
    edges.every((edge, part) => part === 0 || edge >= edges[part - 1]),
    'the parts of a shape are out of order',
  );
  const ringOf = (part: number): Float64Array =>
    new Float64Array(new Uint8Array(bytes.subarray(edges[part], edges[part + 1])).buffer);
  const indexes = Array.from({ length: parts }, (_, part) => part);
  const members = type === LINE || parts < 2 ? indexes.map((part) => [part]) : groupRings(indexes.map(ringOf));
  if (members.length !== 1) {
    wkb.geometry(type === LINE ? WKB.multiLine : WKB.multiPolygon);
    wkb.count(members.length);
  }
  for (const member of members) {
    wkb.geometry(type === LINE ? WKB.line : WKB.polygon);
    if (type === POLYGON) wkb.count(member.length);
    for (const part of member) {
      wkb.count((edges[part + 1] - edges[part]) / 16);
      wkb.copy(view, edges[part], edges[part + 1]);
    }
  }
}

/** `rows` are the records to take, by index. */
export function shapesAsWkb(name: string, records: Records, rows: ArrayLike<number>): PlainArray {
  const { view, starts } = records;
  const wkb = new BytesBuilder(rows.length, starts[starts.length - 1]);
  let [stored, type] = [NULL, NULL];
  for (let row = 0; row < rows.length; row++) {
    const start = starts[rows[row]] + RECORD_HEADER_BYTES;
    const end = starts[rows[row] + 1];
    check(start + 4 <= end, SHORT);
    if (view.getUint32(start, true) !== stored) {
      stored = view.getUint32(start, true);
      type = plainType(stored, name);
    }
    if (type === NULL) continue;
    if (type === POINT) {
      check(start + 20 <= end, SHORT);
      addPoint(wkb, view, start + 4);
    } else if (type === MULTI_POINT) {
      check(start + COUNTS + 4 <= end, SHORT);
      const count = view.getUint32(start + COUNTS, true);
      check(start + COUNTS + 4 + 16 * count <= end, SHORT);
      wkb.geometry(WKB.multiPoint);
      wkb.count(count);
      for (let point = 0; point < count; point++) addPoint(wkb, view, start + COUNTS + 4 + 16 * point);
    } else addParts(wkb, records, start, end, type);
    wkb.end(row);
  }
  return wkb.finish(ATTRIBUTE.binary);
}
