//! Points in groups of one vector, under balls of eight balls each, for finding the groups near a place.
use super::geometry::{Geometry, line};
use crate::rows::tile::{fold_lanes, greater, lesser};
use crate::simd::{LANES, Lanes, Level, Simd, Vector};

/// A ball round each group, or round each eight balls of the layer below. Spare lanes have a radius below zero.
#[derive(Clone)]
struct Layer {
    middles: Vec<Lanes>,
    radii: Vec<Lanes>,
    /// How much further than its radius each ball counts as near.
    reaches: Vec<Lanes>,
}

#[derive(Clone)]
pub struct Nearby {
    level: Level,
    dims: usize,
    /// The number of the point in each lane. Spare lanes repeat the last point, and are not listed.
    pub order: Vec<u32>,
    axes: Vec<Lanes>,
    layers: Vec<Layer>,
    pub found: Vec<u32>,
    above: Vec<u32>,
}

#[inline(always)]
pub fn squares_of<S: Simd>(s: S, axes: &[Lanes], point: &[f64]) -> S::F64 {
    let mut sum = s.splat(0.0);
    for (axis, &coordinate) in axes.iter().zip(point) {
        let gap = s.load(axis) - s.splat(coordinate);
        sum = sum + gap * gap;
    }
    sum
}

/// The places of the set bits.
#[inline(always)]
pub fn lanes_in(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

fn extents<'p>(dims: usize, order: &[u32], point: &impl Fn(usize) -> &'p [f64]) -> Vec<(f64, f64)> {
    let mut extents = vec![(f64::INFINITY, f64::NEG_INFINITY); dims];
    for &at in order {
        for (extent, &value) in extents.iter_mut().zip(point(at as usize)) {
            *extent = (lesser(value, extent.0), greater(value, extent.1));
        }
    }
    extents
}

/// Halves the points across their widest axis, again and again, at places where a ball of some layer ends.
fn arrange<'p>(dims: usize, order: &mut [u32], point: &impl Fn(usize) -> &'p [f64]) {
    if order.len() <= LANES {
        return order.sort_unstable();
    }
    let widths = extents(dims, order, point).into_iter().map(|(low, high)| high - low).enumerate();
    let axis = widths.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(axis, _)| axis);
    let unit = LANES.pow((order.len() - 1).ilog(LANES));
    let middle = order.len().div_ceil(unit) / 2 * unit;
    let value = |at: &u32| point(*at as usize)[axis];
    order.select_nth_unstable_by(middle, |a, b| value(a).total_cmp(&value(b)).then(a.cmp(b)));
    let (low, high) = order.split_at_mut(middle);
    arrange(dims, low, point);
    arrange(dims, high, point);
}

impl Nearby {
    /// `order` lists the numbers of one or more points.
    pub fn new<'p>(geometry: &Geometry, mut order: Vec<u32>, point: impl Fn(usize) -> &'p [f64]) -> Self {
        let dims = geometry.dims;
        arrange(dims, &mut order, &point);
        let in_lanes = |group: &[u32], axis: usize| {
            std::array::from_fn(|lane| point(group[lane.min(group.len() - 1)] as usize)[axis])
        };
        let axes = order.chunks(LANES).flat_map(|group| (0..dims).map(move |axis| in_lanes(group, axis))).collect();
        let (mut layers, mut size) = (Vec::new(), 1);
        while size == 1 || size * LANES < order.len() {
            size *= LANES;
            let vectors = order.len().div_ceil(size * LANES);
            let (mut middles, mut radii) = (vec![[0.0; LANES]; vectors * dims], vec![[-1e100; LANES]; vectors]);
            for (ball, inside) in order.chunks(size).enumerate() {
                let middle: Vec<f64> =
                    extents(dims, inside, &point).iter().map(|(low, high)| (low + high) / 2.0).collect();
                let radius = inside.iter().fold(0.0, |most, &at| greater(most, line(point(at as usize), &middle)));
                radii[ball / LANES][ball % LANES] = radius + 1e-14;
                middles[ball / LANES * dims..]
                    .iter_mut()
                    .zip(middle)
                    .for_each(|(axis, value)| axis[ball % LANES] = value);
            }
            layers.push(Layer { middles, radii, reaches: vec![[0.0; LANES]; vectors] });
        }
        Self { level: geometry.level, dims, order, axes, layers, found: Vec::new(), above: Vec::new() }
    }

    pub fn groups(&self) -> usize {
        self.order.len().div_ceil(LANES)
    }

    #[inline(always)]
    pub fn group(&self, group: usize) -> &[Lanes] {
        &self.axes[group * self.dims..][..self.dims]
    }

    #[inline(always)]
    pub fn coordinates(&self, at: usize) -> impl Iterator<Item = f64> {
        self.group(at / LANES).iter().map(move |axis| axis[at % LANES])
    }

    /// A number for each point, in its lane.
    pub fn spread(&self, spare: f64, value: impl Fn(usize) -> f64) -> Vec<Lanes> {
        let lanes = |group: &[u32]| std::array::from_fn(|lane| group.get(lane).map_or(spare, |&at| value(at as usize)));
        self.order.chunks(LANES).map(lanes).collect()
    }

    pub fn set_reach(&mut self, group: usize, reach: f64) {
        let (mut ball, mut reach) = (group, reach);
        for layer in &mut self.layers {
            layer.reaches[ball / LANES][ball % LANES] = reach;
            (ball, reach) = (ball / LANES, fold_lanes(layer.reaches[ball / LANES], greater));
        }
    }

    /// Lists in `found` every group with a point that lies within `span`, plus the group's reach, of `point`.
    #[inline(always)]
    pub fn find_with<S: Simd>(&mut self, s: S, point: &[f64], span: f64) {
        self.found.clear();
        self.found.push(0);
        for layer in self.layers.iter().rev() {
            std::mem::swap(&mut self.found, &mut self.above);
            self.found.clear();
            for &vector in &self.above {
                let at = vector as usize;
                let spans = (s.load(&layer.radii[at]) + s.load(&layer.reaches[at]) + s.splat(span)).max(s.splat(0.0));
                let near = squares_of(s, &layer.middles[at * self.dims..][..self.dims], point).less_bits(spans * spans);
                lanes_in(near).for_each(|lane| self.found.push(vector * LANES as u32 + lane as u32));
            }
        }
    }

    pub fn find(&mut self, point: &[f64], span: f64) {
        with_simd!(self.level, |s| self.find_with(s, point, span));
    }
}
