// A whole position in one cell.

import { fromSrid } from '../crs/srid.js';
import type { Xy } from '../geometry/centroid.js';
import { geoJsonCentroid } from '../geometry/geojson.js';
import { readWkb } from '../geometry/wkb.js';
import { WKT_START, wktCentroid } from '../geometry/wkt.js';
import type { LetterO } from './coordinate.js';
import { parseNumber, plainCharacters } from './number.js';
import { type PointOrder, type Position, parsePair } from './pair.js';

const WKT_POINT = /^(?:srid=(\d+); ?)?point ?(?:zm?|m)? ?\( ?(\S+) (\S+?)(?: [^\s)]+){0,2} ?\)$/i;
const EMPTY_WKT =
  /^\s*(?:srid=\d+;)?\s*(?:multi)?(?:point|linestring|polygon|geometrycollection)\s*(?:zm?|m)?\s*empty\s*$/i;
const HEX_WKB = /^0[01][\da-f]{40,}$/i;
/** The type of a point in WKB, in either byte order and with any dimensions. */
const HEX_POINT = /^(01(0100|e903|d107|b90b)00[02468ace]0|00[02468ace]000(0001|03e9|07d1|0bb9))/i;
const GEOJSON = /^\s*\{.*"type"\s*:/s;
/** Open-data portals put the position on a line of its own below an address. */
const BELOW_ADDRESS = /\n *(\([^()]*\))\s*$/;
/** Longer text can only be a line or a polygon. */
const MAX_LENGTH = 400;

export function isEmptyPoint(text: string): boolean {
  return EMPTY_WKT.test(text);
}

/** Whether a cell that gave a position is a geometry other than a point. */
export function isShape(text: string): boolean {
  if (/^\s*(srid=\d+;\s*)?point/i.test(text)) return false;
  if (GEOJSON.test(text)) return !text.includes('"Point"');
  return WKT_START.test(text) || (HEX_WKB.test(text) && !HEX_POINT.test(text));
}

/** A geometry's point or centroid as it is written, and the EPSG code of its system: 0 where it names none. */
type Declared = { xy?: Xy; srid: number };

function fromHex(text: string): Declared {
  const bytes = Buffer.from(text, 'hex');
  const found = { x: 0, y: 0, srid: 0, isShape: false };
  const isSound = readWkb(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length, found);
  return { xy: isSound ? [found.x, found.y] : undefined, srid: found.srid };
}

function fromGeoJson(text: string): Declared {
  try {
    return { xy: geoJsonCentroid(JSON.parse(text)), srid: 0 };
  } catch {
    return { srid: 0 };
  }
}

function fromGeometry(plain: string): Declared | undefined {
  const point = plain.length <= MAX_LENGTH && WKT_POINT.exec(plain);
  if (point) return { xy: [parseNumber(point[2], '.'), parseNumber(point[3], '.')], srid: Number(point[1] ?? 0) };
  const start = WKT_START.exec(plain);
  if (start) return { xy: wktCentroid(plain, start[0].length), srid: Number(start[1] ?? 0) };
  if (HEX_WKB.test(plain)) return fromHex(plain);
  return GEOJSON.test(plain) ? fromGeoJson(plain) : undefined;
}

const tidied = (text: string): string =>
  text.length > MAX_LENGTH ? text.trim() : plainCharacters(BELOW_ADDRESS.exec(text)?.[1] ?? text).replace(/ +/g, ' ');

/** The EPSG code that a WKT or WKB geometry declares. */
export const systemOf = (text: string): number | undefined => fromGeometry(tidied(text))?.srid;

/**
 * Reads a geometry in WKT, hexadecimal WKB or GeoJSON, which fix their own order, or a pair of coordinates, which
 * follows its hemisphere letters or else `order`. A geometry that names its system is reprojected, unless `asStored`.
 */
export function parsePoint(
  text: string,
  order: PointOrder = 'latlon',
  letterO?: LetterO,
  asStored = false,
): Position | undefined {
  const plain = tidied(text);
  const found = fromGeometry(plain);
  if (!found) return text.length > MAX_LENGTH ? undefined : parsePair(plain, order, letterO);
  const xy = found.xy && found.srid !== 0 && !asStored ? fromSrid(found.srid, found.xy) : found.xy;
  return xy && !Number.isNaN(xy[0] + xy[1]) ? [xy[1], xy[0]] : undefined;
}
