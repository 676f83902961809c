// The geometry and the properties of FlatGeobuf features. Members are numbered as in the format's feature.fbs.
import { check } from '../../table/open/damage.js';
import { FlatTable } from '../../table/open/flatbuffer.js';
import type { PlainArray } from '../../table/open/plain.js';
import { ATTRIBUTE, type AttributeType, BytesBuilder, ValuesBuilder } from '../features/arrays.js';
import type { Records } from '../features/parts.js';
import { MAX_GEOMETRY_DEPTH, WKB } from '../geometry/wkb.js';
import { parseTime } from '../values/time.js';

const FEATURE = { geometry: 0, properties: 1, columns: 2 };
const GEOMETRY = { ends: 0, xy: 1, type: 6, parts: 7 };
export const SIZE_BYTES = 4;

export interface ColumnType {
  type: AttributeType;
  /** 0 for a value that starts with its length. */
  width: number;
  read?(view: DataView, at: number): number | bigint;
}

/** By the format's numbers. An unsigned 64-bit value may pass what a signed one holds, so it is text. */
export const COLUMN_TYPES: ColumnType[] = [
  { type: 'int32', width: 1, read: (view, at) => view.getInt8(at) },
  { type: 'int32', width: 1, read: (view, at) => view.getUint8(at) },
  { type: 'boolean', width: 1, read: (view, at) => view.getUint8(at) },
  { type: 'int32', width: 2, read: (view, at) => view.getInt16(at, true) },
  { type: 'int32', width: 2, read: (view, at) => view.getUint16(at, true) },
  { type: 'int32', width: 4, read: (view, at) => view.getInt32(at, true) },
  { type: 'int64', width: 4, read: (view, at) => view.getUint32(at, true) },
  { type: 'int64', width: 8, read: longAt },
  { type: 'text', width: 8, read: (view, at) => view.getBigUint64(at, true) },
  { type: 'number', width: 4, read: (view, at) => view.getFloat32(at, true) },
  { type: 'number', width: 8, read: (view, at) => view.getFloat64(at, true) },
  { type: 'text', width: 0 },
  { type: 'text', width: 0 },
  { type: 'time', width: 0 },
  { type: 'binary', width: 0 },
];

function longAt(view: DataView, at: number): number | bigint {
  const value = view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
  return Number.isSafeInteger(value) ? value : view.getBigInt64(at, true);
}

/** The type of the parts that do not give their own. */
const PART_TYPES = new Map<number, number>([
  [WKB.multiPolygon, WKB.polygon],
  [WKB.polyhedralSurface, WKB.polygon],
  ...[WKB.collection, WKB.compoundCurve, WKB.curvePolygon, WKB.multiCurve, WKB.multiSurface].map(
    (type) => [type, 0] as const,
  ),
]);

export class FeatureBatch {
  /** Where each property's value lies: by column, then by row. 0 where there is none. */
  private places?: (Int32Array | undefined)[];

  constructor(
    private readonly records: Records,
    private readonly columns: ColumnType[],
  ) {}

  get length(): number {
    return this.records.starts.length - 1;
  }

  private feature(row: number): FlatTable {
    return FlatTable.at(this.records.view, this.records.starts[row] + SIZE_BYTES);
  }

  private addPath(wkb: BytesBuilder, start: number, end: number): void {
    wkb.count((end - start) / 16);
    wkb.copy(this.records.view, start, end);
  }

