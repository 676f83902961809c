// The unit of a column whose times are bare numbers, from its first rows.
import { DataError } from '../../errors.js';
import type { TimeUnit } from '../../options/cells.js';
import { parseNumber } from '../../read/values/number.js';
import { parseTime } from '../../read/values/time.js';
import { MOST_SECONDS, timeFromCount } from '../../read/values/time-units.js';
import { printable } from '../../text/wording.js';
import { wordsOf } from './position-names.js';

export interface ChosenUnit {
  unit: TimeUnit;
  /** Set when another reading was possible. */
  notice?: string;
}

export const UNIT_NAMES: Record<TimeUnit, string> = {
  s: 'Unix time in seconds',
  ms: 'Unix time in milliseconds',
  us: 'Unix time in microseconds',
  ns: 'Unix time in nanoseconds',
  's-or-ms': 'Unix time in seconds and milliseconds, mixed',
  days: 'days since 1970',
  excel: "a spreadsheet's serial day numbers",
  packed: 'digits in the order YYYYMMDDHH',
  yymmdd: 'digits in the order YYMMDDHH',
  ordinal: 'a year and its day, YYYYDDD',
  year: 'a year and its fraction',
  jd: 'Julian days',
  mjd: 'modified Julian days',
  ticks: ".NET's ticks",
  filetime: 'Windows file time',
  webkit: 'microseconds since 1601, as browsers count',
};

/** Words in a column's name that choose among the units that its values could have. */
const UNIT_WORDS: Partial<Record<TimeUnit, RegExp>> = {
  s: /^(s|secs?|seconds)$/,
  ms: /^(ms|millis|milliseconds)$/,
  ns: /^(ns|nanos|nanoseconds)$/,
  excel: /^(excel|serial)$/,
  yymmdd: /^yymmdd/,
  packed: /^yyyymm/,
  mjd: /^mjd$/,
  ticks: /^ticks$/,
  filetime: /^filetime$/,
};
/** Counts from other epochs, with the sizes that they have from about 1980 to 2060. */
const OTHER_EPOCHS: [units: TimeUnit[], least: number, most: number][] = [
  [['jd'], 2.3e6, 2.5e6],
  [['webkit'], 1.2e16, 1.45e16],
  [['filetime', 'ns'], 1.2e17, 1.45e17],
  [['ticks', 'ns'], 6.25e17, 6.5e17],
];

const DAY_MS = 86_400_000;
/** Seconds that lie later than this are as likely milliseconds in early 1970. */
const YEAR_2100_SECONDS = 4_102_444_800;
const YEAR_2040_SECONDS = 2_208_988_800;
/** Counts of each unit reach this size in 1973, and a hundred times that is too large for seconds. */
const LEAST_SECONDS = 1e8;
/** 1982 to 2036. As days since 1970 they would start in 2052. */
const USUAL_SERIALS = [30_000, 50_000];
/** Seconds spell so many different valid dates by chance about once in a million columns. */
const DAYS_THAT_PROVE = 3;

const packedTime = (value: number): number => {
  const monthFirst = parseTime(String(value), 'mdy', 'packed');
  return Number.isNaN(monthFirst) ? parseTime(String(value), 'dmy', 'packed') : monthFirst;
};

const countDays = (times: number[]): number => new Set(times.map((time) => Math.floor(time / DAY_MS))).size;

const shareOf = (values: number[], test: (value: number) => boolean): number =>
  values.filter(test).length / values.length;

