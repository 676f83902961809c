//! The column chunks of one Parquet row group. The footer is written in TypeScript, from the facts given here.
mod encodings;
mod pages;

use crate::Chunk;
use crate::column::{Column, bit, item_range, pack_bits};
use crate::job::Type;
use crate::text::integer;
use geocluster_kernel::Result;
use pages::{DELTA_BINARY_PACKED, PLAIN, Values, write_pages};
use serde_json::{Value, json};
use std::hash::Hash;

/// Longer bounds than these would swell the footer, and are left out.
const LONGEST_BOUND: usize = 256;

/// The least and the greatest value, in the plain encoding but with no length.
type Bounds = Option<[Vec<u8>; 2]>;

/// With a dictionary where values repeat. Also gives the values among which to look for the bounds.
fn encode_values<Cell: Copy + Eq + Hash>(cells: Vec<Cell>, plain: impl Fn(&[Cell]) -> Vec<u8>) -> (Values, Vec<Cell>) {
    match encodings::dictionary(&cells) {
        Some((distinct, indexes)) => {
            (Values::Dictionary { count: distinct.len(), plain: plain(&distinct), indexes }, distinct)
        }
        None => (Values::Encoded { encoding: PLAIN, bytes: plain(&cells) }, cells),
    }
}

fn present<Cell>(column: &Column, cell: impl Fn(usize) -> Cell) -> Vec<Cell> {
    match column.nulls() {
        0 => (0..column.len).map(cell).collect(),
        _ => (0..column.len).filter(|&row| column.has(row)).map(cell).collect(),
    }
}

/// Values of 4 or 8 bytes, each held in a word. A signed one is extended to the word's size.
fn encode_words(r#type: Type, words: Vec<u64>, width: usize) -> (Values, Bounds) {
    let plain = |words: &[u64]| match width {
        4 => words.iter().map(|&word| (word as u32).to_le_bytes()).collect::<Vec<_>>().into_flattened(),
        _ => words.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().into_flattened(),
    };
    let may_rise = width == 8 && r#type != Type::Double;
    let (values, words) = match may_rise.then(|| encodings::deltas(&words)).flatten() {
        Some(bytes) => (Values::Encoded { encoding: DELTA_BINARY_PACKED, bytes }, words),
        None => encode_values(words, plain),
    };
    let sign = 1 << (8 * width - 1);
    let bounds = match r#type {
        Type::Single if words.iter().any(|&word| f32::from_bits(word as u32).is_nan()) => None,
        Type::Single | Type::Double => {
            // With these bits flipped, floats order as unsigned integers do. A zero bound must admit both zeros.
            let all = sign | (sign - 1);
            let rank = |word: u64| word ^ if word & sign == 0 { sign } else { all };
            let word = |rank: u64| rank ^ if rank & sign == 0 { all } else { sign };
            extent(words.iter().map(|&word| rank(word)))
                .map(|ranks| ranks.map(word))
                .map(|[least, most]| [if least == 0 { sign } else { least }, if most == sign { 0 } else { most }])
        }
        Type::Int { signed: false, .. } => extent(words.iter().copied()),
        _ => extent(words.iter().map(|&word| word as i64)).map(|bounds| bounds.map(|bound| bound as u64)),
    };
    (values, bounds.map(|bounds| bounds.map(|bound| plain(&[bound]))))
}

fn extent<Cell: Copy + Ord>(mut cells: impl Iterator<Item = Cell>) -> Option<[Cell; 2]> {
    let first = cells.next()?;
    Some(cells.fold([first; 2], |[least, most], cell| [least.min(cell), most.max(cell)]))
}

fn with_lengths(cells: &[&[u8]]) -> Vec<u8> {
    let mut out = Vec::with_capacity(cells.iter().map(|cell| 4 + cell.len()).sum());
    for cell in cells {
        out.extend_from_slice(&(cell.len() as u32).to_le_bytes());
        out.extend_from_slice(cell);
    }
    out
}

