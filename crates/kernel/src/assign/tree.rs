//! Boxes and sums over the blocks of one unit, and Kanungo's filtering over them, for up to 3 dimensions.
//! A node has a child per lane, so a centre is tried against all of them at once.
use crate::assign::centers::Centers;
use crate::rows::batch::Batch;
use crate::rows::tile::{BLOCK, Block, Tile, blocks, fold_lanes, greater, lesser, write_mean_terms};
use crate::simd::{LANES, Level, Line, Simd, Vector};
use crate::sums::digits::{Layout, power_of_two};
use std::ops::Range;

/// A centre c is dropped from a box only if the scan would prefer the leader l for every row x in it.
///
/// g(x) = |x - c|² - |x - l|² is linear in x, so it is least at the corner that lies towards c. With u = 2^-53, a
/// squared distance over 3 axes errs by at most 5 u of itself, so the scan prefers l wherever g(x) > 11 u D, with D the
/// greatest squared distance from l in the box. The filter demands that g at the corner exceed 128 u times the sum of
/// D and c's squared distance, of which its own rounding takes at most 8 u.
const MARGIN: f64 = power_of_two(-46);

/// Unused axes are zero.
type Point = [f64; 3];

/// The boxes of a node's children. An absent child's box is inside out.
#[derive(Clone, Copy)]
struct Node {
    low: [Line; 3],
    high: [Line; 3],
}

#[inline(always)]
fn squared<S: Simd>(a: &[S::F64; 3], b: &[S::F64; 3]) -> S::F64 {
    let gaps = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
    gaps[0] * gaps[0] + gaps[1] * gaps[1] + gaps[2] * gaps[2]
}

macro_rules! per_axis {
    (|$axis:ident| $body:expr) => {
        [per_axis!($axis 0, $body), per_axis!($axis 1, $body), per_axis!($axis 2, $body)]
    };
    ($axis:ident $number:literal, $body:expr) => {{
        let $axis = $number;
        $body
    }};
}

impl Node {
    /// Finite, so that arithmetic on an absent child makes no NaN.
    const EMPTY: Self = Self { low: [Line([2.0; LANES]); 3], high: [Line([-2.0; LANES]); 3] };

    /// Appends a byte per candidate, with a bit for each child in whose box it could be nearest.
    #[inline(always)]
    fn filter<S: Simd>(&self, s: S, centers: &[Point], candidates: &[u16], masks: &mut Vec<u8>) {
        let (low, high) = (per_axis!(|axis| s.load(&self.low[axis].0)), per_axis!(|axis| s.load(&self.high[axis].0)));
        let middle = per_axis!(|axis| (low[axis] + high[axis]) * s.splat(0.5));
        let (mut leader, mut least) = (middle, s.splat(f64::INFINITY));
        for &id in candidates {
            let center = per_axis!(|axis| s.splat(centers[usize::from(id)][axis]));
            let distance = squared::<S>(&center, &middle);
            leader = per_axis!(|axis| center[axis].select(distance.less(least), leader[axis]));
            least = least.min(distance);
        }
        let far_corner = per_axis!(|axis| high[axis].select(leader[axis].less(middle[axis]), low[axis]));
        let slack = squared::<S>(&leader, &far_corner) * s.splat(MARGIN) + s.splat(1e-300);
        let absent = high[0].less_bits(low[0]);
        for &id in candidates {
            let center = per_axis!(|axis| s.splat(centers[usize::from(id)][axis]));
            let corner = per_axis!(|axis| high[axis].select(leader[axis].less(center[axis]), low[axis]));
            let own = squared::<S>(&center, &corner) * s.splat(1.0 - MARGIN);
            masks.push(!((squared::<S>(&leader, &corner) + slack).less_bits(own) | absent) as u8);
        }
    }
}

/// Rows that only `candidates` can own: a whole box with one candidate, or one block with several.
pub struct Region<'a> {
    pub rows: Range<usize>,
    pub candidates: &'a [u16],
    /// The digits of the rows' weight and weighted coordinates.
    pub digits: &'a [i64],
}

/// What one thread needs to walk trees.
pub struct Walker {
    level: Level,
    centers: Vec<Point>,
    /// All centres, and then the candidates of each box on the way down.
    candidates: Vec<u16>,
    masks: Vec<u8>,
}

