//! The fewest centres that bring the rows within the radius: a cover of coarse cells, and then of ever finer ones.
use super::assignment::{Alone, SECOND};
use super::cover::{Cover, Demand, Disc};
use super::cut::Cut;
use super::geometry::line;
use super::nearby::Nearby;
use super::points::Points;
use super::problem::{Center, Problem, Radius, Sites};
use super::tree::Tree;
use crate::assign::centers::MOST_CLUSTERS;
use crate::error::Result;
use crate::random::Random;
use crate::rows::tile::{greater, lesser};
use crate::workers::{Workers, map};

/// Up to this many rows are covered one by one.
const EXACT_ROWS: usize = 6000;
/// The widest cell at each level, in radii, and the seconds of work of each search there.
const LEVELS: [(f64, f64); 4] = [(0.25, 0.3), (0.1, 0.7), (0.035, 0.3), (0.01, 0.1)];
/// Sites leave no slack, and often have just one smallest cover.
const EXACT_LEVEL: [[(f64, f64); 1]; 2] = [[(0.0, 1.2)], [(0.0, 5.0)]];
const MOST_CELLS: usize = 400_000;
const CHAINS: u64 = 2;
/// Where a share is enough, a cell counts by its mean. While all rows then fall short, ever more of its radius counts.
const CAUTIONS: [f64; 5] = [0.0, 0.08, 0.2, 0.5, 1.0];

pub enum Covering {
    /// The fixed centres, and then those that were added.
    Found(Vec<Center>),
    /// Not even all the sites together cover enough.
    OutOfReach,
    TooMany,
}

/// A node of the tree, or a row of a leaf.
struct Piece {
    node: Option<u32>,
    radius: f64,
    weight: f64,
    /// From its mean to the nearest centre. Infinite where none is near.
    gap: f64,
}

/// Visits pieces from the root down, entering those for which `visit` is true. Centres beyond `span` of a piece are
/// not near it.
fn walk_near(tree: &Tree, centers: &[&[f64]], span: f64, visit: &mut impl FnMut(&[f64], Piece) -> bool) {
    let (mut list, mut waiting) = (centers.to_vec(), vec![(tree.root(), 0..centers.len())]);
    while let Some((id, near)) = waiting.pop() {
        let (node, mean, start) = (tree.node(id), tree.mean(id), near.end);
        list.truncate(start);
        let gap = list[near.clone()].iter().fold(f64::INFINITY, |least, center| lesser(least, line(mean, center)));
        for at in near {
            if line(mean, list[at]) - node.radius <= lesser(span, gap + node.radius) * (1.0 + 1e-9) {
                list.push(list[at]);
            }
        }
        if !visit(mean, Piece { node: Some(id), radius: node.radius, weight: node.weight, gap }) {
            continue;
        }
        waiting.extend(node.children.into_iter().flatten().map(|child| (child, start..list.len())));
        for row in node.rows().take(if node.children.is_none() { usize::MAX } else { 0 }) {
            let gap =
                list[start..].iter().fold(f64::INFINITY, |least, center| lesser(least, line(tree.point(row), center)));
            visit(tree.point(row), Piece { node: None, radius: 0.0, weight: tree.weight(row), gap });
        }
    }
}

/// The weight of the rows that lie beyond `radius` of every centre.
fn weight_beyond(tree: &Tree, centers: &[&[f64]], radius: f64) -> f64 {
    let mut total = 0.0;
    walk_near(tree, centers, radius, &mut |_, piece| {
        let is_beyond = piece.gap - piece.radius > radius;
        total += if is_beyond { piece.weight } else { 0.0 };
        !is_beyond && piece.gap + piece.radius > radius && piece.weight > 0.0
    });
    total
}

/// A cell, and its nearest site where there are sites.
type Wanted = (u32, Option<u32>);

struct Coverer<'a> {
    problem: &'a Problem<'a>,
    radius: Radius,
    fixed: Vec<&'a [f64]>,
    workers: &'a dyn Workers,
}

