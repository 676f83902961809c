//! Dates and times in ISO 8601, as JavaScript's `toISOString` gives them.
use super::number::write_double;
use super::{ZEROS, eight_digits};

const DAY_SECONDS: i64 = 86_400;
/// JavaScript has no date further from 1970 than this. Past it, a time is spelled as its milliseconds.
const MOST_DAYS: i64 = 100_000_000;

#[inline(always)]
fn characters(value: u32) -> [u8; 8] {
    (eight_digits(value) | ZEROS).to_le_bytes()
}

/// Years are counted from March, so that a leap day ends its year. The calendar repeats every 146,097 days.
fn year_month_day(days_since_1970: i64) -> (i64, u32, u32) {
    let days = days_since_1970 + 719_468;
    let (cycle, in_cycle) = (days.div_euclid(146_097), days.rem_euclid(146_097) as u32);
    let (century, in_century) = ((4 * in_cycle + 3) / 146_097, (4 * in_cycle + 3) % 146_097 / 4);
    let (year, in_year) = ((4 * in_century + 3) / 1461, (4 * in_century + 3) % 1461 / 4);
    // Five months from March take 153 days, and so do the next five.
    let (month, day) = ((5 * in_year + 2) / 153, (5 * in_year + 2) % 153 / 5);
    (400 * cycle + i64::from(100 * century + year + month / 10), (month + 2) % 12 + 1, day + 1)
}

pub fn write_date(out: &mut Vec<u8>, days: i64) {
    if days.abs() > MOST_DAYS {
        return write_double(out, (days * DAY_SECONDS) as f64 * 1000.0);
    }
    let (year, month, day) = year_month_day(days);
    let short_year = year.unsigned_abs() as u32 % 10_000;
    if i64::from(short_year) != year {
        out.push(if year < 0 { b'-' } else { b'+' });
        out.extend_from_slice(&characters(year.unsigned_abs() as u32)[2..4]);
    }
    let [c, cc, y, yy, m, mm, d, dd] = characters(10_000 * short_year + 100 * month + day);
    out.extend_from_slice(&[c, cc, y, yy, b'-', m, mm, b'-', d, dd]);
}

/// The fraction of a second has 3, 6 or 9 digits, and is left out when it is zero.
pub fn write_timestamp(out: &mut Vec<u8>, ticks: i64, places: u32) {
    let (seconds, nanoseconds) = match places {
        0 => (ticks, 0),
        3 => (ticks.div_euclid(1000), ticks.rem_euclid(1000) * 1_000_000),
        6 => (ticks.div_euclid(1_000_000), ticks.rem_euclid(1_000_000) * 1000),
        _ => (ticks.div_euclid(1_000_000_000), ticks.rem_euclid(1_000_000_000)),
    };
    if seconds.unsigned_abs() > (MOST_DAYS * DAY_SECONDS) as u64 {
        return write_double(out, if places == 3 { ticks as f64 } else { seconds as f64 * 1000.0 });
    }
    write_date(out, seconds.div_euclid(DAY_SECONDS));
    let in_day = seconds.rem_euclid(DAY_SECONDS) as u32;
    let [_, _, h, hh, m, mm, s, ss] = characters(10_000 * (in_day / 3600) + 100 * (in_day / 60 % 60) + in_day % 60);
    out.extend_from_slice(&[b'T', h, hh, b':', m, mm, b':', s, ss]);
    if nanoseconds > 0 {
        out.extend_from_slice(&[b'.', b'0' + (nanoseconds / 100_000_000) as u8]);
        out.extend_from_slice(&characters((nanoseconds % 100_000_000) as u32));
        while out.ends_with(b"000") {
            out.truncate(out.len() - 3);
        }
    }
    out.push(b'Z');
}
