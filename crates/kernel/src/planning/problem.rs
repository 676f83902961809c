//! What is asked for: the rows, where centres may lie, and the limits.
use super::geometry::Geometry;
use super::points::Cell;
use super::rule::{Rule, Terms};
use super::tree::Tree;
use crate::rows::tile::{greater, lesser};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// Up to this many rows are each weighed on their own at the end, wherever they lie.
pub const SMALL: usize = 20_000;
/// Keeps a rate finite for a row with no load, and lets distance break ties for a row with no weight.
const LEAST_SHARE: f64 = 1e-6;

#[derive(Clone)]
pub struct Center {
    pub point: Vec<f64>,
    /// Its row in the tree of sites.
    pub site: Option<u32>,
    pub fixed: bool,
    pub capacity: f64,
    pub price: f64,
}

/// The sites on which centres stand.
pub type Taken = FxHashSet<u32>;

pub fn taken<'c>(centers: impl IntoIterator<Item = &'c Center>) -> Taken {
    centers.into_iter().filter_map(|center| center.site).collect()
}

pub fn packed(centers: &[Center]) -> (Vec<f64>, Vec<f64>) {
    let points = centers.iter().flat_map(|center| &center.point).copied().collect();
    (points, centers.iter().map(|center| center.price).collect())
}

#[derive(Clone, Copy)]
pub struct Sites<'a> {
    pub tree: &'a Tree,
    /// By each site's number. Empty where all have the usual capacity.
    pub capacities: &'a [f64],
}

#[derive(Clone)]
pub struct Loads {
    pub balance: bool,
    /// Every row has one load, so loads and their limits count rows.
    pub equal: bool,
    pub least: f64,
    pub capacity: f64,
    pub total: f64,
    pub largest: f64,
    /// Moving a row costs by its weight. Otherwise it costs by its load, which keeps borders clean.
    pub by_weight: bool,
    /// Rows that outweigh a balanced cluster, in order, and by how much. Each counts as one full cluster.
    pub giants: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
pub struct Radius {
    /// As a straight line.
    pub line: f64,
    /// A centre that moves keeps its rows within this, so that rounding its coordinates loses none.
    pub inner: f64,
    /// The weight that may lie beyond it.
    pub spare: f64,
}

impl Radius {
    pub fn covers_all(&self) -> bool {
        self.spare == 0.0
    }
}

pub struct Problem<'a> {
    pub geometry: Geometry,
    pub tree: &'a Tree,
    pub sites: Option<Sites<'a>>,
    pub loads: Option<Loads>,
    pub radius: Option<Radius>,
}

impl Loads {
    /// The least and the most load that one of `count` centres may have.
    pub fn bounds(&self, center: &Center, count: usize) -> (f64, f64) {
        let mean = self.total / count as f64;
        let (least, most) = match (self.balance, self.equal) {
            (false, _) => (0.0, f64::INFINITY),
            (true, true) => (mean.floor(), mean.ceil()),
            (true, false) => (mean - self.largest, mean + self.largest),
        };
        (greater(least, self.least), lesser(most, center.capacity))
    }

    /// Whether rounding divided rows can break a limit. It never breaks the balance.
    pub fn needs_packing(&self, centers: &[Center]) -> bool {
        !self.equal && (self.least > 0.0 || centers.iter().any(|center| center.capacity.is_finite()))
    }

    /// Lets each row that is heavier than an equal share fill a cluster, while the rest share equally.
    pub fn set_giants(&mut self, tree: &Tree, count: usize) {
        if self.largest * count as f64 <= self.total {
            return;
        }
        let mut loads: Vec<f64> = (0..tree.len()).map(|row| tree.load(row)).collect();
        loads.sort_unstable_by(f64::total_cmp);
        let mut rest: f64 = loads.iter().rev().skip(count - 1).rev().sum();
        let mut sharing = 1.0;
        for &load in &loads[loads.len() + 1 - count..] {
            if load > rest / sharing && rest > 0.0 {
                break;
            }
            (rest, sharing) = (rest + load, sharing + 1.0);
        }
        let level = rest / sharing;
        let giants = (0..tree.len()).filter(|&row| tree.load(row) > level);
        self.giants = giants.map(|row| (row, tree.load(row) - level)).collect();
        (self.total, self.largest) = (level * count as f64, level);
    }
}