/** One unit when the values settle it, or else those that they could have. */
function unitsOf(values: number[]): TimeUnit[] {
  const sizes = values.map(Math.abs).sort((a, b) => a - b);
  // The odd garbled cell must not decide.
  const large = sizes[Math.ceil(0.95 * (sizes.length - 1))];
  const isOrdinal = (value: number): boolean =>
    value >= 1.9e6 && value < 2.2e6 && timeFromCount(value, 'ordinal') > -Infinity;
  if (shareOf(values, isOrdinal) > 0.9 && shareOf(values, (value) => packedTime(value) > -Infinity) < 1)
    return ['ordinal'];
  const middle = sizes[sizes.length >> 1];
  const epoch = OTHER_EPOCHS.find(
    ([, least, most]) => shareOf(values, (value) => value >= least && value <= most) > 0.9,
  );
  if (epoch) return epoch[0];
  if (middle >= 1000 && large < 2200 && !values.every(Number.isInteger)) return ['year'];
  const packed = values.map(packedTime).filter(Number.isFinite);
  const couldBeSeconds = large >= 1e9 && large < MOST_SECONDS;
  if (packed.length > (couldBeSeconds ? 0.9 : 0.5) * values.length && !(large >= 1e4 && large < 1e5)) {
    if (!couldBeSeconds || countDays(packed) >= DAYS_THAT_PROVE) return ['packed'];
    if (large >= 1.9e9) return ['packed', 's'];
  }
  const short = values.map((value) => parseTime(String(value), undefined, 'yymmdd'));
  const orShort: TimeUnit[] = short.every(Number.isFinite) ? ['yymmdd'] : [];
  if (large < 1e5) {
    const isSerial = middle >= USUAL_SERIALS[0] && large <= USUAL_SERIALS[1];
    return isSerial ? ['excel'] : ['excel', 'days', 'mjd', ...orShort];
  }
  if (large < LEAST_SECONDS) return [...orShort, 's', 'ms'];
  if (orShort.length > 0 && countDays(short) > DAYS_THAT_PROVE) return ['yymmdd', large < MOST_SECONDS ? 's' : 'ms'];
  const top = sizes.findLast((size) => size < 1e13) ?? large;
  const recentSeconds = sizes.filter((size) => size >= 5e8 && size < 2e9 && size % DAY_MS !== 0);
  if (top >= 5e11 && recentSeconds.length > 0.05 * sizes.length && !sizes.some((size) => size > 2e9 && size < 5e11))
    return ['ms', 's-or-ms'];
  if (large < MOST_SECONDS) {
    // Midnights in milliseconds end in five zeros, which in seconds only each thousandth day does.
    if (sizes[0] !== large && sizes.every((size) => size % DAY_MS === 0)) return ['ms'];
    return large < YEAR_2100_SECONDS ? ['s'] : ['s', 'ms'];
  }
  return [large < 1e13 ? 'ms' : large < 1e16 ? 'us' : 'ns'];
}

/** Undefined where most cells are no numbers. `place` names the input and the column. */
export function chooseTimeUnit(cells: readonly string[], column: string, place: string): ChosenUnit | undefined {
  const numbers = cells.map((cell) => parseNumber(cell)).filter(Number.isFinite);
  // 0, -1 and runs of nines stand for "unknown" in every unit.
  const values = numbers.filter((value) => Math.abs(value) > 1 && !/^-?9+$/.test(String(value)));
  if (values.length === 0 || 2 * numbers.length <= cells.length) return undefined;
  const possible = unitsOf(values);
  const isNamed = (unit: TimeUnit): boolean => wordsOf(column).some((word) => UNIT_WORDS[unit]?.test(word));
  // Modified Julian days of 1941 to 1995 have the size of a spreadsheet's days.
  const named = (possible[0] === 'excel' ? [...possible, 'mjd' as const] : possible).find(isNamed);
  const units = named ? [named] : possible;
  const example = printable(String(values[0]));
  const choice = (unit: TimeUnit): string => `--time-unit ${unit} for ${UNIT_NAMES[unit]}`;
  if (units.length > 1) {
    throw new DataError(
      `${place}: nothing settles what kind of time ${example} is. Give ${units.map(choice).join(', or ')}.`,
    );
  }
  const [unit] = units;
  const rivals: Partial<Record<TimeUnit, TimeUnit>> = { excel: 'days', jd: 's', webkit: 'ns', year: 'excel' };
  if (values[0] > YEAR_2040_SECONDS) rivals.s = 'ms';
  if (example.length === 10) rivals.packed = 's';
  const rival = rivals[unit];
  return {
    unit,
    notice: rival && `${place}: ${example} is read as ${UNIT_NAMES[unit]}. If not, give ${choice(rival)}.`,
  };
}
