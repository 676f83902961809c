//! Checks quantised rows against the centres by integer dot products, two axes to an instruction.
//!
//! A centre's score for a row is their squared distance, less a part that all centres share. Rows and factors are
//! vectors at most `STEPS` long and a constant is at most its square, so no score overflows.
use crate::assign::centers::{Centers, separation_squared};
use crate::assign::quantised::{Ball, STEPS, Strip};
use crate::rows::tile::{BLOCK, greater, lesser};
use crate::simd::{I32Lanes, I32s, LANES, ROUNDER, Simd, prefetch};

/// Up to this many centres, checking every quantised row beats fetching the rows that a bound cannot clear.
pub const MOST_QUANTISED_CLUSTERS: usize = 64;
/// The low bits of a score give way to its centre's id.
const ID_BITS: i32 = MOST_QUANTISED_CLUSTERS as i32 - 1;
/// Centres in flight at once.
const PAIR: usize = 2;
/// Scores span at least this share of the greatest squared distance, so one unit of score is at least 1e-5 / STEPS²,
/// or 1e-14, of it. f64 errs by 4.6e-13 of a squared distance over 4,096 axes, which is 46 units.
const LEAST_SPAN: f64 = 1e-5;
/// In units of score: 46 each for f64's rounding here and in the scan, 1 for cutting the constant, and 64 for the id.
const FIXED_ERROR: f64 = 256.0;

/// The centres that can own a row of one ball.
#[derive(Default)]
pub struct Scores {
    /// Per pair of centres: their ids, their constants, and then the factors of both for each strip.
    pairs: Vec<[i32; PAIR]>,
    /// The most that the gap between two scores can err by.
    margin: i32,
    /// Ids, and squared distances from the ball's middle.
    candidates: Vec<(usize, f64)>,
    origin: Vec<f64>,
}

#[inline(always)]
fn widened(labels: &[u16; 2 * LANES]) -> I32Lanes {
    let mut lanes = [0; 2 * LANES];
    for (lane, &label) in lanes.iter_mut().zip(labels) {
        *lane = label.into();
    }
    lanes
}

impl Scores {
    pub fn prepare(&mut self, centers: &Centers, Ball { middle, radius, .. }: &Ball) {
        let Self { pairs, margin, candidates, origin } = self;
        candidates.clear();
        candidates.extend((0..centers.count()).map(|id| (id, separation_squared(centers.point(id), middle))));
        let nearest = candidates.iter().fold(f64::INFINITY, |least, &(_, squared)| lesser(least, squared));
        // A centre beyond this owns no row here, and would only coarsen the scores.
        let cutoff_squared = (nearest.sqrt() + 2.0 * radius).powi(2) * (1.0 + 1e-9);
        candidates.retain(|&(_, squared)| squared <= cutoff_squared);

        // Measuring from the mean of the candidates keeps the factors small.
        origin.clear();
        origin.resize(centers.dims, 0.0);
        let share = 1.0 / candidates.len() as f64;
        for &(id, _) in &*candidates {
            origin.iter_mut().zip(centers.point(id)).for_each(|(mean, value)| *mean += value * share);
        }
        let (farthest, longest) = candidates.iter().fold((0.0, 0.0), |(farthest, longest), &(id, squared)| {
            (greater(farthest, squared), greater(longest, separation_squared(centers.point(id), origin)))
        });
        let span = (2.0 * longest.sqrt() * radius).max(0.5 * (farthest - nearest)).max(LEAST_SPAN * cutoff_squared);
        let (per_score, per_factor) = (STEPS * STEPS / span, -2.0 * STEPS * radius / span);

        let stride = 2 + centers.dims.div_ceil(2);
        pairs.clear();
        pairs.resize(candidates.len().div_ceil(PAIR) * stride, [0; PAIR]);
        // A centre that pads the last pair has the worst score.
        pairs.iter_mut().skip(1).step_by(stride).for_each(|constants| *constants = [i32::MAX; PAIR]);
        let longest_row = STEPS + 1.0 + 0.5 * (centers.dims as f64).sqrt();
        let mut worst = 0.0;
        for (at, &(id, squared)) in candidates.iter().enumerate() {
            let pair = &mut pairs[at / PAIR * stride..][..stride];
            pair[0][at % PAIR] = id as i32;
            pair[1][at % PAIR] = ((squared - 0.5 * (farthest + nearest)) * per_score) as i32;
            let (mut lost_squared, mut total) = (0.0, 0.0);
            for (axis, (value, mean)) in centers.point(id).iter().zip(&*origin).enumerate() {
                let exact = (value - mean) * per_factor;
                let factor = (exact + ROUNDER) - ROUNDER;
                pair[2 + axis / 2][at % PAIR] |= (factor as i32 & 0xffff) << (16 * (axis % 2));
                lost_squared += (exact - factor) * (exact - factor);
                total += exact.abs();
            }
            // What rounding the factors can change, and what moving the row by half a step on each axis can.
            worst = greater(worst, lost_squared.sqrt() * longest_row + 0.501 * total);
        }
        *margin = (2.0 * (worst + FIXED_ERROR)) as i32;
    }

    /// A bit for each row of a quantised block that may not belong to the cluster that `labels` gives it.
    /// The `wanted` addresses are fetched one at a time along the way, which hides the wait for them.
    #[inline(always)]
    pub fn uncertain<S: Simd>(&self, s: S, strips: &[Strip], labels: &[u16; BLOCK], wanted: &[*const u8]) -> u128 {
        let (mut uncertain, mut wanted) = (0, wanted.iter());
        for first in (0..BLOCK / (2 * LANES)).step_by(S::IN_FLIGHT) {
            let (mut best, mut second) = ([s.splat_i32(i32::MAX); 4], [s.splat_i32(i32::MAX); 4]);
            for pair in self.pairs.chunks_exact(2 + strips.len()) {
                let mut scores = [[s.splat_i32(pair[1][0]); 4], [s.splat_i32(pair[1][1]); 4]];
                for (strip, factors) in strips.iter().zip(&pair[2..]) {
                    if let Some(&address) = wanted.next() {
                        prefetch(address);
                    }
                    for (at, lanes) in strip.as_chunks().0[first..first + S::IN_FLIGHT].iter().enumerate() {
                        let steps = s.load_i32(lanes);
                        scores[0][at] = scores[0][at].add(steps.dot_halves(s.splat_i32(factors[0])));
                        scores[1][at] = scores[1][at].add(steps.dot_halves(s.splat_i32(factors[1])));
                    }
                }
                for (score, id) in scores.into_iter().zip(pair[0]) {
                    for at in 0..S::IN_FLIGHT {
                        let score = score[at].and(s.splat_i32(!ID_BITS)).or(s.splat_i32(id));
                        second[at] = second[at].min(best[at].max(score));
                        best[at] = best[at].min(score);
                    }
                }
            }
            for at in 0..S::IN_FLIGHT {
                let found = best[at].and(s.splat_i32(ID_BITS));
                let held = s.load_i32(&widened(&labels.as_chunks().0[first + at]));
                let unclear = best[at].add(s.splat_i32(self.margin)).greater_bits(second[at]);
                let bits = unclear | found.greater_bits(held) | held.greater_bits(found);
                uncertain |= u128::from(bits) << (2 * LANES * (first + at));
            }
        }
        wanted.copied().for_each(prefetch);
        uncertain
    }
}
