// Chooses the projection and the first view from where the rows lie.
import { geoDistance } from 'd3-geo';
import { RADIANS } from '../../borders/vector.js';
import { boxOf, flatBox, padded } from '../draw/bounds.js';
import { projectionOf } from '../draw/viewport.js';
import type { Box, Findings, Lens, Point, Report } from '../report.js';

/** Rows this rare at either end of an axis may be left out of the first view. */
const STRAY_SHARE = 0.002;
/** The same for a close-up, which leaves out their centres too. */
const CLOSE_UP_SHARE = 0.01;
/** Leaving out strays must magnify the rest by this much, and leaving out centres by this. */
const LEAST_GAIN = { strays: 1.4, centers: 5 };
/** They are left out when they lie this many times the span of the rest beyond it. */
const STRAY_REACH = 0.35;
const MOST_PROBES = 5000;
/** About 1 km in a lens's units: the least that a map shows. */
const LEAST_SPAN = 1.6e-4;

export interface Extent {
  bounds: Box;
  lens?: Lens;
  /** On a map: a circle round all that the first view holds, in degrees. */
  circle?: { center: Point; radius: number };
  overview?: Report['overview'];
}

function centersOf({ views }: Findings): Point[] {
  return views.flatMap(({ clusters }) =>
    clusters.flatMap(({ at, subclusters = [] }) => [at, ...subclusters.map((part) => part.at)]),
  );
}

function eachCell({ cells }: Findings, visit: (x: number, y: number, rows: number) => void): void {
  for (const { x, y, rows } of cells) for (let cell = 0; cell < x.length; cell++) visit(x[cell], y[cell], rows[cell]);
}

function totalOf(rows: Float64Array): number {
  let total = 0;
  for (let cell = 0; cell < rows.length; cell++) total += rows[cell];
  return total;
}

/** The range of one coordinate that holds every centre and all rows but a few far strays. */
function mainRange(
  findings: Findings,
  centers: Point[],
  share: number,
  coordinate: (x: number, y: number) => number,
): Point {
  const stride = Math.ceil(findings.cells.reduce((sum, { x }) => sum + x.length, 0) / MOST_PROBES);
  const heavy = findings.cells.reduce((sum, { rows }) => sum + totalOf(rows), 0) / MOST_PROBES;
  const probes: Point[] = [];
  for (const { x, y, rows } of findings.cells) {
    for (let cell = 0; cell < x.length; cell++) {
      // A heavy cell is never passed over; a light one stands for those that are.
      if (rows[cell] > heavy) probes.push([coordinate(x[cell], y[cell]), rows[cell]]);
      else if (cell % stride === 0) probes.push([coordinate(x[cell], y[cell]), stride * rows[cell]]);
    }
  }
  const weight = probes.reduce((sum, probe) => sum + probe[1], 0);
  probes.sort((a, b) => a[0] - b[0]);
  const [[low], [high]] = boxOf((add) => {
    for (const center of centers) add(coordinate(...center), 0);
    let below = 0;
    for (const [value, rows] of probes) {
      if (below + rows > share * weight && below < (1 - share) * weight) add(value, 0);
      below += rows;
    }
  });
  return [low - STRAY_REACH * (high - low), high + STRAY_REACH * (high - low)];
}

/** The meridian opposite the widest stretch of longitude that holds next to no rows. */
function middleMeridian(findings: Findings, centers: Point[]): number {
  const rowsAt = new Float64Array(360);
  const slot = (lon: number) => Math.floor(lon + 360) % 360;
  eachCell(findings, (lon, _, rows) => {
    rowsAt[slot(lon)] += rows;
  });
  const allowed = STRAY_SHARE * rowsAt.reduce((sum, rows) => sum + rows, 0);
  for (const [lon] of centers) rowsAt[slot(lon)] = Number.POSITIVE_INFINITY;
  let widest = { start: 180, length: 0 };
  for (let start = 0; start < 360; start++) {
    let length = 0;
    for (let rows = rowsAt[start]; rows <= allowed; rows += rowsAt[(start + length) % 360]) length++;
    if (length > widest.length) widest = { start, length };
  }
  return wrapped(widest.start + widest.length / 2 + 180);
}

const wrapped = (lon: number): number => lon - 360 * Math.round(lon / 360);

function shareNearAntimeridian(findings: Findings): number {
  let [near, all] = [0, 0];
  const add = (lon: number, rows: number) => {
    all += rows;
    if (Math.abs(lon) > 165) near += rows;
  };
  eachCell(findings, (lon, _, rows) => add(lon, rows));
  if (all === 0) for (const [lon] of centersOf(findings)) add(lon, 1);
  return near / all;
}

