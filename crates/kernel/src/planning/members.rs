//! A cluster's points in vectors, and the place where its centre costs least.
use super::geometry::{Geometry, Objective, line};
use crate::rows::tile::{fold_lanes, greater, sum_lanes};
use crate::simd::{LANES, Lanes, Simd, Vector};

/// A member stands for a cell of rows, or a part of one. Its coordinates follow these fields.
pub const FIELDS: usize = 4;
pub const WEIGHT: usize = 0;
/// The radius of its cell.
pub const CELL: usize = 1;
/// 1 where it must stay within the largest radius.
pub const BOUND: usize = 2;
/// What it counts for when it lies beyond that radius.
pub const NEED: usize = 3;

/// Weiszfeld's step converges at up to twice its length, and sooner so.
const OVERSTEP: f64 = 1.6;

/// Each group has a vector per field and then per axis. Spare lanes have fields of zero.
#[derive(Clone)]
pub struct Members {
    dims: usize,
    pub len: usize,
    lanes: Vec<Lanes>,
}

#[inline(always)]
pub fn squares_to<S: Simd>(s: S, group: &[Lanes], point: &[f64]) -> S::F64 {
    let mut sum = s.splat(0.0);
    for (axis, &coordinate) in group[FIELDS..].iter().zip(point) {
        let gap = s.load(axis) - s.splat(coordinate);
        sum = sum + gap * gap;
    }
    sum
}

impl Members {
    pub fn new(dims: usize, expected: usize) -> Self {
        Self { dims, len: 0, lanes: Vec::with_capacity(expected.div_ceil(LANES) * (FIELDS + dims)) }
    }

