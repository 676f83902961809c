//! Kanungo's filter, for up to 3 dimensions: which centres can be nearest to some point of a box.
//!
//! The leader l is the centre nearest to the box's middle. Another centre c is dropped only if the scan would prefer l
//! for every row x in the box. g(x) = |x - c|² - |x - l|² is linear in x, so it is least at the corner that lies towards
//! c. With u = 2^-53, a squared distance over 3 axes errs by at most 5 u of itself, so the scan prefers l wherever
//! g(x) > 11 u D, with D the greatest squared distance from l in the box. The filter demands that g at the corner exceed
//! 128 u times the sum of D and c's squared distance, of which its own rounding takes at most 8 u.
//!
//! With a `lead` m, it demands m (2 √D + m) more. Then |x - c| > |x - l| + m all over the box, so c stays out until
//! it and l have moved by m between them.
use crate::assign::centers::{Centers, separation_squared};
use crate::rows::tile::Tile;
use crate::simd::{LANES, Line, Simd, Vector};
use crate::sums::digits::power_of_two;

const MARGIN: f64 = power_of_two(-46);

/// Unused axes are zero.
pub type Point = [f64; 3];
/// A point in each lane.
type Points<S> = [<S as Simd>::F64; 3];

macro_rules! per_axis {
    (|$axis:ident| $body:expr) => {
        [per_axis!($axis 0, $body), per_axis!($axis 1, $body), per_axis!($axis 2, $body)]
    };
    ($axis:ident $number:literal, $body:expr) => {{
        let $axis = $number;
        $body
    }};
}

#[derive(Clone, Copy)]
pub struct Extent {
    pub low: Point,
    pub high: Point,
}

impl Extent {
    pub fn diagonal(&self) -> f64 {
        separation_squared(&self.low, &self.high).sqrt()
    }

    #[inline(always)]
    pub fn of<S: Simd>(s: S, tile: &Tile) -> Self {
        let mut extent = Self { low: [0.0; 3], high: [0.0; 3] };
        for (axis, values) in tile.axes.iter().enumerate() {
            (extent.low[axis], extent.high[axis]) = values.extent(s);
        }
        extent
    }
}

/// A box in each lane.
#[derive(Clone, Copy)]
pub struct Boxes {
    pub low: [Line; 3],
    pub high: [Line; 3],
}

#[inline(always)]
fn squared<S: Simd>(a: &Points<S>, b: &Points<S>) -> S::F64 {
    let gaps = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
    gaps[0] * gaps[0] + gaps[1] * gaps[1] + gaps[2] * gaps[2]
}

/// A box and its leader in each lane.
struct Contest<S: Simd> {
    low: Points<S>,
    high: Points<S>,
    leader: Points<S>,
    slack: S::F64,
}

impl<S: Simd> Contest<S> {
    #[inline(always)]
    fn new(s: S, low: Points<S>, high: Points<S>, leader: Points<S>, lead: f64) -> Self {
        let middle = per_axis!(|axis| (low[axis] + high[axis]) * s.splat(0.5));
        let far_corner = per_axis!(|axis| high[axis].select(leader[axis].less(middle[axis]), low[axis]));
        let (farthest, lead) = (squared::<S>(&leader, &far_corner), s.splat(lead * (1.0 + 1e-9)));
        let slack = farthest * s.splat(MARGIN) + s.splat(1e-300) + lead * (farthest.sqrt() * s.splat(2.0) + lead);
        Self { low, high, leader, slack }
    }

    /// A bit for each lane in which `center` stays a candidate.
    #[inline(always)]
    fn keeps(&self, s: S, center: &Points<S>) -> u8 {
        let Self { low, high, leader, slack } = self;
        let corner = per_axis!(|axis| high[axis].select(leader[axis].less(center[axis]), low[axis]));
        let own = squared::<S>(center, &corner) * s.splat(1.0 - MARGIN);
        !(squared::<S>(leader, &corner) + *slack).less_bits(own) as u8
    }
}

