// The inverses of the conformal projections that most grids use. proj4 iterates for the latitude and allocates for
// each point, which takes it three times as long as PROJ. Here the latitude is a series in the third flattening n, cut
// after n^4, which is exact to some micrometres. The formulas are those of IOGP's Guidance Note 7-2.
import type { LonLat } from './datum-shift.js';

/** Turns metres into radians, in place. Returns false for a point that is no place on Earth. */
export type Inverse = (point: LonLat) => boolean;

interface Grid {
  a: number;
  e: number;
  n: number;
  k: number;
  /** In radians. */
  lat0: number;
  lon0: number;
  lat1?: number;
  lat2?: number;
  latTs?: number;
  x0: number;
  y0: number;
}

const RADIANS = Math.PI / 180;
const QUARTER = Math.PI / 2;
const HALF = Math.PI + 1e-6;
const KNOWN = /^(proj|a|b|rf|k_0|lat_[012]|lat_ts|lon_0|[xy]_0)$/;
/** The values of t, which is 0 at the north pole and 1 at the equator, within 0.1 degrees of the far pole. */
const MOST_T = 1000;

/** From the sine and cosine of the conformal latitude, how much the latitude is more than that. */
function latitudeExcess({ n }: Grid): (sin: number, cos: number) => number {
  const d1 = n * (2 + n * (-2 / 3 + n * (-2 + (116 / 45) * n)));
  const d2 = n ** 2 * (7 / 3 + n * (-8 / 5 - (227 / 45) * n));
  const d3 = n ** 3 * (56 / 15 - (136 / 35) * n);
  const d4 = n ** 4 * (4279 / 630);
  return (sin, cos) => {
    const twice = 2 * (cos * cos - sin * sin);
    const b3 = d3 + twice * d4;
    const b2 = d2 + twice * b3 - d4;
    return 2 * sin * cos * (d1 + twice * b2 - b3);
  };
}

function latitudeOfT(grid: Grid): (t: number) => number {
  const excess = latitudeExcess(grid);
  return (t) => QUARTER - 2 * Math.atan(t) + excess((1 - t * t) / (1 + t * t), (2 * t) / (1 + t * t));
}

const tOf = ({ e }: Grid, lat: number): number =>
  Math.tan((QUARTER - lat) / 2) * ((1 + e * Math.sin(lat)) / (1 - e * Math.sin(lat))) ** (e / 2);

/** The radius of a parallel, in semi-major axes. */
const mOf = ({ e }: Grid, lat: number): number => Math.cos(lat) / Math.sqrt(1 - (e * Math.sin(lat)) ** 2);

function mercator(grid: Grid): Inverse {
  const { a, k, latTs, lon0, x0, y0 } = grid;
  const radius = a * (latTs === undefined ? k : mOf(grid, latTs));
  const latitude = latitudeOfT(grid);
  return (point) => {
    const lon = (point.x - x0) / radius;
    const t = Math.exp((y0 - point.y) / radius);
    point.x = lon0 + lon;
    point.y = latitude(t);
    return Math.abs(lon) <= HALF && t < MOST_T && t > 1 / MOST_T;
  };
}

function lambertConic(grid: Grid): Inverse | undefined {
  const { a, k, lat0, lat1 = lat0, lat2 = lat1, lon0, x0, y0 } = grid;
  const [m1, t1] = [mOf(grid, lat1), tOf(grid, lat1)];
  const isTangent = Math.abs(lat1 - lat2) < 1e-10;
  const cone = isTangent ? Math.sin(lat1) : Math.log(m1 / mOf(grid, lat2)) / Math.log(t1 / tOf(grid, lat2));
  const scale = (a * k * m1) / (cone * t1 ** cone);
  const apex = y0 + (Math.abs(Math.abs(lat0) - QUARTER) < 1e-10 ? 0 : scale * tOf(grid, lat0) ** cone);
  if (!Number.isFinite(scale + apex)) return undefined;
  const latitude = latitudeOfT(grid);
  return (point) => {
    const x = (point.x - x0) / scale;
    const y = (apex - point.y) / scale;
    const lon = Math.atan2(x, y) / cone;
    const t = Math.exp(Math.log(x * x + y * y) / (2 * cone));
    point.x = lon0 + lon;
    point.y = latitude(t);
    return Math.abs(lon) <= HALF && (cone > 0 ? t : 1 / t) < MOST_T;
  };
}

