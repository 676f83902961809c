//! Up to a block of rows as points, in cache. Every pass reads rows through a tile.
use crate::rows::axes::Source;
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::simd::{LANES, Lanes, Level, ROUNDER, Simd, Vector};
use std::ops::Range;

pub const BLOCK: usize = 128;
pub const GROUPS: usize = BLOCK / LANES;

/// One number per row of a tile, in groups of a vector each.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Block(pub [Lanes; GROUPS]);

impl Block {
    pub const ZERO: Self = Self::filled(0.0);

    pub const fn filled(value: f64) -> Self {
        Self([[value; LANES]; GROUPS])
    }

    #[inline(always)]
    pub fn rows(&self) -> &[f64] {
        self.0.as_flattened()
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> &mut [f64] {
        self.0.as_flattened_mut()
    }

    /// The rows as integers. They must be whole and below 2^32.
    #[inline(always)]
    pub fn integers(&self) -> [u32; BLOCK] {
        let mut integers = [0; BLOCK];
        for (integer, value) in integers.iter_mut().zip(self.rows()) {
            *integer = (value + ROUNDER).to_bits() as u32;
        }
        integers
    }

    /// The least and the greatest row.
    #[inline(always)]
    pub fn extent<S: Simd>(&self, s: S) -> (f64, f64) {
        let (mut low, mut high) = (s.load(&self.0[0]), s.load(&self.0[0]));
        for group in &self.0[1..] {
            (low, high) = (low.min(s.load(group)), high.max(s.load(group)));
        }
        (fold_lanes(low.lanes(), lesser), fold_lanes(high.lanes(), greater))
    }
}

#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// In one fixed order, so sums round alike everywhere.
#[inline(always)]
pub fn fold_lanes([a, b, c, d, e, f, g, h]: Lanes, join: impl Fn(f64, f64) -> f64) -> f64 {
    join(join(join(a, e), join(c, g)), join(join(b, f), join(d, h)))
}

#[inline(always)]
pub fn sum_lanes(lanes: Lanes) -> f64 {
    fold_lanes(lanes, |a, b| a + b)
}

/// The groups from the first to the last that hold one of a tile's `rows`, given as bits.
#[inline(always)]
pub fn groups_spanned(rows: u128) -> Range<usize> {
    rows.trailing_zeros() as usize / LANES..GROUPS - rows.leading_zeros() as usize / LANES
}

/// Takes from `left`, a tile's rows as bits, the first and all that equal it in every one of `keys`.
#[inline(always)]
pub fn take_alike<S: Simd, const N: usize>(s: S, keys: &[Block; N], left: &mut u128) -> u128 {
    let (first, mut bytes, mut wanted) = (left.trailing_zeros() as usize, [0; GROUPS], [s.splat(0.0); N]);
    for (wanted, key) in wanted.iter_mut().zip(keys) {
        *wanted = s.splat(key.rows()[first]);
    }
    for group in groups_spanned(*left) {
        bytes[group] = u8::MAX;
        for (key, &wanted) in keys.iter().zip(&wanted) {
            bytes[group] &= s.load(&key.0[group]).equal_bits(wanted) as u8;
        }
    }
    let alike = u128::from_le_bytes(bytes) & *left;
    *left &= !alike;
    alike
}

/// The blocks of a range of rows.
pub fn blocks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(BLOCK).map(move |start| start..rows.end.min(start + BLOCK))
}

/// Rows that are left out, or lie past `len`, repeat a used row with no weight, so that passes need no tail or branch.
pub struct Tile<'f> {
    pub frame: &'f Frame,
    pub level: Level,
    pub axes: Vec<Block>,
    pub weights: Block,
    /// 1 for a used row, and 0 for any other.
    pub present: Block,
    pub len: usize,
    /// Each row's index in its batch, less `base`.
    pub offsets: [u16; BLOCK],
    pub base: usize,
}

const IN_ORDER: [u16; BLOCK] = {
    let mut offsets = [0; BLOCK];
    let mut row = 0;
    while row < BLOCK {
        offsets[row] = row as u16;
        row += 1;
    }
    offsets
};

impl<'f> Tile<'f> {
    pub fn new(level: Level, frame: &'f Frame) -> Self {
        let axes = vec![Block::ZERO; frame.dims()];
        Self { frame, level, axes, weights: Block::ZERO, present: Block::ZERO, len: 0, offsets: IN_ORDER, base: 0 }
    }

    /// Takes the used rows among `rows`, which span at most a block. False when there are none.
    pub fn load(&mut self, batch: &Batch, rows: Range<usize>) -> bool {
        let ahead = if self.axes.len() <= 3 { 3 } else { 1 };
        self.load_before(batch, rows.clone(), rows.start + ahead * BLOCK)
    }

