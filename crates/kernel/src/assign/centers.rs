//! The scan: each row of a tile against the centres.
use crate::assign::prefilter::{NarrowBlock, Prefilter};
use crate::assign::wide::{self, Panels, Product};
use crate::error::{Result, ensure};
use crate::planning::border::Border;
use crate::rows::frame::Metric;
use crate::rows::sphere::arc_squared;
use crate::rows::tile::{Block, GROUPS, Tile};
use crate::simd::{Simd, Vector};
use std::ops::Range;
use std::sync::OnceLock;

pub const MOST_CLUSTERS: usize = 65_535;
/// For a row that no step has seen, or that is not used.
pub const NO_LABEL: u16 = u16::MAX;
/// In up to 3 dimensions, the prefilter pays from this many centres on.
const WORTH_A_PREFILTER: usize = 24;

/// What the scan found for a tile. Distances are squared straight lines.
pub struct Nearest {
    pub labels: Block,
    pub best: Block,
    /// To the nearest of the other centres.
    pub second: Block,
    pub narrow: Vec<NarrowBlock>,
    pub words: Vec<i32>,
    pub product: Product,
}

impl Nearest {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            labels: Block::ZERO,
            best: Block::ZERO,
            second: Block::ZERO,
            narrow: Vec::new(),
            words: Vec::new(),
            product: Product::default(),
        })
    }
}

pub struct Centers<'a> {
    /// One after another.
    pub points: &'a [f64],
    pub dims: usize,
    /// Every centre's id.
    pub all: Vec<u16>,
    pub prefilter: Option<Prefilter>,
    /// Packed when the first tile of wide rows is labelled.
    pub panels: OnceLock<Panels>,
    /// Where load limits moved the borders. Only `measure` follows it.
    pub border: Option<Border<'a>>,
}

/// The one order of operations by which a row's nearest centre is decided.
#[inline(always)]
fn distance_squared<S: Simd>(s: S, axes: &[Block], group: usize, center: &[f64]) -> S::F64 {
    let gap = s.load(&axes[0].0[group]) - s.splat(center[0]);
    let mut sum = gap * gap;
    for (axis, &coordinate) in axes[1..].iter().zip(&center[1..]) {
        let gap = s.load(&axis.0[group]) - s.splat(coordinate);
        sum = sum + gap * gap;
    }
    sum
}

pub fn separation_squared(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + (a - b) * (a - b))
}

/// Squared straight lines as the squared distances that a result reports.
#[inline(always)]
pub fn reported_squared<S: Simd>(s: S, metric: Metric, straight: S::F64) -> S::F64 {
    if metric == Metric::GreatCircle { arc_squared(s, straight) } else { straight }
}

impl<'a> Centers<'a> {
    pub fn new(points: &'a [f64], dims: usize) -> Result<Self> {
        let count = points.len() / dims.max(1);
        ensure(count * dims == points.len() && (1..=MOST_CLUSTERS).contains(&count), "a wrong number of centres")?;
        ensure(points.iter().all(|value| value.abs() < 1e150), "a centre that is too far from the rows")?;
        let prefilter = if dims > 3 || count >= WORTH_A_PREFILTER { Prefilter::new(points, dims) } else { None };
        Ok(Self { points, dims, all: (0..count as u16).collect(), prefilter, panels: OnceLock::new(), border: None })
    }

    pub fn with_border(self, border: Option<Border<'a>>) -> Result<Self> {
        border.map_or(Ok(()), |border| border.suits(self.count()))?;
        Ok(Self { border, ..self })
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    #[inline(always)]
    pub fn point(&self, id: usize) -> &'a [f64] {
        &self.points[id * self.dims..][..self.dims]
    }

    /// The prefilter scores every centre, so it is no use where a tree has dropped some.
    fn prefilter_among(&self, candidates: &[u16]) -> Option<&Prefilter> {
        self.prefilter.as_ref().filter(|_| candidates.len() == self.count())
    }

