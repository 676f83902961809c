//! Covers points with the fewest discs of one radius.
//!
//! Whenever the points are covered, the least useful disc goes. Each step then moves one disc over a point that is
//! left out. Points that stay left out gain weight, which steers the search out of a dead end (Zhang, Lü, Su, Li, Fang
//! and Ma's vertex weighting). Where a share is enough, the points keep their own weights and steps may lose a little.
use super::ball::enclosing_center;
use super::geometry::{Geometry, line};
use super::members::Members;
use super::nearby::{Nearby, lanes_in, squares_of};
use crate::random::Random;
use crate::simd::{LANES, Lanes, Simd, Vector};
use crate::workers::Workers;

const NONE: u32 = u32::MAX;
/// The most sites that a step weighs, and the free places that it makes up.
const MOST_SITES: usize = 96;
const FREE_PLACES: usize = 16;
/// Among more discs than this, a step looks for the least useful in a stretch of them.
const MOST_SCANNED: usize = 256;

#[derive(Clone)]
pub struct Disc {
    pub point: Vec<f64>,
    pub site: Option<u32>,
}

#[derive(Clone)]
pub struct Demand {
    pub geometry: Geometry,
    pub radius: f64,
    pub points: Nearby,
    /// By lane: the squared distance within which a disc's centre covers the point, and its weight.
    pub reaches: Vec<Lanes>,
    pub weights: Vec<f64>,
    /// The weight that may be left out, where not all must be covered.
    pub spare: Option<f64>,
    /// Some site covers each point.
    pub sites: Option<Nearby>,
}

pub struct Cover {
    demand: Demand,
    discs: Vec<Disc>,
    /// For each disc: the weight that it alone covers, and the step until which it stays.
    losses: Vec<f64>,
    held: Vec<u64>,
    /// For each point: how many discs cover it, their ids joined by exclusive or, and its place in `open`.
    covers: Vec<(u32, u32, u32)>,
    open: Vec<u32>,
    open_weight: f64,
    /// The points near a step's place that one disc covers or none: reach, weight and coordinates, and their slot.
    near: Vec<f64>,
    near_slots: Vec<u32>,
    /// The disc of each slot. The first slot is for points with none.
    owners: Vec<u32>,
    slots: Vec<u32>,
    places: Vec<f64>,
    place_sites: Vec<u32>,
    /// The site that was left last, to which no disc returns at once.
    left: Option<u32>,
    random: Random,
    step: u64,
    work: u64,
}

impl Cover {
    pub fn new(demand: &Demand, discs: &[Disc], random: Random) -> Self {
        let count = demand.weights.len() as u32;
        let mut cover = Self {
            demand: demand.clone(),
            discs: Vec::new(),
            losses: Vec::new(),
            held: Vec::new(),
            covers: (0..count).map(|at| (0, 0, at)).collect(),
            open: (0..count).collect(),
            open_weight: demand.weights.iter().sum(),
            near: Vec::new(),
            near_slots: Vec::new(),
            owners: Vec::new(),
            slots: Vec::new(),
            places: Vec::new(),
            place_sites: Vec::new(),
            left: None,
            random,
            step: 0,
            work: 0,
        };
        discs.iter().for_each(|disc| cover.add(disc.clone()));
        cover
    }

    fn is_covered(&self) -> bool {
        self.open.is_empty() || self.demand.spare.is_some_and(|spare| self.open_weight <= spare)
    }

    /// Counts a disc in, or out.
    fn count(&mut self, id: usize, is_laid: bool) {
        let (Demand { geometry, radius, points, reaches, weights, .. }, point) =
            (&mut self.demand, &self.discs[id].point);
        with_simd!(geometry.level, |s| {
            points.find_with(s, point, *radius);
            for &group in &points.found {
                let beyond =
                    s.load(&reaches[group as usize]).less_bits(squares_of(s, points.group(group as usize), point));
                for at in lanes_in(!beyond & 0xff).map(|lane| group as usize * LANES + lane) {
                    let (count, ids, place) = self.covers[at];
                    self.covers[at] = (if is_laid { count + 1 } else { count - 1 }, ids ^ id as u32, place);
                    match (is_laid, count) {
                        (true, 0) => {
                            self.open.swap_remove(place as usize);
                            self.open.get(place as usize).inspect(|&&other| self.covers[other as usize].2 = place);
                            self.open_weight -= weights[at];
                            self.losses[id] += weights[at];
                        }
                        (true, 1) => self.losses[ids as usize] -= weights[at],
                        (false, 1) => {
                            self.covers[at].2 = self.open.len() as u32;
                            self.open.push(at as u32);
                            self.open_weight += weights[at];
                        }
                        (false, 2) => self.losses[ids as usize ^ id] += weights[at],
                        _ => {}
                    }
                }
            }
        });
        self.losses[id] = if is_laid { self.losses[id] } else { 0.0 };
        self.work += 100 + (points.found.len() * (20 + geometry.dims)) as u64;
    }

