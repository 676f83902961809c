/** The mean radius of the WGS 84 ellipsoid. */
export const EARTH_RADIUS_KM = 6371.0088;

export const KM_PER_DEGREE = (EARTH_RADIUS_KM * Math.PI) / 180;

const RADIANS = Math.PI / 180;
const COMPASS = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'];

/** Where `to` lies as seen from `from`, as parts of a unit vector. Both are latitude and longitude. */
function offset(from: readonly number[], to: readonly number[]): { east: number; north: number; up: number } {
  const [fromLat, toLat, turn] = [from[0] * RADIANS, to[0] * RADIANS, (to[1] - from[1]) * RADIANS];
  const along = Math.cos(toLat) * Math.cos(turn);
  return {
    east: Math.cos(toLat) * Math.sin(turn),
    north: Math.cos(fromLat) * Math.sin(toLat) - Math.sin(fromLat) * along,
    up: Math.sin(fromLat) * Math.sin(toLat) + Math.cos(fromLat) * along,
  };
}

/** The great-circle distance. Unlike the haversine, this form keeps its precision at the antipodes. */
export function arcKm(from: readonly number[], to: readonly number[]): number {
  const { east, north, up } = offset(from, to);
  return EARTH_RADIUS_KM * Math.atan2(Math.sqrt(east * east + north * north), up);
}

export function compassPoint(from: readonly number[], to: readonly number[]): string {
  const { east, north } = offset(from, to);
  return COMPASS[(Math.round(Math.atan2(east, north) / (Math.PI / 4)) + 8) % 8];
}
