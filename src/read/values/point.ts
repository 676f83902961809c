// A whole position in one cell.

import { isInDegrees } from '../crs/epsg.js';
import type { LetterO } from './coordinate.js';
import { parseNumber, plainCharacters } from './number.js';
import { type PointOrder, type Position, parsePair } from './pair.js';

const WKT = /^(?:srid=(\d+); ?)?point ?(?:zm?|m)? ?\( ?(\S+) (\S+?)(?: [^\s)]+){0,2} ?\)$/i;
const EMPTY_WKT = /^\s*(?:srid=\d+;)?point\s*(?:zm?|m)?\s*empty\s*$/i;
const HEX_WKB = /^0[01](?:[\da-f]{2}){20,40}$/i;
/** Open-data portals put the position on a line of its own below an address. */
const BELOW_ADDRESS = /\n *(\([^()]*\))\s*$/;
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

/**
 * Reads a WKT, hexadecimal WKB or GeoJSON point, which fix their own order, or a pair of coordinates, which follows
 * its hemisphere letters or else `order`.
 */
export function parsePoint(text: string, order: PointOrder = 'latlon', letterO?: LetterO): Position | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const plain = tidied(text);
  const known = fromWellKnown(plain);
  if (!known) return /^\{ ?".*"Point"/.test(plain) ? fromGeoJson(plain) : parsePair(plain, order, letterO);
  const { position, system } = known;
  return isInDegrees(system) && !Number.isNaN(position[0] + position[1]) ? position : undefined;
}
