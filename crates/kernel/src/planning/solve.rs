//! Which searches a problem gets, and in what order.
use super::anneal::Annealing;
use super::assignment::{Alone, Cluster, Instance, SECOND, centers_of, score_of};
use super::covering::{Covering, cover};
use super::cut::{Cut, Fineness};
use super::descent::Pace;
use super::finish::{Answer, Stopping};
use super::improve::{Aim, Effort};
use super::nearby::Nearby;
use super::points::Points;
use super::problem::{Center, Problem, SMALL, Taken, taken};
use super::tree::Tree;
use crate::error::Result;
use crate::random::Random;
use crate::workers::{Workers, map};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The swaps that a chain of annealing weighs, for each centre.
const TRIES_PER_CENTER: usize = 1500;
/// The search for the fewest centres gives up after this much.
const MOST_GROWING: f64 = 60.0 * SECOND;

pub enum Outcome {
    /// It may break a limit, when nothing better was found. `fewest` is then a count that would do, if one is known.
    Best {
        answer: Answer,
        fewest: Option<usize>,
    },
    OutOfReach,
    TooMany,
}

pub struct Solver<'a> {
    pub problem: &'a Problem<'a>,
    pub fixed: &'a [Center],
    /// Without it, centres only descend from the start.
    pub searches: bool,
    pub stopping: Stopping,
    pub workers: &'a dyn Workers,
    pub work: AtomicU64,
    pub nowhere: Taken,
}

/// Clusters on a summary.
struct Found<'a> {
    cut: Cut<'a>,
    points: Points,
    clusters: Vec<Cluster>,
}

impl<'a> Solver<'a> {
    pub fn instance<'p>(&'p self, points: &'p Points, count: usize) -> Instance<'p> {
        let spare = self.problem.radius.map_or(0.0, |radius| radius.spare);
        Instance {
            problem: self.problem,
            points,
            count,
            spare,
            outside: &self.nowhere,
            workers: self.workers,
            work: &self.work,
        }
    }

