//! Alternates between assigning points and moving each centre to where its cluster costs least.
use super::assignment::{Cluster, Instance, Score, score_of};
use super::ball::center_within;
use super::geometry::{Objective, line};
use super::problem::{Center, Problem, Sites, Taken, taken};
use crate::error::{Error, Result};
use crate::rows::tile::greater;
use std::sync::atomic::Ordering::Relaxed;

const MOMENTUM: f64 = 0.6;
/// A descent is given up when this many more steps, at the present pace, would not reach its goal.
const PATIENCE: f64 = 6.0;

#[derive(Clone, Copy)]
pub struct Pace {
    /// Stop when a step saves less than this share of the cost.
    pub precision: f64,
    /// Stop after this much work, or this many steps.
    pub work: u64,
    pub steps: usize,
    /// Stop when this score is out of reach.
    pub goal: Option<Score>,
}

/// Each centre's last move, of which it adds a share while it keeps its direction. Empty where centres are not free.
pub struct Momentum(Vec<f64>);

impl Momentum {
    pub fn new(problem: &Problem, count: usize) -> Self {
        let is_free = problem.sites.is_none() && problem.radius.is_none();
        Self(vec![0.0; if is_free { count * problem.geometry.dims } else { 0 }])
    }

    /// Notes the moves to `centers`, and with `pushes` carries them further.
    pub fn push(&mut self, Problem { geometry, .. }: &Problem, centers: &mut [Center], from: &[Cluster], pushes: bool) {
        for ((center, cluster), last) in centers.iter_mut().zip(from).zip(self.0.chunks_mut(geometry.dims)) {
            let steps = center.point.iter().zip(&cluster.center.point).map(|(to, from)| to - from);
            let onwards = pushes && steps.zip(&*last).map(|(step, last)| step * last).sum::<f64>() > 0.0;
            for ((to, from), last) in center.point.iter_mut().zip(&cluster.center.point).zip(last) {
                *to += if onwards { MOMENTUM * *last } else { 0.0 };
                *last = *to - from;
            }
            if onwards {
                geometry.project(&mut center.point);
            }
        }
    }
}