impl Walker {
    pub fn new(level: Level, centers: &Centers) -> Self {
        let pad = |point: &[f64]| std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        let points = centers.points.chunks(centers.dims).map(pad).collect();
        Self { level, centers: points, candidates: centers.all.clone(), masks: Vec::new() }
    }
}

/// Nodes lie tier by tier, those over blocks first.
pub struct Tree {
    rows: Range<usize>,
    nodes: Vec<Node>,
    /// For each child of each node.
    sums: Vec<i64>,
    digits: usize,
    /// Where each tier starts, and where the last ends.
    tiers: Vec<usize>,
}

impl Tree {
    pub fn build(tile: &mut Tile, layout: &Layout, batch: &Batch, rows: Range<usize>) -> Self {
        let mut tiers = vec![0, rows.len().div_ceil(BLOCK * LANES)];
        while let [.., start, end] = tiers[..]
            && end - start > 1
        {
            tiers.push(end + (end - start).div_ceil(LANES));
        }
        let (count, digits) = (tiers[tiers.len() - 1], layout.digits());
        let (mut nodes, mut sums) = (vec![Node::EMPTY; count], vec![0; count * LANES * digits]);
        let mut terms = [Block::ZERO; 4];
        for (at, (block, sums)) in blocks(rows.clone()).zip(sums.chunks_mut(digits)).enumerate() {
            if !tile.load(batch, block) {
                continue;
            }
            let Node { low, high } = &mut nodes[at / LANES];
            with_simd!(tile.level, |s| {
                for axis in 0..3 {
                    let extent = if axis < tile.axes.len() { tile.axes[axis].extent(s) } else { (0.0, 0.0) };
                    (low[axis].0[at % LANES], high[axis].0[at % LANES]) = extent;
                }
                write_mean_terms(s, &tile.weights, &tile.axes, &mut terms);
                layout.sum(s, &terms, None, sums);
            });
        }
        for tier in tiers.windows(3) {
            for node in tier[0]..tier[1] {
                let slot = tier[1] * LANES + (node - tier[0]);
                for axis in 0..3 {
                    nodes[slot / LANES].low[axis].0[slot % LANES] = fold_lanes(nodes[node].low[axis].0, lesser);
                    nodes[slot / LANES].high[axis].0[slot % LANES] = fold_lanes(nodes[node].high[axis].0, greater);
                }
                for child in node * LANES..(node + 1) * LANES {
                    (0..digits).for_each(|digit| sums[slot * digits + digit] += sums[child * digits + digit]);
                }
            }
        }
        Self { rows, nodes, sums, digits, tiers }
    }

    /// Covers every used row with regions, in order.
    pub fn walk(&self, walker: &mut Walker, visit: &mut impl FnMut(Region)) {
        self.descend(self.tiers.len() - 2, 0, walker, 0, visit);
    }

    /// The node's candidates are the walker's from `from` on.
    fn descend(&self, tier: usize, index: usize, walker: &mut Walker, from: usize, visit: &mut impl FnMut(Region)) {
        let (node, end, first_mask) = (self.tiers[tier] + index, walker.candidates.len(), walker.masks.len());
        let Walker { level, centers, candidates, masks } = walker;
        with_simd!(*level, |s| self.nodes[node].filter(s, centers, &candidates[from..], masks));
        let (mut owned, mut contested) = (0, 0);
        for mask in &masks[first_mask..] {
            (owned, contested) = (owned | mask, contested | owned & mask);
        }
        let span = BLOCK * LANES.pow(tier as u32);
        for child in (0..LANES).filter(|child| owned >> child & 1 == 1) {
            for at in 0..end - from {
                if walker.masks[first_mask + at] >> child & 1 == 1 {
                    walker.candidates.push(walker.candidates[from + at]);
                }
            }
            if tier > 0 && contested >> child & 1 == 1 {
                self.descend(tier - 1, index * LANES + child, walker, end, visit);
            } else {
                let start = self.rows.start + (index * LANES + child) * span;
                let digits = &self.sums[(node * LANES + child) * self.digits..][..self.digits];
                let rows = start..self.rows.end.min(start + span);
                visit(Region { rows, candidates: &walker.candidates[end..], digits });
            }
            walker.candidates.truncate(end);
        }
        walker.masks.truncate(first_mask);
    }
}
