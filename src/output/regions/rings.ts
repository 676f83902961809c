// Joins the lines inside a box, and the stretches of its edge between them, into each region's polygons.
import { orient2d } from 'robust-predicates';
import type { Box, Point } from '../../borders/vector.js';
import type { Segment } from './lines.js';

/** Closed, with its region on the left: a shell runs counterclockwise and a hole clockwise, as RFC 7946 asks. */
export type Ring = Point[];
export type Polygon = Ring[];

/** A run of segments that starts and ends at a corner between regions, or on the box's edge. */
interface Run {
  points: Point[];
  enters: boolean;
  leaves: boolean;
}

/** The box's edge gets a vertex at each multiple of this, so that it keeps its shape when a GIS reprojects it. */
const EDGE_STEP = 2;

export const samePoint = (a: Point, b: Point): boolean => a[0] === b[0] && a[1] === b[1];

/** Positive if `point` lies left of the way from `a` to `b`. The sign is exact. */
export const turnTo = (a: Point, b: Point, point: Point): number => -orient2d(...a, ...b, ...point);

/** Whether two segments cross at a point that is inside both. */
export function crosses(a: Point, b: Point, c: Point, d: Point): boolean {
  const apart = (one: number, other: number): boolean => (one < 0 && other > 0) || (one > 0 && other < 0);
  return apart(turnTo(a, b, c), turnTo(a, b, d)) && apart(turnTo(c, d, a), turnTo(c, d, b));
}

/** 1 inside the ring, 0 on it and -1 outside. */
function sideOfRing(ring: Ring, point: Point): number {
  let inside = false;
  for (let at = 1; at < ring.length; at++) {
    const a = ring[at - 1];
    const b = ring[at];
    if ((a[1] < point[1] && b[1] < point[1]) || (a[1] > point[1] && b[1] > point[1])) continue;
    const turn = turnTo(a, b, point);
    if (turn === 0 && point[0] >= Math.min(a[0], b[0]) && point[0] <= Math.max(a[0], b[0])) return 0;
    if (a[1] > point[1] !== b[1] > point[1] && turn > 0 === b[1] > a[1]) inside = !inside;
  }
  return inside ? 1 : -1;
}

/** 1 inside the polygon, 0 on its boundary and -1 outside. */
export function sideOfPolygon([shell, ...holes]: Polygon, point: Point): number {
  const side = sideOfRing(shell, point);
  return side < 0 ? side : holes.reduce((least, hole) => Math.min(least, -sideOfRing(hole, point)), side);
}

function doubleArea(ring: Ring): number {
  const [x, y] = ring[0];
  let sum = 0;
  for (let at = 2; at < ring.length; at++) {
    sum += (ring[at - 1][0] - x) * (ring[at][1] - y) - (ring[at][0] - x) * (ring[at - 1][1] - y);
  }
  return sum;
}

function runsByRegion(segments: readonly Segment[]): Map<number, Run[]> {
  const runs: (Run & Pick<Segment, 'line'>)[] = [];
  for (const { from, to, line, enters, leaves } of segments) {
    if (enters || runs.at(-1)?.line !== line) runs.push({ line, points: [from], enters, leaves });
    const run = runs[runs.length - 1];
    run.points.push(to);
    run.leaves = leaves;
  }
  const byRegion = new Map<number, Run[]>();
  for (const { line, points, enters, leaves } of runs) {
    for (const [side, region] of line.between.entries()) {
      if (region < 0) continue;
      const run =
        side === 0 ? { points, enters, leaves } : { points: points.toReversed(), enters: leaves, leaves: enters };
      byRegion.get(region)?.push(run) ?? byRegion.set(region, [run]);
    }
  }
  return byRegion;
}

/** A box's edge, measured counterclockwise from its south-west corner. */
class Edge {
  readonly #length: number;
  readonly #stops: Point[];

