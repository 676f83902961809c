//! Summary points divided among centres, kept up to date by looking only where something moved.
//!
//! A point can prefer another centre only if that centre is within twice its cluster's radius (Xia's ball k-means), so
//! moving one centre costs about the points near it, and can be undone as cheaply.
use super::center_index::CenterIndex;
use super::cluster::{Cluster, CostCurve, Departure, Stayers};
use crate::assign::centers::separation_squared;
use crate::rows::frame::Metric;
use crate::rows::tile::greater;
use crate::search::members::Summary;
use crate::simd::{LANES, Level};
use crate::workers::{Workers, map};
use std::sync::Arc;

/// About this many vector operations make a task worth handing to another thread.
const TASK_WORK: usize = 1 << 15;
/// The capacity that lists start with, which spares most trials any growing of them.
const FEW: usize = 64;

/// One cluster as it was at some time.
#[derive(Clone)]
pub struct Snapshot {
    pub id: usize,
    cluster: Arc<Cluster>,
    center: Vec<f64>,
    cost: f64,
    radius_squared: f64,
}

/// A clone shares each cluster's points until one of the two changes them.
#[derive(Clone)]
pub struct Partition<'w> {
    pub workers: &'w dyn Workers,
    pub level: Level,
    pub metric: Metric,
    pub dims: usize,
    pub clusters: Vec<Arc<Cluster>>,
    /// One after another.
    pub centers: Vec<f64>,
    pub costs: Vec<f64>,
    /// No member's squared distance from its centre is greater.
    pub radii_squared: Vec<f64>,
    /// Vector operations so far, by which a search is cut short alike on every machine.
    pub work: u64,
    /// About the vector operations that scanning one cluster takes.
    work_per_cluster: usize,
    index: CenterIndex,
    moved: Vec<usize>,
    has_moved: Vec<bool>,
    rivals: Vec<Vec<u32>>,
    /// The clusters that a trial has changed, as they were before it. None outside a trial.
    saved: Option<Vec<Snapshot>>,
    is_saved: Vec<bool>,
}

impl<'w> Partition<'w> {
    /// Every point with one centre.
    pub fn new(level: Level, workers: &'w dyn Workers, summary: &Summary, center: &[f64]) -> Self {
        let mut partition = Self {
            workers,
            level,
            metric: summary.metric,
            dims: summary.dims,
            clusters: Vec::new(),
            centers: Vec::new(),
            costs: Vec::new(),
            radii_squared: Vec::new(),
            work: 0,
            work_per_cluster: 0,
            index: CenterIndex::new(summary.dims),
            moved: Vec::new(),
            has_moved: Vec::new(),
            rivals: Vec::new(),
            saved: None,
            is_saved: Vec::new(),
        };
        partition.add_center(center);
        let all = Arc::make_mut(&mut partition.clusters[0]);
        summary.iter().for_each(|(point, weight)| all.admit(point, weight));
        partition.reassign();
        partition
    }

    pub fn count(&self) -> usize {
        self.clusters.len()
    }

    pub fn center(&self, id: usize) -> &[f64] {
        &self.centers[id * self.dims..][..self.dims]
    }

    /// Takes effect at the next `reassign`, as does `move_center`.
    pub fn add_center(&mut self, point: &[f64]) {
        self.moved.push(self.count());
        self.clusters.push(Arc::new(Cluster::new(self.dims)));
        self.centers.extend(point);
        self.costs.push(0.0);
        self.radii_squared.push(0.0);
        self.index.push(point);
        self.has_moved.push(true);
        self.rivals.push(Vec::new());
        self.is_saved.push(false);
    }

    pub fn move_center(&mut self, id: usize, point: &[f64]) {
        self.save(id);
        let radius = self.radii_squared[id].sqrt() + separation_squared(self.center(id), point).sqrt();
        self.centers[id * self.dims..][..self.dims].copy_from_slice(point);
        self.set_radius_squared(id, radius * radius);
        if !std::mem::replace(&mut self.has_moved[id], true) {
            self.moved.push(id);
        }
    }

    /// As `move_center`, for a long way. The nearest other centre, at a distance d, is within r + d of every member, so
    /// only those within 2 r + d of the old place can take one.
    pub fn jump_center(&mut self, id: usize, point: &[f64]) {
        let mut near = Vec::new();
        self.some_neighbors(id, &mut near);
        let nearest =
            near.iter().filter(|(other, _)| *other != id).fold(f64::INFINITY, |least, near| least.min(near.1));
        let half = (self.radii_squared[id].sqrt() + 0.5 * nearest.sqrt()) * 1.001 + 1e-150;
        near.clear();
        self.neighbors(self.center(id), half * half, &mut near);
        self.rivals[id].extend(near.iter().map(|&(other, _)| other as u32).filter(|&other| other != id as u32));
        self.move_center(id, point);
        // With its rivals listed, the cluster needs no radius until its scan finds the new one.
        self.set_radius_squared(id, 0.0);
    }

