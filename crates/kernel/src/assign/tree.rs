//! Boxes over the blocks of one unit, and each block's sums, for up to 3 dimensions.
//! A node has a child per lane, so a centre is tried against all of them at once.
use crate::assign::filter::{Boxes, Extent, Filter, append_kept};
use crate::rows::batch::Batch;
use crate::rows::tile::{BLOCK, Block, Tile, blocks, fold_lanes, greater, lesser, write_mean_terms};
use crate::simd::{LANES, Level, Line};
use crate::sums::digits::Layout;
use std::ops::Range;

/// An absent child's box is inside out. It is finite, so that arithmetic on it makes no NaN.
const NO_CHILDREN: Boxes = Boxes { low: [Line([2.0; LANES]); 3], high: [Line([-2.0; LANES]); 3] };

fn set_child(node: &mut Boxes, child: usize, Extent { low, high }: Extent) {
    for axis in 0..3 {
        (node.low[axis].0[child], node.high[axis].0[child]) = (low[axis], high[axis]);
    }
}

fn around_children(Boxes { low, high }: &Boxes) -> Extent {
    Extent { low: low.map(|line| fold_lanes(line.0, lesser)), high: high.map(|line| fold_lanes(line.0, greater)) }
}

/// Rows that only `candidates` can own: a whole box with one candidate, or one block with several.
pub struct Region<'a> {
    pub rows: Range<usize>,
    pub candidates: &'a [u16],
}

/// What one thread needs to walk trees.
pub struct Walker<'a> {
    level: Level,
    filter: &'a Filter,
    /// Lists of candidates, to be written over.
    spare: Vec<Vec<u16>>,
    masks: Vec<u8>,
}

impl<'a> Walker<'a> {
    pub fn new(level: Level, filter: &'a Filter) -> Self {
        Self { level, filter, spare: Vec::new(), masks: Vec::new() }
    }
}

/// A place in a tree. The children of tier 0 are blocks.
#[derive(Clone, Copy)]
pub struct Node {
    pub tier: usize,
    pub index: usize,
}

impl Node {
    pub fn child(self, child: usize) -> Self {
        Self { tier: self.tier - 1, index: self.index * LANES + child }
    }
}

/// Nodes lie tier by tier, those over blocks first.
pub struct Tree {
    pub rows: Range<usize>,
    nodes: Vec<Boxes>,
    /// For each block.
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
        let (mut nodes, mut sums) = (vec![NO_CHILDREN; count], vec![0; rows.len().div_ceil(BLOCK) * digits]);
        let mut terms = [Block::ZERO; 4];
        for (at, (block, sums)) in blocks(rows.clone()).zip(sums.chunks_mut(digits)).enumerate() {
            if tile.load(batch, block) {
                with_simd!(tile.level, |s| {
                    set_child(&mut nodes[at / LANES], at % LANES, Extent::of(s, tile));
                    write_mean_terms(s, &tile.weights, &tile.axes, &mut terms);
                    layout.sum(s, &terms, u128::MAX, sums);
                });
            }
        }
        for tier in tiers.windows(3) {
            for (child, node) in (tier[0]..tier[1]).enumerate() {
                let extent = around_children(&nodes[node]);
                set_child(&mut nodes[tier[1] + child / LANES], child % LANES, extent);
            }
        }
        Self { rows, nodes, sums, digits, tiers }
    }

    /// The digits of a block's weight and weighted coordinates.
    pub fn digits(&self, block: usize) -> &[i64] {
        &self.sums[block * self.digits..][..self.digits]
    }

    /// The box round a block's used rows, inside out if it has none.
    pub fn extent(&self, block: usize) -> Extent {
        let Boxes { low, high } = &self.nodes[block / LANES];
        let side = |lines: &[Line; 3]| std::array::from_fn(|axis| lines[axis].0[block % LANES]);
        Extent { low: side(low), high: side(high) }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn root(&self) -> Node {
        Node { tier: self.tiers.len() - 2, index: 0 }
    }

    /// Counts from 0, and a node over blocks has its own index.
    pub fn number(&self, Node { tier, index }: Node) -> usize {
        self.tiers[tier] + index
    }

    pub fn children(&self, node: Node) -> &Boxes {
        &self.nodes[self.number(node)]
    }

    pub fn around(&self, node: Node) -> Extent {
        around_children(self.children(node))
    }

    /// Covers every used row with regions, in order.
    pub fn walk(&self, walker: &mut Walker, visit: &mut impl FnMut(Region)) {
        let (root, mut candidates) = (self.root(), walker.spare.pop().unwrap_or_default());
        candidates.clear();
        with_simd!(walker.level, |s| walker.filter.among_all(s, self.around(root), 0.0, &mut candidates));
        self.descend(root, &candidates, walker, visit);
        walker.spare.push(candidates);
    }

    fn descend(&self, node: Node, candidates: &[u16], walker: &mut Walker, visit: &mut impl FnMut(Region)) {
        let (first_mask, mut kept) = (walker.masks.len(), walker.spare.pop().unwrap_or_default());
        with_simd!(walker.level, |s| walker.filter.among(s, self.children(node), 0.0, candidates, &mut walker.masks));
        let span = BLOCK * LANES.pow(node.tier as u32);
        for child in 0..LANES {
            kept.clear();
            append_kept(candidates, &walker.masks[first_mask..], child, &mut kept);
            if node.tier > 0 && kept.len() > 1 {
                self.descend(node.child(child), &kept, walker, visit);
            } else if !kept.is_empty() {
                let start = self.rows.start + (node.index * LANES + child) * span;
                visit(Region { rows: start..self.rows.end.min(start + span), candidates: &kept });
            }
        }
        walker.masks.truncate(first_mask);
        walker.spare.push(kept);
    }
}
