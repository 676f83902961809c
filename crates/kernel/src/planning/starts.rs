//! Centres to start from.
use super::assignment::{Cluster, Instance};
use super::geometry::squared;
use super::members::{CELL, NEED, WEIGHT};
use super::problem::{Center, Problem, Taken, packed, taken};
use super::rule::Rule;
use super::transport::Share;
use crate::error::Result;
use crate::random::Random;
use std::collections::BinaryHeap;

impl Instance<'_> {
    /// A member that a new centre would help: one beyond the radius, or else one drawn by its cost or its load.
    pub fn needy_member(&self, cluster: &Cluster, random: &mut Random) -> Vec<f64> {
        let (Cluster { center, members, parts, .. }, problem) = (cluster, self.problem);
        let gap = |at: usize| squared(self.points.point(parts[at].0 as usize), &center.point);
        let is_short = cluster.score.uncovered > 0.0 && (self.spare == 0.0 || random.share() < 0.5);
        let by_load = problem.loads.is_some() && random.share() < 0.5;
        let need = |at: usize| match problem.radius {
            Some(radius) if is_short => {
                f64::from(gap(at).sqrt() + members.field(at, CELL) > radius.line) * members.field(at, NEED)
            }
            _ if by_load => parts[at].1 * self.points.cells[parts[at].0 as usize].load,
            _ => members.field(at, WEIGHT) * problem.geometry.score(gap(at)),
        };
        let needs: Vec<f64> = (0..members.len).map(need).collect();
        random.weighted(&needs).map_or_else(|| center.point.clone(), |at| members.point(at))
    }

    /// The clusters that the centres would have without limits on load.
    pub fn nearest_clusters(&self, centers: &[Center]) -> Result<Vec<Cluster>> {
        let ((points, _), prices) = (packed(centers), vec![0.0; centers.len()]);
        let firsts = self.firsts(&Rule::new(self.problem.geometry.plain(), &points, &prices))?;
        let shares: Vec<Share> =
            firsts.iter().zip(0..).map(|(first, point)| Share { point, center: first.center, part: 1.0 }).collect();
        self.clusters(centers.to_vec(), &shares)
    }

    /// Adds centres until there are `count`, each to the cluster that then has most need: by load, or else by cost.
    pub fn top_up(&self, mut centers: Vec<Center>, count: usize, random: &mut Random) -> Result<Vec<Center>> {
        let mut taken = taken(&centers);
        if centers.is_empty() {
            centers.extend(self.problem.center_near(self.points.point(random.below(self.points.len())), &taken));
            taken.extend(centers.iter().filter_map(|center| center.site));
        }
        while centers.len() < count {
            let (clusters, before) = (self.nearest_clusters(&centers)?, centers.len());
            let need = |id: usize, centers: f64| {
                let Cluster { center, load, score, .. } = &clusters[id];
                let need = match &self.problem.loads {
                    Some(loads) if loads.bounds(center, count).1.is_finite() => {
                        load / loads.bounds(center, count).1.max(1e-300)
                    }
                    _ => score.cost,
                };
                (
                    self.spare == 0.0 && score.uncovered > 0.0 && centers == 1.0,
                    (need / centers).to_bits(),
                    id,
                    centers.to_bits(),
                )
            };
            let mut waiting: BinaryHeap<_> = (0..before).map(|id| need(id, 1.0)).collect();
            let most = if self.problem.loads.is_some() { count } else { count.min(before + before.div_ceil(2)) };
            while let Some((_, _, id, sharing)) = waiting.pop().filter(|_| centers.len() < most) {
                let Some(center) = self.problem.center_near(&self.needy_member(&clusters[id], random), &taken) else {
                    return Ok(centers);
                };
                taken.extend(center.site);
                centers.push(Center { price: clusters[id].center.price, ..center });
                waiting.push(need(id, f64::from_bits(sharing) + 1.0));
            }
        }
        Ok(centers)
    }

    /// Cuts the points across their longest direction, again and again, into `count` parts of one load.
    fn bisect(&self, order: &mut [(f64, u32)], count: usize, random: &mut Random, means: &mut Vec<Vec<f64>>) {
        let (points, dims) = (self.points, self.problem.geometry.dims);
        let load = |at: u32| points.cells[at as usize].load + 1e-200;
        let total: f64 = order.iter().map(|&(_, at)| load(at)).sum();
        let sum = |factor: &dyn Fn(u32) -> f64, origin: &[f64]| {
            let mut sum = vec![0.0; dims];
            for &(_, at) in &*order {
                let factor = factor(at) * load(at) / total;
                let gaps = points.point(at as usize).iter().zip(origin);
                sum.iter_mut().zip(gaps).for_each(|(sum, (value, origin))| *sum += factor * (value - origin));
            }
            sum
        };
        let mean = sum(&|_| 1.0, &vec![0.0; dims]);
        if count == 1 || order.len() == 1 {
            return means.extend(std::iter::repeat_n(mean, count));
        }
        let along = |direction: &[f64], at: u32| -> f64 {
            points
                .point(at as usize)
                .iter()
                .zip(&mean)
                .zip(direction)
                .map(|((value, mean), by)| (value - mean) * by)
                .sum()
        };
        let mut direction: Vec<f64> = (0..dims).map(|_| random.share() - 0.5).collect();
        for _ in 0..2 {
            direction = sum(&|at| along(&direction, at), &mean);
        }
        order.iter_mut().for_each(|entry| entry.0 = along(&direction, entry.1));
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let low = ((count as f64 * (0.3 + 0.4 * random.share())).round() as usize).clamp(1, count - 1);
        let mut rest = total * low as f64 / count as f64;
        let middle = order.iter().position(|&(_, at)| {
            rest -= load(at);
            rest <= 0.0
        });
        // Both sides keep the point on the cut, which may be a heap that several centres must share.
        let middle = middle.unwrap_or(order.len() - 1);
        self.count_work(order.len() * (40 + 6 * dims));
        self.bisect(&mut order[..=middle].to_vec(), low, random, means);
        self.bisect(&mut order[middle..], count - low, random, means);
    }

    /// `count` centres with about equal loads. Each fixed centre takes the place of the nearest.
    pub fn even_start(&self, fixed: &[Center], count: usize, random: &mut Random) -> Vec<Center> {
        let (mut means, mut centers, mut taken) = (Vec::new(), fixed.to_vec(), self.outside.clone());
        self.bisect(
            &mut (0..self.points.len() as u32).map(|at| (0.0, at)).collect::<Vec<_>>(),
            count,
            random,
            &mut means,
        );
        for center in &mut centers {
            let gap = |at: &usize| squared(&means[*at], &center.point);
            let nearest = (0..means.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            means.remove(nearest.unwrap_or(0));
            center.price = 0.0;
        }
        for mean in means {
            centers.extend(self.problem.center_near(&mean, &taken).inspect(|center| taken.extend(center.site)));
        }
        centers
    }
}

impl Problem<'_> {
    /// Trades the smallest sites for larger ones near them, until the centres can hold `load` or none is larger.
    pub fn enlarge(&self, centers: &mut [Center], load: f64, outside: &Taken) {
        let Some(sites) = self.sites.filter(|sites| !sites.capacities.is_empty()) else { return };
        loop {
            let lacking = load - centers.iter().map(|center| center.capacity).sum::<f64>();
            let taken = taken(&*centers);
            let movable = centers.iter_mut().filter(|center| !center.fixed && lacking > 0.0);
            let Some(smallest) = movable.min_by(|a, b| a.capacity.total_cmp(&b.capacity)) else { return };
            let larger = [0.5, 0.1, 0.0].into_iter().find_map(|share| {
                let is_larger = |site: u32| self.capacity(Some(site)) > smallest.capacity + share * lacking;
                let is_open = |site: u32| is_larger(site) && !taken.contains(&site) && !outside.contains(&site);
                sites.tree.nearest(&smallest.point, 1, |site| is_open(site as u32)).pop()
            });
            let Some((_, site)) = larger else { return };
            *smallest = self.site_center(sites, site);
        }
    }
}
