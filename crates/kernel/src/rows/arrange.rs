//! Puts rows of 1 to 3 columns in curve order where they may be copied. Only speed depends on what is decided here.
use crate::error::Result;
use crate::rows::batch::{Batch, SourceRows};
use crate::rows::curve::{curve_order, finite_extent, in_order};
use crate::rows::tile::{BLOCK, greater};
use crate::workers::{Workers, map};
use std::borrow::Cow;
use std::ops::Range;

/// Longer runs make tighter boxes; shorter ones sort within the cache.
const LONGEST_RUN: usize = 1 << 20;
const SHORTEST_RUN: usize = 1 << 15;
const PROBES: usize = 32;

/// The longest side of the box round some rows.
fn side(batch: &Batch, rows: impl Iterator<Item = usize> + Clone) -> f64 {
    let used = rows.filter(|&row| batch.is_used(row));
    let extents =
        batch.values.iter().map(|column| finite_extent(&used.clone().map(|row| column[row]).collect::<Vec<_>>()));
    extents.fold(0.0, |side, (low, high)| greater(side, high - low))
}

/// Whether most blocks are far smaller than the batch, as they are along a curve.
pub fn looks_ordered(batch: &Batch) -> bool {
    let blocks = batch.len() / BLOCK;
    if blocks < 4 {
        return false;
    }
    let whole = side(batch, (0..batch.len()).step_by(blocks));
    let starts = (0..PROBES).map(|probe| probe * blocks / PROBES * BLOCK);
    let mut sides: Vec<f64> = starts.map(|start| side(batch, start..start + BLOCK)).collect();
    sides.sort_by(f64::total_cmp);
    let along_curve = (blocks as f64).powf(-1.0 / batch.values.len() as f64);
    sides[PROBES * 3 / 4] <= whole * (4.0 * along_curve).min(0.5)
}

type Run<'b, 'a> = Vec<(&'b Batch<'a>, Range<usize>)>;

/// One column's used rows.
fn joined<'b, 'a>(run: &Run<'b, 'a>, column: impl Fn(&'b Batch<'a>) -> Option<&'b [f64]>) -> Vec<f64> {
    let mut values = Vec::with_capacity(run.iter().map(|(_, rows)| rows.len()).sum());
    for &(batch, ref rows) in run {
        let used = rows.clone().filter(|&row| batch.is_used(row));
        match column(batch) {
            Some(column) if batch.used.is_none() => values.extend_from_slice(&column[rows.clone()]),
            Some(column) => values.extend(used.map(|row| column[row])),
            None => values.extend(used.map(|_| 1.0)),
        }
    }
    values
}

fn shuffled_rows(run: &Run, order: Vec<u32>) -> SourceRows<'static> {
    let first = run[0].0.source_rows.at(run[0].1.start);
    let counts_on = run.iter().try_fold(first, |next, (batch, rows)| {
        let plain = matches!(batch.source_rows, SourceRows::From(_)) && batch.used.is_none();
        (plain && batch.source_rows.at(rows.start) == next).then_some(next + rows.len() as u64)
    });
    if counts_on.is_some() {
        return SourceRows::Shuffled { first, offsets: order };
    }
    let mut numbers = Vec::with_capacity(order.len());
    for (batch, rows) in run {
        numbers.extend(rows.clone().filter(|&row| batch.is_used(row)).map(|row| batch.source_rows.at(row) as i64));
    }
    SourceRows::Listed(in_order(&numbers, &order).into())
}

fn sorted_copy(run: &Run) -> Result<Batch<'static>> {
    let width = run[0].0.values.len();
    let columns: Vec<Vec<f64>> = (0..width).map(|at| joined(run, |batch| Some(&batch.values[at]))).collect();
    let order = curve_order(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    let sorted = |column: Vec<f64>| Cow::Owned(in_order(&column, &order));
    let values = columns.into_iter().map(sorted).collect();
    let weighted = run.iter().any(|(batch, _)| batch.weights.is_some());
    let weights = weighted.then(|| sorted(joined(run, |batch| batch.weights.as_deref())));
    Ok(Batch { values, weights, used: None, source_rows: shuffled_rows(run, order), mapped: false })
}

fn cut_into_runs<'b, 'a>(batches: &'b [Batch<'a>], threads: usize) -> Vec<Run<'b, 'a>> {
    let total: usize = batches.iter().map(Batch::len).sum();
    let count = total.div_ceil(LONGEST_RUN).next_multiple_of(threads);
    let length = total.div_ceil(count.max(1)).max(SHORTEST_RUN);
    let mut runs = vec![Run::new(); total.div_ceil(length)];
    let mut placed = 0;
    for batch in batches {
        let mut start = 0;
        while start < batch.len() {
            let end = batch.len().min(start + length - placed % length);
            runs[placed / length].push((batch, start..end));
            placed += end - start;
            start = end;
        }
    }
    runs
}

/// Replaces the last of `unsorted` with sorted copies: a run for each thread, so memory never holds all rows twice.
pub fn sort_some<'a>(unsorted: &mut Vec<Batch<'a>>, workers: &dyn Workers) -> Result<Vec<Batch<'static>>> {
    let mut rows = 0;
    let fits = |batch: &&Batch| {
        rows += batch.len();
        rows <= workers.count() * LONGEST_RUN
    };
    let first = unsorted.len() - unsorted.iter().rev().take_while(fits).count().max(1);
    let runs = cut_into_runs(&unsorted[first..], workers.count());
    let sorted = map(workers, runs.iter(), sorted_copy)?.into_iter().collect::<Result<_>>()?;
    unsorted.truncate(first);
    Ok(sorted)
}
