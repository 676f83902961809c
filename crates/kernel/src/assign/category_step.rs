//! Steps for rows whose axes are mostly categories. A row's scores for all centres are a few rows of a table added up,
//! so a step costs the same however many values a category has.
//!
//! The scores are the prefilter's, in f32, with the terms that are 0 left out. With t terms each errs by at most
//! (t + 3) u (2 |c|² + |x|²), where u = 2^-24. The margin of 4 (t + 8) u (|c|² + |x|²) covers two of them and the
//! rounding of the f64 scan, which decides any row that has two scores within it.
use crate::assign::centers::{Centers, Nearest};
use crate::error::Result;
use crate::rows::batch::Batch;
use crate::rows::categories::Categories;
use crate::rows::frame::Frame;
use crate::rows::tile::{BLOCK, Tile, blocks};
use crate::shard::{Shard, Unit};
use crate::simd::{LANES, NarrowLanes, Simd, Vector};
use crate::sums::digits::Layout;
use crate::sums::exact::ExactSums;
use crate::workers::{Workers, fold};
use std::ops::Range;

/// The centres in a vector.
const WIDTH: usize = 2 * LANES;
/// Rows in flight at once.
const ROWS: usize = 4;
const NO_LABEL: u16 = u16::MAX;
/// Above any rounding that underflow can add.
const FLOOR: f32 = 1e-34;

/// What one unit remembers of its rows: 2 bytes each, and 2 more for each group of categories.
#[derive(Default)]
struct CachedRows {
    labels: Vec<u16>,
    axes: Vec<u16>,
}

/// Each unit's rows and each cluster's sums, as of the last step.
pub struct LastCategoryStep {
    units: Vec<CachedRows>,
    sums: ExactSums,
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Scores(NarrowLanes);

struct ScoreTable {
    /// The mean of the centres on the axes of numbers. Measuring from here keeps the products small.
    origin: Vec<f64>,
    /// For each vector of centres: what each axis adds to their scores, nothing for no axis, and their squared lengths.
    entries: Vec<Vec<Scores>>,
    /// The most that the categories add to a row's squared length, plus the greatest squared length of a centre.
    squares: f32,
    margin: f32,
}

impl ScoreTable {
    fn new(centers: &Centers, categories: &Categories) -> Self {
        let (count, numbers, stride) = (centers.count(), categories.first_axis, centers.dims + 2);
        let mean = |axis: usize| (0..count).map(|id| centers.point(id)[axis]).sum::<f64>() / count as f64;
        let origin: Vec<f64> = (0..numbers).map(mean).collect();
        let mut entries = vec![vec![Scores([0.0; WIDTH]); stride]; count.div_ceil(WIDTH)];
        // A centre that pads the last vector is infinitely far away.
        entries[(count - 1) / WIDTH][stride - 1] = Scores([f32::INFINITY; WIDTH]);
        let mut longest_squared = 0f64;
        for id in 0..count {
            let (own, mut squared) = (&mut entries[id / WIDTH], 0.0);
            for (axis, &value) in centers.point(id).iter().enumerate() {
                let (value, by) =
                    origin.get(axis).map_or((value, categories.factors[axis]), |mean| (value - mean, 1.0));
                own[axis].0[id % WIDTH] = (-2.0 * value * by) as f32;
                squared += value * value;
            }
            own[stride - 1].0[id % WIDTH] = squared as f32;
            longest_squared = longest_squared.max(squared);
        }
        let largest = categories.factors.iter().fold(0f64, |most, factor| most.max(factor * factor));
        let squares = (longest_squared + largest * categories.groups() as f64) as f32;
        let margin = 2.0 * (numbers + categories.groups() + 8) as f32 * f32::EPSILON;
        Self { origin, entries, squares, margin }
    }
}

const LANE_IDS: NarrowLanes = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// Whether a row's score for one centre is below all its others by the margin.
#[inline(always)]
fn is_clear<S: Simd>(s: S, scores: &[[Scores; ROWS]], row: usize, id: u16, margin: f32) -> bool {
    let (far, mut lane) = (s.splat_narrow(f32::INFINITY), s.splat_narrow(id.into()));
    let mut others = far;
    for vector in scores {
        others = others.min(far.select(lane.equal(s.load_narrow(&LANE_IDS)), s.load_narrow(&vector[row].0)));
        lane = lane - s.splat_narrow(WIDTH as f32);
    }
    let own = scores[usize::from(id) / WIDTH][row].0[usize::from(id) % WIDTH];
    others.less_bits(s.splat_narrow(own + margin)) == 0
}

/// A centre with the least score for a row.
#[inline(always)]
fn least<S: Simd>(s: S, scores: &[[Scores; ROWS]], row: usize) -> u16 {
    let mut least = s.splat_narrow(f32::INFINITY);
    for vector in scores {
        least = least.min(s.load_narrow(&vector[row].0));
    }
    let (lanes, lesser) = (least.lanes(), |a: f32, b: f32| if a < b { a } else { b });
    let quarter = |at: usize| lesser(lesser(lanes[at], lanes[at + 4]), lesser(lanes[at + 8], lanes[at + 12]));
    let least = s.splat_narrow(lesser(lesser(quarter(0), quarter(2)), lesser(quarter(1), quarter(3))));
    let mut id = 0;
    for (at, vector) in scores.iter().enumerate() {
        let lanes = s.load_narrow(&vector[row].0).equal_bits(least);
        id = std::hint::select_unpredictable(lanes != 0, at * WIDTH + lanes.trailing_zeros() as usize, id);
    }
    id as u16
}

/// One thread's part in a step.
struct CategoryStep<'a> {
    centers: &'a Centers<'a>,
    categories: &'a Categories,
    table: &'a ScoreTable,
    /// The axes of numbers only, and every axis for the rows that the scores cannot decide.
    tile: Tile<'a>,
    whole_tile: Tile<'a>,
    nearest: Box<Nearest>,
    narrow: Vec<[f32; BLOCK]>,
    scores: Vec<[Scores; ROWS]>,
    /// The change in each cluster's sums.
    sums: ExactSums,
}

