//! Each cluster's size, weight, cost, summed distance and radius.
use crate::assign::centers::{Centers, Nearest, reported_squared};
use crate::error::{Result, ensure};
use crate::planning::border::Border;
use crate::requests::Pass;
use crate::rows::frame::Frame;
use crate::rows::tile::{Block, GROUPS, Tile, greater};
use crate::shard::Shard;
use crate::simd::{Simd, Vector};
use crate::sums::digits::{Layout, MOST_LIMBS, power_of_two};
use crate::sums::exact::ExactSums;
use crate::workers::Workers;
use borsh::{BorshDeserialize, BorshSerialize};

/// From this many centres on, building the trees costs less than one scan.
const WORTH_A_TREE: usize = 200;

const SIZE: usize = 0;
const WEIGHT: usize = 1;
const COST: usize = 2;
const DISTANCE: usize = 3;

message! {
    pub struct Request<'r> {
        frame: Frame,
        centers: &'r [f64],
        about: Option<&'r [f64]>,
        border: Option<Border<'r>>,
    }
}

message! {
    /// One entry per cluster in each list.
    pub struct Reply {
        size: Vec<f64>,
        weight: Vec<f64>,
        sse: Vec<f64>,
        distance: Vec<f64>,
        radius: Vec<f64>,
    }
}

pub struct Statistics<'r> {
    frame: Frame,
    centers: Centers<'r>,
    /// A point per cluster, to which its rows' distances are summed.
    about: Option<Centers<'r>>,
    /// No distance exceeds 2 to this power.
    distance_exponent: i32,
}

#[derive(BorshSerialize, BorshDeserialize)]
pub struct Totals {
    sums: ExactSums,
    radii_squared: Vec<f64>,
}

/// The terms of a tile, and its squared distances as reported.
type Scratch = ([Block; 4], Block);

impl Statistics<'_> {
    fn totals(&self) -> Totals {
        // A far centre stretches the range that the digits must span.
        let cost_limbs = (self.frame.square_limbs() + (self.distance_exponent as usize + 15) / 23).min(MOST_LIMBS);
        let mut limbs = vec![1, self.frame.weight_limbs(), cost_limbs];
        limbs.extend(self.about.as_ref().map(|_| cost_limbs.div_ceil(2)));
        let count = self.centers.count();
        Totals { sums: ExactSums::new(Layout::new(limbs), count), radii_squared: vec![0.0; count] }
    }

    #[inline(always)]
    fn write_terms<S: Simd>(&self, s: S, tile: &Tile, nearest: &Nearest, (terms, squares): &mut Scratch) {
        let shrink = power_of_two(-self.distance_exponent);
        terms[SIZE] = tile.present;
        terms[WEIGHT] = tile.weights;
        for group in 0..GROUPS {
            let squared = reported_squared(s, self.frame.metric, s.load(&nearest.best.0[group]));
            let weight = s.load(&tile.weights.0[group]);
            squares.0[group] = squared.lanes();
            terms[COST].0[group] = (squared * s.splat(shrink * shrink) * weight).lanes();
        }
        if let Some(about) = &self.about {
            about.measure_labelled(tile, &nearest.labels, &mut terms[DISTANCE]);
            for (term, weights) in terms[DISTANCE].0.iter_mut().zip(&tile.weights.0) {
                let distance = reported_squared(s, self.frame.metric, s.load(term)).sqrt();
                *term = (distance * s.splat(shrink) * s.load(weights)).lanes();
            }
        }
    }

    fn add(&self, totals: &mut Totals, scratch: &mut Scratch, tile: &Tile, nearest: &Nearest) {
        with_simd!(tile.level, |s| {
            self.write_terms(s, tile, nearest, scratch);
            let (lowest, highest) = nearest.labels.extent(s);
            if lowest == highest {
                let radius = &mut totals.radii_squared[lowest as usize];
                *radius = greater(*radius, scratch.1.extent(s).1);
            } else {
                for (&label, &squared) in nearest.labels.rows().iter().zip(scratch.1.rows()) {
                    let radius = &mut totals.radii_squared[label as usize];
                    if squared > *radius {
                        *radius = squared;
                    }
                }
            }
        });
        totals.sums.add_labelled(tile.level, &scratch.0, &nearest.labels, None);
    }
}

impl<'r> Pass<'r> for Statistics<'r> {
    type Request = Request<'r>;
    type Reply = Reply;
    type Partial = Totals;

    fn new(Request { frame, centers, about, border }: Request<'r>) -> Result<Self> {
        let centers = Centers::new(centers, frame.dims())?.with_border(border)?;
        let about = about.map(|points| Centers::new(points, frame.dims())).transpose()?;
        ensure(about.as_ref().is_none_or(|about| about.count() == centers.count()), "a wrong number of points")?;
        let farthest = centers
            .points
            .iter()
            .chain(about.iter().flat_map(|about| about.points))
            .fold(1.0, |most, value| greater(most, value.abs()));
        let longest = (1.0 + farthest) * (frame.dims() as f64).sqrt();
        let distance_exponent = (1..510).find(|&exponent| power_of_two(exponent) >= longest).unwrap_or(510);
        Ok(Self { frame, centers, about, distance_exponent })
    }

    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Totals> {
        shard.check_frame(&self.frame)?;
        if self.centers.count() >= WORTH_A_TREE {
            shard.build_index(&self.frame, workers)?;
        }
        let merged = shard.fold_assigned(
            (&self.frame, &self.centers),
            workers,
            || (self.totals(), Box::new(([Block::ZERO; 4], Block::ZERO))),
            |(totals, scratch), tile, nearest, _| self.add(totals, scratch, tile, nearest),
            |a, b| (self.merge(a.0, b.0), a.1),
        );
        Ok(merged?.0)
    }

    fn merge(&self, mut a: Totals, b: Totals) -> Totals {
        a.radii_squared.iter_mut().zip(b.radii_squared).for_each(|(own, other)| *own = greater(*own, other));
        Totals { sums: a.sums.merge(b.sums), ..a }
    }

    fn reply(&self, Totals { sums, radii_squared }: Totals) -> Self::Reply {
        let (ids, stretch) = (0..self.centers.count(), power_of_two(self.distance_exponent));
        let weighted = |id: usize, term: usize| sums.total(id, term) / self.frame.weight_factor;
        Reply {
            size: ids.clone().map(|id| sums.total(id, SIZE)).collect(),
            weight: ids.clone().map(|id| weighted(id, WEIGHT)).collect(),
            sse: ids.clone().map(|id| weighted(id, COST) * stretch * stretch).collect(),
            distance: ids.map(|id| if self.about.is_some() { weighted(id, DISTANCE) * stretch } else { 0.0 }).collect(),
            radius: radii_squared.iter().map(|squared| squared.sqrt()).collect(),
        }
    }
}
