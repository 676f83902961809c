//! Labels as runs of rows. In curve order most blocks lie in one cluster, which their least and greatest values prove
//! without a row being turned into a point.
use crate::assign::centers::{Centers, Nearest, separation_squared};
use crate::rows::axes::AxisKind;
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{BLOCK, Tile, blocks, fold_lanes, greater, lesser};
use crate::simd::{Level, Simd, Vector};
use std::borrow::Cow;
use std::ops::Range;

/// The rows that share a first list of candidates. One tile holds the middles of their blocks and of the whole.
const SPAN: usize = (BLOCK - 1) * BLOCK;
/// Far above the rounding of points, which lie within [-1, 1], and of their distances.
const MARGIN: f64 = 1e-12;
const MOST_COLUMNS: usize = 3;

/// Each column's least and greatest value.
type Extents = [(f64, f64); MOST_COLUMNS];
const NOTHING: Extents = [(f64::INFINITY, f64::NEG_INFINITY); MOST_COLUMNS];

/// Every used row in `rows` has this label.
pub struct Run {
    pub rows: Range<usize>,
    pub label: u16,
}

fn extend_runs(runs: &mut Vec<Run>, rows: Range<usize>, label: u16) {
    match runs.last_mut() {
        Some(last) if last.label == label => last.rows.end = rows.end,
        _ => runs.push(Run { rows, label }),
    }
}

/// Rows that are not used may hold NaN, which is passed over.
#[inline(always)]
fn extent<S: Simd>(s: S, values: &[f64]) -> (f64, f64) {
    let (groups, rest) = values.as_chunks();
    let (mut low, mut high) = (s.splat(f64::INFINITY), s.splat(f64::NEG_INFINITY));
    for group in groups {
        let value = s.load(group);
        (low, high) = (value.select(value.less(low), low), value.select(high.less(value), high));
    }
    let lanes = (fold_lanes(low.lanes(), lesser), fold_lanes(high.lanes(), greater));
    rest.iter().fold(lanes, |(low, high), &value| (lesser(value, low), greater(value, high)))
}

/// How far from the point of the middle values the point of any row can lie. Infinite where that is not known.
fn radius_of(frame: &Frame, extents: &Extents) -> f64 {
    let [group] = &frame.groups[..] else { return f64::INFINITY };
    let halves = extents.map(|(low, high)| (high - low) / 2.0);
    let [(south, north), (west, east), _] = *extents;
    let stretched = || halves.iter().zip(&group.factor).map(|(half, by)| (half * by).powi(2)).sum::<f64>().sqrt();
    match group.kind {
        AxisKind::Linear => stretched(),
        AxisKind::Degrees if west >= -180.0 && east < 180.0 => stretched(),
        // A degree of longitude is no longer than one of latitude, and a chord no longer than its arc.
        AxisKind::Sphere if south >= -90.0 && north <= 90.0 && west >= -180.0 && east <= 360.0 => {
            let longest = group.factor.iter().fold(0.0, |most, by| greater(most, by.abs()));
            longest * (halves[0] * halves[0] + halves[1] * halves[1]).sqrt().to_radians()
        }
        _ => f64::INFINITY,
    }
}

/// Those of `among` that could be nearest to a point in the ball: by the triangle inequality, those no more than twice
/// its radius farther from its middle than the nearest.
fn narrow(centers: &Centers, among: &[u16], middle: &[f64], radius: f64, kept: &mut Vec<u16>) {
    let squared = |id: u16| separation_squared(middle, centers.point(id.into()));
    let nearest = among.iter().fold(f64::INFINITY, |least, &id| lesser(squared(id), least)).sqrt();
    let reach = (nearest + 2.0 * radius + MARGIN) * (1.0 + MARGIN);
    kept.clear();
    kept.extend(among.iter().filter(|&&id| !reach.is_finite() || squared(id) <= reach * reach));
}

/// The extents of each block of `rows`, and then of them all.
fn extents_of(level: Level, batch: &Batch, rows: Range<usize>) -> Vec<Extents> {
    let mut extents = vec![NOTHING; rows.len().div_ceil(BLOCK) + 1];
    let Some((whole, each)) = extents.split_last_mut() else { return extents };
    for (at, column) in batch.values.iter().enumerate() {
        with_simd!(level, |s| for (own, values) in each.iter_mut().zip(column[rows.clone()].chunks(BLOCK)) {
            own[at] = extent(s, values);
            whole[at] = (lesser(own[at].0, whole[at].0), greater(own[at].1, whole[at].1));
        });
    }
    extents
}

/// Visits each block in order, with the centres that could be nearest to any of its used rows.
pub fn blocks_with_candidates(
    level: Level,
    (frame, centers): (&Frame, &Centers),
    batch: &Batch,
    mut visit: impl FnMut(Range<usize>, &[u16]),
) {
    if frame.width() > MOST_COLUMNS || frame.groups.len() > 1 || centers.border.is_some() {
        return blocks(0..batch.len()).for_each(|block| visit(block, &centers.all));
    }
    let (mut middles, mut middle) = (Tile::new(level, frame), Vec::new());
    let (mut shared, mut own) = (Vec::new(), Vec::new());
    for start in (0..batch.len()).step_by(SPAN) {
        let rows = start..batch.len().min(start + SPAN);
        let extents = extents_of(level, batch, rows.clone());
        let halfway = |at: usize| Cow::Owned(extents.iter().map(|own| own[at].0 / 2.0 + own[at].1 / 2.0).collect());
        middles.load(
            &Batch { values: (0..frame.width()).map(halfway).collect(), ..Batch::borrowed([]) },
            0..extents.len(),
        );
        let mut narrow_to = |at: usize, among: &[u16], kept: &mut Vec<u16>| {
            middle.clear();
            middle.extend(middles.point(at));
            narrow(centers, among, &middle, radius_of(frame, &extents[at]), kept);
        };
        let whole = extents.len() - 1;
        narrow_to(whole, &centers.all, &mut shared);
        // A scan of all centres starts in f32, which is quicker than one of most of them.
        let shared = if 2 * shared.len() > centers.count() { &centers.all } else { &shared };
        // A block about as wide as all the rows would drop too few centres to pay for the trial.
        let widest = radius_of(frame, &extents[whole]) / 2.0;
        for (at, block) in blocks(rows).enumerate() {
            if shared.len() > 1 && radius_of(frame, &extents[at]) < widest {
                narrow_to(at, shared, &mut own);
                visit(block, &own);
            } else {
                visit(block, shared);
            }
        }
    }
}

/// The runs cover every used row, in order.
pub fn label_runs(level: Level, frame: &Frame, centers: &Centers, batch: &Batch) -> Vec<Run> {
    let (mut runs, mut tile, mut nearest) = (Vec::new(), Tile::new(level, frame), Nearest::new());
    blocks_with_candidates(level, (frame, centers), batch, |rows, candidates| {
        if let [only] = *candidates {
            return extend_runs(&mut runs, rows, only);
        }
        if tile.load(batch, rows) {
            let find = if centers.border.is_some() { Centers::measure } else { Centers::label };
            find(centers, &tile, candidates, &mut nearest);
            for (&offset, &label) in tile.offsets[..tile.len].iter().zip(nearest.labels.rows()) {
                let row = tile.base + usize::from(offset);
                extend_runs(&mut runs, row..row + 1, label as u16);
            }
        }
    });
    runs
}
