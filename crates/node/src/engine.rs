//! One shard and its threads. Work runs off the event loop, and the handles it holds are dropped on it.
use crate::failure::guarded;
use crate::memory::{ArrayBatch, HeldShard};
use crate::pool::Pool;
use crate::split::{PartSizes, Parts, RowIds, Split};
use geocluster_kernel::{Level, Shard, compute_all};
use napi::bindgen_prelude::{AsyncTask, Env, Error, Float64Array, Result, Task};
use napi_derive::napi;
use std::sync::{Arc, Mutex, PoisonError};

pub struct Shared {
    level: Level,
    pub pool: Pool,
    rows: Mutex<HeldShard>,
}

impl Shared {
    pub fn with_shard<Output>(&self, work: impl FnOnce(&mut Shard) -> Output) -> Output {
        work(&mut self.rows.lock().unwrap_or_else(PoisonError::into_inner).shard)
    }
}

#[napi]
pub struct Engine {
    shared: Option<Arc<Shared>>,
}

#[napi]
impl Engine {
    #[napi(constructor)]
    pub fn new(simd: String, batches: Vec<ArrayBatch>, width: u32, threads: u32) -> Result<Self> {
        guarded(|| {
            let level = Level::named(&simd)?;
            let rows = Mutex::new(HeldShard::new(level, width as usize, batches)?);
            Ok(Self { shared: Some(Arc::new(Shared { level, pool: Pool::new(threads as usize), rows })) })
        })
    }

    fn shared(&self) -> Result<Arc<Shared>> {
        self.shared.clone().ok_or_else(|| Error::from_reason("The engine is closed."))
    }

    #[napi]
    pub fn run_pass(&self, request: Float64Array) -> Result<AsyncTask<RowTask>> {
        Ok(AsyncTask::new(RowTask(self.shared()?, RowWork::Pass(request))))
    }

    /// Per batch: the invalid rows, then the rows at 0,0.
    #[napi]
    pub fn screen(&self, positions: bool) -> Result<AsyncTask<RowTask>> {
        Ok(AsyncTask::new(RowTask(self.shared()?, RowWork::Screen { positions })))
    }

    #[napi]
    pub fn compute_all(&self, requests: Vec<Float64Array>) -> Result<AsyncTask<ComputeAll>> {
        Ok(AsyncTask::new(ComputeAll(self.shared()?, requests)))
    }

    /// The used rows in each of `count` parts. Like `split`, it is for an engine that has run no pass.
    #[napi]
    pub fn part_sizes(&self, part_of_row: Vec<RowIds>, count: u32) -> Result<AsyncTask<PartSizes>> {
        Ok(AsyncTask::new(PartSizes(Parts { shared: self.shared()?, part_of_row, wanted: 0..count as usize })))
    }

    #[napi]
    pub fn split(&self, part_of_row: Vec<RowIds>, first: u32, end: u32) -> Result<AsyncTask<Split>> {
        Ok(AsyncTask::new(Split(Parts { shared: self.shared()?, part_of_row, wanted: first as usize..end as usize })))
    }

    /// Makes all work, present and future, fail soon.
    #[napi]
    pub fn cancel(&self) {
        self.shared.iter().for_each(|shared| shared.pool.cancel());
    }

    #[napi]
    pub fn close(&mut self) {
        self.cancel();
        self.shared = None;
    }
}

enum RowWork {
    Pass(Float64Array),
    Screen { positions: bool },
}

pub struct RowTask(Arc<Shared>, RowWork);

impl Task for RowTask {
    type Output = Vec<f64>;
    type JsValue = Float64Array;

    fn compute(&mut self) -> Result<Vec<f64>> {
        let Self(shared, work) = self;
        guarded(|| {
            shared.with_shard(|shard| match work {
                RowWork::Pass(request) => shard.run_pass(request, &shared.pool),
                RowWork::Screen { positions } => {
                    let batches = shard.screen(*positions, &shared.pool)?;
                    Ok(batches.iter().flat_map(|batch| [batch.invalid as f64, batch.zeros as f64]).collect())
                }
            })
        })
    }

    fn resolve(&mut self, _: Env, reply: Vec<f64>) -> Result<Float64Array> {
        Ok(Float64Array::new(reply))
    }
}

pub struct ComputeAll(Arc<Shared>, Vec<Float64Array>);

impl Task for ComputeAll {
    type Output = Vec<Vec<f64>>;
    type JsValue = Vec<Float64Array>;

    fn compute(&mut self) -> Result<Vec<Vec<f64>>> {
        let requests: Vec<&[f64]> = self.1.iter().map(|request| &request[..]).collect();
        guarded(|| compute_all(self.0.level, &requests, &self.0.pool))
    }

    fn resolve(&mut self, _: Env, replies: Vec<Vec<f64>>) -> Result<Vec<Float64Array>> {
        Ok(replies.into_iter().map(Float64Array::new).collect())
    }
}