function chooseLens(findings: Findings, [[west, south], [east, north]]: Box, meridian: number): Lens {
  const [lon, lat] = [wrapped(meridian + (west + east) / 2), (south + north) / 2];
  const [wide, tall] = [east - west, north - south];
  if (wide > 150 && (south > 35 || north < -35))
    return { kind: 'azimuthal', center: [wide > 300 ? 0 : lon, 90 * Math.sign(lat)] };
  if (wide > 150 || tall > 115) {
    // The familiar world, unless its edge would cut through many rows, or through rows that keep to one side.
    const pacific = shareNearAntimeridian(findings) > 0.03 || (wide < 250 && Math.abs(lon) + wide / 2 > 180);
    return { kind: 'world', center: [pacific ? (wide > 300 && Math.abs(lon) < 60 ? 150 : Math.round(lon)) : 0, 0] };
  }
  if (wide > 25 && Math.abs(lat) > 20 && Math.abs(lat) < 65 && south * north > 0) {
    return { kind: 'conic', center: [lon, lat], parallels: [south + tall / 6, north - tall / 6] };
  }
  return { kind: 'azimuthal', center: [lon, lat] };
}

type Keep = (x: number, y: number) => boolean;

function mainBody(findings: Findings, centers: Point[], share: number, across: (x: number) => number): Keep {
  const [left, right] = mainRange(findings, centers, share, across);
  const [low, high] = mainRange(findings, centers, share, (_, y) => y);
  return (x, y) => y >= low && y <= high && across(x) >= left && across(x) <= right;
}

/** The box round the centres and the rows to keep, or round every row if that is not much larger. */
function boxRound(findings: Findings, lens: Lens | undefined, centers: Point[], keep: Keep): Box {
  const kept = flatBox(lens, centers, findings.cells, ({ x, y }, cell) => keep(x[cell], y[cell]));
  const all = flatBox(lens, centers, findings.cells, () => true);
  const sides = ([min, max]: Box) => [max[0] - min[0], max[1] - min[1]];
  const [small, large] = [sides(kept), sides(all)];
  const alike = large.every(
    (side, axis) => side <= LEAST_GAIN.strays * (lens ? Math.max(small[axis], 0.6 * small[1 - axis]) : small[axis]),
  );
  return alike ? all : kept;
}

function mapExtent(
  findings: Findings,
  centers: Point[],
  meridian: number,
  keep: Keep,
): Required<Omit<Extent, 'overview'>> {
  const degrees = boxOf((add) => {
    for (const [lon, lat] of centers) add(wrapped(lon - meridian), lat);
    eachCell(findings, (lon, lat) => keep(lon, lat) && add(wrapped(lon - meridian), lat));
  });
  const lens = chooseLens(findings, degrees, meridian);
  const box = boxRound(findings, lens, centers, keep);
  const margin = findings.cells.length === 0 ? 0.2 : 0.05;
  if (lens.kind === 'world') {
    const edges: Point[] = [
      [lens.center[0] - 179.999, 90],
      [lens.center[0] - 179.999, 0],
      [lens.center[0] + 179.999, 0],
      [0, -90],
    ];
    const world = padded(
      flatBox(lens, edges, [], () => false),
      0.008,
      [0, 0],
    );
    const whole = box[1][0] - box[0][0] > 0.7 * (world[1][0] - world[0][0]);
    return { lens, bounds: whole ? world : padded(box, margin, [0, 0]), circle: { center: lens.center, radius: 180 } };
  }
  const bounds = padded(box, margin, [LEAST_SPAN, LEAST_SPAN]);
  const [[left, top], [right, bottom]] = bounds;
  const center = projectionOf(lens).invert?.([(left + right) / 2, (top + bottom) / 2]) ?? lens.center;
  const radius = Math.max(
    Math.hypot(right - left, bottom - top) / 2,
    ...centers.slice(0, 1000).map((each) => geoDistance(center, each)),
  );
  return { lens, bounds, circle: { center, radius: radius / RADIANS } };
}

/** A few far rows, often wrong ones, can win centres of their own and shrink the rest to a speck. */
function closeUpOrWhole(findings: Findings, centers: Point[]): Extent {
  const meridian = middleMeridian(findings, centers);
  const turned = (lon: number) => wrapped(lon - meridian);
  const whole = mapExtent(findings, centers, meridian, mainBody(findings, centers, STRAY_SHARE, turned));
  const isClose = mainBody(findings, [], CLOSE_UP_SHARE, turned);
  const close = centers.filter((center) => isClose(...center));
  if (close.length === centers.length || close.length < Math.max(2 * findings.views.length, centers.length / 3))
    return whole;
  const closeUp = mapExtent(findings, close, meridian, mainBody(findings, close, CLOSE_UP_SHARE, turned));
  if (whole.circle.radius < LEAST_GAIN.centers * closeUp.circle.radius) return whole;
  return { ...closeUp, overview: { bounds: whole.bounds, lens: whole.lens } };
}

export function extentOf(findings: Findings): Extent {
  const centers = centersOf(findings);
  if (!findings.plane) return closeUpOrWhole(findings, centers);
  const keep = findings.plane.kind === 'histogram' ? () => true : mainBody(findings, centers, STRAY_SHARE, (x) => x);
  const box = boxRound(findings, undefined, centers, keep);
  const least = [0, 1].map((axis) => (box[1][axis] > box[0][axis] ? 0 : Math.max(2, Math.abs(box[0][axis]) / 5)));
  return { bounds: padded(box, findings.cells.length === 0 ? 0.2 : 0.05, least as Point) };
}
