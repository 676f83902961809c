//! A 16-bit copy of wide rows. A step over many columns waits on memory, and most rows keep their cluster: the copy
//! proves which ones from a quarter of the bytes.
use crate::rows::tile::{BLOCK, Block, GROUPS, Tile, sum_lanes};
use crate::simd::{ROUNDER, Simd, Vector};
use std::ops::Range;

/// The steps from the middle of a ball to its edge.
pub const STEPS: f64 = 32_000.0;
/// Rows that do not fit in this many bytes use bounds.
pub const MOST_BYTES: usize = if usize::BITS > 32 { 1 << 30 } else { 1 << 28 };
/// A new ball is this many times the radius of its first block, so that the next blocks fit too.
const PADDING: f64 = 1.25;
/// A block this many times smaller than the ball gets a new one, for finer steps.
const TOO_COARSE: f64 = 8.0;
const LEAST_RADIUS: f64 = 1e-30;

/// Two axes of one block, in the halves of each word.
pub type Strip = [i32; BLOCK];

/// Holds the rows of some blocks that follow each other. A coordinate is `middle + steps * radius / STEPS`, within
/// about half a step.
pub struct Ball {
    first_block: usize,
    pub middle: Vec<f64>,
    pub radius: f64,
}

/// The quantised copies of as many of the first units as fit.
pub struct QuantisedRows {
    strips_per_block: usize,
    /// One allocation, so that it can lie on huge pages.
    words: Vec<i32>,
    /// Each unit's number of strips, and its balls.
    units: Vec<(usize, Vec<Ball>)>,
}

impl QuantisedRows {
    pub fn new(dims: usize, unit_rows: impl Iterator<Item = usize>) -> Self {
        let (strips_per_block, mut total) = (dims.div_ceil(2), 0);
        let units = unit_rows.map(|rows| rows.div_ceil(BLOCK) * strips_per_block).map_while(|strips| {
            ((total + strips) * size_of::<Strip>() <= MOST_BYTES).then(|| {
                total += strips;
                (strips, Vec::new())
            })
        });
        let units = units.collect();
        // The spare strip lets the first start on a cache line.
        Self { strips_per_block, words: vec![0; (total + 1) * BLOCK], units }
    }

    pub fn units(&mut self) -> impl Iterator<Item = Quantised<'_>> {
        let lead = self.words.as_ptr().addr().wrapping_neg() % size_of::<Strip>() / size_of::<i32>();
        let (mut rest, strips_per_block) = (self.words[lead..].as_chunks_mut().0, self.strips_per_block);
        self.units.iter_mut().map_while(move |(strips, balls)| {
            Some(Quantised { strips_per_block, strips: rest.split_off_mut(..*strips)?, balls })
        })
    }
}

/// One unit's quantised copy.
pub struct Quantised<'a> {
    strips_per_block: usize,
    strips: &'a mut [Strip],
    balls: &'a mut Vec<Ball>,
}

/// How far the farthest row of a tile is from a point.
#[inline(always)]
fn radius_about<S: Simd>(s: S, axes: &[Block], point: &[f64]) -> f64 {
    let mut squares = Block::ZERO;
    for (axis, &coordinate) in axes.iter().zip(point) {
        for group in 0..GROUPS {
            let gap = s.load(&axis.0[group]) - s.splat(coordinate);
            squares.0[group] = gap.mul_add(gap, s.load(&squares.0[group])).lanes();
        }
    }
    squares.extent(s).1.sqrt() + LEAST_RADIUS
}

impl Quantised<'_> {
    pub fn is_blank(&self) -> bool {
        self.balls.is_empty()
    }

    /// Each ball and its blocks. Blocks before the first have no used row.
    pub fn balls(&self) -> impl Iterator<Item = (&Ball, Range<usize>)> {
        let ends = self.balls.iter().skip(1).map(|ball| ball.first_block);
        let ends = ends.chain([self.strips.len() / self.strips_per_block]);
        self.balls.iter().zip(ends).map(|(ball, end)| (ball, ball.first_block..end))
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &[Strip] {
        &self.strips[block * self.strips_per_block..][..self.strips_per_block]
    }

    /// Quantises the next block, from a tile that holds its used rows.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, s: S, block: usize, tile: &Tile) {
        let suits = match self.balls.last() {
            Some(ball) => (ball.radius / TOO_COARSE..=ball.radius).contains(&radius_about(s, &tile.axes, &ball.middle)),
            None => false,
        };
        if !suits {
            let mean = |axis: &Block| axis.0.iter().copied().map(sum_lanes).sum::<f64>() / BLOCK as f64;
            let middle: Vec<f64> = tile.axes.iter().map(mean).collect();
            self.balls.push(Ball {
                first_block: block,
                radius: PADDING * radius_about(s, &tile.axes, &middle),
                middle,
            });
        }
        let ball = &self.balls[self.balls.len() - 1];
        let per_step = STEPS / ball.radius;
        let strips = &mut self.strips[block * self.strips_per_block..];
        for ((strip, axes), middle) in strips.iter_mut().zip(tile.axes.chunks(2)).zip(ball.middle.chunks(2)) {
            // An odd last axis fills both halves, and the second is given no weight.
            let last = axes.len() - 1;
            let (low_middle, high_middle) = (middle[0], middle[last]);
            for ((word, low), high) in strip.iter_mut().zip(axes[0].rows()).zip(axes[last].rows()) {
                let low = ((low - low_middle) * per_step + ROUNDER).to_bits();
                let high = ((high - high_middle) * per_step + ROUNDER).to_bits();
                *word = (low & 0xffff | high << 16) as i32;
            }
            if tile.len < BLOCK {
                let words = *strip;
                for (&offset, &word) in tile.offsets[..tile.len].iter().zip(&words) {
                    strip[usize::from(offset)] = word;
                }
            }
        }
    }
}
