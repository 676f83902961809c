//! The kernel for a WebAssembly instance, which has one thread. src/engine/wasm is its only caller.
#![deny(unsafe_code)]

mod codecs;
mod rows;
mod writer;

use geocluster_kernel::{Batch, Level, OneThread, Shard};
use std::sync::{Mutex, PoisonError};
use wasm_bindgen::prelude::*;

type Result<Output> = std::result::Result<Output, JsError>;

static LAST_PANIC: Mutex<Option<String>> = Mutex::new(None);

/// A panic reaches JavaScript as a bare trap, so its message is kept for [`last_panic`].
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| {
        *LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner) = Some(panic.to_string());
    }));
}

/// None after a trap means that an allocation failed, which aborts with no panic.
#[wasm_bindgen(js_name = lastPanic)]
pub fn last_panic() -> Option<String> {
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).take()
}

#[wasm_bindgen(js_name = curveOrder)]
pub fn curve_order(values: &[f64], width: usize) -> Result<Vec<u32>> {
    Ok(geocluster_kernel::curve_order(&columns_of(values, width).collect::<Vec<_>>())?)
}

#[wasm_bindgen(js_name = inputOrder)]
pub fn input_order(places: &[i64], used: Option<Vec<u8>>) -> Result<Vec<u32>> {
    Ok(geocluster_kernel::input_order(places, used.as_deref())?)
}

/// The invalid rows, then the rows at 0,0.
#[wasm_bindgen]
pub fn screen(values: &[f64], width: usize, positions: bool) -> Result<Vec<usize>> {
    let shard = Shard::new(Level::best(), width, vec![Batch::borrowed(columns_of(values, width))])?;
    let found = shard.screen(positions, &OneThread)?[0];
    Ok(vec![found.invalid, found.zeros])
}

#[wasm_bindgen]
pub fn compute(simd: &str, request: &[f64]) -> Result<Vec<f64>> {
    Ok(geocluster_kernel::compute(Level::named(simd)?, request, &OneThread)?)
}

#[wasm_bindgen]
pub fn merge(request: &[f64], a: &[u8], b: &[u8]) -> Result<Vec<u8>> {
    Ok(geocluster_kernel::merge(request, a, b)?)
}

#[wasm_bindgen]
pub fn finish(request: &[f64], merged: &[u8]) -> Result<Vec<f64>> {
    Ok(geocluster_kernel::finish(request, merged)?)
}

/// Columns of one length that lie one after another.
fn columns_of(values: &[f64], width: usize) -> impl Iterator<Item = &[f64]> {
    let rows = values.len() / width.max(1);
    (0..width).map(move |column| &values[column * rows..][..rows])
}
