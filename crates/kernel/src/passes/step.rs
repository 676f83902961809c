//! One Lloyd step: centres in, each cluster's weight and mean out.
use super::WeightedPoints;
use crate::assign::borders::{CachedBlocks, TreeStep};
use crate::assign::bounds::{Drift, moves};
use crate::assign::cached_labels::{CachedLabels, CachedStep};
use crate::assign::candidates::Refilter;
use crate::assign::category_step;
use crate::assign::centers::{Centers, Nearest};
use crate::assign::filter::Filter;
use crate::assign::quantised::QuantisedRows;
use crate::assign::quantised_scan::{MOST_QUANTISED_CLUSTERS, Scores};
use crate::assign::tree::Tree;
use crate::assign::wide::{self, WideRows};
use crate::error::Result;
use crate::requests::Pass;
use crate::rows::frame::Frame;
use crate::rows::tile::{Block, Tile};
use crate::shard::{LastStep, Shard, Unit};
use crate::sums::digits::Layout;
use crate::sums::exact::ExactSums;
use crate::workers::{Workers, fold};

message! {
    pub struct Request<'r> {
        frame: Frame,
        centers: &'r [f64],
    }
}

pub struct Step<'r> {
    frame: Frame,
    centers: Centers<'r>,
}

impl Step<'_> {
    fn empty_sums(&self) -> ExactSums {
        ExactSums::new(Layout::for_means(&self.frame, self.frame.dims(), &[]), self.centers.count())
    }

    /// The change in the sums of the units with `trees` since their labels were cached.
    fn advance_trees(
        &self,
        shard: &Shard,
        (trees, cached): (&[(&Unit, &Tree)], &mut [CachedBlocks]),
        moves: &[f64],
        workers: &dyn Workers,
    ) -> Result<ExactSums> {
        let filter = Filter::new(&self.centers);
        let start = || {
            let step = TreeStep::new(&self.centers, moves, Tile::new(shard.level, &self.frame), self.empty_sums());
            (step, Refilter::new(shard.level, &filter, moves))
        };
        type Task<'t> = (&'t (&'t Unit, &'t Tree), &'t mut CachedBlocks);
        let work = |(step, refilter): &mut (TreeStep, Refilter), (&(unit, tree), cached): Task| {
            step.advance(&shard.batches[unit.batch], tree, refilter, cached);
        };
        let mut tasks: Vec<Task> = trees.iter().zip(cached).collect();
        if shard.backwards {
            tasks.reverse();
        }
        let merged = fold(workers, tasks.into_iter(), start, work, |(mut a, refilter), (b, _)| {
            a.sums = a.sums.merge(b.sums);
            (a, refilter)
        });
        Ok(merged?.0.sums)
    }

    /// The change in the sums of `units` since their labels were cached.
    fn advance_cached(
        &self,
        shard: &Shard,
        (units, cached, quantised): (&[&Unit], &mut [CachedLabels], Option<&mut QuantisedRows>),
        drift: &Drift,
        workers: &dyn Workers,
    ) -> Result<ExactSums> {
        let start = || CachedStep {
            centers: &self.centers,
            drift,
            workers,
            tile: Tile::new(shard.level, &self.frame),
            nearest: Nearest::new(),
            terms: vec![Block::ZERO; 1 + self.frame.dims()],
            sums: self.empty_sums(),
            stale: Vec::new(),
            scores: Scores::default(),
        };
        let work = |pass: &mut CachedStep, ((unit, cached), quantised): ((&&Unit, &mut CachedLabels), _)| {
            pass.advance(&shard.batches[unit.batch], unit.rows.clone(), cached, quantised);
        };
        let mut quantised = quantised.into_iter().flat_map(QuantisedRows::units);
        let mut tasks: Vec<_> = units.iter().zip(cached).map(|unit| (unit, quantised.next())).collect();
        if shard.backwards {
            tasks.reverse();
        }
        Ok(fold(workers, tasks.into_iter(), start, work, |a, b| CachedStep { sums: a.sums.merge(b.sums), ..a })?.sums)
    }
}

impl<'r> Pass<'r> for Step<'r> {
    type Request = Request<'r>;
    type Reply = WeightedPoints;
    type Partial = ExactSums;

    fn new(Request { frame, centers }: Request<'r>) -> Result<Self> {
        Ok(Self { centers: Centers::new(centers, frame.dims())?, frame })
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<ExactSums> {
        shard.check_frame(&self.frame)?;
        if let Some(sums) = category_step::step(shard, &self.frame, &self.centers, workers)? {
            return Ok(sums);
        }
        shard.backwards = !shard.backwards;
        // The last step is out of the shard while it changes, so a cancelled step leaves nothing half done.
        let index = shard.build_index(&self.frame, workers)?;
        let (last_step, mut quantised) = (index.last_step.take(), index.quantised.take());
        let (mut with_tree, mut without) = (Vec::new(), Vec::new());
        for (unit, tree) in shard.units.iter().zip(shard.trees(&self.frame).unwrap_or_default()) {
            match tree {
                Some(tree) => with_tree.push((unit, tree)),
                None => without.push(unit),
            }
        }
        let (points, count) = (self.centers.points, self.centers.count());
        let is_wide = wide::suits(&self.centers);
        let last_step = last_step.filter(|last| last.centers.len() == points.len() && last.wide.is_some() == is_wide);
        let mut last = last_step.unwrap_or_else(|| LastStep {
            centers: points.to_vec(),
            sums: self.empty_sums(),
            blocks: with_tree.iter().map(|_| CachedBlocks::default()).collect(),
            wide: is_wide.then(|| WideRows::new(shard, &self.centers)),
            rows: without.iter().map(|_| CachedLabels::default()).collect(),
            drift: Drift::new(count),
        });
        let moves = moves(&last.centers, &self.centers);
        last.centers.copy_from_slice(points);
        if !with_tree.is_empty() {
            last.sums = last.sums.merge(self.advance_trees(shard, (&with_tree, &mut last.blocks), &moves, workers)?);
        }
        if let Some(wide) = &mut last.wide {
            quantised = None;
            wide.advance(shard, (&self.frame, &self.centers, &moves), &mut last.sums, workers)?;
            without.drain(..wide.units);
        }
        if !without.is_empty() {
            let (dims, lengths) = (self.frame.dims(), without.iter().map(|unit| unit.rows.len()));
            let in_use = (dims > 3 && count <= MOST_QUANTISED_CLUSTERS)
                .then(|| quantised.get_or_insert_with(|| QuantisedRows::new(dims, lengths)));
            last.drift.advance(&moves);
            let change = self.advance_cached(shard, (&without, &mut last.rows, in_use), &last.drift, workers)?;
            last.sums = last.sums.merge(change);
        }
        let (sums, index) = (last.sums.clone(), shard.build_index(&self.frame, workers)?);
        (index.last_step, index.quantised) = (Some(last), quantised);
        Ok(sums)
    }

    fn merge(&self, a: ExactSums, b: ExactSums) -> ExactSums {
        a.merge(b)
    }

    fn reply(&self, sums: ExactSums) -> Self::Reply {
        let (ids, sums) = (0..self.centers.count(), &sums);
        let means = ids.clone().flat_map(|id| (1..=self.frame.dims()).map(move |term| sums.mean(id, term)));
        let weights = ids.map(|id| sums.total(id, 0) / self.frame.weight_factor).collect();
        WeightedPoints { points: means.collect(), weights }
    }
}
