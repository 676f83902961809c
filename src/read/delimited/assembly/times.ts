// ISO 8601 and YYYYMMDDhhmmss as milliseconds since 1970. NaN stands for "leave it to the full parser".

import { byteAt } from './bytes';
import { ZERO } from './numbers';

const DASH: u32 = 45;
const COLON: u32 = 58;
/** Larger than any part of a date, so that one range check also catches a character that is no digit. */
const NO_DIGITS: u32 = 10000;
const MONTH_DAYS = memory.data<u8>([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);

function two(at: usize): u32 {
  const tens = byteAt(at) - ZERO;
  const ones = byteAt(at + 1) - ZERO;
  return select<u32>(tens * 10 + ones, NO_DIGITS, max(tens, ones) <= 9);
}

function midnight(year: u32, month: u32, day: u32): f64 {
  if (year - 1 > 9998 || month - 1 > 11) return NaN;
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (day - 1 >= byteAt(MONTH_DAYS + month) && !isLeapDay) return NaN;
  // Years that start in March end with their leap day.
  const years = year - u32(month < 3);
  const days = years * 365 + years / 4 - years / 100 + years / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day;
  return <f64>(<i32>days - 719469) * 86400000;
}

function clock(hour: u32, minute: u32, second: u32): f64 {
  return hour > 23 || minute > 59 || second > 59 ? NaN : <f64>(<i32>(((hour * 60 + minute) * 60 + second) * 1000));
}

/** Rows mostly come in order of time, so the last date is likely to be the next. */
let lastDigits: u64 = 0;
let lastMidnight: f64 = NaN;

function parsePacked(start: usize): f64 {
  if (load<u64>(start) !== lastDigits) {
    const year = two(start) * 100 + two(start + 2);
    lastDigits = load<u64>(start);
    lastMidnight = year - 1800 < 400 ? midnight(year, two(start + 4), two(start + 6)) : NaN;
  }
  return (
    lastMidnight +
    inline.always(clock(inline.always(two(start + 8)), inline.always(two(start + 10)), inline.always(two(start + 12))))
  );
}

export function parseInstant(start: usize, end: usize): f64 {
  const length = end - start;
  if (length === 14) return parsePacked(start);
  if (length < 10 || byteAt(start + 4) !== DASH || byteAt(start + 7) !== DASH) return NaN;
  let time = midnight(two(start) * 100 + two(start + 2), two(start + 5), two(start + 8));
  if (length === 10) return time;
  const between = byteAt(start + 10);
  if (between !== 84 && between !== 32 && between !== COLON) return NaN;
  if (length < 19 || byteAt(start + 13) !== COLON || byteAt(start + 16) !== COLON) return NaN;
  time += clock(two(start + 11), two(start + 14), two(start + 17));

  let at = start + 19;
  if (at + 1 < end && byteAt(at) === 46 && byteAt(at + 1) - ZERO <= 9) {
    at++;
    for (let scale: u32 = 100; at < end && byteAt(at) - ZERO <= 9; at++, scale /= 10) {
      if (scale === 0 && byteAt(at) !== ZERO) return NaN;
      time += <f64>((byteAt(at) - ZERO) * scale);
    }
  }
  if (at === end || (at + 1 === end && byteAt(at) === 90)) return time;
  if (at + 6 !== end || (byteAt(at) !== 43 && byteAt(at) !== DASH) || byteAt(at + 3) !== COLON) return NaN;
  const offset = two(at + 1) < 18 ? clock(two(at + 1), two(at + 4), 0) : NaN;
  return byteAt(at) === DASH ? time + offset : time - offset;
}