impl Problem<'_> {
    pub fn weight(&self) -> f64 {
        self.tree.node(self.tree.root()).weight
    }

    /// `load` is the sum of the rows' own loads.
    pub fn cell(&self, rows: Range<usize>, radius: f64, weight: f64, load: f64) -> Cell {
        let load = match &self.loads {
            Some(loads) if loads.equal => rows.len() as f64,
            Some(Loads { giants, .. }) if !giants.is_empty() => {
                let inside = giants[giants.partition_point(|giant| giant.0 < rows.start)..].iter();
                greater(inside.take_while(|giant| giant.0 < rows.end).fold(load, |load, giant| load - giant.1), 0.0)
            }
            _ => load,
        };
        Cell { start: rows.start as u32, end: rows.end as u32, radius, weight, load, pinned: None }
    }

    pub fn row(&self, row: usize) -> Cell {
        self.cell(row..row + 1, 0.0, self.tree.weight(row), self.tree.load(row))
    }

    /// None where every point scores the centres alike.
    pub fn terms(&self, cell: &Cell) -> Option<Terms> {
        let loads = self.loads.as_ref().filter(|loads| loads.by_weight || self.radius.is_some())?;
        let least = LEAST_SHARE * cell.rows().len() as f64 / self.tree.len() as f64;
        let ratio = greater(cell.weight / self.weight(), least) / greater(cell.load / loads.total, least);
        let rate = if loads.by_weight { ratio } else { 1.0 };
        let Some(radius) = self.radius.filter(|_| cell.weight > 0.0) else {
            return Some(Terms { rate, fine: 0.0, reach: f64::INFINITY });
        };
        let room = radius.line - cell.radius;
        let fine = if radius.covers_all() { greater(rate, 1.0) } else { ratio };
        Some(Terms { rate, fine, reach: if room < 0.0 { -1.0 } else { room * room } })
    }

    /// Under load limits, the penalty for leaving the radius outweighs any chain of moves that stays within it.
    pub fn rule<'c>(&self, (centers, prices): &'c (Vec<f64>, Vec<f64>)) -> Rule<'c> {
        if self.loads.is_none() {
            return Rule::new(self.geometry.plain(), centers, prices);
        }
        let rule = Rule::new(self.geometry, centers, prices);
        let Some(radius) = self.radius else { return rule };
        let terms = Terms::within(radius.line);
        let penalty = 64.0 * (prices.len() as f64).sqrt() * self.geometry.score(terms.reach);
        Rule { terms, penalty, grade: if radius.covers_all() { penalty / terms.reach } else { 0.0 }, ..rule }
    }

    pub fn capacity(&self, site: Option<u32>) -> f64 {
        let own = self
            .sites
            .zip(site)
            .and_then(|(sites, site)| sites.capacities.get(sites.tree.number(site as usize) as usize));
        own.copied().or(self.loads.as_ref().map(|loads| loads.capacity)).unwrap_or(f64::INFINITY)
    }

    pub fn free_center(&self, point: Vec<f64>) -> Center {
        Center { point, site: None, fixed: false, capacity: self.capacity(None), price: 0.0 }
    }

    pub fn site_center(&self, sites: Sites, site: u32) -> Center {
        let point = sites.tree.point(site as usize).to_vec();
        Center { point, site: Some(site), fixed: false, capacity: self.capacity(Some(site)), price: 0.0 }
    }

    /// A new centre as near to `point` as one may be. None when every site is taken.
    pub fn center_near(&self, point: &[f64], taken: &Taken) -> Option<Center> {
        let Some(sites) = self.sites else {
            let mut point = point.to_vec();
            if !self.geometry.project(&mut point) {
                point = self.tree.point(0).to_vec();
            }
            return Some(self.free_center(point));
        };
        let nearest = sites.tree.nearest(point, 1, |site| !taken.contains(&(site as u32)));
        nearest.first().map(|&(_, site)| self.site_center(sites, site))
    }
}
