//! Rounded centres, 16 to a panel, and what a score says about a true distance.
//!
//! Let x and c be a rounded row and centre, and D = |x - c|. Their score is |x|² + |c|² - 2 x·c in f32, from an exact
//! integer dot product. With u = 2^-24, its roundings come to at most 7 u (|x|² + |c|²). Since |c| <= |x| + D, that is
//! at most 21 u |x|² + 14 u D², so D is within 8 u of the root of the score plus or minus 24 u |x|².
//!
//! By the triangle inequality, the true distance differs from D by at most the errors of the two roundings. The row's
//! is measured. A centre's is at most the greatest of them, and also at most a known share of |c|, and so of |x| + D:
//! that keeps one far centre from blurring all the others.
use super::WIDTH;
use super::close_calls::rough_squared;
use super::rounding::{Shape, round};
use crate::assign::centers::{Centers, NO_LABEL};
use crate::rows::tile::{BLOCK, Block};
use crate::simd::{I32Lanes, Level, NarrowLanes, Simd, Vector};
use std::ops::Range;

/// 32 u: the 8 u above, the roundings in working out a bound, and far less for those of the f64 scan.
pub const SLACK: f32 = 16.0 * f32::EPSILON;
/// Above the error of a centre so near the origin that it has the least step.
const FLOOR: f32 = 1e-14;
/// A row's groups are the bits of a word.
pub const MOST_GROUPS: usize = 64;
/// The origin is the median of about this many centres.
const SAMPLE: usize = 15;

/// What stays the same from step to step. It decides only the speed.
pub struct Grouping {
    /// Measuring from the midst of the centres keeps the steps fine.
    origin: Vec<f64>,
    /// The centre in each lane of each panel.
    ids: Vec<u16>,
    panels_per_group: usize,
}

impl Grouping {
    pub fn in_order(centers: &Centers) -> Self {
        let (count, mut values) = (centers.count(), Vec::new());
        let median = |axis: usize| {
            values.clear();
            values.extend((0..count).step_by(count.div_ceil(SAMPLE)).map(|id| centers.point(id)[axis]));
            let middle = values.len() / 2;
            *values.select_nth_unstable_by(middle, f64::total_cmp).1
        };
        // A row's bounds take about as much memory as its integers, at most.
        let groups = (centers.dims / 2).next_multiple_of(WIDTH).min(MOST_GROUPS);
        let panels_per_group = count.div_ceil(WIDTH).div_ceil(groups);
        Self { origin: (0..centers.dims).map(median).collect(), ids: centers.all.clone(), panels_per_group }
    }

    /// Centres that are near each other share a group, so most groups are far from any one row.
    pub fn by_nearness(level: Level, centers: &Centers) -> Self {
        let mut grouping = Self::in_order(centers);
        bisect(level, centers, &mut grouping.ids, WIDTH * grouping.panels_per_group);
        grouping
    }

    pub fn groups(&self) -> usize {
        self.ids.len().div_ceil(WIDTH * self.panels_per_group)
    }

    /// Each centre's group.
    pub fn homes(&self) -> Vec<u8> {
        let mut homes = vec![0; self.ids.len()];
        for (group, ids) in self.ids.chunks(WIDTH * self.panels_per_group).enumerate() {
            ids.iter().for_each(|&id| homes[usize::from(id)] = group as u8);
        }
        homes
    }
}

/// Sorts centres along the line between two that are far apart, halves them at a multiple of `size`, and goes on.
fn bisect(level: Level, centers: &Centers, ids: &mut [u16], size: usize) {
    if ids.len() <= size {
        return;
    }
    let from = |at: usize| -> Vec<f64> {
        let end = centers.point(ids[at].into());
        ids.iter().map(|&id| with_simd!(level, |s| rough_squared(s, end, centers.point(id.into())))).collect()
    };
    let farthest = |squares: &[f64]| (0..squares.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b])).unwrap_or(0);
    let from_one = from(farthest(&from(0)));
    let from_other = from(farthest(&from_one));
    let mut along: Vec<(f64, u16)> = (0..ids.len()).map(|at| (from_one[at] - from_other[at], ids[at])).collect();
    along.sort_by(|a, b| a.0.total_cmp(&b.0));
    ids.iter_mut().zip(along).for_each(|(id, (_, sorted))| *id = sorted);
    let (first, second) = ids.split_at_mut(ids.len().div_ceil(size) / 2 * size);
    bisect(level, centers, first, size);
    bisect(level, centers, second, size);
}

