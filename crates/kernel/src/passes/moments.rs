//! The weighted mean and variance along each axis.
use crate::error::{Result, ensure};
use crate::requests::Pass;
use crate::rows::frame::Frame;
use crate::rows::tile::{Block, GROUPS, Tile};
use crate::shard::Shard;
use crate::simd::{Simd, Vector};
use crate::sums::digits::Layout;
use crate::sums::exact::ExactSums;
use crate::workers::Workers;

message! {
    pub struct Moments<'r> {
        frame: Frame,
        /// A point amid the rows. Squares taken from here do not cancel.
        about: &'r [f64],
    }
}

message! {
    pub struct Reply {
        mean: Vec<f64>,
        variance: Vec<f64>,
    }
}

impl Moments<'_> {
    /// Offsets are halved, to stay within [-1, 1].
    #[inline(always)]
    fn write_terms<S: Simd>(&self, s: S, tile: &Tile, terms: &mut [Block]) {
        terms[0] = tile.weights;
        let dims = tile.axes.len();
        for (at, axis) in tile.axes.iter().enumerate() {
            for group in 0..GROUPS {
                let half = (s.load(&axis.0[group]) - s.splat(self.about[at])) * s.splat(0.5);
                let weighted = half * s.load(&tile.weights.0[group]);
                terms[1 + at].0[group] = weighted.lanes();
                terms[1 + dims + at].0[group] = (weighted * half).lanes();
            }
        }
    }
}

impl<'r> Pass<'r> for Moments<'r> {
    type Request = Self;
    type Reply = Reply;
    type Partial = ExactSums;

    fn new(request: Self) -> Result<Self> {
        ensure(request.about.len() == request.frame.dims(), "a point with the wrong number of axes")?;
        Ok(request)
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<ExactSums> {
        shard.check_frame(&self.frame)?;
        let dims = self.frame.dims();
        let layout = Layout::for_means(&self.frame, dims, &vec![self.frame.square_limbs(); dims]);
        let start = || (ExactSums::new(layout.clone(), 1), vec![Block::ZERO; layout.terms()]);
        let work = |(sums, terms): &mut (ExactSums, Vec<Block>), tile: &Tile| {
            with_simd!(tile.level, |s| self.write_terms(s, tile, terms));
            sums.add_tile(tile.level, terms, 0);
            true
        };
        Ok(shard.fold_tiles(&self.frame, workers, start, work, |a, b| (a.0.merge(b.0), a.1))?.0)
    }

    fn merge(&self, a: ExactSums, b: ExactSums) -> ExactSums {
        a.merge(b)
    }

    fn reply(&self, sums: ExactSums) -> Self::Reply {
        let dims = self.frame.dims();
        let offset = |axis: usize| 2.0 * sums.mean(0, 1 + axis);
        let variance = |axis: usize| (4.0 * sums.mean(0, 1 + dims + axis) - offset(axis) * offset(axis)).max(0.0);
        let mean = (0..dims).map(|axis| self.about[axis] + offset(axis)).collect();
        Reply { mean, variance: (0..dims).map(variance).collect() }
    }
}
