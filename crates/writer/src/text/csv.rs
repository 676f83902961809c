//! Rows as CSV (RFC 4180) whose text stays text in a spreadsheet. src/files/csv-cell.ts states the rule.
use super::number::write_double;
use super::{likely_size, put, write_value};
use crate::column::{Column, SHORT_CELL, item_range};
use crate::job::Type;
use regex_lite::Regex;
use serde::Deserialize;
use std::cell::OnceCell;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Patterns {
    formula: String,
    harmless: String,
    longest_harmless: usize,
}

/// Most parts never need the patterns, so they are compiled at first use.
pub struct Guard<'a>(&'a Patterns, OnceCell<[Regex; 2]>);

impl<'a> Guard<'a> {
    pub fn new(patterns: &'a Patterns) -> Self {
        Self(patterns, OnceCell::new())
    }

    #[inline(always)]
    fn runs_as_formula(&self, cell: &[u8]) -> bool {
        match cell {
            [b'=' | b'@' | b'\t' | b'\r', ..] => true,
            [b'-' | b'+', rest @ ..] if rest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.')) => false,
            // The full-width signs start with 0xef.
            [b'-' | b'+' | b'\n' | b' ' | 0xef, ..] => self.matches(cell),
            _ => false,
        }
    }

    fn matches(&self, cell: &[u8]) -> bool {
        let Self(patterns, compiled) = self;
        // Whole columns are padded or have decimal commas, and the patterns are too slow for those.
        match &cell[cell.iter().take_while(|&&byte| byte == b' ').count()..] {
            [] | [b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z', ..] => return false,
            [b'-' | b'+', rest @ ..] if cell.len() <= patterns.longest_harmless && is_decimal(rest) => return false,
            _ => {}
        }
        let compile = |pattern: &String| Regex::new(pattern).expect("the patterns are constants");
        let [formula, harmless] = compiled.get_or_init(|| [&patterns.formula, &patterns.harmless].map(compile));
        let cell = String::from_utf8_lossy(cell);
        formula.is_match(&cell) && !(cell.chars().count() <= patterns.longest_harmless && harmless.is_match(&cell))
    }
}

/// Digits, with single points or commas between them.
fn is_decimal(text: &[u8]) -> bool {
    text.split(|byte| b".,".contains(byte)).all(|digits| !digits.is_empty() && digits.iter().all(u8::is_ascii_digit))
}

fn needs_quotes(bytes: &[u8]) -> bool {
    // With no early exit, the loop is vectorised.
    bytes.iter().fold(false, |found, &byte| found | (byte == b'"') | (byte == b',') | (byte == b'\r') | (byte == b'\n'))
}

fn write_text(out: &mut Vec<u8>, cell: &[u8], guard: Option<&Guard>) {
    let quoted = needs_quotes(cell);
    put(out, b"\"", quoted.into());
    put(out, b"'", guard.is_some_and(|guard| guard.runs_as_formula(cell)).into());
    for piece in cell.split_inclusive(|&byte| byte == b'"') {
        out.extend_from_slice(piece);
        put(out, b"\"", piece.ends_with(b"\"").into());
    }
    put(out, b"\"", quoted.into());
}

/// The columns that most files are made of, with nothing left to decide for each cell.
enum Cells<'a> {
    Doubles(&'a [[u8; 8]]),
    /// Text that goes out as it is. A null cell is empty.
    Verbatim(&'a [[u8; 4]], &'a [u8]),
    Other(Type, &'a Column),
}

impl<'a> Cells<'a> {
    fn new(r#type: Type, column: &'a Column, guard: Option<&Guard>) -> Self {
        let is_harmless = |guard: &Guard| (0..column.len).all(|row| !guard.runs_as_formula(column.cell(row)));
        match (r#type, &column.offsets) {
            (Type::Double, _) if column.nulls() == 0 => Self::Doubles(column.items()),
            (Type::Text, Some(offsets)) if !needs_quotes(column.bytes()) && guard.is_none_or(is_harmless) => {
                Self::Verbatim(offsets, column.bytes())
            }
            _ => Self::Other(r#type, column),
        }
    }
}

fn write_other(out: &mut Vec<u8>, r#type: Type, column: &Column, row: usize, guard: Option<&Guard>) {
    let start = out.len();
    match r#type {
        _ if !column.has(row) => {}
        Type::Text => write_text(out, column.cell(row), guard),
        Type::Timestamp { .. } | Type::Date => {
            write_value(out, r#type, column, row);
            // A year outside 0 to 9999 has a sign.
            if guard.is_some_and(|guard| guard.runs_as_formula(&out[start..])) {
                out.insert(start, b'\'');
            }
        }
        _ => write_value(out, r#type, column, row),
    }
}

pub fn encode(columns: &[(Type, Column)], guard: Option<&Guard>) -> Vec<u8> {
    let all: Vec<Cells> = columns.iter().map(|(r#type, column)| Cells::new(*r#type, column, guard)).collect();
    let mut out = Vec::with_capacity(likely_size(columns));
    for row in 0..columns[0].1.len {
        for cells in &all {
            match *cells {
                Cells::Doubles(values) => write_double(&mut out, f64::from_le_bytes(values[row])),
                Cells::Verbatim(offsets, bytes) => {
                    let range = item_range(offsets, row);
                    match bytes[range.start..].first_chunk::<SHORT_CELL>() {
                        Some(short) if range.len() <= SHORT_CELL => put(&mut out, short, range.len()),
                        _ => out.extend_from_slice(&bytes[range]),
                    }
                }
                Cells::Other(r#type, column) => write_other(&mut out, r#type, column, row, guard),
            }
            out.push(b',');
        }
        out.pop();
        out.push(b'\n');
    }
    out
}