    fn add(&mut self, disc: Disc) {
        self.discs.push(disc);
        self.losses.push(0.0);
        self.held.push(0);
        self.slots.push(0);
        self.count(self.discs.len() - 1, true);
    }

    fn replace(&mut self, id: usize, disc: Disc) {
        self.count(id, false);
        self.discs[id] = disc;
        self.count(id, true);
    }

    fn remove(&mut self, id: usize) {
        let last = self.discs.len() - 1;
        self.count(last, false);
        let disc = self.discs.remove(last);
        self.losses.pop();
        if id < last {
            self.replace(id, disc);
        }
    }

    /// Lists the points within `span` that a disc's move could win or lose.
    fn gather(&mut self, point: &[f64], span: f64) {
        self.owners.drain(..).skip(1).for_each(|id| self.slots[id as usize] = 0);
        self.owners.push(NONE);
        self.near.clear();
        self.near_slots.clear();
        let Demand { geometry, points, reaches, weights, .. } = &mut self.demand;
        with_simd!(geometry.level, |s| {
            points.find_with(s, point, span);
            for &group in &points.found {
                let beyond = s.splat(span * span).less_bits(squares_of(s, points.group(group as usize), point));
                for at in lanes_in(!beyond & 0xff).map(|lane| group as usize * LANES + lane) {
                    let Some(&(count @ 0..=1, id, _)) = self.covers.get(at) else { continue };
                    if count == 1 && self.slots[id as usize] == 0 {
                        self.slots[id as usize] = self.owners.len() as u32;
                        self.owners.push(id);
                    }
                    self.near_slots.push(if count == 0 { 0 } else { self.slots[id as usize] });
                    self.near.extend([reaches[at / LANES][at % LANES], weights[at]]);
                    self.near.extend(points.coordinates(at));
                }
            }
        });
        self.work += 300 + ((points.found.len() + self.near_slots.len()) * (4 + 2 * geometry.dims)) as u64;
    }

    /// Lists sites within `reach` of `point`.
    fn list_sites(&mut self, point: &[f64], reach: f64) {
        let Some(sites) = &mut self.demand.sites else { return };
        let mut lanes = Vec::new();
        with_simd!(self.demand.geometry.level, |s| {
            sites.find_with(s, point, reach.sqrt());
            for &group in &sites.found {
                let beyond = s.splat(reach).less_bits(squares_of(s, sites.group(group as usize), point));
                lanes.extend(lanes_in(!beyond & 0xff).map(|lane| group as usize * LANES + lane));
            }
        });
        lanes.retain(|&at| at < sites.order.len());
        if lanes.len() > 1 {
            lanes.retain(|&at| Some(sites.order[at]) != self.left);
        }
        self.work += 5 * lanes.len() as u64;
        for at in 0..lanes.len().min(MOST_SITES) {
            let other = at + self.random.below(lanes.len() - at);
            lanes.swap(at, other);
            self.places.extend(sites.coordinates(lanes[at]));
            self.place_sites.push(sites.order[lanes[at]]);
        }
    }

