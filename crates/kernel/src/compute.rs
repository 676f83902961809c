//! Points and labels for values that come with the request.
use crate::assign::centers::{Centers, Nearest, reported_squared};
use crate::assign::runs::{Run, blocks_with_candidates, label_runs};
use crate::error::{Result, ensure};
use crate::planning::border::Border;
use crate::requests::{Computation, open};
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{Tile, blocks};
use crate::simd::{Level, Simd, Vector};
use crate::workers::{OneThread, Workers};

fn batch_of<'r>(columns: Vec<&'r [f64]>, frame: &Frame) -> Result<Batch<'r>> {
    let batch = Batch::borrowed(columns);
    batch.check(frame.width())?;
    Ok(batch)
}

message! {
    /// Columns of values as the points that rows with those values become.
    pub struct ToPoints<'r> {
        frame: Frame,
        columns: Vec<&'r [f64]>,
    }
}

message! {
    pub struct Points {
        points: Vec<f64>,
    }
}

impl<'r> Computation<'r> for ToPoints<'r> {
    type Reply = Points;

    fn run(self, level: Level, _: &dyn Workers) -> Result<Points> {
        let batch = batch_of(self.columns, &self.frame)?;
        let (mut tile, mut points) = (Tile::new(level, &self.frame), Vec::new());
        for block in blocks(0..batch.len()) {
            tile.load(&batch, block);
            (0..tile.len).for_each(|row| points.extend(tile.point(row)));
        }
        Ok(Points { points })
    }
}

message! {
    pub struct Assign<'r> {
        frame: Frame,
        centers: &'r [f64],
        border: Option<Border<'r>>,
        /// What a distance of 1 between points is reported as.
        unit_length: f64,
        /// Last, so that a Spark executor can add its own to a request that has none.
        columns: Vec<&'r [f64]>,
    }
}

message! {
    pub struct Assignment {
        pub labels: Vec<f64>,
        pub distances: Vec<f64>,
    }
}

impl<'r> Computation<'r> for Assign<'r> {
    type Reply = Assignment;

    fn run(self, level: Level, workers: &dyn Workers) -> Result<Assignment> {
        let Self { frame, centers, border, unit_length, columns } = self;
        let (centers, batch) = (Centers::new(centers, frame.dims())?.with_border(border)?, batch_of(columns, &frame)?);
        let (mut labels, mut distances) = (Vec::with_capacity(batch.len()), Vec::with_capacity(batch.len()));
        let (mut tile, mut nearest) = (Tile::new(level, &frame), Nearest::new());
        blocks_with_candidates(level, (&frame, &centers), &batch, |block, candidates| {
            if workers.cancelled() {
                return;
            }
            tile.load(&batch, block);
            centers.measure(&tile, candidates, &mut nearest);
            with_simd!(level, |s| for group in &mut nearest.best.0 {
                *group = (reported_squared(s, frame.metric, s.load(group)).sqrt() * s.splat(unit_length)).lanes();
            });
            labels.extend_from_slice(&nearest.labels.rows()[..tile.len]);
            distances.extend_from_slice(&nearest.best.rows()[..tile.len]);
        });
        Ok(Assignment { labels, distances })
    }
}

/// An `assign` request that has no columns, with these, which are not copied.
fn with_columns<'r>(request: &'r [f64], columns: &[&'r [f64]]) -> Result<Assign<'r>> {
    let (name, fields) = open(request)?;
    ensure(name == "assign", "another request in place of assign")?;
    let assign: Assign = fields.read_to_end()?;
    ensure(assign.columns.is_empty(), "two sets of columns")?;
    Ok(Assign { columns: columns.to_vec(), ..assign })
}

/// Runs an `assign` request that has no columns on these.
pub fn assign_columns(level: Level, request: &[f64], columns: &[&[f64]]) -> Result<Assignment> {
    with_columns(request, columns)?.run(level, &OneThread)
}

/// The labels that [`assign_columns`] gives the used rows, as runs.
pub fn assign_runs(level: Level, request: &[f64], columns: &[&[f64]], used: Option<&[u8]>) -> Result<Vec<Run>> {
    let Assign { frame, centers, border, unit_length: _, columns } = with_columns(request, columns)?;
    let batch = Batch { used: used.map(Into::into), ..Batch::borrowed(columns) };
    batch.check(frame.width())?;
    Ok(label_runs(level, &frame, &Centers::new(centers, frame.dims())?.with_border(border)?, &batch))
}
