// Well-known binary: OGC, ISO (Z and M as thousands), PostGIS (flags and an SRID) and GeoPackage's wrapper.
import { Outline, type PathKind, type Xy } from './centroid.js';

export interface WkbPosition {
  /** NaN for an empty geometry. */
  x: number;
  y: number;
  /** 0 where the geometry names no system. */
  srid: number;
  /** The position is the centroid of several. */
  isShape: boolean;
}

export const NOT_WKB = 'the geometry is not valid WKB';

export const WKB = {
  point: 1,
  line: 2,
  polygon: 3,
  multiPoint: 4,
  multiLine: 5,
  multiPolygon: 6,
  collection: 7,
  arcs: 8,
  compoundCurve: 9,
  curvePolygon: 10,
  multiCurve: 11,
  multiSurface: 12,
  polyhedralSurface: 15,
  tin: 16,
  triangle: 17,
} as const;

const [HAS_Z, HAS_M, HAS_SRID] = [0x80000000, 0x40000000, 0x20000000];
export const MAX_GEOMETRY_DEPTH = 32;
/** The bytes of a GeoPackage envelope, by its indicator. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const ARC_STEP = Math.PI / 180;

/** Where the WKB starts in bytes that may have GeoPackage's header before it. */
export function wkbStart(view: DataView, start: number, end: number): number {
  if (end - start < 8 || view.getUint16(start) !== 0x4750) return start;
  return start + 8 + (ENVELOPE_BYTES[(view.getUint8(start + 3) >> 1) & 7] ?? 0);
}

/** Adds the arc from `a` through `b` to `c`, without `a`, as chords of a degree or less. */
export function addArc(outline: Outline, a: Xy, b: Xy, c: Xy): void {
  const [bx, by, cx, cy] = [b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]];
  const [bb, cc, cross] = [bx * bx + by * by, cx * cx + cy * cy, bx * cy - by * cx];
  const isCircle = cc === 0;
  if (isCircle || Math.abs(cross) > 1e-9 * (bb + cc)) {
    const [x, y] = isCircle ? [bx / 2, by / 2] : [(cy * bb - by * cc) / (2 * cross), (bx * cc - cx * bb) / (2 * cross)];
    const [radius, from, way] = [Math.hypot(x, y), Math.atan2(-y, -x), cross < 0 ? -1 : 1];
    const sweep = isCircle ? 2 * Math.PI : (way * (Math.atan2(cy - y, cx - x) - from) + 2 * Math.PI) % (2 * Math.PI);
    const steps = Math.ceil(sweep / ARC_STEP);
    for (let step = 1; step < steps; step++) {
      const angle = from + (way * sweep * step) / steps;
      outline.add(a[0] + x + radius * Math.cos(angle), a[1] + y + radius * Math.sin(angle));
    }
  }
  outline.add(c[0], c[1]);
}

class NotWkb extends Error {}

class WkbReader {
  readonly outline = new Outline();
  srid = 0;
  private little = true;
  private stride = 16;

  constructor(
    private readonly view: DataView,
    private at: number,
    private readonly end: number,
  ) {}

  private take(bytes: number): number {
    if (bytes > this.end - this.at) throw new NotWkb();
    this.at += bytes;
    return this.at - bytes;
  }

  private count(): number {
    return this.view.getUint32(this.take(4), this.little);
  }

  private xy(at: number): Xy {
    return [this.view.getFloat64(at, this.little), this.view.getFloat64(at + 8, this.little)];
  }

  private vertices(asArcs: boolean): void {
    const { view, little, stride, outline } = this;
    const start = this.take(this.count() * stride);
    const end = asArcs ? Math.min(this.at, start + stride) : this.at;
    for (let at = start; at < end; at += stride)
      outline.add(view.getFloat64(at, little), view.getFloat64(at + 8, little));
    for (let at = start; asArcs && at + 2 * stride < this.at; at += 2 * stride) {
      addArc(outline, this.xy(at), this.xy(at + stride), this.xy(at + 2 * stride));
    }
  }

  private header(): number {
    const order = this.view.getUint8(this.take(1));
    if (order > 1) throw new NotWkb();
    this.little = order === 1;
    const code = this.count();
    const iso = code & 0x0fffffff;
    if (iso >= 4000) throw new NotWkb();
    if (code & HAS_SRID) this.srid = this.count() | 0;
    this.stride = 8 * (2 + ([0, 1, 1, 2][Math.floor(iso / 1000)] || +!!(code & HAS_Z) + +!!(code & HAS_M)));
    return iso % 1000;
  }

  /** A curve ends as a path of `kind`; with none, it is a piece of a longer curve. */
  geometry(kind: PathKind | undefined, depth: number): void {
    if (depth > MAX_GEOMETRY_DEPTH) throw new NotWkb();
    const { outline } = this;
    const type = this.header();
    if (type === WKB.point) {
      const [x, y] = this.xy(this.take(this.stride));
      if (!Number.isNaN(x) || !Number.isNaN(y)) outline.add(x, y);
      outline.endPath('point');
    } else if (type === WKB.line || type === WKB.arcs || type === WKB.compoundCurve) {
      if (type !== WKB.compoundCurve) this.vertices(type === WKB.arcs);
      else for (let left = this.count(); left > 0; left--) this.geometry(undefined, depth + 1);
      if (kind) outline.endPath(kind);
    } else if (type === WKB.polygon || type === WKB.triangle || type === WKB.curvePolygon) {
      for (let ring = 0, rings = this.count(); ring < rings; ring++) {
        if (type === WKB.curvePolygon) this.geometry(undefined, depth + 1);
        else this.vertices(false);
        outline.endPath(ring === 0 ? 'shell' : 'hole');
      }
    } else if (Object.values<number>(WKB).includes(type)) {
      for (let left = this.count(); left > 0; left--) this.geometry('line', depth + 1);
    } else throw new NotWkb();
  }
}

/** Fills `position` with the point or centroid in the bytes `start` to `end`. Returns false when they are no WKB. */
export function readWkb(view: DataView, start: number, end: number, position: WkbPosition): boolean {
  if (end - start === 21 && view.getUint8(start) === 1 && view.getUint32(start + 1, true) === WKB.point) {
    position.x = view.getFloat64(start + 5, true);
    position.y = view.getFloat64(start + 13, true);
    position.srid = 0;
    position.isShape = false;
    return true;
  }
  const body = wkbStart(view, start, end);
  const reader = new WkbReader(view, body, end);
  if (body > start) reader.srid = view.getInt32(start + 4, (view.getUint8(start + 3) & 1) === 1);
  try {
    reader.geometry('line', 0);
  } catch (error) {
    if (error instanceof NotWkb) return false;
    throw error;
  }
  position.isShape = reader.outline.vertices > 1;
  [position.x, position.y] = reader.outline.centroid();
  position.srid = reader.srid;
  return true;
}