    /// Makes up places within `reach` of `point`: mostly where a disc nearby would be after a small move.
    fn list_free_places(&mut self, point: &[f64], reach: f64, scale: f64) {
        let (geometry, random) = (self.demand.geometry, &mut self.random);
        let (dims, reach, count) = (geometry.dims, reach.sqrt() * (1.0 - 1e-7), self.near_slots.len());
        let near = |at: usize| &self.near[at * (dims + 2)..][..dims + 2];
        let mut nearest: Vec<usize> = (1..self.owners.len()).collect();
        nearest.sort_by_cached_key(|&slot| line(&self.discs[self.owners[slot] as usize].point, point).to_bits());
        for turn in 0..FREE_PLACES {
            let rank = if turn % 4 == 3 { usize::MAX } else { (3.0 * random.share() * random.share()) as usize };
            let slot = nearest.get(rank).copied().unwrap_or(0);
            let mut place =
                if slot == 0 { point.to_vec() } else { self.discs[self.owners[slot] as usize].point.clone() };
            if turn == 0 || turn == 3 {
                // The middle of the smallest ball round the point and those of the slot finds the tightest fit.
                let mut members = Members::new(dims, 64);
                members.push(&[1.0, 0.0, 1.0], point.iter().copied());
                let is_own = |&at: &usize| self.near_slots[at] as usize == slot && (slot > 0 || random.share() < 0.8);
                (0..count).filter(is_own).for_each(|at| members.push(&[1.0, 0.0, 1.0], near(at)[2..].iter().copied()));
                place = enclosing_center(&geometry, &members, &place);
                self.work += 1500 + (members.len * 8 * dims) as u64;
            } else if turn > 1 && count > 1 {
                let (a, b) = (&near(random.below(count))[2..], &near(random.below(count))[2..]);
                let length = scale * random.share() * if slot == 0 { 1.5 } else { random.share() * random.share() };
                let by = length / (line(a, b) + 1e-3 * scale);
                place.iter_mut().zip(a.iter().zip(b)).for_each(|(value, (a, b))| *value += by * (a - b));
                geometry.project(&mut place);
            }
            for _ in 0..3 {
                let gap = line(&place, point);
                if gap > reach {
                    place = geometry.towards(point, &place, reach / gap * (1.0 - 1e-7));
                }
            }
            if geometry.project(&mut place) {
                self.places.extend(place);
            }
        }
        self.work += 150 * FREE_PLACES as u64;
    }

    /// The best of the places near `point`, with the disc to bring there, if `moves`, and the weight that this gains.
    fn best_move(&mut self, point: &[f64], reach: f64, scale: f64, moves: bool) -> Option<(f64, Disc, usize)> {
        let (geometry, radius, dims) = (self.demand.geometry, self.demand.radius, self.demand.geometry.dims);
        self.gather(point, radius + reach.sqrt());
        self.places.clear();
        self.place_sites.clear();
        if self.demand.sites.is_some() {
            self.list_sites(point, reach)
        } else {
            self.list_free_places(point, reach, scale)
        }
        let count = self.discs.len();
        let is_free = |id: usize| self.held[id] <= self.step || count <= 3;
        let first = if moves { self.random.below(count) } else { 0 };
        let stretch =
            (first..count).chain(0..first).take(if moves { MOST_SCANNED } else { 0 }).filter(|&id| is_free(id));
        let spare = stretch.reduce(|best, id| if self.losses[id] < self.losses[best] { id } else { best });
        let (mut axes, mut sums) = (vec![[0.0; LANES]; dims], vec![[0.0; LANES]; self.owners.len()]);
        let (mut best, mut ties) = (None::<(f64, usize, usize)>, 0);
        for (group, places) in self.places.chunks(LANES * dims).enumerate() {
            places.iter().enumerate().for_each(|(at, &value)| axes[at % dims][at / dims] = value);
            sums.fill([0.0; LANES]);
            with_simd!(
                geometry.level,
                |s| for (near, &slot) in self.near.chunks_exact(dims + 2).zip(&self.near_slots) {
                    let beyond = s.splat(near[0]).less(squares_of(s, &axes, &near[2..]));
                    sums[slot as usize] =
                        (s.load(&sums[slot as usize]) + s.splat(0.0).select(beyond, s.splat(near[1]))).lanes();
                }
            );
            for lane in 0..places.len() / dims {
                let own = (1..sums.len())
                    .map(|slot| (sums[slot][lane], self.owners[slot] as usize))
                    .filter(|&(_, id)| moves && is_free(id));
                let removals = own.chain(spare.map(|id| (0.0, id))).map(|(kept, id)| (kept - self.losses[id], id));
                for (change, id) in removals.chain((!moves).then_some((0.0, 0))) {
                    let gain = sums[0][lane] + change;
                    if best.is_none_or(|best| gain >= best.0) {
                        ties = if best.is_some_and(|best| gain == best.0) { ties + 1 } else { 1 };
                        best = if self.random.below(ties) == 0 { Some((gain, group * LANES + lane, id)) } else { best };
                    }
                }
            }
            self.work += (self.near_slots.len() * (1 + dims) + 20 * sums.len()) as u64;
        }
        self.work += 300 + count.min(MOST_SCANNED) as u64;
        let (gain, at, id) = best?;
        Some((
            gain,
            Disc { point: self.places[at * dims..][..dims].to_vec(), site: self.place_sites.get(at).copied() },
            id,
        ))
    }