    fn summary(&self, count: usize) -> Cut<'a> {
        let problem = self.problem;
        let size = (48 * count).clamp(1536, 1 << 17).max(8 * count);
        if problem.tree.len() <= size.min(SMALL) {
            return Cut::finest(problem.tree, problem.loads.is_some());
        }
        // Under limits on load each trial costs more, and many rough trials do better than a few fine ones.
        let mut cut = Cut::summary(problem, if problem.loads.is_some() { (size / 2).max(8 * count) } else { size });
        if let Some(radius) = problem.radius {
            cut.open_greatest(4 * size, radius.line / 8.0, |node| if node.weight > 0.0 { node.radius } else { 0.0 });
        }
        cut
    }

    /// The sites that annealing may choose: all, where they are few, and else the nearest to each point.
    fn candidate_sites(&self, tree: &Tree, points: &Points) -> Vec<u32> {
        let mut sites: Vec<u32> = if tree.len() <= 3 * points.len() / 2 + 1024 {
            (0..tree.len() as u32).collect()
        } else {
            (0..points.len()).map(|at| tree.nearest(points.point(at), 1, |_| true)[0].1).collect()
        };
        sites.sort_unstable();
        sites.dedup_by(|a, b| tree.point(*a as usize) == tree.point(*b as usize));
        sites
    }

    /// Starts for a problem with no limits, from chains of annealing.
    fn annealed(&self, points: &Points, count: usize, random: &mut Random) -> Result<Vec<Vec<Center>>> {
        let (problem, all) = (self.problem, || (0..points.len() as u32).collect::<Vec<_>>());
        let (sites, candidates): (Vec<u32>, Vec<(&[f64], u32)>) = match problem.sites {
            None => (Vec::new(), all().into_iter().map(|at| (points.point(at as usize), at)).collect()),
            Some(sites) => {
                let places: Vec<f64> = (0..points.len()).flat_map(|at| points.point(at)).copied().collect();
                let cells = Tree::over(problem.geometry.dims, &places);
                let with_cell = |site: u32| {
                    let point = sites.tree.point(site as usize);
                    (site, (point, cells.number(cells.nearest(point, 1, |_| true)[0].1 as usize) as u32))
                };
                self.candidate_sites(sites.tree, points).into_iter().map(with_cell).unzip()
            }
        };
        let annealing = Annealing {
            geometry: problem.geometry,
            points,
            nearby: &Nearby::new(&problem.geometry, all(), |at| points.point(at)),
            fixed: self.fixed,
            candidates: &candidates,
            sweeps: (TRIES_PER_CENTER * count / candidates.len()).clamp(8, 100),
            work: (0.5 * SECOND) as u64 / problem.geometry.dims.max(3) as u64,
        };
        let added = (count - self.fixed.len()).min(candidates.len());
        let streams: Vec<Random> = (0..2).map(|_| random.fork()).collect();
        let chains = map(self.workers, streams.into_iter(), |random| annealing.run(added, random, self.workers))?;
        let center = |&at: &usize| match problem.sites {
            Some(own) => Some(problem.site_center(own, sites[at])),
            None => problem.center_near(candidates[at].0, &self.nowhere),
        };
        Ok(chains
            .iter()
            .map(|(_, chosen)| self.fixed.iter().cloned().chain(chosen.iter().filter_map(center)).collect())
            .collect())
    }

    /// Descends from each start, and from others that suit the problem, and keeps the best.
    fn start(
        &self,
        count: usize,
        given: &[Vec<Center>],
        covering: Option<&[Center]>,
        random: &mut Random,
    ) -> Result<Found<'a>> {
        let (problem, mut cut) = (self.problem, self.summary(count));
        if let Some(centers) = covering {
            let plain = Problem { loads: None, ..*problem };
            cut.refine(&plain, centers, Fineness { share: f64::INFINITY, margin: 1.0 });
        }
        let points = cut.points(problem);
        let instance = self.instance(&points, count);
        let mut starts = Vec::new();
        for centers in given.iter().map(Vec::as_slice).chain(covering).filter(|centers| centers.len() <= count) {
            starts.push(instance.top_up(centers.to_vec(), count, random)?);
        }
        let load = problem.loads.as_ref().map_or(0.0, |loads| loads.total);
        if self.searches && count > self.fixed.len() {
            if problem.loads.is_some() {
                // From centres that ignore the loads, most rows may have far to go, which is slow and rarely best.
                let is_near = |centers: &Vec<Center>| {
                    Ok(score_of(&instance.nearest_clusters(centers)?).overload < 8.0 + 0.2 * count as f64)
                };
                let near: Vec<bool> = starts.iter().map(is_near).collect::<Result<_>>()?;
                starts = starts
                    .into_iter()
                    .zip(near)
                    .filter(|own| own.1 || problem.radius.is_some())
                    .map(|own| own.0)
                    .collect();
                let more = (12_000 / points.len()).clamp(1, 24);
                starts.extend((0..more).map(|_| instance.even_start(self.fixed, count, random)));
            } else if starts.is_empty() {
                for centers in self.annealed(&points, count, random)? {
                    starts.push(instance.top_up(centers, count, random)?);
                }
            }
        }
        if starts.is_empty() {
            starts.push(instance.top_up(self.fixed.to_vec(), count, random)?);
        }
        let steps = if self.searches { 200 } else { 0 };
        let (pace, alone, count) = (
            Pace { precision: 1e-4, work: (1.5 * SECOND) as u64, steps, goal: None },
            Alone(self.workers),
            starts.len(),
        );
        let descents = map(self.workers, starts.into_iter(), |mut centers| {
            let work = AtomicU64::new(0);
            let instance = Instance { workers: if count > 1 { &alone } else { self.workers }, work: &work, ..instance };
            problem.enlarge(&mut centers, load, &self.nowhere);
            let clusters = instance
                .descend(centers, pace)
                .and_then(|clusters| if steps > 0 { instance.pack(clusters) } else { Ok(clusters) });
            self.work.fetch_add(work.into_inner(), Relaxed);
            clusters
        })?;
        let descents: Vec<Vec<Cluster>> = descents.into_iter().collect::<Result<_>>()?;
        let best = descents
            .into_iter()
            .reduce(|best, own| if instance.beats(score_of(&own), score_of(&best), 0.0) { own } else { best });
        Ok(Found { clusters: best.unwrap_or_default(), cut, points })
    }

    fn is_feasible(&self, found: &Found) -> bool {
        self.instance(&found.points, found.clusters.len()).fault(score_of(&found.clusters)) == 0.0
    }

    fn improve(&self, found: &mut Found, aim: Aim, random: &mut Random) -> Result<()> {
        let (problem, count) = (self.problem, found.clusters.len());
        let instance = self.instance(&found.points, count);
        let is_limited = problem.loads.is_some() || problem.radius.is_some();
        let (trials, seconds) = match aim {
            Aim::Feasible => (10, 1.0),
            Aim::Fewer(_) => (20, 3.0),
            Aim::Cheaper if instance.packs(&found.clusters) => (100, 4.0),
            Aim::Cheaper if is_limited => (10, (0.012 * count as f64).clamp(0.4, 0.8)),
            // Annealing has done nearly all that swaps can.
            Aim::Cheaper if problem.sites.is_some() => (2, 0.02),
            Aim::Cheaper => (10, 0.25),
        };
        let effort = Effort { aim, patience: 200 + trials * count, work: (seconds * SECOND) as u64 };
        if self.searches {
            found.clusters = instance.improve(std::mem::take(&mut found.clusters), effort, random)?;
        }
        Ok(())
    }

    fn conclude(&self, mut found: Found, random: &mut Random) -> Result<Answer> {
        self.improve(&mut found, Aim::Cheaper, random)?;
        let is_feasible = self.is_feasible(&found);
        let Found { cut, points, clusters } = found;
        if self.searches
            && is_feasible
            && self.instance(&points, clusters.len()).packs(&clusters)
            && clusters.iter().any(|own| !own.center.fixed)
        {
            return self.finish_packed(points, clusters);
        }
        self.finish(cut, centers_of(&clusters))
    }

    /// Adds centres until the limits are met, and then tries to do with fewer. Stops adding at `most`.
    fn fewest(
        &self,
        (mut least, most): (usize, usize),
        covering: Option<&[Center]>,
        random: &mut Random,
    ) -> Result<Answer> {
        let limit = self.work.load(Relaxed) + MOST_GROWING as u64;
        let (mut count, mut failed, mut given) = (least, least - 1, Vec::new());
        let balances = self.problem.loads.as_ref().is_some_and(|loads| loads.balance);
        let attempt = |count: usize, given: &[Vec<Center>], random: &mut Random| {
            let mut found = self.start(count, given, covering, random)?;
            self.improve(&mut found, Aim::Feasible, random).map(|()| found)
        };
        for failures in 0.. {
            let mut found = attempt(count, &given, random)?;
            let is_last = count == most || self.work.load(Relaxed) > limit;
            given = vec![centers_of(&found.clusters)];
            if self.is_feasible(&found) || is_last {
                // Balanced clusters all change with their number, so none can be dropped on its own.
                while balances && self.is_feasible(&found) && count - failed > 1 + count / 100 {
                    let fewer = attempt((failed + count) / 2, &[], random)?;
                    if self.is_feasible(&fewer) {
                        (count, found) = (fewer.clusters.len(), fewer);
                    } else {
                        failed = fewer.clusters.len();
                    }
                }
                if count > least && !balances {
                    self.improve(&mut found, Aim::Fewer(least), random)?;
                }
                (count, given) = (found.clusters.len(), vec![centers_of(&found.clusters)]);
                let answer = self.conclude(found, random)?;
                if answer.is_feasible || is_last {
                    return Ok(answer);
                }
                // The summary allows what whole rows do not.
                least = count + 1;
            }
            failed = count;
            count = (count + ((count << failures.min(5)) / 32).max(1)).min(most);
        }
        unreachable!("the count rises to the most")
    }

    /// With `counts` of one number, for that many centres. With a range, for the fewest in it.
    /// `needed` is the fewest that the loads allow.
    pub fn solve(
        &self,
        (least, most): (usize, usize),
        needed: usize,
        start: &[Center],
        mut random: Random,
    ) -> Result<Outcome> {
        let (problem, is_exact) = (self.problem, least == most);
        let mut covering = None;
        if let Some(radius) = problem.radius.filter(|_| self.searches && most > self.fixed.len()) {
            match cover(problem, radius, self.fixed, least, random.fork(), self.workers)? {
                Covering::Found(centers) => covering = Some(centers),
                Covering::OutOfReach => return Ok(Outcome::OutOfReach),
                Covering::TooMany => return Ok(Outcome::TooMany),
            }
        }
        let (covering, mut for_fewest) = (covering.as_deref(), random.fork());
        let covered_by = covering.map_or(0, <[Center]>::len);
        if !is_exact {
            let answer = self.fewest((covered_by.clamp(least, most), most), covering, &mut for_fewest)?;
            return Ok(Outcome::Best { answer, fewest: None });
        }
        let given = if start.is_empty() { Vec::new() } else { vec![start.to_vec()] };
        let mut found = self.start(least, &given, covering, &mut random)?;
        self.improve(&mut found, Aim::Feasible, &mut random)?;
        let mut fewest = (covered_by > least).then_some(covered_by).filter(|_| problem.loads.is_none());
        if !self.is_feasible(&found) && problem.loads.is_some() && covering.is_some() && covered_by.max(needed) < least
        {
            // Doing with fewer is a search of another kind, and may succeed.
            let answer = self.fewest((covered_by.max(needed), least), covering, &mut for_fewest)?;
            fewest = fewest.or(answer.is_feasible.then_some(answer.clusters.len()));
            if answer.is_feasible && answer.clusters.len() == least {
                return Ok(Outcome::Best { answer, fewest });
            }
            if answer.is_feasible {
                found = self.start(least, &[centers_of(&answer.clusters)], covering, &mut random)?;
            }
        }
        Ok(Outcome::Best { answer: self.conclude(found, &mut random)?, fewest })
    }

    /// The fixed centres, and one as near as may be to each of `points`.
    pub fn centers_near(&self, points: &[f64]) -> Vec<Center> {
        let (mut centers, mut taken) = (self.fixed.to_vec(), taken(self.fixed));
        for point in points.chunks(self.problem.geometry.dims) {
            centers.extend(self.problem.center_near(point, &taken).inspect(|center| taken.extend(center.site)));
        }
        centers
    }
}
