//! A tree's candidates, kept from step to step. Each list is filtered with a lead (see filter.rs), and holds until the
//! centres that it was chosen among have moved by that much. Late in a fit few lists are made again, and a box whose
//! candidates all stand still is not entered.
use crate::assign::bounds::SLACK;
use crate::assign::filter::{Filter, append_kept};
use crate::assign::tree::{Node, Tree};
use crate::rows::tile::{greater, lesser};
use crate::simd::{LANES, Level};

/// A list is made to last this many steps like the last, and higher in the tree twice as many for each tier.
const STEPS_AHEAD: f64 = 8.0;
/// A greater lead than this share of a node's diagonal would let in too many centres.
const MOST_LEAD: f64 = 0.03;

/// The most that the gap between two of these centres' distances can have changed: the sum of their two greatest moves.
#[inline(always)]
fn closing(moves: impl Iterator<Item = f64>) -> f64 {
    let (most, next) = moves.fold((0.0, 0.0), |(most, next), by| (greater(most, by), greater(next, lesser(most, by))));
    (most + next) * (1.0 + SLACK)
}

#[inline(always)]
pub fn closing_among(moves: &[f64], ids: &[u16]) -> f64 {
    closing(ids.iter().map(|&id| moves[usize::from(id)]))
}

/// The candidates of a node's children, each in rising order. They are always among the node's own.
#[derive(Clone, Default)]
struct Lists {
    ids: Vec<u16>,
    ends: [u32; LANES],
    /// What is left of the lead that they were filtered with.
    lead: f64,
}

impl Lists {
    #[inline(always)]
    fn of(&self, child: usize) -> &[u16] {
        &self.ids[if child == 0 { 0 } else { self.ends[child - 1] as usize }..self.ends[child] as usize]
    }
}

/// One unit's.
#[derive(Default)]
pub struct Candidates {
    of_root: Vec<u16>,
    root_lead: f64,
    nodes: Vec<Lists>,
}

/// A block whose candidates have changed, or may have moved.
pub struct BlockCandidates<'a> {
    pub block: usize,
    pub before: &'a [u16],
    pub now: &'a [u16],
}

/// What one thread needs to bring candidates up to date.
pub struct Refilter<'a> {
    level: Level,
    filter: &'a Filter,
    /// How far each centre has moved since the last step.
    moves: &'a [f64],
    /// The `closing` of them all.
    all_closing: f64,
    masks: Vec<u8>,
    kept: Vec<u16>,
    spare: Vec<Lists>,
}

impl Candidates {
    pub fn of_block(&self, block: usize) -> &[u16] {
        self.nodes[block / LANES].of(block % LANES)
    }
}

impl<'a> Refilter<'a> {
    pub fn new(level: Level, filter: &'a Filter, moves: &'a [f64]) -> Self {
        Self {
            level,
            filter,
            moves,
            all_closing: closing(moves.iter().copied()),
            masks: Vec::new(),
            kept: Vec::new(),
            spare: Vec::new(),
        }
    }

    fn lead(tree: &Tree, node: Node, tier: usize, closing: f64) -> f64 {
        lesser(closing * STEPS_AHEAD * f64::from(1 << tier), MOST_LEAD * tree.around(node).diagonal())
    }

    /// Visits blocks in order.
    pub fn advance(&mut self, tree: &Tree, kept: &mut Candidates, visit: &mut impl FnMut(BlockCandidates)) {
        let (root, mut changed) = (tree.root(), false);
        kept.root_lead -= self.all_closing;
        if kept.root_lead < 0.0 || kept.nodes.is_empty() {
            kept.nodes.resize(tree.node_count(), Lists::default());
            kept.root_lead = Self::lead(tree, root, root.tier + 1, self.all_closing);
            let before = std::mem::take(&mut kept.of_root);
            with_simd!(self.level, |s| self.filter.among_all(s, tree.around(root), kept.root_lead, &mut kept.of_root));
            changed = before != kept.of_root;
        }
        self.descend(tree, root, (&kept.of_root, changed), &mut kept.nodes, visit);
    }

    /// `lists` ends with the node's own, after those of the tiers below.
    fn descend(
        &mut self,
        tree: &Tree,
        node: Node,
        (candidates, changed): (&[u16], bool),
        lists: &mut [Lists],
        visit: &mut impl FnMut(BlockCandidates),
    ) {
        let closing = if candidates.len() > 1 { closing_among(self.moves, candidates) } else { 0.0 };
        if !changed && closing == 0.0 {
            return;
        }
        let (below, [own, ..]) = lists.split_at_mut(tree.number(node)) else { return };
        own.lead -= closing;
        let before = (changed || own.lead < 0.0).then(|| self.refilter(tree, node, candidates, closing, own));
        for child in 0..LANES {
            let now = own.of(child);
            let (before, changed) =
                before.as_ref().map_or((now, false), |lists| (lists.of(child), lists.of(child) != now));
            if !changed && now.len() <= 1 {
                continue;
            }
            match node.tier {
                0 => visit(BlockCandidates { block: node.index * LANES + child, before, now }),
                _ => self.descend(tree, node.child(child), (now, changed), below, visit),
            }
        }
        self.spare.extend(before);
    }

    /// Returns the lists that it replaces.
    fn refilter(&mut self, tree: &Tree, node: Node, candidates: &[u16], closing: f64, own: &mut Lists) -> Lists {
        let mut before = self.spare.pop().unwrap_or_default();
        before.ids.clone_from(&own.ids);
        (before.ends, own.lead) = (own.ends, Self::lead(tree, node, node.tier, closing));
        self.masks.clear();
        with_simd!(self.level, |s| self.filter.among(s, tree.children(node), own.lead, candidates, &mut self.masks));
        self.kept.clear();
        for (child, end) in own.ends.iter_mut().enumerate() {
            append_kept(candidates, &self.masks, child, &mut self.kept);
            *end = self.kept.len() as u32;
        }
        own.ids.clone_from(&self.kept);
        before
    }
}
