import { parseNumber, plainCharacters, splitSign } from './number.js';

export type Axis = 'latitude' | 'longitude';
/** What the hemisphere letter O means, which depends on the language. */
export type LetterO = 'east' | 'west';

/** In English, the Romance languages, German, Dutch, Scandinavian and Indonesian. */
const SIDES = Object.entries({
  north: 'n north nord norte noord lu',
  south: 's south sur sud sul süd z zuid syd ls',
  east: 'e east est este leste l ost oost ø ö øst öst bt',
  west: 'w west oeste ouest ovest v vest väst bb',
});
const SIDE_OF = new Map(SIDES.flatMap(([side, words]) => words.split(' ').map((word) => [word, side])));
const WORDS = `(${[...SIDE_OF.keys()].join('|')}|o)`;
const HEMISPHERE_FIRST = new RegExp(`^${WORDS}(?![a-zäöüø])\\.? ?`, 'i');
const HEMISPHERE_LAST = new RegExp(`(?<![a-zäöüø])${WORDS}\\.?$`, 'i');
const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const SEXAGESIMAL = new RegExp(
  `^${PART}(?:(?: ?(?:°|deg|d|:) ?|[ -])(?:${PART}(?:(?: ?(?:'|min|m|:) ?|[ -])(?:${PART} ?(?:"|''|sec)?)?)?)?)?$`,
  'i',
);
/** Degrees and minutes, and perhaps seconds, run together as in NMEA, aviation and UN/LOCODE: `4807.038N`, `0113100E`. */
const RUN_TOGETHER = { latitude: /^(\d\d)(\d\d)(\d\d)?([.,]\d+)?$/, longitude: /^(\d{3})(\d\d)(\d\d)?([.,]\d+)?$/ };
/** The marks and hemispheres of other scripts. */
const OTHER_SCRIPTS = Object.entries({
  '°': /[度도]/,
  "'": /[分분]/,
  '"': /[秒초]/,
  N: /北[緯纬]|북위|с\.? ?ш\.?/i,
  S: /南[緯纬]|남위|ю\.? ?ш\.?/i,
  E: /[東东][経经經]|동경|в\.? ?д\.?/i,
  W: /西[経经經]|서경|з\.? ?д\.?/i,
});
/** Far longer than any coordinate; it keeps the patterns from being tried on prose. */
const MAX_LENGTH = 400;

function plainMarks(text: string): string {
  const latin = /[\u0400-\u04ff\u4e00-\ud7af]/.test(text)
    ? OTHER_SCRIPTS.reduce((done, [mark, other]) => done.replace(other, mark), text)
    : text;
  return plainCharacters(latin.replace(/[º˚∘]/g, '°'))
    .replace(/[′‘´`]/g, "'")
    .replace(/[″“”]/g, '"')
    .replace(/ +/g, ' ');
}

/** `north`, `south`, `east` or `west`, for a hemisphere's letter or name. */
export function sideOf(word: string, letterO?: LetterO): string | undefined {
  const lower = word.toLowerCase();
  return lower === 'o' ? letterO : SIDE_OF.get(lower);
}

/** The spellings of one side, in lower case. */
export const wordsForSide = (side: string, letterO?: LetterO): string[] =>
  [...SIDE_OF.keys(), 'o'].filter((word) => sideOf(word, letterO) === side);

/** The positive side, then the negative. */
export const SIDES_OF_AXIS: Record<Axis, (string | undefined)[]> = {
  latitude: ['north', 'south'],
  longitude: ['east', 'west'],
};

/** The axis that a hemisphere letter names, if the text has one. */
export function axisOf(text: string): Axis | undefined {
  const plain = plainMarks(text);
  const word = (HEMISPHERE_FIRST.exec(plain) ?? HEMISPHERE_LAST.exec(plain))?.[1];
  if (!word) return undefined;
  return SIDES_OF_AXIS.latitude.includes(sideOf(word)) ? 'latitude' : 'longitude';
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
export function parseCoordinate(text: string, axis: Axis, letterO?: LetterO): number {
  if (text.length > MAX_LENGTH) return parseNumber(text, '.');
  let plain = plainMarks(text);
  // In 12d30m15s the last letter is a unit, not the south.
  plain = plain.replace(/(m ?[\d.,]+)s(?= ?[NSEWOnsewo]?$)/, '$1"');
  const hemisphere = HEMISPHERE_FIRST.exec(plain) ?? HEMISPHERE_LAST.exec(plain);
  if (hemisphere)
    plain = (plain.slice(0, hemisphere.index) + plain.slice(hemisphere.index + hemisphere[0].length)).trim();
  const [sign, size] = splitSign(plain);
  // Without a hemisphere, 12-30 is more likely a date or a range.
  if (!hemisphere) return /\d-\d/.test(size) ? Number.NaN : sign * parseDegrees(size);
  const side = SIDES_OF_AXIS[axis].indexOf(sideOf(hemisphere[1], letterO));
  if (side < 0 || (side === 0 && sign < 0)) return Number.NaN;
  const [, degrees, minutes, seconds, fraction = ''] = RUN_TOGETHER[axis].exec(size) ?? [];
  const spaced = degrees && `${degrees} ${minutes}${seconds ? ` ${seconds}` : ''}${fraction}`;
  return (side === 0 ? 1 : -1) * parseDegrees(spaced ?? size);
}
