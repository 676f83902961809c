// From the names that WKT and PROJJSON give a projection and its parameters to PROJ's. Anything that is not listed here
// is refused, since a parameter that is passed over moves every point.
import type { Description } from './description.js';
import { type Ellipsoid, ellipsoidParameters } from './system.js';

type Key =
  | 'lat'
  | 'lon'
  | 'lat1'
  | 'lat2'
  | 'k'
  | 'x'
  | 'y'
  | 'azimuth'
  | 'gamma'
  | 'xScale'
  | 'yScale'
  | 'turn'
  | 'sphere'
  | 'height';
type Values = Partial<Record<Key, number>>;
type Parameters = Record<string, string | number | boolean | undefined>;

/** Names are in lower case, with only their letters and digits. */
const KEYS: [RegExp, Key, 'angle' | 'length' | 'plain'][] = [
  [/^latitudeof((natural|false)?origin|(projection)?cent(er|re))$/, 'lat', 'angle'],
  [/^(centralmeridian|longitudeof((natural|false)?origin|(projection)?cent(er|re)))$/, 'lon', 'angle'],
  [/^((pseudo)?standardparallel1|latitudeof(1st|pseudo)?standardparallel)$/, 'lat1', 'angle'],
  [/^(standardparallel2|latitudeof2ndstandardparallel)$/, 'lat2', 'angle'],
  [/^scalefactor(atnaturalorigin|oninitialline|atprojectioncentre|onpseudostandardparallel)?$/, 'k', 'plain'],
  [/^(falseeasting|eastingat(falseorigin|projectioncentre))$/, 'x', 'length'],
  [/^(falsenorthing|northingat(falseorigin|projectioncentre))$/, 'y', 'length'],
  [/^(azimuth(ofinitialline|atprojectioncentre)?|colatitudeofconeaxis)$/, 'azimuth', 'angle'],
  [/^(rectifiedgridangle|anglefromrectifiedtoskewgrid)$/, 'gamma', 'angle'],
  [/^xyplanerotation$/, 'turn', 'angle'],
  [/^xscale$/, 'xScale', 'plain'],
  [/^yscale$/, 'yScale', 'plain'],
  [/^auxiliaryspheretype$/, 'sphere', 'plain'],
];

const simplified = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');
const isRightAngle = (angle = 0): boolean => Math.abs(angle - 90) < 1e-9;

const centred =
  (proj: string) =>
  (v: Values): Parameters => ({ proj, lat_0: v.lat ?? 0 });
const scaled =
  (proj: string) =>
  (v: Values): Parameters => ({ proj, lat_0: v.lat ?? 0, k_0: v.k ?? 1 });
const conic =
  (proj: string) =>
  (v: Values): Parameters => {
    const lat1 = v.lat1 ?? v.lat;
    return { proj, lat_0: v.lat ?? 0, lat_1: lat1, lat_2: v.lat2 ?? lat1, k_0: v.k };
  };

function oblique(v: Values, fromEquator: boolean): Parameters {
  const gamma = v.gamma ?? v.turn ?? v.azimuth;
  if (!fromEquator && isRightAngle(v.azimuth) && isRightAngle(gamma)) return scaled('somerc')(v);
  return { ...scaled('omerc')(v), lonc: v.lon, alpha: v.azimuth, gamma, no_uoff: fromEquator };
}

/** The latitude is that of the pole, with a scale, or else that of the true scale. */
function polar(v: Values): Parameters {
  const lat = v.lat1 ?? v.lat ?? Number.NaN;
  return {
    proj: 'stere',
    lat_0: 90 * Math.sign(lat),
    ...(isRightAngle(Math.abs(lat)) ? { k_0: v.k ?? 1 } : { lat_ts: lat }),
  };
}

