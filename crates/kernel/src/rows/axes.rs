//! Groups of axes, each made from some columns of a row in one way.
use crate::error::{Result, ensure};
use crate::rows::sphere::{unit_vector, wrap_longitude};
use crate::rows::tile::{BLOCK, Block, GROUPS};
use crate::simd::{Lanes, Simd, Vector, prefetch};
use crate::sums::digits::power_of_two;
use std::ops::Range;

choice! {
    pub enum AxisKind {
        /// An axis for each column: `(value - offset) * factor`.
        Linear = "linear",
        /// As linear, for a latitude and a longitude that is first brought within 180 degrees of 0.
        Degrees = "degrees",
        /// A latitude and longitude as the three axes of a unit vector.
        Sphere = "sphere",
        /// An axis for each column, with the row divided by its length. A row of zeros stays so.
        UnitLength = "unitLength",
        /// One column as an axis for each of `codes`: 1 where the column holds that code, and else 0.
        OneHot = "oneHot",
        /// One column as one axis: 1 where it holds none of `codes`.
        NoneOf = "noneOf",
    }
}

message! {
    #[derive(Clone, PartialEq)]
    pub struct AxisGroup {
        pub kind: AxisKind,
        /// The first column that it reads.
        pub column: usize,
        /// One for each axis, which is multiplied by it.
        pub factor: Vec<f64>,
        /// One for each axis of the linear kinds.
        pub offset: Vec<f64>,
        pub codes: Vec<f64>,
    } checked by Self::suits_kind
}

/// Outside this range a sum of squares may have overflowed, or lost digits to underflow.
const SAFE_SQUARES: Range<f64> = 1e-280..1e280;
/// Multiplying or dividing any such row by this brings it into that range, and changes no digit that counts.
const RESCALE: f64 = power_of_two(600);

impl AxisGroup {
    pub fn linear(offset: Vec<f64>, factor: Vec<f64>) -> Self {
        Self { kind: AxisKind::Linear, column: 0, factor, offset, codes: Vec::new() }
    }

    fn suits_kind(&self) -> Result<()> {
        let (axes, offsets, codes) = (self.axes(), self.offset.len(), self.codes.len());
        let fits = match self.kind {
            AxisKind::Linear => axes == offsets && codes == 0,
            AxisKind::Degrees => (axes, offsets, codes) == (2, 2, 0),
            AxisKind::Sphere => (axes, offsets, codes) == (3, 0, 0),
            AxisKind::UnitLength => (offsets, codes) == (0, 0),
            AxisKind::OneHot => axes == codes && offsets == 0,
            AxisKind::NoneOf => (axes, offsets) == (1, 0),
        };
        ensure(fits && axes > 0 && self.column < 1 << 16, "a group of axes that does not suit its kind")
    }

    pub fn axes(&self) -> usize {
        self.factor.len()
    }

    /// Never more than it has axes, so its values can be turned into coordinates in place.
    pub fn columns(&self) -> Range<usize> {
        let count = match self.kind {
            AxisKind::Linear | AxisKind::Degrees | AxisKind::UnitLength => self.axes(),
            AxisKind::Sphere => 2,
            AxisKind::OneHot | AxisKind::NoneOf => 1,
        };
        self.column..self.column + count
    }

