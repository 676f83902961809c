//! Each row's cluster: the exact scan, and the shortcuts that skip parts of it.
pub mod borders;
pub mod bounds;
pub mod cached_labels;
pub mod candidates;
pub mod category_step;
pub mod centers;
pub mod filter;
pub mod prefilter;
pub mod quantised;
pub mod quantised_scan;
pub mod runs;
pub mod tree;
pub mod wide;
