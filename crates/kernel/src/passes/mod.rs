//! The requests that read rows. src/space/passes.ts declares the other side of each.
pub mod distinct;
pub mod farthest;
pub mod grid;
pub mod moments;
pub mod sample;
pub mod statistics;
pub mod step;
pub mod survey;

message! {
    /// Points lie one after another.
    pub struct WeightedPoints {
        pub points: Vec<f64>,
        pub weights: Vec<f64>,
    }
}
