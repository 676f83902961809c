// A definition in PROJ's own words, such as `+proj=utm +zone=33 +datum=WGS84`.
import type { Description } from './description.js';
import { type Ellipsoid, WGS84_ELLIPSOID } from './system.js';

const METHODS = new Map([
  ['tmerc', 'Transverse Mercator'],
  ['etmerc', 'Transverse Mercator'],
  ['lcc', 'Lambert Conic Conformal'],
  ['aea', 'Albers'],
  ['eqdc', 'Equidistant Conic'],
  ['laea', 'Lambert Azimuthal Equal Area'],
  ['aeqd', 'Azimuthal Equidistant'],
  ['sterea', 'Oblique Stereographic'],
  ['stere', 'Stereographic'],
  ['merc', 'Mercator'],
  ['cea', 'Cylindrical Equal Area'],
  ['sinu', 'Sinusoidal'],
]);

const PARAMETERS = new Map([
  ['lat_0', 'Latitude of origin'],
  ['lon_0', 'Central meridian'],
  ['lat_1', 'Standard parallel 1'],
  ['lat_ts', 'Standard parallel 1'],
  ['lat_2', 'Standard parallel 2'],
  ['k', 'Scale factor'],
  ['k_0', 'Scale factor'],
  ['x_0', 'False easting'],
  ['y_0', 'False northing'],
]);

const GRS80: Ellipsoid = [6378137, 298.257222101];
const ELLIPSOIDS = new Map([
  ['WGS84', WGS84_ELLIPSOID],
  ['GRS80', GRS80],
]);
const DATUMS = new Map<string, [string, Ellipsoid]>([
  ['WGS84', ['WGS_1984', WGS84_ELLIPSOID]],
  ['NAD83', ['North_American_1983', GRS80]],
  ['NAD27', ['North_American_1927', [6378206.4, 294.978698213898]]],
]);
const UNITS = new Map([
  ['m', 1],
  ['km', 1000],
  ['ft', 0.3048],
  ['us-ft', 1200 / 3937],
]);
const SETTINGS = /^(proj|zone|south|datum|ellps|a|b|rf|R|towgs84|units|to_meter|no_defs|wktext|type|nadgrids)$/;

function ellipsoidOf(words: Map<string, string>): Ellipsoid | undefined {
  const [a, b] = [Number(words.get('R') ?? words.get('a')), Number(words.get('b'))];
  if (a > 0) return [a, b > 0 && b !== a ? a / (a - b) : Number(words.get('rf') ?? 0)];
  return words.has('ellps')
    ? ELLIPSOIDS.get(words.get('ellps') as string)
    : (DATUMS.get(words.get('datum') ?? '')?.[1] ?? GRS80);
}

/** A word that is not known becomes a parameter that no method takes. */
export function describeProjString(text: string): Description {
  const words = new Map([...text.matchAll(/\+?(\w+)(?:=(\S*))?/g)].map(([, key, value = '']) => [key, value]));
  const zone = Number(words.get('zone'));
  if (words.get('proj') === 'utm' && Number.isInteger(zone) && zone >= 1 && zone <= 60) {
    const utm = { proj: 'tmerc', lon_0: 6 * zone - 183, k: 0.9996, x_0: 500_000, y_0: words.has('south') ? 1e7 : 0 };
    for (const [key, value] of Object.entries(utm)) words.set(key, String(value));
  }
  const proj = words.get('proj') ?? '';
  // PROJ's origin lies on the equator unless it is given, save for a cone with one parallel.
  if (proj === 'lcc' && !words.has('lat_2') && !words.has('lat_0')) words.set('lat_0', words.get('lat_1') ?? '');
  if (proj === 'aea' && !words.has('lat_2')) words.set('lat_2', '0');
  const parameters = [...words]
    .filter(([key]) => !SETTINGS.test(key))
    .map(([key, value]) => ({ name: PARAMETERS.get(key) ?? key, value: value ? Number(value) : Number.NaN, unit: 1 }));
  const isGeographic = /^(longlat|latlong|lonlat|latlon)$/.test(proj) && !words.has('pm');
  const hasOtherDatum =
    (words.get('nadgrids') ?? '@null') !== '@null' || (words.has('datum') && !DATUMS.has(words.get('datum') as string));
  return {
    name: text,
    kind: isGeographic ? 'geographic' : hasOtherDatum ? 'other' : 'projected',
    datum: DATUMS.get(words.get('datum') ?? '')?.[0] ?? '',
    ellipsoid: ellipsoidOf(words),
    meridian: 0,
    helmert: words.get('towgs84')?.split(',').map(Number),
    method: proj === 'stere' && words.has('lat_ts') ? 'Polar Stereographic' : (METHODS.get(proj) ?? proj),
    parameters,
    angleUnit: 1,
    lengthUnit: Number(words.get('to_meter') ?? UNITS.get(words.get('units') ?? 'm')),
    directions: [],
  };
}
