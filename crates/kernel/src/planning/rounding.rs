//! From divided points to whole rows.
use super::assignment::{Cluster, Instance, centers_of, score_of, shares_of};
use super::points::{Cell, Points};
use super::problem::Problem;
use super::transport::Share;
use crate::error::Result;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// So many rows of each part of a heap stand alone, for repairs to choose among.
const LOOSE_ROWS: usize = 24;

fn by_point(shares: &[Share]) -> impl Iterator<Item = &[Share]> {
    shares.chunk_by(|a, b| a.point == b.point)
}

/// The shares of divided points, as edges between centres and points. Centres are the first vertices.
struct Splits {
    ends: Vec<([usize; 2], usize)>,
    edges: Vec<Vec<usize>>,
}

impl Splits {
    fn other(&self, edge: usize, vertex: usize) -> usize {
        self.ends[edge].0[0] + self.ends[edge].0[1] - vertex
    }

    /// The edges from `to` back to `from`.
    fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        let (mut before, mut waiting) = (FxHashMap::default(), vec![(from, usize::MAX)]);
        while let Some((vertex, arrival)) = waiting.pop() {
            before.insert(vertex, arrival);
            waiting.extend(
                self.edges[vertex]
                    .iter()
                    .filter(|&&edge| edge != arrival)
                    .map(|&edge| (self.other(edge, vertex), edge)),
            );
        }
        let (mut path, mut at) = (Vec::new(), to);
        while at != from {
            path.push(*before.get(&at)?);
            at = self.other(before[&at], at);
        }
        Some(path)
    }

    /// Shifts load round each cycle until one of its shares is gone, which changes no centre's load.
    fn forest(points: &Points, shares: &mut [Share], count: usize) -> Self {
        let mut splits = Self { ends: Vec::new(), edges: vec![Vec::new(); count] };
        let (mut roots, mut first): (Vec<usize>, usize) = ((0..count).collect(), 0);
        let root = |roots: &mut [usize], mut at: usize| {
            while roots[at] != at {
                (roots[at], at) = (roots[roots[at]], roots[at]);
            }
            at
        };
        for len in by_point(shares).map(<[Share]>::len).collect::<Vec<_>>() {
            first += len;
            if len == 1 {
                continue;
            }
            let vertex = splits.edges.len();
            splits.edges.push(Vec::new());
            roots.push(vertex);
            for share in first - len..first {
                let center = shares[share].center as usize;
                let (own, other) = (root(&mut roots, center), root(&mut roots, vertex));
                roots[other] = own;
                let cycle = if own == other { splits.path(vertex, center) } else { None };
                let edge = splits.ends.len();
                splits.ends.push(([center, vertex], share));
                [center, vertex].into_iter().for_each(|end| splits.edges[end].push(edge));
                let Some(path) = cycle else { continue };
                let cycle: Vec<usize> = [edge].into_iter().chain(path).collect();
                let load = |share: &Share| points.cells[share.point as usize].load;
                let amounts = cycle.iter().step_by(2).map(|&edge| (edge, &shares[splits.ends[edge].1]));
                let amounts = amounts.map(|(edge, share)| (edge, share.part * load(share)));
                let (gone, amount) = amounts.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
                for (turn, &edge) in cycle.iter().enumerate() {
                    let share = &mut shares[splits.ends[edge].1];
                    share.part += if turn % 2 == 0 { -amount } else { amount } / load(share);
                }
                shares[splits.ends[gone].1].part = 0.0;
                splits.ends[gone].0.into_iter().for_each(|end| splits.edges[end].retain(|&edge| edge != gone));
            }
        }
        splits
    }
}

/// Each point's centre. No centre's load changes by as much as the largest divided point's.
///
/// From each root of the forest down, a centre takes or gives up each point below it, whichever leaves it nearer its
/// load. So it is off by less than one point, whatever the point above it did.
pub fn round(points: &Points, mut shares: Vec<Share>, count: usize) -> Vec<u32> {
    let splits = Splits::forest(points, &mut shares, count);
    let largest = |own: &[Share]| own.iter().max_by(|a, b| a.part.total_cmp(&b.part)).map_or(0, |share| share.center);
    let mut labels: Vec<u32> = by_point(&shares).map(largest).collect();
    let mut seen = vec![false; splits.edges.len()];
    for root in 0..count {
        let mut waiting = if seen[root] { Vec::new() } else { vec![(root, 0.0)] };
        while let Some((center, mut off)) = waiting.pop() {
            seen[center] = true;
            for &edge in &splits.edges[center] {
                let ([_, vertex], own) = (splits.ends[edge].0, shares[splits.ends[edge].1]);
                if std::mem::replace(&mut seen[vertex], true) {
                    continue;
                }
                let others = splits.edges[vertex].iter().filter(|&&other| other != edge);
                let others: Vec<Share> = others.map(|&other| shares[splits.ends[other].1]).collect();
                let load = points.cells[own.point as usize].load;
                let gives = !others.is_empty() && off + (0.5 - own.part) * load > 0.0;
                let label = if gives { largest(&others) } else { own.center };
                let change = |share: &Share| (f64::from(share.center == label) - share.part) * load;
                labels[own.point as usize] = label;
                off += change(&own);
                waiting.extend(others.iter().map(|share| (share.center as usize, change(share))));
            }
        }
    }
    labels
}

