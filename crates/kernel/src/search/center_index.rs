//! Finds the clusters near a point. With many centres in up to 3 dimensions, they lie in leaves that have a box each.
use crate::rows::tile::{greater, lesser};
use crate::search::members::{Members, squared_to};
use crate::simd::{LANES, Line, Simd, Vector};

const LEAF: usize = 4 * LANES;
/// Fewer centres than this are scanned faster than their boxes.
const WORTH_BOXES: usize = 8 * LEAF;

/// The boxes of 8 leaves, and the greatest squared radius in each. They may be too large, but never too small.
#[derive(Clone, Copy)]
struct Leaves {
    low: [Line; 3],
    high: [Line; 3],
    radius_squared: Line,
}

/// Its layout changes only the speed of a query, never what it finds.
#[derive(Clone)]
pub struct CenterIndex {
    dims: usize,
    /// Each centre, with its cluster's squared radius as its weight.
    slots: Members,
    id_in_slot: Vec<u32>,
    slot_of_id: Vec<u32>,
    /// They cover the first slots. Later ones are always scanned.
    leaves: Vec<Leaves>,
    /// Centres that were added or have jumped since the leaves were made.
    strays: usize,
}

impl CenterIndex {
    pub fn new(dims: usize) -> Self {
        let (id_in_slot, slot_of_id) = (Vec::new(), Vec::new());
        Self { dims, slots: Members::new(dims), id_in_slot, slot_of_id, leaves: Vec::new(), strays: 0 }
    }

    pub fn push(&mut self, point: &[f64]) {
        self.id_in_slot.push(self.slots.len() as u32);
        self.slot_of_id.push(self.slots.len() as u32);
        self.slots.push(point, 0.0);
        self.strays += 1;
    }

    #[inline]
    pub fn set(&mut self, id: usize, point: &[f64], radius_squared: f64) {
        let slot = self.slot_of_id[id] as usize;
        self.slots.set(slot, point, radius_squared);
        let lane = slot / LEAF % LANES;
        if let Some(leaves) = self.leaves.get_mut(slot / LEAF / LANES) {
            leaves.radius_squared.0[lane] = greater(leaves.radius_squared.0[lane], radius_squared);
            for ((low, high), &value) in leaves.low.iter_mut().zip(&mut leaves.high).zip(point) {
                (low.0[lane], high.0[lane]) = (lesser(low.0[lane], value), greater(high.0[lane], value));
            }
        }
    }

    /// Shrinks the box of this centre's leaf to fit.
    pub fn tighten(&mut self, id: usize) {
        let leaf = self.slot_of_id[id] as usize / LEAF;
        let Some(leaves) = self.leaves.get_mut(leaf / LANES) else { return };
        let groups = || self.slots.groups(self.dims).skip(leaf * LEAF / LANES).take(LEAF / LANES);
        let values = |line: usize| groups().flat_map(move |group| group[line].0);
        leaves.radius_squared.0[leaf % LANES] = values(0).fold(0.0, greater);
        for axis in 0..self.dims {
            leaves.low[axis].0[leaf % LANES] = values(1 + axis).fold(f64::INFINITY, lesser);
            leaves.high[axis].0[leaf % LANES] = values(1 + axis).fold(f64::NEG_INFINITY, greater);
        }
    }

    /// Counts so many more centres as out of place, and makes the leaves anew once that pays.
    pub fn refresh(&mut self, strays: usize, centers: &[f64], radii_squared: &[f64]) {
        let (count, dims) = (self.slots.len(), self.dims);
        self.strays += strays;
        if dims > 3 || count < WORTH_BOXES || self.strays < count / 16 {
            return;
        }
        split(&mut self.id_in_slot, centers, dims);
        let zero = Leaves { low: [Line::default(); 3], high: [Line::default(); 3], radius_squared: Line::default() };
        (self.leaves, self.strays) = (vec![zero; count / LEAF / LANES], 0);
        for (slot, &id) in self.id_in_slot.iter().enumerate() {
            self.slot_of_id[id as usize] = slot as u32;
            self.slots.set(slot, &centers[id as usize * dims..][..dims], radii_squared[id as usize]);
        }
        (0..count).step_by(LEAF).for_each(|slot| self.tighten(self.id_in_slot[slot] as usize));
    }

    /// Appends the clusters that could trade points with one of this radius at `point`, by rising id and each with its
    /// squared distance. Those are the ones whose centre is nearer than twice the larger of the two radii.
    #[inline(always)]
    pub fn near<S: Simd>(&self, s: S, point: &[f64], radius_squared: f64, found: &mut Vec<(usize, f64)>) {
        let first = found.len();
        for (at, leaves) in self.leaves.iter().enumerate() {
            // Rounding is monotonic, so this never exceeds the distance that the scan finds for a centre in the box.
            let mut squared = s.splat(0.0);
            for ((low, high), &value) in leaves.low.iter().zip(&leaves.high).zip(point) {
                let gap = s.splat(value).max(s.load(&low.0)).min(s.load(&high.0)) - s.splat(value);
                squared = squared + gap * gap;
            }
            let mut near =
                squared.less_bits(s.load(&leaves.radius_squared.0).max(s.splat(radius_squared)) * s.splat(4.0));
            while near != 0 {
                let leaf = at * LANES + near.trailing_zeros() as usize;
                self.scan(s, (leaf * LEAF, LEAF), point, radius_squared, found);
                near &= near - 1;
            }
        }
        self.scan(s, (self.leaves.len() * LANES * LEAF, usize::MAX), point, radius_squared, found);
        if !self.leaves.is_empty() {
            found[first..].sort_unstable_by_key(|&(id, _)| id);
        }
    }

    #[inline(always)]
    fn scan<S: Simd>(
        &self,
        s: S,
        (first, count): (usize, usize),
        point: &[f64],
        radius_squared: f64,
        found: &mut Vec<(usize, f64)>,
    ) {
        for (at, group) in self.slots.groups(self.dims).enumerate().skip(first / LANES).take(count / LANES) {
            let squared = squared_to(s, group, point);
            let mut near = squared.less_bits(s.load(&group[0].0).max(s.splat(radius_squared)) * s.splat(4.0));
            while near != 0 {
                let lane = near.trailing_zeros() as usize % LANES;
                if let Some(&id) = self.id_in_slot.get(at * LANES + lane) {
                    found.push((id as usize, squared.lanes()[lane]));
                }
                near &= near - 1;
            }
        }
    }
}

/// Orders the ids as the leaves of a k-d tree.
fn split(ids: &mut [u32], centers: &[f64], dims: usize) {
    if ids.len() <= LEAF {
        return;
    }
    let value = |id: u32, axis: usize| centers[id as usize * dims + axis];
    let side = |axis: usize| {
        let some = ids.iter().step_by(ids.len() / LEAF).map(|&id| value(id, axis));
        some.clone().fold(f64::NEG_INFINITY, greater) - some.fold(f64::INFINITY, lesser)
    };
    let axis = (0..dims).map(|axis| (side(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, axis)| axis);
    let middle = (ids.len() / 2).next_multiple_of(LEAF);
    ids.select_nth_unstable_by(middle, |&a, &b| value(a, axis).total_cmp(&value(b, axis)));
    let (low, high) = ids.split_at_mut(middle);
    split(low, centers, dims);
    split(high, centers, dims);
}
