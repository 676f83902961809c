//! Rows as they are stored, ordered, and turned into points.
pub mod arrange;
pub mod axes;
pub mod batch;
pub mod categories;
pub mod curve;
pub mod frame;
pub mod input_order;
pub mod screen;
pub mod sphere;
pub mod split;
pub mod tile;
