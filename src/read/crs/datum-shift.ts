// From latitude and longitude on a datum to WGS 84, by a Helmert transformation of Earth-centred coordinates.
import { type Datum, degreesOutside, type Ellipsoid, type Helmert, type Shift, WGS84_ELLIPSOID } from './system.js';

export interface LonLat {
  x: number;
  y: number;
}

const RADIANS = Math.PI / 180;
const ARC_SECOND = RADIANS / 3600;

const eccentricitySquared = ([, rf]: Ellipsoid): number => (rf === 0 ? 0 : (2 - 1 / rf) / rf);
const WGS84_E2 = eccentricitySquared(WGS84_ELLIPSOID);

function helmertShift(ellipsoid: Ellipsoid, helmert: Helmert): (point: LonLat) => void {
  const [a, e2] = [ellipsoid[0], eccentricitySquared(ellipsoid)];
  const [tx, ty, tz] = helmert;
  const [rx = 0, ry = 0, rz = 0] = helmert.slice(3, 6).map((angle) => angle * ARC_SECOND);
  const scale = 1 + (helmert[6] ?? 0) / 1e6;
  const major = WGS84_ELLIPSOID[0];
  const minor = major * Math.sqrt(1 - WGS84_E2);
  return (point) => {
    const sin = Math.sin(point.y * RADIANS);
    const normal = a / Math.sqrt(1 - e2 * sin * sin);
    const across = normal * Math.cos(point.y * RADIANS);
    const x = across * Math.cos(point.x * RADIANS);
    const y = across * Math.sin(point.x * RADIANS);
    const z = normal * (1 - e2) * sin;
    const toX = tx + scale * (x - rz * y + ry * z);
    const toY = ty + scale * (rz * x + y - rx * z);
    const toZ = tz + scale * (-ry * x + rx * y + z);
    // Bowring's formula, which is exact to a micrometre this near the surface.
    const radius = Math.sqrt(toX * toX + toY * toY);
    const length = Math.sqrt(toZ * major * toZ * major + radius * minor * radius * minor);
    const up = (toZ * major) / length;
    const out = (radius * minor) / length;
    point.x = Math.atan2(toY, toX) / RADIANS;
    point.y =
      Math.atan2(
        toZ + (WGS84_E2 / (1 - WGS84_E2)) * minor * up * up * up,
        radius - WGS84_E2 * major * out * out * out,
      ) / RADIANS;
  };
}

/** The first shift whose area holds the point, or else the one whose area is nearest. */
function shiftIndex(shifts: Shift[], { x, y }: LonLat): number {
  let best = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let index = 0; index < shifts.length && least > 0; index++) {
    const outside = degreesOutside(shifts[index].area, x, y);
    if (outside >= least) continue;
    best = index;
    least = outside;
  }
  return best;
}

/** Moves a point in degrees from Greenwich, in place. */
export function datumShift({ ellipsoid, shifts }: Datum): ((point: LonLat) => void) | undefined {
  const moves = shifts.map(({ helmert }) => helmert && helmertShift(ellipsoid, helmert));
  if (moves.length <= 1 || !moves.some(Boolean)) return moves[0];
  return (point) => moves[shiftIndex(shifts, point)]?.(point);
}
