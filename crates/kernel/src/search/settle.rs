//! Lloyd's rounds on the summary, which follow a change outwards for as long as centres keep moving.
use super::partition::Partition;
use crate::assign::centers::separation_squared;

/// A centre stays put when its move, squared, is under this share of its cluster's mean cost.
pub const ROUGH: f64 = 1e-4;
pub const FINE: f64 = 1e-6;
/// Going past the mean while points still change hands settles in fewer rounds.
const OVERSHOOT: f64 = 1.7;
/// A trial is given up when this many more rounds, at the present pace, would not make it pay.
const PATIENCE: f64 = 10.0;
const MOST_ROUNDS: usize = 200;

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
    /// fall below what it was when the trial began.
    pub fn settle(&mut self, mut changed: Vec<usize>, precision: f64, must_pay: bool) -> bool {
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

    /// Moves every centre to where it belongs, and checks every point against them.
    fn recenter(&mut self) {
        let mut point = vec![0.0; self.dims];
        for id in 0..self.count() {
            if self.target(id, &mut point) == 0.0 {
                point.copy_from_slice(self.center(id));
            }
            self.move_center(id, &point);
            let distances = self.member_distances(id, false);
            self.set_radius_squared(id, distances.into_iter().fold(0.0, f64::max));
        }
        self.reassign();
    }

    /// Every point is checked again first, since swaps that were kept side by side did not see each other, and single
    /// points may have moved.
    pub fn settle_all(&mut self, precision: f64) {
        self.refresh_index(self.count());
        self.recenter();
        self.settle((0..self.count()).collect(), precision, false);
    }
}
