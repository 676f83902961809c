//! From centres that a search found on a summary to the answer for all rows.
use super::assignment::{Cluster, Instance, SECOND, centers_of, score_of, shares_of};
use super::cut::{Cut, Fineness};
use super::descent::{Momentum, Pace};
use super::gather::FEW_ROWS;
use super::geometry::{Objective, squared};
use super::points::Points;
use super::problem::{Center, SMALL, packed};
use super::rounding::{divide, round, whole_shares};
use super::solve::Solver;
use super::transport::Share;
use crate::error::Result;
use crate::rows::tile::{greater, lesser};

/// Before the last steps, border cells hold about these shares of a cluster.
const ROUGH_SHARES: [f64; 2] = [1.0 / 200.0, 1.0 / 1000.0];
const LAST_SHARE: f64 = 1.0 / 2000.0;
const ROUGH_WORK: u64 = (1.5 * SECOND) as u64;
/// A divided row with this many times the mean load is settled first, and the others then make room for it.
const HEAVY: f64 = 3.0;
const MOST_PINNINGS: usize = 12;

choice! {
    pub enum Stop {
        Max = "max",
        Sum = "sum",
        Mean = "mean",
        Cost = "cost",
    }
}

message! {
    #[derive(Clone, Copy)]
    pub struct Stopping {
        pub stop: Stop,
        /// A distance, or a share of the cost.
        pub tol: f64,
        pub max_iter: u64,
    }
}

/// How far the centres moved in each of the last steps, and the cost after it.
#[derive(Default)]
pub struct History {
    pub movements: Vec<f64>,
    pub costs: Vec<f64>,
    pub converged: bool,
}

pub struct Answer {
    pub clusters: Vec<Cluster>,
    /// Under load limits: the tree's rows as stretches, each with its end and its label.
    pub stretches: Vec<(u32, u32)>,
    pub is_feasible: bool,
    pub history: History,
}

impl<'a> Solver<'a> {
    /// Steps by the user's stopping rule. `next` gives the clusters of moved centres.
    fn last_steps(
        &self,
        points: &mut Points,
        mut clusters: Vec<Cluster>,
        mut next: impl FnMut(&mut Points, Vec<Center>) -> Result<Vec<Cluster>>,
    ) -> Result<(Vec<Cluster>, History)> {
        let (Stopping { stop, tol, max_iter }, geometry) = (self.stopping, &self.problem.geometry);
        let spread = self.problem.tree.node(self.problem.tree.root()).radius;
        let tolerance =
            greater(if stop == Stop::Cost { 0.0 } else { lesser(1e-3 * tol, 1e-7 * spread) }, 1e-12 * spread);
        let mut history =
            History { converged: clusters.iter().all(|cluster| cluster.center.fixed), ..History::default() };
        let (mut earlier, mut momentum, mut gains) = (Vec::new(), Momentum::new(self.problem, clusters.len()), true);
        while !history.converged && (history.movements.len() as u64) < max_iter {
            let instance = self.instance(points, clusters.len());
            let mut centers = instance.moved(&clusters, Some(tolerance))?;
            let moves = centers
                .iter()
                .zip(&clusters)
                .map(|(to, from)| geometry.distance(squared(&to.point, &from.center.point)));
            let (most, sum) = moves.fold((0.0, 0.0), |(most, sum), length| (greater(most, length), sum + length));
            let movement = match stop {
                Stop::Max | Stop::Cost => most,
                Stop::Sum => sum,
                Stop::Mean => sum / centers.len() as f64,
            };
            let (before, fault) = (score_of(&clusters).cost, instance.fault(score_of(&clusters)));
            // Where rows are assigned by load and centres placed by weight, the steps can go round in a circle.
            let places = packed(&centers).0;
            let repeats = earlier.contains(&places);
            earlier.insert(0, places);
            earlier.truncate(8);
            let is_last = stop == Stop::Cost || movement <= tol || history.costs.len() as u64 + 1 == max_iter;
            momentum.push(self.problem, &mut centers, &clusters, self.searches && gains && !is_last && !repeats);
            if most > 0.0 {
                clusters = next(points, centers)?;
            }
            let cost = score_of(&clusters).cost;
            let is_met = if stop == Stop::Cost { before - cost <= tol * before } else { movement <= tol };
            let mends = self.instance(points, clusters.len()).fault(score_of(&clusters)) < fault;
            history.converged = most <= 1e-11 * spread || repeats || (tol > 0.0 && is_met && !mends);
            gains = cost < before;
            history.movements.push(movement);
            history.costs.push(cost);
        }
        Ok((clusters, history))
    }