impl<'a> Coverer<'a> {
    fn nearest_site(sites: Sites, point: &[f64]) -> (f64, u32) {
        sites.tree.nearest(point, 1, |_| true)[0]
    }

    /// Opens the cells that the fixed centres or the sites cover only in part.
    fn first_cut(&self) -> Cut<'a> {
        let (mut cut, limit) = (Cut::closed(self.problem.tree), self.radius.line);
        walk_near(self.problem.tree, &self.fixed, limit, &mut |mean, Piece { node, radius, weight, gap }| {
            let Some(id) = node.filter(|_| weight > 0.0 && gap + radius > limit) else { return false };
            let straddles = |gap: f64| gap + radius > limit && gap - radius <= limit;
            let site = || self.problem.sites.is_some_and(|sites| straddles(Self::nearest_site(sites, mean).0));
            cut.open[id as usize] = straddles(gap) || site();
            cut.open[id as usize]
        });
        cut
    }

    /// Opens the cells wider than `width`, except far from the edge of what `discs` cover.
    fn refine(&self, cut: &mut Cut, width: f64, discs: &[Disc]) {
        let (limit, band) = (self.radius.line, 6.0 * width);
        let centers: Vec<&[f64]> = self.fixed.iter().copied().chain(discs.iter().map(|disc| &disc.point[..])).collect();
        walk_near(self.problem.tree, &centers, limit + band, &mut |_, Piece { node, radius, weight, gap }| {
            let is_far = !discs.is_empty() && (gap + radius < limit - band || gap - radius > limit + band);
            let opens = node.filter(|_| radius > width && weight > 0.0 && !is_far);
            opens.inspect(|&id| cut.open[id as usize] = true).is_some()
        });
    }

    /// The cells that new centres can and should cover with their nearest sites, and the weight that none can.
    fn wanted(&self, points: &Points) -> Result<(Vec<Wanted>, f64)> {
        let fixed = (!self.fixed.is_empty()).then(|| Tree::over(self.problem.geometry.dims, &self.fixed.concat()));
        let cells: Vec<usize> = (0..points.len()).filter(|&at| points.cells[at].weight > 0.0).collect();
        let stripes = map(self.workers, cells.chunks(1024), |cells| {
            let (mut wanted, mut lost) = (Vec::new(), 0.0);
            for &at in cells {
                let (point, room) = (points.point(at), self.radius.line - points.cells[at].radius);
                if fixed.as_ref().is_some_and(|fixed| fixed.nearest(point, 1, |_| true)[0].0 <= room) {
                    continue;
                }
                match self.problem.sites.map(|sites| Self::nearest_site(sites, point)) {
                    Some((gap, _)) if gap > room => lost += points.cells[at].weight,
                    site => wanted.push((at as u32, site.map(|(_, site)| site))),
                }
            }
            (wanted, lost)
        })?;
        Ok((
            stripes.iter().flat_map(|stripe| &stripe.0).copied().collect(),
            stripes.iter().map(|stripe| stripe.1).sum(),
        ))
    }

    /// The sites nearest to the cells, and others no more than about `width` apart.
    fn candidates(&self, sites: Sites, mut nearest: Vec<u32>, width: f64) -> Nearby {
        sites.tree.walk(|_, node| {
            let opens = node.radius > width;
            if !opens || node.children.is_none() {
                nearest.extend((node.start..node.end).take(if opens { usize::MAX } else { 1 }));
            }
            opens
        });
        nearest.sort_unstable();
        nearest.dedup();
        Nearby::new(&self.problem.geometry, nearest, |site| sites.tree.point(site))
    }

    fn search(&self, goal: usize, random: &mut Random) -> Result<Option<Covering>> {
        let (&Problem { geometry, tree, sites, .. }, Radius { line: radius, spare, .. }) = (self.problem, self.radius);
        let (mut cut, mut best, mut cells) = (self.first_cut(), None::<Vec<Disc>>, 0);
        let (most, covers_all) = (3 * MOST_CLUSTERS, self.radius.covers_all());
        let levels = if tree.len() <= EXACT_ROWS { &EXACT_LEVEL[usize::from(sites.is_some())][..] } else { &LEVELS };
        for &(width, seconds) in levels {
            let mut discs = best.clone().unwrap_or_default();
            self.refine(&mut cut, width * radius, &discs);
            let points = cut.points(self.problem);
            if best.is_some() && (discs.len() <= goal || points.len() == cells || points.len() > MOST_CELLS) {
                break;
            }
            cells = points.len();
            let (wanted, lost) = self.wanted(&points)?;
            if lost > spare {
                return Ok(Some(Covering::OutOfReach));
            }
            if wanted.is_empty() {
                best = Some(Vec::new());
                break;
            }
            let nearby = Nearby::new(&geometry, wanted.iter().map(|own| own.0).collect(), |at| points.point(at));
            let weight = |&at: &u32| if covers_all { 1.0 } else { points.cells[at as usize].weight };
            let nearest = wanted.iter().filter_map(|own| own.1).collect();
            let mut demand = Demand {
                geometry,
                radius,
                reaches: Vec::new(),
                weights: nearby.order.iter().map(weight).collect(),
                points: nearby,
                spare: (!covers_all).then_some(spare - lost),
                sites: sites.map(|sites| {
                    self.candidates(sites, nearest, greater(width, if width > 0.0 { 0.05 } else { 0.0 }) * radius)
                }),
            };
            let mut effort = ((100 * wanted.len() as u64).max(4000), (seconds * SECOND) as u64);
            for caution in &CAUTIONS[if covers_all { CAUTIONS.len() - 1 } else { 0 }..] {
                let room = |at: usize| radius - caution * points.cells[at].radius;
                demand.reaches = demand.points.spread(-1.0, |at| room(at) * room(at));
                let streams: Vec<Random> = (0..CHAINS).map(|_| random.fork()).collect();
                let found = map(self.workers, streams.into_iter(), |random| {
                    Cover::new(&demand, &discs, random).run(
                        (if covers_all { goal } else { 0 }, most),
                        effort,
                        &Alone(self.workers),
                    )
                })?;
                let Some(found) = found.into_iter().flatten().min_by_key(Vec::len) else { return Ok(None) };
                (discs, effort) = (found, (effort.0 / 4, effort.1 / 4));
                let centers: Vec<&[f64]> =
                    self.fixed.iter().copied().chain(discs.iter().map(|disc| &disc.point[..])).collect();
                if *caution == 1.0 || weight_beyond(tree, &centers, radius) <= spare {
                    best = best.filter(|best| best.len() < discs.len()).or(Some(discs));
                    break;
                }
            }
        }
        let center = |disc: Disc| match sites.zip(disc.site) {
            Some((sites, site)) => self.problem.site_center(sites, site),
            None => self.problem.free_center(disc.point),
        };
        Ok(best.map(|discs| Covering::Found(discs.into_iter().map(center).collect())))
    }
}

/// The search ends early once `goal` centres, the fixed among them, are enough.
pub fn cover(
    problem: &Problem,
    radius: Radius,
    fixed: &[Center],
    goal: usize,
    mut random: Random,
    workers: &dyn Workers,
) -> Result<Covering> {
    let coverer = Coverer { problem, radius, fixed: fixed.iter().map(|center| &center.point[..]).collect(), workers };
    if !fixed.is_empty() && weight_beyond(problem.tree, &coverer.fixed, radius.line) <= radius.spare {
        return Ok(Covering::Found(fixed.to_vec()));
    }
    Ok(match coverer.search(goal.saturating_sub(fixed.len()), &mut random)? {
        Some(Covering::Found(added)) if fixed.len() + added.len() <= MOST_CLUSTERS => {
            Covering::Found([fixed, &added].concat())
        }
        Some(Covering::OutOfReach) => Covering::OutOfReach,
        _ => Covering::TooMany,
    })
}
