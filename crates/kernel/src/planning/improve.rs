//! Local search under limits: disturb a few neighbouring clusters, let them settle among themselves, and keep the
//! result if it is better (Taillard and Voss's POPMUSIC). A round's trials run side by side.
use super::assignment::{Alone, Cluster, Instance, Score, score_of, shares_of};
use super::descent::Pace;
use super::geometry::squared;
use super::points::{Cell, Points};
use super::problem::{Center, Taken, taken};
use crate::error::Result;
use crate::random::Random;
use crate::workers::map;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// Stop once the limits are met.
    Feasible,
    /// Try to do without centres, down to this many.
    Fewer(usize),
    Cheaper,
}

#[derive(Clone, Copy)]
pub struct Effort {
    pub aim: Aim,
    /// Stop after this many trials in a row have failed, or after this much work.
    pub patience: usize,
    pub work: u64,
}

/// New clusters for the given ids. Where there is one id more, its centre is dropped.
struct Trial {
    ids: Vec<usize>,
    clusters: Vec<Cluster>,
    change: Score,
}

/// The best of a few random entrants. Tournaments vary in size, so some choices are greedy and some are blind.
fn tournament(ids: &[usize], random: &mut Random, merit: impl Fn(usize) -> f64) -> usize {
    let size = 1 << random.below(ids.len().min(32).ilog2() as usize + 1);
    (0..size).map(|_| ids[random.below(ids.len())]).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0)
}

/// Adds the `count` clusters nearest to one, itself first.
fn add_neighbors(clusters: &[Cluster], id: usize, count: usize, ids: &mut Vec<usize>) {
    let gap = |other: usize| squared(&clusters[other].center.point, &clusters[id].center.point).to_bits();
    let mut others: Vec<(u64, bool, usize)> =
        (0..clusters.len()).map(|other| (gap(other), other != id, other)).collect();
    if count < others.len() {
        others.select_nth_unstable(count);
    }
    ids.extend(others.iter().take(count).map(|other| other.2));
}

