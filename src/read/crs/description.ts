// What a definition in WKT or PROJJSON says, before anything is looked up.
import type { Ellipsoid, Helmert } from './system.js';

export interface Parameter {
  name: string;
  value: number;
  /** Degrees or metres in its unit. WKT 1 gives none. */
  unit?: number;
}

export interface Description {
  name: string;
  code?: string;
  kind: 'geographic' | 'projected' | 'local' | 'other';
  datum: string;
  ellipsoid?: Ellipsoid;
  /** In degrees. */
  meridian: number;
  /** The shift to WGS 84, where the definition brings its own. */
  helmert?: Helmert;
  method: string;
  parameters: Parameter[];
  /** Degrees in the unit of the geographic system. */
  angleUnit: number;
  /** Metres in the unit of the projected one. */
  lengthUnit: number;
  /** Of its axes, in lower case. */
  directions: string[];
  /** PROJ's own parameters, which GDAL adds where WKT 1 cannot say the truth. */
  proj?: string;
}

interface WktNode {
  keyword: string;
  values: string[];
  children: WktNode[];
}

const MAX_DEPTH = 16;
const DEGREES = 180 / Math.PI;
const TOKEN = /"((?:[^"]|"")*)"|([a-z]\w*)\s*[[(]|([\])])|([^\s,"[\]()]+)/gi;

function parseWkt(text: string): WktNode | undefined {
  const open: WktNode[] = [];
  for (const [, quoted, keyword, close, word] of text.matchAll(TOKEN)) {
    const parent = open.at(-1);
    if (keyword) {
      const node = { keyword: keyword.toUpperCase(), values: [], children: [] };
      parent?.children.push(node);
      if (open.push(node) > MAX_DEPTH) return undefined;
    } else if (!close) parent?.values.push(quoted?.replaceAll('""', '"') ?? word);
    else if (open.pop() && open.length === 0) return parent;
  }
  return undefined;
}

const all = (node: WktNode | undefined, keyword: RegExp): WktNode[] =>
  node?.children.filter((child) => keyword.test(child.keyword)) ?? [];
const first = (node: WktNode | undefined, keyword: RegExp): WktNode | undefined => all(node, keyword)[0];

/** Writers round the radians in a degree differently. */
const inDegrees = (radians: number): number => (Math.abs(radians * DEGREES - 1) < 0.03 ? 1 : radians * DEGREES);

function unitOf(node: WktNode | undefined, isAngle = false): number | undefined {
  const unit = first(node, /UNIT$/) ?? first(first(node, /^AXIS$/), /UNIT$/);
  if (!unit) return undefined;
  return isAngle || unit.keyword === 'ANGLEUNIT' ? inDegrees(Number(unit.values[1])) : Number(unit.values[1]);
}

const ROTATION_SIGNS = new Map([
  ['geocentric translations', 1],
  ['position vector', 1],
  ['coordinate frame', -1],
]);

/** A bound system's shift, when that is a Helmert one in the usual units. */
function boundShift(method: string, values: number[]): Helmert | undefined {
  const sign = ROTATION_SIGNS.get(method.toLowerCase().split(' ', 2).join(' '));
  if (!sign) return undefined;
  return values.map((value, at) => (at >= 3 && at < 6 ? sign * value : value));
}

function describeNode(node: WktNode): Description {
  const isBound = node.keyword === 'BOUNDCRS';
  const inner = isBound ? first(node, /^SOURCECRS$/)?.children[0] : /^COMP/.test(node.keyword) && node.children[0];
  if (inner) {
    const shift = first(node, /^ABRIDGEDTRANSFORMATION$/);
    // Abridged WKT gives the scale as a factor.
    const values = all(shift, /^PARAMETER$/).map(({ values }, at) =>
      at === 6 ? (Number(values[1]) - 1) * 1e6 : Number(values[1]),
    );
    const helmert = boundShift(first(shift, /^METHOD$/)?.values[0] ?? '', values);
    return { ...describeNode(inner), ...(helmert && { helmert }) };
  }
  const isProjected = /^PROJ(CS|CRS|ECTEDCRS)$/.test(node.keyword);
  const isGeographic =
    /^GEO[GD]/.test(node.keyword) &&
    !/^cartesian/i.test(first(node, /^CS$/)?.values[0] ?? '') &&
    !first(node, /^DERIVING/);
  const base = isProjected ? first(node, /^(BASE)?GEO[GD]/) : node;
  const datum = first(base, /^(DATUM|ENSEMBLE|GEODETICDATUM|TRF)$/);
  const ellipsoid = first(datum, /^(SPHEROID|ELLIPSOID)$/);
  const meridian = first(base, /^PRIMEM/);
  const conversion = first(node, /^CONVERSION$/) ?? node;
  const id = first(node, /^(ID|AUTHORITY)$/);
  return {
    name: node.values[0] ?? node.keyword,
    code: id && `${id.values[0]}:${id.values[1]}`.toUpperCase(),
    kind: isProjected
      ? 'projected'
      : isGeographic
        ? 'geographic'
        : /^(LOCAL_CS|ENG)/.test(node.keyword)
          ? 'local'
          : 'other',
    datum: datum?.values[0] ?? '',
    ellipsoid: ellipsoid && [Number(ellipsoid.values[1]) * (unitOf(ellipsoid) ?? 1), Number(ellipsoid.values[2])],
    meridian: Number(meridian?.values[1] ?? 0) * (unitOf(meridian, true) ?? 1),
    helmert: first(datum, /^TOWGS84$/)?.values.map(Number),
    method: first(conversion, /^(PROJECTION|METHOD)$/)?.values[0] ?? '',
    parameters: all(conversion, /^PARAMETER$/).map((one) => ({
      name: one.values[0] ?? '',
      value: Number(one.values[1]),
      unit: unitOf(one),
    })),
    angleUnit: unitOf(base, true) ?? 1,
    lengthUnit: (isProjected ? unitOf(node) : 1) ?? Number.NaN,
    directions: all(node, /^AXIS$/).map(({ values }) => String(values[1]).toLowerCase()),
    proj: all(node, /^EXTENSION$/).find(({ values }) => values[0] === 'PROJ4')?.values[1],
  };
}

