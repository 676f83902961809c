// Whether a declared coordinate reference system holds longitude and latitude in degrees from Greenwich.
import { DataError } from '../../errors.js';
import { printable, quote } from '../../text/wording.js';
import { isInDegrees } from './epsg.js';

const NAMES: Record<number, string> = {
  2056: 'Swiss LV95',
  2154: 'Lambert-93',
  3857: 'Web Mercator',
  27700: 'British National Grid',
  28992: 'Amersfoort / RD New',
  102100: 'Web Mercator',
  900913: 'Web Mercator',
};

interface ProjJson {
  type?: string;
  name?: string;
  id?: { authority?: string; code?: string | number };
  source_crs?: ProjJson;
  components?: ProjJson[];
  coordinate_system?: { subtype?: string; axis?: { unit?: string | { name?: string } }[] };
  datum?: { prime_meridian?: { longitude?: unknown } };
  /** GeoJSON of 2008. */
  properties?: { name?: unknown; code?: unknown; href?: unknown };
  /** Esri JSON. */
  wkid?: number;
  latestWkid?: number;
  wkt?: string;
}

function judgeCode(code: number): string | undefined {
  if (isInDegrees(code)) return undefined;
  return `EPSG:${code}${NAMES[code] ? ` (${NAMES[code]})` : ''}`;
}

function judgeText(text: string): string | undefined {
  if (text.startsWith('{')) {
    try {
      return projectedName(JSON.parse(text));
    } catch {
      return text;
    }
  }
  const wkt = /^[A-Z_]+\s*[[(]/i.test(text);
  if (wkt) {
    const inDegrees = /GEOG(CS|CRS)|CS\[ellipsoidal/i.test(text) && !/PROJ(CS|CRS)|UNIT\["grad/i.test(text);
    const fromGreenwich = !/PRIMEM\["[^"]*",\s*-?(?!0(\.0*)?[,\]])\d/i.test(text);
    return inDegrees && fromGreenwich ? undefined : (/"([^"]*)"/.exec(text)?.[1] ?? text);
  }
  const code = /(?:^|EPSG\b.*?|ESRI:|SRID[:=])(\d+)(?:\+\d+)?\/?$/i.exec(text);
  if (code) return judgeCode(Number(code[1]));
  return /^$|CRS:?(84h?|83|27)$|^WGS[ _-]?(19)?84$|\+proj=(longlat|latlong)/i.test(text) ? undefined : text;
}

/**
 * The name of a system that is not longitude and latitude; undefined for one that is, and when none is declared.
 * Takes PROJJSON, WKT, a code such as `EPSG:3857`, a GeoJSON `crs` member or an Esri `spatialReference`.
 */
export function projectedName(declared: unknown): string | undefined {
  if (typeof declared === 'number') return judgeCode(declared);
  if (typeof declared === 'string') return judgeText(declared.trim());
  if (typeof declared !== 'object' || declared === null) return undefined;
  const crs = declared as ProjJson;
  const { name, code, href } = crs.properties ?? {};
  const inner = crs.source_crs ?? crs.components?.[0] ?? name ?? code ?? href ?? crs.latestWkid ?? crs.wkid ?? crs.wkt;
  if (inner !== undefined) return projectedName(inner);

  const id = crs.id && `${crs.id.authority}:${crs.id.code}`;
  if (!/CRS$/.test(String(crs.type))) return projectedName(id);
  if (crs.type === 'EngineeringCRS' && /^(undefined|unknown)/i.test(String(crs.name))) return undefined;
  const unit = crs.coordinate_system?.axis?.[0]?.unit ?? 'degree';
  const geographic =
    crs.type === 'GeographicCRS' || (crs.type === 'GeodeticCRS' && crs.coordinate_system?.subtype === 'ellipsoidal');
  const inDegrees = /degree/i.test(String(typeof unit === 'string' ? unit : unit.name));
  if (geographic && inDegrees && !crs.datum?.prime_meridian?.longitude) return undefined;
  return id ? `${id}${crs.name ? ` (${crs.name})` : ''}` : String(crs.name ?? crs.type);
}

/** Refuses, by name, a system that is not longitude and latitude. */
export function checkCrs(file: string, column: string, declared: unknown): void {
  const system = projectedName(declared);
  if (system === undefined) return;
  throw new DataError(
    `${file}: the column ${quote(column)} declares the CRS ${printable(system)}, which is not longitude and latitude ` +
      'in degrees. Reproject it to EPSG:4326 (ogr2ogr -t_srs EPSG:4326, or to_crs(4326) in GeoPandas), ' +
      'or name other columns with --lat and --lon or with --columns.',
  );
}
