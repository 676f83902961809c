//! Puts a run's rows along a space-filling curve. A long run is first cut into tiles of about equally many rows, each
//! with a curve of its own, so that several jobs can share the work.
use crate::Chunk;
use crate::job::{Buffers, Slice};
use crate::picks::{Pair, pair, rows_of};
use geocluster_kernel::{Result, curve_order};
use serde::Deserialize;
use serde_json::{Value, json};

/// The cuts are the medians of about this many points.
const SAMPLE: usize = 1024;

type Values<'a> = &'a [[u8; 8]];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Order {
    slices: Vec<Slice>,
    /// For each halving, whether this job's tile is in the upper half.
    tile: Vec<bool>,
}

struct Cut {
    axis: usize,
    at: f64,
    upper: bool,
}

impl Cut {
    #[inline(always)]
    fn keeps(&self, value: f64) -> bool {
        (value >= self.at) == self.upper
    }
}

/// Every job draws the same sample, so their tiles leave no gap.
fn cuts(points: &[Vec<Values>], tile: &[bool]) -> Vec<Cut> {
    let step = points.iter().map(|columns| columns[0].len()).sum::<usize>() / SAMPLE + 1;
    let point = |columns: &[Values], row: usize| columns.iter().map(|column| f64::from_le_bytes(column[row])).collect();
    let all = points.iter().flat_map(|columns| (0..columns[0].len()).step_by(step).map(|row| point(columns, row)));
    let mut sample: Vec<Vec<f64>> =
        all.filter(|point: &Vec<f64>| point.iter().all(|value| value.is_finite())).collect();
    let halve = |&upper: &bool| {
        let sorted = |axis: usize| {
            let mut values: Vec<f64> = sample.iter().map(|point| point[axis]).collect();
            values.sort_by(f64::total_cmp);
            let share = |quarters: usize| values.get(values.len() * quarters / 4).copied().unwrap_or(0.0);
            (share(3) - share(1), Cut { axis, at: share(2), upper })
        };
        let widest = (0..points[0].len()).map(sorted).max_by(|a, b| a.0.total_cmp(&b.0));
        let (_, cut) = widest?;
        sample.retain(|point| cut.keeps(point[cut.axis]));
        Some(cut)
    };
    tile.iter().filter_map(halve).collect()
}

impl Order {
    /// The tile's moves, each a place in the tile and a row, and how many of them belong to each slice.
    /// Rows with no points keep their order.
    pub fn moves(&self, buffers: Buffers) -> Result<(Chunk, Value)> {
        let points_of = |slice: &Slice| slice.points.iter().map(|&column| buffers.items(column)).collect();
        let points: Vec<Vec<Values>> = self.slices.iter().map(points_of).collect();
        let cuts = if self.tile.is_empty() { Vec::new() } else { cuts(&points, &self.tile) };
        // A tile may be a little over its share.
        let likely = (self.slices.iter().map(|slice| slice.count).sum::<usize>() * 9 / 8) >> cuts.len();
        let mut columns: Vec<Vec<f64>> = points[0].iter().map(|_| Vec::with_capacity(likely)).collect();
        let (mut moves, mut counts): (Vec<Pair>, Vec<usize>) = (Vec::with_capacity(likely), Vec::new());
        for (slice, points) in self.slices.iter().zip(&points) {
            let mut rows = rows_of(slice, buffers);
            for cut in &cuts {
                // With no branch to mispredict, unlike `retain`.
                let (values, mut kept) = (points[cut.axis], 0);
                for at in 0..rows.len() {
                    let row = rows[at];
                    rows[kept] = row;
                    kept += usize::from(cut.keeps(f64::from_le_bytes(values[row as usize])));
                }
                rows.truncate(kept);
            }
            for (column, values) in columns.iter_mut().zip(points) {
                column.extend(rows.iter().map(|&row| f64::from_le_bytes(values[row as usize])));
            }
            moves.extend(rows.iter().zip(moves.len()..).map(|(&row, place)| pair(place, row as usize)));
            counts.push(rows.len());
        }
        if !columns.is_empty() && !moves.is_empty() {
            let order = curve_order(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
            for (&at, place) in order.iter().zip(0u32..) {
                moves[at as usize][4..].copy_from_slice(&place.to_le_bytes());
            }
        }
        Ok((vec![moves.into_flattened()], json!(counts)))
    }
}