  private addGeometry(wkb: BytesBuilder, geometry: FlatTable, type: number, depth: number, limit: number): void {
    check(depth < MAX_GEOMETRY_DEPTH && wkb.reserve(0) <= limit, 'a geometry contains itself');
    const { view } = this.records;
    const { start, count } = geometry.vector(GEOMETRY.xy, 8);
    const end = start + 8 * count;
    check(count % 2 === 0, 'a geometry has half a position');
    wkb.geometry(type);
    if (type === WKB.point) {
      for (let axis = 0; axis < 2; axis++) wkb.double(count > 0 ? view.getFloat64(start + 8 * axis, true) : Number.NaN);
    } else if (type === WKB.line || type === WKB.arcs) this.addPath(wkb, start, end);
    else if (type === WKB.multiPoint) {
      wkb.count(count / 2);
      for (let at = start; at < end; at += 16) {
        wkb.geometry(WKB.point);
        wkb.copy(view, at, at + 16);
      }
    } else if (PART_TYPES.has(type)) {
      const parts = geometry.tables(GEOMETRY.parts);
      wkb.count(parts.length);
      for (const part of parts) {
        this.addGeometry(wkb, part, PART_TYPES.get(type) || part.byte(GEOMETRY.type), depth + 1, limit);
      }
    } else {
      check(
        [WKB.polygon, WKB.triangle, WKB.multiLine, WKB.tin].some((known) => known === type),
        'a geometry has no known type',
      );
      const listed = geometry.vector(GEOMETRY.ends, 4);
      const ends = Array.from(
        { length: listed.count },
        (_, at) => start + 16 * view.getUint32(listed.start + 4 * at, true),
      );
      if (ends.length === 0 && count > 0) ends.push(end);
      wkb.count(ends.length);
      for (const [index, to] of ends.entries()) {
        const from = ends[index - 1] ?? start;
        check(from <= to && to <= end, 'the parts of a geometry are out of order');
        if (type === WKB.multiLine || type === WKB.tin) wkb.geometry(type === WKB.tin ? WKB.triangle : WKB.line);
        if (type === WKB.tin) wkb.count(1);
        this.addPath(wkb, from, to);
      }
    }
  }

  /** As WKB in two dimensions. `type` is the header's, or 0 when each feature gives its own. */
  geometries(type: number): PlainArray {
    const { length, records } = this;
    const wkb = new BytesBuilder(length, 21 * length);
    // WKB is never much longer than the features, unless parts point at one another.
    const limit = 4 * records.bytes.length;
    for (let row = 0; row < length; row++) {
      const geometry = this.feature(row).table(FEATURE.geometry);
      if (!geometry) continue;
      this.addGeometry(wkb, geometry, type || geometry.byte(GEOMETRY.type), 0, limit);
      wkb.end(row);
    }
    return wkb.finish(ATTRIBUTE.binary);
  }

  private findProperties(): (Int32Array | undefined)[] {
    const { length, columns } = this;
    const { view } = this.records;
    const places = columns.map((): Int32Array | undefined => undefined);
    for (let row = 0; row < length; row++) {
      const feature = this.feature(row);
      check(feature.vector(FEATURE.columns, 4).count === 0, 'a feature has columns of its own');
      const { start, count } = feature.vector(FEATURE.properties, 1);
      let at = start;
      while (at + 2 < start + count) {
        const column = view.getUint16(at, true);
        check(column < columns.length, 'a property belongs to no column');
        places[column] ??= new Int32Array(length);
        places[column][row] = at + 2;
        at += 2 + (columns[column].width || 4 + view.getUint32(at + 2, true));
      }
      check(at <= start + count, 'a property is longer than its feature');
    }
    return places;
  }

  property(column: number): PlainArray {
    this.places ??= this.findProperties();
    const { view, bytes } = this.records;
    const { type, read } = this.columns[column];
    const places = this.places[column] ?? [];
    const cells = type === 'text' || type === 'binary' ? new BytesBuilder(this.length) : new ValuesBuilder(this.length);
    for (let row = 0; row < places.length; row++) {
      const at = places[row];
      if (at === 0) continue;
      const value = read?.(view, at);
      const end = read ? at : at + 4 + view.getUint32(at, true);
      if (cells instanceof BytesBuilder) {
        if (read) cells.text(String(value));
        else cells.copy(view, at + 4, end);
        cells.end(row);
      } else if (typeof value === 'bigint') cells.setLong(row, value);
      else cells.values[row] = value ?? parseTime(Buffer.from(bytes.subarray(at + 4, end)).toString());
    }
    return cells.finish(ATTRIBUTE[type]);
  }
}
