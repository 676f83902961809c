//! How rows become points. Every coordinate and weight of a point lies within [-1, 1].
use crate::error::{Result, ensure};
use crate::rows::axes::AxisGroup;

choice! {
    /// What the points are, which settles where a centre may lie and how a distance is reported.
    pub enum Metric {
        /// Positions as unit vectors, with centres on the sphere and distances reported as arcs.
        GreatCircle = "greatCircle",
        /// Positions as unit vectors, with straight distances.
        Chord = "chord",
        /// Latitude and longitude as a plane.
        Degrees = "degrees",
        /// Any axes, with straight distances.
        Columns = "columns",
        /// Unit vectors of any number of axes, with centres of unit length and straight distances.
        Cosine = "cosine",
    }
}

impl Metric {
    pub fn on_sphere(self) -> bool {
        matches!(self, Self::GreatCircle | Self::Chord)
    }

    /// Whether a centre is its cluster's mean brought to a length of 1.
    pub fn has_unit_centers(self) -> bool {
        matches!(self, Self::GreatCircle | Self::Cosine)
    }
}

message! {
    #[derive(Clone, PartialEq)]
    pub struct Frame {
        pub metric: Metric,
        /// A point is the axes of each in turn.
        pub groups: Vec<AxisGroup>,
        pub weighted: bool,
        pub weight_factor: f64,
        /// The digits that an exact sum of coordinates keeps.
        pub limbs: usize,
    } checked by Self::suits_metric
}

impl Frame {
    fn suits_metric(&self) -> Result<()> {
        let fits = self.dims() > 0 && (!self.metric.on_sphere() || self.dims() == 3);
        ensure(fits && (1..=8).contains(&self.limbs), "a frame that does not suit its metric")
    }

    /// The first `width` columns and the weights, as they are.
    pub fn unchanged(width: usize) -> Self {
        let groups = vec![AxisGroup::linear(vec![0.0; width], vec![1.0; width])];
        Self { metric: Metric::Columns, groups, weighted: true, weight_factor: 1.0, limbs: 1 }
    }

    /// The columns of a row.
    pub fn width(&self) -> usize {
        self.groups.iter().map(|group| group.columns().end).max().unwrap_or(0)
    }

    /// The axes of a point.
    pub fn dims(&self) -> usize {
        self.groups.iter().map(AxisGroup::axes).sum()
    }

    /// Each column that a group reads, after the axis in which its values wait to become coordinates.
    #[inline(always)]
    pub fn inputs(&self) -> impl Iterator<Item = (usize, usize)> {
        let firsts = self.groups.iter().scan(0, |next, group| Some(std::mem::replace(next, *next + group.axes())));
        firsts.zip(&self.groups).flat_map(|(first, group)| (first..).zip(group.columns()))
    }

    pub fn weight_limbs(&self) -> usize {
        if self.weighted { self.limbs } else { 1 }
    }

    /// Squares span twice the range of their roots, but need no more digits of their own.
    pub fn square_limbs(&self) -> usize {
        2 * self.limbs - 1
    }
}
