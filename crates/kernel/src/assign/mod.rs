//! Each row's cluster: the exact scan, and the shortcuts that skip parts of it.
pub mod bounds;
pub mod cached_labels;
pub mod category_step;
pub mod centers;
pub mod prefilter;
pub mod quantised;
pub mod quantised_scan;
pub mod runs;
pub mod tree;
