//! Priority sampling (Duffield, Lund and Thorup). A row's random number comes from its place in the input, so the
//! sample is the same however the rows are stored.
use super::WeightedPoints;
use crate::assign::centers::{Centers, Nearest};
use crate::error::Result;
use crate::random::Random;
use crate::requests::Pass;
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{BLOCK, Tile};
use crate::shard::{Shard, UNIT, Unit};
use crate::workers::{Workers, fold, map};
use borsh::{BorshDeserialize, BorshSerialize};
use std::cmp::Ordering;

message! {
    pub struct Around<'r> {
        centers: &'r [f64],
        mean_cost: f64,
    }
}

message! {
    pub struct Request<'r> {
        frame: Frame,
        count: usize,
        seed: u64,
        by_weight: bool,
        around: Option<Around<'r>>,
    }
}

pub struct Sample<'r> {
    frame: Frame,
    count: usize,
    random: Random,
    by_weight: bool,
    /// Centres, and the mean squared distance from them.
    around: Option<(Centers<'r>, f64)>,
}

#[derive(Clone, Copy, BorshSerialize, BorshDeserialize)]
struct Priority {
    value: f64,
    importance: f64,
    source_row: u64,
}

impl Priority {
    fn rank(&self, other: &Self) -> Ordering {
        other.value.total_cmp(&self.value).then(self.source_row.cmp(&other.source_row))
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Drawn {
    priority: Priority,
    weight: f64,
    point: Vec<f64>,
}

/// The highest priorities so far, each with its batch and row.
#[derive(Default)]
struct Shortlist {
    entries: Vec<(Priority, usize, usize)>,
    floor: f64,
}

impl Sample<'_> {
    /// Keeps one more than `count`, since the highest priority that is left out sets the weights of the rest.
    fn keep_best<Item>(&self, items: &mut Vec<Item>, priority: fn(&Item) -> &Priority) -> Option<f64> {
        if items.len() <= self.count {
            return None;
        }
        items.select_nth_unstable_by(self.count, |a, b| priority(a).rank(priority(b)));
        items.truncate(self.count + 1);
        Some(priority(&items[self.count]).value)
    }

    fn trim(&self, list: &mut Shortlist) {
        list.floor = self.keep_best(&mut list.entries, |entry| &entry.0).unwrap_or(list.floor);
    }

    #[inline(always)]
    fn offer(&self, list: &mut Shortlist, (batch, at): (&Batch, usize), row: usize, importance: f64) {
        let source_row = batch.source_rows.at(row);
        let priority = importance / self.random.at(source_row);
        if priority >= list.floor && importance > 0.0 {
            list.entries.push((Priority { value: priority, importance, source_row }, at, row));
            if list.entries.len() > 2 * self.count + BLOCK {
                self.trim(list);
            }
        }
    }

    fn shortlist(&self, shard: &Shard, workers: &dyn Workers) -> Result<Shortlist> {
        let join = |mut a: Shortlist, b: Shortlist| {
            a.entries.extend(b.entries);
            self.trim(&mut a);
            a
        };
        let Some((centers, mean_cost)) = &self.around else {
            let work = |list: &mut Shortlist, unit: &Unit| {
                let batch = &shard.batches[unit.batch];
                let weights = batch.weights.as_deref().filter(|_| self.by_weight);
                for row in unit.rows.clone().filter(|&row| batch.is_used(row)) {
                    let importance = weights.map_or(1.0, |weights| weights[row]) * self.frame.weight_factor;
                    self.offer(list, (batch, unit.batch), row, importance);
                }
            };
            return fold(workers, shard.units.iter(), Shortlist::default, work, join);
        };
        let work = |list: &mut Shortlist, tile: &Tile, nearest: &Nearest, batch: usize| {
            for (row, &offset) in tile.offsets[..tile.len].iter().enumerate() {
                let importance = tile.weights.rows()[row] * (1.0 + nearest.best.rows()[row] / mean_cost);
                self.offer(list, (&shard.batches[batch], batch), tile.base + usize::from(offset), importance);
            }
        };
        shard.fold_assigned((&self.frame, centers), workers, Shortlist::default, work, join)
    }
}

impl<'r> Pass<'r> for Sample<'r> {
    type Request = Request<'r>;
    type Reply = WeightedPoints;
    type Partial = Vec<Drawn>;

    fn new(Request { frame, count, seed, by_weight, around }: Request<'r>) -> Result<Self> {
        let around = around.map(|Around { centers, mean_cost }| Ok((Centers::new(centers, frame.dims())?, mean_cost)));
        let (count, random) = (count.min(1 << 30), Random::new(seed, u64::MAX));
        Ok(Self { around: around.transpose()?, frame, count, random, by_weight })
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Vec<Drawn>> {
        shard.check_frame(&self.frame)?;
        let mut list = self.shortlist(shard, workers)?;
        self.trim(&mut list);
        list.entries.sort_unstable_by_key(|&(_, batch, row)| (batch, row));
        let by_unit = list.entries.chunk_by(|a, b| (a.1, a.2 / UNIT) == (b.1, b.2 / UNIT));
        let tiles: Vec<_> = by_unit.flat_map(|entries| entries.chunks(BLOCK)).collect();
        let drawn = map(workers, tiles.into_iter(), |entries| {
            let (_, batch, first) = entries[0];
            let offsets: Vec<u16> = entries.iter().map(|&(_, _, row)| (row - first) as u16).collect();
            let mut tile = Tile::new(shard.level, &self.frame);
            tile.gather(&shard.batches[batch], first, &offsets);
            let draw = |(row, &(priority, ..)): (usize, &(Priority, usize, usize))| Drawn {
                priority,
                weight: tile.weights.rows()[row],
                point: tile.point(row).collect(),
            };
            entries.iter().enumerate().map(draw).collect::<Vec<_>>()
        })?;
        Ok(drawn.into_iter().flatten().collect())
    }

    fn merge(&self, mut a: Vec<Drawn>, b: Vec<Drawn>) -> Vec<Drawn> {
        a.extend(b);
        self.keep_best(&mut a, |drawn| &drawn.priority);
        a
    }

    fn reply(&self, mut drawn: Vec<Drawn>) -> Self::Reply {
        let threshold = self.keep_best(&mut drawn, |drawn| &drawn.priority).unwrap_or(0.0);
        drawn.truncate(self.count);
        drawn.sort_unstable_by_key(|drawn| drawn.priority.source_row);
        let weight =
            |row: &Drawn| row.weight * (threshold / row.priority.importance).max(1.0) / self.frame.weight_factor;
        let points = drawn.iter().flat_map(|row| row.point.iter().copied()).collect();
        WeightedPoints { points, weights: drawn.iter().map(weight).collect() }
    }
}
