//! Local search after Fränti's random swap: move a centre that is little needed into a costly cluster, let its
//! surroundings settle, and keep the result if it is better.
use super::partition::Partition;
use crate::assign::centers::separation_squared;
use crate::random::Random;

/// A centre stays put when its move, squared, is under this share of its cluster's mean cost.
const ROUGH: f64 = 1e-4;
const FINE: f64 = 1e-6;
/// Going past the mean while points still change hands settles in fewer rounds.
const OVERSHOOT: f64 = 1.7;
/// A trial is given up when this many more rounds, at the present pace, would not make it pay.
const PATIENCE: f64 = 10.0;
const MOST_ROUNDS: usize = 200;
const LARGEST_TOURNAMENT: usize = 64;

fn normalize(point: &mut [f64]) -> f64 {
    let length = point.iter().fold(0.0, |sum, value| sum + value * value).sqrt();
    point.iter_mut().for_each(|value| *value /= length);
    length
}

impl Partition<'_> {
    /// Writes where a cluster's centre belongs, and returns what moving there would save.
    fn target(&self, id: usize, point: &mut [f64]) -> f64 {
        let cluster = &self.clusters[id];
        point.iter_mut().zip(&cluster.sum).for_each(|(mean, sum)| *mean = sum / cluster.weight);
        let pull = if self.metric.has_unit_centers() { normalize(point) } else { 1.0 };
        let saving = cluster.weight * pull * separation_squared(point, self.center(id));
        if saving.is_finite() { saving } else { 0.0 }
    }

    /// Lloyd's rounds, from the clusters in `changed` outwards. With `must_pay`, false once the cost is unlikely to
    /// fall below the checkpoint's.
    fn settle(&mut self, mut changed: Vec<usize>, precision: f64, must_pay: bool) -> bool {
        let mut point = vec![0.0; self.dims];
        let (mut overshot, mut moves, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        let mut last_outlook = f64::INFINITY;
        for round in 0..MOST_ROUNDS {
            overshot.retain(|id| changed.binary_search(id).is_err());
            let unsettled = changed.iter().map(|&id| (id, round > 0)).chain(overshot.drain(..).map(|id| (id, false)));
            let mut outlook = self.cost_change();
            for (id, overshoot) in unsettled {
                let saving = self.target(id, &mut point);
                if saving > precision * self.costs[id] {
                    if overshoot {
                        point.iter_mut().zip(self.center(id)).for_each(|(to, at)| *to = at + OVERSHOOT * (*to - at));
                        if self.metric.has_unit_centers() {
                            normalize(&mut point);
                        }
                    }
                    outlook -= saving;
                    moves.push((id, overshoot));
                    targets.extend_from_slice(&point);
                }
            }
            if must_pay && round > 1 && outlook > 0.0 && outlook > PATIENCE * (last_outlook - outlook) {
                return false;
            }
            if moves.is_empty() || self.workers.cancelled() {
                break;
            }
            last_outlook = outlook;
            for ((id, overshoot), target) in moves.drain(..).zip(targets.chunks(self.dims)) {
                self.move_center(id, target);
                overshot.extend(overshoot.then_some(id));
            }
            targets.clear();
            changed = self.reassign();
        }
        true
    }

    pub fn settle_all(&mut self) {
        self.settle((0..self.count()).collect(), FINE, false);
    }

    /// Ward's cost of merging a cluster with its best partner, which is about what losing its centre would cost.
    fn usefulness(&mut self, id: usize, near: &mut Vec<(usize, f64)>) -> f64 {
        let weight = self.clusters[id].weight;
        if weight == 0.0 {
            return 0.0;
        }
        let merging = |&(other, squared): &(usize, f64)| {
            let partner = self.clusters[other].weight;
            if other == id { f64::INFINITY } else { squared * weight * partner / (weight + partner) }
        };
        self.neighbors(self.center(id), self.radii_squared[id], near);
        if near.len() < 2 {
            self.neighbors(self.center(id), f64::INFINITY, near);
        }
        let least = near.iter().map(merging).fold(f64::INFINITY, f64::min);
        self.work += (self.count() * self.dims / 8 + near.len()) as u64;
        least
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

    /// Tries up to `swaps` moves, within `work` vector operations.
    pub fn improve(&mut self, swaps: usize, work: u64, random: &mut Random) {
        let mut near = Vec::new();
        let limit = self.work + work;
        self.checkpoint();
        for _ in 0..swaps {
            if self.work > limit || self.workers.cancelled() {
                break;
            }
            let spare = self.tournament(random, |partition, id| partition.usefulness(id, &mut near));
            let crowded = self.tournament(random, |partition, id| -partition.costs[id]);
            let Some(point) = self.costly_member(crowded, random) else { continue };
            self.move_center(spare, &point);
            let changed = self.reassign();
            if self.settle(changed, ROUGH, true) && self.cost_change() < 0.0 {
                self.checkpoint();
            } else {
                self.undo();
            }
        }
    }
}
