// Dates and times as milliseconds since 1970. A time with no zone is UTC, so no result depends on the machine.
import type { TimeUnit } from '../../options/cells.js';
import { parseNumber, plainCharacters } from './number.js';
import { timeFromCount } from './time-units.js';

export type DateOrder = 'dmy' | 'mdy';

const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)(?:\2(\d\d?))?(?![\d/])/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
// Latin letters are spelled out, since a pattern with \p{L} takes milliseconds to compile.
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-zà-ž]{3,})\.?,?[- /]?(\d{4}|\d\d)(?!\d)/i;
const NAME_THEN_DAY = /^([a-zà-ž]{3,})\.?[- ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[- ])(\d{4})(?!\d)/i;
const CJK = /^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]/;
const PACKED =
  /^((?:1[89]|2[01])\d\d)(\d\d)(?:(\d\d)(?:[T_ -]?(\d\d)(?:(\d\d)(\d\d(?:\.\d+|\d{3})?)?)?(Z|[-+]\d{4})?)?)?$/i;
/** MMDDYYYY or DDMMYYYY, perhaps without its leading zero. */
const PACKED_YEAR_LAST = /^(\d\d?)(\d\d)((?:19|20)\d\d)$/;
const CLOCK = /^(?:[T:_ ]|, | at )(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?)? ?(?:([ap])\.?m\.?)? ?(.*)$/i;
const OFFSET = /^(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?$/i;
const ZONE_HOURS = new Map(
  Object.entries({
    '': 0,
    z: 0,
    utc: 0,
    gmt: 0,
    cet: 1,
    cest: 2,
    est: -5,
    edt: -4,
    cst: -6,
    cdt: -5,
    mst: -7,
    mdt: -6,
    pst: -8,
    pdt: -7,
  }),
);
/** How the months begin in English, German, French, Spanish, Italian, Portuguese and Dutch. */
const MONTHS = [
  /^(jan|ene|gen|jän)/,
  /^(feb|f[eé]v)/,
  /^(m[aä]r|mrz|mrt|maa)/,
  /^(apr|avr|abr)/,
  /^(ma[yig]|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|ao[uû]|ago)/,
  /^(sep|set)/,
  /^o[ckut]t/,
  /^nov/,
  /^(d[eé][cz]|dic)/,
];
const MAX_LENGTH = 80;

const monthOf = (name: string): number => MONTHS.findIndex((start) => start.test(name.toLowerCase())) + 1;

/** Two digits mean 1969 to 2068, as in POSIX. */
function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 69 ? 2000 : 1900);
}

function midnight(year: number, month: number, day: number): number {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : Number.NaN;
}

function zoneMinutes(zone: string): number {
  const offset = OFFSET.exec(zone);
  if (!offset) return 60 * (ZONE_HOURS.get(zone.toLowerCase()) ?? Number.NaN);
  const minutes = 60 * Number(offset[2]) + Number(offset[3] ?? 0);
  return minutes > 18 * 60 ? Number.NaN : offset[1] === '-' ? -minutes : minutes;
}

/** What follows the date, as milliseconds from its midnight in UTC. */
function sinceMidnight(rest: string): number {
  if (rest === '' || rest === 'Z') return 0;
  const clock = CLOCK.exec(rest);
  if (!clock || !(clock[2] || clock[5])) return Number.NaN;
  const [hour, minute, second] = clock.slice(1, 4).map((part) => Number(part ?? 0));
  const half = clock[5]?.toLowerCase();
  if (minute > 59 || second > 60 || hour > (half ? 12 : minute + second > 0 ? 23 : 24)) return Number.NaN;
  const hours = half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour;
  const milliseconds = Number((clock[4] ?? '').padEnd(3, '0').slice(0, 3));
  return ((hours * 60 + minute - zoneMinutes(clock[6])) * 60 + second) * 1000 + milliseconds;
}

function yearLast(
  text: string,
): { first: number; second: number; year: number; dotted: boolean; rest: string } | undefined {
  const marked = YEAR_LAST.exec(text);
  const [first, second, year] = marked
    ? [marked[1], marked[3], marked[4]]
    : (PACKED_YEAR_LAST.exec(text)?.slice(1) ?? []);
  if (!year) return undefined;
  const rest = marked ? text.slice(marked[0].length) : '';
  return { first: Number(first), second: Number(second), year: fullYear(year), dotted: marked?.[2] === '.', rest };
}

