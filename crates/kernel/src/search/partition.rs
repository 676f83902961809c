//! Summary points divided among centres, kept up to date by looking only where something moved.
//!
//! A point can prefer another centre only if that centre is within twice its cluster's radius (Xia's ball k-means), so
//! moving one centre costs about the points near it, and can be undone as cheaply.
use super::cluster::{Cluster, CostCurve, Departure};
use crate::assign::centers::separation_squared;
use crate::rows::frame::Metric;
use crate::rows::tile::greater;
use crate::search::members::{Members, Summary, squared_to};
use crate::simd::{LANES, Level, Simd, Vector};
use crate::workers::Workers;

/// A cluster as it was at the last checkpoint.
struct Saved {
    id: usize,
    cluster: Cluster,
    center: Vec<f64>,
    cost: f64,
    radius_squared: f64,
}

pub struct Partition<'w> {
    pub workers: &'w dyn Workers,
    pub level: Level,
    pub metric: Metric,
    pub dims: usize,
    pub clusters: Vec<Cluster>,
    /// One after another.
    pub centers: Vec<f64>,
    pub costs: Vec<f64>,
    /// No member's squared distance from its centre is greater.
    pub radii_squared: Vec<f64>,
    /// Vector operations so far, by which a search is cut short alike on every machine.
    pub work: u64,
    /// The centres again, for scanning. Each one's weight is its squared radius.
    center_list: Members,
    moved: Vec<usize>,
    has_moved: Vec<bool>,
    rivals: Vec<Vec<u32>>,
    /// None until the first checkpoint.
    saved: Option<Vec<Saved>>,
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
            center_list: Members::new(summary.dims),
            moved: Vec::new(),
            has_moved: Vec::new(),
            rivals: Vec::new(),
            saved: None,
            is_saved: Vec::new(),
        };
        partition.add_center(center);
        summary.iter().for_each(|(point, weight)| partition.clusters[0].admit(point, weight));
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
        self.clusters.push(Cluster::new(self.dims));
        self.centers.extend(point);
        self.costs.push(0.0);
        self.radii_squared.push(0.0);
        self.center_list.push(point, 0.0);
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

    fn set_radius_squared(&mut self, id: usize, radius_squared: f64) {
        self.radii_squared[id] = radius_squared;
        self.center_list.set(id, &self.centers[id * self.dims..][..self.dims], radius_squared);
    }

    /// The clusters that could trade points with one of this radius at `point`, each with its squared distance.
    /// Those are the ones whose centre is nearer than twice the larger of the two radii.
    pub fn neighbors(&self, point: &[f64], radius_squared: f64, found: &mut Vec<(usize, f64)>) {
        found.clear();
        with_simd!(self.level, |s| for (at, group) in self.center_list.groups(self.dims).enumerate() {
            let squared = squared_to(s, group, point);
            let mut near = squared.less_bits(s.load(&group[0].0).max(s.splat(radius_squared)) * s.splat(4.0));
            while near != 0 {
                let lane = near.trailing_zeros() as usize % LANES;
                found.push((at * LANES + lane, squared.lanes()[lane]));
                near &= near - 1;
            }
        });
        found.retain(|&(id, _)| id < self.count());
    }

    /// Lists each cluster's rivals, and returns the clusters that have to be scanned.
    fn find_rivals(&mut self) -> Vec<usize> {
        let mut to_scan = std::mem::take(&mut self.moved);
        let mut near = Vec::new();
        let workers = self.workers;
        for at in (0..to_scan.len()).take_while(|_| !workers.cancelled()) {
            let id = to_scan[at];
            self.neighbors(self.center(id), self.radii_squared[id], &mut near);
            self.work += (self.count().div_ceil(LANES) * self.dims + near.len()) as u64;
            for &(other, squared) in near.iter().filter(|(other, _)| *other != id) {
                if squared < 4.0 * self.radii_squared[id] {
                    self.rivals[id].push(other as u32);
                }
                if !self.has_moved[other] && squared < 4.0 * self.radii_squared[other] {
                    to_scan.extend(self.rivals[other].is_empty().then_some(other));
                    self.rivals[other].push(id as u32);
                }
            }
        }
        to_scan
    }

    /// Gives every point to its nearest centre, and returns the clusters that gained or lost points.
    pub fn reassign(&mut self) -> Vec<usize> {
        let (dims, cost_curve, workers) = (self.dims, CostCurve::of(self.metric), self.workers);
        let (mut changed, mut moving) = (Vec::new(), Vec::new());
        let (mut departures, mut arrivals) = (Vec::new(), Vec::<Departure>::new());
        for id in self.find_rivals().into_iter().take_while(|_| !workers.cancelled()) {
            let (cluster, own, rivals) = (&self.clusters[id], self.center(id), &self.rivals[id][..]);
            let stayers = with_simd!(self.level, |s| match dims {
                2 => cluster.scan(s, (&own[..2], &self.centers, rivals), cost_curve, &mut departures),
                3 => cluster.scan(s, (&own[..3], &self.centers, rivals), cost_curve, &mut departures),
                _ => cluster.scan(s, (own, &self.centers, rivals), cost_curve, &mut departures),
            });
            let vectors = cluster.members.len().div_ceil(LANES) * (rivals.len() + 2) + 8 * departures.len();
            self.work += (vectors * (dims + 1)) as u64;
            self.rivals[id].clear();
            if std::mem::take(&mut self.has_moved[id]) || !departures.is_empty() {
                self.save(id);
                self.costs[id] = stayers.cost;
                self.set_radius_squared(id, stayers.radius_squared);
            }
            if !departures.is_empty() {
                self.clusters[id].release(&departures, &mut moving);
                arrivals.extend(departures.drain(..).rev());
                changed.push(id);
            }
        }
        let mut last = usize::MAX;
        for (arrival, mover) in arrivals.iter().zip(moving.chunks_exact(dims + 1)) {
            let to = arrival.to as usize;
            if std::mem::replace(&mut last, to) != to {
                self.save(to);
                changed.push(to);
            }
            self.clusters[to].admit(&mover[1..], mover[0]);
            self.costs[to] += mover[0] * cost_curve.cost_of_one(arrival.squared);
            self.radii_squared[to] = greater(self.radii_squared[to], arrival.squared);
        }
        changed.sort_unstable();
        changed.dedup();
        changed.iter().for_each(|&id| self.set_radius_squared(id, self.radii_squared[id]));
        changed
    }

    #[inline]
    fn save(&mut self, id: usize) {
        if let Some(saved) = &mut self.saved
            && !std::mem::replace(&mut self.is_saved[id], true)
        {
            let (cluster, center) = (self.clusters[id].clone(), self.centers[id * self.dims..][..self.dims].to_vec());
            saved.push(Saved { id, cluster, center, cost: self.costs[id], radius_squared: self.radii_squared[id] });
        }
    }

    /// The rise in cost since the checkpoint.
    pub fn cost_change(&self) -> f64 {
        self.saved.iter().flatten().map(|saved| self.costs[saved.id] - saved.cost).sum()
    }

    /// Keeps the present state as the one to return to.
    pub fn checkpoint(&mut self) {
        self.saved.replace(Vec::new()).into_iter().flatten().for_each(|saved| self.is_saved[saved.id] = false);
    }

    /// Returns to the checkpoint. No move may be waiting for `reassign`.
    pub fn undo(&mut self) {
        for Saved { id, cluster, center, cost, radius_squared } in self.saved.replace(Vec::new()).into_iter().flatten()
        {
            (self.clusters[id], self.costs[id], self.is_saved[id]) = (cluster, cost, false);
            self.centers[id * self.dims..][..self.dims].copy_from_slice(&center);
            self.set_radius_squared(id, radius_squared);
        }
    }
}
