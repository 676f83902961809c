//! A list of weighted points that can be scanned a vector at a time, and changed a point at a time.
use crate::error::{Result, ensure};
use crate::rows::frame::Metric;
use crate::simd::{LANES, Line, Simd};

message! {
    /// The weighted points that a request carries.
    pub struct Summary<'r> {
        pub metric: Metric,
        pub dims: usize,
        points: &'r [f64],
        weights: &'r [f64],
    } checked by Self::has_points
}

impl<'r> Summary<'r> {
    fn has_points(&self) -> Result<()> {
        let Self { dims, points, weights, .. } = *self;
        let whole = dims > 0 && points.len() % dims == 0 && points.len() / dims == weights.len();
        ensure(whole && weights.iter().any(|&weight| weight > 0.0), "a summary with no points")
    }

    pub fn heaviest(&self) -> f64 {
        self.weights.iter().copied().fold(0.0, f64::max)
    }

    /// The points that have weight, with the heaviest at 1.
    pub fn iter(&self) -> impl Iterator<Item = (&'r [f64], f64)> {
        let heaviest = self.heaviest();
        let weights = self.weights.iter().map(move |weight| weight / heaviest);
        self.points.chunks(self.dims).zip(weights).filter(|(_, weight)| *weight > 0.0)
    }
}

/// Points lie in groups: a vector of weights, and then a vector per axis. Spare lanes have no weight.
pub struct Members {
    vectors: Vec<Line>,
    stride: usize,
    len: usize,
}

impl Clone for Members {
    /// A list is cloned in order to change it, so the clone has capacity to grow.
    fn clone(&self) -> Self {
        let mut vectors = Vec::with_capacity(self.vectors.len() * 3 / 2 + 2 * self.stride);
        vectors.extend_from_slice(&self.vectors);
        Self { vectors, ..*self }
    }
}

impl Members {
    pub fn new(dims: usize) -> Self {
        Self { vectors: Vec::new(), stride: dims + 1, len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// `dims` repeats what the list knows, so that a caller can make it a constant.
    #[inline(always)]
    pub fn groups(&self, dims: usize) -> impl Iterator<Item = &[Line]> {
        self.vectors.chunks_exact(dims + 1)
    }

    #[inline(always)]
    fn group(&self, index: usize) -> &[Line] {
        &self.vectors[index / LANES * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn weight(&self, index: usize) -> f64 {
        self.group(index)[0].0[index % LANES]
    }

    #[inline(always)]
    pub fn point(&self, index: usize) -> impl Iterator<Item = f64> {
        self.group(index)[1..].iter().map(move |axis| axis.0[index % LANES])
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, point: &[f64], weight: f64) {
        let group = &mut self.vectors[index / LANES * self.stride..][..self.stride];
        group[0].0[index % LANES] = weight;
        group[1..].iter_mut().zip(point).for_each(|(axis, &value)| axis.0[index % LANES] = value);
    }

    #[inline(always)]
    pub fn push(&mut self, point: &[f64], weight: f64) {
        if self.len.is_multiple_of(LANES) {
            self.vectors.resize(self.vectors.len() + self.stride, Line::default());
        }
        self.set(self.len, point, weight);
        self.len += 1;
    }

    /// The last point takes the place of the one removed.
    #[inline(always)]
    pub fn swap_remove(&mut self, index: usize) {
        self.len -= 1;
        let (to, from) = (index / LANES * self.stride, self.len / LANES * self.stride);
        for at in 0..self.stride {
            self.vectors[to + at].0[index % LANES] = self.vectors[from + at].0[self.len % LANES];
        }
        self.vectors[from].0[self.len % LANES] = 0.0;
        if self.len.is_multiple_of(LANES) {
            self.vectors.truncate(from);
        }
    }
}

/// From each point of a group to `point`.
#[inline(always)]
pub fn squared_to<S: Simd>(s: S, group: &[Line], point: &[f64]) -> S::F64 {
    let gap = s.load(&group[1].0) - s.splat(point[0]);
    let mut sum = gap * gap;
    for (axis, &coordinate) in group[2..].iter().zip(&point[1..]) {
        let gap = s.load(&axis.0) - s.splat(coordinate);
        sum = sum + gap * gap;
    }
    sum
}

/// As `squared_to`, to the bit, for several points. Over many axes one sum would wait on its own last addition.
#[inline(always)]
pub fn squared_to_each<S: Simd, const N: usize>(s: S, group: &[Line], points: [&[f64]; N]) -> [S::F64; N] {
    let (axes, mut points, mut sums) = (&group[1..], points, [s.splat(0.0); N]);
    for point in &mut points {
        *point = &point[..axes.len()];
    }
    for (at, axis) in axes.iter().enumerate() {
        let values = s.load(&axis.0);
        for (sum, point) in sums.iter_mut().zip(points) {
            let gap = values - s.splat(point[at]);
            *sum = *sum + gap * gap;
        }
    }
    sums
}