    #[inline(always)]
    pub fn groups(&self) -> std::slice::ChunksExact<'_, Lanes> {
        self.lanes.chunks_exact(FIELDS + self.dims)
    }

    /// The fields and then the coordinates.
    #[inline(always)]
    pub fn values(&self, at: usize) -> impl Iterator<Item = f64> {
        let width = FIELDS + self.dims;
        self.lanes[at / LANES * width..][..width].iter().map(move |lanes| lanes[at % LANES])
    }

    #[inline(always)]
    pub fn field(&self, at: usize, field: usize) -> f64 {
        self.lanes[at / LANES * (FIELDS + self.dims) + field][at % LANES]
    }

    pub fn point(&self, at: usize) -> Vec<f64> {
        self.values(at).skip(FIELDS).collect()
    }

    #[inline(always)]
    pub fn push(&mut self, fields: &[f64], point: impl Iterator<Item = f64>) {
        let (width, lane) = (FIELDS + self.dims, self.len % LANES);
        if lane == 0 {
            self.lanes.resize(self.lanes.len() + width, [0.0; LANES]);
        }
        let (own, axes) = self.lanes[self.len / LANES * width..].split_at_mut(FIELDS);
        own.iter_mut().zip(fields).for_each(|(lanes, &value)| lanes[lane] = value);
        axes.iter_mut().zip(point).for_each(|(lanes, value)| lanes[lane] = value);
        self.len += 1;
    }

    /// The need of the members that are not wholly within `radius`. With `graded`, each counts by how far it is.
    pub fn uncovered(&self, geometry: &Geometry, center: &[f64], radius: f64, graded: bool) -> f64 {
        with_simd!(geometry.level, |s| {
            let mut sum = s.splat(0.0);
            for group in self.groups() {
                let spans = squares_to(s, group, center).sqrt() + s.load(&group[CELL]);
                let need = s.load(&group[NEED]) * if graded { spans * s.splat(1.0 / radius) } else { s.splat(1.0) };
                sum = sum + need.select(s.splat(radius).less(spans), s.splat(0.0));
            }
            sum_lanes(sum.lanes())
        })
    }

    pub fn cost(&self, geometry: &Geometry, center: &[f64]) -> f64 {
        with_simd!(geometry.level, |s| {
            let mut sum = s.splat(0.0);
            for group in self.groups() {
                sum = sum + geometry.costs(s, squares_to(s, group, center)) * s.load(&group[WEIGHT]);
            }
            sum_lanes(sum.lanes())
        })
    }

    /// The member with weight for which `sign` times the squared distance from `point` is greatest, and that distance.
    pub fn extreme(&self, geometry: &Geometry, point: &[f64], sign: f64) -> Option<(usize, f64)> {
        let (mut found, mut most) = (None, f64::NEG_INFINITY);
        with_simd!(geometry.level, |s| for (at, group) in self.groups().enumerate() {
            let present = s.splat(0.0).less(s.load(&group[WEIGHT]));
            let values = (squares_to(s, group, point) * s.splat(sign)).select(present, s.splat(f64::NEG_INFINITY));
            if s.splat(most).less_bits(values) != 0 {
                most = fold_lanes(values.lanes(), greater);
                found = Some(at * LANES + values.equal_bits(s.splat(most)).trailing_zeros() as usize);
            }
        });
        found.map(|at| (at, most * sign))
    }

    /// Moves `center` to the mean, or by a step of Weiszfeld's method towards the median, and returns how far.
    /// A centre on a member moves only if the others pull harder than its weight (Vardi and Zhang).
    fn step(&self, geometry: &Geometry, center: &mut [f64]) -> f64 {
        let (mut pulls, mut total, mut beneath) = (vec![[0.0; LANES]; self.dims], [0.0; LANES], [0.0; LANES]);
        let median = geometry.objective == Objective::Distance;
        with_simd!(geometry.level, |s| for group in self.groups() {
            let (zero, mut pull) = (s.splat(0.0), s.load(&group[WEIGHT]));
            if median {
                let squared = squares_to(s, group, center);
                let apart = s.splat(1e-30).less(squared);
                beneath = (s.load(&beneath) + zero.select(apart, pull)).lanes();
                // On the sphere a unit pull needs the sine of the angle, which is bounded away from zero at the antipode.
                let cosine = (s.splat(1.0) - squared * s.splat(0.25)).max(s.splat(1e-4));
                let lengths =
                    if geometry.sphere { squared * cosine } else { squared }.select(apart, s.splat(1.0)).sqrt();
                let mut inverses = lengths.lanes();
                for inverse in &mut inverses {
                    *inverse = 1.0 / *inverse;
                }
                pull = (pull * s.load(&inverses)).select(apart, zero);
            }
            total = (s.load(&total) + pull).lanes();
            for ((sum, axis), &coordinate) in pulls.iter_mut().zip(&group[FIELDS..]).zip(&*center) {
                *sum = (s.load(sum) + pull * (s.load(axis) - s.splat(coordinate))).lanes();
            }
        });
        let (mut pull, total): (Vec<f64>, f64) = (pulls.into_iter().map(sum_lanes).collect(), sum_lanes(total));
        if median && geometry.sphere {
            let outwards: f64 = pull.iter().zip(&*center).map(|(pull, axis)| pull * axis).sum();
            pull.iter_mut().zip(&*center).for_each(|(pull, axis)| *pull -= outwards * axis);
        }
        let (force, beneath) = (pull.iter().map(|pull| pull * pull).sum::<f64>().sqrt(), sum_lanes(beneath));
        if force <= beneath {
            return 0.0;
        }
        let length = if median && beneath == 0.0 { OVERSTEP } else { 1.0 - beneath / force } / total;
        pull.iter_mut().zip(&*center).for_each(|(pull, axis)| *pull = axis + *pull * length);
        if !geometry.project(&mut pull) {
            return 0.0;
        }
        let moved = line(&pull, center);
        center.copy_from_slice(&pull);
        moved
    }

    /// The mean, or a few steps from `from` towards the median.
    pub fn rough_center(&self, geometry: &Geometry, from: &[f64]) -> Vec<f64> {
        let mut center = from.to_vec();
        for _ in 0..if geometry.objective == Objective::Distance { 2 } else { 1 } {
            self.step(geometry, &mut center);
        }
        center
    }

    /// The mean, or the median to about `tolerance`. The centre stays where it is unless that costs less.
    pub fn best_center(&self, geometry: &Geometry, from: &[f64], tolerance: f64) -> Vec<f64> {
        let mut center = from.to_vec();
        if geometry.objective == Objective::Squares {
            // Summing about a member gives the same bits for the same members, wherever the centre was.
            let Some(first) = (0..self.len).find(|&at| self.field(at, WEIGHT) > 0.0) else { return center };
            center = self.point(first);
            self.step(geometry, &mut center);
            return if geometry.project(&mut center) { center } else { from.to_vec() };
        }
        let converge = |center: &mut Vec<f64>| {
            (0..200).find(|_| self.step(geometry, center) <= tolerance);
        };
        converge(&mut center);
        let mut cost = self.cost(geometry, &center);
        // Steps shrink near a member, whether or not it is the median. A step from that member tells.
        let nearest = self.extreme(geometry, &center, -1.0).map(|(at, _)| self.point(at));
        if let Some(mut member) = nearest {
            geometry.project(&mut member);
            self.step(geometry, &mut member);
            let own = self.cost(geometry, &member);
            if own <= cost {
                (center, cost) = (member, own);
            }
        }
        if cost < self.cost(geometry, from) * (1.0 - 1e-15) { center } else { from.to_vec() }
    }
}
