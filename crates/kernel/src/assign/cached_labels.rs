//! Steps for rows that have no tree. Each row remembers its cluster, a quantised copy or a bound says which rows may
//! have changed, and only the rows that did change touch the sums.
use crate::assign::bounds::Drift;
use crate::assign::centers::{Centers, NO_LABEL, Nearest};
use crate::assign::quantised::Quantised;
use crate::assign::quantised_scan::Scores;
use crate::rows::batch::Batch;
use crate::rows::tile::{BLOCK, Block, Tile, blocks, write_mean_terms};
use crate::simd::LANES;
use crate::sums::exact::ExactSums;
use crate::workers::Workers;
use std::ops::Range;

const CACHE_LINE: usize = 64;
const BLOCKS_AHEAD: usize = 2;

/// What one unit remembers of its rows: 2 bytes each, and 4 more where it uses bounds.
#[derive(Default)]
pub struct CachedLabels {
    labels: Vec<u16>,
    limits: Vec<f32>,
}

/// One thread's part in a step.
pub struct CachedStep<'a> {
    pub centers: &'a Centers<'a>,
    pub drift: &'a Drift,
    pub workers: &'a dyn Workers,
    pub tile: Tile<'a>,
    pub nearest: Box<Nearest>,
    pub terms: Vec<Block>,
    /// The change in each cluster's sums.
    pub sums: ExactSums,
    pub stale: Vec<u16>,
    pub scores: Scores,
}

impl CachedStep<'_> {
    /// A unit without a quantised copy uses bounds.
    pub fn advance(
        &mut self,
        batch: &Batch,
        rows: Range<usize>,
        cached: &mut CachedLabels,
        quantised: Option<Quantised>,
    ) {
        if cached.labels.is_empty() {
            cached.labels = vec![NO_LABEL; rows.len().next_multiple_of(BLOCK)];
            cached.limits = vec![f32::INFINITY; if quantised.is_some() { 0 } else { rows.len() }];
            return self.relabel_all(batch, rows, cached, quantised.filter(Quantised::is_blank));
        }
        let mut stale = std::mem::take(&mut self.stale);
        match &quantised {
            Some(quantised) => self.find_uncertain(quantised, (batch, rows.start), &cached.labels, &mut stale),
            None => self.drift.find_expired(&cached.labels, &cached.limits, &mut stale),
        }
        // Reading in order is so much faster than picking that it pays to take some rows whose labels are certain.
        if 3 * stale.len() > 2 * rows.len() {
            self.relabel_all(batch, rows, cached, None);
        } else {
            for offsets in stale.chunks(BLOCK).take_while(|_| !self.workers.cancelled()) {
                self.tile.gather(batch, rows.start, offsets);
                self.relabel(0, cached);
            }
        }
        self.stale = stale;
    }

    /// Lists the rows whose labels the quantised copy cannot confirm, and prefetches their values.
    fn find_uncertain(
        &mut self,
        quantised: &Quantised,
        (batch, start): (&Batch, usize),
        labels: &[u16],
        stale: &mut Vec<u16>,
    ) {
        stale.clear();
        let (mut wanted, mut last_line) = (Vec::<*const u8>::new(), usize::MAX);
        for (ball, blocks) in quantised.balls() {
            self.scores.prepare(self.centers, ball);
            with_simd!(self.tile.level, run_with_dots, |s| for block in blocks {
                let (strips, labels) = (quantised.block(block), &labels.as_chunks().0[block]);
                let upcoming = strips.as_ptr().wrapping_add(BLOCKS_AHEAD * strips.len()).cast::<u8>();
                wanted.extend((0..size_of_val(strips)).step_by(CACHE_LINE).map(|byte| upcoming.wrapping_add(byte)));
                let mut uncertain = self.scores.uncertain(s, strips, labels, &wanted);
                wanted.clear();
                while uncertain != 0 {
                    let row = uncertain.trailing_zeros() as usize % BLOCK;
                    if labels[row] != NO_LABEL {
                        stale.push((block * BLOCK + row) as u16);
                        let at = start + block * BLOCK + row;
                        if std::mem::replace(&mut last_line, at / LANES) != at / LANES {
                            wanted.extend(batch.values.iter().map(|column| column.as_ptr().wrapping_add(at).cast()));
                        }
                    }
                    uncertain &= uncertain - 1;
                }
            });
        }
    }

    fn relabel_all(
        &mut self,
        batch: &Batch,
        rows: Range<usize>,
        cached: &mut CachedLabels,
        mut quantised: Option<Quantised>,
    ) {
        for (at, block) in blocks(rows).enumerate().take_while(|_| !self.workers.cancelled()) {
            if self.tile.load(batch, block) {
                self.relabel(at * BLOCK, cached);
                if let Some(quantised) = &mut quantised {
                    with_simd!(self.tile.level, |s| quantised.store(s, at, &self.tile));
                }
            }
        }
    }

    /// Labels the tile, whose offsets count from `first` in the unit.
    fn relabel(&mut self, first: usize, cached: &mut CachedLabels) {
        let Self { tile, nearest, terms, .. } = self;
        self.centers.label(tile, &self.centers.all, nearest);
        let labels = with_simd!(tile.level, |_| nearest.labels.integers());
        let rows = (0..tile.len).filter(|&row| tile.present.rows()[row] > 0.0);
        let places = rows.map(|row| (row, first + usize::from(tile.offsets[row])));
        if !cached.limits.is_empty() {
            let limits = with_simd!(tile.level, |s| self.drift.limits(s, nearest, &labels));
            places.clone().for_each(|(row, at)| cached.limits[at] = limits[row]);
        }
        // A step finds a label on every used row, or on none.
        let (mut before, mut moved, mut is_new) = (labels, 0, false);
        for (row, at) in places {
            let held = std::mem::replace(&mut cached.labels[at], labels[row] as u16);
            (before[row], is_new) = (held.into(), held == NO_LABEL);
            moved |= u128::from(before[row] != labels[row]) << row;
        }
        if moved != 0 {
            with_simd!(tile.level, |s| write_mean_terms(s, &tile.weights, &tile.axes, terms));
            self.sums.accumulate(tile.level, terms, moved, &labels, (!is_new).then_some(&before));
        }
    }
}