impl Instance<'_> {
    /// The points of some clusters, and for each the point that it is a part of.
    fn part(&self, clusters: &[Cluster], ids: &[usize]) -> (Points, Vec<(u32, f64)>) {
        let shares = shares_of(ids.iter().map(|&id| &clusters[id]));
        let merged = shares.chunk_by(|a, b| a.point == b.point);
        let origins: Vec<(u32, f64)> =
            merged.map(|own| (own[0].point, own.iter().map(|share| share.part).sum())).collect();
        let cells = origins.iter().map(|&(at, part)| {
            let cell = self.points.cells[at as usize];
            Cell { weight: part * cell.weight, load: part * cell.load, ..cell }
        });
        let places = origins.iter().flat_map(|&(at, _)| self.points.point(at as usize)).copied().collect();
        self.count_work(3000 + 60 * shares.len());
        (Points::new(self.problem, cells.collect(), places), origins)
    }

    fn trial(&self, clusters: &[Cluster], movable: &[usize], aim: Aim, mut random: Random) -> Result<Option<Trial>> {
        let (random, problem, total) = (&mut random, self.problem, score_of(clusters));
        let is_faulty = self.fault(total) > 0.0;
        let drops = matches!(aim, Aim::Fewer(_)) && !is_faulty && clusters.len() > 1 && random.share() < 0.8;
        let all: Vec<usize> = (0..clusters.len()).collect();
        let fault = |id: usize| clusters[id].score.overload + clusters[id].score.uncovered;
        let needy = match random.weighted(&all.iter().map(|&id| fault(id)).collect::<Vec<_>>()) {
            Some(id) if is_faulty && random.share() < 0.8 => id,
            _ => tournament(&all, random, |id| clusters[id].score.cost),
        };
        let lightness = |id: usize| -if is_faulty || drops { clusters[id].load } else { clusters[id].score.cost };
        let (largest, kind) = (if problem.loads.is_some() { 20.0 } else { 10.0 }, random.share());
        let size = 3 + (largest * random.share() * if drops { 1.0 } else { random.share() }) as usize;

        let mut ids = Vec::new();
        let mover = if drops || kind < 0.25 {
            let mover = tournament(movable, random, lightness);
            add_neighbors(clusters, mover, size, &mut ids);
            if !drops {
                add_neighbors(clusters, needy, size, &mut ids);
            }
            mover
        } else {
            add_neighbors(clusters, needy, size, &mut ids);
            ids.sort_unstable();
            let near: Vec<usize> = ids.iter().copied().filter(|&id| !clusters[id].center.fixed).collect();
            if near.is_empty() {
                return Ok(None);
            }
            if kind < 0.45 && near.contains(&needy) { needy } else { near[random.below(near.len())] }
        };
        // Fixed centres come first, and the one that moves last.
        ids.sort_unstable_by_key(|&id| (id == mover, id));
        ids.dedup();
        self.count_work(20 * clusters.len());

        let before = score_of(ids.iter().map(|&id| &clusters[id]));
        let load: f64 = ids.iter().map(|&id| clusters[id].load).sum();
        let mut centers: Vec<Center> = ids[..ids.len() - 1].iter().map(|&id| clusters[id].center.clone()).collect();
        let mut outside = taken(clusters.iter().map(|cluster| &cluster.center));
        outside.retain(|&site| ids.iter().all(|&id| clusters[id].center.site != Some(site)));
        if drops {
            problem.enlarge(&mut centers, load, &outside);
            if centers.iter().map(|center| center.capacity).sum::<f64>() < load {
                return Ok(None);
            }
        }
        let (points, origins) = self.part(clusters, &ids);
        let spare = if self.spare == 0.0 { 0.0 } else { self.spare - (total.uncovered - before.uncovered) };
        let part = Instance { points: &points, spare, outside: &outside, ..*self };
        if problem.loads.is_some() && random.share() < 0.15 {
            let fixed = centers.iter().take_while(|center| center.fixed).count();
            centers = part.even_start(&centers[..fixed], centers.len() + usize::from(!drops), random);
        } else if !drops {
            let mut taken: Taken = &outside | &taken(&centers);
            taken.extend(clusters[mover].center.site);
            let Some(center) = problem.center_near(&self.needy_member(&clusters[needy], random), &taken) else {
                return Ok(None);
            };
            centers.push(Center { price: clusters[needy].center.price, ..center });
        }
        problem.enlarge(&mut centers, load, &outside);

        let goal = Score { cost: if drops { f64::INFINITY } else { before.cost }, ..before };
        let mut found = part.descend(centers, Pace { precision: 2e-4, work: u64::MAX, steps: 50, goal: Some(goal) })?;
        if part.beats(score_of(&found), goal, 1e-9) {
            found = part.pack(found)?;
        }
        if !part.beats(score_of(&found), goal, 1e-9) {
            return Ok(None);
        }
        for own in found.iter_mut().flat_map(|cluster| &mut cluster.parts) {
            *own = (origins[own.0 as usize].0, origins[own.0 as usize].1 * own.1);
        }
        Ok(Some(Trial { ids, change: score_of(&found) - before, clusters: found }))
    }

    /// Applies the trials that still pay and have no cluster or site in common, best first. False if none does.
    fn apply(&self, clusters: &mut Vec<Cluster>, mut trials: Vec<Trial>, least: usize) -> bool {
        let merit =
            |trial: &Trial| (trial.clusters.len() == trial.ids.len(), trial.change.overload + trial.change.uncovered);
        trials.sort_by(|a, b| {
            (merit(a), a.change.cost).partial_cmp(&(merit(b), b.change.cost)).unwrap_or(std::cmp::Ordering::Equal)
        });
        let (mut touched, mut dropped, mut claimed) = (vec![false; clusters.len()], Vec::new(), Taken::default());
        for Trial { ids, clusters: found, change } in trials {
            let (total, sites) = (score_of(&*clusters), taken(found.iter().map(|cluster| &cluster.center)));
            let overdraws =
                self.spare > 0.0 && change.uncovered > 0.0 && total.uncovered + change.uncovered > self.spare;
            if ids.iter().any(|&id| touched[id])
                || !claimed.is_disjoint(&sites)
                || (overdraws && touched.contains(&true))
            {
                continue;
            }
            if found.len() < ids.len() && clusters.len() - dropped.len() <= least {
                continue;
            }
            claimed.extend(sites);
            ids.iter().for_each(|&id| touched[id] = true);
            for &id in &ids[found.len()..] {
                clusters[id].score = Score::default();
                dropped.push(id);
            }
            ids.into_iter().zip(found).for_each(|(id, cluster)| clusters[id] = cluster);
        }
        dropped.sort_unstable();
        dropped.into_iter().rev().for_each(|id| drop(clusters.remove(id)));
        touched.contains(&true)
    }

    pub fn improve(&self, mut clusters: Vec<Cluster>, effort: Effort, random: &mut Random) -> Result<Vec<Cluster>> {
        let limit = self.work.load(Relaxed) + effort.work;
        let (mut failures, mut changes) = (0, 0);
        while failures < effort.patience && self.work.load(Relaxed) < limit {
            let movable: Vec<usize> = (0..clusters.len()).filter(|&id| !clusters[id].center.fixed).collect();
            let score = score_of(&clusters);
            let (is_done, least) = match effort.aim {
                Aim::Feasible => (true, 0),
                Aim::Fewer(least) => (clusters.len() <= least, least),
                Aim::Cheaper => (score.cost == 0.0, 0),
            };
            if movable.is_empty() || (is_done && self.fault(score) == 0.0) {
                break;
            }
            // The size of a round never follows the thread count, which must not change a result.
            let streams: Vec<Random> = (0..(clusters.len() / 16).clamp(6, 64)).map(|_| random.fork()).collect();
            let (size, alone) = (streams.len(), Alone(self.workers));
            let trials = map(self.workers, streams.into_iter(), |random| {
                let work = AtomicU64::new(0);
                let trial =
                    Instance { workers: &alone, work: &work, ..*self }.trial(&clusters, &movable, effort.aim, random);
                self.work.fetch_add(work.into_inner(), Relaxed);
                trial
            })?;
            let trials: Vec<Trial> = trials.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
            let count = clusters.len();
            changes += usize::from(self.apply(&mut clusters, trials, least));
            if changes > count / 8 {
                // What changed in one place lets the clusters round it move too.
                let centers = clusters.iter().map(|cluster| cluster.center.clone()).collect();
                let settled = self.pack(
                    self.descend(centers, Pace { precision: 1e-4, work: effort.work / 20, steps: 10, goal: None })?,
                )?;
                clusters = if self.beats(score_of(&settled), score_of(&clusters), 0.0) { settled } else { clusters };
                changes = 0;
            }
            let gains = clusters.len() < count
                || (!matches!(effort.aim, Aim::Fewer(_)) && self.beats(score_of(&clusters), score, 1e-5));
            failures = if gains { 0 } else { failures + size };
        }
        Ok(clusters)
    }
}