function polarStereographic(grid: Grid): Inverse | undefined {
  const { a, e, k, lat0, latTs = QUARTER, lon0, x0, y0 } = grid;
  if (Math.abs(Math.abs(lat0) - QUARTER) > 1e-10) return undefined;
  const [side, standard] = [Math.sign(lat0), Math.abs(latTs)];
  const atPole = (2 * k) / Math.sqrt((1 + e) ** (1 + e) * (1 - e) ** (1 - e));
  const scale = a * (QUARTER - standard < 1e-10 ? atPole : mOf(grid, standard) / tOf(grid, standard));
  const latitude = latitudeOfT(grid);
  return (point) => {
    const x = point.x - x0;
    const y = point.y - y0;
    const t = Math.sqrt(x * x + y * y) / scale;
    point.x = lon0 + (t === 0 ? 0 : Math.atan2(x, -side * y));
    point.y = side * latitude(t);
    return t < MOST_T;
  };
}

/** Krüger's series. Past one radius from the central meridian it loses its accuracy, and no grid reaches so far. */
function transverseMercator(grid: Grid): Inverse {
  const { a, n, k, lat0, lon0, x0, y0 } = grid;
  const radius = ((k * a) / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64);
  const toRectifying = [
    n * (-3 / 2 + (9 / 16) * n ** 2),
    n ** 2 * (15 / 16 - (15 / 32) * n ** 2),
    (-35 / 48) * n ** 3,
    (315 / 512) * n ** 4,
  ];
  const origin = toRectifying.reduce((sum, term, at) => sum + term * Math.sin(2 * (at + 1) * lat0), lat0);
  const h1 = n * (1 / 2 + n * (-2 / 3 + n * (37 / 96 - n / 360)));
  const h2 = n ** 2 * (1 / 48 + n * (1 / 15 - (437 / 1440) * n));
  const h3 = n ** 3 * (17 / 480 - (37 / 840) * n);
  const h4 = n ** 4 * (4397 / 161280);
  const excess = latitudeExcess(grid);
  return (point) => {
    const north = (point.y - y0) / radius + origin;
    const east = (point.x - x0) / radius;
    if (!(Math.abs(north) <= HALF && Math.abs(east) <= 1)) return false;
    const sin = Math.sin(north);
    const cos = Math.cos(north);
    const exp = Math.exp(east);
    const sinh = (exp - 1 / exp) / 2;
    const cosh = exp - sinh;
    // With z = north + i east, Clenshaw's rule sums h_j sin(2jz) from sin 2z and twice cos 2z.
    const sin2 = 2 * sin * cos;
    const cos2 = cos * cos - sin * sin;
    const sinh2 = 2 * sinh * cosh;
    const cosh2 = cosh * cosh + sinh * sinh;
    const re = 2 * cos2 * cosh2;
    const im = -2 * sin2 * sinh2;
    const re3 = h3 + re * h4;
    const im3 = im * h4;
    const re2 = h2 + re * re3 - im * im3 - h4;
    const im2 = re * im3 + im * re3;
    const re1 = h1 + re * re2 - im * im2 - re3;
    const im1 = re * im2 + im * re2 - im3;
    const u = sin2 * cosh2 * re1 - cos2 * sinh2 * im1;
    const v = sin2 * cosh2 * im1 + cos2 * sinh2 * re1;
    // The point on the sphere is z less u + i v. Both are under 0.004, so their functions need two terms.
    const sinU = u - (u * u * u) / 6;
    const cosU = 1 - (u * u) / 2;
    const up = sin * cosU - cos * sinU;
    const toward = cos * cosU + sin * sinU;
    const across = sinh * (1 + (v * v) / 2) - cosh * (v + (v * v * v) / 6);
    const level = Math.sqrt(across * across + toward * toward);
    const length = Math.sqrt(1 + across * across);
    point.x = lon0 + Math.atan2(across, toward);
    point.y = Math.atan(up / level) + excess(up / length, level / length);
    return true;
  };
}

