//! How rows become points. Every coordinate and weight of a point lies within [-1, 1].
use crate::error::{Result, ensure};

choice! {
    pub enum Metric {
        /// Unit vectors, with distances reported as arcs.
        GreatCircle = "greatCircle",
        /// Unit vectors, with straight distances.
        Chord = "chord",
        /// Latitude and longitude as a plane.
        Degrees = "degrees",
        Columns = "columns",
    }
}

impl Metric {
    pub fn on_sphere(self) -> bool {
        matches!(self, Self::GreatCircle | Self::Chord)
    }
}

message! {
    #[derive(Clone, PartialEq)]
    pub struct Frame {
        pub metric: Metric,
        /// One per column. Off the sphere, a coordinate is `(value - offset) * factor`.
        pub offset: Vec<f64>,
        pub factor: Vec<f64>,
        pub weighted: bool,
        pub weight_factor: f64,
        /// The digits that an exact sum of coordinates keeps.
        pub limbs: usize,
    } checked by Self::suits_metric
}

impl Frame {
    fn suits_metric(&self) -> Result<()> {
        let width = self.width();
        let fits = width > 0 && width == self.factor.len() && (width == 2 || self.metric == Metric::Columns);
        ensure(fits && (1..=8).contains(&self.limbs), "a frame that does not suit its metric")
    }

    /// The first `width` columns and the weights, as they are.
    pub fn unchanged(width: usize) -> Self {
        let (offset, factor) = (vec![0.0; width], vec![1.0; width]);
        Self { metric: Metric::Columns, offset, factor, weighted: true, weight_factor: 1.0, limbs: 1 }
    }

    pub fn width(&self) -> usize {
        self.offset.len()
    }

    pub fn dims(&self) -> usize {
        if self.metric.on_sphere() { 3 } else { self.width() }
    }

    pub fn weight_limbs(&self) -> usize {
        if self.weighted { self.limbs } else { 1 }
    }

    /// Squares span twice the range of their roots, but need no more digits of their own.
    pub fn square_limbs(&self) -> usize {
        2 * self.limbs - 1
    }
}
