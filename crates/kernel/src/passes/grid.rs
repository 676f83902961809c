//! Bins every row: the summary in up to 3 dimensions, and the density behind every picture.
use crate::assign::centers::{Centers, Nearest};
use crate::assign::filter::Extent;
use crate::assign::tree::Tree;
use crate::error::{Result, ensure};
use crate::planning::border::Border;
use crate::requests::Pass;
use crate::rows::frame::Frame;
use crate::rows::tile::{BLOCK, Block, GROUPS, Tile, blocks, take_alike, write_mean_terms};
use crate::shard::{Shard, UNIT, Unit};
use crate::simd::{Simd, Vector};
use crate::sums::digits::Layout;
use crate::sums::grid::{Grade, Key, SparseGrid, likely_too_fine};
use crate::workers::{Workers, fold, map};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Keeps a projection of up to 4,096 axes within [-1, 1].
const PROJECTION_SHRINK: f64 = 1.0 / 64.0;
/// The rows of this many cells in a tile are found by vector compares, and those of any more one by one.
const FEW_CELLS: usize = 16;

message! {
    pub struct View<'r> {
        axes: &'r [f64],
        centers: &'r [f64],
        border: Option<Border<'r>>,
    }
}

message! {
    pub struct Request<'r> {
        frame: Frame,
        limit: usize,
        weightless: bool,
        view: Option<View<'r>>,
    }
}

message! {
    pub struct Reply {
        points: Vec<f64>,
        weights: Vec<f64>,
        rows: Vec<f64>,
        /// The longest side of a cell.
        side: f64,
    }
}

pub struct Grid<'r> {
    frame: Frame,
    limit: usize,
    /// Whether rows with no weight count.
    weightless: bool,
    /// Two axes to project on, one after the other, and the centres whose clusters stay apart.
    view: Option<(&'r [f64], Centers<'r>)>,
}

struct Scratch {
    projected: [Block; 2],
    places: [Block; 3],
    terms: [Block; 5],
    /// The cells of a tile, each with its rows as bits.
    cells: Vec<(u32, u128)>,
    /// The digits of a whole block.
    total: Vec<i64>,
}

impl Scratch {
    fn new() -> Box<Self> {
        let zero = Block::ZERO;
        Box::new(Self {
            projected: [zero; 2],
            places: [zero; 3],
            terms: [zero; 5],
            cells: Vec::new(),
            total: Vec::new(),
        })
    }

    #[inline(always)]
    fn place(&self, row: usize) -> [f64; 3] {
        std::array::from_fn(|axis| self.places[axis].rows()[row])
    }
}

/// One thread's part in binning.
type Binning<'f> = (SparseGrid, Box<Scratch>, Tile<'f>);

fn key_of(place: [f64; 3]) -> Key {
    place.map(|number| number as i64)
}