/// Appends the candidates whose mask has the bit of `child`.
#[inline(always)]
pub fn append_kept(candidates: &[u16], masks: &[u8], child: usize, kept: &mut Vec<u16>) {
    let mut count = kept.len();
    kept.resize(count + candidates.len(), 0);
    for (&id, mask) in candidates.iter().zip(masks) {
        kept[count] = id;
        count += usize::from(mask >> child & 1);
    }
    kept.truncate(count);
}

/// The centres, laid out both ways: to try one against 8 boxes, and 8 against one box.
pub struct Filter {
    points: Vec<Point>,
    /// The last centre fills the spare lanes.
    groups: Vec<[Line; 3]>,
}

impl Filter {
    pub fn new(centers: &Centers) -> Self {
        let pad = |point: &[f64]| std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        let points: Vec<Point> = centers.points.chunks(centers.dims).map(pad).collect();
        let group =
            |some: &[Point]| per_axis!(|axis| Line(std::array::from_fn(|lane| some[lane.min(some.len() - 1)][axis])));
        Self { groups: points.chunks(LANES).map(group).collect(), points }
    }

    /// Appends the candidates for one box, in rising order.
    #[inline(always)]
    pub fn among_all<S: Simd>(&self, s: S, Extent { low, high }: Extent, lead: f64, candidates: &mut Vec<u16>) {
        let middle = per_axis!(|axis| s.splat((low[axis] + high[axis]) * 0.5));
        let (mut least, mut found_in, mut at) = (s.splat(f64::INFINITY), s.splat(0.0), s.splat(0.0));
        for group in &self.groups {
            let distance = squared::<S>(&per_axis!(|axis| s.load(&group[axis].0)), &middle);
            found_in = at.select(distance.less(least), found_in);
            (least, at) = (least.min(distance), at + s.splat(1.0));
        }
        let least = least.lanes();
        let lane = (1..LANES).fold(0, |best, lane| if least[lane] < least[best] { lane } else { best });
        let group = &self.groups[found_in.lanes()[lane] as usize];
        let leader = per_axis!(|axis| s.splat(group[axis].0[lane]));
        let contest =
            Contest::new(s, per_axis!(|axis| s.splat(low[axis])), per_axis!(|axis| s.splat(high[axis])), leader, lead);
        for (at, group) in self.groups.iter().enumerate() {
            let mut kept = contest.keeps(s, &per_axis!(|axis| s.load(&group[axis].0)));
            while kept != 0 {
                let id = at * LANES + kept.trailing_zeros() as usize;
                if id < self.points.len() {
                    candidates.push(id as u16);
                }
                kept &= kept - 1;
            }
        }
    }

    /// Appends a byte per candidate, with a bit for each box in which it could be nearest. A box that is inside out
    /// holds nothing.
    #[inline(always)]
    pub fn among<S: Simd>(&self, s: S, boxes: &Boxes, lead: f64, candidates: &[u16], masks: &mut Vec<u8>) {
        let (low, high) = (per_axis!(|axis| s.load(&boxes.low[axis].0)), per_axis!(|axis| s.load(&boxes.high[axis].0)));
        let middle = per_axis!(|axis| (low[axis] + high[axis]) * s.splat(0.5));
        let (mut leader, mut least) = (middle, s.splat(f64::INFINITY));
        for &id in candidates {
            let center = per_axis!(|axis| s.splat(self.points[usize::from(id)][axis]));
            let distance = squared::<S>(&center, &middle);
            leader = per_axis!(|axis| center[axis].select(distance.less(least), leader[axis]));
            least = least.min(distance);
        }
        let (contest, present) = (Contest::new(s, low, high, leader, lead), !high[0].less_bits(low[0]) as u8);
        for &id in candidates {
            masks.push(contest.keeps(s, &per_axis!(|axis| s.splat(self.points[usize::from(id)][axis]))) & present);
        }
    }
}
