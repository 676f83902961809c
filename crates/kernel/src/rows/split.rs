//! Copies rows out part by part: the groups of a series, or the clusters that get subclusters.
use crate::error::{Result, ensure};
use crate::rows::batch::Batch;
use crate::shard::{Shard, Unit};
use crate::workers::{Workers, map};
use std::ops::Range;

/// A task keeps a place in every part, so it takes at least this many rows for each.
const ROWS_PER_PLACE: usize = 256;

/// The used rows of some parts, one part after another and each in the order of the batches.
pub struct SplitRows {
    pub values: Vec<Vec<f64>>,
    pub weights: Option<Vec<f64>>,
    pub source_rows: Vec<i64>,
}

/// Which part each row of a batch is in. Batches are numbered on different threads, so each has a table from its own
/// ids to the parts. An id past the table is in no part.
#[derive(Clone, Copy)]
pub struct PartIds<'a> {
    pub ids: &'a [u32],
    pub table: &'a [u32],
}

/// Some units, and which part each of their rows is in.
struct Task<'t> {
    units: &'t [Unit],
    batches: &'t [Batch<'t>],
    part_of_row: &'t [PartIds<'t>],
    parts: &'t Range<usize>,
}

impl Task<'_> {
    /// Calls `visit` for each unit with its wanted rows: an offset in the unit, and a part counted from the first.
    fn for_each_unit(&self, mut visit: impl FnMut(&Batch, usize, &[(u32, u32)])) {
        let mut wanted = Vec::new();
        for Unit { batch, rows } in self.units {
            let (PartIds { ids, table }, batch, mut count) = (self.part_of_row[*batch], &self.batches[*batch], 0);
            wanted.resize(rows.len(), (0, 0));
            for (offset, &id) in ids[rows.clone()].iter().enumerate() {
                let part = table.get(id as usize).unwrap_or(&u32::MAX).wrapping_sub(self.parts.start as u32);
                wanted[count] = (offset as u32, part);
                count += usize::from(((part as usize) < self.parts.len()) & batch.is_used(rows.start + offset));
            }
            visit(batch, rows.start, &wanted[..count]);
        }
    }

    fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.parts.len()];
        self.for_each_unit(|_, _, wanted| wanted.iter().for_each(|&(_, part)| sizes[part as usize] += 1));
        sizes
    }
}

/// For each task, its stretch of each part in `column`.
fn stretches<'c, Value>(mut column: &'c mut [Value], sizes: &[Vec<usize>]) -> Vec<Vec<&'c mut [Value]>> {
    let mut stretches: Vec<_> = sizes.iter().map(|sizes| Vec::with_capacity(sizes.len())).collect();
    for part in 0..sizes.first().map_or(0, Vec::len) {
        for (own, sizes) in stretches.iter_mut().zip(sizes) {
            own.extend(column.split_off_mut(..sizes[part]));
        }
    }
    stretches
}

fn append<Value>(stretches: &mut [&mut [Value]], wanted: &[(u32, u32)], value: impl Fn(usize) -> Value) {
    for &(offset, part) in wanted {
        if let Some(next) = stretches[part as usize].split_off_first_mut() {
            *next = value(offset as usize);
        }
    }
}

impl Shard<'_> {
    fn split_tasks<'t>(
        &'t self,
        part_of_row: &'t [PartIds<'t>],
        parts: &'t Range<usize>,
        workers: &dyn Workers,
    ) -> Result<Vec<Task<'t>>> {
        let lengths = self.batches.iter().map(Batch::len);
        ensure(lengths.clone().eq(part_of_row.iter().map(|parts| parts.ids.len())), "parts for other rows")?;
        let count = (lengths.sum::<usize>() / ROWS_PER_PLACE / parts.len().max(1)).clamp(1, 4 * workers.count());
        let runs = self.units.chunks(self.units.len().div_ceil(count).max(1));
        Ok(runs.map(|units| Task { units, batches: &self.batches, part_of_row, parts }).collect())
    }

    /// The used rows in each of `parts`. `part_of_row` has a list for each batch, so call this and `split` before any
    /// pass, which may reorder them.
    pub fn part_sizes(
        &self,
        part_of_row: &[PartIds],
        parts: Range<usize>,
        workers: &dyn Workers,
    ) -> Result<Vec<usize>> {
        let sizes = map(workers, self.split_tasks(part_of_row, &parts, workers)?.iter(), Task::sizes)?;
        Ok((0..parts.len()).map(|part| sizes.iter().map(|sizes| sizes[part]).sum()).collect())
    }

    pub fn split(&self, part_of_row: &[PartIds], parts: Range<usize>, workers: &dyn Workers) -> Result<SplitRows> {
        let tasks = self.split_tasks(part_of_row, &parts, workers)?;
        let by_task = map(workers, tasks.iter(), Task::sizes)?;
        let (total, weighted) =
            (by_task.iter().flatten().sum(), self.batches.iter().any(|batch| batch.weights.is_some()));
        let mut columns: Vec<Vec<f64>> = (0..self.width + usize::from(weighted)).map(|_| vec![0.0; total]).collect();
        let mut source_rows = vec![0; total];
        let mut by_column: Vec<_> = columns.iter_mut().map(|column| stretches(column, &by_task).into_iter()).collect();
        let own_columns =
            |(task, places)| (task, places, by_column.iter_mut().flat_map(Iterator::next).collect::<Vec<_>>());
        let work: Vec<_> = tasks.iter().zip(stretches(&mut source_rows, &by_task)).map(own_columns).collect();
        map(workers, work.into_iter(), |(task, mut places, mut columns): (&Task, Vec<_>, Vec<Vec<_>>)| {
            task.for_each_unit(|batch, start, wanted| {
                append(&mut places, wanted, |offset| batch.source_rows.at(start + offset) as i64);
                for (at, stretches) in columns.iter_mut().enumerate() {
                    match batch.values.get(at).or(batch.weights.as_ref()).map(|column| &column[start..]) {
                        Some(column) => append(stretches, wanted, |offset| column[offset]),
                        None => append(stretches, wanted, |_| 1.0),
                    }
                }
            });
        })?;
        let weights = if weighted { columns.pop() } else { None };
        Ok(SplitRows { values: columns, weights, source_rows })
    }
}