impl Grid<'_> {
    fn axes(&self) -> usize {
        if self.view.is_some() { 2 } else { self.frame.dims() }
    }

    /// Writes each row's cell and terms. The last term counts the rows.
    #[inline(always)]
    fn locate<S: Simd>(&self, s: S, tile: &Tile, grade: Grade, scratch: &mut Scratch) {
        let mut axes = &tile.axes[..];
        if let Some((directions, _)) = self.view {
            for (projected, direction) in scratch.projected.iter_mut().zip(directions.chunks(axes.len())) {
                for group in 0..GROUPS {
                    let mut sum = s.splat(0.0);
                    for (axis, along) in axes.iter().zip(direction) {
                        sum = sum + s.load(&axis.0[group]) * s.splat(along * PROJECTION_SHRINK);
                    }
                    projected.0[group] = sum.lanes();
                }
            }
            axes = &scratch.projected;
        }
        for (at, (places, axis)) in scratch.places.iter_mut().zip(axes).enumerate() {
            let scale = grade.scale(at);
            places.rows_mut().iter_mut().zip(axis.rows()).for_each(|(place, value)| *place = (value * scale).floor());
        }
        write_mean_terms(s, &tile.weights, axes, &mut scratch.terms);
        let counted = &mut scratch.terms[1 + axes.len()];
        if self.weightless {
            *counted = tile.present;
        } else {
            for (counted, weight) in counted.rows_mut().iter_mut().zip(tile.weights.rows()) {
                *counted = if *weight > 0.0 { 1.0 } else { 0.0 };
            }
        }
    }

    /// A grade that is likely just finer than the final one, from a thin slice of the rows.
    fn first_grade(&self, shard: &Shard, workers: &dyn Workers) -> Result<Grade> {
        let finest = Grade::finest(self.axes());
        let rows: u64 = shard.units.iter().map(|unit| unit.rows.len() as u64).sum();
        let stride = (rows / (2 * self.limit as u64 + 1)).clamp(1, 1 << 30) as usize;
        let keys = map(workers, shard.units.iter(), |unit| {
            let (batch, start) = (&shard.batches[unit.batch], unit.rows.start);
            let picked = unit.rows.clone().step_by(stride).filter(|&row| batch.is_used(row));
            let offsets: Vec<u16> = picked.map(|row| (row - start) as u16).collect();
            let (mut tile, mut scratch, mut keys) = (Tile::new(shard.level, &self.frame), Scratch::new(), Vec::new());
            for offsets in offsets.chunks(BLOCK) {
                tile.gather(batch, start, offsets);
                with_simd!(shard.level, |s| self.locate(s, &tile, finest, &mut scratch));
                let counted = (0..BLOCK).filter(|&row| scratch.terms[1 + finest.axes].rows()[row] > 0.0);
                keys.extend(counted.map(|row| key_of(scratch.place(row))));
            }
            keys
        })?;
        Ok(likely_too_fine(&keys.concat(), 1.0 / stride as f64, finest, self.limit))
    }

    /// `scratch.total` holds the tile's digits, or is empty.
    fn add(&self, cells: &mut SparseGrid, scratch: &mut Scratch, tile: &Tile) {
        scratch.cells.clear();
        with_simd!(tile.level, |s| {
            self.locate(s, tile, cells.grade, scratch);
            let mut counted = [0; GROUPS];
            for (bits, lanes) in counted.iter_mut().zip(&scratch.terms[1 + cells.grade.axes].0) {
                *bits = s.splat(0.0).less_bits(s.load(lanes)) as u8;
            }
            let mut left = u128::from_le_bytes(counted);
            while left != 0 {
                let first = left.trailing_zeros() as usize;
                let rows = if scratch.cells.len() < FEW_CELLS {
                    take_alike(s, &scratch.places, &mut left)
                } else {
                    1 << first
                };
                left &= !rows;
                scratch.cells.push((cells.slot(key_of(scratch.place(first))), rows));
            }
        });
        let total = Some(&scratch.total[..]).filter(|total| !total.is_empty());
        cells.sums.add_sets(tile.level, &scratch.terms, &scratch.cells, total);
    }

    /// Where rows have no weights, a tree knows all the sums of a block, and one that lies in one cell is not read.
    fn add_unit(&self, (cells, scratch, tile): &mut Binning, shard: &Shard, unit: &Unit, tree: Option<&Tree>) {
        let batch = &shard.batches[unit.batch];
        let tree = tree.filter(|_| !self.frame.weighted && self.frame.weight_factor == 1.0 && batch.weights.is_none());
        let scales: [f64; 3] = std::array::from_fn(|axis| cells.grade.scale(axis));
        let cell_of = |point: [f64; 3]| key_of(std::array::from_fn(|axis| (point[axis] * scales[axis]).floor()));
        for (block, rows) in blocks(unit.rows.clone()).enumerate() {
            scratch.total.clear();
            if let Some(tree) = tree {
                let (Extent { low, high }, digits) = (tree.extent(block), tree.digits(block));
                // The count of rows equals their weight, which is the first digit.
                scratch.total.extend(digits.iter().chain(&digits[..1]));
                if cell_of(low) == cell_of(high) {
                    let slot = cells.slot(cell_of(low));
                    cells.sums.add_digits(slot as usize, &scratch.total, BLOCK);
                    continue;
                }
            }
            if tile.load(batch, rows) {
                self.add(cells, scratch, tile);
            }
        }
    }

    /// Coarsens a grid that has far too many cells, and follows any other thread that has had to.
    fn keep_small(&self, cells: &mut SparseGrid, fineness: &AtomicUsize) {
        cells.coarsen_to(fineness.load(Relaxed));
        if cells.keys.len() > 3 * self.limit && cells.grade.fineness > 0 {
            cells.coarsen_within(2 * self.limit);
            fineness.fetch_min(cells.grade.fineness, Relaxed);
        }
    }

    /// The cells at `grade`, or at a coarser one if they were far too many.
    fn bin(&self, shard: &Shard, grade: Grade, workers: &dyn Workers) -> Result<SparseGrid> {
        let fineness = AtomicUsize::new(grade.fineness);
        let expected = (2 * self.limit).min(shard.units.len() * UNIT) / workers.count().div_ceil(2);
        let layout = Layout::for_means(&self.frame, grade.axes, &[1]);
        let empty = || SparseGrid::new(grade, layout.clone(), expected);
        let Some((_, centers)) = &self.view else {
            let trees = shard.trees(&self.frame).unwrap_or_default();
            let start = || (empty(), Scratch::new(), Tile::new(shard.level, &self.frame));
            let work = |binning: &mut Binning, (unit, tree): (&Unit, &Option<Tree>)| {
                self.add_unit(binning, shard, unit, tree.as_ref());
                self.keep_small(&mut binning.0, &fineness);
            };
            return Ok(fold(workers, shard.units.iter().zip(trees), start, work, |a, b| (a.0.merge(b.0), a.1, a.2))?.0);
        };
        let work = |(cells, scratch): &mut (SparseGrid, Box<Scratch>), tile: &Tile, nearest: &Nearest, _| {
            scratch.places[2] = nearest.labels;
            self.add(cells, scratch, tile);
            self.keep_small(cells, &fineness);
        };
        let (start, join) =
            (|| (empty(), Scratch::new()), |a: (SparseGrid, _), b: (SparseGrid, _)| (a.0.merge(b.0), a.1));
        Ok(shard.fold_assigned((&self.frame, centers), workers, start, work, join)?.0)
    }
}

