//! Rows, and what is remembered about them between passes.
use crate::assign::borders::CachedBlocks;
use crate::assign::bounds::Drift;
use crate::assign::cached_labels::CachedLabels;
use crate::assign::category_step::LastCategoryStep;
use crate::assign::centers::{Centers, Nearest};
use crate::assign::filter::Filter;
use crate::assign::quantised::QuantisedRows;
use crate::assign::tree::{Tree, Walker};
use crate::assign::wide::WideRows;
use crate::error::{Result, ensure};
use crate::planning::requests::Gathered;
use crate::rows::arrange::{looks_ordered, sort_some};
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{Tile, blocks};
use crate::simd::Level;
use crate::sums::digits::Layout;
use crate::sums::exact::ExactSums;
use crate::workers::{Workers, fold, map};
use std::ops::Range;

/// The rows in one task. An offset in it fits 16 bits, and a sum of its 46-bit digits fits 60.
pub(crate) const UNIT: usize = 1 << 14;

pub(crate) struct Unit {
    pub batch: usize,
    pub rows: Range<usize>,
}

/// What a step leaves for the next one with as many centres.
pub(crate) struct LastStep {
    pub centers: Vec<f64>,
    pub sums: ExactSums,
    /// For each unit with a tree.
    pub blocks: Vec<CachedBlocks>,
    /// For the first units, where rows are wide and centres many.
    pub wide: Option<WideRows>,
    /// For each of the others.
    pub rows: Vec<CachedLabels>,
    pub drift: Drift,
}

/// What steps reuse, valid for one frame.
pub(crate) struct Index {
    frame: Frame,
    /// Per unit, where its rows are in curve order.
    trees: Vec<Option<Tree>>,
    pub last_step: Option<LastStep>,
    /// For the units without a tree, and every k.
    pub quantised: Option<QuantisedRows>,
    pub last_category_step: Option<LastCategoryStep>,
}

pub struct Shard<'a> {
    pub(crate) level: Level,
    pub(crate) width: usize,
    pub(crate) batches: Vec<Batch<'a>>,
    pub(crate) units: Vec<Unit>,
    /// How many of the first batches are in curve order, once that is known.
    ordered: Option<usize>,
    index: Option<Index>,
    pub(crate) gathered: Option<Gathered>,
    /// Steps go through the units forwards and backwards by turns, so each starts on rows that are still in the cache.
    pub(crate) backwards: bool,
}

fn cut_into_units(batches: &[Batch]) -> Vec<Unit> {
    let units = batches.iter().map(Batch::len).enumerate().flat_map(|(batch, len)| {
        (0..len).step_by(UNIT).map(move |start| Unit { batch, rows: start..len.min(start + UNIT) })
    });
    units.collect()
}

impl<'a> Shard<'a> {
    /// Every batch must have `width` columns of values.
    pub fn new(level: Level, width: usize, batches: Vec<Batch<'a>>) -> Result<Self> {
        batches.iter().try_for_each(|batch| batch.check(width))?;
        Ok(Self {
            level,
            width,
            units: cut_into_units(&batches),
            batches,
            ordered: None,
            index: None,
            gathered: None,
            backwards: true,
        })
    }

    pub(crate) fn check_frame(&self, frame: &Frame) -> Result<()> {
        ensure(frame.width() <= self.width, "a frame for more columns than the rows have")
    }

    /// Sorts what may be sorted, and returns how many of the first batches are in curve order.
    pub(crate) fn arrange(&mut self, workers: &dyn Workers) -> Result<usize> {
        if let Some(ordered) = self.ordered.or((self.width > 3).then_some(0)) {
            return Ok(ordered);
        }
        let in_order = map(workers, self.batches.iter(), looks_ordered)?;
        let [mut ordered, mut fixed, mut unsorted] = [(); 3].map(|()| Vec::new());
        for (batch, in_order) in self.batches.drain(..).zip(in_order) {
            match (in_order, batch.mapped) {
                (true, _) => ordered.push(batch),
                (false, true) => fixed.push(batch),
                (false, false) => unsorted.push(batch),
            }
        }
        let mut outcome = Ok(());
        while outcome.is_ok() && !unsorted.is_empty() {
            outcome = sort_some(&mut unsorted, workers).map(|sorted| ordered.extend(sorted));
        }
        let count = ordered.len();
        self.batches = [ordered, fixed, unsorted].into_iter().flatten().collect();
        self.units = cut_into_units(&self.batches);
        outcome?;
        Ok(*self.ordered.insert(count))
    }