    /// Exact labels among `candidates`, which are in rising order, so a tie goes to the lowest id.
    /// `best` may be too large and `second` too small.
    pub fn label(&self, tile: &Tile, candidates: &[u16], nearest: &mut Nearest) {
        let unsure = match self.prefilter_among(candidates) {
            Some(_) if wide::suits(self) => return wide::label(self, tile, nearest),
            Some(prefilter) => {
                let Nearest { labels, best, second, narrow, .. } = nearest;
                with_simd!(tile.level, |s| prefilter.label(s, &tile.axes, narrow, [labels, best, second]))
            }
            None => u16::MAX,
        };
        if unsure != 0 {
            let groups = (0..GROUPS).filter(|group| unsure >> group & 1 == 1);
            with_simd!(tile.level, |s| match self.dims {
                2 => self.scan(s, &tile.axes[..2], candidates, groups, nearest),
                3 => self.scan(s, &tile.axes[..3], candidates, groups, nearest),
                _ => self.scan(s, &tile.axes, candidates, groups, nearest),
            });
        }
    }

    /// The scan alone, over some groups of a tile with up to 3 axes.
    #[inline(always)]
    pub fn label_groups<S: Simd>(&self, s: S, tile: &Tile, among: &[u16], groups: Range<usize>, nearest: &mut Nearest) {
        match self.dims {
            2 => self.scan(s, &tile.axes[..2], among, groups, nearest),
            3 => self.scan(s, &tile.axes[..3], among, groups, nearest),
            _ => self.scan(s, &tile.axes[..1], among, groups, nearest),
        }
    }

    /// As `label`, with `best` exact.
    pub fn measure(&self, tile: &Tile, candidates: &[u16], nearest: &mut Nearest) {
        if let Some(border) = &self.border {
            // The candidates were found by distance alone.
            return border.measure(tile, self.points, &mut nearest.labels, &mut nearest.best);
        }
        if let [only] = *candidates {
            nearest.labels = Block::filled(only.into());
            return with_simd!(tile.level, |s| for group in 0..GROUPS {
                nearest.best.0[group] = distance_squared(s, &tile.axes, group, self.point(only.into())).lanes();
            });
        }
        self.label(tile, candidates, nearest);
        if self.prefilter_among(candidates).is_some() {
            self.measure_labelled(tile, &nearest.labels, &mut nearest.best);
        }
    }

    /// Each row's squared distance from the centre that its label names.
    pub fn measure_labelled(&self, tile: &Tile, labels: &Block, squares: &mut Block) {
        with_simd!(tile.level, |s| for group in 0..GROUPS {
            let centers = labels.0[group].map(|label| self.point(label as usize));
            let mut sum = s.splat(0.0);
            for (at, axis) in tile.axes[..self.dims].iter().enumerate() {
                let gap = s.load(&axis.0[group]) - s.load(&std::array::from_fn(|lane| centers[lane][at]));
                sum = sum + gap * gap;
            }
            squares.0[group] = sum.lanes();
        });
    }

    #[inline(always)]
    fn scan<S: Simd>(
        &self,
        s: S,
        axes: &[Block],
        candidates: &[u16],
        groups: impl Iterator<Item = usize>,
        nearest: &mut Nearest,
    ) {
        let dims = axes.len();
        for group in groups {
            let (mut labels, mut best, mut second) = (s.splat(0.0), s.splat(f64::INFINITY), s.splat(f64::INFINITY));
            for &id in candidates {
                let distance = distance_squared(s, axes, group, &self.points[usize::from(id) * dims..][..dims]);
                labels = s.splat(id.into()).select(distance.less(best), labels);
                second = second.min(best.max(distance));
                best = best.min(distance);
            }
            nearest.labels.0[group] = labels.lanes();
            nearest.best.0[group] = best.lanes();
            nearest.second.0[group] = second.lanes();
        }
    }
}
