// From however a file or a user names a coordinate system to the system.
import { DataError, UsageError } from '../../errors.js';
import type { Field } from '../../table/column.js';
import { EXTENSION_METADATA } from '../../table/geometry.js';
import { printable, quote } from '../../text/wording.js';
import { type Catalog, datumKey, nameKey, projJsonOf, REFUSALS, shippedCatalog } from './catalog.js';
import { type Description, describeProjJson, describeWkt, type ProjJson } from './description.js';
import { projectionOf } from './methods.js';
import { describeProjString } from './proj-string.js';
import { agree } from './reproject.js';
import {
  type Datum,
  type Ellipsoid,
  isModern,
  isPlain,
  labelOf,
  overlap,
  type System,
  UnusableSystem,
  WGS84,
  WORLD,
} from './system.js';

interface JsonSystem extends ProjJson {
  /** GeoJSON of 2008. */
  properties?: { name?: unknown; code?: unknown; href?: unknown };
  /** Esri JSON. */
  wkid?: number;
  latestWkid?: number;
  wkt?: string;
}

const CODE = /^(?:(?:.*\b(EPSG|ESRI)\b.*?[:/#])|SRID[:=])?(-?\d+)(?:\+\d+)?\/?$/i;
const ALIASES: [RegExp, string][] = [
  [/CRS:?84h?$|^WGS[ _-]?(19)?84$/i, 'EPSG:4326'],
  [/CRS:?83$/i, 'EPSG:4269'],
  [/CRS:?27$/i, 'EPSG:4267'],
];
const MAX_TEXT = 1 << 16;
const UNKNOWN = 'is not a coordinate system that geocluster knows';

/** Datums that lie this near to WGS 84, in metres, are taken for it when they hold degrees. */
const NEGLIGIBLE_SHIFT = 5;

export function withoutSmallShifts(system: System): System {
  const { datum } = system;
  const isSmall = (helmert: number[] = []): boolean =>
    Math.hypot(...helmert.slice(0, 3)) < NEGLIGIBLE_SHIFT && Math.hypot(...helmert.slice(3, 6)) < 0.1;
  const isNear =
    !system.projection && isModern(datum.ellipsoid) && datum.shifts.every(({ helmert }) => isSmall(helmert));
  return isNear ? { ...system, datum: { ...datum, shifts: [] } } : system;
}

export const UNSHIFTED = 'Its datum has no known shift to WGS 84, so positions may be some hundreds of metres off.';
const UNNAMED = 'Its datum is not known, and is taken for WGS 84.';

const isSame = (a: Ellipsoid, b: Ellipsoid): boolean => Math.abs(a[0] - b[0]) < 1 && Math.abs(a[1] - b[1]) < 0.002;

function datumOf(description: Description, catalog: Catalog): Pick<System, 'datum' | 'caveat'> {
  const { datum: name, meridian, helmert, kind } = description;
  const ellipsoid = description.ellipsoid ?? WGS84.datum.ellipsoid;
  const own: Datum = { name, ellipsoid, meridian, shifts: [] };
  if (helmert?.every(Number.isFinite) && [3, 7].includes(helmert.length)) {
    const shifts = helmert.some(Boolean) || !isModern(ellipsoid) ? [{ area: WORLD, helmert }] : [];
    return { datum: { ...own, shifts } };
  }
  const named = catalog.datum(datumKey(name));
  const known = named && isSame(named.ellipsoid, ellipsoid) ? named : undefined;
  if (known?.shifts.length) return { datum: { ...known, meridian } };
  if (isModern(ellipsoid) || ellipsoid[1] === 0)
    return { datum: own, caveat: known || kind === 'geographic' ? undefined : UNNAMED };
  if (kind === 'geographic') return { datum: own, caveat: UNSHIFTED };
  throw new UnusableSystem(description.name, REFUSALS.datum);
}

function built(description: Description, catalog: Catalog): System {
  const { name, kind, angleUnit, ellipsoid, meridian } = description;
  const isEarth =
    ellipsoid && Math.abs(ellipsoid[0] - 6.37e6) < 3e4 && (ellipsoid[1] === 0 || Math.abs(ellipsoid[1] - 300) < 120);
  if (kind === 'geographic' && angleUnit > 0 && Number.isFinite(meridian) && (isEarth || !ellipsoid)) {
    return withoutSmallShifts({ name, unit: angleUnit, ...datumOf(description, catalog) });
  }
  const projected =
    kind === 'projected' && isEarth && Number.isFinite(meridian) && projectionOf(description, ellipsoid);
  if (!projected) throw new UnusableSystem(name, REFUSALS.kind);
  return { name, ...projected, ...datumOf(description, catalog) };
}

/** A code is taken at its word. A name is not, since programs keep it when its unit or parameters are changed. */
function fromDescription(description: Description, catalog: Catalog): System | undefined {
  const { code, name, kind, proj, helmert } = description;
  if (kind === 'local' && /^(undefined|unknown)/i.test(name)) return undefined;
  const coded = code && fromCode(code, catalog);
  if (coded) return coded;
  const named = catalog.system(nameKey(name));
  const own = built(proj ? { ...describeProjString(proj), name } : description, catalog);
  if (!named?.area) return own;
  const { area } = named;
  const shifts = own.datum.shifts.filter((shift) => overlap(shift.area, area));
  const isNamed = helmert
    ? agree(named, { ...own, datum: { ...own.datum, shifts } })
    : datumKey(own.datum.name) === datumKey(named.datum.name) &&
      agree(named, { ...own, datum: { ...named.datum, meridian: own.datum.meridian } });
  return isNamed ? named : own;
}

function fromCode(code: string, catalog: Catalog): System | undefined {
  // Esri's own numbers are often written as EPSG's, and the other way round.
  const number = code.replace(/^(EPSG|ESRI):/, '');
  if (number === '4326' || number === 'OGC:CRS84') return WGS84;
  if (number === code) return undefined;
  return catalog.system(code) ?? catalog.system(`${code.startsWith('EPSG') ? 'ESRI' : 'EPSG'}:${number}`);
}

function fromText(text: string, catalog: () => Catalog, depth: number): System | undefined {
  if (text.length > MAX_TEXT) throw new UnusableSystem(text, UNKNOWN);
  if (text.startsWith('{')) return fromDeclared(parsed(text), catalog, depth + 1);
  const description = /^[A-Z_]+\s*[[(]/i.test(text)
    ? describeWkt(text)
    : /(^|\s)\+?proj=/.test(text) && describeProjString(text);
  if (description) return fromDescription(description, catalog());
  const plain = ALIASES.find(([pattern]) => pattern.test(text))?.[1] ?? text.replace(/^\+init=|(?<=^EPSG:?)\s+/i, ':');
  const [, authority = 'EPSG', number] = (plain.length < 200 && CODE.exec(plain)) || [];
  // PostGIS and GeoPackage say 0 or -1 for a system that is not known.
  if (text === '' || Number(number) <= 0) return undefined;
  if (number === '4326') return WGS84;
  const code = number && `${authority.toUpperCase()}:${Number(number)}`;
  const system = code ? fromCode(code, catalog()) : catalog().system(nameKey(text));
  if (system) return system;
  throw new UnusableSystem(code || text, UNKNOWN);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new UnusableSystem(text, UNKNOWN);
  }
}

function fromDeclared(declared: unknown, catalog: () => Catalog, depth: number): System | undefined {
  if (depth > 4) throw new UnusableSystem('the definition', UNKNOWN);
  if (typeof declared === 'number' || typeof declared === 'string')
    return fromText(String(declared).trim(), catalog, depth);
  if (typeof declared !== 'object' || declared === null) return undefined;
  if (Array.isArray(declared)) throw new UnusableSystem(declared.join(' and '), 'are several in one column');
  const crs = declared as JsonSystem;
  const { name, code, href } = crs.properties ?? {};
  const inner = name ?? code ?? href ?? crs.latestWkid ?? crs.wkid ?? crs.wkt;
  if (inner !== undefined) return fromDeclared(inner, catalog, depth + 1);
  const description = describeProjJson(crs);
  if (/^(EPSG:4326|OGC:CRS84)$/.test(description.code ?? '')) return WGS84;
  return /CRS$/.test(String(crs.type))
    ? fromDescription(description, catalog())
    : fromDeclared(description.code, catalog, depth + 1);
}

/**
 * Takes a code such as `EPSG:3857`, a name, WKT, PROJJSON, a PROJ string, a GeoJSON `crs` member or an Esri
 * `spatialReference`. Undefined when that declares nothing. Throws UnusableSystem for a system that is not read.
 */
export function findSystem(declared: unknown, catalog: () => Catalog = shippedCatalog): System | undefined {
  return fromDeclared(declared, catalog, 0);
}

/** What a geometry's field declares, as GeoArrow does. */
export function declaredBy({ metadata }: Pick<Field, 'metadata'>): unknown {
  try {
    return JSON.parse(metadata?.get(EXTENSION_METADATA) ?? '').crs ?? undefined;
  } catch {
    return undefined;
  }
}

const REPROJECT_ELSEWHERE =
  'Reproject the data to EPSG:4326 first (Save Features As in QGIS, or to_crs(4326) in GeoPandas)';

/** `findSystem` for what a column of a file declares, with a refusal as a sentence. */
export function systemOfColumn(file: string, column: string, declared: unknown): System | undefined {
  try {
    return findSystem(declared);
  } catch (error) {
    if (!(error instanceof UnusableSystem)) throw error;
    throw new DataError(
      `${file}: the column ${quote(column)} declares the CRS ${printable(error.label)}, which ${error.reason}. ` +
        `${REPROJECT_ELSEWHERE}. If the declaration is wrong, give the right code with --crs.`,
    );
  }
}

/** The system that `--crs` names. */
export function givenSystem(crs: string | number): System {
  try {
    const system = findSystem(crs);
    if (system) return system;
    throw new UnusableSystem(String(crs), UNKNOWN);
  } catch (error) {
    if (!(error instanceof UnusableSystem)) throw error;
    const remedy = error.reason === UNKNOWN ? 'Give a code such as EPSG:27700' : REPROJECT_ELSEWHERE;
    throw new UsageError(`--crs ${printable(error.label)} ${error.reason}. ${remedy}.`);
  }
}

/** The name of what is declared, whether or not it can be read. */
export function nameOfDeclared(declared: unknown): string | undefined {
  try {
    const system = findSystem(declared);
    return system && describeSystem(system);
  } catch (error) {
    if (error instanceof UnusableSystem) return printable(error.label);
    throw error;
  }
}

/** A declaration in the form that other programs read best: PROJJSON, where the system has a code. */
export function portableCrs(declared: unknown): unknown {
  try {
    const code = findSystem(declared)?.code;
    return code === WGS84.code ? code : ((code && projJsonOf(code)) ?? declared);
  } catch (error) {
    if (error instanceof UnusableSystem) return declared;
    throw error;
  }
}

function standsForWgs84(declared: unknown): boolean {
  try {
    return isPlain(findSystem(declared) ?? WGS84);
  } catch {
    return false;
  }
}

/** One declaration for the geometries of a file that has many. Where they differ, it is a list of their names. */
export function oneSystem(all: unknown[]): unknown {
  if (all.length <= 1 || all.every(standsForWgs84)) return all[0];
  const names = [...new Set(all.map((declared) => nameOfDeclared(declared) ?? labelOf(WGS84)))];
  return names.length === 1 ? all[0] : names;
}

export const describeSystem = (system: System): string => printable(labelOf(system));