    /// The answer from clusters of whole rows, which keep them.
    pub fn finish_packed(&self, mut points: Points, clusters: Vec<Cluster>) -> Result<Answer> {
        let shares = shares_of(&clusters);
        let next =
            |points: &mut Points, centers: Vec<Center>| self.instance(points, centers.len()).clusters(centers, &shares);
        let (clusters, history) = self.last_steps(&mut points, clusters, next)?;
        Ok(self.answer(&points, clusters, history))
    }

    fn answer(&self, points: &Points, clusters: Vec<Cluster>, history: History) -> Answer {
        let is_feasible = self.instance(points, clusters.len()).fault(score_of(&clusters)) == 0.0;
        let mut stretches = Vec::new();
        if self.problem.loads.is_some() {
            let mut labels = vec![0; points.len()];
            for (cluster, id) in clusters.iter().zip(0..) {
                cluster.parts.iter().for_each(|&(at, _)| labels[at as usize] = id);
            }
            stretches.extend(points.cells.iter().zip(labels).map(|(cell, label)| (cell.end, label)));
            stretches.dedup_by(|later, earlier| (later.1 == earlier.1).then(|| *earlier = *later).is_some());
        }
        Answer { clusters, stretches, is_feasible, history }
    }

    /// `cut` is the one on which the centres were found, so that they keep what they cover.
    pub fn finish(&self, mut cut: Cut<'a>, mut centers: Vec<Center>) -> Result<Answer> {
        let (problem, count, rows) = (self.problem, centers.len(), self.problem.tree.len());
        let is_small = rows <= SMALL
            || (rows <= FEW_ROWS && problem.geometry.objective == Objective::Distance && problem.loads.is_none());
        let fineness = |share: f64| Fineness { share: share / count as f64, margin: 1.5 };
        let moves = centers.iter().any(|center| !center.fixed) && self.searches && self.stopping.max_iter > 0;
        if is_small {
            cut = Cut::finest(problem.tree, rows <= SMALL && problem.loads.is_some());
        }
        for &share in ROUGH_SHARES.iter().take(if is_small { 1 } else { 2 }) {
            cut.refine(problem, &centers, fineness(share));
            let points = cut.points(problem);
            let pace =
                Pace { precision: 1e-3 * share, work: ROUGH_WORK, steps: if moves { 200 } else { 0 }, goal: None };
            centers = centers_of(&self.instance(&points, count).descend(centers, pace)?);
        }
        let last = fineness(if rows <= FEW_ROWS || self.stopping.tol == 0.0 { 0.0 } else { LAST_SHARE });
        cut.refine(problem, &centers, last);
        let mut points = cut.points(problem);
        let clusters = self.instance(&points, count).evaluate(centers)?;
        let mut step = 0;
        let (mut clusters, history) = self.last_steps(&mut points, clusters, |points, centers| {
            // Borders creep, so cells that need not be exact are looked over only now and then.
            step += 1;
            let is_due = last.share == 0.0 || problem.radius.is_some() || step % 8 == 0;
            if !is_small && is_due && cut.refine(problem, &centers, Fineness { margin: 1.0, ..last }) {
                *points = cut.points(problem);
            }
            self.instance(points, count).evaluate(centers)
        })?;
        if problem.loads.is_none() {
            return Ok(self.answer(&points, clusters, history));
        }
        // Prices move little from here on, and a row that they carry further stays with its cell, as an exception.
        for margin in [1.1, 1.0] {
            let centers = centers_of(&clusters);
            if cut.refine(problem, &centers, Fineness { share: 0.0, margin }) {
                points = cut.points(problem);
                clusters = self.instance(&points, count).evaluate(centers)?;
            }
        }
        let (points, clusters) = self.make_whole(points, clusters)?;
        if is_small && problem.loads.as_ref().is_some_and(|loads| !loads.equal) && history.converged {
            return self.finish_packed(points, clusters);
        }
        Ok(self.answer(&points, clusters, history))
    }

