//! Counts distinct points with weight, and stops at a limit.
use crate::error::Result;
use crate::random::mix;
use crate::requests::Pass;
use crate::rows::frame::Frame;
use crate::rows::tile::Tile;
use crate::shard::Shard;
use crate::workers::Workers;
use rustc_hash::FxHashSet;

message! {
    pub struct Distinct {
        frame: Frame,
        limit: usize,
    }
}

message! {
    pub struct Count {
        count: usize,
    }
}

/// Points are told apart by a 64-bit hash: among 65,535 of them, a clash has a chance of 1 in 10^10.
type Seen = FxHashSet<u64>;

impl Pass<'_> for Distinct {
    type Request = Self;
    type Reply = Count;
    type Partial = Seen;

    fn new(request: Self) -> Result<Self> {
        Ok(request)
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Seen> {
        shard.check_frame(&self.frame)?;
        let work = |seen: &mut Seen, tile: &Tile| {
            for row in (0..tile.len).filter(|&row| tile.weights.rows()[row] > 0.0) {
                seen.insert(tile.point(row).fold(1, |hash, value| mix(hash ^ value.to_bits()).wrapping_add(1)));
            }
            seen.len() < self.limit
        };
        shard.fold_tiles(&self.frame, workers, Seen::default, work, |a, b| self.merge(a, b))
    }

    fn merge(&self, mut a: Seen, b: Seen) -> Seen {
        if a.len() < self.limit {
            a.extend(b);
        }
        a
    }

    fn reply(&self, seen: Seen) -> Self::Reply {
        Count { count: seen.len().min(self.limit) }
    }
}
