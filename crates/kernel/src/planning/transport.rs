//! Divides the points' loads among centres at least cost, within bounds on each centre's total.
//!
//! Successive shortest paths on a graph of the centres, starting from given prices. A point starts with one arc and a
//! lower bound on all its others, which are listed only when a path gets that long. Prices only rise, so bounds hold.
use super::points::Points;
use super::rule::{Rule, squares_from};
use crate::rows::tile::{BLOCK, Block, GROUPS};
use crate::simd::{LANES, Simd, Vector};
use crate::workers::Workers;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

const NONE: u32 = u32::MAX;
/// How many arcs a point gains at a time.
const LISTED: usize = 2;
/// Among more centres than this, paths grow long, and one search looks for many.
const MANY_CENTERS: usize = 128;

/// A point's cheapest centre under the starting prices.
#[derive(Clone, Copy)]
pub struct First {
    pub center: u32,
    /// With the price.
    pub best: f64,
    pub second: f64,
}

/// The part of a point, from 0 to 1, that goes to a centre.
#[derive(Clone, Copy)]
pub struct Share {
    pub point: u32,
    pub center: u32,
    pub part: f64,
}

/// Arc i is point i's first, and the rest are chained to it.
#[derive(Clone, Copy)]
struct Arc {
    point: u32,
    center: u32,
    next: u32,
    cost: f64,
    flow: f64,
}

/// A heap gives the least key first.
#[derive(Clone, Copy, PartialEq)]
struct Entry {
    key: f64,
    from: u32,
    to: u32,
}

impl Eq for Entry {}

impl PartialOrd for Entry {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Entry {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.partial_cmp(&self.key).unwrap_or(Ordering::Equal)
    }
}

/// Ways to move load to another centre, as pairs of arcs keyed by the change in cost.
struct Edge {
    to: u32,
    moves: BinaryHeap<Entry>,
}

/// A centre, or the sink to which all centres pass what they keep.
#[derive(Default)]
struct Vertex {
    edges: Vec<Edge>,
    /// Arcs with flow, keyed by the bound on the change in cost towards any centre that is not listed.
    unlisted: BinaryHeap<Entry>,
    excess: f64,
    kept: f64,
    distance: f64,
    /// The distance, and a hair for each step.
    rank: f64,
    /// The vertex before it on the shortest path, and the pair of arcs between them.
    previous: (u32, u32, u32),
    done: bool,
}

pub struct Transport<'a> {
    rule: &'a Rule<'a>,
    points: &'a Points,
    bounds: &'a [(f64, f64)],
    /// The centres, a block per axis.
    centers: Vec<Block>,
    /// Padded to whole blocks, past the sink's.
    prices: Vec<f64>,
    arcs: Vec<Arc>,
    unlisted: Vec<f64>,
    vertices: Vec<Vertex>,
    /// Vertices by distance. An entry with a `to` stands for that vertex's unlisted arcs.
    queue: BinaryHeap<Entry>,
    seen: Vec<u32>,
    hidden: Vec<(usize, f64)>,
    /// Smaller amounts are rounding error.
    tiny: f64,
    pub work: u64,
}

impl<'a> Transport<'a> {
    /// The bounds must be finite, and allow the total of the loads that are not pinned.
    pub fn new(rule: &'a Rule<'a>, points: &'a Points, firsts: &[First], bounds: &'a [(f64, f64)]) -> Self {
        let (k, dims) = (bounds.len(), rule.geometry.dims);
        let mut centers = vec![Block::ZERO; k.div_ceil(BLOCK) * dims];
        for (at, &value) in rule.centers.iter().enumerate() {
            centers[at / dims / BLOCK * dims + at % dims].rows_mut()[at / dims % BLOCK] = value;
        }
        let mut vertices: Vec<Vertex> =
            (0..=k).map(|_| Vertex { distance: f64::INFINITY, ..Vertex::default() }).collect();
        let (mut arcs, mut heaps) = (Vec::with_capacity(firsts.len() * 3 / 2), vec![Vec::new(); k]);
        for ((first, cell), point) in firsts.iter().zip(&points.cells).zip(0..) {
            let flow = if cell.pinned.is_some() { 0.0 } else { cell.load };
            let (center, cost) = (first.center, first.best - rule.prices[first.center as usize]);
            arcs.push(Arc { point, center, next: NONE, cost, flow });
            vertices[center as usize].excess += flow;
            if flow > 0.0 {
                heaps[center as usize].push(Entry { key: first.second - cost, from: point, to: NONE });
            }
        }
        let total: f64 = vertices.iter().map(|vertex| vertex.excess).sum();
        for (((vertex, heap), &(least, most)), &price) in vertices.iter_mut().zip(heaps).zip(bounds).zip(rule.prices) {
            let wanted = if price == 0.0 { vertex.excess } else { price.signum() * f64::INFINITY };
            vertex.kept = wanted.min(most).max(least);
            vertex.excess -= vertex.kept;
            vertex.unlisted = heap.into();
        }
        vertices[k].excess = -vertices.iter().map(|vertex| vertex.excess).sum::<f64>();
        let mut prices = rule.prices.to_vec();
        prices.resize((k + 1).next_multiple_of(BLOCK), 0.0);
        let unlisted = firsts.iter().map(|first| first.second).collect();
        let (queue, seen, tiny) = (BinaryHeap::new(), Vec::new(), total * 1e-14);
        Self {
            rule,
            points,
            bounds,
            centers,
            prices,
            arcs,
            unlisted,
            vertices,
            queue,
            seen,
            hidden: Vec::new(),
            tiny,
            work: 0,
        }
    }