    /// A cluster's neighbours, from far enough to include another cluster if there is any.
    pub fn some_neighbors(&mut self, id: usize, near: &mut Vec<(usize, f64)>) {
        let mut radius_squared = self.radii_squared[id];
        loop {
            near.clear();
            self.neighbors(self.center(id), radius_squared, near);
            self.work += (self.query_work() + near.len()) as u64;
            if near.len() >= 2 || radius_squared == f64::INFINITY {
                return;
            }
            // A cluster of one point has no radius to widen, so it borrows the first that some other has.
            let other = || self.radii_squared.iter().copied().find(|&squared| squared > 0.0).unwrap_or(f64::INFINITY);
            radius_squared = if radius_squared > 0.0 { 16.0 * radius_squared } else { other() };
        }
    }

    pub fn set_radius_squared(&mut self, id: usize, radius_squared: f64) {
        self.radii_squared[id] = radius_squared;
        self.index.set(id, &self.centers[id * self.dims..][..self.dims], radius_squared);
    }

    /// Tells the index that so many centres may have gone far from their neighbours in it.
    pub fn refresh_index(&mut self, strays: usize) {
        self.index.refresh(strays, &self.centers, &self.radii_squared);
    }

    /// See [`CenterIndex::near`].
    pub fn neighbors(&self, point: &[f64], radius_squared: f64, found: &mut Vec<(usize, f64)>) {
        with_simd!(self.level, |s| match self.dims {
            3 => self.index.near(s, &point[..3], radius_squared, found),
            _ => self.index.near(s, point, radius_squared, found),
        });
    }

    /// What `work` makes of each run of `items`, in order. An item costs about as much as scanning `clusters` clusters.
    /// Long lists are shared among the threads, except in a trial, which has one thread to itself.
    pub fn in_runs<Item: Sync, Output: Send>(
        &self,
        (items, clusters): (&[Item], usize),
        work: impl Fn(&[Item]) -> Output + Sync,
    ) -> Vec<Output> {
        let length = TASK_WORK.div_ceil(1 + clusters * self.work_per_cluster);
        if self.saved.is_some() || items.len() <= length {
            return vec![work(items)];
        }
        map(self.workers, items.chunks(length), work).unwrap_or_default()
    }

    /// Lists each cluster's rivals, and returns the clusters that have to be scanned.
    fn find_rivals(&mut self) -> Vec<usize> {
        let mut to_scan = std::mem::replace(&mut self.moved, Vec::with_capacity(FEW));
        let runs = self.in_runs((&to_scan, 1), |ids| {
            let mut near = Vec::with_capacity(16 * ids.len());
            let ends = ids.iter().map(|&id| {
                self.neighbors(self.center(id), self.radii_squared[id], &mut near);
                (id, near.len())
            });
            (ends.collect::<Vec<_>>(), near)
        });
        for (ends, near) in runs {
            self.work += (ends.len() * self.query_work() + near.len()) as u64;
            let mut start = 0;
            for (id, end) in ends {
                for &(other, squared) in near[start..end].iter().filter(|(other, _)| *other != id) {
                    if squared < 4.0 * self.radii_squared[id] {
                        self.rivals[id].push(other as u32);
                    }
                    if !self.has_moved[other] && squared < 4.0 * self.radii_squared[other] {
                        to_scan.extend(self.rivals[other].is_empty().then_some(other));
                        self.rivals[other].push(id as u32);
                    }
                }
                start = end;
            }
        }
        to_scan
    }

    /// About the vector operations of one call of `neighbors`.
    fn query_work(&self) -> usize {
        let scanned = if self.dims > 3 { self.count() } else { self.count().min(256 + self.count() / 32) };
        scanned.div_ceil(LANES) * self.dims
    }

    /// For each cluster: its id, what stays, and where its part of the departures ends.
    fn scan(&self, ids: &[usize]) -> (Vec<(usize, Stayers, usize)>, Vec<Departure>) {
        let (cost_curve, mut departures) = (CostCurve::of(self.metric), Vec::with_capacity(FEW));
        let scanned = ids.iter().take_while(|_| !self.workers.cancelled()).map(|&id| {
            let (cluster, own, rivals) = (&self.clusters[id], self.center(id), &self.rivals[id][..]);
            let stayers = with_simd!(self.level, |s| match self.dims {
                2 => cluster.scan(s, (&own[..2], &self.centers, rivals), cost_curve, &mut departures),
                3 => cluster.scan(s, (&own[..3], &self.centers, rivals), cost_curve, &mut departures),
                _ => cluster.scan(s, (own, &self.centers, rivals), cost_curve, &mut departures),
            });
            (id, stayers, departures.len())
        });
        let mut found = Vec::with_capacity(ids.len());
        found.extend(scanned);
        (found, departures)
    }

