//! Priority sampling (Duffield, Lund and Thorup). A row's luck comes from its place in the input, so the sample is the
//! same however the rows are stored.
use super::Pass;
use crate::assign::centers::{Centers, Nearest};
use crate::error::Result;
use crate::message::{Reader, Reply};
use crate::random::Random;
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{BLOCK, Tile};
use crate::shard::{Shard, UNIT, Unit};
use crate::workers::{Workers, fold, map};
use borsh::{BorshDeserialize, BorshSerialize};
use std::cmp::Ordering;

pub struct Sample<'r> {
    frame: Frame,
    count: usize,
    luck: Random,
    by_weight: bool,
    /// Centres, and the mean squared distance from them.
    around: Option<(Centers<'r>, f64)>,
}

#[derive(Clone, Copy, BorshSerialize, BorshDeserialize)]
struct Priority {
    priority: f64,
    importance: f64,
    source_row: u64,
}

impl Priority {
    fn rank(&self, other: &Self) -> Ordering {
        other.priority.total_cmp(&self.priority).then(self.source_row.cmp(&other.source_row))
    }
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Drawn {
    ticket: Priority,
    weight: f64,
    point: Vec<f64>,
}

/// The best tickets so far, each with its batch and row.
#[derive(Default)]
struct Shortlist {
    tickets: Vec<(Priority, usize, usize)>,
    floor: f64,
}

impl Sample<'_> {
    /// One more than is asked for: the first to miss sets the weights of the rest.
    fn keep_best<Item>(&self, items: &mut Vec<Item>, ticket: fn(&Item) -> &Priority) -> Option<f64> {
        if items.len() <= self.count {
            return None;
        }
        items.select_nth_unstable_by(self.count, |a, b| ticket(a).rank(ticket(b)));
        items.truncate(self.count + 1);
        Some(ticket(&items[self.count]).priority)
    }

    fn trim(&self, list: &mut Shortlist) {
        list.floor = self.keep_best(&mut list.tickets, |entry| &entry.0).unwrap_or(list.floor);
    }

    #[inline(always)]
    fn offer(&self, list: &mut Shortlist, (batch, at): (&Batch, usize), row: usize, importance: f64) {
        let source_row = batch.source_rows.at(row);
        let priority = importance / self.luck.at(source_row);
        if priority >= list.floor && importance > 0.0 {
            list.tickets.push((Priority { priority, importance, source_row }, at, row));
            if list.tickets.len() > 2 * self.count + BLOCK {
                self.trim(list);
            }
        }
    }

    fn shortlist(&self, shard: &Shard, workers: &dyn Workers) -> Result<Shortlist> {
        let join = |mut a: Shortlist, b: Shortlist| {
            a.tickets.extend(b.tickets);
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
    type Partial = Vec<Drawn>;

    fn read(reader: &mut Reader<'r>) -> Result<Self> {
        let (frame, count, seed, by_weight) = (Frame::read(reader)?, reader.count()?, reader.whole()?, reader.flag()?);
        let around = Centers::optional(reader.list()?, frame.dims())?.zip(Some(reader.number()?));
        Ok(Self { frame, count: count.min(1 << 30), luck: Random::new(seed, u64::MAX), by_weight, around })
    }

    fn answer(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Vec<Drawn>> {
        shard.check_frame(&self.frame)?;
        let mut list = self.shortlist(shard, workers)?;
        self.trim(&mut list);
        list.tickets.sort_unstable_by_key(|&(_, batch, row)| (batch, row));
        let by_unit = list.tickets.chunk_by(|a, b| (a.1, a.2 / UNIT) == (b.1, b.2 / UNIT));
        let tiles: Vec<_> = by_unit.flat_map(|tickets| tickets.chunks(BLOCK)).collect();
        let drawn = map(workers, tiles.into_iter(), |tickets| {
            let (_, batch, first) = tickets[0];
            let offsets: Vec<u16> = tickets.iter().map(|&(_, _, row)| (row - first) as u16).collect();
            let mut tile = Tile::new(shard.level, &self.frame);
            tile.gather(&shard.batches[batch], first, &offsets);
            let draw = |(row, &(ticket, ..)): (usize, &(Priority, usize, usize))| Drawn {
                ticket,
                weight: tile.weights.rows()[row],
                point: tile.point(row).collect(),
            };
            tickets.iter().enumerate().map(draw).collect::<Vec<_>>()
        })?;
        Ok(drawn.into_iter().flatten().collect())
    }

    fn merge(&self, mut a: Vec<Drawn>, b: Vec<Drawn>) -> Vec<Drawn> {
        a.extend(b);
        self.keep_best(&mut a, |drawn| &drawn.ticket);
        a
    }

    fn reply(&self, mut drawn: Vec<Drawn>) -> Reply {
        let threshold = self.keep_best(&mut drawn, |drawn| &drawn.ticket).unwrap_or(0.0);
        drawn.truncate(self.count);
        drawn.sort_unstable_by_key(|drawn| drawn.ticket.source_row);
        let weight = |row: &Drawn| row.weight * (threshold / row.ticket.importance).max(1.0) / self.frame.weight_factor;
        Reply::default().list(drawn.iter().flat_map(|row| row.point.iter().copied())).list(drawn.iter().map(weight))
    }
}
