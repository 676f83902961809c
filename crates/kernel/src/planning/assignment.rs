//! Gives points to centres within the load limits, and scores the clusters that result.
use super::members::Members;
use super::points::Points;
use super::problem::{Center, Problem, Taken, packed};
use super::rule::Rule;
use super::transport::{First, Share, Transport};
use crate::error::Result;
use crate::rows::tile::{greater, lesser};
use crate::workers::{Workers, map};
use std::ops::{Add, Sub};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Searches end by counted work, which unlike time is alike on every machine. This much takes about a second.
pub const SECOND: f64 = 4e8;
/// Waking other threads costs more than they save on fewer points.
const WORTH_THREADS: usize = 8192;

#[derive(Clone, Copy, Default)]
pub struct Score {
    /// How far loads lie outside their limits, in clusters' worth.
    pub overload: f64,
    pub uncovered: f64,
    pub cost: f64,
}

impl Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            overload: self.overload + other.overload,
            uncovered: self.uncovered + other.uncovered,
            cost: self.cost + other.cost,
        }
    }
}

impl Sub for Score {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { overload: -other.overload, uncovered: -other.uncovered, cost: -other.cost }
    }
}

#[derive(Clone)]
pub struct Cluster {
    pub center: Center,
    /// Its members' points, and the part of each that it has.
    pub parts: Vec<(u32, f64)>,
    pub members: Members,
    pub weight: f64,
    pub load: f64,
    pub score: Score,
}

pub fn score_of<'c>(clusters: impl IntoIterator<Item = &'c Cluster>) -> Score {
    clusters.into_iter().fold(Score::default(), |sum, cluster| sum + cluster.score)
}

pub fn centers_of(clusters: &[Cluster]) -> Vec<Center> {
    clusters.iter().map(|cluster| cluster.center.clone()).collect()
}

/// In the order of their points.
pub fn shares_of<'c>(clusters: impl IntoIterator<Item = &'c Cluster>) -> Vec<Share> {
    let each = clusters.into_iter().zip(0..);
    let mut shares: Vec<Share> = each
        .flat_map(|(cluster, center)| cluster.parts.iter().map(move |&(point, part)| Share { point, center, part }))
        .collect();
    shares.sort_by_key(|share| share.point);
    shares
}

/// The calling thread alone, which still learns when to stop.
pub struct Alone<'w>(pub &'w dyn Workers);

impl Workers for Alone<'_> {
    fn count(&self) -> usize {
        1
    }

    fn broadcast(&self, _copies: usize, job: &(dyn Fn() + Sync)) {
        job();
    }

    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

/// A problem on some points: all the rows at some fineness, or those of a few clusters.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub problem: &'a Problem<'a>,
    pub points: &'a Points,
    /// The centres of the whole problem.
    pub count: usize,
    /// The weight among these points that may lie beyond the radius.
    pub spare: f64,
    /// The sites of the other centres.
    pub outside: &'a Taken,
    pub workers: &'a dyn Workers,
    pub work: &'a AtomicU64,
}

