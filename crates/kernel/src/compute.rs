//! Requests that carry all they need, and so run anywhere.
use crate::assign::centers::{Centers, Nearest, reported_squared};
use crate::error::{Error, Result};
use crate::message::{Reader, Reply};
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{Tile, blocks};
use crate::search::search;
use crate::search::silhouette::silhouette;
use crate::simd::{Level, Simd, Vector};
use crate::workers::{Workers, map};

/// Runs on the calling thread, and asks `workers` only whether to stop.
pub fn compute(level: Level, request: &[f64], workers: &dyn Workers) -> Result<Vec<f64>> {
    let mut reader = Reader(request);
    let reply = match reader.count()? {
        8 => points(level, &mut reader),
        9 => assign(level, &mut reader, workers),
        10 => search(level, &mut reader, workers),
        11 => silhouette(level, &mut reader, workers),
        _ => Err(Error::Malformed("an unknown request")),
    }?;
    if workers.cancelled() { Err(Error::Cancelled) } else { Ok(reply.0) }
}

/// Runs the requests side by side.
pub fn compute_all(level: Level, requests: &[&[f64]], workers: &dyn Workers) -> Result<Vec<Vec<f64>>> {
    map(workers, requests.iter(), |request| compute(level, request, workers))?.into_iter().collect()
}

fn read_batch<'r>(reader: &mut Reader<'r>, frame: &Frame) -> Result<Batch<'r>> {
    let batch = Batch::borrowed((0..frame.width()).map(|_| reader.list()).collect::<Result<Vec<_>>>()?);
    batch.check(frame.width())?;
    Ok(batch)
}

/// Columns of values as the points that rows with those values become.
fn points(level: Level, reader: &mut Reader) -> Result<Reply> {
    let frame = Frame::read(reader)?;
    let batch = read_batch(reader, &frame)?;
    let (mut tile, mut points) = (Tile::new(level, &frame), Vec::new());
    for block in blocks(0..batch.len()) {
        tile.load(&batch, block);
        (0..tile.len).for_each(|row| points.extend(tile.point(row)));
    }
    Ok(Reply::default().list(points))
}

/// Each row's label, and then each row's distance times a unit length.
fn assign(level: Level, reader: &mut Reader, workers: &dyn Workers) -> Result<Reply> {
    let frame = Frame::read(reader)?;
    let (centers, length) = (Centers::new(reader.list()?, frame.dims())?, reader.number()?);
    let batch = read_batch(reader, &frame)?;
    let rows = batch.len();
    let mut reply = vec![rows as f64; 2 * rows + 2];
    let (mut tile, mut nearest) = (Tile::new(level, &frame), Nearest::new());
    for block in blocks(0..rows).take_while(|_| !workers.cancelled()) {
        tile.load(&batch, block.clone());
        centers.measure(&tile, &centers.all, &mut nearest);
        with_simd!(level, |s| for group in &mut nearest.best.0 {
            *group = (reported_squared(s, frame.metric, s.load(group)).sqrt() * s.splat(length)).lanes();
        });
        reply[1..][block.clone()].copy_from_slice(&nearest.labels.rows()[..tile.len]);
        reply[rows + 2..][block].copy_from_slice(&nearest.best.rows()[..tile.len]);
    }
    Ok(Reply(reply))
}
