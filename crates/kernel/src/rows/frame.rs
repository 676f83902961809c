//! How rows become points. Every coordinate and weight of a point lies within [-1, 1].
use crate::error::{Error, Result, ensure};
use crate::message::Reader;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    /// Unit vectors, with distances reported as arcs.
    GreatCircle,
    /// Unit vectors, with straight distances.
    Chord,
    /// Latitude and longitude as a plane.
    Degrees,
    Columns,
}

impl Metric {
    pub fn read(reader: &mut Reader) -> Result<Self> {
        let metrics = [Self::GreatCircle, Self::Chord, Self::Degrees, Self::Columns];
        metrics.get(reader.count()?).copied().ok_or(Error::Malformed("an unknown metric"))
    }

    pub fn on_sphere(self) -> bool {
        matches!(self, Self::GreatCircle | Self::Chord)
    }
}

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
}

impl Frame {
    pub fn read(reader: &mut Reader) -> Result<Self> {
        let frame = Self {
            metric: Metric::read(reader)?,
            offset: reader.list()?.to_vec(),
            factor: reader.list()?.to_vec(),
            weighted: reader.flag()?,
            weight_factor: reader.number()?,
            limbs: reader.count()?,
        };
        let width = frame.width();
        let fits = width > 0 && width == frame.factor.len() && (width == 2 || frame.metric == Metric::Columns);
        ensure(fits && (1..=8).contains(&frame.limbs), "a frame that does not suit its metric")?;
        Ok(frame)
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
