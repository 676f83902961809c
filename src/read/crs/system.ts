// A coordinate reference system as plain data, which can be posted to a worker.

export type Area = [west: number, south: number, east: number, north: number];

/** Three translations in metres, three rotations in arc seconds (position vector) and a scale in parts per million. */
export type Helmert = number[];

/** One published way from a datum to WGS 84. */
export interface Shift {
  area: Area;
  /** Absent where latitude and longitude are taken as they are. */
  helmert?: Helmert;
}

/** The semi-major axis in metres and the inverse flattening, which is 0 for a sphere. */
export type Ellipsoid = [a: number, rf: number];

export interface Datum {
  name: string;
  ellipsoid: Ellipsoid;
  /** The prime meridian, in degrees from Greenwich. */
  meridian: number;
  /** The most accurate first. With none, the datum is taken for WGS 84. */
  shifts: Shift[];
}

export interface System {
  /** Such as `EPSG:27700`. */
  code?: string;
  name: string;
  /** PROJ's parameters of the projection and its ellipsoid, in metres. Absent for longitude and latitude. */
  projection?: string;
  /** The metres, or the degrees, in one stored unit. Below zero where the axes point west and south. */
  unit: number;
  datum: Datum;
  /** Where it is meant to be used. */
  area?: Area;
  /** What the user should know about its accuracy. */
  caveat?: string;
}

/** A system that is not read. */
export class UnusableSystem extends Error {
  constructor(
    readonly label: string,
    readonly reason: string,
  ) {
    super(`${label} ${reason}`);
  }
}

export const WORLD: Area = [-180, -90, 180, 90];
export const WGS84_ELLIPSOID: Ellipsoid = [6378137, 298.257223563];
export const WGS84: System = {
  code: 'EPSG:4326',
  name: 'WGS 84',
  unit: 1,
  datum: { name: 'World Geodetic System 1984', ellipsoid: WGS84_ELLIPSOID, meridian: 0, shifts: [] },
};

export const labelOf = ({ code, name }: Pick<System, 'code' | 'name'>): string =>
  code && name ? `${code} (${name})` : (code ?? (/^(unknown|unnamed|)$/i.test(name) ? 'an unnamed system' : name));

/** Whether stored coordinates are WGS 84 degrees as they stand. */
export const isPlain = ({ projection, unit, datum }: System): boolean =>
  !projection && Math.abs(unit - 1) < 1e-9 && datum.meridian === 0 && datum.shifts.every(({ helmert }) => !helmert);

/** GRS 80 and WGS 84, on which the datums of the satellite age are built, and Hughes 1980, of the sea ice grids. */
export const isModern = ([a, rf]: Ellipsoid): boolean =>
  (Math.abs(a - 6378137) < 1.5 && Math.abs(rf - 298.257) < 0.001) || (a === 6378273 && Math.abs(rf - 298.279) < 0.001);

export const ellipsoidParameters = ([a, rf]: Ellipsoid): string => (rf === 0 ? `+a=${a} +b=${a}` : `+a=${a} +rf=${rf}`);

/** How many degrees a position lies outside an area, or 0. */
export function degreesOutside(area: Area, lon: number, lat: number): number {
  // Taking the area apart would cost more than all the rest, and this runs for each row.
  const width = area[2] - area[0] + (area[2] < area[0] ? 360 : 0);
  const along = lon - area[0] - 360 * Math.floor((lon - area[0]) / 360);
  return Math.max(0, area[1] - lat, lat - area[3], Math.min(along - width, 360 - along));
}

export function overlap(a: Area, b: Area): boolean {
  const startsIn = (one: Area, [west]: Area): boolean => degreesOutside(one, west, one[1]) === 0;
  return a[1] < b[3] && b[1] < a[3] && (startsIn(a, b) || startsIn(b, a));
}
