//! Rousseeuw's mean silhouette of a weighted sample.
use crate::assign::centers::{Centers, reported_squared, separation_squared};
use crate::error::Result;
use crate::requests::Computation;
use crate::rows::tile::sum_lanes;
use crate::search::members::{Members, Summary, squared_to};
use crate::simd::{Level, Simd, Vector};
use crate::workers::Workers;

message! {
    pub struct Silhouette<'r> {
        sample: Summary<'r>,
        centers: &'r [f64],
    }
}

message! {
    pub struct Score {
        /// None when fewer than two clusters have points.
        score: Option<f64>,
    }
}

impl<'r> Computation<'r> for Silhouette<'r> {
    type Reply = Score;

    fn run(self, level: Level, workers: &dyn Workers) -> Result<Score> {
        let sample = self.sample;
        let centers = Centers::new(self.centers, sample.dims)?;
        let mut clusters = vec![(Members::new(sample.dims), 0.0); centers.count()];
        for (point, weight) in sample.iter().take_while(|_| !workers.cancelled()) {
            let distances = (0..centers.count()).map(|id| (separation_squared(point, centers.point(id)), id));
            let (members, total) = &mut clusters[distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, id)| id)];
            members.push(point, weight);
            *total += weight;
        }
        clusters.retain(|(members, _)| members.len() > 0);

        let summed_distance = |point: &[f64], members: &Members| {
            with_simd!(level, |s| {
                let mut sum = s.splat(0.0);
                for group in members.groups(sample.dims) {
                    let distance = reported_squared(s, sample.metric, squared_to(s, group, point)).sqrt();
                    sum = sum + distance * s.load(&group[0].0);
                }
                sum_lanes(sum.lanes())
            })
        };
        let mut score = 0.0;
        // A point alone in its cluster scores 0.
        for (own, (members, total)) in clusters.iter().enumerate().filter(|(_, (members, _))| members.len() > 1) {
            for index in (0..members.len()).take_while(|_| !workers.cancelled()) {
                let (point, weight): (Vec<f64>, f64) = (members.point(index).collect(), members.weight(index));
                let inside = summed_distance(&point, members) / (total - weight);
                let others = clusters.iter().enumerate().filter(|(other, _)| *other != own);
                let means = others.map(|(_, (members, total))| summed_distance(&point, members) / total);
                let outside = means.fold(f64::INFINITY, f64::min);
                let own_score = (outside - inside) / outside.max(inside);
                score += if own_score.is_finite() { weight * own_score } else { 0.0 };
            }
        }
        let weight: f64 = clusters.iter().map(|(_, total)| total).sum();
        Ok(Score { score: (clusters.len() >= 2).then(|| score / weight) })
    }
}