/// Takes a row of a tile out of the cluster that it is `held` in, and adds it to another.
#[inline(always)]
fn move_row(sums: &mut ExactSums, tile: &Tile, row: usize, (axes, of): (&[u16], &Categories), held: &mut u16, to: u16) {
    let (weight, from) = (tile.weights.rows()[row], std::mem::replace(held, to));
    let mut moving = sums.move_row(to.into(), (from != NO_LABEL).then_some(from.into()));
    moving.add_term(0, weight);
    for (axis, values) in tile.axes[..of.first_axis].iter().enumerate() {
        moving.add_term(1 + axis, values.rows()[row] * weight);
    }
    for axis in axes.iter().map(|&axis| usize::from(axis)).filter(|axis| axis + 1 < of.factors.len()) {
        moving.add_term(1 + axis, of.factors[axis] * weight);
    }
}

impl CategoryStep<'_> {
    fn advance(&mut self, batch: &Batch, rows: Range<usize>, cached: &mut CachedRows, workers: &dyn Workers) {
        let groups = self.categories.groups();
        if cached.labels.is_empty() {
            *cached = CachedRows { labels: vec![NO_LABEL; rows.len()], axes: vec![0; rows.len() * groups] };
            self.categories.write_axes(|column| &batch.values[column][rows.clone()], &mut cached.axes);
        }
        let mut unsure = Vec::new();
        for block in blocks(rows.clone()).take_while(|_| !workers.cancelled()) {
            if self.tile.load(batch, block.clone()) {
                with_simd!(self.tile.level, |s| self.relabel(s, block.start - rows.start, cached, &mut unsure));
            }
        }
        let Self { centers, categories, whole_tile: tile, nearest, sums, .. } = self;
        for offsets in unsure.chunks(BLOCK).take_while(|_| !workers.cancelled()) {
            tile.gather(batch, rows.start, offsets);
            centers.label(tile, &centers.all, nearest);
            for (row, at) in offsets.iter().map(|&offset| usize::from(offset)).enumerate() {
                let (held, label) = (&mut cached.labels[at], nearest.labels.rows()[row] as u16);
                if *held != label {
                    move_row(sums, tile, row, (&cached.axes[at * groups..][..groups], categories), held, label);
                }
            }
        }
    }

    /// Labels the tile, whose offsets count from `first` in the unit, and lists the rows that are too close to call.
    #[inline(always)]
    fn relabel<S: Simd>(&mut self, s: S, first: usize, cached: &mut CachedRows, unsure: &mut Vec<u16>) {
        let Self { categories, table, tile, narrow, scores, sums, .. } = self;
        let mut margins = [table.squares; BLOCK];
        for ((narrow, axis), origin) in narrow.iter_mut().zip(&tile.axes).zip(&table.origin) {
            for row in 0..BLOCK {
                narrow[row] = (axis.rows()[row] - origin) as f32;
                margins[row] += narrow[row] * narrow[row];
            }
        }
        for margin in &mut margins {
            *margin = *margin * table.margin + FLOOR;
        }
        let groups = categories.groups();
        for (set, offsets) in tile.offsets.as_chunks::<ROWS>().0.iter().enumerate().take(tile.len.div_ceil(ROWS)) {
            let (mut places, mut axes) = ([0; ROWS], [&[][..]; ROWS]);
            for row in 0..ROWS {
                places[row] = first + usize::from(offsets[row]);
                axes[row] = &cached.axes[places[row] * groups..][..groups];
            }
            for (entries, scores) in table.entries.iter().zip(&mut *scores) {
                let mut totals = [s.load_narrow(&entries[entries.len() - 1].0); ROWS];
                for (values, factors) in narrow.iter().zip(entries) {
                    let factors = s.load_narrow(&factors.0);
                    for (total, &value) in totals.iter_mut().zip(&values.as_chunks::<ROWS>().0[set]) {
                        *total = s.splat_narrow(value).mul_add(factors, *total);
                    }
                }
                for group in 0..groups {
                    for (total, own) in totals.iter_mut().zip(axes) {
                        *total = *total + s.load_narrow(&entries[usize::from(own[group])].0);
                    }
                }
                for (scores, total) in scores.iter_mut().zip(totals) {
                    scores.0 = total.lanes();
                }
            }
            for row in 0..ROWS {
                let (in_tile, held) = (set * ROWS + row, &mut cached.labels[places[row]]);
                let margin = margins[in_tile];
                if (*held != NO_LABEL && is_clear(s, scores, row, *held, margin)) || tile.present.rows()[in_tile] == 0.0
                {
                    continue;
                }
                let label = least(s, scores, row);
                match is_clear(s, scores, row, label, margin) {
                    true => move_row(sums, tile, in_tile, (axes[row], categories), held, label),
                    false => unsure.push(places[row] as u16),
                }
            }
        }
    }
}