    fn arcs_of(&self, point: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(point), |&arc| Some(self.arcs[arc as usize].next).filter(|&next| next != NONE))
    }

    fn priced(&self, arc: &Arc) -> f64 {
        arc.cost + self.prices[arc.center as usize]
    }

    fn add_move(&mut self, from: u32, to: u32) {
        let (own, other) = (self.arcs[from as usize], self.arcs[to as usize]);
        let edges = &mut self.vertices[own.center as usize].edges;
        let at = edges.iter().position(|edge| edge.to == other.center).unwrap_or_else(|| {
            edges.push(Edge { to: other.center, moves: BinaryHeap::new() });
            edges.len() - 1
        });
        edges[at].moves.push(Entry { key: other.cost - own.cost, from, to });
    }

    /// Offers the moves from an arc with flow to the point's arcs from `first` on, and to those not listed.
    fn offer(&mut self, from: u32, first: u32) {
        let Arc { point, center, cost, .. } = self.arcs[from as usize];
        let mut to = point;
        while to != NONE {
            if to != from && to >= first {
                self.add_move(from, to);
            }
            to = self.arcs[to as usize].next;
        }
        let key = self.unlisted[point as usize] - cost;
        self.vertices[center as usize].unlisted.push(Entry { key, from, to: NONE });
    }

    /// Lists the point's next cheapest arcs, and returns the first of them.
    fn list_more(&mut self, point: u32) -> u32 {
        let (rule, k, place) = (self.rule, self.bounds.len(), self.points.point(point as usize));
        let terms = self.points.terms(point as usize).unwrap_or(rule.terms);
        let mut found = [(f64::INFINITY, NONE); LISTED + 1];
        // For the scan, the centres that are listed already cost more than any other.
        let mut hidden = std::mem::take(&mut self.hidden);
        let listed = self.arcs_of(point).map(|arc| self.arcs[arc as usize].center as usize);
        hidden.extend(listed.map(|center| (center, self.prices[center])));
        hidden.iter().for_each(|&(center, _)| self.prices[center] = f64::INFINITY);
        let prices = self.prices.as_chunks::<LANES>().0;
        with_simd!(rule.geometry.level, |s| for (group, prices) in prices[..k.div_ceil(LANES)].iter().enumerate() {
            let axes = &self.centers[group / GROUPS * place.len()..][..place.len()];
            let scores = rule.scores(s, squares_from(s, axes, group % GROUPS, place), terms.splat(s)) + s.load(prices);
            if scores.less_bits(s.splat(found[LISTED].0)) == 0 {
                continue;
            }
            for (score, center) in scores.lanes().into_iter().zip(group as u32 * LANES as u32..k as u32) {
                if score < found[LISTED].0 {
                    found[LISTED] = (score, center);
                    for at in (0..LISTED).rev() {
                        if found[at + 1].0 < found[at].0 {
                            found.swap(at, at + 1);
                        }
                    }
                }
            }
        });
        self.work += (100 + k + 10 * hidden.len()) as u64;
        hidden.drain(..).for_each(|(center, price)| self.prices[center] = price);
        self.hidden = hidden;
        self.unlisted[point as usize] = found[LISTED].0;
        let first = self.arcs.len() as u32;
        for &(score, center) in found[..LISTED].iter().filter(|found| found.1 != NONE) {
            let arc = self.arcs.len() as u32;
            let next = std::mem::replace(&mut self.arcs[point as usize].next, arc);
            self.arcs.push(Arc { point, center, next, cost: score - self.prices[center as usize], flow: 0.0 });
        }
        let mut from = point;
        while from != NONE {
            if self.arcs[from as usize].flow > 0.0 {
                self.offer(from, first);
            }
            from = self.arcs[from as usize].next;
        }
        first
    }

    #[inline(always)]
    fn relax(&mut self, from: usize, to: usize, change: f64, arcs: (u32, u32)) {
        let step = (change + self.prices[to] - self.prices[from]).max(0.0);
        let Vertex { distance, rank, .. } = self.vertices[from];
        // Of paths that tie but for rounding, the one with fewest steps wins, as in Edmonds and Karp's method. Otherwise
        // a heap's load could pass through a tiny share of it, a tiny amount at a time.
        let hair = 1e-14 * (rank + change.abs() + self.prices[to].abs() + self.prices[from].abs()) + 1e-200;
        let (vertex, rank) = (&mut self.vertices[to], rank + step + hair);
        if (rank < vertex.rank || vertex.distance == f64::INFINITY) && !vertex.done {
            if vertex.distance == f64::INFINITY {
                self.seen.push(to as u32);
            }
            (vertex.distance, vertex.rank, vertex.previous) = (distance + step, rank, (from as u32, arcs.0, arcs.1));
            self.queue.push(Entry { key: rank, from: to as u32, to: NONE });
        }
    }

    fn queue_unlisted(&mut self, at: usize) {
        let vertex = &mut self.vertices[at];
        while let Some(&Entry { key, from, .. }) = vertex.unlisted.peek().filter(|entry| entry.key.is_finite()) {
            let arc = &self.arcs[from as usize];
            if arc.flow > 0.0 && key == self.unlisted[arc.point as usize] - arc.cost {
                let key = vertex.rank + (key - self.prices[at]).max(0.0);
                return self.queue.push(Entry { key, from: at as u32, to: from });
            }
            vertex.unlisted.pop();
        }
    }

    fn leave(&mut self, at: usize) {
        let sink = self.bounds.len();
        if at == sink {
            self.work += 4 * sink as u64;
            for to in 0..sink {
                if self.vertices[to].kept - self.bounds[to].0 > self.tiny {
                    self.relax(sink, to, 0.0, (NONE, NONE));
                }
            }
            return;
        }
        if self.bounds[at].1 - self.vertices[at].kept > self.tiny {
            self.relax(at, sink, 0.0, (NONE, NONE));
        }
        self.work += 40 + 6 * self.vertices[at].edges.len() as u64;
        for edge in 0..self.vertices[at].edges.len() {
            let Edge { to, moves } = &mut self.vertices[at].edges[edge];
            while moves.peek().is_some_and(|entry| self.arcs[entry.from as usize].flow == 0.0) {
                moves.pop();
            }
            if let (to, Some(&entry)) = (*to as usize, moves.peek()) {
                self.relax(at, to, entry.key, (entry.from, entry.to));
            }
        }
        self.queue_unlisted(at);
    }

    /// Dijkstra's search for the `wanted` nearest vertices that lack load. Raises prices so that the paths to them
    /// cost nothing.
    fn find_paths(&mut self, sources: &[u32], wanted: usize) -> Vec<usize> {
        for &source in sources {
            let vertex = &mut self.vertices[source as usize];
            (vertex.distance, vertex.rank, vertex.previous) = (0.0, 0.0, (NONE, NONE, NONE));
            self.seen.push(source);
            self.queue.push(Entry { key: 0.0, from: source, to: NONE });
        }
        let (mut ends, mut length) = (Vec::new(), 0.0);
        while let Some(Entry { from: at, to: arc, .. }) = self.queue.pop() {
            let at = at as usize;
            if arc != NONE {
                let Arc { point, cost, .. } = self.arcs[arc as usize];
                let first = self.list_more(point);
                // A divided point leaves other centres too, and those may have been left already.
                let sources: Vec<u32> = self.arcs_of(point).filter(|&own| self.arcs[own as usize].flow > 0.0).collect();
                for to in first..self.arcs.len() as u32 {
                    let other = self.arcs[to as usize];
                    self.relax(at, other.center as usize, other.cost - cost, (arc, to));
                    for &from in sources.iter().filter(|&&from| from != arc) {
                        let own = self.arcs[from as usize];
                        if self.vertices[own.center as usize].done {
                            self.relax(own.center as usize, other.center as usize, other.cost - own.cost, (from, to));
                        }
                    }
                }
                self.queue_unlisted(at);
            } else if !std::mem::replace(&mut self.vertices[at].done, true) {
                length = self.vertices[at].distance;
                ends.extend((self.vertices[at].excess < -self.tiny).then_some(at));
                if ends.len() == wanted {
                    break;
                }
                self.leave(at);
            }
        }
        for at in self.seen.drain(..) {
            let vertex = &mut self.vertices[at as usize];
            self.prices[at as usize] += (length - vertex.distance).max(0.0);
            (vertex.distance, vertex.done) = (f64::INFINITY, false);
        }
        self.queue.clear();
        ends
    }

    /// Sends what the path to `end` can still carry.
    fn augment(&mut self, end: usize) {
        let (sink, mut source) = (self.bounds.len(), end);
        while self.vertices[source].previous.0 != NONE {
            source = self.vertices[source].previous.0 as usize;
        }
        let (mut amount, mut at) = (self.vertices[source].excess.min(-self.vertices[end].excess), end);
        while at != source {
            let (before, from, _) = self.vertices[at].previous;
            amount = amount.min(match (before as usize, at) {
                (before, _) if before == sink => self.vertices[at].kept - self.bounds[at].0,
                (before, at) if at == sink => self.bounds[before].1 - self.vertices[before].kept,
                _ => self.arcs[from as usize].flow,
            });
            at = before as usize;
        }
        if amount <= 0.0 {
            return;
        }
        self.vertices[source].excess -= amount;
        self.vertices[end].excess += amount;
        at = end;
        while at != source {
            let (before, from, to) = self.vertices[at].previous;
            if before as usize == sink {
                self.vertices[at].kept -= amount;
            } else if at == sink {
                self.vertices[before as usize].kept += amount;
            } else {
                self.arcs[from as usize].flow -= amount;
                self.arcs[to as usize].flow += amount;
                if self.arcs[to as usize].flow == amount {
                    self.offer(to, 0);
                }
            }
            at = before as usize;
        }
    }

    /// The shares in the order of their points, and the prices, which are zero for a centre that no bound holds.
    pub fn solve(&mut self, workers: &dyn Workers) -> (Vec<Share>, Vec<f64>) {
        let sink = self.bounds.len();
        let with = |sign: f64| {
            (0..=sink as u32).rev().filter(|&at| sign * self.vertices[at as usize].excess > self.tiny).collect()
        };
        let (mut sources, mut lacking): (Vec<u32>, Vec<u32>) = (with(1.0), with(-1.0));
        while !sources.is_empty() && !workers.cancelled() {
            let count = if sink > MANY_CENTERS { sources.len().min(lacking.len()).max(1) } else { 1 };
            let taken = sources.split_off(sources.len() - count);
            let ends = self.find_paths(&taken, count.div_ceil(2));
            ends.iter().for_each(|&end| self.augment(end));
            sources.extend(
                taken.into_iter().filter(|&at| !ends.is_empty() && self.vertices[at as usize].excess > self.tiny),
            );
            lacking.retain(|&at| self.vertices[at as usize].excess < -self.tiny);
        }
        let mut shares = Vec::with_capacity(self.unlisted.len() + sink);
        for point in 0..self.unlisted.len() as u32 {
            // A point with no load took no part, and follows the prices as they ended.
            let first = self.arcs[point as usize];
            if self.points.cells[point as usize].load == 0.0 && self.priced(&first) > self.unlisted[point as usize] {
                self.list_more(point);
            }
            let arcs = || self.arcs_of(point).map(|arc| &self.arcs[arc as usize]).filter(|arc| arc.flow > self.tiny);
            let total: f64 = arcs().map(|arc| arc.flow).sum();
            shares.extend(arcs().map(|arc| Share { point, center: arc.center, part: arc.flow / total }));
            if total == 0.0 {
                let arcs = self.arcs_of(point).map(|arc| &self.arcs[arc as usize]);
                let cheapest = arcs.min_by(|a, b| self.priced(a).total_cmp(&self.priced(b))).map(|arc| arc.center);
                let center = self.points.cells[point as usize].pinned.map(u32::from).or(cheapest).unwrap_or(0);
                shares.push(Share { point, center, part: 1.0 });
            }
        }
        let price = |at: usize| {
            let (price, kept, (least, most)) =
                (self.prices[at] - self.prices[sink], self.vertices[at].kept, self.bounds[at]);
            let held = if price > 0.0 { most - kept <= self.tiny } else { kept - least <= self.tiny };
            if held { price } else { 0.0 }
        };
        (shares, (0..sink).map(price).collect())
    }
}
