//! Scores every centre by f32 dot products, several times cheaper than the exact scan over many axes or centres.
//! It labels a row only when its own rounding could not change the label.
//!
//! For a row x and a centre c, |x - c|² = |x|² + (|c|² - 2 x·c), and the bracket is the centre's score. With d axes and
//! u = 2^-24, rounding the inputs and summing makes the score err by at most (d + 3) u (|c|² + 2 |x| |c|), and |x|² by
//! (d + 2) u |x|². Since 2 |x| |c| <= |x|² + |c|², the distance errs by at most (2 d + 10) u (|x|² + |c|²) once its
//! parts are added. `error` allows (4 d + 32) u, which also covers the rounding of the f64 scan.
use crate::rows::tile::{BLOCK, Block, GROUPS};
use crate::simd::{LANES, NarrowLanes, Simd, Vector};

const NARROW_GROUPS: usize = GROUPS / 2;
/// Centres in flight at once.
const PAIR: usize = 2;
/// Above any rounding that underflow can add.
const FLOOR: f32 = 1e-34;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct NarrowBlock([NarrowLanes; NARROW_GROUPS]);

impl NarrowBlock {
    const ZERO: Self = Self([[0.0; 2 * LANES]; NARROW_GROUPS]);
}

pub struct Prefilter {
    /// The mean of the centres. Measuring from here keeps the products small.
    origin: Vec<f64>,
    /// Per pair of centres: their squared lengths, then each axis of both, times -2.
    pairs: Vec<[f32; PAIR]>,
    longest_squared: f32,
    /// A squared distance errs by at most this share of the row's and the centre's squared lengths.
    error: f32,
}

impl Prefilter {
    /// None where f32 could overflow.
    pub fn new(points: &[f64], dims: usize) -> Option<Self> {
        if points.iter().any(|value| value.abs() > 1e12) {
            return None;
        }
        let count = points.len() / dims;
        let mut origin = vec![0.0; dims];
        for point in points.chunks(dims) {
            origin.iter_mut().zip(point).for_each(|(mean, value)| *mean += value / count as f64);
        }
        // A centre that pads the last pair is infinitely far away.
        let mut pairs = vec![[0.0; PAIR]; count.div_ceil(PAIR) * (dims + 1)];
        pairs.iter_mut().step_by(dims + 1).for_each(|lengths| *lengths = [f32::INFINITY; PAIR]);
        let mut longest_squared = 0f32;
        for (id, point) in points.chunks(dims).enumerate() {
            let pair = &mut pairs[id / PAIR * (dims + 1)..][..=dims];
            let mut squared = 0.0;
            for ((slot, value), mean) in pair[1..].iter_mut().zip(point).zip(&origin) {
                slot[id % PAIR] = (-2.0 * (value - mean)) as f32;
                squared += (value - mean) * (value - mean);
            }
            pair[0][id % PAIR] = squared as f32;
            longest_squared = longest_squared.max(squared as f32);
        }
        Some(Self { origin, pairs, longest_squared, error: 2.0 * (dims + 8) as f32 * f32::EPSILON })
    }

    /// Writes labels, an upper bound of the best squared distance and a lower bound of the second best.
    /// Returns a bit for each group that holds a row too close to call.
    #[inline(always)]
    pub fn label<S: Simd>(&self, s: S, axes: &[Block], narrow: &mut Vec<NarrowBlock>, found: [&mut Block; 3]) -> u16 {
        narrow.resize(axes.len(), NarrowBlock::ZERO);
        let mut lengths = [s.splat_narrow(0.0); NARROW_GROUPS];
        for ((narrow, axis), origin) in narrow.iter_mut().zip(axes).zip(&self.origin) {
            for (narrow, value) in narrow.0.as_flattened_mut().iter_mut().zip(axis.rows()) {
                *narrow = (value - origin) as f32;
            }
            for (length, lanes) in lengths.iter_mut().zip(&narrow.0) {
                *length = s.load_narrow(lanes).mul_add(s.load_narrow(lanes), *length);
            }
        }

        let mut results = [[[0f32; 2 * LANES]; NARROW_GROUPS]; 3];
        let mut unsure = 0;
        for first in (0..NARROW_GROUPS).step_by(S::IN_FLIGHT) {
            let [labels, best, second] = self.scan(s, narrow, first);
            for at in 0..S::IN_FLIGHT {
                let (group, length) = (first + at, lengths[first + at]);
                let squares = length + s.splat_narrow(self.longest_squared);
                let error = squares.mul_add(s.splat_narrow(self.error), s.splat_narrow(FLOOR));
                let (at_most, at_least) = (best[at] + length + error, second[at] + length - error);
                let uncertain = !at_most.less_bits(at_least);
                unsure |= (u16::from(uncertain & 0xff != 0) | u16::from(uncertain & 0xff00 != 0) << 1) << (2 * group);
                results[0][group] = labels[at].lanes();
                results[1][group] = at_most.lanes();
                results[2][group] = at_least.lanes();
            }
        }
        for (block, result) in found.into_iter().zip(&results) {
            for row in 0..BLOCK {
                block.rows_mut()[row] = result.as_flattened()[row].into();
            }
        }
        unsure
    }

    /// Labels and the two least scores of the groups from `first` on. A score is a squared distance less the row's
    /// squared length.
    #[inline(always)]
    fn scan<S: Simd>(&self, s: S, narrow: &[NarrowBlock], first: usize) -> [[S::F32; 4]; 3] {
        let mut labels = [s.splat_narrow(0.0); 4];
        let (mut best, mut second) = ([s.splat_narrow(f32::INFINITY); 4], [s.splat_narrow(f32::INFINITY); 4]);
        let mut id = 0.0;
        for pair in self.pairs.chunks_exact(narrow.len() + 1) {
            let mut scores = [[s.splat_narrow(pair[0][0]); 4], [s.splat_narrow(pair[0][1]); 4]];
            for (axis, factors) in narrow.iter().zip(&pair[1..]) {
                for (at, lanes) in axis.0[first..first + S::IN_FLIGHT].iter().enumerate() {
                    let values = s.load_narrow(lanes);
                    scores[0][at] = values.mul_add(s.splat_narrow(factors[0]), scores[0][at]);
                    scores[1][at] = values.mul_add(s.splat_narrow(factors[1]), scores[1][at]);
                }
            }
            for score in scores {
                for at in 0..S::IN_FLIGHT {
                    labels[at] = s.splat_narrow(id).select(score[at].less(best[at]), labels[at]);
                    second[at] = second[at].min(best[at].max(score[at]));
                    best[at] = best[at].min(score[at]);
                }
                id += 1.0;
            }
        }
        [labels, best, second]
    }
}
