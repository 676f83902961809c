//! Chooses centres among candidates by simulated annealing on swaps, with no limits.
//!
//! Each point keeps its nearest and second-nearest centre, so a swap is priced from the points near the candidate
//! alone (Whitaker; Resende and Werneck).
use super::geometry::{Geometry, line, squared};
use super::nearby::{Nearby, lanes_in, squares_of};
use super::points::Points;
use super::problem::Center;
use crate::random::Random;
use crate::rows::tile::{fold_lanes, greater, sum_lanes};
use crate::simd::{LANES, Lanes, Simd, Vector};
use crate::workers::Workers;

/// The first temperature, as a share of a cluster's mean cost.
const HEAT: f64 = 0.03;

/// The candidates, each a point and the number of a cell near it.
pub type Candidates<'c> = [(&'c [f64], u32)];

#[derive(Clone, Copy, Default)]
struct Group {
    weight: Lanes,
    /// The costs at the nearest centre and at the next, and their ids.
    first: Lanes,
    second: Lanes,
    owner: Lanes,
    runner: Lanes,
}

struct Swaps {
    geometry: Geometry,
    nearby: Nearby,
    groups: Vec<Group>,
    centers: Vec<f64>,
    /// What removing each centre would cost.
    losses: Vec<f64>,
    /// The squared distance of the second centre, where there is none.
    far: f64,
    cost: f64,
    work: u64,
    list: Vec<u32>,
    gaps: Vec<f64>,
}

impl Swaps {
    /// Finds the two nearest centres anew for the points of some groups that lie round `spot`.
    fn rescan(&mut self, groups: &[u32], spot: &[f64]) {
        let (geometry, dims) = (self.geometry, self.geometry.dims);
        self.gaps.clear();
        self.gaps.extend(self.centers.chunks(dims).map(|center| squared(center, spot)));
        let two_least = |(a, b): (f64, f64), &gap: &f64| {
            if gap >= b {
                (a, b)
            } else if gap < a {
                (gap, a)
            } else {
                (a, gap)
            }
        };
        let (_, second) = self.gaps.iter().fold((f64::INFINITY, f64::INFINITY), two_least);
        with_simd!(geometry.level, |s| {
            let mut spans = s.splat(0.0);
            for &group in groups {
                spans = spans.max(squares_of(s, self.nearby.group(group as usize), spot));
            }
            let reach = (second.sqrt() + 2.0 * fold_lanes(spans.lanes(), greater).sqrt()) * (1.0 + 1e-9);
            self.list.clear();
            self.list.extend((0..self.gaps.len() as u32).filter(|&id| self.gaps[id as usize] <= reach * reach));
            for &at in groups {
                let (mut first, mut second) = (s.splat(self.far), s.splat(self.far));
                let (mut owner, mut runner) = (s.splat(0.0), s.splat(0.0));
                for &id in &self.list {
                    let squares =
                        squares_of(s, self.nearby.group(at as usize), &self.centers[id as usize * dims..][..dims]);
                    let (own, wins) = (s.splat(id.into()), squares.less(first));
                    runner = owner.select(wins, own.select(squares.less(second), runner));
                    owner = own.select(wins, owner);
                    second = second.min(first.max(squares));
                    first = first.min(squares);
                }
                self.nearby.set_reach(at as usize, fold_lanes(second.lanes(), greater).sqrt());
                let old = self.groups[at as usize];
                let (weight, first, second) =
                    (s.load(&old.weight), geometry.costs(s, first), geometry.costs(s, second));
                self.cost += sum_lanes((weight * (first - s.load(&old.first))).lanes());
                let before = (weight * (s.load(&old.second) - s.load(&old.first))).lanes();
                let (after, owner) = ((weight * (second - first)).lanes(), owner.lanes());
                for lane in 0..LANES {
                    self.losses[old.owner[lane] as u32 as usize] -= before[lane];
                    self.losses[owner[lane] as u32 as usize] += after[lane];
                }
                let (first, second, runner) = (first.lanes(), second.lanes(), runner.lanes());
                self.groups[at as usize] = Group { first, second, owner, runner, ..old };
            }
        });
        self.work += (groups.len() * (4 + self.list.len() / 2) + self.gaps.len() / 2) as u64;
    }

