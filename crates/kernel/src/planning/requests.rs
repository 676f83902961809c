//! The requests that plan. src/planning/requests.ts declares the other side.
use super::assignment::score_of;
use super::finish::{Answer, Stopping};
use super::gather::{Load, gather};
use super::geometry::{Geometry, Objective};
use super::problem::{Center, Loads, Problem, Radius, SMALL, Sites, Taken};
use super::solve::{Outcome, Solver};
use super::tree::Tree;
use crate::assign::centers::MOST_CLUSTERS;
use crate::error::{Result, ensure};
use crate::random::Random;
use crate::rows::frame::Frame;
use crate::rows::tile::{greater, lesser};
use crate::shard::Shard;
use crate::workers::{Workers, map};
use borsh::{BorshDeserialize, BorshSerialize};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Declares a request that has a method `run`, and needs every row in one shard. It has no partial results to merge.
macro_rules! on_one_shard {
    ($request:ident $(<$lifetime:lifetime>)? => $reply:ty) => {
        impl<'r> $crate::requests::Pass<'r> for $request $(<$lifetime>)? {
            type Request = Self;
            type Partial = $reply;
            type Reply = $reply;

            fn new(request: Self) -> Result<Self> {
                Ok(request)
            }

            fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<$reply> {
                let tree = self.rows.tree(shard, workers)?;
                self.run(shard, &tree, workers)
            }

            fn merge(&self, only: $reply, _: $reply) -> $reply {
                only
            }

            fn reply(&self, only: $reply) -> $reply {
                only
            }
        }
    };
}
pub(super) use on_one_shard;

message! {
    #[derive(Clone, PartialEq)]
    pub struct Rows {
        pub frame: Frame,
        pub load: Load,
        /// The used rows, all of which the shard must hold.
        pub count: usize,
    }
}

/// A shard's rows as a tree, kept for the next request.
pub struct Gathered(Rows, Arc<Tree>);

impl Rows {
    pub fn tree(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Arc<Tree>> {
        let tree = match shard.gathered.take().filter(|gathered| gathered.0 == *self) {
            Some(Gathered(_, tree)) => tree,
            None => Arc::new(gather(shard, &self.frame, self.load, self.count, workers)?),
        };
        shard.gathered = Some(Gathered(self.clone(), tree.clone()));
        Ok(tree)
    }
}

message! {
    pub struct LoadSurvey {
        rows: Rows,
    }
}

message! {
    #[derive(BorshSerialize, BorshDeserialize)]
    pub struct LoadRange {
        total: f64,
        least: f64,
        largest: f64,
        /// A row with the largest.
        row: f64,
    }
}

on_one_shard!(LoadSurvey => LoadRange);

fn load_range(tree: &Tree) -> LoadRange {
    let mut range = LoadRange {
        total: tree.node(tree.root()).load,
        least: tree.load(0),
        largest: tree.load(0),
        row: tree.number(0),
    };
    for row in 1..if tree.layout.load_at.is_some() { tree.len() } else { 0 } {
        range.least = lesser(range.least, tree.load(row));
        if tree.load(row) > range.largest {
            (range.largest, range.row) = (tree.load(row), tree.number(row));
        }
    }
    range
}

impl LoadSurvey {
    fn run(&self, _: &Shard, tree: &Tree, _: &dyn Workers) -> Result<LoadRange> {
        Ok(load_range(tree))
    }
}

message! {
    pub struct Places<'r> {
        points: &'r [f64],
        /// One for each, or none where all have the usual capacity.
        capacities: &'r [f64],
    }
}

message! {
    pub struct LoadLimits {
        balance: bool,
        /// Every row has one load, and the limits count rows.
        equal: bool,
        least: f64,
        capacity: f64,
        /// The fewest centres that could hold the load.
        needed: usize,
    }
}

message! {
    pub struct RadiusLimit {
        distance: f64,
        /// The share of the weight that must lie within it.
        cover: f64,
    }
}