  constructor(private readonly box: Box) {
    const [[west, south], [east, north]] = box;
    const steps = (from: number, to: number): number[] => {
      const first = Math.floor(from / EDGE_STEP) + 1;
      return Array.from({ length: Math.ceil(to / EDGE_STEP) - first }, (_, at) => (first + at) * EDGE_STEP);
    };
    const [lons, lats] = [steps(west, east), steps(south, north)];
    this.#length = 2 * (east - west + north - south);
    this.#stops = [
      ...[west, ...lons].map((lon): Point => [lon, south]),
      ...[south, ...lats].map((lat): Point => [east, lat]),
      ...[east, ...lons.toReversed()].map((lon): Point => [lon, north]),
      ...[north, ...lats.toReversed()].map((lat): Point => [west, lat]),
    ];
  }

  #measure([lon, lat]: Point): number {
    const [[west, south], [east]] = this.box;
    const way = lon - west + (lat - south);
    return lat === south || lon === east ? way : this.#length - way;
  }

  /** How far it is from one point on the edge onward to another. */
  onward(from: Point, to: Point): number {
    const way = this.#measure(to) - this.#measure(from);
    return way < -1e-12 ? way + this.#length : way;
  }

  stopsBetween(from: Point, to: Point): Point[] {
    const end = this.onward(from, to);
    return this.#stops
      .map((stop) => ({ stop, way: this.onward(from, stop) }))
      .filter(({ way }) => way > 0 && way < end)
      .sort((a, b) => a.way - b.way)
      .map(({ stop }) => stop);
  }

  whole(): Ring {
    return [...this.#stops, this.#stops[0]];
  }
}

/** Adds points to a path, and takes each loop out of it as it closes: a valid ring passes no point twice. */
function loopsOf(points: readonly Point[], corners: ReadonlySet<Point>): Ring[] {
  const loops: Ring[] = [];
  const path: Point[] = [];
  const seen = new Map<string, number>();
  for (const point of points) {
    if (path.length > 0 && samePoint(path[path.length - 1], point)) continue;
    const before = corners.has(point) ? seen.get(`${point}`) : undefined;
    if (before !== undefined && before < path.length && samePoint(path[before], point)) {
      loops.push([...path.splice(before), point]);
    }
    if (corners.has(point)) seen.set(`${point}`, path.length);
    path.push(point);
  }
  return loops.filter((loop) => loop.length > 3);
}

function ringsOf(runs: readonly Run[], edge: Edge): Ring[] {
  const unused = new Set(runs);
  const corners = new Set(runs.flatMap(({ points }) => [points[0], points[points.length - 1]]));
  const rings: Ring[] = [];
  for (const first of unused) {
    const parts: Point[][] = [];
    for (let run: Run | undefined = first; run && unused.delete(run); ) {
      parts.push(run.points);
      const end: Point = run.points[run.points.length - 1];
      if (run.leaves) {
        const onward = ({ points }: Run): number => edge.onward(end, points[0]);
        run = runs.filter(({ enters }) => enters).sort((a, b) => onward(a) - onward(b))[0];
        if (run) parts.push(edge.stopsBetween(end, run.points[0]));
      } else run = runs.find((next) => unused.has(next) && !next.enters && samePoint(next.points[0], end));
    }
    rings.push(...loopsOf([...parts.flat(), first.points[0]], corners));
  }
  return rings;
}

function withHoles(rings: readonly Ring[]): Polygon[] {
  const measured = rings.map((ring) => ({ ring, area: doubleArea(ring) })).sort((a, b) => a.area - b.area);
  const polygons = measured.filter(({ area }) => area > 0).map(({ ring }) => [ring]);
  for (const { ring } of measured.filter(({ area }) => area < 0)) {
    // A hole may touch its shell at one point, so two are tried. The smallest shell round it comes first.
    polygons.find(([shell]) => sideOfRing(shell, ring[0]) + sideOfRing(shell, ring[1]) > 0)?.push(ring);
  }
  return polygons;
}

/** Each region's polygons in the box. `regionAt` is asked whose the edge is if no line reaches it; -1 for nobody's. */
export function polygonsIn(
  box: Box,
  segments: readonly Segment[],
  regionAt: (point: Point) => number,
): Map<number, Polygon[]> {
  const edge = new Edge(box);
  const rings = new Map([...runsByRegion(segments)].map(([region, runs]) => [region, ringsOf(runs, edge)]));
  if (!segments.some(({ enters }) => enters)) {
    // Just inside the edge, since a border may run along the antimeridian itself.
    const region = regionAt([box[0][0] + 1e-8, (box[0][1] + box[1][1]) / 2]);
    if (region >= 0) rings.set(region, [...(rings.get(region) ?? []), edge.whole()]);
  }
  return new Map([...rings].map(([region, own]) => [region, withHoles(own)]));
}
