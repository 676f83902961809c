//! Decides in f64 between the few centres that the product cannot tell apart.
//!
//! The scan adds a row's squares in the order of the axes, each sum waiting on the last. Here they are first added in
//! any order. Either way the sum of d squares errs by at most (d + 2) 2^-53 of itself, plus what underflows, so only
//! the centres within four times that of the least can be the scan's choice.
use super::panels::SLACK;
use super::product::Found;
use crate::assign::centers::{Centers, separation_squared};
use crate::rows::tile::{Tile, lesser, sum_lanes};
use crate::simd::{LANES, Line, Simd, Vector};

const UNDERFLOW: f64 = 1e-300;

/// A squared distance, summed in an order of its own.
#[inline(always)]
pub fn rough_squared<S: Simd>(s: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<{ 2 * LANES }>(), b.as_chunks::<{ 2 * LANES }>());
    let mut sums = [s.splat(0.0); 2];
    for (a, b) in a.iter().zip(b) {
        for (half, sum) in sums.iter_mut().enumerate() {
            let gap = s.load(&a.as_chunks().0[half]) - s.load(&b.as_chunks().0[half]);
            *sum = gap.mul_add(gap, *sum);
        }
    }
    sum_lanes((sums[0] + sums[1]).lanes()) + separation_squared(a_rest, b_rest)
}

#[derive(Default)]
pub struct CloseCalls {
    /// The points of one group of a tile's rows, one after another.
    points: Vec<Line>,
    group: Option<usize>,
    squares: Vec<f64>,
}

impl CloseCalls {
    pub fn forget_tile(&mut self) {
        self.group = None;
    }

    #[inline(always)]
    fn turn_group<S: Simd>(&mut self, s: S, tile: &Tile, group: usize) {
        let lines = tile.axes.len().div_ceil(LANES);
        self.points.resize(LANES * lines, Line::default());
        for (line, axes) in tile.axes.chunks(LANES).enumerate() {
            let mut vectors = [[0.0; LANES]; LANES];
            for (at, vector) in vectors.iter_mut().enumerate() {
                *vector = axes[at.min(axes.len() - 1)].0[group];
            }
            for (row, turned) in s.transpose(vectors).into_iter().enumerate() {
                self.points[row * lines + line] = turned;
            }
        }
    }

    /// The scan's choice for a row of a tile, where every centre but the `candidates` is farther than `reach`.
    #[inline(always)]
    pub fn decide<S: Simd>(
        &mut self,
        s: S,
        centers: &Centers,
        (tile, row): (&Tile, usize),
        candidates: &[u16],
        reach: f32,
    ) -> Found {
        if self.group.replace(row / LANES) != Some(row / LANES) {
            self.turn_group(s, tile, row / LANES);
        }
        let Self { points, squares, .. } = self;
        let point = &Line::flatten(&points[row % LANES * centers.dims.div_ceil(LANES)..])[..centers.dims];
        squares.clear();
        let (mut label, mut best, mut second) = (0, f64::INFINITY, f64::INFINITY);
        for &id in candidates {
            let squared = rough_squared(s, point, centers.point(id.into()));
            squares.push(squared);
            (label, best, second) =
                if squared < best { (id, squared, best) } else { (label, best, lesser(squared, second)) };
        }
        let cutoff = best * (1.0 + 2.0 * (centers.dims + 4) as f64 * f64::EPSILON) + UNDERFLOW;
        if second <= cutoff {
            let finalists = candidates.iter().zip(&*squares).filter(|(_, squared)| **squared <= cutoff);
            let exact = finalists.map(|(&id, _)| (separation_squared(point, centers.point(id.into())).to_bits(), id));
            (label, second) = (exact.min().map_or(0, |(_, id)| id), best);
        }
        // The least normal f32 stands for any distance below it.
        let upper = (best.sqrt() as f32).max(f32::MIN_POSITIVE) * (1.0 + SLACK);
        Found { label, upper, others: (second.sqrt() as f32 * (1.0 - SLACK) - f32::MIN_POSITIVE).min(reach) }
    }
}