/// Each cluster's sums, or None where the frame or the centres do not suit this way.
pub fn step(shard: &mut Shard, frame: &Frame, centers: &Centers, workers: &dyn Workers) -> Result<Option<ExactSums>> {
    // Centres have no prefilter where f32 could overflow.
    let Some(categories) = centers.prefilter.as_ref().and_then(|_| Categories::of(frame)) else { return Ok(None) };
    let empty_sums = || ExactSums::new(Layout::for_means(frame, frame.dims(), &[]), centers.count());
    // The last step is out of the shard while it changes, so a cancelled step leaves nothing half done.
    let last = shard.build_index(frame, workers)?.last_category_step.take();
    let LastCategoryStep { mut units, sums } =
        last.filter(|last| last.sums.slots() == centers.count()).unwrap_or_else(|| LastCategoryStep {
            units: shard.units.iter().map(|_| CachedRows::default()).collect(),
            sums: empty_sums(),
        });
    let table = ScoreTable::new(centers, &categories);
    let start = || CategoryStep {
        centers,
        categories: &categories,
        table: &table,
        tile: Tile::new(shard.level, &categories.numbers),
        whole_tile: Tile::new(shard.level, frame),
        nearest: Nearest::new(),
        narrow: vec![[0.0; BLOCK]; table.origin.len()],
        scores: vec![[Scores([0.0; WIDTH]); ROWS]; centers.count().div_ceil(WIDTH)],
        sums: empty_sums(),
    };
    let work = |step: &mut CategoryStep, (Unit { batch, rows }, cached): (&Unit, &mut CachedRows)| {
        step.advance(&shard.batches[*batch], rows.clone(), cached, workers);
    };
    let tasks = shard.units.iter().zip(&mut units);
    let changes = fold(workers, tasks, start, work, |a, b| CategoryStep { sums: a.sums.merge(b.sums), ..a })?.sums;
    let sums = sums.merge(changes);
    shard.build_index(frame, workers)?.last_category_step = Some(LastCategoryStep { units, sums: sums.clone() });
    Ok(Some(sums))
}
