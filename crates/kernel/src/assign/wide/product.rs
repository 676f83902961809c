//! Scores lists of rounded rows against groups of panels. A panel stays in the first cache while the rows go by, a few
//! at a time, with their sums in registers.
use super::WIDTH;
use super::close_calls::CloseCalls;
use super::panels::Panels;
use super::rounding::Shape;
use crate::assign::centers::Centers;
use crate::rows::tile::{BLOCK, Tile};
use crate::simd::{I32s, Level, NarrowLanes, Simd, Vector};

/// Rounded rows: their words, one row after another, and their shapes.
pub type Rounded<'r> = (&'r [i32], &'r [Shape]);

const FAR: NarrowLanes = [f32::INFINITY; WIDTH];

/// A row's nearest centre among those scored.
#[derive(Clone, Copy, Default)]
pub struct Found {
    pub label: u16,
    /// No less than the distance to it.
    pub upper: f32,
    /// No more than the distance to any other.
    pub others: f32,
}

impl Found {
    #[inline(always)]
    pub fn is_sure(&self) -> bool {
        self.upper < self.others
    }
}

/// The panel that holds a row's least score so far.
#[derive(Clone, Copy)]
struct Leader {
    panel: u32,
    least: f32,
    /// The least score in any other panel.
    runner_up: f32,
}

/// What is known of some rows' scores.
#[derive(Default)]
pub struct Product {
    leaders: Vec<Leader>,
    /// The scores of each row's leader, and last a place for scores that are not wanted.
    leading: Vec<NarrowLanes>,
    /// Each row's least score in each group, or infinity where it was not scored.
    least: Vec<NarrowLanes>,
    candidates: Vec<u16>,
    close_calls: CloseCalls,
}

/// The scores of `N` rows for one panel.
#[inline(always)]
fn scores<S: Simd, const N: usize>(
    s: S,
    panels: &Panels,
    panel: usize,
    (words, shapes): Rounded,
    rows: [u16; N],
) -> [S::F32; N] {
    let (strips, head) = (panels.strips(panel), &panels.heads[panel]);
    let (mut lists, mut dots) = ([words; N], [s.splat_i32(0); N]);
    for at in 0..N {
        lists[at] = &words[usize::from(rows[at]) * strips.len()..][..strips.len()];
    }
    for (word, strip) in strips.iter().enumerate() {
        let centers = s.load_i32(&strip.0);
        for at in 0..N {
            dots[at] = dots[at].add(centers.dot_halves(s.splat_i32(lists[at][word])));
        }
    }
    let mut scores = [s.splat_narrow(0.0); N];
    for at in 0..N {
        let Shape { step, squared, .. } = shapes[usize::from(rows[at])];
        let products = s.to_narrow(dots[at]) * s.load_narrow(&head.factors);
        let score = products.mul_add(s.splat_narrow(step), s.load_narrow(&head.squares) + s.splat_narrow(squared));
        scores[at] = score.max(s.splat_narrow(0.0));
    }
    scores
}

#[inline(always)]
fn in_order(a: f32, b: f32) -> (f32, f32) {
    (if a < b { a } else { b }, if a > b { a } else { b })
}

impl Product {
    /// Makes room for so many rows, each of which must be cleared before it is scored.
    pub fn resize(&mut self, panels: &Panels, rows: usize) {
        self.leaders.resize(rows, Leader { panel: 0, least: 0.0, runner_up: 0.0 });
        self.leading.resize(rows + 1, FAR);
        self.least.resize(rows * panels.group_vectors(), FAR);
    }

    #[inline(always)]
    pub fn clear(&mut self, panels: &Panels, row: usize) {
        self.leaders[row] = Leader { panel: 0, least: f32::INFINITY, runner_up: f32::INFINITY };
        self.least[row * panels.group_vectors()..][..panels.group_vectors()].fill(FAR);
    }

    pub fn score(&mut self, level: Level, panels: &Panels, group: usize, rounded: Rounded, rows: &[u16]) {
        fn in_flight<S: Simd>(_: S) -> usize {
            S::IN_FLIGHT
        }
        // As many rows at once as leave registers for the panel.
        with_simd!(level, run_with_dots, |s| match in_flight(s) {
            4 => self.score_by::<_, 8>(s, panels, group, rounded, rows),
            2 => self.score_by::<_, 5>(s, panels, group, rounded, rows),
            _ => self.score_by::<_, 2>(s, panels, group, rounded, rows),
        });
    }

    #[inline(always)]
    fn score_by<S: Simd, const N: usize>(
        &mut self,
        s: S,
        panels: &Panels,
        group: usize,
        rounded: Rounded,
        rows: &[u16],
    ) {
        let (together, alone) = rows.as_chunks::<N>();
        for panel in panels.of_group(group) {
            for &rows in together {
                let scores = scores(s, panels, panel, rounded, rows);
                for at in 0..N {
                    self.record(s, panels, (group, panel), rows[at].into(), scores[at]);
                }
            }
            for &row in alone {
                self.record(s, panels, (group, panel), row.into(), scores(s, panels, panel, rounded, [row])[0]);
            }
        }
    }

