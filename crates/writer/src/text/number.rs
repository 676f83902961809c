//! Numbers as JavaScript's `String()` spells them.

use super::{ZEROS, eight_digits, put};

/// Up to here every whole double is an `i64`.
const EXACT: f64 = (1u64 << 53) as f64;
const EIGHT_DIGITS: u32 = 100_000_000;

#[inline(always)]
fn write_short(out: &mut Vec<u8>, value: u32) {
    let digits = eight_digits(value);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    put(out, &((digits | ZEROS) >> (8 * zeros)).to_le_bytes(), 8 - zeros as usize);
}

#[inline(always)]
pub fn write_long(out: &mut Vec<u8>, value: i64) {
    let size = value.unsigned_abs();
    put(out, b"-", usize::from(value < 0));
    match u32::try_from(size) {
        Ok(short @ ..EIGHT_DIGITS) => write_short(out, short),
        _ => out.extend_from_slice(itoa::Buffer::new().format(size).as_bytes()),
    }
}

pub fn write_integer(out: &mut Vec<u8>, value: i128) {
    match i64::try_from(value) {
        Ok(value) => write_long(out, value),
        Err(_) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
}

#[inline(always)]
pub fn write_double(out: &mut Vec<u8>, value: f64) {
    const PLACES: u64 = 10_000_000;
    // Measurements have few digits. No two decimals of up to 15 give one double, so one that gives it is its shortest.
    let size = value.abs();
    let scaled = (size * PLACES as f64 + 0.5) as i64;
    if size >= EIGHT_DIGITS.into() || scaled as f64 / PLACES as f64 != size || (1..10).contains(&scaled) {
        return write_any_double(out, value);
    }
    put(out, b"-", usize::from(value < 0.0));
    write_short(out, (scaled as u64 / PLACES) as u32);
    // The first of these eight digits is always a zero, and becomes the point.
    let digits = eight_digits((scaled as u64 % PLACES) as u32);
    put(out, &((digits | ZEROS) - u64::from(b'0' - b'.')).to_le_bytes(), 8 - digits.leading_zeros() as usize / 8);
}

fn write_any_double(out: &mut Vec<u8>, value: f64) {
    if value.abs() < EXACT && (value as i64) as f64 == value {
        write_long(out, value as i64);
    } else if (1e-4..1e15).contains(&value.abs()) {
        // zmij is the quicker, and spells as JavaScript does wherever neither takes an exponent.
        out.extend_from_slice(zmij::Buffer::new().format_finite(value).as_bytes());
    } else {
        out.extend_from_slice(ryu_js::Buffer::new().format(value).as_bytes());
    }
}

/// `Number(size.toPrecision(digits))` of a positive single: the nearest, and the larger at a tie.
fn rounded(size: f64, digits: i32) -> f64 {
    // A single has 24 bits and 5^12 has 28, so these products are exact.
    const POWERS: [f64; 13] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];
    let least = POWERS[digits as usize - 1];
    if let Some(scale) = POWERS.iter().find(|&scale| size * scale >= least).filter(|_| size < 10.0 * least) {
        return ((size * scale + 0.5) as u64) as f64 / scale;
    }
    // No single has more digits than these, so nothing is rounded before the digit that decides.
    let exact = format!("{size:.112e}").replace('.', "");
    let (all, exponent) = exact.split_once('e').unwrap_or_default();
    let kept = (all[..=digits as usize].parse::<u64>().unwrap_or(0) + 5) / 10;
    format!("{kept}e{}", exponent.parse::<i32>().unwrap_or(0) - digits + 1).parse().unwrap_or(size)
}

/// The fewest digits, from six on, that give the single back.
pub fn write_single(out: &mut Vec<u8>, value: f32) {
    if value == 0.0 || !value.is_finite() {
        return write_double(out, value.into());
    }
    let size = f64::from(value.abs());
    let short = (6..9).map(|digits| rounded(size, digits)).find(|&short| short as f32 == value.abs());
    write_double(out, short.unwrap_or_else(|| rounded(size, 9)).copysign(value.into()));
}

pub fn write_decimal(out: &mut Vec<u8>, value: i128, scale: usize) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value.unsigned_abs()).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
    if value < 0 {
        out.push(b'-');
    }
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if scale > 0 {
        out.push(b'.');
        out.resize(out.len() + scale - fraction.len(), b'0');
        out.extend_from_slice(fraction);
    }
}
