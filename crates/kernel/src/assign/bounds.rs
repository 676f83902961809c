//! Hamerly's bound: a row keeps its label until the centres have moved by the gap between its nearest two.
//!
//! By the triangle inequality, one step narrows that gap by at most the move of the row's own centre plus the greatest
//! move of any other. Summed over steps that is the cluster's drift, so a row stores only the drift at which it expires.
use crate::assign::centers::{Centers, Nearest, separation_squared};
use crate::rows::tile::{BLOCK, GROUPS, lesser};
use crate::simd::{Simd, Vector};

/// A distance over d axes errs by at most (d / 2 + 2) 2^-53 of itself, which is 2.3e-13 for 4,096 axes. Shrinking each
/// gap and growing each drift by this share covers that error both here and in the scan.
pub const SLACK: f64 = 1e-12;

/// No less than how far each centre lies from its place in `before`, and 0 only if it has not moved at all.
pub fn moves(before: &[f64], centers: &Centers) -> Vec<f64> {
    let moved = |(before, now): (&[f64], &[f64])| match before == now {
        true => 0.0,
        false => separation_squared(before, now).sqrt() + 1e-150,
    };
    before.chunks(centers.dims).zip(centers.points.chunks(centers.dims)).map(moved).collect()
}

/// No more than how much farther the second nearest centre is than the nearest, for a group of rows.
#[inline(always)]
pub fn gaps<S: Simd>(s: S, nearest: &Nearest, group: usize) -> S::F64 {
    let far = s.load(&nearest.second.0[group]).min(s.splat(1e70)).sqrt() * s.splat(1.0 - SLACK);
    far - s.load(&nearest.best.0[group]).sqrt() * s.splat(1.0 + SLACK)
}

/// Per cluster: the most that the gap of one of its rows can have closed, over all steps so far.
pub struct Drift {
    totals: Vec<f64>,
}

impl Drift {
    pub fn new(count: usize) -> Self {
        Self { totals: vec![0.0; count] }
    }

    pub fn advance(&mut self, moves: &[f64]) {
        let (most, next) = moves.iter().fold((0f64, 0f64), |(most, next), &by| (most.max(by), next.max(most.min(by))));
        for (total, &own) in self.totals.iter_mut().zip(moves) {
            *total = (*total + own + if own == most { next } else { most }) * (1.0 + SLACK);
        }
    }

    /// For each row of a tile, the drift of its cluster at which its bound expires, rounded down.
    #[inline(always)]
    pub fn limits<S: Simd>(&self, s: S, nearest: &Nearest, labels: &[u32; BLOCK]) -> [f32; BLOCK] {
        let mut sums = nearest.second;
        for group in 0..GROUPS {
            sums.0[group] = gaps(s, nearest, group).lanes();
        }
        for (sum, &label) in sums.rows_mut().iter_mut().zip(labels) {
            *sum += self.totals[label as usize];
        }
        let mut limits = [0.0; BLOCK];
        for (limit, &sum) in limits.iter_mut().zip(sums.rows()) {
            *limit = (lesser(sum, 1e35) * (1.0 - f64::from(f32::EPSILON)) - 1e-37) as f32;
        }
        limits
    }

    /// Lists the offsets of the rows that have reached their limits.
    pub fn find_expired(&self, labels: &[u16], limits: &[f32], expired: &mut Vec<u16>) {
        expired.resize(labels.len(), 0);
        let mut count = 0;
        for (offset, (&label, &limit)) in labels.iter().zip(limits).enumerate() {
            expired[count] = offset as u16;
            count += usize::from(f64::from(limit) <= self.totals[usize::from(label).min(self.totals.len() - 1)]);
        }
        expired.truncate(count);
    }
}