    /// Has no branch on the scores, which could not be predicted.
    #[inline(always)]
    fn record<S: Simd>(&mut self, s: S, panels: &Panels, (group, panel): (usize, usize), row: usize, scores: S::F32) {
        let (least, unwanted) = (s.least(scores), self.leaders.len());
        let in_group = &mut self.least.as_flattened_mut()[row * WIDTH * panels.group_vectors() + group];
        *in_group = in_order(least, *in_group).0;
        let leader = &mut self.leaders[row];
        let (leads, (first, second)) = (least < leader.least, in_order(least, leader.least));
        (leader.least, leader.runner_up) = (first, in_order(second, leader.runner_up).0);
        leader.panel = std::hint::select_unpredictable(leads, panel as u32, leader.panel);
        self.leading[std::hint::select_unpredictable(leads, row, unwanted)] = scores.lanes();
    }

    /// No less than the distance to the nearest centre that the row was scored for.
    #[inline(always)]
    pub fn upper(&self, panels: &Panels, row: usize, shape: Shape) -> f32 {
        panels.upper(shape, self.leaders[row].least)
    }

    #[inline(always)]
    pub fn found<S: Simd>(&self, s: S, panels: &Panels, row: usize, shape: Shape) -> Found {
        let (Leader { panel, least, runner_up }, scores) = (self.leaders[row], s.load_narrow(&self.leading[row]));
        let lane = scores.equal_bits(s.splat_narrow(least)).trailing_zeros() as usize % WIDTH;
        let is_lane = s.load_narrow(&LANE_NUMBERS).equal(s.splat_narrow(lane as f32));
        let second = s.least(s.splat_narrow(runner_up).select(is_lane, scores));
        let others = panels.lower(s, shape, s.splat_narrow(second)).lanes()[0];
        Found { label: panels.heads[panel as usize].ids[lane], upper: self.upper(panels, row, shape), others }
    }

    /// A row's least score in each group, or infinity where it was not scored.
    #[inline(always)]
    pub fn least(&self, panels: &Panels, row: usize) -> &[NarrowLanes] {
        &self.least[row * panels.group_vectors()..][..panels.group_vectors()]
    }

    /// Lists the scored centres that may be within `reach` of a row.
    #[inline(always)]
    fn find_candidates<S: Simd>(&mut self, s: S, panels: &Panels, rounded: Rounded, row: usize, reach: f32) {
        let (Leader { panel: leader, runner_up, .. }, shape) = (self.leaders[row], rounded.1[row]);
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        let near = within(s, panels, shape, s.load_narrow(&self.leading[row]), reach);
        candidates.extend(set_bits(near).map(|lane| panels.heads[leader as usize].ids[lane]));
        if within(s, panels, shape, s.splat_narrow(runner_up), reach) != 0 {
            for (at, least) in self.least(panels, row).iter().enumerate() {
                let groups = set_bits(within(s, panels, shape, s.load_narrow(least), reach));
                for panel in groups.flat_map(|lane| panels.of_group(at * WIDTH + lane)) {
                    if panel != leader as usize {
                        let near = within(s, panels, shape, scores(s, panels, panel, rounded, [row as u16])[0], reach);
                        candidates.extend(set_bits(near).map(|lane| panels.heads[panel].ids[lane]));
                    }
                }
            }
        }
        self.candidates = candidates;
    }

    /// Makes sure of what was `found` for each row of a tile. `rows` are their numbers here.
    pub fn decide(
        &mut self,
        (centers, panels): (&Centers, &Panels),
        tile: &Tile,
        rounded: Rounded,
        rows: &[u16],
        found: &mut [Found],
    ) {
        self.close_calls.forget_tile();
        with_simd!(tile.level, run_with_dots, |s| for (at, (&row, found)) in rows.iter().zip(found).enumerate() {
            if !found.is_sure() {
                self.find_candidates(s, panels, rounded, row.into(), found.upper);
                *found = self.close_calls.decide(s, centers, (tile, at), &self.candidates, found.upper);
            }
        });
    }

    /// Labels every row of a tile, given also as `rounded`, among all the centres.
    pub fn label_tile(&mut self, centers: &Centers, panels: &Panels, tile: &Tile, rounded: Rounded) -> [Found; BLOCK] {
        let rows: [u16; BLOCK] = std::array::from_fn(|row| row as u16);
        self.resize(panels, BLOCK);
        (0..tile.len).for_each(|row| self.clear(panels, row));
        (0..panels.groups).for_each(|group| self.score(tile.level, panels, group, rounded, &rows[..tile.len]));
        let mut found = [Found::default(); BLOCK];
        with_simd!(tile.level, |s| for (row, found) in found[..tile.len].iter_mut().enumerate() {
            *found = self.found(s, panels, row, rounded.1[row]);
        });
        self.decide((centers, panels), tile, rounded, &rows[..tile.len], &mut found);
        // The rows past the end repeat the first.
        let first = found[0];
        found[tile.len..].fill(first);
        found
    }
}

const LANE_NUMBERS: NarrowLanes = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// A bit for each score whose centre may be within `reach` of the row. An infinite score has none.
#[inline(always)]
fn within<S: Simd>(s: S, panels: &Panels, row: Shape, scores: S::F32, reach: f32) -> u64 {
    u64::from(!s.splat_narrow(reach).less_bits(panels.lower(s, row, scores)) as u16)
}

#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        at
    })
}