/// Two axes of a panel's centres.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct PanelStrip(pub I32Lanes);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct PanelHead {
    /// Infinite in a lane that has no centre.
    pub squares: NarrowLanes,
    /// Each centre's step, times -2.
    pub factors: NarrowLanes,
    pub ids: [u16; WIDTH],
}

pub struct Panels {
    pub origin: Vec<f64>,
    /// The words of a row, and the strips of a panel.
    pub words: usize,
    pub heads: Vec<PanelHead>,
    pub groups: usize,
    strips: Vec<PanelStrip>,
    panels_per_group: usize,
    greatest_error: f32,
    /// No centre's error exceeds this share of its length, plus `FLOOR`.
    error_share: f32,
}

impl Panels {
    pub fn new(level: Level, centers: &Centers, grouping: &Grouping) -> Self {
        let (count, words) = (centers.count().div_ceil(WIDTH), centers.dims.div_ceil(2));
        let empty = PanelHead { squares: [f32::INFINITY; WIDTH], factors: [0.0; WIDTH], ids: [NO_LABEL; WIDTH] };
        let (mut heads, mut strips) = (vec![empty; count], vec![PanelStrip([0; WIDTH]); count * words]);
        let (mut greatest_error, mut error_share) = (0.0, SLACK);
        let mut axes = vec![Block::ZERO; centers.dims];
        let blocks = heads.chunks_mut(BLOCK / WIDTH).zip(strips.chunks_mut(BLOCK / WIDTH * words));
        for (ids, (heads, strips)) in grouping.ids.chunks(BLOCK).zip(blocks) {
            let points: Vec<&[f64]> = ids.iter().map(|&id| centers.point(id.into())).collect();
            for (at, axis) in axes.iter_mut().enumerate() {
                axis.rows_mut().iter_mut().zip(&points).for_each(|(value, point)| *value = point[at]);
            }
            let shapes = round(level, &axes, &grouping.origin, |first, rounded| {
                for (panel, strips) in strips.chunks_mut(words).enumerate() {
                    strips[first..].iter_mut().zip(rounded).for_each(|(to, from)| to.0 = from.as_chunks().0[panel]);
                }
            });
            for (at, (&id, Shape { step, squared, error })) in ids.iter().zip(shapes).enumerate() {
                let (head, lane) = (&mut heads[at / WIDTH], at % WIDTH);
                (head.squares[lane], head.factors[lane], head.ids[lane]) = (squared, -2.0 * step, id);
                greatest_error = error.max(greatest_error);
                error_share = ((error - FLOOR) / squared.sqrt() * 1.001).max(error_share);
            }
        }
        let (origin, groups, panels_per_group) =
            (grouping.origin.clone(), grouping.groups(), grouping.panels_per_group);
        Self { origin, words, heads, groups, strips, panels_per_group, greatest_error, error_share }
    }

    /// The vectors that hold a number for each group.
    #[inline(always)]
    pub fn group_vectors(&self) -> usize {
        self.groups.div_ceil(WIDTH)
    }

    #[inline(always)]
    pub fn of_group(&self, group: usize) -> Range<usize> {
        group * self.panels_per_group..self.heads.len().min((group + 1) * self.panels_per_group)
    }

    #[inline(always)]
    pub fn strips(&self, panel: usize) -> &[PanelStrip] {
        &self.strips[panel * self.words..][..self.words]
    }

    /// No more than the row's distance from any centre that has at least such a score.
    #[inline(always)]
    pub fn lower<S: Simd>(&self, s: S, row: Shape, scores: S::F32) -> S::F32 {
        let squared = scores - s.splat_narrow(12.0 * f32::EPSILON * row.squared);
        let rounded = squared.max(s.splat_narrow(0.0)).sqrt() * s.splat_narrow(1.0 - SLACK);
        let by_length = (rounded + s.splat_narrow(row.squared.sqrt())) * s.splat_narrow(self.error_share);
        let center_error = (by_length + s.splat_narrow(FLOOR)).min(s.splat_narrow(self.greatest_error));
        rounded - (center_error + s.splat_narrow(row.error)) * s.splat_narrow(1.0 + SLACK)
    }

    /// No less than the row's distance from a centre that has this score.
    #[inline(always)]
    pub fn upper(&self, row: Shape, score: f32) -> f32 {
        let rounded = (score + 12.0 * f32::EPSILON * row.squared).sqrt();
        let center_error = ((rounded + row.squared.sqrt()) * self.error_share + FLOOR).min(self.greatest_error);
        (rounded + center_error + row.error) * (1.0 + SLACK)
    }
}
