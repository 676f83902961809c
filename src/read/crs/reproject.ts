// Stored coordinates as WGS 84 degrees. proj4 undoes all but the commonest projections, and loads on first use.
import { createRequire } from 'node:module';
import { conformalInverse, type Inverse } from './conformal.js';
import { datumShift, type LonLat } from './datum-shift.js';
import { degreesOutside, type System } from './system.js';

interface Projection {
  /** The false origin. */
  x0?: number;
  y0?: number;
  forward(radians: LonLat): LonLat | null;
  inverse(metres: LonLat): LonLat | null;
}

const DEGREES = 180 / Math.PI;
/** Outside its area a projection may give any place for any numbers, so the way back must end this near, in metres. */
const ROUND_TRIP = 2;
/** Farther than this from its origin, a projection may have come round to its area again. */
const HALF_TURN = 2.004e7;

let Proj: (new (definition: string) => Projection) | undefined;

function projectionOf(definition: string): Projection {
  Proj ??= createRequire(import.meta.url)('proj4').Proj;
  return new (Proj as NonNullable<typeof Proj>)(definition);
}

function attempt(projection: Projection, way: 'forward' | 'inverse', x: number, y: number): LonLat | undefined {
  try {
    const point = projection[way]({ x, y });
    return point && Number.isFinite(point.x + point.y) ? point : undefined;
  } catch {
    return undefined;
  }
}

/** Turns a stored point into degrees, in place. Returns false for one that is no place on Earth. */
type Convert = (point: LonLat) => boolean;

function generalInverse(definition: string, { area, datum }: System): Inverse {
  const projection = projectionOf(definition);
  const { x0 = 0, y0 = 0 } = projection;
  return (point) => {
    const { x, y } = point;
    const found = attempt(projection, 'inverse', x, y);
    if (!found) return false;
    point.x = found.x;
    point.y = found.y;
    const isNear = Math.max(Math.abs(x - x0), Math.abs(y - y0)) <= HALF_TURN;
    if (isNear && area && degreesOutside(area, found.x * DEGREES + datum.meridian, found.y * DEGREES) === 0)
      return true;
    const back = attempt(projection, 'forward', found.x, found.y);
    return back !== undefined && Math.abs(back.x - x) + Math.abs(back.y - y) <= ROUND_TRIP;
  };
}

function converter(system: System): Convert {
  const { projection, unit, datum } = system;
  const inverse =
    projection === undefined ? undefined : (conformalInverse(projection) ?? generalInverse(projection, system));
  const shift = datumShift(datum);
  const [scale, { meridian }] = [inverse ? DEGREES : 1, datum];
  return (point) => {
    point.x *= unit;
    point.y *= unit;
    if (!Number.isFinite(point.x + point.y) || (inverse && !inverse(point))) return false;
    const lon = point.x * scale + meridian;
    const lat = point.y * scale;
    if (!(Math.abs(lon) <= (inverse ? 540 : 360) && Math.abs(lat) <= 90.000001)) return false;
    point.x = lon > 180 ? lon - 360 : lon < -180 ? lon + 360 : lon;
    point.y = Math.max(-90, Math.min(90, lat));
    shift?.(point);
    return true;
  };
}

const converters = new WeakMap<System, Convert>();

function converterOf(system: System): Convert {
  const convert = converters.get(system) ?? converter(system);
  converters.set(system, convert);
  return convert;
}

/** Latitudes and longitudes. Both are NaN for a point that is no place on Earth, and a missing half stays missing. */
export function toDegrees(system: System, ys: ArrayLike<number>, xs: ArrayLike<number>): [Float64Array, Float64Array] {
  const convert = converterOf(system);
  const [lats, lons] = [new Float64Array(ys.length), new Float64Array(ys.length)];
  const point = { x: 0.5, y: 0.5 };
  for (let row = 0; row < lats.length; row++) {
    point.x = xs[row];
    point.y = ys[row];
    const isPlace = convert(point);
    lats[row] = isPlace ? point.y : Number.isNaN(xs[row]) ? 0 * ys[row] : Number.NaN;
    lons[row] = isPlace ? point.x : Number.isNaN(ys[row]) ? 0 * xs[row] : Number.NaN;
  }
  return [lats, lons];
}

export function positionIn(system: System, x: number, y: number): [latitude: number, longitude: number] | undefined {
  const point = { x, y };
  return converterOf(system)(point) ? [point.y, point.x] : undefined;
}

/** Whether two systems put points across the first one's area within a few metres of each other. */
export function agree(known: System, other: System): boolean {
  const [west, south, east, north] = known.area ?? [0, 0, 0, 0];
  const projection = known.projection === undefined ? undefined : projectionOf(known.projection);
  return [0.1, 0.45, 0.9].every((share) => {
    const lon = west + share * (east - west + (east < west ? 360 : 0)) - known.datum.meridian;
    const lat = south + share * (north - south);
    const stored = projection ? attempt(projection, 'forward', lon / DEGREES, lat / DEGREES) : { x: lon, y: lat };
    const [a, b] = [known, other].map(
      (system) => stored && positionIn(system, stored.x / known.unit, stored.y / known.unit),
    );
    return a && b && Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) < 5e-5;
  });
}