    /// What a new centre at `point` would save, and how much of their loss it would make up for two other centres.
    fn saving(&mut self, point: &[f64], ids: [usize; 2]) -> (f64, [f64; 2]) {
        with_simd!(self.geometry.level, |s| {
            self.nearby.find_with(s, point, 0.0);
            let zero = s.splat(0.0);
            let (mut saved, mut of_one, mut of_other) = (zero, zero, zero);
            for &at in &self.nearby.found {
                let group = &self.groups[at as usize];
                let costs = self.geometry.costs(s, squares_of(s, self.nearby.group(at as usize), point));
                let (weight, first, owner) = (s.load(&group.weight), s.load(&group.first), s.load(&group.owner));
                saved = saved + weight * (first - costs).max(zero);
                let spared = weight * (s.load(&group.second) - costs.max(first)).max(zero);
                of_one = of_one + spared.select(owner.equal(s.splat(ids[0] as f64)), zero);
                of_other = of_other + spared.select(owner.equal(s.splat(ids[1] as f64)), zero);
            }
            self.work += 6 + self.nearby.found.len() as u64;
            (sum_lanes(saved.lanes()), [sum_lanes(of_one.lanes()), sum_lanes(of_other.lanes())])
        })
    }

    fn move_center(&mut self, id: usize, point: &[f64]) {
        let (geometry, place) = (self.geometry, id * point.len()..(id + 1) * point.len());
        let from = self.centers[place.clone()].to_vec();
        self.centers[place].copy_from_slice(point);
        let mut changed = Vec::new();
        self.nearby.find(&from, 0.0);
        with_simd!(geometry.level, |s| for &at in &self.nearby.found {
            let (group, own) = (&self.groups[at as usize], s.splat(id as f64));
            if s.load(&group.owner).equal_bits(own) | s.load(&group.runner).equal_bits(own) != 0 {
                changed.push(at);
            }
        });
        self.rescan(&changed, &from);
        changed.clear();
        self.nearby.find(point, 0.0);
        with_simd!(geometry.level, |s| for &at in &self.nearby.found {
            let (group, own) = (&self.groups[at as usize], s.splat(id as f64));
            let costs = geometry.costs(s, squares_of(s, self.nearby.group(at as usize), point));
            let known = s.load(&group.owner).equal_bits(own) | s.load(&group.runner).equal_bits(own);
            if lanes_in(costs.less_bits(s.load(&group.second)) & !known).next().is_some() {
                changed.push(at);
            }
        });
        if !changed.is_empty() {
            self.rescan(&changed, point);
        }
    }
}

pub struct Annealing<'a> {
    pub geometry: Geometry,
    pub points: &'a Points,
    pub nearby: &'a Nearby,
    pub fixed: &'a [Center],
    pub candidates: &'a Candidates<'a>,
    /// How often to try each candidate, within so many vector operations.
    pub sweeps: usize,
    pub work: u64,
}

