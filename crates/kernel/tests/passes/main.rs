//! Every pass against a naive one, through the requests that the bindings carry.
mod axes;
mod fixture;
mod moves;
mod order;
mod search;
mod split;
mod steps;
mod summaries;
mod wide;
