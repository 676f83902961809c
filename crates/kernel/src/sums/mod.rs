//! Sums whose bits do not depend on the order of their terms.
pub mod column;
pub mod digits;
pub mod exact;
pub mod grid;
