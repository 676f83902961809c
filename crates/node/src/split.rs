//! Copying rows out part by part, on an engine's threads.
use crate::engine::Shared;
use crate::failure::guarded;
use geocluster_kernel::{PartIds, SplitRows};
use napi::bindgen_prelude::{BigInt64Array, Env, Float64Array, Result, Task, Uint32Array};
use napi_derive::napi;
use std::ops::Range;
use std::sync::Arc;

#[napi(object, object_to_js = false)]
pub struct RowIds {
    pub ids: Uint32Array,
    pub table: Uint32Array,
}

pub struct Parts {
    pub shared: Arc<Shared>,
    /// One for each batch.
    pub part_of_row: Vec<RowIds>,
    pub wanted: Range<usize>,
}

impl Parts {
    fn lists(&self) -> Vec<PartIds<'_>> {
        self.part_of_row.iter().map(|RowIds { ids, table }| PartIds { ids, table }).collect()
    }
}

pub struct PartSizes(pub Parts);

impl Task for PartSizes {
    type Output = Vec<usize>;
    type JsValue = Float64Array;

    fn compute(&mut self) -> Result<Vec<usize>> {
        let Parts { shared, wanted, .. } = &self.0;
        guarded(|| shared.with_shard(|shard| shard.part_sizes(&self.0.lists(), wanted.clone(), &shared.pool)))
    }

    fn resolve(&mut self, _: Env, sizes: Vec<usize>) -> Result<Float64Array> {
        Ok(Float64Array::new(sizes.into_iter().map(|size| size as f64).collect()))
    }
}

#[napi(object, object_from_js = false)]
pub struct Columns {
    pub values: Vec<Float64Array>,
    pub weights: Option<Float64Array>,
    pub source_rows: BigInt64Array,
}

pub struct Split(pub Parts);

impl Task for Split {
    type Output = SplitRows;
    type JsValue = Columns;

    fn compute(&mut self) -> Result<SplitRows> {
        let Parts { shared, wanted, .. } = &self.0;
        guarded(|| shared.with_shard(|shard| shard.split(&self.0.lists(), wanted.clone(), &shared.pool)))
    }

    fn resolve(&mut self, _: Env, SplitRows { values, weights, source_rows }: SplitRows) -> Result<Columns> {
        let (values, weights) = (values.into_iter().map(Float64Array::new).collect(), weights.map(Float64Array::new));
        Ok(Columns { values, weights, source_rows: BigInt64Array::new(source_rows) })
    }
}