impl Instance<'_> {
    /// The best place for a free centre, which may leave `slack` more weight beyond the radius.
    fn best_place(&self, cluster: &Cluster, tolerance: Option<f64>, slack: f64) -> Vec<f64> {
        let (Problem { geometry, radius, .. }, Cluster { center, members, score, .. }) = (self.problem, cluster);
        let scans = if geometry.objective == Objective::Squares { 1 } else { tolerance.map_or(3, |_| 20) };
        self.count_work(200 + members.len * geometry.dims * (scans + radius.map_or(0, |_| 6)));
        let target = match tolerance {
            Some(tolerance) => members.best_center(geometry, &center.point, tolerance),
            None => members.rough_center(geometry, &center.point),
        };
        let Some(radius) = radius else { return target };
        if !radius.covers_all() {
            for share in [1.0, 0.3, 0.1] {
                let place = if share == 1.0 { target.clone() } else { geometry.towards(&center.point, &target, share) };
                if members.uncovered(geometry, &place, radius.inner, false) <= score.uncovered + slack {
                    return place;
                }
            }
        }
        center_within(geometry, members, &center.point, &target, radius.inner)
    }

    /// The best of the free sites near `place`, if one is better than the cluster's own.
    fn better_site(
        &self,
        cluster: &Cluster,
        (sites, taken): (Sites, &Taken),
        place: &[f64],
        count: usize,
        slack: f64,
    ) -> Option<Center> {
        let (geometry, Cluster { center, members, score, .. }) = (&self.problem.geometry, cluster);
        let needed = cluster.load.min(center.capacity);
        let is_open = |site: u32| !taken.contains(&site) && self.problem.capacity(Some(site)) >= needed;
        let allowed =
            if self.problem.radius.is_some_and(|radius| radius.covers_all()) { 0.0 } else { score.uncovered + slack };
        let (mut best, mut least) = (None, (greater(score.uncovered - allowed, 0.0), score.cost * (1.0 - 1e-14)));
        for (_, site) in sites.tree.nearest(place, count, |site| is_open(site as u32)) {
            let point = sites.tree.point(site as usize);
            let own = (greater(self.uncovered(members, point) - allowed, 0.0), members.cost(geometry, point));
            (best, least) = if own < least { (Some(site), own) } else { (best, least) };
        }
        let looked_at = sites.tree.len().min(8 << geometry.dims.min(16));
        self.count_work((looked_at * 4 + count * (30 + members.len / 2)) * geometry.dims);
        best.map(|site| Center { price: center.price, ..self.problem.site_center(sites, site) })
    }

    /// Each cluster's centre, moved: roughly, or with medians to within `tolerance`.
    pub fn moved(&self, clusters: &[Cluster], tolerance: Option<f64>) -> Result<Vec<Center>> {
        let mut taken = taken(clusters.iter().map(|cluster| &cluster.center));
        taken.extend(self.outside);
        let count = if tolerance.is_some() { 8 * self.problem.geometry.dims.min(8) } else { 5 };
        let better = |cluster: &Cluster, slack: f64| {
            if cluster.center.fixed || cluster.weight == 0.0 {
                return None;
            }
            let point = self.best_place(cluster, tolerance, slack);
            match self.problem.sites {
                Some(sites) => self.better_site(cluster, (sites, &taken), &point, count, slack),
                None => Some(Center { point, ..cluster.center.clone() }),
            }
        };
        let proposals = if self.problem.radius.is_some_and(|radius| !radius.covers_all()) {
            // The clusters share the weight that may still be left out.
            let mut slack = greater(self.spare - score_of(clusters).uncovered, 0.0);
            let in_turn = clusters.iter().map(|cluster| {
                let center = better(cluster, slack)?;
                slack -= greater(self.uncovered(&cluster.members, &center.point) - cluster.score.uncovered, 0.0);
                Some(center)
            });
            in_turn.collect()
        } else {
            self.each(clusters.iter(), |cluster| better(cluster, 0.0))?
        };
        let granted = proposals.into_iter().zip(clusters).map(|(proposal, cluster)| {
            proposal
                .filter(|center| center.site.is_none_or(|site| taken.insert(site)))
                .unwrap_or_else(|| cluster.center.clone())
        });
        let mut centers: Vec<Center> = granted.collect();
        if self.problem.sites.is_none() || tolerance.is_none() {
            self.fill_empty(clusters, &mut centers, &mut taken);
        }
        Ok(centers)
    }

    /// Moves the centres that serve nothing to the far ends of the costliest clusters.
    fn fill_empty(&self, clusters: &[Cluster], centers: &mut [Center], taken: &mut Taken) {
        let is_empty = |cluster: &Cluster| cluster.weight == 0.0 && cluster.load == 0.0 && !cluster.center.fixed;
        if !clusters.iter().any(is_empty) {
            return;
        }
        let mut costly: Vec<&Cluster> = clusters.iter().filter(|cluster| cluster.score.cost > 0.0).collect();
        costly.sort_by(|a, b| b.score.cost.total_cmp(&a.score.cost));
        for ((center, _), Cluster { members, center: own, .. }) in
            centers.iter_mut().zip(clusters).filter(|own| is_empty(own.1)).zip(costly)
        {
            let farthest = members.extreme(&self.problem.geometry, &own.point, 1.0);
            if let Some(found) = farthest.and_then(|(at, _)| self.problem.center_near(&members.point(at), taken)) {
                taken.extend(found.site);
                *center = Center { price: own.price, ..found };
            }
        }
    }

    /// The best clusters met on the way down from `centers`. Points may be divided.
    pub fn descend(&self, centers: Vec<Center>, pace: Pace) -> Result<Vec<Cluster>> {
        let limit = self.work.load(Relaxed).saturating_add(pace.work);
        let mut momentum = Momentum::new(self.problem, centers.len());
        let (mut best, mut latest, mut idle) = (self.evaluate(centers)?, None::<Vec<Cluster>>, 0);
        for step in 0..pace.steps {
            if self.workers.cancelled() {
                return Err(Error::Cancelled);
            }
            let from = latest.as_ref().unwrap_or(&best);
            let mut centers = self.moved(from, None)?;
            if centers.iter().zip(from).all(|(center, cluster)| line(&center.point, &cluster.center.point) == 0.0) {
                break;
            }
            momentum.push(self.problem, &mut centers, from, idle == 0);
            let clusters = self.evaluate(centers)?;
            let (before, score) = (score_of(&best), score_of(&clusters));
            idle = if self.beats(score, before, pace.precision) { 0 } else { idle + 1 };
            (best, latest) = if self.beats(score, before, 0.0) { (clusters, None) } else { (best, Some(clusters)) };
            let is_hopeless = |goal: Score| {
                let ahead = |now: f64, before: f64| now - PATIENCE * greater(before - now, 0.0);
                let outlook = Score {
                    overload: greater(ahead(score.overload, before.overload), 0.0),
                    uncovered: greater(ahead(score.uncovered, before.uncovered), 0.0),
                    cost: ahead(score.cost, before.cost),
                };
                step > 0 && !self.beats(outlook, goal, 0.0)
            };
            if idle > usize::from(!momentum.0.is_empty())
                || pace.goal.is_some_and(is_hopeless)
                || self.work.load(Relaxed) > limit
            {
                break;
            }
        }
        Ok(best)
    }
}