    /// Writes this group's `axes`. Values that are in the tile already lie in the first of them.
    #[inline(always)]
    pub fn write<'b, S: Simd>(&self, s: S, source: impl Fn(usize) -> Source<'b>, axes: &mut [Block]) {
        match self.kind {
            AxisKind::Linear | AxisKind::Degrees => self.write_linear(s, source, axes),
            AxisKind::Sphere => self.write_sphere(s, [source(self.column), source(self.column + 1)], axes),
            AxisKind::UnitLength => self.write_unit_length(s, source, axes),
            AxisKind::OneHot | AxisKind::NoneOf => self.write_category(s, source(self.column), axes),
        }
    }

    #[inline(always)]
    fn write_linear<'b, S: Simd>(&self, s: S, source: impl Fn(usize) -> Source<'b>, axes: &mut [Block]) {
        for (at, axis) in axes.iter_mut().enumerate() {
            let (values, offset, factor) =
                (source(self.column + at), s.splat(self.offset[at]), s.splat(self.factor[at]));
            let is_longitude = self.kind == AxisKind::Degrees && at == 1;
            for group in 0..GROUPS {
                let value = s.load(values.take(axis, group));
                let value = if is_longitude { wrap_longitude(s, value) } else { value };
                axis.0[group] = ((value - offset) * factor).lanes();
            }
        }
    }

    #[inline(always)]
    fn write_sphere<S: Simd>(&self, s: S, [latitudes, longitudes]: [Source; 2], axes: &mut [Block]) {
        let [x, y, z] = axes else { return };
        for group in 0..GROUPS {
            let point = unit_vector(s, s.load(latitudes.take(x, group)), s.load(longitudes.take(y, group)));
            (x.0[group], y.0[group], z.0[group]) = (point[0].lanes(), point[1].lanes(), point[2].lanes());
        }
        for (axis, &factor) in axes.iter_mut().zip(&self.factor).filter(|(_, factor)| **factor != 1.0) {
            for lanes in &mut axis.0 {
                *lanes = (s.load(lanes) * s.splat(factor)).lanes();
            }
        }
    }

    #[inline(always)]
    fn write_unit_length<'b, S: Simd>(&self, s: S, source: impl Fn(usize) -> Source<'b>, axes: &mut [Block]) {
        let mut squares = Block::ZERO;
        for (at, axis) in axes.iter_mut().enumerate() {
            let values = source(self.column + at);
            for group in 0..GROUPS {
                let value = s.load(values.take(axis, group));
                squares.0[group] = (s.load(&squares.0[group]) + value * value).lanes();
                axis.0[group] = value.lanes();
            }
        }
        let mut inverses = Block::ZERO;
        let (least, most) = squares.extent(s);
        if !(SAFE_SQUARES.contains(&least) && SAFE_SQUARES.contains(&most)) {
            let extreme = squares.rows_mut().iter_mut().enumerate().filter(|(_, sum)| !SAFE_SQUARES.contains(sum));
            extreme.for_each(|(row, squared)| *squared = rescale_row(axes, row, *squared));
        }
        for (inverse, &squared) in inverses.rows_mut().iter_mut().zip(squares.rows()) {
            *inverse = if squared > 0.0 { 1.0 / squared.sqrt() } else { 0.0 };
        }
        // The last axes are the likeliest to be in the first cache still.
        for (axis, &factor) in axes.iter_mut().zip(&self.factor).rev() {
            for (lanes, inverse) in axis.0.iter_mut().zip(&inverses.0) {
                *lanes = (s.load(lanes) * s.load(inverse) * s.splat(factor)).lanes();
            }
        }
    }

    #[inline(always)]
    fn write_category<S: Simd>(&self, s: S, source: Source, axes: &mut [Block]) {
        let (zero, mut held) = (s.splat(0.0), Block::ZERO);
        for group in 0..GROUPS {
            held.0[group] = *source.take(&axes[0], group);
        }
        if self.kind == AxisKind::NoneOf {
            axes[0] = Block::filled(self.factor[0]);
            for &code in &self.codes {
                for (lanes, held) in axes[0].0.iter_mut().zip(&held.0) {
                    *lanes = zero.select(s.load(held).equal(s.splat(code)), s.load(lanes)).lanes();
                }
            }
            return;
        }
        for ((axis, &code), &factor) in axes.iter_mut().zip(&self.codes).zip(&self.factor) {
            for (lanes, held) in axis.0.iter_mut().zip(&held.0) {
                *lanes = s.splat(factor).select(s.load(held).equal(s.splat(code)), zero).lanes();
            }
        }
    }
}

/// Scales a row that is very long or very short, and returns its new sum of squares.
#[cold]
fn rescale_row(axes: &mut [Block], row: usize, squared: f64) -> f64 {
    let by = if squared < 1.0 { RESCALE } else { 1.0 / RESCALE };
    axes.iter_mut().fold(0.0, |sum, axis| {
        let value = &mut axis.rows_mut()[row];
        *value *= by;
        sum + *value * *value
    })
}

/// Where a column's values lie: in the tile already, or in a block of a batch, with the block wanted after that one.
#[derive(Clone, Copy)]
pub enum Source<'b> {
    InTile,
    InBatch { now: &'b [Lanes], upcoming: &'b [Lanes] },
}

impl<'b> Source<'b> {
    #[inline(always)]
    pub fn new(column: &'b [f64], start: usize, upcoming: usize) -> Self {
        let block = |first: usize| column[first..][..BLOCK].as_chunks().0;
        Self::InBatch { now: block(start), upcoming: block(upcoming) }
    }

    /// Asking for the upcoming block a line at a time lets the arithmetic hide the wait.
    #[inline(always)]
    pub fn take<'t>(self, in_tile: &'t Block, group: usize) -> &'t Lanes
    where
        'b: 't,
    {
        let Self::InBatch { now, upcoming } = self else { return &in_tile.0[group] };
        prefetch(&upcoming[group]);
        &now[group]
    }
}
