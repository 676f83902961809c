//! Gathers, labels and encodes the rows of output files: no I/O, and no threads of its own.
//!
//! A job is JSON, as src/write/job.ts declares it, with each array replaced by its index among the job's buffers.
#![deny(unsafe_code)]

mod arrow;
mod assign;
mod column;
mod gather;
mod job;
mod labels;
mod order;
mod parquet;
mod picks;
mod summary;
mod text;

use geocluster_kernel::{Error, Level, Result};
use job::{Buffers, Job};
use picks::{Picks, Tile};
use serde_json::{Value, json};

/// The bytes that go to one place in one file, in pieces.
pub type Chunk = Vec<Vec<u8>>;

pub struct Output {
    pub chunks: Vec<Chunk>,
    /// JSON: for each chunk, its `size` and the `facts` that its format's metadata needs.
    pub reply: String,
}

pub fn run(level: Level, job: &str, buffers: &[&[u8]]) -> Result<Output> {
    let job: Job = serde_json::from_str(job).map_err(|_| Error::Malformed("a writing job that it cannot read"))?;
    let buffers = Buffers(buffers);
    let made = match job {
        Job::Order(order) => vec![order.moves(buffers)?],
        Job::Column { arrays, tiles } => {
            let tiles: Vec<_> =
                tiles.iter().map(|(counts, moves)| Tile { counts, moves: buffers.items(*moves) }).collect();
            let column = gather::gather(&arrays.iter().collect::<Vec<_>>(), Picks::Moved(&tiles), buffers)?;
            vec![arrow::encode(vec![column])]
        }
        Job::Take { slices } => {
            let list = picks::selected(&slices, buffers);
            vec![arrow::encode([gather::gather(&job::column_of(&slices, 0), Picks::Listed(&list), buffers)?])]
        }
        Job::Assign { slice, rules } => assign::stored_rows(level, slice, rules, buffers)?,
        Job::Summary(summary) => vec![(summary.totals(level, buffers)?, Value::Null)],
        Job::Labels(labels) => labels.encode(level, buffers)?,
    };
    let (chunks, facts): (Vec<Chunk>, Vec<Value>) = made.into_iter().unzip();
    let size = |chunk: &Chunk| chunk.iter().map(Vec::len).sum::<usize>();
    let reply = chunks.iter().zip(facts).map(|(chunk, facts)| json!({ "size": size(chunk), "facts": facts }));
    Ok(Output { reply: Value::from_iter(reply).to_string(), chunks })
}
