//! What the clusters of a plan hold, measured from the centres as a result states them.
use super::border::Border;
use super::geometry::{Geometry, Objective, squared};
use super::requests::{Rows, on_one_shard};
use super::rule::{RUN, Rule, Run};
use super::tree::Tree;
use crate::error::{Result, ensure};
use crate::rows::tile::{Block, greater};
use crate::shard::Shard;
use crate::simd::{Simd, Vector};
use crate::workers::{Workers, map};
use borsh::{BorshDeserialize, BorshSerialize};
use std::ops::Range;

message! {
    pub struct Tally<'r> {
        rows: Rows,
        centers: &'r [f64],
        border: Option<Border<'r>>,
        radius: Option<f64>,
        /// The labels that a plan gave, if any. Without them, rows follow the centres and the border.
        stretches: &'r [f64],
    } checked by Self::is_whole
}

message! {
    #[derive(Default, BorshSerialize, BorshDeserialize)]
    pub struct Tallied {
        /// One entry per cluster in each list.
        size: Vec<f64>,
        weight: Vec<f64>,
        load: Vec<f64>,
        sse: Vec<f64>,
        distance: Vec<f64>,
        radius: Vec<f64>,
        /// The weight beyond the radius.
        beyond: f64,
        /// The row with weight that lies farthest from its centre, and how far.
        farthest_row: f64,
        farthest: f64,
        /// The rows whose labels differ from what the centres and the border give, by rising place in the input.
        exception_rows: Vec<f64>,
        exception_labels: Vec<f64>,
        exception_distances: Vec<f64>,
    }
}

on_one_shard!(Tally<'r> => Tallied);

/// A cluster's size, weight, load, squares and distances, which are summed, and last its radius.
type Figures = [f64; 6];

struct Stripe {
    clusters: Vec<Figures>,
    beyond: f64,
    farthest: (f64, f64),
    exceptions: Vec<[f64; 3]>,
}

impl Tally<'_> {
    fn count(&self) -> usize {
        self.centers.len() / self.rows.frame.dims()
    }

    fn is_whole(&self) -> Result<()> {
        let (stretches, rest) = self.stretches.as_chunks::<2>();
        let ends = stretches.last().is_none_or(|last| last[0] == self.rows.count as f64)
            && stretches.is_sorted_by(|a, b| a[0] < b[0]);
        let labels = stretches.iter().all(|&[_, label]| (0.0..self.count() as f64).contains(&label));
        ensure(self.count() > 0 && rest.is_empty() && ends && labels, "labels that do not suit the rows")?;
        self.border.map_or(Ok(()), |border| border.suits(self.count()))
    }

    fn stripe(&self, tree: &Tree, rule: &Rule, rows: Range<usize>) -> Stripe {
        let mut own = Stripe {
            clusters: vec![[0.0; 6]; self.count()],
            beyond: 0.0,
            farthest: (0.0, 0.0),
            exceptions: Vec::new(),
        };
        let (geometry, stretches) = (&rule.geometry, self.stretches.as_chunks::<2>().0);
        let reach = self.radius.map_or(f64::INFINITY, |radius| geometry.outer_line(radius));
        let (mut stretch, mut reported) =
            (stretches.partition_point(|&[end, _]| end <= rows.start as f64), [Block::ZERO; 2]);
        for start in rows.clone().step_by(RUN) {
            let run = Run::new(geometry, RUN.min(rows.end - start), |at| tree.point(start + at));
            rule.scan_run(&run, |places, choice| {
                let (first, ruled) = (start + places.start, choice.labels.integers());
                let mut labels = ruled;
                for (at, label) in labels[..if stretches.is_empty() { 0 } else { places.len() }].iter_mut().enumerate()
                {
                    stretch += usize::from(stretches[stretch][0] <= (first + at) as f64);
                    *label = stretches[stretch][1] as u32;
                    if *label != ruled[at] {
                        choice.squares.rows_mut()[at] = squared(tree.point(first + at), rule.center(*label));
                    }
                }
                with_simd!(geometry.level, |s| for (group, squares) in choice.squares.0.iter().enumerate() {
                    let squares = geometry.reported_squares(s, s.load(squares));
                    (reported[0].0[group], reported[1].0[group]) = (squares.lanes(), squares.sqrt().lanes());
                });
                for (at, row) in (first..).enumerate().take(places.len()) {
                    let (weight, square, distance) = (tree.weight(row), reported[0].rows()[at], reported[1].rows()[at]);
                    let figures = &mut own.clusters[labels[at] as usize];
                    let terms = [1.0, weight, tree.load(row), weight * square, weight * distance];
                    figures.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                    figures[5] = greater(figures[5], distance);
                    if choice.squares.rows()[at] > reach * reach {
                        own.beyond += weight;
                    }
                    if distance > own.farthest.0 && weight > 0.0 {
                        own.farthest = (distance, tree.number(row));
                    }
                    if labels[at] != ruled[at] {
                        own.exceptions.push([tree.number(row), labels[at].into(), distance]);
                    }
                }
            });
        }
        own
    }

    fn run(&self, shard: &Shard, tree: &Tree, workers: &dyn Workers) -> Result<Tallied> {
        let (geometry, zeros) =
            (Geometry::new(shard.level, &self.rows.frame, Objective::Squares), vec![0.0; self.count()]);
        let rule =
            self.border.map_or(Rule::new(geometry, self.centers, &zeros), |border| border.rule(geometry, self.centers));
        // Plain sums repeat to the bit, since the stripes depend on the rows alone.
        let size = tree.len().div_ceil(((1 << 20) / self.count()).clamp(16, 1024)).next_multiple_of(RUN);
        let starts = (0..tree.len()).step_by(size);
        let stripes = map(workers, starts, |start| self.stripe(tree, &rule, start..tree.len().min(start + size)))?;
        let each = |figure: usize, join: fn(f64, f64) -> f64, factor: f64| {
            let total = |id: usize| stripes.iter().fold(0.0, |total, stripe| join(total, stripe.clusters[id][figure]));
            (0..self.count()).map(|id| total(id) / factor).collect()
        };
        let (add, weight_factor): (fn(f64, f64) -> f64, f64) = (|a, b| a + b, self.rows.frame.weight_factor);
        let mut exceptions: Vec<[f64; 3]> = stripes.iter().flat_map(|stripe| &stripe.exceptions).copied().collect();
        exceptions.sort_by_key(|exception| exception[0].to_bits());
        let column = |at: usize| exceptions.iter().map(|exception| exception[at]).collect();
        let farthest =
            stripes.iter().map(|stripe| stripe.farthest).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        Ok(Tallied {
            size: each(0, add, 1.0),
            weight: each(1, add, weight_factor),
            load: each(2, add, 1.0),
            sse: each(3, add, weight_factor),
            distance: each(4, add, weight_factor),
            radius: each(5, greater, 1.0),
            beyond: stripes.iter().map(|stripe| stripe.beyond).sum::<f64>() / weight_factor,
            farthest_row: farthest.1,
            farthest: farthest.0,
            exception_rows: column(0),
            exception_labels: column(1),
            exception_distances: column(2),
        })
    }
}
