// A whole position in one cell.

import { isInDegrees } from '../crs/epsg.js';
import { axisOf, parseCoordinate } from './coordinate.js';
import { parseNumber, plainCharacters } from './number.js';

export type PointOrder = 'latlon' | 'lonlat';
export type Position = [latitude: number, longitude: number];

const WKT = /^(?:srid=(\d+); ?)?point ?(?:zm?|m)? ?\( ?(\S+) (\S+?)(?: [^\s)]+){0,2} ?\)$/i;
const EMPTY_WKT = /^\s*(?:srid=\d+;)?point\s*(?:zm?|m)?\s*empty\s*$/i;
const HEX_WKB = /^0[01](?:[\da-f]{2}){20,40}$/i;
/** Open-data portals put the position on a line of its own below an address. */
const BELOW_ADDRESS = /\n *(\([^()]*\))\s*$/;
/** Tried in order; the first that cuts the text in two is the separator. */
const SEPARATORS = [/ ?[;/|] ?/, /, /, / /, / ?, ?/, /(?<=[NSEW]) ?(?=\d)/i, /(?<=[\d°'"]) ?(?=[NSEW] ?\d)/i];
const MAX_LENGTH = 400;

export function isEmptyPoint(text: string): boolean {
  return EMPTY_WKT.test(text);
}

/** A position as it is written, and the EPSG code of its system: 0 where it names none. */
type Declared = { position: Position; system: number };

function fromWkb(bytes: Buffer): Declared | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const little = bytes[0] === 1;
  const type = view.getUint32(1, little);
  const hasSystem = (type & 0x20000000) !== 0;
  const start = hasSystem ? 9 : 5;
  if ((type & 0xffff) % 1000 !== 1 || bytes.length < start + 16) return undefined;
  const position: Position = [view.getFloat64(start + 8, little), view.getFloat64(start, little)];
  return { position, system: hasSystem ? view.getInt32(5, little) : 0 };
}

function fromWellKnown(plain: string): Declared | undefined {
  const wkt = WKT.exec(plain);
  if (wkt) return { position: [parseNumber(wkt[3], '.'), parseNumber(wkt[2], '.')], system: Number(wkt[1] ?? 0) };
  return HEX_WKB.test(plain) ? fromWkb(Buffer.from(plain, 'hex')) : undefined;
}

const tidied = (text: string): string => plainCharacters(BELOW_ADDRESS.exec(text)?.[1] ?? text).replace(/ +/g, ' ');

/** The EPSG code that a WKT or WKB point declares. */
export const systemOf = (text: string): number | undefined =>
  text.length > MAX_LENGTH ? undefined : fromWellKnown(tidied(text))?.system;

function fromGeoJson(text: string): Position | undefined {
  try {
    const { type, coordinates } = JSON.parse(text);
    const [lon, lat] = coordinates;
    return type === 'Point' && typeof lat === 'number' && typeof lon === 'number' ? [lat, lon] : undefined;
  } catch {
    return undefined;
  }
}

function fromPair(text: string, order: PointOrder): Position | undefined {
  const bare = text.replace(/^geo:/i, '').replace(/^[([] ?(.*?) ?[)\]]$/, '$1');
  for (const separator of SEPARATORS) {
    const halves = bare.split(separator);
    if (halves.length !== 2) continue;
    const lonFirst = (axisOf(halves[0]) ?? (order === 'lonlat' ? 'longitude' : 'latitude')) === 'longitude';
    const lat = parseCoordinate(halves[lonFirst ? 1 : 0], 'latitude');
    const lon = parseCoordinate(halves[lonFirst ? 0 : 1], 'longitude');
    // "49.5 N" followed by nothing is half a position; so is "49° 30'".
    if (!Number.isNaN(lat + lon) && /°/.test(halves[0]) === /°/.test(halves[1])) return [lat, lon];
  }
  return undefined;
}

/**
 * Reads a WKT, hexadecimal WKB or GeoJSON point, which fix their own order, or a pair of coordinates, which follows
 * its hemisphere letters or else `order`.
 */
export function parsePoint(text: string, order: PointOrder = 'latlon'): Position | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const plain = tidied(text);
  const known = fromWellKnown(plain);
  if (!known) return plain[0] === '{' ? fromGeoJson(plain) : fromPair(plain, order);
  const { position, system } = known;
  return isInDegrees(system) && !Number.isNaN(position[0] + position[1]) ? position : undefined;
}
