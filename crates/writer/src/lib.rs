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
mod parquet;
mod picks;
mod summary;
mod text;

use geocluster_kernel::{Error, Level, Result, curve_order};
use job::{Buffers, Job, Slice};
use picks::{Pair, Picks};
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
        Job::Order { slices } => vec![(vec![sorted(&slices, buffers)?.into_flattened()], Value::Null)],
        Job::Column { arrays, counts, moves } => {
            let picks = Picks::Moved { counts: &counts, moves: buffers.items(moves) };
            let column = gather::gather(&arrays.iter().collect::<Vec<_>>(), picks, buffers)?;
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

/// The moves that put the selected rows along the curve through their points. Rows with no points keep their order.
fn sorted(slices: &[Slice], buffers: Buffers) -> Result<Vec<Pair>> {
    let list = picks::selected(slices, buffers);
    let order = match gather::points(slices, Picks::Listed(&list), buffers) {
        points if points.is_empty() => (0..list.len() as u32).collect(),
        points => curve_order(&points.iter().map(Vec::as_slice).collect::<Vec<_>>())?,
    };
    Ok(picks::moves_into(&order, list))
}
