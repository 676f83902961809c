//! Local search after Fränti's random swap: move a centre that is little needed into a costly cluster, let its
//! surroundings settle, and keep the result if it is better.
//!
//! A batch of swaps is tried side by side, each on a thread's own replica of the partition. A swap only moves points
//! among the clusters that it changes, so those that share no cluster can all be kept, and their savings add up. What
//! a trial finds depends on the batch's starting state alone, and so not on the threads.
use super::partition::{Partition, Snapshot};
use super::settle::ROUGH;
use crate::random::Random;
use crate::workers::map;
use std::sync::{Mutex, PoisonError};

const LARGEST_TOURNAMENT: usize = 64;
/// A batch has a swap for every so many centres. With more, the successful ones would often share a cluster.
const CENTERS_PER_SWAP: usize = 3;

struct Swap {
    spare: usize,
    to: Vec<f64>,
}

/// A swap that lowers the cost, and the clusters as it leaves them.
struct Success {
    swap: Swap,
    cost_change: f64,
    clusters: Vec<Snapshot>,
}

struct Replica<'w> {
    partition: Partition<'w>,
    /// How many of the kept swaps it has taken over.
    kept: usize,
}

impl Partition<'_> {
    /// Ward's cost of merging a cluster with its best partner, which is about what losing its centre would cost.
    fn usefulness(&mut self, id: usize, near: &mut Vec<(usize, f64)>) -> f64 {
        let weight = self.clusters[id].weight;
        if weight == 0.0 {
            return 0.0;
        }
        self.some_neighbors(id, near);
        let merging = |&(other, squared): &(usize, f64)| {
            let partner = self.clusters[other].weight;
            if other == id { f64::INFINITY } else { squared * weight * partner / (weight + partner) }
        };
        near.iter().map(merging).fold(f64::INFINITY, f64::min)
    }

    /// The entrant with the least score. Tournaments vary in size, from a random choice to a greedy one.
    fn tournament(&mut self, random: &mut Random, mut score: impl FnMut(&mut Self, usize) -> f64) -> usize {
        let size = 1 << random.below(self.count().min(LARGEST_TOURNAMENT).ilog2() as usize + 2);
        let entrants = (0..size).map(|_| {
            let id = random.below(self.count());
            (score(self, id), id)
        });
        entrants.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, id)| id)
    }

    fn draw_swap(&mut self, random: &mut Random) -> Option<Swap> {
        let mut near = Vec::new();
        let spare = self.tournament(random, |partition, id| partition.usefulness(id, &mut near));
        let crowded = self.tournament(random, |partition, id| -partition.costs[id]);
        Some(Swap { spare, to: self.costly_member(crowded, random)? })
    }

    /// Leaves the partition as it was.
    fn try_swap(&mut self, swap: Swap) -> Option<Success> {
        self.begin_trial();
        self.jump_center(swap.spare, &swap.to);
        let changed = self.reassign();
        let pays = self.settle(changed, ROUGH, true) && self.cost_change() < 0.0;
        let success = pays.then(|| Success { swap, cost_change: self.cost_change(), clusters: self.changes() });
        self.undo();
        success
    }

    /// Keeps the best successes that share no cluster, and adds the ids of each one's clusters to `kept`.
    /// Returns the swaps that had to give way.
    fn keep(&mut self, mut successes: Vec<Success>, kept: &mut Vec<Vec<usize>>) -> Vec<Swap> {
        successes.sort_by(|a, b| a.cost_change.total_cmp(&b.cost_change));
        let (mut is_taken, mut is_moved) = (vec![false; self.count()], vec![false; self.count()]);
        let mut displaced = Vec::new();
        for Success { swap, clusters, .. } in successes {
            let ids: Vec<usize> = clusters.iter().map(|cluster| cluster.id).collect();
            if std::mem::replace(&mut is_moved[swap.spare], true) {
                continue;
            }
            if ids.iter().any(|&id| is_taken[id]) {
                displaced.push(swap);
                continue;
            }
            ids.iter().for_each(|&id| is_taken[id] = true);
            clusters.into_iter().for_each(|cluster| self.restore(cluster));
            kept.push(ids);
        }
        displaced
    }

    /// Tries up to `swaps` moves, within `work` vector operations.
    pub fn improve(&mut self, swaps: usize, work: u64, random: &mut Random) {
        let (replicas, mut kept) = (Mutex::new(Vec::<Replica>::new()), Vec::<Vec<usize>>::new());
        let idle = || replicas.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut tried, mut spent, mut displaced) = (0, 0, Vec::new());
        while tried < swaps && spent < work {
            // The first batch learns what a trial costs, so that no later one goes far past the limit.
            let affordable = if tried == 0 { 2 } else { (work - spent) / (spent / tried as u64 + 1) + 1 };
            let size = self.count().div_ceil(CENTERS_PER_SWAP).min(swaps - tried).min(affordable.min(1 << 16) as usize);
            let batch: Vec<_> = (0..size).map(|_| (displaced.pop(), random.fork())).collect();
            let trials = map(self.workers, batch.into_iter(), |(again, mut random)| {
                let found = idle().pop();
                let mut replica = found.unwrap_or_else(|| Replica { partition: self.clone(), kept: kept.len() });
                let partition = &mut replica.partition;
                kept[replica.kept..].iter().flatten().for_each(|&id| partition.restore(self.snapshot(id)));
                partition.refresh_index(kept.len() - replica.kept);
                (partition.work, replica.kept) = (0, kept.len());
                let success =
                    again.or_else(|| partition.draw_swap(&mut random)).and_then(|swap| partition.try_swap(swap));
                let work = partition.work;
                idle().push(replica);
                (success, work)
            });
            let Ok(trials) = trials else { return };
            (tried, spent) = (tried + size, spent + trials.iter().map(|(_, work)| work).sum::<u64>());
            displaced = self.keep(trials.into_iter().filter_map(|(success, _)| success).collect(), &mut kept);
        }
    }
}
