//! First centres, chosen among the summary's points.
use super::partition::Partition;
use crate::random::Random;
use crate::search::members::Summary;

/// Greedy seeding would take longer than the fit itself with more trials than two, past this k.
const MANY_CLUSTERS: usize = 2048;
/// A round of seeding adds a centre for every so many that there are. They seldom land beside each other.
const CENTERS_PER_SEED: usize = 16;

fn trials_for(k: usize) -> usize {
    if k > MANY_CLUSTERS { 2 } else { 2 + k.ilog2() as usize * 7 / 10 }
}

/// `count` points, each in proportion to its weight, with no point twice while others are left.
pub fn random_points(summary: &Summary, count: usize, random: &mut Random) -> Vec<f64> {
    let mut ranked: Vec<(f64, &[f64])> =
        summary.iter().map(|(point, weight)| (random.share() / weight, point)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.iter().cycle().take(count).flat_map(|(_, point)| point.iter().copied()).collect()
}

pub fn first_point<'r>(summary: &Summary<'r>, random: &mut Random) -> &'r [f64] {
    let (points, weights): (Vec<_>, Vec<_>) = summary.iter().unzip();
    points[random.weighted(&weights).unwrap_or(0)]
}

impl Partition<'_> {
    pub fn member_distances(&self, id: usize, weighted: bool) -> Vec<f64> {
        with_simd!(self.level, |s| self.clusters[id].distances(s, self.center(id), weighted))
    }

    /// A member of a cluster, in proportion to its cost.
    pub fn costly_member(&self, id: usize, random: &mut Random) -> Option<Vec<f64>> {
        let index = random.weighted(&self.member_distances(id, true))?;
        Some(self.clusters[id].members.point(index).collect())
    }

    /// What a new centre at `point` would save.
    fn saving(&self, point: &[f64]) -> f64 {
        let mut near = Vec::new();
        self.neighbors(point, 0.0, &mut near);
        let saving = |id: usize| with_simd!(self.level, |s| self.clusters[id].saving(s, self.center(id), point));
        near.iter().map(|&(id, _)| saving(id)).sum()
    }

    /// Greedy k-means++ (Arthur and Vassilvitskii): the best of a few points drawn in proportion to their cost.
    /// A seed must give `--init kmeans++` the same start in every release, so these draws never change.
    pub fn greedy_point(&self, k: usize, random: &mut Random) -> Option<Vec<f64>> {
        let drawn = (0..trials_for(k)).filter_map(|_| self.costly_member(random.weighted(&self.costs)?, random));
        drawn.map(|point| (self.saving(&point), point)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
    }

    /// The same for a search: a round of points, drawn side by side, with no two from one cluster.
    pub fn greedy_points(&self, k: usize, random: &mut Random) -> Vec<f64> {
        let trials = trials_for(k);
        let count = (self.count() / CENTERS_PER_SEED).clamp(1, k - self.count());
        let add = |sum: &mut f64, cost: &f64| {
            *sum += cost;
            Some(*sum)
        };
        let running: Vec<f64> = self.costs.iter().scan(0.0, add).collect();
        let draws: Vec<Random> = (0..count * trials).map(|_| random.fork()).collect();
        let draw = |mut random: Random| {
            let wanted = random.share() * running[running.len() - 1];
            let id = running.partition_point(|&sum| sum < wanted).min(running.len() - 1);
            self.costly_member(id, &mut random).map(|point| (self.saving(&point), id, point))
        };
        let drawn = self.in_runs((&draws, 4), |some| some.iter().copied().map(draw).collect::<Vec<_>>()).concat();
        let best = drawn.chunks(trials).filter_map(|some| some.iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0)));
        let mut is_split = vec![false; self.count()];
        let apart = best.filter(|(_, id, _)| !std::mem::replace(&mut is_split[*id], true));
        apart.flat_map(|(_, _, point)| point.iter().copied()).collect()
    }

    /// The point that is farthest from every centre.
    pub fn farthest_point(&self) -> Option<Vec<f64>> {
        let greatest = |values: &[f64]| (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b]));
        let id = greatest(&self.radii_squared)?;
        Some(self.clusters[id].members.point(greatest(&self.member_distances(id, false))?).collect())
    }
}