impl Annealing<'_> {
    fn start(&self, chosen: &[usize]) -> Swaps {
        let Self { geometry, points, nearby, fixed, candidates, .. } = *self;
        let fixed = fixed.iter().map(|center| &center.point[..]);
        let centers = fixed.clone().chain(chosen.iter().map(|&at| candidates[at].0)).flatten().copied().collect();
        let places =
            fixed.chain(candidates.iter().map(|own| own.0)).chain((0..points.len()).map(|at| points.point(at)));
        let span = places.fold(1e-100, |most, place| greater(most, line(place, points.point(0))));
        let weights = nearby.spread(0.0, |at| points.cells[at].weight);
        let mut swaps = Swaps {
            geometry,
            nearby: nearby.clone(),
            groups: weights.into_iter().map(|weight| Group { weight, ..Group::default() }).collect(),
            centers,
            losses: vec![0.0; self.fixed.len() + chosen.len()],
            far: 5.0 * span * span,
            cost: 0.0,
            work: 0,
            list: Vec::new(),
            gaps: Vec::new(),
        };
        for groups in (0..nearby.groups() as u32).collect::<Vec<_>>().chunks(LANES) {
            swaps.rescan(groups, points.point(nearby.order[groups[0] as usize * LANES] as usize));
        }
        swaps.work = 0;
        swaps
    }

    /// The cost, and the `count` candidates that join the fixed centres. There must be that many, and one at least.
    pub fn run(&self, count: usize, mut random: Random, workers: &dyn Workers) -> (f64, Vec<usize>) {
        let (total, first) = (self.candidates.len(), self.fixed.len());
        let shift = random.below(total);
        let mut chosen: Vec<usize> = (0..count as u64).map(|at| (at * total as u64 / count as u64) as usize).collect();
        chosen.iter_mut().for_each(|at| *at = (*at + shift) % total);
        let (mut swaps, mut is_chosen, mut lanes) =
            (self.start(&chosen), vec![false; total], vec![0; self.points.len()]);
        chosen.iter().for_each(|&at| is_chosen[at] = true);
        self.nearby.order.iter().enumerate().for_each(|(lane, &at)| lanes[at as usize] = lane);
        let cheapest = |losses: &[f64]| {
            (first..losses.len()).fold(first, |best, id| if losses[id] < losses[best] { id } else { best })
        };
        let mut order: Vec<usize> = (0..total).collect();
        (1..total).for_each(|at| order.swap(at, random.below(at + 1)));

        let (mut spare, mut best, mut cold_sweeps) = (cheapest(&swaps.losses), (swaps.cost, chosen.clone()), 0);
        for sweep in 0.. {
            let progress = greater(sweep as f64 / self.sweeps as f64, swaps.work as f64 / self.work as f64);
            let heat =
                if sweep == 0 { 0.0 } else { HEAT * greater(1.0 - progress, 0.0) * greater(1.0 - progress, 0.0) };
            let (temperature, mut moved) = (heat * swaps.cost / (first + count) as f64, false);
            for &at in order.iter().take_while(|_| !workers.cancelled()) {
                if is_chosen[at] {
                    continue;
                }
                let (point, cell) = self.candidates[at];
                let (group, lane) = (&swaps.groups[lanes[cell as usize] / LANES], lanes[cell as usize] % LANES);
                let other = if sweep % 4 == 3 { first + random.below(count) } else { group.runner[lane] as usize };
                let ids = [group.owner[lane] as usize, other];
                let (saved, spared) = swaps.saving(point, ids);
                let removals = ids.into_iter().zip(spared).filter(|&(id, _)| id >= first);
                let removals = removals.map(|(id, spared)| (swaps.losses[id] - spared, id));
                let (loss, id) =
                    removals.fold((swaps.losses[spare], spare), |best, own| if own.0 < best.0 { own } else { best });
                // About minus the logarithm of a uniform number, from roots alone.
                let exponential = 4.0 * (1.0 / random.share().sqrt().sqrt() - 1.0);
                if loss - saved < temperature * exponential - 1e-12 * (loss + saved) {
                    swaps.move_center(id, point);
                    (is_chosen[chosen[id - first]], is_chosen[at], chosen[id - first]) = (false, true, at);
                    (spare, moved) = (cheapest(&swaps.losses), true);
                }
            }
            if swaps.cost < best.0 {
                best = (swaps.cost, chosen.clone());
            }
            cold_sweeps += usize::from(progress >= 1.0);
            if (cold_sweeps > 0 && (!moved || cold_sweeps > 8 || swaps.work > 2 * self.work)) || workers.cancelled() {
                break;
            }
        }
        best
    }
}
