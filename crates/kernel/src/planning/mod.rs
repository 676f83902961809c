//! Sites and limits: least total distance, chosen and fixed centres, bounds on loads, and a largest radius.
//!
//! Unlike the other passes, these need every row in one shard. The rows are copied into a tree, a search runs on a
//! coarse cut through it, and finer cuts follow where borders and circles pass, down to single rows.
mod anneal;
mod assignment;
mod ball;
pub mod border;
mod cover;
mod covering;
mod cut;
mod descent;
mod finish;
mod gather;
mod geometry;
mod improve;
mod members;
mod nearby;
mod points;
mod problem;
mod repair;
pub mod requests;
mod rounding;
mod rule;
mod solve;
mod starts;
pub mod tally;
mod transport;
mod tree;
