//! A column chunk's pages: a dictionary if it has one, then one data page.
use super::encodings::{write_runs, write_varint, write_zigzag};
use crate::Chunk;
use crate::column::Column;
use serde::Serialize;

pub const PLAIN: i64 = 0;
const RLE: i64 = 3;
pub const DELTA_BINARY_PACKED: i64 = 5;
const RLE_DICTIONARY: i64 = 8;
const DATA_PAGE: i64 = 0;
const DICTIONARY_PAGE: i64 = 2;

/// Snappy is tried on this many bytes of a page, and used only if it saves a tenth of them.
const TRIAL_BYTES: usize = 1 << 14;

/// What the footer says of a column chunk.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Facts {
    encodings: Vec<i64>,
    snappy: bool,
    size: usize,
    uncompressed_size: usize,
    dictionary_size: usize,
    nulls: usize,
    /// The least and the greatest value, in hexadecimal.
    pub bounds: Option<[String; 2]>,
}

pub enum Values {
    Encoded { encoding: i64, bytes: Vec<u8> },
    Dictionary { count: usize, plain: Vec<u8>, indexes: Vec<u32> },
}

/// Thrift's compact form of 32-bit fields that are numbered from 1.
fn write_fields(out: &mut Vec<u8>, fields: &[i64]) {
    for &field in fields {
        out.push(0x15);
        write_zigzag(out, field);
    }
}

/// Definition levels of one bit: a run of ones, or else the bitmap as one bit-packed run.
fn levels(column: &Column) -> Vec<u8> {
    let bits = column.validity.as_ref().map_or(&[][..], |validity| &validity.bits);
    let mut out = vec![0; 4];
    write_varint(&mut out, if bits.is_empty() { 2 * column.len } else { 2 * bits.len() + 1 } as u64);
    out.extend_from_slice(if bits.is_empty() { &[1] } else { bits });
    let size = out.len() as u32 - 4;
    out[..4].copy_from_slice(&size.to_le_bytes());
    out
}

fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut compressed = snap::raw::Encoder::new().compress_vec(bytes).expect("a page is under 4 GiB");
    compressed.shrink_to_fit();
    compressed
}

fn shrinks(bytes: &[u8]) -> bool {
    let trial = &bytes[bytes.len().saturating_sub(TRIAL_BYTES)..];
    10 * compress(trial).len() < 9 * trial.len()
}

impl Facts {
    fn add_page(&mut self, chunk: &mut Chunk, kind: i64, details: &[i64], mut pieces: Chunk) {
        let size = |pieces: &Chunk| pieces.iter().map(Vec::len).sum::<usize>();
        let uncompressed = size(&pieces);
        if self.snappy {
            pieces = vec![compress(&pieces.concat())];
        }
        let mut header = Vec::new();
        write_fields(&mut header, &[kind, uncompressed as i64, size(&pieces) as i64]);
        // A data page's details are the structure in field 5, and a dictionary page's that in field 7.
        header.push(if kind == DATA_PAGE { 0x2c } else { 0x4c });
        write_fields(&mut header, details);
        header.extend_from_slice(&[0, 0]);
        self.size += header.len() + size(&pieces);
        self.uncompressed_size += header.len() + uncompressed;
        chunk.push(header);
        chunk.append(&mut pieces);
    }
}

pub fn write_pages(chunk: &mut Chunk, column: &Column, values: Values) -> Facts {
    let mut facts = Facts { nulls: column.nulls(), ..Facts::default() };
    let (encoding, bytes) = match values {
        Values::Encoded { encoding, bytes } => {
            facts.snappy = shrinks(&bytes);
            (encoding, bytes)
        }
        Values::Dictionary { count, plain, indexes } => {
            let width = (count.max(2) - 1).ilog2() + 1;
            let mut bytes = Vec::with_capacity(indexes.len() * width as usize / 8 + 64);
            bytes.push(width as u8);
            write_runs(&mut bytes, &indexes, width);
            facts.snappy = shrinks(&bytes) || (10 * plain.len() > bytes.len() && shrinks(&plain));
            facts.add_page(chunk, DICTIONARY_PAGE, &[count as i64, PLAIN], vec![plain]);
            facts.dictionary_size = facts.size;
            facts.encodings.push(PLAIN);
            (RLE_DICTIONARY, bytes)
        }
    };
    facts.encodings.extend([RLE, encoding]);
    facts.add_page(chunk, DATA_PAGE, &[column.len as i64, encoding, RLE, RLE], vec![levels(column), bytes]);
    facts
}
