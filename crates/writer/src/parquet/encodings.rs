//! Parquet's encodings of whole numbers.
use foldhash::fast::RandomState;
use std::collections::HashMap;
use std::hash::Hash;

/// A shorter run of one value costs more as a run than packed.
const LEAST_RUN: usize = 24;
/// When nearly all of this many first values differ, a dictionary is given up.
const TRIAL_VALUES: usize = 4096;
const DELTA_BLOCK: usize = 128;
const DELTA_MINIBLOCK: usize = 32;

pub fn write_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub fn write_zigzag(out: &mut Vec<u8>, value: i64) {
    write_varint(out, (value << 1 ^ value >> 63) as u64);
}

/// Packs `count` values of up to 32 bits, a multiple of 8 of them, with zeros for those that `values` lacks.
fn pack(out: &mut Vec<u8>, values: &[u32], count: usize, width: u32) {
    let end = out.len() + count / 8 * width as usize;
    let (mut pending, mut bits) = (0u64, 0);
    for &value in values {
        pending |= u64::from(value) << bits;
        bits += width;
        if bits >= 32 {
            out.extend_from_slice(&(pending as u32).to_le_bytes());
            (pending, bits) = (pending >> 32, bits - 32);
        }
    }
    out.extend_from_slice(&pending.to_le_bytes());
    out.resize(end, 0);
}

/// The hybrid of runs and bit-packed groups of 8.
pub fn write_runs(out: &mut Vec<u8>, values: &[u32], width: u32) {
    let write_packed = |out: &mut Vec<u8>, values: &[u32]| {
        if !values.is_empty() {
            write_varint(out, (values.len().div_ceil(8) << 1 | 1) as u64);
            pack(out, values, values.len().next_multiple_of(8), width);
        }
    };
    let (mut written, mut at) = (0, 0);
    while let Some(next) = values[at.min(values.len())..].first_chunk::<LEAST_RUN>() {
        if next.iter().fold(0, |differing, value| differing | (value ^ next[0])) != 0 {
            at += 8;
            continue;
        }
        write_packed(out, &values[written..at]);
        let run = values[at..].iter().take_while(|&&value| value == next[0]).count();
        write_varint(out, (run << 1) as u64);
        out.extend_from_slice(&next[0].to_le_bytes()[..width.div_ceil(8) as usize]);
        at += run;
        written = at;
    }
    write_packed(out, &values[written..]);
}

/// The distinct values in order of appearance, and each value's index among them. None when too many differ.
pub fn dictionary<Value: Copy + Eq + Hash>(values: &[Value]) -> Option<(Vec<Value>, Vec<u32>)> {
    let mut known = HashMap::with_capacity_and_hasher(values.len().min(TRIAL_VALUES), RandomState::default());
    let (mut distinct, mut indexes) = (Vec::new(), Vec::with_capacity(values.len()));
    for trial in values.chunks(TRIAL_VALUES) {
        indexes.extend(trial.iter().map(|&value| {
            known.get(&value).copied().unwrap_or_else(|| {
                known.insert(value, distinct.len() as u32);
                distinct.push(value);
                distinct.len() as u32 - 1
            })
        }));
        if 32 * distinct.len() > 31 * indexes.len() || 3 * distinct.len() > 2 * values.len() {
            return None;
        }
    }
    Some((distinct, indexes))
}

/// DELTA_BINARY_PACKED, for values that rise by small steps, as row numbers and times do. None for any others.
pub fn deltas(values: &[u64]) -> Option<Vec<u8>> {
    // Some readers go wrong on wider steps than these.
    let step = |pair: &[u64]| (pair[1] as i64).checked_sub(pair[0] as i64).filter(|step| (0..1 << 24).contains(step));
    let steps: Vec<u32> = values.windows(2).map(|pair| step(pair).map(|step| step as u32)).collect::<Option<_>>()?;
    if steps.len() < DELTA_BLOCK {
        return None;
    }
    let mut out = Vec::new();
    for count in [DELTA_BLOCK, DELTA_BLOCK / DELTA_MINIBLOCK, values.len()] {
        write_varint(&mut out, count as u64);
    }
    write_zigzag(&mut out, values[0] as i64);
    for block in steps.chunks(DELTA_BLOCK) {
        let least = block.iter().copied().min().unwrap_or(0);
        write_zigzag(&mut out, least.into());
        let widths = out.len();
        out.extend_from_slice(&[0; DELTA_BLOCK / DELTA_MINIBLOCK]);
        for (at, miniblock) in block.chunks(DELTA_MINIBLOCK).enumerate() {
            let mut above = [0; DELTA_MINIBLOCK];
            above.iter_mut().zip(miniblock).for_each(|(above, step)| *above = step - least);
            let width = u32::BITS - above.iter().fold(0, |all, step| all | step).leading_zeros();
            out[widths + at] = width as u8;
            pack(&mut out, &above, DELTA_MINIBLOCK, width);
        }
    }
    Some(out)
}
