//! One Lloyd step: centres in, each cluster's weight and mean out.
use super::WeightedPoints;
use crate::assign::bounds::Drift;
use crate::assign::cached_labels::{CachedLabels, CachedStep};
use crate::assign::category_step;
use crate::assign::centers::{Centers, Nearest};
use crate::assign::quantised::QuantisedRows;
use crate::assign::quantised_scan::{MOST_QUANTISED_CLUSTERS, Scores};
use crate::assign::tree::{Region, Tree, Walker};
use crate::error::Result;
use crate::requests::Pass;
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{Block, Tile, write_mean_terms};
use crate::shard::{Shard, Unit};
use crate::sums::digits::Layout;
use crate::sums::exact::ExactSums;
use crate::workers::{Workers, fold};
use std::ops::Range;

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

/// One thread's walk of the trees.
struct Walk<'a> {
    centers: &'a Centers<'a>,
    sums: ExactSums,
    tile: Tile<'a>,
    nearest: Box<Nearest>,
    terms: Vec<Block>,
    /// A block on a border waits, with its candidates and sums, until the next is known and can be fetched.
    waiting: (Range<usize>, Vec<u16>, Vec<i64>),
}

impl Walk<'_> {
    fn add(&mut self, batch: &Batch, Region { rows, candidates, digits }: Region) {
        if let [owner] = *candidates {
            return self.sums.add_digits(owner.into(), digits, rows.len());
        }
        self.scan_waiting(batch, rows.start);
        self.waiting.0 = rows;
        candidates.clone_into(&mut self.waiting.1);
        digits.clone_into(&mut self.waiting.2);
    }

    fn scan_waiting(&mut self, batch: &Batch, upcoming: usize) {
        let Self { centers, sums, tile, nearest, terms, waiting: (rows, candidates, digits) } = self;
        if tile.load_before(batch, std::mem::take(rows), upcoming) {
            centers.label(tile, candidates, nearest);
            with_simd!(tile.level, |s| write_mean_terms(s, &tile.weights, &tile.axes, terms));
            sums.add_labelled(tile.level, terms, &nearest.labels, Some(digits));
        }
    }
}

impl Step<'_> {
    fn empty_sums(&self) -> ExactSums {
        ExactSums::new(Layout::for_means(&self.frame, self.frame.dims(), &[]), self.centers.count())
    }

    fn terms(&self) -> Vec<Block> {
        vec![Block::ZERO; 1 + self.frame.dims()]
    }

    fn walk_trees(&self, shard: &Shard, trees: &[(&Unit, &Tree)], workers: &dyn Workers) -> Result<ExactSums> {
        let centers = &self.centers;
        let start = || {
            let (tile, nearest) = (Tile::new(shard.level, &self.frame), Nearest::new());
            let walk = Walk {
                centers,
                sums: self.empty_sums(),
                tile,
                nearest,
                terms: self.terms(),
                waiting: Default::default(),
            };
            (walk, Walker::new(shard.level, centers))
        };
        let work = |(walk, walker): &mut (Walk, Walker), &(unit, tree): &(&Unit, &Tree)| {
            let batch = &shard.batches[unit.batch];
            tree.walk(walker, &mut |region| walk.add(batch, region));
            walk.scan_waiting(batch, unit.rows.end);
        };
        let merged = fold(workers, trees.iter(), start, work, |(a, walker), (b, _)| {
            (Walk { sums: a.sums.merge(b.sums), ..a }, walker)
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
            terms: self.terms(),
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
        if shard.backwards {
            with_tree.reverse();
        }
        let walked = self.walk_trees(shard, &with_tree, workers)?;
        if without.is_empty() {
            return Ok(walked);
        }
        let (mut drift, mut cached, before) =
            last_step.filter(|(drift, ..)| drift.count() == self.centers.count()).unwrap_or_else(|| {
                (
                    Drift::new(&self.centers),
                    without.iter().map(|_| CachedLabels::default()).collect(),
                    self.empty_sums(),
                )
            });
        drift.advance(&self.centers);
        let in_use = (self.frame.dims() > 3 && self.centers.count() <= MOST_QUANTISED_CLUSTERS).then(|| {
            quantised.get_or_insert_with(|| {
                QuantisedRows::new(self.frame.dims(), without.iter().map(|unit| unit.rows.len()))
            })
        });
        let sums = before.merge(self.advance_cached(shard, (&without, &mut cached, in_use), &drift, workers)?);
        let index = shard.build_index(&self.frame, workers)?;
        (index.last_step, index.quantised) = (Some((drift, cached, sums.clone())), quantised);
        Ok(walked.merge(sums))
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
