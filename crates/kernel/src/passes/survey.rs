//! The counts and extremes from which a frame is chosen.
use crate::error::Result;
use crate::requests::Pass;
use crate::rows::frame::Frame;
use crate::rows::tile::{Block, GROUPS, fold_lanes, greater, lesser};
use crate::shard::Shard;
use crate::simd::{Simd, Vector};
use crate::workers::Workers;
use borsh::{BorshDeserialize, BorshSerialize};

message! {
    pub struct Survey {
        /// Without it only the weights are read.
        values: bool,
    }
}

message! {
    pub struct Reply {
        rows: u64,
        weighted: bool,
        lightest: f64,
        heaviest: f64,
        min: Vec<f64>,
        max: Vec<f64>,
        largest: Vec<f64>,
        smallest: Vec<f64>,
    }
}

#[derive(Clone, Copy, BorshSerialize, BorshDeserialize)]
struct Extremes {
    /// Over rows with weight.
    min: f64,
    max: f64,
    /// Magnitudes over all rows; the smallest is above zero.
    largest: f64,
    smallest: f64,
}

impl Extremes {
    const NONE: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY, largest: 0.0, smallest: f64::INFINITY };

    #[inline(always)]
    fn of<S: Simd>(s: S, values: &Block, weights: &Block) -> Self {
        let zero = s.splat(0.0);
        let (mut min, mut max) = (s.splat(f64::INFINITY), s.splat(f64::NEG_INFINITY));
        let (mut largest, mut smallest) = (zero, min);
        for group in 0..GROUPS {
            let (value, counts) = (s.load(&values.0[group]), zero.less(s.load(&weights.0[group])));
            let magnitude = value.max(zero - value);
            (min, max) = (min.min(value).select(counts, min), max.max(value).select(counts, max));
            largest = largest.max(magnitude);
            smallest = smallest.min(magnitude).select(zero.less(magnitude), smallest);
        }
        Self {
            min: fold_lanes(min.lanes(), lesser),
            max: fold_lanes(max.lanes(), greater),
            largest: fold_lanes(largest.lanes(), greater),
            smallest: fold_lanes(smallest.lanes(), lesser),
        }
    }

    #[inline(always)]
    fn widen(&mut self, other: Self) {
        (self.min, self.max) = (lesser(self.min, other.min), greater(self.max, other.max));
        (self.largest, self.smallest) = (greater(self.largest, other.largest), lesser(self.smallest, other.smallest));
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Findings {
    rows: u64,
    weighted: bool,
    weights: Extremes,
    columns: Vec<Extremes>,
}

impl Pass<'_> for Survey {
    type Request = Self;
    type Reply = Reply;
    type Partial = Findings;

    fn new(request: Self) -> Result<Self> {
        Ok(request)
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Findings> {
        let width = if self.values { shard.width } else { 0 };
        let weighted = shard.batches.iter().any(|batch| batch.weights.is_some());
        let start = || Findings { rows: 0, weighted, weights: Extremes::NONE, columns: vec![Extremes::NONE; width] };
        if width == 0 && !weighted {
            let used = |flags: &[u8]| flags.iter().filter(|&&flag| flag != 0).count();
            let rows = shard.batches.iter().map(|batch| batch.used.as_deref().map_or(batch.len(), used) as u64).sum();
            let ones = Extremes { min: 1.0, max: 1.0, largest: 1.0, smallest: 1.0 };
            return Ok(Findings { rows, weights: if rows > 0 { ones } else { Extremes::NONE }, ..start() });
        }
        shard.fold_tiles(
            &Frame::unchanged(width),
            workers,
            start,
            |found, tile| {
                with_simd!(tile.level, |s| {
                    found.rows += tile.present.rows().iter().filter(|&&present| present > 0.0).count() as u64;
                    found.weights.widen(Extremes::of(s, &tile.weights, &tile.weights));
                    for (extremes, axis) in found.columns.iter_mut().zip(&tile.axes) {
                        extremes.widen(Extremes::of(s, axis, &tile.weights));
                    }
                });
                true
            },
            |a, b| self.merge(a, b),
        )
    }

    fn merge(&self, mut a: Findings, b: Findings) -> Findings {
        a.rows += b.rows;
        a.weighted |= b.weighted;
        a.weights.widen(b.weights);
        a.columns.iter_mut().zip(b.columns).for_each(|(own, other)| own.widen(other));
        a
    }

    fn reply(&self, Findings { rows, weighted, weights, columns }: Findings) -> Self::Reply {
        // Which of 0 and -0 wins a comparison depends on the order of the rows.
        let each = |field: fn(&Extremes) -> f64| columns.iter().map(|column| field(column) + 0.0).collect();
        Reply {
            rows,
            weighted,
            lightest: weights.smallest,
            heaviest: weights.largest + 0.0,
            min: each(|column| column.min),
            max: each(|column| column.max),
            largest: each(|column| column.largest),
            smallest: each(|column| column.smallest),
        }
    }
}
