//! The kernel for Node. src/engine/native.ts is its only caller.
#![deny(unsafe_code)]

pub mod codecs;
mod engine;
mod failure;
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod mapped_write;
#[allow(unsafe_code)]
mod memory;
mod pool;
mod queue;
pub mod reorder;
mod split;
pub mod writer;

use failure::guarded;
use geocluster_kernel::{Level, OneThread};
use napi::bindgen_prelude::{Float64Array, Result};
use napi_derive::napi;

/// It keeps freed memory for the next part, and on Linux asks for huge pages. With the system's allocator, sorting and
/// writing spend more time on fresh pages than on rows.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The name of the wanted level if the CPU has it, or of the best one.
#[napi]
pub fn simd_level(wanted: Option<String>) -> Result<&'static str> {
    guarded(|| Ok(wanted.map_or(Ok(Level::best()), |name| Level::named(&name))?.name()))
}

#[napi]
pub fn compute(simd: String, request: Float64Array) -> Result<Float64Array> {
    guarded(|| geocluster_kernel::compute(Level::named(&simd)?, &request, &OneThread)).map(Float64Array::new)
}