impl<'r> Pass<'r> for Grid<'r> {
    type Request = Request<'r>;
    type Reply = Reply;
    type Partial = SparseGrid;

    fn new(Request { frame, limit, weightless, view }: Request<'r>) -> Result<Self> {
        let fits = view.as_ref().map_or(frame.dims() <= 3, |view| view.axes.len() == 2 * frame.dims());
        ensure(fits, "a grid of more than 3 axes")?;
        let view = view
            .map(|View { axes, centers, border }| Ok((axes, Centers::new(centers, frame.dims())?.with_border(border)?)))
            .transpose()?;
        Ok(Self { frame, limit: limit.min(1 << 28), weightless, view })
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<SparseGrid> {
        shard.check_frame(&self.frame)?;
        shard.arrange(workers)?;
        if self.view.is_none() {
            shard.build_index(&self.frame, workers)?;
        }
        let (mut grade, finest) = (self.first_grade(shard, workers)?, Grade::finest(self.axes()));
        let mut stride = 2;
        loop {
            let mut cells = self.bin(shard, grade, workers)?;
            // Only a grade that was too fine, or the finest, proves which is the finest that fits.
            if cells.keys.len() > self.limit || cells.grade != grade || grade == finest {
                cells.coarsen_within(self.limit);
                return Ok(cells);
            }
            grade.fineness = finest.fineness.min(grade.fineness + stride);
            stride *= 8;
        }
    }

    fn merge(&self, a: SparseGrid, b: SparseGrid) -> SparseGrid {
        let mut cells = a.merge(b);
        cells.coarsen_within(self.limit);
        cells
    }

    fn reply(&self, SparseGrid { grade, keys, sums, .. }: SparseGrid) -> Self::Reply {
        let mut cells: Vec<(Key, usize)> = keys.into_iter().zip(0..).collect();
        cells.sort_unstable();
        let stretch = if self.view.is_some() { 1.0 / PROJECTION_SHRINK } else { 1.0 };
        let weights: Vec<f64> = cells.iter().map(|&(_, slot)| sums.total(slot, 0)).collect();
        let mut points = Vec::with_capacity(3 * cells.len());
        for (&(key, slot), &weight) in cells.iter().zip(&weights) {
            let middle = |axis: usize| (key[axis] as f64 + 0.5) / grade.scale(axis);
            let mean = |axis: usize| if weight > 0.0 { sums.mean(slot, 1 + axis) } else { middle(axis) };
            points.extend((0..grade.axes).map(|axis| mean(axis) * stretch));
            points.extend(self.view.is_some().then_some(key[2] as f64));
        }
        Reply {
            points,
            weights: weights.iter().map(|weight| weight / self.frame.weight_factor).collect(),
            rows: cells.iter().map(|&(_, slot)| sums.total(slot, 1 + grade.axes)).collect(),
            side: stretch / grade.scale(grade.axes - 1),
        }
    }
}