    /// The index for this frame, built if need be.
    pub(crate) fn build_index(&mut self, frame: &Frame, workers: &dyn Workers) -> Result<&mut Index> {
        if let Some(index) = self.index.take_if(|index| index.frame == *frame) {
            return Ok(self.index.insert(index));
        }
        // A tree holds 3 axes, and few columns can make more.
        let ordered = if frame.dims() <= 3 { self.arrange(workers)? } else { 0 };
        let layout = Layout::for_means(frame, frame.dims(), &[]);
        let trees = map(workers, self.units.iter(), |Unit { batch, rows }| {
            let build = || Tree::build(&mut Tile::new(self.level, frame), &layout, &self.batches[*batch], rows.clone());
            (*batch < ordered).then(build)
        })?;
        Ok(self.index.insert(Index {
            frame: frame.clone(),
            trees,
            last_step: None,
            quantised: None,
            last_category_step: None,
        }))
    }

    pub(crate) fn trees(&self, frame: &Frame) -> Option<&[Option<Tree>]> {
        self.index.as_ref().filter(|index| index.frame == *frame).map(|index| &index.trees[..])
    }

    /// The last step's wide rows, if it had these very centres.
    fn wide_rows_labelled_by(&self, frame: &Frame, centers: &Centers) -> Option<&WideRows> {
        let last = self.index.as_ref().filter(|index| index.frame == *frame)?.last_step.as_ref()?;
        last.wide.as_ref().filter(|_| centers.border.is_none() && last.centers == centers.points)
    }

    /// Folds over every used row, a tile at a time, until `work` returns false.
    pub(crate) fn fold_tiles<State: Send>(
        &self,
        frame: &Frame,
        workers: &dyn Workers,
        start: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, &Tile) -> bool + Sync,
        merge: impl Fn(State, State) -> State + Sync,
    ) -> Result<State> {
        let work = |(state, tile, going): &mut (State, Tile, bool), Unit { batch, rows }: &Unit| {
            for block in blocks(rows.clone()) {
                *going = *going && (!tile.load(&self.batches[*batch], block) || work(state, tile));
            }
        };
        let start = || (start(), Tile::new(self.level, frame), true);
        Ok(fold(workers, self.units.iter(), start, work, |a, b| (merge(a.0, b.0), a.1, a.2))?.0)
    }

    /// Folds over every used row with its label and squared distance. `work` is also told the tile's batch.
    pub(crate) fn fold_assigned<State: Send>(
        &self,
        (frame, centers): (&Frame, &Centers),
        workers: &dyn Workers,
        start: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, &Tile, &Nearest, usize) + Sync,
        merge: impl Fn(State, State) -> State + Sync,
    ) -> Result<State> {
        let (trees, filter) = (self.trees(frame), Filter::new(centers));
        let stepped = self.wide_rows_labelled_by(frame, centers);
        let start = || (start(), (Tile::new(self.level, frame), Nearest::new(), Walker::new(self.level, &filter)));
        let work = |(state, scratch): &mut (State, (Tile, Box<Nearest>, Walker)), (at, unit): (usize, &Unit)| {
            let (tile, nearest, walker) = scratch;
            let mut visit = |rows: Range<usize>, candidates: &[u16]| {
                for block in blocks(rows).take_while(|_| !workers.cancelled()) {
                    if tile.load(&self.batches[unit.batch], block.clone()) {
                        match stepped.and_then(|rows| rows.labels(unit.batch, block.start)) {
                            Some(labels) => {
                                nearest.labels = labels;
                                centers.measure_labelled(tile, &labels, &mut nearest.best);
                            }
                            None => centers.measure(tile, candidates, nearest),
                        }
                        work(state, tile, nearest, unit.batch);
                    }
                }
            };
            match trees.and_then(|trees| trees[at].as_ref()) {
                Some(tree) => tree.walk(walker, &mut |region| visit(region.rows, region.candidates)),
                None => visit(unit.rows.clone(), &centers.all),
            }
        };
        Ok(fold(workers, self.units.iter().enumerate(), start, work, |a, b| (merge(a.0, b.0), a.1))?.0)
    }
}
