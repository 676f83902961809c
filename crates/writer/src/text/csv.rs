//! Rows as CSV (RFC 4180) whose text stays text in a spreadsheet. src/files/csv-cell.ts states the rule.
use super::{likely_size, write_value};
use crate::gather::Column;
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

#[inline(always)]
fn write_text(out: &mut Vec<u8>, cell: &[u8], may_need_quotes: bool, guard: Option<&Guard>) {
    let quoted = may_need_quotes && needs_quotes(cell);
    if quoted {
        out.push(b'"');
    }
    if guard.is_some_and(|guard| guard.runs_as_formula(cell)) {
        out.push(b'\'');
    }
    if !quoted {
        return out.extend_from_slice(cell);
    }
    for piece in cell.split_inclusive(|&byte| byte == b'"') {
        out.extend_from_slice(piece);
        if piece.ends_with(b"\"") {
            out.push(b'"');
        }
    }
    out.push(b'"');
}

pub fn encode(columns: &[(Type, Column)], guard: Option<&Guard>) -> Vec<u8> {
    let may_need_quotes = |(r#type, column): &(Type, Column)| *r#type == Type::Text && needs_quotes(column.bytes());
    let may_need_quotes: Vec<bool> = columns.iter().map(may_need_quotes).collect();
    let mut out = Vec::with_capacity(likely_size(columns));
    for row in 0..columns[0].1.len {
        for ((r#type, column), &may_need_quotes) in columns.iter().zip(&may_need_quotes) {
            let start = out.len();
            match r#type {
                _ if !column.has(row) => {}
                Type::Text => write_text(&mut out, column.cell(row), may_need_quotes, guard),
                Type::Timestamp { .. } | Type::Date => {
                    write_value(&mut out, *r#type, column, row);
                    // A year outside 0 to 9999 has a sign.
                    if guard.is_some_and(|guard| guard.runs_as_formula(&out[start..])) {
                        out.insert(start, b'\'');
                    }
                }
                _ => write_value(&mut out, *r#type, column, row),
            }
            out.push(b',');
        }
        out.pop();
        out.push(b'\n');
    }
    out
}