/// A cell of up to 7 bytes and its length as one number. These order as their cells do, and are quick to hash.
#[inline(always)]
fn short_cell(column: &Column, row: usize) -> u64 {
    let range = item_range(column.offsets.as_deref().unwrap_or_default(), row);
    let rest = &column.bytes()[range.start..];
    let word =
        rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)));
    u64::from_be_bytes(word) & !(u64::MAX >> (8 * range.len())) | range.len() as u64
}

fn encode_text(column: &Column) -> (Values, Bounds) {
    if (0..column.len).all(|row| column.cell(row).len() < 8) {
        let cell = |word: u64| word.to_be_bytes().into_iter().take(word as u8 as usize);
        let plain = |words: &[u64]| {
            words.iter().flat_map(|&word| u32::from(word as u8).to_le_bytes().into_iter().chain(cell(word))).collect()
        };
        let (values, words) = encode_values(present(column, |row| short_cell(column, row)), plain);
        return (values, extent(words.into_iter()).map(|bounds| bounds.map(|word| cell(word).collect())));
    }
    let (values, cells) = encode_values(present(column, |row| column.cell(row)), with_lengths);
    let bounds = extent(cells.into_iter()).filter(|bounds| bounds.iter().all(|bound| bound.len() <= LONGEST_BOUND));
    (values, bounds.map(|bounds| bounds.map(<[u8]>::to_vec)))
}

fn encode_decimals(column: &Column, width: usize) -> (Values, Bounds) {
    // A 256-bit decimal of few digits is stored in 16 bytes, and the rest only repeats its sign.
    let stored = column.bytes().chunks(column.bytes().len() / column.len);
    let big_endian: Vec<u8> = stored.flat_map(|cell| cell[..width].iter().rev().copied()).collect();
    let (values, cells) =
        encode_values(present(column, |row| &big_endian[row * width..][..width]), |cells| cells.concat());
    let bounds = extent(cells.into_iter().map(|cell| (cell[0] as i8, cell)));
    (values, bounds.map(|bounds| bounds.map(|(_, cell)| cell.to_vec())))
}

fn encode_column(r#type: Type, column: &Column) -> (Values, Bounds) {
    let integers = |width: usize, signed: bool| {
        encode_words(r#type, present(column, |row| integer(column, row, width, signed) as u64), width.max(4))
    };
    match r#type {
        Type::Double | Type::Timestamp { .. } | Type::Int { width: 8, .. } => {
            let words = column.items();
            encode_words(r#type, present(column, |row| u64::from_le_bytes(words[row])), 8)
        }
        Type::Single => integers(4, false),
        Type::Date => integers(4, true),
        Type::Int { width, signed } => integers(width, signed),
        Type::Bool => {
            let bits = present(column, |row| bit(column.bytes(), row));
            let bounds = extent(bits.iter().copied()).map(|bounds| bounds.map(|bound| vec![bound.into()]));
            (Values::Encoded { encoding: PLAIN, bytes: pack_bits(bits.into_iter()) }, bounds)
        }
        Type::Decimal { width, .. } => encode_decimals(column, width),
        Type::Text | Type::Json => encode_text(column),
        Type::Binary => (encode_text(column).0, None),
        Type::FixedBinary { width } => {
            let cells = present(column, |row| &column.bytes()[row * width..][..width]);
            (encode_values(cells, |cells| cells.concat()).0, None)
        }
        Type::Stored => unreachable!("a column that has no Parquet type"),
    }
}

pub fn encode(columns: impl Iterator<Item = Result<(Type, Column)>>) -> Result<(Chunk, Value)> {
    let (mut chunk, mut all_facts) = (Chunk::new(), Vec::new());
    let hexadecimal = |bytes: Vec<u8>| bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    for column in columns {
        let (r#type, column) = column?;
        let (values, bounds) = encode_column(r#type, &column);
        let mut facts = write_pages(&mut chunk, &column, values);
        facts.bounds = bounds.map(|bounds| bounds.map(hexadecimal));
        all_facts.push(facts);
    }
    Ok((chunk, json!(all_facts)))
}
