//! The assignment rule: a point goes to the centre with the least score plus price.
use super::geometry::{Geometry, Objective, line, squared};
use crate::rows::tile::{BLOCK, Block, greater, lesser};
use crate::simd::{LANES, Simd, Vector};
use std::ops::Range;

/// Far above the scan's rounding, so a centre is dropped only if the scan could never choose it.
const MARGIN: f64 = 1e-12;
/// The points that share one list of candidates.
pub const RUN: usize = 16 * BLOCK;
/// Scanning this many centres costs less than narrowing them down.
const FEW_CENTERS: usize = 12;

/// How one point scores the centres.
#[derive(Clone, Copy)]
pub struct Terms {
    /// Multiplies the distance or its square.
    pub rate: f64,
    /// Multiplies the penalty for a centre whose squared distance is above `reach`.
    pub fine: f64,
    pub reach: f64,
}

impl Terms {
    pub fn within(radius: f64) -> Self {
        Self { rate: 1.0, fine: 1.0, reach: radius * radius }
    }

    #[inline(always)]
    pub fn splat<S: Simd>(self, s: S) -> [S::F64; 3] {
        [s.splat(self.rate), s.splat(self.fine), s.splat(self.reach)]
    }

    /// The terms that give the lowest scores and the highest, of all in two such ranges.
    fn spanning([a, b]: [Self; 2], [c, d]: [Self; 2]) -> [Self; 2] {
        [
            Self { rate: lesser(a.rate, c.rate), fine: lesser(a.fine, c.fine), reach: greater(a.reach, c.reach) },
            Self { rate: greater(b.rate, d.rate), fine: greater(b.fine, d.fine), reach: lesser(b.reach, d.reach) },
        ]
    }
}

#[derive(Clone, Copy)]
pub struct Rule<'a> {
    pub geometry: Geometry,
    pub centers: &'a [f64],
    pub prices: &'a [f64],
    /// For points that have none of their own.
    pub terms: Terms,
    /// The penalty for a centre out of reach: this much, and `grade` for each unit of squared distance.
    pub penalty: f64,
    pub grade: f64,
}

/// What the scan found for a block of points.
pub struct Choice {
    pub labels: Block,
    pub squares: Block,
    pub best: Block,
    /// No other centre scores less.
    pub second: Block,
}

/// Up to `RUN` points that lie near each other, as a block per axis, with a ball round each block and round all.
pub struct Run {
    pub len: usize,
    pub blocks: Vec<Block>,
    /// The middle and then the radius of each ball. The last is the run's.
    balls: Vec<f64>,
    /// Where points have terms of their own: a block per term, and the range of terms in each ball.
    pub terms: Vec<[Block; 3]>,
    ranges: Vec<[Terms; 2]>,
}

impl Run {
    pub fn new<'p>(geometry: &Geometry, len: usize, point: impl Fn(usize) -> &'p [f64]) -> Self {
        let mut blocks = vec![Block::ZERO; len.div_ceil(BLOCK) * geometry.dims];
        for (axes, start) in blocks.chunks_mut(geometry.dims).zip((0..).step_by(BLOCK)) {
            for row in 0..BLOCK {
                let point = point((start + row).min(len - 1));
                axes.iter_mut().zip(point).for_each(|(axis, &value)| axis.rows_mut()[row] = value);
            }
        }
        Self::of_blocks(geometry, len, blocks)
    }

    /// The rows past `len` must repeat others.
    pub fn of_blocks(geometry: &Geometry, len: usize, blocks: Vec<Block>) -> Self {
        let (dims, mut balls) = (geometry.dims, Vec::new());
        let mut add_ball = |extents: &[(f64, f64)]| {
            balls.extend(extents.iter().map(|(low, high)| (low + high) / 2.0));
            let diagonal = extents.iter().map(|(low, high)| (high - low) * (high - low)).sum::<f64>().sqrt();
            balls.push(diagonal * (0.5 + MARGIN) + 1e-15);
        };
        let (mut whole, mut own) = (vec![(f64::INFINITY, f64::NEG_INFINITY); dims], vec![(0.0, 0.0); dims]);
        for axes in blocks.chunks(dims) {
            with_simd!(geometry.level, |s| for axis in 0..dims {
                own[axis] = axes[axis].extent(s);
                whole[axis] = (lesser(whole[axis].0, own[axis].0), greater(whole[axis].1, own[axis].1));
            });
            add_ball(&own);
        }
        add_ball(&whole);
        Self { len, blocks, balls, terms: Vec::new(), ranges: Vec::new() }
    }

    pub fn set_terms(&mut self, terms: &[Terms]) {
        for terms in terms.chunks(BLOCK) {
            let mut blocks = [Block::ZERO; 3];
            for (row, &Terms { rate, fine, reach }) in terms.iter().enumerate() {
                blocks.iter_mut().zip([rate, fine, reach]).for_each(|(block, term)| block.rows_mut()[row] = term);
            }
            self.terms.push(blocks);
            self.ranges.extend(terms.iter().map(|&terms| [terms; 2]).reduce(Terms::spanning));
        }
        self.ranges.extend(self.ranges.iter().copied().reduce(Terms::spanning));
    }
}

#[inline(always)]
pub fn squares_from<S: Simd>(s: S, axes: &[Block], group: usize, point: &[f64]) -> S::F64 {
    let mut sum = s.splat(0.0);
    for (axis, &coordinate) in axes.iter().zip(point) {
        let gap = s.load(&axis.0[group]) - s.splat(coordinate);
        sum = sum + gap * gap;
    }
    sum
}

impl<'a> Rule<'a> {
    /// With prices of zero, and the objective of squares, this is the plain scan's choice.
    pub fn new(geometry: Geometry, centers: &'a [f64], prices: &'a [f64]) -> Self {
        Self { geometry, centers, prices, terms: Terms::within(f64::INFINITY), penalty: 0.0, grade: 0.0 }
    }

