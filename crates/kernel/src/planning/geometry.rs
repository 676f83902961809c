//! Distances and costs, one number at a time and a vector at a time.
use crate::rows::frame::{Frame, Metric};
use crate::rows::sphere::arc_squared;
use crate::simd::{Level, Simd, Vector};

choice! {
    pub enum Objective {
        Squares = "squares",
        Distance = "distance",
    }
}

/// Every `squared` here is a squared straight line, which on the sphere is a chord.
#[derive(Clone, Copy)]
pub struct Geometry {
    pub level: Level,
    pub dims: usize,
    /// Distances are reported as arcs.
    pub sphere: bool,
    /// A free centre has a length of 1.
    pub unit_centers: bool,
    pub objective: Objective,
}

#[inline(always)]
pub fn squared(a: &[f64], b: &[f64]) -> f64 {
    if let (&[x, y, z], &[u, v, w]) = (a, b) {
        return (x - u) * (x - u) + (y - v) * (y - v) + (z - w) * (z - w);
    }
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + (a - b) * (a - b))
}

#[inline(always)]
pub fn line(a: &[f64], b: &[f64]) -> f64 {
    squared(a, b).sqrt()
}

/// Halves the angle until the series of the squared arc in the squared chord is exact to rounding.
fn one_arc_squared(squared: f64) -> f64 {
    const SERIES: [f64; 7] = [84084.0, 16632.0, 3150.0, 560.0, 90.0, 12.0, 1.0];
    let (mut rest, mut factor) = (squared.min(4.0), 1.0);
    while rest > 0.03 {
        (rest, factor) = (rest / (2.0 + (4.0 - rest).sqrt()), 4.0 * factor);
    }
    factor * rest * SERIES.iter().fold(0.0, |sum, divisor| sum * rest + 1.0 / divisor)
}

impl Geometry {
    pub fn new(level: Level, frame: &Frame, objective: Objective) -> Self {
        let (sphere, unit_centers) = (frame.metric == Metric::GreatCircle, frame.metric.has_unit_centers());
        Self { level, dims: frame.dims(), sphere, unit_centers, objective }
    }

    /// For finding the nearest centre, which needs no roots.
    pub fn plain(self) -> Self {
        Self { objective: Objective::Squares, ..self }
    }

    /// The distance that a result reports.
    #[inline(always)]
    pub fn distance(&self, squared: f64) -> f64 {
        if self.sphere { one_arc_squared(squared).sqrt() } else { squared.sqrt() }
    }

    /// The straight line that spans a reported distance.
    pub fn line_for(&self, distance: f64) -> f64 {
        if !self.sphere {
            return distance;
        }
        if distance >= std::f64::consts::PI {
            return 3.0;
        }
        // Twice the sine of half the angle, by its Taylor series.
        let step = |sum: f64, term: u8| {
            1.0 - sum * distance * distance / f64::from(8 * u32::from(term) * (2 * u32::from(term) + 1))
        };
        distance * (1..14).rev().fold(1.0, step)
    }

    /// The straight line that counts as within `distance`, which a row at just that distance must despite rounding.
    pub fn outer_line(&self, distance: f64) -> f64 {
        self.line_for(distance) * (1.0 + 1e-13) + 1e-15
    }

    /// What a price is added to. Squares of straight lines keep the borders flat.
    #[inline(always)]
    pub fn score(&self, squared: f64) -> f64 {
        if self.objective == Objective::Squares { squared } else { self.distance(squared) }
    }

    #[inline(always)]
    pub fn reported_squares<S: Simd>(&self, s: S, squared: S::F64) -> S::F64 {
        if self.sphere { arc_squared(s, squared) } else { squared }
    }

    #[inline(always)]
    pub fn scores<S: Simd>(&self, s: S, squared: S::F64) -> S::F64 {
        if self.objective == Objective::Squares { squared } else { self.reported_squares(s, squared).sqrt() }
    }

    /// What a unit of weight adds to the objective.
    #[inline(always)]
    pub fn costs<S: Simd>(&self, s: S, squared: S::F64) -> S::F64 {
        let reported = self.reported_squares(s, squared);
        if self.objective == Objective::Squares { reported } else { reported.sqrt() }
    }

    /// Lifts a point onto the sphere, if there is one. False when the point has no direction.
    pub fn project(&self, point: &mut [f64]) -> bool {
        if !self.unit_centers {
            return true;
        }
        let length = point.iter().fold(0.0, |sum, axis| sum + axis * axis).sqrt();
        // A row's own point keeps its bits.
        if length > 1e-14 && (length - 1.0).abs() > 1e-15 {
            point.iter_mut().for_each(|axis| *axis /= length);
        }
        length > 1e-14
    }

    /// The point that lies `share` of the way from `from` to `to`.
    pub fn towards(&self, from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
        let mut point: Vec<f64> = from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect();
        if self.project(&mut point) { point } else { from.to_vec() }
    }
}
