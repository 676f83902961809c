// Two coordinates in one cell, written in no geometry format.
import { axisOf, type LetterO, parseCoordinate } from './coordinate.js';

export type PointOrder = 'latlon' | 'lonlat';
export type Position = [latitude: number, longitude: number];

/** Tried in order; the first that cuts the text in two is the separator. */
const SEPARATORS = [/ ?[;/|] ?/, /, /, / /, / ?, ?/, /(?<=[NSEWO]) ?(?=\d)/i, /(?<=[\d°'"]) ?(?=[NSEWO] ?\d)/i];
/** ISO 6709: two signed runs of degrees, minutes and seconds, then perhaps a height and a system. */
const ISO_6709 =
  /^([-+])(\d\d|\d(?=\.))(\d\d)?(\d\d)?(\.\d+)?([-+])(\d{3}|\d\d?(?=\.))(\d\d)?(\d\d)?(\.\d+)?(?:[-+]\d+(?:\.\d+)?)?(?:CRS ?WGS_?84)?\/?$/i;
const NUMBER = String.raw`[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?`;
/** Survey apps such as ODK add the accuracy after the height, with spaces. */
const WITH_HEIGHT = new RegExp(
  `^(${NUMBER})( ?[,;] ?| )(${NUMBER})\\2${NUMBER}(?:(?<!, ?\\S+) \\d+(?:\\.\\d+)?)?$`,
  'i',
);
/** As in `Lat: 48.8, Lon: 2.3`, or in a JSON object or a Python dictionary that was written into a cell. */
const LABELLED = ['lat(?:itude)?', '(?:long?|lng|longitude)'].map(
  (name) =>
    new RegExp(`(?<![a-z_])${name}["']? ?[:=] ?["']?(${NUMBER})(?=$|["')}&;]|,(?!\\d)| (?![nsew]\\b|\\d))`, 'gi'),
);
/** GeoJSON as Python prints it. */
const PYTHON_POINT = new RegExp(`^\\{(?=.*'Point').*'coordinates': ?[[(](${NUMBER}), ?(${NUMBER})[,)\\]]`, 'i');
/** RFC 5870, which has latitude first. */
const GEO_URI = new RegExp(
  `^geo: ?(${NUMBER}), ?(${NUMBER})(?:,${NUMBER})?(?:;crs=wgs84)?(?:;u=[\\d.]+)?(?:\\?z=\\d+)?$`,
  'i',
);
/** Open-data portals put the position in brackets after an address. */
const AFTER_ADDRESS = /[^\s(] ?\((-?\d+\.\d+, ?-?\d+\.\d+)\)$/;
/** Socrata's location cell: an address, latitude, longitude, and two more items. */
const SOCRATA_LOCATION = new RegExp(
  `^\\[(?:null|".*"), ?"(${NUMBER})", ?"(${NUMBER})", ?(?:null|".*"), ?(?:true|false|null)\\]$`,
);

/** The fraction belongs to the last part that is there. */
function isoDegrees([sign, degrees, minutes, seconds, fraction = '']: string[]): number {
  const parts = [degrees, minutes, seconds].filter((part) => part !== undefined);
  return parseCoordinate(`${sign}${parts.join(' ')}${fraction}`, 'longitude');
}

/** The forms that say themselves which number is the latitude. */
function inFixedOrder(text: string): Position | undefined {
  const iso = /^[-+][\d.]+[-+]/.test(text) && ISO_6709.exec(text);
  if (iso) return [isoDegrees(iso.slice(1, 6)), isoDegrees(iso.slice(6))];
  // Each pattern costs its compilation, so a glance comes first.
  const match = text.startsWith('[') ? SOCRATA_LOCATION.exec(text) : /^geo/i.test(text) && GEO_URI.exec(text);
  if (match) return [Number(match[1]), Number(match[2])];
  if (!/lat|'Point'/i.test(text)) return undefined;
  const printed = PYTHON_POINT.exec(text);
  if (printed) return [Number(printed[2]), Number(printed[1])];
  const [lats, lons] = LABELLED.map((pattern) => [...text.matchAll(pattern)]);
  return lats.length === 1 && lons.length === 1 ? [Number(lats[0][1]), Number(lons[0][1])] : undefined;
}

const withoutBrackets = (text: string): string =>
  (AFTER_ADDRESS.exec(text)?.[1] ?? text.replace(/^(?:c\(|[([{]) ?(.*?) ?[)\]}]$/, '$1')).replace(
    /^(["'])([-+\d.]+)\1, ?\1([-+\d.]+)\1$/,
    '$2, $3',
  );

/** `48,85,2` is more likely two numbers with decimal commas gone wrong, so one of the first two must have a point. */
function beforeHeight(bare: string): string[] | undefined {
  const match = WITH_HEIGHT.exec(bare);
  return match && `${match[1]}${match[3]}`.includes('.') ? [match[1], match[3]] : undefined;
}

export const hasHeight = (text: string): boolean => beforeHeight(withoutBrackets(text.trim())) !== undefined;

export const hasFixedOrder = (text: string): boolean => inFixedOrder(text.trim()) !== undefined;

/** `text` has plain characters and single spaces. Hemisphere letters win over `order`. */
export function parsePair(text: string, order: PointOrder, letterO?: LetterO): Position | undefined {
  const fixed = inFixedOrder(text);
  if (fixed) return Number.isNaN(fixed[0] + fixed[1]) ? undefined : fixed;
  const bare = withoutBrackets(text);
  const raised = beforeHeight(bare);
  for (const separator of SEPARATORS) {
    const halves = raised ?? bare.split(separator);
    if (halves.length !== 2) continue;
    const lonFirst = (axisOf(halves[0]) ?? (order === 'lonlat' ? 'longitude' : 'latitude')) === 'longitude';
    const lat = parseCoordinate(halves[lonFirst ? 1 : 0], 'latitude');
    const lon = parseCoordinate(halves[lonFirst ? 0 : 1], 'longitude', letterO);
    // "49.5 N" followed by nothing is half a position; so is "49° 30'".
    if (!Number.isNaN(lat + lon) && /°/.test(halves[0]) === /°/.test(halves[1])) return [lat, lon];
  }
  return undefined;
}