    pub fn all(&self) -> Vec<u32> {
        (0..self.prices.len() as u32).collect()
    }

    #[inline(always)]
    pub fn center(&self, id: u32) -> &'a [f64] {
        &self.centers[id as usize * self.geometry.dims..][..self.geometry.dims]
    }

    /// Without the price.
    #[inline(always)]
    pub fn score(&self, squared: f64, terms: Terms) -> f64 {
        let score = self.geometry.score(squared) * terms.rate;
        if squared > terms.reach { score + terms.fine * (self.penalty + self.grade * squared) } else { score }
    }

    #[inline(always)]
    pub fn scores<S: Simd>(&self, s: S, squared: S::F64, [rate, fine, reach]: [S::F64; 3]) -> S::F64 {
        let scores = self.geometry.scores(s, squared) * rate;
        if self.penalty == 0.0 {
            return scores;
        }
        (scores + fine * (s.splat(self.penalty) + s.splat(self.grade) * squared)).select(reach.less(squared), scores)
    }

    /// Appends those of `list[from..]` that could win somewhere in a ball, whose points have terms in the given range.
    /// Returns the least by which the others lose.
    pub fn narrow(
        &self,
        (middle, radius): (&[f64], f64),
        [low, high]: [Terms; 2],
        list: &mut Vec<u32>,
        from: usize,
    ) -> f64 {
        let end = list.len();
        if end - from == 1 {
            list.push(list[from]);
            return f64::INFINITY;
        }
        let priced = |id: u32| self.score(squared(middle, self.center(id)), high) + self.prices[id as usize];
        let scored = list[from..].iter().map(|&id| (priced(id), id));
        let (_, leader) = scored.fold((f64::INFINITY, list[from]), |best, own| if own.0 < best.0 { own } else { best });
        let leading = line(middle, self.center(leader));
        let (farthest, price) = ((leading + radius) * (leading + radius), self.prices[leader as usize]);
        let highest = self.score(farthest, high);
        let mut least = f64::INFINITY;
        for at in from..end {
            let (id, own_price) = (list[at], self.prices[list[at] as usize]);
            let own = line(middle, self.center(id));
            let nearest = greater(own - radius, 0.0) * greater(own - radius, 0.0);
            let lowest = self.score(nearest, low);
            let mut gap = lowest - highest;
            if self.geometry.objective == Objective::Squares && low.rate == high.rate {
                // The difference of two squared distances is linear, with a slope of twice the centres' separation.
                let slope = 2.0 * line(self.center(id), self.center(leader));
                gap += low.rate * (own * own - leading * leading - slope * radius - (nearest - farthest));
            }
            gap += own_price - price - MARGIN * (lowest + highest + own * own + own_price.abs() + price.abs());
            if gap > 0.0 { least = lesser(least, gap) } else { list.push(id) }
        }
        least
    }

    /// `candidates` rise, so a tie goes to the lowest id.
    fn scan(&self, axes: &[Block], len: usize, terms: Option<&[Block; 3]>, candidates: &[u32], choice: &mut Choice) {
        with_simd!(self.geometry.level, |s| for group in 0..len.div_ceil(LANES) {
            let (mut labels, mut squares) = (s.splat(0.0), s.splat(0.0));
            let (mut best, mut second) = (s.splat(f64::INFINITY), s.splat(f64::INFINITY));
            let terms = match terms {
                Some([rate, fine, reach]) => [s.load(&rate.0[group]), s.load(&fine.0[group]), s.load(&reach.0[group])],
                None => self.terms.splat(s),
            };
            for &id in candidates {
                let squared = squares_from(s, axes, group, self.center(id));
                let score = self.scores(s, squared, terms) + s.splat(self.prices[id as usize]);
                labels = s.splat(id.into()).select(score.less(best), labels);
                squares = squared.select(score.less(best), squares);
                second = second.min(best.max(score));
                best = best.min(score);
            }
            (choice.labels.0[group], choice.squares.0[group]) = (labels.lanes(), squares.lanes());
            (choice.best.0[group], choice.second.0[group]) = (best.lanes(), second.lanes());
        });
    }

    /// Visits each block with the places of its points in the run.
    pub fn scan_run(&self, run: &Run, mut visit: impl FnMut(Range<usize>, &mut Choice)) {
        let (dims, mut list) = (self.geometry.dims, self.all());
        let mut choice = Choice { labels: Block::ZERO, squares: Block::ZERO, best: Block::ZERO, second: Block::ZERO };
        let count = list.len();
        let narrow = |at: usize, list: &mut Vec<u32>, from: usize| {
            if count <= FEW_CENTERS && run.len <= 4 * BLOCK {
                list.extend_from_within(from..);
                return f64::INFINITY;
            }
            let ball = &run.balls[at * (dims + 1)..];
            self.narrow((&ball[..dims], ball[dims]), run.ranges.get(at).copied().unwrap_or([self.terms; 2]), list, from)
        };
        let lead = narrow(run.len.div_ceil(BLOCK), &mut list, 0);
        let end = list.len();
        for (block, axes) in run.blocks.chunks(dims).enumerate() {
            let places = block * BLOCK..run.len.min((block + 1) * BLOCK);
            let lead = lesser(lead, narrow(block, &mut list, count));
            self.scan(axes, places.len(), run.terms.get(block), &list[end..], &mut choice);
            list.truncate(end);
            let Choice { best, second, .. } = &mut choice;
            second.rows_mut().iter_mut().zip(best.rows()).for_each(|(own, best)| *own = lesser(*own, best + lead));
            visit(places, &mut choice);
        }
    }
}
