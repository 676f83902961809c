//! The k-means kernel: no I/O, and no threads of its own.
//!
//! A [`Shard`] holds rows and runs passes over them. The partial results of several shards [`merge`] in any order and
//! [`finish`] into a reply, with the same bits however the rows were divided, ordered or vectorised.
#![deny(unsafe_code)]

#[macro_use]
#[allow(unsafe_code)]
mod simd;
#[macro_use]
mod message;

mod assign;
mod compute;
mod error;
mod passes;
mod planning;
mod random;
mod requests;
mod rows;
mod search;
mod shard;
mod sums;
mod workers;

pub use assign::runs::Run;
pub use compute::{Assignment, assign_columns, assign_runs};
pub use error::{Error, Result};
pub use requests::{PROTOCOL_VERSION, compute, compute_all, finish, merge};
pub use rows::batch::{Batch, SourceRows};
pub use rows::curve::curve_order;
pub use rows::input_order::input_order;
pub use rows::screen::Screening;
pub use rows::split::{PartIds, SplitRows};
pub use shard::Shard;
pub use simd::{Level, prefetch};
pub use sums::column::ColumnTotals;
pub use workers::{OneThread, Workers};