impl Instance<'_> {
    pub fn count_work(&self, amount: usize) {
        self.work.fetch_add(amount as u64, Relaxed);
    }

    /// The results in order, from several threads where the points are many.
    pub fn each<Task: Send, Output: Send>(
        &self,
        tasks: impl ExactSizeIterator<Item = Task> + Send,
        work: impl Fn(Task) -> Output + Sync,
    ) -> Result<Vec<Output>> {
        if self.points.len() < WORTH_THREADS { Ok(tasks.map(work).collect()) } else { map(self.workers, tasks, work) }
    }

    /// How far a score is from meeting the limits. Zero when it does.
    pub fn fault(&self, score: Score) -> f64 {
        let Some(radius) = self.problem.radius else { return score.overload };
        let unit = if radius.covers_all() { 1.0 } else { self.problem.weight() / self.count as f64 };
        score.overload + greater(score.uncovered - self.spare, 0.0) / unit
    }

    /// Whether `a` is nearer the limits than `b`, or as near and cheaper, by the share `by`.
    pub fn beats(&self, a: Score, b: Score, by: f64) -> bool {
        let (own, other) = (self.fault(a), self.fault(b));
        own < other * (1.0 - greater(by, 1e-9)) || (own <= other * (1.0 + 1e-12) && a.cost < b.cost * (1.0 - by))
    }

    pub fn firsts(&self, rule: &Rule) -> Result<Vec<First>> {
        self.count_work(
            self.points.len() * (4 + rule.geometry.dims * rule.prices.len().min(8 * rule.geometry.dims) / 4),
        );
        let runs = self.each(self.points.runs.iter(), |run| {
            let mut firsts = Vec::with_capacity(run.len);
            rule.scan_run(run, |places, choice| {
                let (labels, best, second) = (choice.labels.integers(), choice.best.rows(), choice.second.rows());
                firsts.extend((0..places.len()).map(|at| First {
                    center: labels[at],
                    best: best[at],
                    second: second[at],
                }));
            });
            firsts
        })?;
        Ok(runs.concat())
    }

    /// What each centre may take of the points that are not pinned. Limits that cannot hold give way evenly.
    fn transport_bounds(&self, centers: &[Center]) -> Vec<(f64, f64)> {
        let Some(loads) = &self.problem.loads else { return Vec::new() };
        let mean = loads.total / self.count as f64;
        let is_level = loads.balance && !loads.equal && centers.iter().all(|center| center.capacity >= mean);
        let of = |center: &Center| if is_level { (mean, mean) } else { loads.bounds(center, self.count) };
        let (mut bounds, mut total): (Vec<(f64, f64)>, f64) = (centers.iter().map(of).collect(), 0.0);
        for cell in &self.points.cells {
            match cell.pinned.map(|center| &mut bounds[usize::from(center)]) {
                Some(bound) => *bound = (bound.0 - cell.load, bound.1 - cell.load),
                None => total += cell.load,
            }
        }
        let possible = |load: f64| lesser(greater(load, 0.0), total);
        bounds.iter_mut().for_each(|bound| *bound = (possible(lesser(bound.0, bound.1)), possible(bound.1)));
        let (least, most) = bounds.iter().fold((0.0, 0.0), |sums, bound| (sums.0 + bound.0, sums.1 + bound.1));
        let (shrink, more) =
            (if least > total { total / least } else { 1.0 }, greater(total - most, 0.0) / centers.len() as f64);
        bounds.into_iter().map(|(least, most)| (least * shrink, most + more)).collect()
    }

    /// The cheapest shares, where points may be divided. Sets the centres' prices.
    pub fn assign(&self, centers: &mut [Center]) -> Result<Vec<Share>> {
        let packed = packed(centers);
        let rule = self.problem.rule(&packed);
        let firsts = self.firsts(&rule)?;
        if self.problem.loads.is_none() {
            return Ok(firsts
                .iter()
                .zip(0..)
                .map(|(first, point)| Share { point, center: first.center, part: 1.0 })
                .collect());
        }
        let bounds = self.transport_bounds(centers);
        let mut transport = Transport::new(&rule, self.points, &firsts, &bounds);
        let (shares, prices) = transport.solve(self.workers);
        self.work.fetch_add(3 * transport.work + 30 * firsts.len() as u64, Relaxed);
        centers.iter_mut().zip(prices).for_each(|(center, price)| center.price = price);
        Ok(shares)
    }

    pub fn cluster(&self, center: Center, parts: Vec<(u32, f64)>) -> Cluster {
        let (Problem { geometry, radius, .. }, points) = (self.problem, self.points);
        let (mut members, mut weight, mut load) = (Members::new(geometry.dims, parts.len()), 0.0, 0.0);
        for &(at, part) in &parts {
            let (cell, point) = (&points.cells[at as usize], points.point(at as usize));
            let (bound, need) = match radius.filter(|_| cell.weight > 0.0) {
                None => (false, 0.0),
                Some(radius) if radius.covers_all() => (true, part),
                Some(radius) => {
                    (super::geometry::line(point, &center.point) + cell.radius <= radius.line, part * cell.weight)
                }
            };
            members.push(&[part * cell.weight, cell.radius, f64::from(bound), need], point.iter().copied());
            (weight, load) = (weight + part * cell.weight, load + part * cell.load);
        }
        self.count_work(300 + parts.len() * (8 + 2 * geometry.dims));
        let overload = self.problem.loads.as_ref().map_or(0.0, |loads| {
            let (least, most) = loads.bounds(&center, self.count);
            let excess = greater(load - most, 0.0) + greater(least - load, 0.0);
            if excess > 1e-13 * loads.total { excess * self.count as f64 / loads.total } else { 0.0 }
        });
        let score = Score {
            overload,
            uncovered: self.uncovered(&members, &center.point),
            cost: members.cost(geometry, &center.point),
        };
        Cluster { center, parts, members, weight, load, score }
    }

    pub fn uncovered(&self, members: &Members, center: &[f64]) -> f64 {
        let Problem { geometry, radius, .. } = self.problem;
        radius.map_or(0.0, |radius| members.uncovered(geometry, center, radius.line, radius.covers_all()))
    }

    pub fn clusters(&self, centers: Vec<Center>, shares: &[Share]) -> Result<Vec<Cluster>> {
        let mut sizes = vec![0; centers.len()];
        shares.iter().for_each(|share| sizes[share.center as usize] += 1);
        let mut parts: Vec<Vec<(u32, f64)>> = sizes.into_iter().map(Vec::with_capacity).collect();
        shares.iter().for_each(|share| parts[share.center as usize].push((share.point, share.part)));
        self.each(centers.into_iter().zip(parts), |(center, parts)| self.cluster(center, parts))
    }

    pub fn evaluate(&self, mut centers: Vec<Center>) -> Result<Vec<Cluster>> {
        let shares = self.assign(&mut centers)?;
        self.clusters(centers, &shares)
    }
}
