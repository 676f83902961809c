//! Copies rows in any order. Nearly every read misses the cache, so each is prefetched well ahead.
use crate::error::{Result, ensure};
use crate::simd::prefetch;

const ROWS_AHEAD: usize = 64;

pub fn take_rows(values: &[f64], rows: &[u32], target: &mut [f64]) -> Result<()> {
    ensure(rows.len() == target.len(), "a target of the wrong length")?;
    for (at, (taken, &row)) in target.iter_mut().zip(rows).enumerate() {
        if let Some(&upcoming) = rows.get(at + ROWS_AHEAD) {
            prefetch(values.as_ptr().wrapping_add(upcoming as usize));
        }
        ensure((row as usize) < values.len(), "a row that its column does not have")?;
        *taken = values[row as usize];
    }
    Ok(())
}