message! {
    pub struct Plan<'r> {
        rows: Rows,
        objective: Objective,
        /// The number of centres, or the range in which to find the fewest that meet the limits.
        least_count: usize,
        most_count: usize,
        fixed: Places<'r>,
        /// With no points, the rows are the sites.
        sites: Option<Places<'r>>,
        loads: Option<LoadLimits>,
        radius: Option<RadiusLimit>,
        /// Some or all of the centres that are not fixed, to start from.
        start: &'r [f64],
        searches: bool,
        seed: u64,
        restarts: u64,
        stopping: Stopping,
    } checked by Self::is_whole
}

message! {
    #[derive(Default, BorshSerialize, BorshDeserialize)]
    pub struct Planned {
        /// There are none when the sites cannot cover enough, or when it would take too many.
        centers: Vec<f64>,
        too_many: bool,
        /// When the limits are not met: a number of centres that meets them, if one is known.
        fewest: Option<usize>,
        /// For each centre on a site: its index among the sites, or its row in the input and that row's values.
        sites: Vec<f64>,
        values: Vec<Vec<f64>>,
        prices: Vec<f64>,
        weights: Vec<f64>,
        /// Under load limits, the labels: the end of each stretch of the tree's rows, and its label.
        stretches: Vec<f64>,
        movements: Vec<f64>,
        costs: Vec<f64>,
        converged: bool,
    }
}

