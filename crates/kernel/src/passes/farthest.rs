//! The distinct points that lie farthest from their centres, where empty clusters move.
use crate::assign::centers::{Centers, Nearest};
use crate::error::Result;
use crate::requests::Pass;
use crate::rows::frame::Frame;
use crate::rows::tile::Tile;
use crate::shard::Shard;
use crate::workers::Workers;
use std::collections::BTreeSet;

message! {
    pub struct Request<'r> {
        frame: Frame,
        centers: &'r [f64],
        count: usize,
    }
}

message! {
    pub struct Reply {
        /// Farthest first.
        points: Vec<f64>,
    }
}

pub struct Farthest<'r> {
    frame: Frame,
    centers: Centers<'r>,
    count: usize,
}

/// The bits of a squared distance, which sort as the distance does, and of the point, which settle ties.
type Leaders = BTreeSet<(u64, Vec<u64>)>;

impl Farthest<'_> {
    fn trim(&self, leaders: &mut Leaders) {
        while leaders.len() > self.count {
            leaders.pop_first();
        }
    }

    fn offer(&self, leaders: &mut Leaders, tile: &Tile, nearest: &Nearest) {
        let mut floor = leaders.first().filter(|_| leaders.len() == self.count).map_or(1, |(distance, _)| *distance);
        for (row, distance) in nearest.best.rows()[..tile.len].iter().enumerate() {
            if distance.to_bits() >= floor && tile.weights.rows()[row] > 0.0 {
                leaders.insert((distance.to_bits(), tile.point(row).map(f64::to_bits).collect()));
                if leaders.len() > self.count {
                    floor = leaders.pop_first().map_or(floor, |(distance, _)| distance);
                }
            }
        }
    }
}

impl<'r> Pass<'r> for Farthest<'r> {
    type Request = Request<'r>;
    type Reply = Reply;
    type Partial = Leaders;

    fn new(Request { frame, centers, count }: Request<'r>) -> Result<Self> {
        Ok(Self { centers: Centers::new(centers, frame.dims())?, count, frame })
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Leaders> {
        shard.check_frame(&self.frame)?;
        let work = |leaders: &mut Leaders, tile: &Tile, nearest: &Nearest, _| self.offer(leaders, tile, nearest);
        shard.fold_assigned((&self.frame, &self.centers), workers, Leaders::new, work, |a, b| self.merge(a, b))
    }

    fn merge(&self, mut a: Leaders, mut b: Leaders) -> Leaders {
        a.append(&mut b);
        self.trim(&mut a);
        a
    }

    fn reply(&self, leaders: Leaders) -> Self::Reply {
        Reply { points: leaders.into_iter().rev().flat_map(|(_, point)| point).map(f64::from_bits).collect() }
    }
}