    /// Gives every point to its nearest centre, and returns the clusters that gained or lost points.
    pub fn reassign(&mut self) -> Vec<usize> {
        let (dims, cost_curve, to_scan) = (self.dims, CostCurve::of(self.metric), self.find_rivals());
        let scan_work = |&id: &usize| self.clusters[id].members.len().div_ceil(LANES) * (self.rivals[id].len() + 2);
        let work = to_scan.iter().map(|id| scan_work(id) as u64).sum::<u64>() * (dims as u64 + 1);
        self.work_per_cluster = (work / to_scan.len().max(1) as u64).min(TASK_WORK as u64) as usize;
        self.work += work;
        let (mut changed, mut moving, mut arrivals) = (Vec::with_capacity(2 * FEW), Vec::new(), Vec::new());
        for (scanned, departures) in self.in_runs((&to_scan, 1), |ids| self.scan(ids)) {
            self.work += (8 * departures.len() * (dims + 1)) as u64;
            moving.reserve(departures.len() * (dims + 1));
            arrivals.reserve(departures.len());
            let mut start = 0;
            for (id, stayers, end) in scanned {
                let departures = &departures[std::mem::replace(&mut start, end)..end];
                self.rivals[id].clear();
                if std::mem::take(&mut self.has_moved[id]) || !departures.is_empty() {
                    self.save(id);
                    self.costs[id] = stayers.cost;
                    self.set_radius_squared(id, stayers.radius_squared);
                }
                if !departures.is_empty() {
                    Arc::make_mut(&mut self.clusters[id]).release(departures, &mut moving);
                    arrivals
                        .extend(departures.iter().rev().map(|departure| (departure.to as usize, departure.squared)));
                    changed.push(id);
                }
            }
        }
        let mut movers = moving.chunks_exact(dims + 1);
        for run in arrivals.chunk_by(|a, b| a.0 == b.0) {
            let to = run[0].0;
            self.save(to);
            changed.push(to);
            let cluster = Arc::make_mut(&mut self.clusters[to]);
            for (&(_, squared), mover) in run.iter().zip(&mut movers) {
                cluster.admit(&mover[1..], mover[0]);
                self.costs[to] += mover[0] * cost_curve.cost_of_one(squared);
                self.radii_squared[to] = greater(self.radii_squared[to], squared);
            }
        }
        changed.sort_unstable();
        changed.dedup();
        changed.iter().for_each(|&id| self.set_radius_squared(id, self.radii_squared[id]));
        changed
    }

    pub fn snapshot(&self, id: usize) -> Snapshot {
        let (cluster, center) = (Arc::clone(&self.clusters[id]), self.center(id).to_vec());
        Snapshot { id, cluster, center, cost: self.costs[id], radius_squared: self.radii_squared[id] }
    }

    /// No move may be waiting for `reassign`.
    pub fn restore(&mut self, Snapshot { id, cluster, center, cost, radius_squared }: Snapshot) {
        let has_jumped = separation_squared(&center, self.center(id)) > radius_squared;
        (self.clusters[id], self.costs[id]) = (cluster, cost);
        self.centers[id * self.dims..][..self.dims].copy_from_slice(&center);
        self.set_radius_squared(id, radius_squared);
        if has_jumped {
            self.index.tighten(id);
        }
    }

    #[inline]
    fn save(&mut self, id: usize) {
        if self.saved.is_some() && !std::mem::replace(&mut self.is_saved[id], true) {
            let snapshot = self.snapshot(id);
            self.saved.get_or_insert_default().push(snapshot);
        }
    }

    /// From here on, changes can be undone.
    pub fn begin_trial(&mut self) {
        self.saved = Some(Vec::new());
    }

    /// The rise in cost since the trial began.
    pub fn cost_change(&self) -> f64 {
        self.saved.iter().flatten().map(|saved| self.costs[saved.id] - saved.cost).sum()
    }

    /// The clusters that the trial has changed, as they are now.
    pub fn changes(&self) -> Vec<Snapshot> {
        self.saved.iter().flatten().map(|saved| self.snapshot(saved.id)).collect()
    }

    /// Ends the trial, and returns to the state before it.
    pub fn undo(&mut self) {
        for saved in self.saved.take().into_iter().flatten() {
            self.is_saved[saved.id] = false;
            self.restore(saved);
        }
    }
}