/** Each method, the parameters that it may have beside its longitude and false origin, and its translation. */
const METHODS: [RegExp, Key[], (values: Values) => Parameters | undefined][] = [
  [/^(transversemercator(3d|complex|southorientated)?|gausskruger)$/, ['lat', 'k'], scaled('tmerc')],
  [/^lambert(conformalconic|conicconformal)([12]sp)?$/, ['lat', 'lat1', 'lat2', 'k'], conic('lcc')],
  [/^albers(conicequalarea|equalarea)?$/, ['lat', 'lat1', 'lat2'], conic('aea')],
  [/^equidistantconic$/, ['lat', 'lat1', 'lat2'], conic('eqdc')],
  [/^lambertazimuthalequalarea$/, ['lat'], centred('laea')],
  [/^azimuthalequidistant$/, ['lat'], centred('aeqd')],
  [/^cassini(soldner)?$/, ['lat', 'k'], (v) => ((v.k ?? 1) === 1 ? centred('cass')(v) : undefined)],
  [/^(american)?polyconic$/, ['lat'], centred('poly')],
  [/^newzealandmapgrid$/, ['lat'], centred('nzmg')],
  [/^(oblique|double)stereographic$/, ['lat', 'k'], scaled('sterea')],
  [/^stereographic$/, ['lat', 'k'], scaled('stere')],
  [/^(polarstereographic(variant[ab])?|stereographic(north|south)pole)$/, ['lat', 'lat1', 'k'], polar],
  [
    /^mercator([12]sp|variant[ab])?$/,
    ['lat', 'lat1', 'k'],
    (v) => (v.lat ? undefined : { proj: 'merc', lat_ts: v.lat1 || undefined, k_0: v.k }),
  ],
  [
    /^(mercatorauxiliarysphere|popularvisualisationpseudomercator)$/,
    ['lat', 'lat1', 'sphere'],
    (v) => (v.lat || v.lat1 || v.sphere ? undefined : { proj: 'merc', sphere: true }),
  ],
  [
    /^((lambert)?cylindricalequalarea|behrmann)$/,
    ['lat1'],
    (v) => (v.lat1 === undefined ? undefined : { proj: 'cea', lat_ts: v.lat1 }),
  ],
  [/^sinusoidal$/, [], () => ({ proj: 'sinu' })],
  [
    /^(hotineobliquemercator(azimuthcenter|variantb)|rectifiedskeworthomorphiccenter)$/,
    ['lat', 'k', 'azimuth', 'gamma', 'turn'],
    (v) => oblique(v, false),
  ],
  [
    /^(hotineobliquemercator(azimuthnaturalorigin|varianta)?|rectifiedskeworthomorphicnaturalorigin)$/,
    ['lat', 'k', 'azimuth', 'gamma', 'turn'],
    (v) => oblique(v, true),
  ],
  [
    /^krovak$/,
    ['lat', 'lat1', 'k', 'azimuth', 'xScale', 'yScale', 'turn'],
    (v) => (v.xScale === -1 && v.yScale === 1 && v.turn === 90 ? scaled('krovak')(v) : undefined),
  ],
  [/^krovaknorthorientated$/, ['lat', 'lat1', 'k', 'azimuth'], scaled('krovak')],
];

function valuesOf({ parameters, angleUnit, lengthUnit }: Description, allowed: Key[]): Values | undefined {
  const values: Values = {};
  for (const { name, value, unit } of parameters) {
    const [, key, kind] = KEYS.find(([pattern]) => pattern.test(simplified(name))) ?? [];
    if (!key || !allowed.includes(key) || key in values) return undefined;
    values[key] = value * (unit ?? (kind === 'angle' ? angleUnit : kind === 'length' ? lengthUnit : 1));
  }
  return values;
}

/** The projection as `System` has it. Undefined for a method, a parameter or axes that are not known. */
export function projectionOf(
  description: Description,
  ellipsoid: Ellipsoid,
): { projection: string; unit: number } | undefined {
  const method = simplified(description.method);
  const [, keys, translate] = METHODS.find(([pattern]) => pattern.test(method)) ?? [];
  const values = keys && valuesOf(description, [...keys, 'lon', 'x', 'y']);
  const own = values && translate?.(values);
  if (!values || !own || (values.k ?? 1) <= 0) return undefined;
  const isReversed = method.endsWith('southorientated');
  const { directions, lengthUnit } = description;
  // The axes of a polar grid both point north or both south.
  const isPolar = directions[0] === directions[1];
  if (!isReversed && !isPolar && directions.some((way) => way === 'west' || way === 'south')) return undefined;
  if (isReversed && (values.x || values.y)) return undefined;
  const { sphere, ...parameters }: Parameters = {
    ...own,
    lon_0: values.lon ?? 0,
    x_0: values.x ?? 0,
    y_0: values.y ?? 0,
  };
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== false);
  if (given.some(([, value]) => typeof value === 'number' && !Number.isFinite(value)) || !(lengthUnit > 0))
    return undefined;
  const words = given.map(([key, value]) => (value === true ? `+${key}` : `+${key}=${value}`));
  return {
    projection: [...words, ellipsoidParameters(sphere ? [ellipsoid[0], 0] : ellipsoid)].join(' '),
    unit: isReversed ? -lengthUnit : lengthUnit,
  };
}
