import { parseNumber, plainCharacters, splitSign } from './number.js';

export type Axis = 'latitude' | 'longitude';

const HEMISPHERE_FIRST = /^(north|south|east|west|[nsew])(?![a-z])\.? ?/i;
const HEMISPHERE_LAST = /(?<![a-z])(north|south|east|west|[nsew])\.?$/i;
const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const SEXAGESIMAL = new RegExp(
  `^${PART}(?:(?: ?(?:°|deg|d|:) ?|[ -])(?:${PART}(?:(?: ?(?:'|min|m|:) ?|[ -])(?:${PART} ?(?:"|''|sec)?)?)?)?)?$`,
  'i',
);
/** Far longer than any coordinate; it keeps the patterns from being tried on prose. */
const MAX_LENGTH = 400;

function plainMarks(text: string): string {
  return plainCharacters(text.replace(/[º˚∘]/g, '°'))
    .replace(/[′‘´`]/g, "'")
    .replace(/[″“”]/g, '"')
    .replace(/ +/g, ' ');
}

/** The axis that a hemisphere letter names, if the text has one. */
export function axisOf(text: string): Axis | undefined {
  const plain = plainMarks(text);
  const letter = (HEMISPHERE_FIRST.exec(plain) ?? HEMISPHERE_LAST.exec(plain))?.[1][0].toLowerCase();
  if (!letter) return undefined;
  return 'ns'.includes(letter) ? 'latitude' : 'longitude';
}

function parseDegrees(size: string): number {
  // No coordinate reaches a thousand, so a lone comma is always the decimal mark.
  if (/^\d*[.,]?\d*(?:e[-+]?\d+)?$/i.test(size)) return parseNumber(size.replace(',', '.'), '.');
  const parts = SEXAGESIMAL.exec(size)?.slice(1);
  if (!parts) return Number.NaN;
  const given = parts.filter((part) => part !== undefined).map((part) => Number(part.replace(',', '.')));
  const [degrees, minutes = 0, seconds = 0] = given;
  // Seconds that were rounded up to 60 are common; 60 minutes are not.
  if (minutes >= 60 || seconds > 60 || !given.slice(0, -1).every(Number.isInteger)) return Number.NaN;
  return degrees + minutes / 60 + seconds / 3600;
}

/**
 * Degrees from a decimal number with either mark, or from degrees, minutes and seconds, with a sign or a hemisphere.
 * NaN for anything else, as for a hemisphere of the other axis. The range is not checked.
 */
export function parseCoordinate(text: string, axis: Axis): number {
  if (text.length > MAX_LENGTH) return parseNumber(text, '.');
  let plain = plainMarks(text);
  // In 12d30m15s the last letter is a unit, not the south.
  plain = plain.replace(/(m ?[\d.,]+)s(?= ?[NSEWnsew]?$)/, '$1"');
  const hemisphere = HEMISPHERE_FIRST.exec(plain) ?? HEMISPHERE_LAST.exec(plain);
  if (hemisphere)
    plain = (plain.slice(0, hemisphere.index) + plain.slice(hemisphere.index + hemisphere[0].length)).trim();
  const [sign, size] = splitSign(plain);
  // Without a hemisphere, 12-30 is more likely a date or a range.
  if (!hemisphere) return /\d-\d/.test(size) ? Number.NaN : sign * parseDegrees(size);
  const side = (axis === 'latitude' ? 'ns' : 'ew').indexOf(hemisphere[1][0].toLowerCase());
  if (side < 0 || (side === 0 && sign < 0)) return Number.NaN;
  return (side === 0 ? 1 : -1) * parseDegrees(size);
}