    /// A point that is left out, with its reach: a heavy one, where a share is enough.
    fn open_point(&mut self, entrants: usize) -> (Vec<f64>, f64) {
        let drawn = (0..entrants).map(|_| self.open[self.random.below(self.open.len())] as usize);
        let at = drawn.max_by(|&a, &b| self.demand.weights[a].total_cmp(&self.demand.weights[b])).unwrap_or(0);
        (self.demand.points.coordinates(at).collect(), self.demand.reaches[at / LANES][at % LANES])
    }

    /// Adds discs until enough is covered. False if that takes more than `most`.
    fn complete(&mut self, most: usize, workers: &dyn Workers) -> bool {
        let (mut idle, is_partial) = (0, self.demand.spare.is_some());
        while !self.is_covered() {
            let tries = (0..if is_partial { 6 } else { 1 }).filter_map(|_| {
                let (point, reach) = self.open_point(if is_partial { 4 } else { 1 });
                self.best_move(&point, reach, self.demand.radius, false)
            });
            match tries.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|found| found.0 > 0.0) {
                Some((_, disc, _)) => self.add(disc),
                None => idle += 1,
            }
            if self.discs.len() + idle > most || workers.cancelled() {
                return false;
            }
        }
        true
    }

    fn move_one(&mut self, warmth: f64) {
        let (radius, is_partial) = (self.demand.radius, self.demand.spare.is_some());
        self.step += 1;
        let found = if is_partial && self.step.is_multiple_of(2) {
            let point = self.discs[self.random.below(self.discs.len())].point.clone();
            let scale = radius * self.random.share() * self.random.share();
            self.best_move(&point, scale * scale, scale, true)
        } else {
            let entrants = if is_partial { 1 << self.random.below(5) } else { 1 };
            let (point, reach) = self.open_point(entrants);
            self.best_move(&point, reach, radius, true)
        };
        let Some((gain, disc, id)) = found else { return };
        if is_partial && gain < -warmth * self.random.share() * self.losses[id] {
            return;
        }
        self.left = self.discs[id].site;
        self.held[id] = self.step + 2 + self.random.below(2) as u64;
        self.replace(id, disc);
        if !is_partial && gain <= 0.0 {
            self.open.iter().for_each(|&at| self.demand.weights[at as usize] += 1.0);
            self.work += self.open.len() as u64;
        }
    }

    /// The fewest discs found within the work, or the first found that are no more than `goal`. None past `most`.
    pub fn run(
        mut self,
        (goal, most): (usize, usize),
        (patience, work): (u64, u64),
        workers: &dyn Workers,
    ) -> Option<Vec<Disc>> {
        if !self.complete(most, workers) {
            return None;
        }
        let (mut best, mut found_at, limit) = (Vec::new(), 0, self.work + work);
        loop {
            while self.is_covered() {
                if self.discs.len() <= goal.max(1) {
                    return Some(self.discs);
                }
                let least =
                    (0..self.discs.len()).min_by(|&a, &b| self.losses[a].total_cmp(&self.losses[b])).unwrap_or(0);
                let removed = self.discs[least].clone();
                self.remove(least);
                self.work += 2 * self.discs.len() as u64;
                if !self.is_covered() {
                    (best, found_at) = (self.discs.iter().cloned().chain([removed]).collect(), self.step);
                    self.work += 40 * best.len() as u64;
                }
            }
            if self.work > limit
                || self.step - found_at > patience
                || (self.step.is_multiple_of(64) && workers.cancelled())
            {
                return Some(best);
            }
            // The warmth falls to nothing and starts again, several times within the patience.
            let period = patience / 4 + 1;
            let left = 1.0 - ((self.step - found_at) % period) as f64 / period as f64;
            self.move_one(0.3 * left * left * left);
        }
    }
}
