//! A cut through the tree, as coarse or as fine as each place needs.
use super::geometry::{Objective, line};
use super::points::Points;
use super::problem::{Center, Problem, packed};
use super::rule::Rule;
use super::tree::{Node, Tree};
use crate::rows::tile::greater;
use std::collections::BinaryHeap;

/// How finely to cut where borders pass.
#[derive(Clone, Copy)]
pub struct Fineness {
    /// A cell on a border is opened from this share of the weight or the load on.
    pub share: f64,
    /// A cell counts as this many times its size, so that a border can move a little.
    pub margin: f64,
}

/// The nodes that are open. Their children stand in for them, or a leaf's rows.
#[derive(Clone)]
pub struct Cut<'t> {
    tree: &'t Tree,
    pub open: Vec<bool>,
}

impl<'t> Cut<'t> {
    pub fn closed(tree: &'t Tree) -> Self {
        Self { tree, open: vec![false; tree.nodes.list.len()] }
    }

    /// Every distinct point, or with `heaps` every row.
    pub fn finest(tree: &'t Tree, heaps: bool) -> Self {
        Self { tree, open: tree.nodes.list.iter().map(|node| heaps || node.radius > 0.0).collect() }
    }

    /// The greater of a node's shares of the weight and, where that is limited, of the load.
    fn share(problem: &Problem, node: &Node) -> f64 {
        let load =
            problem.loads.as_ref().map(|loads| problem.cell(node.rows(), 0.0, 0.0, node.load).load / loads.total);
        greater(node.weight / problem.weight(), load.unwrap_or(0.0))
    }

    /// About `size` cells, made by opening the node that hides the most cost, again and again.
    pub fn summary(problem: &Problem<'t>, size: usize) -> Self {
        let (mut cut, squares) = (Self::closed(problem.tree), problem.geometry.objective == Objective::Squares);
        let share = |node: &Node| Self::share(problem, node);
        cut.open_greatest(size, 0.0, |node| {
            share(node) * if squares { node.radius * node.radius } else { node.radius }
        });
        if problem.loads.is_some() {
            // A dense place hides little cost, and yet needs many centres.
            cut.open_greatest(size, 4.0 / size as f64, |node| if node.radius > 0.0 { share(node) } else { 0.0 });
        }
        cut
    }

    /// Opens the nodes with a `key` above `least`, greatest first, for up to `most` more cells.
    pub fn open_greatest(&mut self, most: usize, least: f64, key: impl Fn(&Node) -> f64) {
        let tree = self.tree;
        let keyed = |id: u32| (key(tree.node(id)).to_bits(), id);
        let (mut waiting, mut cells) = (BinaryHeap::from([keyed(tree.root())]), 1);
        while let Some((_, id)) = waiting.pop().filter(|&(key, _)| f64::from_bits(key) > least && cells < most) {
            if !std::mem::replace(&mut self.open[id as usize], true) {
                cells += tree.node(id).children.map_or(tree.node(id).rows().len() - 1, |_| 1);
            }
            waiting.extend(tree.node(id).children.into_iter().flatten().map(keyed));
        }
    }

    pub fn points(&self, problem: &Problem) -> Points {
        let (mut cells, mut places) = (Vec::new(), Vec::new());
        self.tree.walk(|id, node| {
            let open = self.open[id as usize];
            if !open {
                cells.push(problem.cell(node.rows(), node.radius, node.weight, node.load));
                places.extend_from_slice(self.tree.mean(id));
            } else if node.children.is_none() {
                cells.extend(node.rows().map(|row| problem.row(row)));
                node.rows().for_each(|row| places.extend_from_slice(self.tree.point(row)));
            }
            open
        });
        Points::new(problem, cells, places)
    }

    /// Opens the cells that these centres do not treat as a whole. False when there are none.
    pub fn refine(&mut self, problem: &Problem, centers: &[Center], fineness: Fineness) -> bool {
        let packed = packed(centers);
        let rule = problem.rule(&packed);
        self.refine_from(self.tree.root(), (problem, &rule, fineness), &mut rule.all(), 0)
    }

    fn refine_from(&mut self, id: u32, by: (&Problem, &Rule, Fineness), list: &mut Vec<u32>, from: usize) -> bool {
        let (problem, rule, fineness) = by;
        let (node, mean, end, open) = (self.tree.node(id), self.tree.mean(id), list.len(), self.open[id as usize]);
        let is_large = Self::share(problem, node) >= fineness.share;
        if node.radius == 0.0 || (open && node.children.is_none()) || !(is_large || problem.radius.is_some()) {
            return false;
        }
        rule.narrow((mean, node.radius * fineness.margin), [rule.terms; 2], list, from);
        let gaps = || list[end..].iter().map(|&center| line(mean, rule.center(center)));
        // A cell inside the circle opens sooner than one outside, which leaves the centre room to move.
        let on_circle = |circle| gaps().any(|gap| gap - node.radius <= circle && gap + 2.0 * node.radius > circle);
        // A sum of distances needs cells that look small from their centre.
        let looms = || problem.geometry.objective == Objective::Distance && gaps().any(|gap| 6.0 * node.radius > gap);
        let mut changed = !open
            && ((is_large && (list.len() - end > 1 || looms()))
                || (node.weight > 0.0 && problem.radius.is_some_and(|radius| on_circle(radius.line))));
        if open || changed {
            self.open[id as usize] = true;
            for child in node.children.into_iter().flatten() {
                changed |= self.refine_from(child, by, list, end);
            }
        }
        list.truncate(end);
        changed
    }
}
