//! A point, measured from an origin, as a vector of 16-bit integers times a step of its own.
use crate::rows::tile::{BLOCK, Block, GROUPS};
use crate::simd::{Level, ROUNDER, Simd, Vector};

/// Two integer vectors no longer than this have a dot product within 2^31.
const LONGEST: f64 = 46_300.0;
const LARGEST_AXIS: f64 = 32_700.0;
/// The product of two steps is a normal f32.
const LEAST_STEP: f64 = 1e-17;
/// Past this squared length, f32 could overflow.
const MOST_SQUARED: f64 = 1e32;
/// The strips that fill a cache line of each row.
const STRIPS: usize = 16;

/// Two axes of a block of points, in the halves of each word.
pub type Strip = [i32; BLOCK];

/// What goes with a point's integers.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub step: f32,
    /// The squared length of the rounded point.
    pub squared: f32,
    /// No less than the distance from the point to the rounded point.
    pub error: f32,
}

impl Shape {
    /// For a point too long for f32. Its error leaves every decision to f64.
    const UNKNOWN: Self = Self { step: 0.0, squared: 0.0, error: 1e30 };
}

/// Each point's step, or 0 where it is too long.
#[inline(always)]
fn choose_steps<S: Simd>(s: S, axes: &[Block], origin: &[f64]) -> Block {
    let (mut squares, mut steps) = (Block::ZERO, Block::ZERO);
    for (axis, &middle) in axes.iter().zip(origin) {
        for group in 0..GROUPS {
            let gap = s.load(&axis.0[group]) - s.splat(middle);
            squares.0[group] = (s.load(&squares.0[group]) + gap * gap).lanes();
            steps.0[group] = s.load(&steps.0[group]).max(gap * gap).lanes();
        }
    }
    // Rounding adds at most half a step on each axis.
    let longest = LONGEST - 0.5 * (axes.len() as f64).sqrt();
    for (step, &squared) in steps.rows_mut().iter_mut().zip(squares.rows()) {
        let least = (squared * longest.powi(-2)).max(*step * LARGEST_AXIS.powi(-2)).sqrt().max(LEAST_STEP);
        *step = if squared < MOST_SQUARED { f64::from(least as f32) } else { 0.0 };
    }
    steps
}

/// Rounds a block of points. `store` is given a few strips at a time, after the number of the first.
pub fn round(level: Level, axes: &[Block], origin: &[f64], mut store: impl FnMut(usize, &[Strip])) -> [Shape; BLOCK] {
    let steps = with_simd!(level, |s| choose_steps(s, axes, origin));
    let (mut per_step, mut squares, mut losses) = (steps, Block::ZERO, Block::ZERO);
    per_step.rows_mut().iter_mut().for_each(|step| *step = step.recip());
    let mut strips = [[0; BLOCK]; STRIPS];
    for (at, (axes, origin)) in axes.chunks(2 * STRIPS).zip(origin.chunks(2 * STRIPS)).enumerate() {
        with_simd!(
            level,
            |s| for ((strip, axes), origin) in strips.iter_mut().zip(axes.chunks(2)).zip(origin.chunks(2)) {
                // An odd last axis leaves the high halves at 0.
                let mut shifted = [Block::ZERO; 2];
                for ((shifted, axis), &middle) in shifted.iter_mut().zip(axes).zip(origin) {
                    for group in 0..GROUPS {
                        let exact = (s.load(&axis.0[group]) - s.splat(middle)) * s.load(&per_step.0[group]);
                        let sum = exact + s.splat(ROUNDER);
                        let whole = sum - s.splat(ROUNDER);
                        shifted.0[group] = sum.lanes();
                        squares.0[group] = whole.mul_add(whole, s.load(&squares.0[group])).lanes();
                        losses.0[group] = (exact - whole).mul_add(exact - whole, s.load(&losses.0[group])).lanes();
                    }
                }
                for ((word, low), high) in strip.iter_mut().zip(shifted[0].rows()).zip(shifted[1].rows()) {
                    *word = (low.to_bits() & 0xffff | high.to_bits() << 16) as i32;
                }
            }
        );
        store(at * STRIPS, &strips[..axes.len().div_ceil(2)]);
    }
    std::array::from_fn(|row| {
        let (step, squared, lost) = (steps.rows()[row], squares.rows()[row], losses.rows()[row].sqrt());
        // f64 errs by under 2e-11 steps in `exact`, and the cast to f32 by 6e-8 of the result.
        let error = (step * (lost + 1e-6) * (1.0 + 1e-6)) as f32;
        if step > 0.0 {
            Shape { step: step as f32, squared: (step * step * squared) as f32, error }
        } else {
            Shape::UNKNOWN
        }
    })
}

/// Rounds a block of points into `words`, one point after another.
pub fn round_rows(level: Level, axes: &[Block], origin: &[f64], words: &mut [i32]) -> [Shape; BLOCK] {
    round(level, axes, origin, |first, strips| {
        for (row, words) in words.chunks_exact_mut(axes.len().div_ceil(2)).take(BLOCK).enumerate() {
            match (strips.first_chunk::<STRIPS>(), words[first..].first_chunk_mut::<STRIPS>()) {
                (Some(strips), Some(words)) => *words = std::array::from_fn(|at| strips[at][row]),
                _ => words[first..].iter_mut().zip(strips).for_each(|(word, strip)| *word = strip[row]),
            }
        }
    })
}
