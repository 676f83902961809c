//! Counts the rows that a reader must look at, at the speed of memory.
use crate::error::{Result, ensure};
use crate::shard::{Shard, Unit};
use crate::workers::{Workers, map};

#[derive(Clone, Copy, Default, Debug, PartialEq, Eq)]
pub struct Screening {
    /// Rows with a value that is not finite or, for positions, out of range. A row with a bad position and another
    /// bad value counts twice.
    pub invalid: usize,
    /// Positions at exactly 0,0.
    pub zeros: usize,
}

#[inline(always)]
fn screen_positions(latitudes: &[f64], longitudes: &[f64]) -> Screening {
    let mut found = Screening::default();
    for (&lat, &lon) in latitudes.iter().zip(longitudes) {
        found.invalid += usize::from(!((lat.abs() <= 90.0) & (-180.0..=360.0).contains(&lon)));
        found.zeros += usize::from((lat == 0.0) & (lon == 0.0));
    }
    found
}

#[inline(always)]
fn screen_columns(columns: &[&[f64]]) -> Screening {
    let mut faults = 0;
    for column in columns {
        for value in *column {
            faults += usize::from(!value.is_finite());
        }
    }
    let faulty = |row: &usize| columns.iter().any(|column| !column[*row].is_finite());
    Screening { invalid: if faults == 0 { 0 } else { (0..columns[0].len()).filter(faulty).count() }, zeros: 0 }
}

impl Shard<'_> {
    /// One count per batch, over all its rows. Call it before any pass, which may reorder the batches.
    pub fn screen(&self, positions: bool, workers: &dyn Workers) -> Result<Vec<Screening>> {
        ensure(!positions || self.width >= 2, "positions that lack a column")?;
        let per_unit = map(workers, self.units.iter(), |Unit { batch, rows }| {
            let columns: Vec<&[f64]> = self.batches[*batch].values.iter().map(|column| &column[rows.clone()]).collect();
            with_simd!(self.level, |_| match positions {
                true => {
                    let found = screen_positions(columns[0], columns[1]);
                    Screening { invalid: found.invalid + screen_columns(&columns[2..]).invalid, ..found }
                }
                false => screen_columns(&columns),
            })
        })?;
        let mut per_batch = vec![Screening::default(); self.batches.len()];
        for (unit, found) in self.units.iter().zip(per_unit) {
            per_batch[unit.batch].invalid += found.invalid;
            per_batch[unit.batch].zeros += found.zeros;
        }
        Ok(per_batch)
    }
}