/** The order that a date proves; `either` when both give a date and they differ; undefined when it says nothing. */
export function dateOrderOf(text: string): DateOrder | 'either' | undefined {
  const date = text.length > MAX_LENGTH ? undefined : yearLast(bare(text));
  if (!date || date.first === date.second) return undefined;
  const dayFirst = !Number.isNaN(midnight(date.year, date.second, date.first));
  const monthFirst = !Number.isNaN(midnight(date.year, date.first, date.second));
  // Nobody writes the month first with points.
  if (dayFirst) return monthFirst && !date.dotted ? 'either' : 'dmy';
  return monthFirst ? 'mdy' : undefined;
}

/** Plain characters, with no weekday in front, and with `2.016e3` or `2,016.0` as the digits they stand for. */
function bare(text: string): string {
  const plain = plainCharacters(text).replace(WEEKDAY, '');
  if (/^\d+$/.test(plain)) return plain;
  const number = parseNumber(plain);
  return Number.isSafeInteger(number) && number >= 0 ? String(number) : plain;
}

/** Where the column is not known to be packed, ten digits are seconds, and six are no time. */
function fromDigits(text: string, isPacked: boolean): number {
  const packed = isPacked || !/^(\d{6}|\d{10})$/.test(text) ? PACKED.exec(text) : null;
  if (packed) {
    const [, year, month, day = '01', hour, minute = '00', digits = '00', zone = ''] = packed;
    const second = digits.replace(/^(\d\d)(\d{3})$/, '$1.$2');
    const date = midnight(Number(year), Number(month), Number(day));
    const time = date + sinceMidnight(hour ? `T${hour}:${minute}:${second}${zone}` : '');
    if (!Number.isNaN(time)) return time;
  }
  if (/^\d{3,4}$/.test(text)) return midnight(Number(text), 1, 1);
  if (isPacked && /^\d{8}\.\d+$/.test(text))
    return fromDigits(text.slice(0, 8), true) + Math.round(Number(text.slice(8)) * 86_400_000);
  if (isPacked) return Number.NaN;
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  return /^\d{13}$/.test(text) ? Number(text) : Number.NaN;
}

/**
 * NaN when the text is no time, or needs an `order` and has none. A bare number follows `unit`. With none, its length
 * says whether it is a year, a packed date or Unix time.
 */
export function parseTime(text: string, order?: DateOrder, unit?: TimeUnit): number {
  if (text.length > MAX_LENGTH) return Number.NaN;
  if (unit === 'yymmdd' && /^\s*\d{3,12}\s*$/.test(text)) {
    // A number has lost the zeros that the years 2000 to 2009 start with.
    const digits = text.trim().padStart(Math.max(6, 2 * Math.ceil(text.trim().length / 2)), '0');
    return fromDigits(`${fullYear(digits.slice(0, 2))}${digits.slice(2)}`, true);
  }
  if (unit && unit !== 'packed' && unit !== 'yymmdd') {
    const count = parseNumber(text);
    if (!Number.isNaN(count)) return timeFromCount(count, unit);
  }
  const plain = bare(text);
  const at = (match: RegExpExecArray, year: string, month: number, day: string): number =>
    midnight(fullYear(year), month, Number(day)) + sinceMidnight(plain.slice(match[0].length));

  let match = YEAR_FIRST.exec(plain);
  if (match && (match[4] || match[2] !== '.')) return at(match, match[1], Number(match[3]), match[4] ?? '1');
  const date = yearLast(plain);
  if (date) {
    const known = order ?? dateOrderOf(plain);
    if (known === 'either') return Number.NaN;
    const [day, month] = known === 'mdy' ? [date.second, date.first] : [date.first, date.second];
    return midnight(date.year, month, day) + sinceMidnight(date.rest);
  }
  match = DAY_THEN_NAME.exec(plain);
  if (match) return at(match, match[3], monthOf(match[2]), match[1]);
  match = NAME_THEN_DAY.exec(plain);
  if (match) return at(match, match[3], monthOf(match[1]), match[2]);
  match = CJK.exec(plain);
  return match ? at(match, match[1], Number(match[2]), match[3]) : fromDigits(plain, unit === 'packed');
}

/** True for a date in ISO order whose every digit a count of milliseconds keeps. */
export function isExactTime(text: string): boolean {
  return /^\s*\d{4}-\d\d-\d\d/.test(text) && !/[.,]\d{3}0*[1-9]/.test(text) && !Number.isNaN(parseTime(text));
}