/** WKT 1 as Esri or GDAL write it, or WKT 2. Undefined for other text. */
export function describeWkt(text: string): Description | undefined {
  const node = parseWkt(text);
  return node && describeNode(node);
}

type JsonUnit = string | { type?: string; conversion_factor?: number };
type JsonValue = number | { value?: number; unit?: JsonUnit };

interface JsonOperation {
  method?: { name?: string };
  parameters?: { name?: string; value?: number; unit?: JsonUnit }[];
}

export interface ProjJson {
  type?: string;
  name?: string;
  id?: { authority?: string; code?: string | number };
  source_crs?: ProjJson;
  components?: ProjJson[];
  base_crs?: ProjJson;
  conversion?: JsonOperation;
  transformation?: JsonOperation;
  coordinate_system?: { subtype?: string; axis?: { direction?: string; unit?: JsonUnit }[] };
  datum?: JsonDatum;
  datum_ensemble?: JsonDatum;
}

interface JsonDatum {
  name?: string;
  ellipsoid?: Partial<Record<'semi_major_axis' | 'semi_minor_axis' | 'inverse_flattening' | 'radius', JsonValue>>;
  prime_meridian?: { longitude?: JsonValue };
}

const listOf = <Item>(list: Item[] | undefined): Item[] => (Array.isArray(list) ? list.map(Object) : []);

function jsonUnit(unit: JsonUnit | undefined): number {
  if (typeof unit !== 'object' || !unit) return /^(degree|metre|unity|undefined)$/.test(String(unit)) ? 1 : Number.NaN;
  return unit.type === 'AngularUnit' ? inDegrees(Number(unit.conversion_factor)) : Number(unit.conversion_factor);
}

const jsonValue = (value: JsonValue | undefined): number =>
  typeof value === 'object' && value ? Number(value.value) * jsonUnit(value.unit) : Number(value ?? 0);

function jsonEllipsoid(ellipsoid: NonNullable<JsonDatum['ellipsoid']>): Ellipsoid {
  const [a, b] = [jsonValue(ellipsoid.semi_major_axis ?? ellipsoid.radius), jsonValue(ellipsoid.semi_minor_axis)];
  return [a, b && b !== a ? a / (a - b) : jsonValue(ellipsoid.inverse_flattening)];
}

export function describeProjJson(crs: ProjJson, depth = 0): Description {
  const inner = crs.source_crs ?? listOf(crs.components)[0];
  if (inner && depth < MAX_DEPTH) {
    const values = listOf(crs.transformation?.parameters).map(({ value }) => Number(value));
    return {
      ...describeProjJson(inner, depth + 1),
      helmert: boundShift(String(crs.transformation?.method?.name), values),
    };
  }
  const base = crs.base_crs ?? crs;
  const datum = base.datum ?? base.datum_ensemble;
  const axes = listOf(crs.coordinate_system?.axis);
  const isGeographic =
    crs.type === 'GeographicCRS' || (crs.type === 'GeodeticCRS' && crs.coordinate_system?.subtype === 'ellipsoidal');
  return {
    name: String(crs.name ?? crs.type ?? ''),
    code: crs.id ? `${crs.id.authority}:${crs.id.code}`.toUpperCase() : undefined,
    kind:
      crs.type === 'ProjectedCRS'
        ? 'projected'
        : isGeographic
          ? 'geographic'
          : crs.type === 'EngineeringCRS'
            ? 'local'
            : 'other',
    datum: String(datum?.name ?? ''),
    ellipsoid: datum?.ellipsoid && jsonEllipsoid(datum.ellipsoid),
    meridian: jsonValue(datum?.prime_meridian?.longitude),
    method: String(crs.conversion?.method?.name ?? ''),
    parameters: listOf(crs.conversion?.parameters).map(({ name, value, unit }) => ({
      name: String(name),
      value: Number(value),
      unit: jsonUnit(unit),
    })),
    angleUnit: isGeographic ? jsonUnit(axes[0]?.unit) : 1,
    lengthUnit: isGeographic ? 1 : jsonUnit(axes[0]?.unit),
    directions: axes.map(({ direction }) => String(direction).toLowerCase()),
  };
}