/** Gauss's conformal sphere, which fits the ellipsoid best at the origin. */
function gaussSphere(grid: Grid) {
  const { a, e, k, lat0, lon0 } = grid;
  const stretch = Math.sqrt(1 + (e * e * Math.cos(lat0) ** 4) / (1 - e * e));
  const sin0 = Math.sin(lat0) / stretch;
  const cos0 = Math.sqrt(1 - sin0 * sin0);
  const t0 = tOf(grid, lat0);
  const latitude = latitudeOfT(grid);
  return {
    radius: (a * k * Math.sqrt(1 - e * e)) / (1 - (e * Math.sin(lat0)) ** 2),
    /** Sets the point from a unit vector, whose axes point east, north and up at the origin. */
    place(point: LonLat, east: number, north: number, up: number): boolean {
      const sin = up * sin0 + north * cos0;
      const t = t0 * Math.exp(Math.log(((1 - sin) * (1 + sin0)) / ((1 + sin) * (1 - sin0))) / (2 * stretch));
      point.x = lon0 + Math.atan2(east, up * cos0 - north * sin0) / stretch;
      point.y = latitude(t);
      // Such grids are for one country, and never for the far side of the Earth.
      return up > 0;
    },
  };
}

function obliqueStereographic(grid: Grid): Inverse | undefined {
  if (Math.abs(grid.lat0) > QUARTER - 1e-3) return undefined;
  const { radius, place } = gaussSphere(grid);
  return (point) => {
    const x = (point.x - grid.x0) / (2 * radius);
    const y = (point.y - grid.y0) / (2 * radius);
    const scale = 2 / (1 + x * x + y * y);
    return place(point, x * scale, y * scale, scale - 1);
  };
}

function swissMercator(grid: Grid): Inverse {
  const { radius, place } = gaussSphere(grid);
  return (point) => {
    const along = (point.x - grid.x0) / radius;
    const exp = Math.exp((point.y - grid.y0) / radius);
    const cos = 2 / (exp + 1 / exp);
    return Math.abs(along) <= HALF && place(point, cos * Math.sin(along), exp * cos - 1, cos * Math.cos(along));
  };
}

const INVERSES = new Map<string, (grid: Grid) => Inverse | undefined>([
  ['merc', mercator],
  ['lcc', lambertConic],
  ['stere', polarStereographic],
  ['sterea', obliqueStereographic],
  ['somerc', swissMercator],
  ['tmerc', transverseMercator],
]);

/** Undefined for any other projection or parameter. */
export function conformalInverse(definition: string): Inverse | undefined {
  const words = new Map(definition.split(' ').map((word) => word.slice(1).split('=') as [string, string]));
  const inverseOf = INVERSES.get(words.get('proj') ?? '');
  if (!inverseOf || ![...words.keys()].every((key) => KNOWN.test(key))) return undefined;
  const number = (key: string, absent = 0): number => Number(words.get(key) ?? absent);
  const angle = (key: string): number | undefined => (words.has(key) ? number(key) * RADIANS : undefined);
  const a = number('a');
  const f = words.has('rf') ? 1 / number('rf') : 1 - number('b') / a;
  return inverseOf({
    a,
    e: Math.sqrt(f * (2 - f)),
    n: f / (2 - f),
    k: number('k_0', 1),
    lat0: angle('lat_0') ?? 0,
    lon0: angle('lon_0') ?? 0,
    lat1: angle('lat_1'),
    lat2: angle('lat_2'),
    latTs: angle('lat_ts'),
    x0: number('x_0'),
    y0: number('y_0'),
  });
}
