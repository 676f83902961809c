//! What Spark's executors run. src/spark/python/geocluster_spark/kernel.py is its only caller.
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod abi;
mod decimal;
mod records;
