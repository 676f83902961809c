//! One cluster of summary points, and the scans over it.
use crate::rows::frame::Metric;
use crate::rows::tile::{fold_lanes, greater, sum_lanes};
use crate::search::members::{Members, squared_to, squared_to_each};
use crate::simd::{LANES, Simd, Vector};

/// What a squared straight line adds to the cost. For arcs, three terms of the series rank solutions well enough.
#[derive(Clone, Copy)]
pub struct CostCurve([f64; 2]);

impl CostCurve {
    pub fn of(metric: Metric) -> Self {
        Self(if metric == Metric::GreatCircle { [1.0 / 12.0, 1.0 / 90.0] } else { [0.0; 2] })
    }

    #[inline(always)]
    fn cost<S: Simd>(self, s: S, squared: S::F64) -> S::F64 {
        squared + squared * (squared * (s.splat(self.0[0]) + squared * s.splat(self.0[1])))
    }

    #[inline(always)]
    pub fn cost_of_one(self, squared: f64) -> f64 {
        squared + squared * (squared * (self.0[0] + squared * self.0[1]))
    }
}

/// A member that is nearer to another centre.
pub struct Departure {
    pub index: u32,
    pub to: u32,
    pub squared: f64,
}

/// The cost and greatest squared distance of the members that stay.
pub struct Stayers {
    pub cost: f64,
    pub radius_squared: f64,
}

#[derive(Clone)]
pub struct Cluster {
    pub members: Members,
    /// Of the weighted points.
    pub sum: Vec<f64>,
    pub weight: f64,
}

impl Cluster {
    pub fn new(dims: usize) -> Self {
        Self { members: Members::new(dims), sum: vec![0.0; dims], weight: 0.0 }
    }

    #[inline(always)]
    pub fn admit(&mut self, point: &[f64], weight: f64) {
        self.members.push(point, weight);
        self.sum.iter_mut().zip(point).for_each(|(sum, value)| *sum += weight * value);
        self.weight += weight;
    }

    /// Removes members, given in rising order, and appends each one's weight and point to `moving`, last first.
    pub fn release(&mut self, departures: &[Departure], moving: &mut Vec<f64>) {
        let before = self.weight;
        for departure in departures.iter().rev() {
            let index = departure.index as usize;
            let weight = self.members.weight(index);
            moving.push(weight);
            for (sum, value) in self.sum.iter_mut().zip(self.members.point(index)) {
                *sum -= weight * value;
                moving.push(value);
            }
            self.weight -= weight;
            self.members.swap_remove(index);
        }
        // What is left of a much larger sum is mostly rounding error.
        if self.weight < 1e-3 * before || self.members.len() == 0 {
            self.weight = 0.0;
            self.sum.fill(0.0);
            for index in 0..self.members.len() {
                let weight = self.members.weight(index);
                self.sum.iter_mut().zip(self.members.point(index)).for_each(|(sum, value)| *sum += weight * value);
                self.weight += weight;
            }
        }
    }

    /// Finds the members that are nearer to one of `rivals` than to `own`.
    #[inline(always)]
    pub fn scan<S: Simd>(
        &self,
        s: S,
        (own, centers, rivals): (&[f64], &[f64], &[u32]),
        cost_curve: CostCurve,
        departures: &mut Vec<Departure>,
    ) -> Stayers {
        let (dims, zero) = (own.len(), s.splat(0.0));
        let (mut cost, mut radius_squared) = (zero, zero);
        let center = |id: u32| &centers[id as usize * dims..][..dims];
        let (together, alone) = if dims > 3 && S::IN_FLIGHT > 1 { rivals.as_chunks::<4>() } else { (&[][..], rivals) };
        for (at, group) in self.members.groups(dims).enumerate() {
            let weights = s.load(&group[0].0);
            let home = squared_to(s, group, own).select(zero.less(weights), zero);
            let (mut best, mut labels) = (home, zero);
            for some in together {
                let points = [center(some[0]), center(some[1]), center(some[2]), center(some[3])];
                for (squared, &rival) in squared_to_each(s, group, points).into_iter().zip(some) {
                    labels = s.splat(rival.into()).select(squared.less(best), labels);
                    best = best.min(squared);
                }
            }
            for &rival in alone {
                let squared = squared_to(s, group, center(rival));
                labels = s.splat(rival.into()).select(squared.less(best), labels);
                best = best.min(squared);
            }
            let staying = zero.select(best.less(home), home);
            cost = cost + cost_curve.cost(s, staying) * weights;
            radius_squared = radius_squared.max(staying);
            let mut leaving = best.less_bits(home);
            while leaving != 0 {
                let lane = leaving.trailing_zeros() as usize % LANES;
                let (to, squared) = (labels.lanes()[lane] as u32, best.lanes()[lane]);
                departures.push(Departure { index: (at * LANES + lane) as u32, to, squared });
                leaving &= leaving - 1;
            }
        }
        Stayers { cost: sum_lanes(cost.lanes()), radius_squared: fold_lanes(radius_squared.lanes(), greater) }
    }

    /// What the members would save if there were also a centre at `rival`.
    #[inline(always)]
    pub fn saving<S: Simd>(&self, s: S, own: &[f64], rival: &[f64]) -> f64 {
        let mut saving = s.splat(0.0);
        for group in self.members.groups(own.len()) {
            let [home, away] = squared_to_each(s, group, [own, rival]);
            let nearer = (home - away).max(s.splat(0.0));
            saving = saving + nearer * s.load(&group[0].0);
        }
        sum_lanes(saving.lanes())
    }

    /// Each member's squared distance from `own`, times its weight if `weighted`.
    #[inline(always)]
    pub fn distances<S: Simd>(&self, s: S, own: &[f64], weighted: bool) -> Vec<f64> {
        let mut distances = Vec::with_capacity(self.members.len() + LANES);
        for group in self.members.groups(own.len()) {
            let weights = if weighted { s.load(&group[0].0) } else { s.splat(1.0) };
            distances.extend((squared_to(s, group, own) * weights).lanes());
        }
        distances.truncate(self.members.len());
        distances
    }
}
