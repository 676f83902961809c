//! The totals of some columns over each cluster's rows, for `--summarize`. src/write/totals.ts merges the parts.
use crate::Chunk;
use crate::assign::{Labelled, NO_CLUSTER, only_request};
use crate::job::{Buffer, Buffers, Slice};
use crate::picks::{Picks, halves, in_one_array};
use geocluster_kernel::{ColumnTotals, Level, Result, assign_runs};
use serde::Deserialize;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Summary {
    /// All the rows of its arrays.
    slice: Slice,
    rules: Buffer,
    values: Vec<Formula>,
}

/// The arithmetic of an expression, which gives the bits that src/input/expression would.
#[derive(Deserialize)]
#[serde(untagged)]
enum Formula {
    /// A value for each row, or one for all.
    Values(Buffer),
    Operation(char, Box<Formula>, Box<Formula>),
}

fn combine(a: &[f64], b: &[f64], apply: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    match (a, b) {
        (&[a], _) => b.iter().map(|&b| apply(a, b)).collect(),
        (_, &[b]) => a.iter().map(|&a| apply(a, b)).collect(),
        _ => a.iter().zip(b).map(|(&a, &b)| apply(a, b)).collect(),
    }
}

impl Formula {
    fn evaluate<'a>(&self, buffers: Buffers<'a>) -> Cow<'a, [f64]> {
        let (operator, a, b) = match self {
            Self::Values(buffer) => return doubles(buffers.get(*buffer)),
            Self::Operation(operator, a, b) => (operator, a.evaluate(buffers), b.evaluate(buffers)),
        };
        Cow::Owned(match operator {
            '+' => combine(&a, &b, |a, b| a + b),
            '-' => combine(&a, &b, |a, b| a - b),
            '*' => combine(&a, &b, |a, b| a * b),
            _ => combine(&a, &b, |a, b| if b == 0.0 { f64::NAN } else { a / b }),
        })
    }
}

/// Rows of one group, cluster and subcluster, perhaps with unused rows among them.
struct Run {
    owner: [i32; 3],
    rows: Range<u32>,
}

/// A view where the bytes are aligned, as those of a mapped file are.
fn doubles(bytes: &[u8]) -> Cow<'_, [f64]> {
    let copy = |_| Cow::Owned(bytes.as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)).collect());
    bytemuck::try_cast_slice(bytes).map_or_else(copy, Cow::Borrowed)
}

impl Summary {
    fn runs(&self, level: Level, used: Option<&[u8]>, buffers: Buffers) -> Result<Vec<Run>> {
        let Self { slice, rules, .. } = self;
        if let Some(request) = only_request(*rules, buffers).filter(|_| slice.groups.is_none()) {
            let points: Vec<_> = slice.points.iter().map(|&column| doubles(buffers.get(column))).collect();
            let found = assign_runs(level, &request, &points.iter().map(AsRef::as_ref).collect::<Vec<_>>(), used)?;
            let runs = found.into_iter().map(|run| Run {
                owner: [0, run.label.into(), NO_CLUSTER],
                rows: run.rows.start as u32..run.rows.end as u32,
            });
            return Ok(runs.collect());
        }
        let picks = in_one_array((0..slice.count).filter(|&row| used.is_none_or(|used| used[row] != 0)));
        let Labelled { groups, clusters, subclusters, .. } =
            Labelled::new(level, std::slice::from_ref(slice), Picks::Listed(&picks), *rules, buffers)?;
        let mut runs: Vec<Run> = Vec::new();
        for (at, pick) in picks.iter().enumerate() {
            let (row, group) = (halves(pick).1 as u32, groups.get(at).map_or(0, |&group| group as i32));
            let owner = [group, clusters[at], subclusters.get(at).copied().unwrap_or(NO_CLUSTER)];
            match runs.last_mut() {
                Some(last) if last.owner == owner => last.rows.end = row + 1,
                _ => runs.push(Run { owner, rows: row..row + 1 }),
            }
        }
        runs.retain(|run| run.owner[1] != NO_CLUSTER);
        Ok(runs)
    }

    /// Doubles: for each owner its three ids, then for each column the count, the least and greatest value, and the
    /// number of the sum's terms followed by those.
    pub fn totals(&self, level: Level, buffers: Buffers) -> Result<Chunk> {
        let used = self.slice.used.map(|used| buffers.get(used));
        let columns: Vec<_> = self.values.iter().map(|formula| formula.evaluate(buffers)).collect();
        let mut runs = self.runs(level, used, buffers)?;
        runs.sort_by_key(|run| run.owner);
        let mut numbers: Vec<f64> = Vec::new();
        for own in runs.chunk_by(|a, b| a.owner == b.owner) {
            numbers.extend(own[0].owner.map(f64::from));
            for column in &columns {
                let mut totals = ColumnTotals::default();
                for rows in own.iter().map(|run| run.rows.start as usize..run.rows.end as usize) {
                    totals.add(level, &column[rows.clone()], used.map(|used| &used[rows]));
                }
                let terms: Vec<_> = totals.sum_terms().collect();
                numbers.extend([totals.count, totals.min, totals.max, terms.len() as f64]);
                numbers.extend(terms.into_iter().flat_map(|(digit, exponent)| [digit, exponent.into()]));
            }
        }
        Ok(vec![numbers.into_iter().flat_map(f64::to_le_bytes).collect()])
    }
}
