//! Orders rows along a space-filling curve, so that a block of rows fits a small box.
use crate::error::{Result, ensure};
use crate::rows::tile::{BLOCK, greater, lesser};
use crate::simd::{LANES, Level, ROUNDER};
use std::sync::LazyLock;

/// A key has two digits of this many bits.
const RADIX_BITS: usize = 12;
/// Rows that share a key are sorted again in a box of their own, this many times at most.
const MOST_DEPTH: usize = 6;

/// For an orientation and 4 bits of each axis: 8 bits of the Hilbert curve, above the next orientation.
static HILBERT: LazyLock<[u16; 1024]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let (mut swapped, mut flipped, mut place) = (index >> 8 & 1, index >> 9, 0);
        for bit in (0..4).rev() {
            let (x, y) = ((index >> (4 + bit) & 1) ^ flipped, (index >> bit & 1) ^ flipped);
            let (x, y) = if swapped == 1 { (y, x) } else { (x, y) };
            place = place << 2 | ((3 * x) ^ y);
            if y == 0 {
                (swapped, flipped) = (swapped ^ 1, flipped ^ x);
            }
        }
        (place << 2 | flipped << 1 | swapped) as u16
    })
});

#[inline(always)]
fn hilbert(table: &[u16; 1024], x: u32, y: u32) -> u32 {
    let (mut key, mut orientation) = (0, 0);
    for shift in [8, 4, 0] {
        let entry = u32::from(table[(orientation << 8 | (x >> shift & 15) << 4 | (y >> shift & 15)) as usize]);
        (key, orientation) = (key << 8 | entry >> 2, entry & 3);
    }
    key
}

/// Spreads 8 bits to every third place.
#[inline(always)]
fn spread(bits: u32) -> u32 {
    let bits = (bits | bits << 8) & 0x00_f00f;
    let bits = (bits | bits << 4) & 0x0c_30c3;
    (bits | bits << 2) & 0x24_9249
}

/// The least and greatest finite values.
#[inline(always)]
pub(crate) fn finite_extent(values: &[f64]) -> (f64, f64) {
    let (mut low, mut high) = ([f64::INFINITY; 2 * LANES], [f64::NEG_INFINITY; 2 * LANES]);
    let (runs, rest) = values.as_chunks::<{ 2 * LANES }>();
    let mut last = [f64::NAN; 2 * LANES];
    last[..rest.len()].copy_from_slice(rest);
    for run in runs.iter().chain([&last]) {
        for lane in 0..2 * LANES {
            // An infinity becomes NaN, which loses every comparison.
            let value = run[lane] + run[lane] * 0.0;
            (low[lane], high[lane]) = (lesser(value, low[lane]), greater(value, high[lane]));
        }
    }
    (low.into_iter().fold(f64::INFINITY, lesser), high.into_iter().fold(f64::NEG_INFINITY, greater))
}

/// Each row's place on the curve, or None when the rows are all one point.
#[inline(always)]
fn keys_of(columns: &[&[f64]]) -> Option<Vec<u32>> {
    let (mut lows, mut side) = ([0.0; 3], 0.0);
    for (low, column) in lows.iter_mut().zip(columns) {
        let extent = finite_extent(column);
        (*low, side) = (extent.0, greater(side, extent.1 - extent.0));
    }
    if side <= 0.0 {
        return None;
    }
    let last = f64::from((1 << (2 * RADIX_BITS / columns.len())) - 1);
    let (scale, table) = (last / side, &*HILBERT);
    let mut keys = vec![0; columns[0].len()];
    let mut cells = [[0; BLOCK]; 3];
    for (block, keys) in keys.chunks_mut(BLOCK).enumerate() {
        for ((cells, column), low) in cells.iter_mut().zip(columns).zip(lows) {
            for (cell, value) in cells.iter_mut().zip(&column[block * BLOCK..]) {
                *cell = (greater(lesser((value - low) * scale, last), 0.0) + ROUNDER).to_bits() as u32;
            }
        }
        let [x, y, z] = &cells;
        let rows = keys.iter_mut().zip(x).zip(y).zip(z);
        match columns.len() {
            1 => rows.for_each(|(((key, &x), _), _)| *key = x),
            2 => rows.for_each(|(((key, &x), &y), _)| *key = hilbert(table, x, y)),
            _ => rows.for_each(|(((key, &x), &y), &z)| *key = spread(x) << 2 | spread(y) << 1 | spread(z)),
        }
    }
    Some(keys)
}

/// The rows in the order of their keys, and of their own numbers among equal keys.
fn radix_order(keys: &[u32]) -> Vec<u32> {
    let digit = |key: u32, place: usize| (key >> (place * RADIX_BITS)) as usize % (1 << RADIX_BITS);
    let mut starts = [[0u32; 1 << RADIX_BITS]; 2];
    for &key in keys {
        (0..2).for_each(|place| starts[place][digit(key, place)] += 1);
    }
    for starts in &mut starts {
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    }
    let mut take_slot = |key: u32, place: usize| {
        let start = &mut starts[place][digit(key, place)];
        *start += 1;
        *start as usize - 1
    };
    let (mut by_low_digit, mut order) = (vec![(0u32, 0u32); keys.len()], vec![0; keys.len()]);
    keys.iter().zip(0..).for_each(|(&key, row)| by_low_digit[take_slot(key, 0)] = (key, row));
    by_low_digit.iter().for_each(|&(key, row)| order[take_slot(key, 1)] = row);
    order
}

fn sort(level: Level, columns: &[&[f64]], depth: usize) -> Vec<u32> {
    let Some(keys) = with_simd!(level, |_| keys_of(columns)) else {
        return (0..columns[0].len() as u32).collect();
    };
    let mut order = radix_order(&keys);
    // A dense town, or one far outlier, squeezes many rows into one key.
    let mut start = 0;
    while depth < MOST_DEPTH && start + BLOCK < order.len() {
        let key = keys[order[start] as usize];
        let shares_key = |row: &u32| keys[*row as usize] == key;
        if !shares_key(&order[start + BLOCK]) {
            start += BLOCK;
            continue;
        }
        let first = order[..start].partition_point(|row| !shares_key(row));
        start += order[start..].partition_point(shares_key);
        let run = &mut order[first..start];
        if run.len() > 4 * BLOCK {
            let picked: Vec<Vec<f64>> = columns.iter().map(|column| in_order(column, run)).collect();
            let inner = sort(level, &picked.iter().map(Vec::as_slice).collect::<Vec<_>>(), depth + 1);
            run.copy_from_slice(&in_order(run, &inner));
        }
    }
    order
}

pub(crate) fn in_order<Value: Copy>(values: &[Value], order: &[u32]) -> Vec<Value> {
    order.iter().map(|&row| values[row as usize]).collect()
}

/// The rows of 1 to 3 columns in curve order: Hilbert's for two columns, Morton's for three.
pub fn curve_order(columns: &[&[f64]]) -> Result<Vec<u32>> {
    let rows = columns.first().map_or(0, |column| column.len());
    ensure((1..=3).contains(&columns.len()), "a number of columns that has no curve")?;
    ensure(rows < u32::MAX as usize && columns.iter().all(|column| column.len() == rows), "uneven columns")?;
    Ok(sort(Level::best(), columns, 0))
}