pub fn whole_shares(labels: &[u32]) -> Vec<Share> {
    labels.iter().zip(0..).map(|(&center, point)| Share { point, center, part: 1.0 }).collect()
}

/// The same shares on points of which only single rows are divided. None if that is so already.
/// With `loose`, each heap also sets some rows apart.
pub fn divide(
    problem: &Problem,
    points: &Points,
    shares: &[Share],
    count: usize,
    loose: bool,
) -> Option<(Points, Vec<Share>)> {
    let is_cut = |own: &[Share]| {
        let cell = &points.cells[own[0].point as usize];
        cell.rows().len() > 1 && (own.len() > 1 || (loose && cell.radius == 0.0))
    };
    by_point(shares).find(|own| is_cut(own))?;
    let mut shares = shares.to_vec();
    Splits::forest(points, &mut shares, count);
    shares.retain(|share| share.part > 0.0);
    let (mut cells, mut places, mut divided) = (Vec::new(), Vec::new(), Vec::new());
    for own in by_point(&shares) {
        let (whole, place) = (points.cells[own[0].point as usize], points.point(own[0].point as usize));
        let mut add = |cell: Cell, parts: &[(u32, f64)]| {
            divided.extend(parts.iter().map(|&(center, part)| Share { point: cells.len() as u32, center, part }));
            places.extend_from_slice(if cell.rows().len() == 1 {
                problem.tree.point(cell.rows().start)
            } else {
                place
            });
            cells.push(cell);
        };
        if !is_cut(own) {
            add(whole, &own.iter().map(|share| (share.center, share.part)).collect::<Vec<_>>());
            continue;
        }
        let piece = |rows: Range<usize>| {
            let (weight, load) = rows
                .clone()
                .map(|row| problem.row(row))
                .fold((0.0, 0.0), |sums, row| (sums.0 + row.weight, sums.1 + row.load));
            let radius = if rows.len() > 1 { whole.radius } else { 0.0 };
            Cell { start: rows.start as u32, end: rows.end as u32, radius, weight, load, pinned: None }
        };
        // Rows go to each centre in turn, in the order of the input. Only a row between two turns is divided.
        let is_equal = problem.loads.as_ref().is_some_and(|loads| loads.equal);
        let due = |turn: usize| match own[turn].part * whole.load {
            _ if turn + 1 == own.len() => f64::INFINITY,
            amount if is_equal => amount.round(),
            amount => amount,
        };
        let (mut row, mut turn, mut rest) = (whole.rows().start, 0, due(0));
        while row < whole.rows().end {
            let start = row;
            while row < whole.rows().end && problem.row(row).load <= rest {
                (rest, row) = (rest - problem.row(row).load, row + 1);
            }
            let apart = if is_equal { row } else { row.saturating_sub(LOOSE_ROWS).max(start) };
            let pieces =
                (start < apart).then_some(start..apart).into_iter().chain((apart..row).map(|row| row..row + 1));
            pieces.for_each(|rows| add(piece(rows), &[(own[turn].center, 1.0)]));
            if row < whole.rows().end {
                let (load, mut parts) = (problem.row(row).load, Vec::new());
                let mut left = load;
                while left > rest {
                    parts.push((own[turn].center, rest / load));
                    (left, turn, rest) = (left - rest, turn + 1, due(turn + 1));
                }
                parts.push((own[turn].center, left / load));
                parts.retain(|&(_, part)| part > 0.0);
                add(problem.row(row), &parts);
                (rest, row) = (rest - left, row + 1);
            }
        }
    }
    Some((Points::new(problem, cells, places), divided))
}

impl Instance<'_> {
    /// Whether a search on these points must keep them whole to learn what the limits allow.
    pub fn packs(&self, clusters: &[Cluster]) -> bool {
        let Some(loads) = self.problem.loads.as_ref().filter(|loads| !loads.equal && !loads.balance) else {
            return false;
        };
        self.points.cells.iter().all(|cell| cell.rows().len() == 1) && loads.needs_packing(&centers_of(clusters))
    }

    /// Where the search `packs`: the clusters with whole rows, and their centres moved to suit.
    pub fn pack(&self, clusters: Vec<Cluster>) -> Result<Vec<Cluster>> {
        if !self.packs(&clusters) {
            return Ok(clusters);
        }
        let (centers, shares) = (centers_of(&clusters), shares_of(&clusters));
        let mut labels = round(self.points, shares, centers.len());
        self.repair(&centers, &mut labels, 1)?;
        let packed = self.clusters(centers, &whole_shares(&labels))?;
        let centers = self.moved(&packed, None)?;
        if centers.iter().zip(&packed).all(|(center, cluster)| center.point == cluster.center.point) {
            return Ok(packed);
        }
        self.repair(&centers, &mut labels, 1)?;
        let moved = self.clusters(centers, &whole_shares(&labels))?;
        Ok(if self.beats(score_of(&moved), score_of(&packed), 0.0) { moved } else { packed })
    }
}
