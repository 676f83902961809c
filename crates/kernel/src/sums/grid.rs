//! A sparse grid of exact sums that coarsens as it fills.
//!
//! Each grade halves the cells along one axis. A coarser cell is a union of finer ones, so the finest grade with at
//! most so many cells is a property of the rows alone, whatever order they come in.
use crate::random::mix;
use crate::sums::digits::{Layout, power_of_two};
use crate::sums::exact::ExactSums;
use borsh::{BorshDeserialize, BorshSerialize};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// Cell numbers stay exact in f64 up to this many halvings.
const MOST_HALVINGS: usize = 50;

/// A cell's number along each axis. Places past the grid's axes are labels, and never merge.
pub type Key = [i64; 3];

#[derive(Clone, Copy, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Grade {
    pub axes: usize,
    pub fineness: usize,
}

impl Grade {
    pub fn finest(axes: usize) -> Self {
        Self { axes, fineness: MOST_HALVINGS * axes }
    }

    fn halvings(self, axis: usize) -> i32 {
        if axis < self.axes { ((self.fineness + self.axes - 1 - axis) / self.axes) as i32 } else { 0 }
    }

    /// Cells to a length of 1.
    pub fn scale(self, axis: usize) -> f64 {
        power_of_two(self.halvings(axis))
    }

    /// Maps keys of this grade to a coarser one.
    pub fn towards(self, coarser: Self) -> impl Fn(Key) -> Key {
        let shifts: [i32; 3] = std::array::from_fn(|axis| self.halvings(axis) - coarser.halvings(axis));
        move |key| std::array::from_fn(|axis| key[axis] >> shifts[axis])
    }
}

#[inline(always)]
fn scrambled([x, y, z]: Key) -> u64 {
    let spread = |number: i64, factor: u64| (number as u64).wrapping_mul(factor);
    mix(spread(x, 0x9e37_79b9_7f4a_7c15) ^ spread(y, 0xc2b2_ae3d_27d4_eb4f) ^ spread(z, 0x1656_67b1_9e37_79f9))
}

/// A key that hashes beside its neighbours, since rows come along a curve and the table outgrows the cache.
#[derive(PartialEq, Eq)]
struct Nearby(Key);

impl std::hash::Hash for Nearby {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [x, y, z] = self.0;
        let within = (x & 3 | (y & 3) << 2 | (z & 3) << 4) as u64;
        // The table takes its slot from the low bits and its tag from the top ones, of 32 or of 64.
        state.write_u64(scrambled([x >> 2, y >> 2, z >> 2]) ^ within ^ within << 26 ^ within << 58);
    }
}

#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct SparseGrid {
    pub grade: Grade,
    /// Each slot's cell.
    pub keys: Vec<Key>,
    pub sums: ExactSums,
    /// The reverse of `keys`, which is not sent between shards.
    #[borsh(skip)]
    slots: HashMap<Nearby, u32, BuildHasherDefault<Unchanged>>,
}

impl SparseGrid {
    /// With capacity for `expected` cells.
    pub fn new(grade: Grade, layout: Layout, expected: usize) -> Self {
        let slots = HashMap::with_capacity_and_hasher(expected, Default::default());
        Self { grade, keys: Vec::with_capacity(expected), sums: ExactSums::with_capacity(layout, 2 * expected), slots }
    }

    #[inline]
    pub fn slot(&mut self, key: Key) -> u32 {
        *self.slots.entry(Nearby(key)).or_insert_with(|| {
            self.keys.push(key);
            self.sums.open_slot()
        })
    }

    fn absorb(&mut self, finer: &Self) {
        let indexed = self.slots.len();
        self.slots.extend(self.keys.iter().zip(0..).skip(indexed).map(|(&key, slot)| (Nearby(key), slot)));
        let coarsen = finer.grade.towards(self.grade);
        for (from, &key) in finer.keys.iter().enumerate() {
            let slot = self.slot(coarsen(key));
            self.sums.add_slot(slot as usize, &finer.sums, from);
        }
    }

    pub fn coarsen_to(&mut self, fineness: usize) {
        if fineness < self.grade.fineness {
            let mut coarser = Self::new(Grade { fineness, ..self.grade }, self.sums.layout().clone(), self.keys.len());
            coarser.absorb(self);
            *self = coarser;
        }
    }

    /// Goes to the finest grade with at most `limit` cells, or else to the coarsest.
    pub fn coarsen_within(&mut self, limit: usize) {
        // One or two grades are nearly always enough, and trying them costs no more than counting.
        for _ in 0..2 {
            if self.keys.len() > limit {
                self.coarsen_to(self.grade.fineness.saturating_sub(1));
            }
        }
        if self.keys.len() > limit {
            let mut seen = FxHashSet::default();
            let too_fine = coarsest_that(self.grade, |grade| {
                let coarsen = self.grade.towards(grade);
                seen.clear();
                self.keys.iter().any(|&key| seen.insert(coarsen(key)) && seen.len() > limit)
            });
            self.coarsen_to(too_fine.fineness.saturating_sub(1));
        }
    }

    pub fn merge(self, other: Self) -> Self {
        let (mut coarser, finer) =
            if self.grade.fineness <= other.grade.fineness { (self, other) } else { (other, self) };
        coarser.absorb(&finer);
        coarser
    }
}

/// The coarsest grade at which `holds`, given that it then holds at all finer ones; or else `finest`.
fn coarsest_that(finest: Grade, mut holds: impl FnMut(Grade) -> bool) -> Grade {
    let (mut low, mut high) = (0, finest.fineness);
    while low < high {
        let fineness = low.midpoint(high);
        (low, high) = if holds(Grade { fineness, ..finest }) { (low, fineness) } else { (fineness + 1, high) };
    }
    Grade { fineness: high, ..finest }
}

/// A guess at the coarsest grade where the rows overfill `limit` cells, from the finest keys of a `share` of them.
pub fn likely_too_fine(keys: &[Key], share: f64, finest: Grade, limit: usize) -> Grade {
    // Counting one cell in so many keeps the table in the cache.
    let thinning = (limit as u64 / 2048).next_power_of_two();
    let mut counts = FxHashMap::<u64, u32>::default();
    coarsest_that(finest, |grade| {
        let coarsen = finest.towards(grade);
        counts.clear();
        for hash in keys.iter().map(|&key| scrambled(coarsen(key))).filter(|hash| hash & (thinning - 1) == 0) {
            *counts.entry(hash).or_default() += 1;
        }
        // Chao and Lin's estimate, which errs low, of the cells that the sample missed.
        let [once, twice] = [1, 2].map(|times| counts.values().filter(|&&count| count == times).count() as f64);
        let missed = once * once * (1.0 - share) / (2.0 * (twice + 1.0) * (1.0 - share) + once * share + 1e-9);
        (counts.len() as f64 + missed) * thinning as f64 > 1.05 * limit as f64
    })
}
