//! Hartigan's method: a point moves if that lowers the cost once both means have followed it. That holds for points
//! that Lloyd's rule leaves where they are, so it escapes many minima where clusters are small or axes are many.
//!
//! Taking a point of weight w from a cluster of weight A saves w A / (A - w) times its squared distance from the mean,
//! and adding it to one of weight B costs w B / (B + w) times its squared distance from that mean.
use super::cluster::{Cluster, Departure};
use super::members::{squared_to, squared_to_each};
use super::partition::Partition;
use crate::assign::centers::separation_squared;
use crate::simd::{LANES, Simd, Vector};
use std::sync::Arc;

const MOST_SWEEPS: usize = 50;
/// Sweeps end when one saves less than this share of the cost.
const LEAST_SAVING: f64 = 3e-5;

/// Another cluster's id, weight and mean.
type Rival<'a> = (u32, f64, &'a [f64]);

impl Cluster {
    /// The members that would gain by moving, were the means to stay as they are, each with its nearest such rival.
    #[inline(always)]
    fn likely_departures<S: Simd>(&self, s: S, own: &[f64], rivals: &[Rival], departures: &mut Vec<Departure>) {
        let (total, far) = (s.splat(self.weight), s.splat(f64::INFINITY));
        for (at, group) in self.members.groups(own.len()).enumerate() {
            let weights = s.load(&group[0].0);
            let (home, rest) = (squared_to(s, group, own) * total, total - weights);
            let (mut best, mut labels) = (far, far);
            for some in rivals.chunks(4) {
                let last = some.len() - 1;
                let means = [some[0].2, some[last.min(1)].2, some[last.min(2)].2, some[last].2];
                for (squared, &(id, weight, _)) in squared_to_each(s, group, means).into_iter().zip(some) {
                    let gains = (squared * s.splat(weight) * rest).less(home * (s.splat(weight) + weights));
                    let squared = squared.select(gains, far);
                    labels = s.splat(id.into()).select(squared.less(best), labels);
                    best = best.min(squared);
                }
            }
            let mut leaving = best.less_bits(far) & s.splat(0.0).less_bits(weights);
            while leaving != 0 {
                let lane = leaving.trailing_zeros() as usize % LANES;
                let (to, squared) = (labels.lanes()[lane] as u32, best.lanes()[lane]);
                departures.push(Departure { index: (at * LANES + lane) as u32, to, squared });
                leaving &= leaving - 1;
            }
        }
    }
}

impl Partition<'_> {
    /// Leaves `means[id]` alone for a cluster with no points.
    fn write_mean(&self, id: usize, means: &mut [f64]) {
        let cluster = &self.clusters[id];
        if cluster.weight > 0.0 {
            means[id * self.dims..].iter_mut().zip(&cluster.sum).for_each(|(mean, sum)| *mean = sum / cluster.weight);
        }
    }

    /// Makes the move if it gains with the means as they are now, and returns what it saves.
    fn move_point(&mut self, from: usize, departure: &Departure, means: &mut [f64], point: &mut Vec<f64>) -> f64 {
        let (index, to) = (departure.index as usize, departure.to as usize);
        let (source, target) = (&self.clusters[from], self.clusters[to].weight);
        let weight = source.members.weight(index);
        point.clear();
        point.extend(source.members.point(index));
        let squared = |id: usize| separation_squared(point, &means[id * self.dims..][..self.dims]);
        let saving =
            squared(from) * source.weight / (source.weight - weight) - squared(to) * target / (target + weight);
        // What a point that is nearly all of its cluster would save is lost in rounding.
        if weight > 0.999 * source.weight || saving <= 0.0 {
            return 0.0;
        }
        point.clear();
        Arc::make_mut(&mut self.clusters[from]).release(std::slice::from_ref(departure), point);
        Arc::make_mut(&mut self.clusters[to]).admit(&point[1..], weight);
        self.write_mean(from, means);
        self.write_mean(to, means);
        weight * saving
    }

    /// Moves single points among the clusters. Centres and costs are out of date until `settle_all`.
    pub fn move_points(&mut self) {
        let (dims, workers, mut means) = (self.dims, self.workers, self.centers.clone());
        (0..self.count()).for_each(|id| self.write_mean(id, &mut means));
        let (mut near, mut departures, mut point) = (Vec::new(), Vec::new(), Vec::new());
        // When each cluster last changed and was last scanned, counted in scans.
        let (mut changed, mut scanned, mut now) = (vec![0; self.count()], vec![0; self.count()], 0u64);
        let least_saving = LEAST_SAVING * self.costs.iter().sum::<f64>();
        for _ in 0..MOST_SWEEPS {
            let mut saved = 0.0;
            for id in (0..self.count()).take_while(|_| !workers.cancelled()) {
                // The centres and radii are from before the sweeps, so this may miss a rival. That only loses a gain.
                near.clear();
                self.neighbors(self.center(id), 2.0 * self.radii_squared[id], &mut near);
                let mean = |id: usize| &means[id * dims..][..dims];
                let others = near.iter().map(|&(other, _)| other).filter(|&other| other != id);
                let others = others.filter(|&other| changed[id].max(changed[other]) >= scanned[id]);
                let rivals: Vec<Rival> =
                    others.map(|other| (other as u32, self.clusters[other].weight, mean(other))).collect();
                now += 1;
                scanned[id] = now;
                if rivals.is_empty() {
                    continue;
                }
                with_simd!(self.level, |s| self.clusters[id].likely_departures(s, mean(id), &rivals, &mut departures));
                let vectors =
                    self.clusters[id].members.len().div_ceil(LANES) * (rivals.len() + 2) + 8 * departures.len();
                self.work += (vectors * (dims + 1)) as u64;
                // Last first, since the last member takes the place of one that leaves.
                while let Some(departure) = departures.pop() {
                    let saving = self.move_point(id, &departure, &mut means, &mut point);
                    if saving > 0.0 {
                        (changed[id], changed[departure.to as usize], saved) = (now, now, saved + saving);
                    }
                }
            }
            if saved <= least_saving {
                break;
            }
        }
    }
}
