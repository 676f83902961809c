//! Every pass against a naive one, through the requests that the bindings carry.
mod axes;
mod fixture;
mod order;
mod steps;
mod summaries;