    /// Pins each heavy divided row to the centre with the largest part of it that has room. False if there is none.
    fn pin_heavy_rows(&self, points: &mut Points, centers: &[Center], shares: &[Share]) -> bool {
        let Some(loads) = self.problem.loads.as_ref().filter(|loads| !loads.equal) else { return false };
        let level = if loads.balance { loads.total / centers.len() as f64 } else { f64::INFINITY };
        let mut rooms: Vec<f64> = centers.iter().map(|center| lesser(center.capacity, level) * (1.0 + 1e-9)).collect();
        points.cells.iter().for_each(|cell| cell.pinned.into_iter().for_each(|id| rooms[usize::from(id)] -= cell.load));
        let (heavy, mut pins) = (lesser(HEAVY * loads.total / self.problem.tree.len() as f64, 0.5 * level), false);
        for own in shares.chunk_by(|a, b| a.point == b.point).filter(|own| own.len() > 1) {
            let cell = &mut points.cells[own[0].point as usize];
            let fitting = own.iter().filter(|share| cell.load > heavy && rooms[share.center as usize] >= cell.load);
            if let Some(share) = fitting.max_by(|a, b| a.part.total_cmp(&b.part)) {
                rooms[share.center as usize] -= cell.load;
                (cell.pinned, pins) = (Some(share.center as u16), true);
            }
        }
        pins
    }

    fn make_whole(&self, mut points: Points, clusters: Vec<Cluster>) -> Result<(Points, Vec<Cluster>)> {
        let (mut centers, mut shares, count) = (centers_of(&clusters), shares_of(&clusters), clusters.len());
        drop(clusters);
        let packs = self.problem.loads.as_ref().is_some_and(|loads| loads.needs_packing(&centers));
        for pinning in 0.. {
            if let Some(divided) = divide(self.problem, &points, &shares, count, packs && pinning == 0) {
                (points, shares) = divided;
            }
            if pinning == MOST_PINNINGS || !self.pin_heavy_rows(&mut points, &centers, &shares) {
                break;
            }
            let (instance, mut repriced) = (self.instance(&points, count), centers.clone());
            let pinned = instance.assign(&mut repriced)?;
            if instance.fault(score_of(&instance.clusters(repriced.clone(), &pinned)?)) > 0.0 {
                break;
            }
            (centers, shares) = (repriced, pinned);
        }
        let (instance, mut labels) = (self.instance(&points, count), round(&points, shares, count));
        if packs {
            instance.repair(&centers, &mut labels, usize::MAX)?;
        }
        instance.break_ties(&mut centers, &labels)?;
        let clusters = instance.clusters(centers, &whole_shares(&labels))?;
        Ok((points, clusters))
    }
}

impl Instance<'_> {
    /// The best prices put borders right through some rows. This raises prices by a hair, most at the far end of each
    /// chain of such rows, so that the prices alone give those rows their labels.
    fn break_ties(&self, centers: &mut [Center], labels: &[u32]) -> Result<()> {
        if centers.iter().all(|center| center.price == 0.0) {
            return Ok(());
        }
        let packed = packed(centers);
        let rule = self.problem.rule(&packed);
        let firsts = self.firsts(&rule)?;
        let scale = firsts.iter().map(|first| first.best.abs()).sum::<f64>() / firsts.len() as f64;
        let tied = firsts.iter().enumerate().filter(|(_, first)| first.second - first.best < 1e-11 * scale);
        let mut ties = Vec::new();
        for (at, first) in tied.take(4 * centers.len().min(2048)) {
            let terms = self.points.terms(at).unwrap_or(rule.terms);
            let score =
                |id: u32| rule.score(squared(self.points.point(at), rule.center(id)), terms) + rule.prices[id as usize];
            let rivals =
                (0..centers.len() as u32).filter(|&id| id != labels[at] && score(id) - first.best < 1e-11 * scale);
            ties.extend(rivals.map(|id| (labels[at] as usize, id as usize)));
        }
        ties.sort_unstable();
        // No prices can divide a heap.
        let one_way: Vec<_> = ties.iter().filter(|&&(own, rival)| ties.binary_search(&(rival, own)).is_err()).collect();
        let mut depths = vec![0; centers.len()];
        for _ in 0..64 {
            one_way.iter().for_each(|&&(own, rival)| depths[rival] = depths[rival].max(depths[own] + 1).min(64));
        }
        centers.iter_mut().zip(depths).for_each(|(center, depth)| center.price += f64::from(depth) * 1e-10 * scale);
        Ok(())
    }
}
