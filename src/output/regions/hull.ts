// The convex hull of a cluster's rows: with great-circle edges on the sphere, and straight ones in plain degrees.
import { polygonHull } from 'd3-polygon';
import {
  arcBetween,
  combined,
  cross,
  dot,
  lengthOf,
  minus,
  normalized,
  type Point,
  positionOf,
  RADIANS,
  scaled,
  tangentsAt,
  unitVector,
  type Vector,
  WORLD,
} from '../../borders/vector.js';
import { segmentsIn, traceLine } from './lines.js';
import { type Polygon, polygonsIn } from './rings.js';

/** Edges stray by at most this share of the hull's size, within these bounds in degrees. */
const [SHARE_OF_SIZE, LEAST_STRAYING, MOST_STRAYING] = [1e-6, 1e-7, 1e-4];
const WAITING_ROWS = 24;
/** In degrees, and above rounding. Where rows lie on one line, those beyond the hull's ends have a depth of about 0. */
const LEAST_DEPTH = 1e-11;
/** Rows that come closer than this to filling a hemisphere, as a cosine, count as filling it. */
const LEAST_HEIGHT = 1e-4;

/** A direction from which all the vectors are less than a right angle away, by Gilbert's nearest-point method. */
function poleOf(vectors: readonly Vector[]): Vector | undefined {
  let nearest = vectors[0];
  for (let step = 0; step < 2000 && lengthOf(nearest) > LEAST_HEIGHT; step++) {
    const lowest = vectors.reduce((low, vector) => (dot(vector, nearest) < dot(low, nearest) ? vector : low));
    if (dot(lowest, nearest) > 0.1 * dot(nearest, nearest)) return normalized(nearest);
    const way = minus(lowest, nearest);
    nearest = combined(1, nearest, -dot(nearest, way) / dot(way, way), way);
  }
  return undefined;
}

/** In plain degrees a row is `[lon, lat, 1]`, so on both grounds an edge is a plane through the origin. */
const UP: Vector = [0, 0, 1];

/** Counterclockwise. Seen from the origin on a plane square to `pole`, great circles are straight. */
function cornersOf(vectors: readonly Vector[], pole: Vector): Vector[] {
  if (vectors.length < 3) return [...vectors];
  const [east, north] = tangentsAt(pole);
  const flat = new Map<Point, Vector>();
  for (const vector of vectors) {
    flat.set([dot(vector, east) / dot(vector, pole), dot(vector, north) / dot(vector, pole)], vector);
  }
  // d3 has y pointing down.
  const corners = (polygonHull([...flat.keys()]) as Point[]).map((point) => flat.get(point) as Vector).reverse();
  return corners.length > 0 ? corners : [vectors[0]];
}

/** Every place whose longitude and latitude differ from these by less than `depth` together lies inside the hull. */
interface Anchor {
  lon: number;
  lat: number;
  depth: number;
}

const covers = (anchor: Anchor, lon: number, lat: number): boolean =>
  Math.abs(lon - anchor.lon) + Math.abs(lat - anchor.lat) < anchor.depth;

export class Hull {
  /** The corners so far, then the rows found outside them. Undefined once no hemisphere holds the rows. */
  #vectors: Vector[] | undefined = [];
  /** Of the edges, pointing inward, and so long that a dot product is at most the distance in degrees. */
  #normals: Vector[] = [];
  #waiting = 0;
  /** These spare most rows any trigonometry: the first for rows in curve order, the second for any. */
  #latest: Anchor = { lon: 0, lat: 0, depth: 0 };
  #deepest = this.#latest;

  constructor(private readonly onSphere: boolean) {}

  #vectorOf(point: Point): Vector {
    return this.onSphere ? unitVector(point) : [point[0], point[1], 1];
  }

  /** Negative outside the hull. */
  #depthOf(vector: Vector): number {
    if (this.#normals.length < 3) return -1;
    let least = Number.POSITIVE_INFINITY;
    for (const normal of this.#normals) least = Math.min(least, dot(normal, vector));
    return least;
  }

  #normalOf(from: Vector, to: Vector): Vector {
    const normal = cross(from, minus(to, from));
    return scaled(normal, 1 / ((this.onSphere ? RADIANS * lengthOf(normal) : Math.hypot(normal[0], normal[1])) || 1));
  }

  #reduce(vectors: readonly Vector[] | undefined): void {
    const pole = vectors && (this.onSphere ? poleOf(vectors) : UP);
    this.#vectors = pole && cornersOf(vectors, pole);
    this.#normals = (this.#vectors ?? []).map((from, at, all) => this.#normalOf(from, all[(at + 1) % all.length]));
    this.#waiting = 0;
  }

  add(lon: number, lat: number): void {
    if (!this.#vectors || covers(this.#latest, lon, lat) || covers(this.#deepest, lon, lat)) return;
    const vector = this.#vectorOf([lon, lat]);
    const depth = this.#depthOf(vector);
    if (depth > LEAST_DEPTH) {
      this.#latest = { lon, lat, depth };
      if (depth > this.#deepest.depth) this.#deepest = this.#latest;
      return;
    }
    this.#vectors.push(vector);
    if (++this.#waiting >= WAITING_ROWS + this.#normals.length) this.#reduce(this.#vectors);
  }

  /** Widens the hull by more than its edges may stray, so each row is strictly inside and even one row has an area. */
  #widen(corners: readonly Vector[]): number {
    const unit = this.onSphere ? RADIANS : 1;
    const size = corners.reduce((most, corner) => Math.max(most, lengthOf(minus(corner, corners[0]))), 0) / unit;
    const tolerance = Math.min(MOST_STRAYING, Math.max(LEAST_STRAYING, SHARE_OF_SIZE * size));
    const around = (corner: Vector): Vector[] =>
      tangentsAt(this.onSphere ? corner : UP)
        .flatMap((axis) => [-3, 3].map((by) => combined(1, corner, by * tolerance * unit, axis)))
        .map((vector) => (this.onSphere ? normalized(vector) : vector));
    this.#reduce(corners.flatMap(around));
    return tolerance;
  }

  polygons(): Polygon[] {
    if (this.#vectors?.length === 0) return [];
    this.#reduce(this.#vectors);
    const { onSphere } = this;
    const tolerance = this.#vectors ? this.#widen(this.#vectors) : 0;
    const pointOf = onSphere ? positionOf : ([lon, lat]: Vector): Point => [lon, lat];
    const tracing = { onSphere, pointOf, tolerance, longest: 90 };
    const lines = (this.#vectors ?? []).map((from, at, all) => {
      const to = all[(at + 1) % all.length];
      const between = (share: number): Vector => combined(1 - share, from, share, to);
      // The parameter is as long as the arc, so a short edge stays one segment.
      const length = onSphere ? arcBetween(from, to) : 1e-3;
      const along = (way: number): Vector => (onSphere ? normalized(between(way / length)) : between(way / length));
      return traceLine({ span: [0, length], at: along }, [0, -1], tracing, [from, to]);
    });
    const regionAt = (point: Point): number => (!this.#vectors || this.#depthOf(this.#vectorOf(point)) >= 0 ? 0 : -1);
    return polygonsIn(WORLD, segmentsIn(WORLD, lines, onSphere), regionAt).get(0) ?? [];
  }
}
