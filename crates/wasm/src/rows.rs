//! One instance's rows: gathered batch by batch, then used as one shard.
use crate::Result;
use geocluster_kernel::{Batch, Level, OneThread, Shard, SourceRows};
use std::borrow::Cow;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct ShardRows {
    level: Level,
    width: usize,
    batches: Vec<Batch<'static>>,
    /// The columns of the batch that is being added.
    values: Vec<Cow<'static, [f64]>>,
    shard: Option<Shard<'static>>,
}

#[wasm_bindgen]
impl ShardRows {
    /// Growing the memory is slow whatever the amount, so it grows once by the `bytes` that the rows will need.
    #[wasm_bindgen(constructor)]
    pub fn new(simd: &str, width: usize, bytes: usize) -> Result<Self> {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(bytes)));
        Ok(Self { level: Level::named(simd)?, width, batches: Vec::new(), values: Vec::new(), shard: None })
    }

    #[wasm_bindgen(js_name = addColumn)]
    pub fn add_column(&mut self, values: Vec<f64>) {
        self.values.push(values.into());
    }

    /// Makes a batch of the columns added since the last. Its rows count on from `first_row` unless they are listed.
    #[wasm_bindgen(js_name = endBatch)]
    pub fn end_batch(
        &mut self,
        first_row: f64,
        listed: Option<Vec<i64>>,
        weights: Option<Vec<f64>>,
        used: Option<Vec<u8>>,
    ) {
        self.batches.push(Batch {
            values: std::mem::take(&mut self.values),
            weights: weights.map(Cow::Owned),
            used: used.map(Cow::Owned),
            source_rows: listed.map_or(SourceRows::From(first_row as u64), narrowed),
            mapped: false,
        });
    }

    /// The reply, when these are all the rows.
    #[wasm_bindgen(js_name = runPass)]
    pub fn run_pass(&mut self, request: &[f64]) -> Result<Vec<f64>> {
        Ok(self.shard()?.run_pass(request, &OneThread)?)
    }

    /// These rows' partial result.
    pub fn partial(&mut self, request: &[f64]) -> Result<Vec<u8>> {
        Ok(self.shard()?.partial(request, &OneThread)?)
    }

    fn shard(&mut self) -> Result<&mut Shard<'static>> {
        let shard = match self.shard.take() {
            Some(shard) => shard,
            None => Shard::new(self.level, self.width, std::mem::take(&mut self.batches))?,
        };
        Ok(self.shard.insert(shard))
    }
}

/// Takes half the memory where the rows lie close together in the input, as those of a converted file's batch do.
fn narrowed(rows: Vec<i64>) -> SourceRows<'static> {
    // A row that is within 2^31 of the first has an offset of 32 bits from here.
    let first = rows.first().map_or(0, |row| row.saturating_sub(1 << 31).max(0));
    if rows.iter().fold(0, |high, row| high | (row.wrapping_sub(first) >> 32)) != 0 {
        return SourceRows::Listed(rows.into());
    }
    SourceRows::Shuffled { first: first as u64, offsets: rows.iter().map(|row| (row - first) as u32).collect() }
}