on_one_shard!(Plan<'r> => Planned);

impl Plan<'_> {
    fn is_whole(&self) -> Result<()> {
        let dims = self.rows.frame.dims();
        let fits = |Places { points, capacities }: &Places| {
            points.len() % dims == 0 && (capacities.is_empty() || capacities.len() * dims == points.len())
        };
        let given = (self.fixed.points.len() + self.start.len()) / dims;
        let counts =
            given.max(1) <= self.least_count && self.least_count <= self.most_count && self.most_count <= MOST_CLUSTERS;
        ensure(fits(&self.fixed) && self.sites.iter().all(fits) && counts, "a wrong number of centres")
    }

    fn loads(&self, tree: &Tree, limits: &LoadLimits) -> Loads {
        let &LoadLimits { balance, equal, least, capacity, .. } = limits;
        let LoadRange { total, largest, .. } = load_range(tree);
        let (total, largest) = if equal { (tree.len() as f64, 1.0) } else { (total, largest) };
        let differ = self.rows.load != Load::Weight && (self.rows.frame.weighted || !equal);
        let by_weight = differ && tree.len() <= SMALL && (equal || !balance);
        let mut loads = Loads { balance, equal, least, capacity, total, largest, by_weight, giants: Vec::new() };
        let own = self.sites.iter().chain([&self.fixed]).flat_map(|places| places.capacities);
        if balance
            && !equal
            && least == 0.0
            && self.least_count == self.most_count
            && own.chain([&capacity]).all(|most| most.is_infinite())
        {
            loads.set_giants(tree, self.least_count);
        }
        loads
    }

    fn run(&self, shard: &Shard, tree: &Tree, workers: &dyn Workers) -> Result<Planned> {
        let geometry = Geometry::new(shard.level, &self.rows.frame, self.objective);
        let listed = self.sites.as_ref().filter(|sites| !sites.points.is_empty());
        let listed = listed.map(|sites| Tree::over(geometry.dims, sites.points));
        let sites = self
            .sites
            .as_ref()
            .map(|sites| Sites { tree: listed.as_ref().unwrap_or(tree), capacities: sites.capacities });
        let radius = self.radius.as_ref().map(|&RadiusLimit { distance, cover }| Radius {
            // Nearer than the line that a result is held to, by more than rounding a centre's coordinates moves it.
            line: geometry.outer_line(distance) - 8e-16,
            inner: greater(geometry.line_for(distance) * (1.0 - 1e-9) - 4e-15, 0.0),
            spare: (1.0 - cover) * tree.node(tree.root()).weight * (1.0 + 1e-13),
        });
        let problem = Problem {
            geometry,
            tree,
            sites,
            radius,
            loads: self.loads.as_ref().map(|limits| self.loads(tree, limits)),
        };
        let fixed = self.fixed.points.chunks(geometry.dims).enumerate().map(|(at, point)| {
            let center = problem.free_center(point.to_vec());
            Center {
                fixed: true,
                capacity: self.fixed.capacities.get(at).copied().unwrap_or(center.capacity),
                ..center
            }
        });
        let fixed: Vec<Center> = fixed.collect();
        let Self { searches, stopping, .. } = *self;
        let solver = Solver {
            problem: &problem,
            fixed: &fixed,
            searches,
            stopping,
            workers,
            work: 0.into(),
            nowhere: Taken::default(),
        };
        let start = if self.start.is_empty() { Vec::new() } else { solver.centers_near(self.start) };
        let needed = self.loads.as_ref().map_or(0, |limits| limits.needed).max(fixed.len()).max(1);

        let mut best: Option<(Answer, Option<usize>)> = None;
        let rank = |answer: &Answer| (!answer.is_feasible, answer.clusters.len(), score_of(&answer.clusters).cost);
        for restart in 0..self.restarts.max(1) {
            match solver.solve((self.least_count, self.most_count), needed, &start, Random::new(self.seed, restart))? {
                Outcome::Best { answer, fewest } => {
                    best = best.filter(|best| rank(&best.0) <= rank(&answer)).or(Some((answer, fewest)))
                }
                Outcome::OutOfReach => return Ok(Planned::default()),
                Outcome::TooMany => return Ok(Planned { too_many: true, ..Planned::default() }),
            }
        }
        let Some((Answer { clusters, stretches, history, .. }, fewest)) = best else { return Ok(Planned::default()) };
        let chosen = clusters.iter().filter_map(|cluster| Some(sites?.tree.number(cluster.center.site? as usize)));
        let chosen: Vec<f64> = chosen.collect();
        let weight_factor = self.rows.frame.weight_factor;
        Ok(Planned {
            centers: clusters.iter().flat_map(|cluster| &cluster.center.point).copied().collect(),
            too_many: false,
            fewest,
            values: if listed.is_none() && !chosen.is_empty() {
                self.values_of(shard, &chosen, workers)?
            } else {
                Vec::new()
            },
            sites: chosen,
            prices: clusters.iter().map(|cluster| cluster.center.price).collect(),
            weights: clusters.iter().map(|cluster| cluster.weight / weight_factor).collect(),
            stretches: stretches.into_iter().flat_map(|(end, label)| [end.into(), label.into()]).collect(),
            movements: history.movements,
            costs: history.costs.into_iter().map(|cost| cost / weight_factor).collect(),
            converged: history.converged,
        })
    }

    /// The values of the rows with these places in the input, as they were read.
    fn values_of(&self, shard: &Shard, numbers: &[f64], workers: &dyn Workers) -> Result<Vec<Vec<f64>>> {
        let places: FxHashMap<u64, usize> = numbers.iter().map(|&number| number as u64).zip(0..).collect();
        let found = map(workers, shard.units.iter(), |unit| {
            let batch = &shard.batches[unit.batch];
            let wanted = unit.rows.clone().filter_map(|row| Some((*places.get(&batch.source_rows.at(row))?, row)));
            let values = |row: usize| batch.values.iter().map(|column| column[row]).collect::<Vec<f64>>();
            wanted.filter(|&(_, row)| batch.is_used(row)).map(|(place, row)| (place, values(row))).collect::<Vec<_>>()
        })?;
        let mut values = vec![Vec::new(); numbers.len()];
        found.into_iter().flatten().for_each(|(place, own)| values[place] = own);
        Ok(values)
    }
}