    /// As `load`, and meanwhile has the block at row `upcoming` fetched from memory.
    pub fn load_before(&mut self, batch: &Batch, rows: Range<usize>, upcoming: usize) -> bool {
        let Some(first_used) = rows.clone().find(|&row| batch.is_used(row)) else { return false };
        if rows.len() == BLOCK {
            let upcoming = upcoming.min(batch.len() - BLOCK);
            with_simd!(self.level, |s| self.load_whole(s, batch, (rows.start, first_used), upcoming));
        } else {
            let used = rows.clone().filter(|&row| batch.is_used(row));
            self.gather(batch, rows.start, &used.map(|row| (row - rows.start) as u16).collect::<Vec<_>>());
        }
        true
    }

    #[inline(always)]
    fn load_whole<S: Simd>(&mut self, s: S, batch: &Batch, (start, first_used): (usize, usize), upcoming: usize) {
        (self.len, self.base, self.offsets) = (BLOCK, start, IN_ORDER);
        match &batch.weights {
            Some(weights) => self.weights.rows_mut().copy_from_slice(&weights[start..start + BLOCK]),
            None => self.weights = Block::filled(1.0),
        }
        let Some(used) = &batch.used else {
            self.present = Block::filled(1.0);
            return self.make_points(s, Some((batch, start, upcoming)));
        };
        for (present, &flag) in self.present.rows_mut().iter_mut().zip(&used[start..start + BLOCK]) {
            *present = flag.min(1).into();
        }
        let zero = s.splat(0.0);
        for (axis, column) in self.frame.inputs() {
            let (axis, column) = (&mut self.axes[axis], &batch.values[column]);
            let (values, stand_in) = (Source::new(column, start, upcoming), s.splat(column[first_used]));
            for (group, present) in self.present.0.iter().enumerate() {
                axis.0[group] = s.load(values.take(axis, group)).select(zero.less(s.load(present)), stand_in).lanes();
            }
        }
        for (weights, present) in self.weights.0.iter_mut().zip(&self.present.0) {
            *weights = s.load(weights).select(zero.less(s.load(present)), zero).lanes();
        }
        self.make_points(s, None);
    }

    /// Takes the rows at `base` plus each of 1 to a block of `offsets`.
    pub fn gather(&mut self, batch: &Batch, base: usize, offsets: &[u16]) {
        let len = offsets.len();
        (self.len, self.base) = (len, base);
        self.offsets = [offsets[0]; BLOCK];
        self.offsets[..len].copy_from_slice(offsets);
        let pick = |block: &mut Block, column: &[f64]| {
            for (value, &offset) in block.rows_mut().iter_mut().zip(&self.offsets) {
                *value = column[usize::from(offset)];
            }
        };
        self.frame.inputs().for_each(|(axis, column)| pick(&mut self.axes[axis], &batch.values[column][base..]));
        match &batch.weights {
            Some(weights) => pick(&mut self.weights, &weights[base..]),
            None => self.weights = Block::filled(1.0),
        }
        self.weights.rows_mut()[len..].fill(0.0);
        self.present = Block::filled(1.0);
        self.present.rows_mut()[len..].fill(0.0);
        with_simd!(self.level, |s| self.make_points(s, None));
    }

    /// Turns values into points: those in the tile, or else a batch's block at the first row, while the block at the
    /// second is fetched.
    #[inline(always)]
    fn make_points<S: Simd>(&mut self, s: S, from: Option<(&Batch, usize, usize)>) {
        let frame = self.frame;
        if frame.weight_factor != 1.0 {
            self.weights.rows_mut().iter_mut().for_each(|weight| *weight *= frame.weight_factor);
        }
        let source = |at: usize| match from {
            Some((batch, start, upcoming)) => Source::new(&batch.values[at], start, upcoming),
            None => Source::InTile,
        };
        let mut rest = &mut self.axes[..];
        for group in &frame.groups {
            let (axes, later) = rest.split_at_mut(group.axes());
            group.write(s, source, axes);
            rest = later;
        }
    }

    /// With -0 as 0, so equal points have equal bits.
    pub fn point(&self, row: usize) -> impl Iterator<Item = f64> {
        self.axes.iter().map(move |axis| axis.rows()[row] + 0.0)
    }
}

/// Writes the terms of a weighted mean: the weight, then each coordinate times the weight.
#[inline(always)]
pub fn write_mean_terms<S: Simd>(s: S, weights: &Block, axes: &[Block], terms: &mut [Block]) {
    terms[0] = *weights;
    for (term, axis) in terms[1..].iter_mut().zip(axes) {
        for group in 0..GROUPS {
            term.0[group] = (s.load(&axis.0[group]) * s.load(&weights.0[group])).lanes();
        }
    }
}
