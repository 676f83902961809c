// Times that are written as bare numbers. The unit belongs to the column: 5097600000 is 1970 among milliseconds.
import type { TimeUnit } from '../../options/cells.js';

const DAY_MS = 86_400_000;
/** Spreadsheets count from 1900, and take that year for a leap year. */
const EXCEL_DAYS_TO_1970 = 25_569;
const JULIAN_DAYS_TO_1970 = 2_440_587.5;
const YEAR_1601 = -11_644_473_600_000;
/** The years 1 to 9999. */
const [EARLIEST, LATEST] = [-62_135_596_800_000, 253_402_300_799_999];
/** A larger count is no time in seconds (it would lie past 2286), but it is one in milliseconds. */
export const MOST_SECONDS = 1e10;

function fromOrdinal(value: number): number {
  const [year, day] = [Math.floor(value / 1000), value % 1000];
  const time = Date.UTC(year, 0, day);
  return Number.isInteger(value) && year >= 1000 && new Date(time).getUTCFullYear() === year ? time : Number.NaN;
}

function fromYears(value: number): number {
  const year = Math.floor(value);
  const [start, end] = [Date.UTC(year, 0), Date.UTC(year + 1, 0)];
  return year < 100 ? Number.NaN : Math.round(start + (value - year) * (end - start));
}

/** Such counts are too large for a double to hold exactly, and its error must not move midnight into the day before. */
const since = (epoch: number, perMillisecond: number) => (value: number) =>
  Math.floor(value / perMillisecond + 0.02) + epoch;

const fromSeconds = (value: number): number => (Math.abs(value) < MOST_SECONDS ? Math.round(value * 1000) : Number.NaN);

const TO_MILLISECONDS: Record<CountedUnit, (value: number) => number> = {
  s: fromSeconds,
  ms: Math.floor,
  us: (value) => Math.floor(value / 1000),
  // A double holds nanoseconds to some hundreds only, which must not move midnight into the day before.
  ns: (value) => Math.floor(Math.round(value / 1000) / 1000),
  's-or-ms': (value) => (Math.abs(value) < MOST_SECONDS ? fromSeconds(value) : Math.floor(value)),
  days: (value) => Math.round(value * DAY_MS),
  excel: (value) => (value < 1 ? Number.NaN : Math.round((value + Number(value < 60) - EXCEL_DAYS_TO_1970) * DAY_MS)),
  ordinal: fromOrdinal,
  year: fromYears,
  jd: (value) => Math.round((value - JULIAN_DAYS_TO_1970) * DAY_MS),
  mjd: (value) => Math.round((value + 2_400_000.5 - JULIAN_DAYS_TO_1970) * DAY_MS),
  ticks: since(EARLIEST, 10_000),
  filetime: since(YEAR_1601, 10_000),
  webkit: since(YEAR_1601, 1000),
};

/** The units that need a number's value, and not its digits. */
export type CountedUnit = Exclude<TimeUnit, 'packed' | 'yymmdd'>;

/** Milliseconds since 1970, or NaN. */
export function timeFromCount(value: number, unit: CountedUnit): number {
  const time = TO_MILLISECONDS[unit](value);
  return time >= EARLIEST && time <= LATEST ? time : Number.NaN;
}
