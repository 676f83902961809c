//! Rows as GeoJSON features. The text between the values comes with the job.
use super::{likely_size, write_value};
use crate::column::Column;
use crate::job::Type;
use serde::de::IgnoredAny;

fn write_string(out: &mut Vec<u8>, cell: &[u8]) {
    serde_json::to_writer(out, &String::from_utf8_lossy(cell)).expect("a Vec takes every write");
}

fn write_cell(out: &mut Vec<u8>, r#type: Type, column: &Column, row: usize) {
    let is_number = match r#type {
        Type::Double => f64::from_le_bytes(column.items()[row]).is_finite(),
        Type::Single => f32::from_le_bytes(column.items()[row]).is_finite(),
        Type::Json => !matches!(column.cell(row), b"NaN" | b"Infinity" | b"-Infinity"),
        _ => true,
    };
    let is_json = |cell| str::from_utf8(cell).is_ok_and(|text| serde_json::from_str::<IgnoredAny>(text).is_ok());
    match r#type {
        _ if !column.has(row) || !is_number => out.extend_from_slice(b"null"),
        // Text that only claims to be JSON must not break the document.
        Type::Json if is_json(column.cell(row)) => out.extend_from_slice(column.cell(row)),
        Type::Json | Type::Text => write_string(out, column.cell(row)),
        Type::Timestamp { .. } | Type::Date => {
            out.push(b'"');
            write_value(out, r#type, column, row);
            out.push(b'"');
        }
        _ => write_value(out, r#type, column, row),
    }
}

/// `keys` holds what comes before each column's value.
pub fn encode(columns: &[(Type, Column)], keys: &[String]) -> Vec<u8> {
    let rows = columns[0].1.len;
    let mut out = Vec::with_capacity(likely_size(columns) + rows * keys.iter().map(String::len).sum::<usize>());
    for row in 0..rows {
        for ((r#type, column), key) in columns.iter().zip(keys) {
            out.extend_from_slice(key.as_bytes());
            write_cell(&mut out, *r#type, column, row);
        }
        out.extend_from_slice(b"}}");
    }
    out
}
