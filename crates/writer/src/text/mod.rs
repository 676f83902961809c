//! Rows as text. Every value is spelled as src/table/cells-arrow.ts spells it.
pub mod csv;
pub mod geojson;
mod number;
mod time;

use crate::column::{Column, bit};
use crate::job::Type;

/// What a value of a fixed size usually takes as text, for a first guess at a buffer's size.
const USUAL_VALUE_BYTES: usize = 12;

/// Turns a word of eight digits into their characters.
const ZEROS: u64 = 0x3030_3030_3030_3030;

/// The digits of a value below 10^8, one to a byte, with the first in the lowest. Each step halves all lanes at once.
#[inline(always)]
fn eight_digits(value: u32) -> u64 {
    let fours = u64::from(value / 10_000) | u64::from(value % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

/// Adds the first `count` of `bytes`. A copy of a fixed size needs no call and no branch.
#[inline(always)]
fn put<const SIZE: usize>(out: &mut Vec<u8>, bytes: &[u8; SIZE], count: usize) {
    let end = out.len() + count;
    out.extend_from_slice(bytes);
    out.truncate(end);
}

fn likely_size(columns: &[(Type, Column)]) -> usize {
    let size = |column: &Column| match column.offsets {
        Some(_) => column.bytes().len() + 3 * column.len,
        None => USUAL_VALUE_BYTES * column.len,
    };
    columns.iter().map(|(_, column)| size(column)).sum()
}

/// A little-endian integer of up to 16 bytes.
#[inline(always)]
pub fn integer(column: &Column, row: usize, width: usize, signed: bool) -> i128 {
    let bits = match width {
        1 => u128::from(column.bytes()[row]),
        2 => u16::from_le_bytes(column.items()[row]).into(),
        4 => u32::from_le_bytes(column.items()[row]).into(),
        8 => u64::from_le_bytes(column.items()[row]).into(),
        _ => u128::from_le_bytes(column.items()[row]),
    };
    let spare = 128 - 8 * width;
    if signed { (bits << spare) as i128 >> spare } else { bits as i128 }
}

/// Any cell that is not null and not text.
#[inline(always)]
fn write_value(out: &mut Vec<u8>, r#type: Type, column: &Column, row: usize) {
    match r#type {
        Type::Double => number::write_double(out, f64::from_le_bytes(column.items()[row])),
        Type::Single => number::write_single(out, f32::from_le_bytes(column.items()[row])),
        Type::Bool => out.extend_from_slice(if bit(column.bytes(), row) { b"true" } else { b"false" }),
        Type::Int { width: 8, signed: true } => number::write_long(out, i64::from_le_bytes(column.items()[row])),
        Type::Int { width: 4, signed: true } => number::write_long(out, i32::from_le_bytes(column.items()[row]).into()),
        Type::Int { width, signed } => number::write_integer(out, integer(column, row, width, signed)),
        Type::Decimal { width, scale } => number::write_decimal(out, integer(column, row, width, true), scale),
        Type::Timestamp { digits } => time::write_timestamp(out, i64::from_le_bytes(column.items()[row]), digits),
        Type::Date => time::write_date(out, i32::from_le_bytes(column.items()[row]).into()),
        Type::Text | Type::Json | Type::Binary | Type::FixedBinary { .. } | Type::Stored => {
            unreachable!("a column that has no spelling here")
        }
    }
}
