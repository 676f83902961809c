//! Seeding and local search on a summary. The result is the same on every machine and for any number of threads.
mod center_index;
mod cluster;
mod hartigan;
pub mod members;
mod partition;
mod seeding;
mod settle;
pub mod silhouette;
mod swaps;

use crate::assign::centers::MOST_CLUSTERS;
use crate::error::{Result, ensure};
use crate::random::Random;
use crate::requests::Computation;
use crate::search::members::Summary;
use crate::simd::Level;
use crate::workers::Workers;
use partition::Partition;

choice! {
    pub enum Seeding {
        KmeansPlusPlus = "kmeans++",
        Random = "random",
        Farthest = "farthest",
    }
}

message! {
    pub struct Effort {
        /// How many moves of a centre to try.
        swaps: usize,
        /// The vector operations after which to stop trying.
        work: u64,
        /// Whether to move single points too, which pays where clusters have few of them.
        point_moves: bool,
    }
}

message! {
    pub struct Search<'r> {
        summary: Summary<'r>,
        k: usize,
        seeding: Seeding,
        seed: u64,
        /// Tells apart the searches that share a seed.
        stream: u64,
        /// Centres to start from. Seeding adds the rest.
        from: Option<&'r [f64]>,
        /// Without it the seeds come back as they are.
        effort: Option<Effort>,
    }
}

message! {
    /// A summary with fewer than k points repeats some.
    pub struct Found {
        centers: Vec<f64>,
        /// On the summary.
        cost: f64,
    }
}

impl<'r> Computation<'r> for Search<'r> {
    type Reply = Found;

    fn run(self, level: Level, workers: &dyn Workers) -> Result<Found> {
        let Self { summary, k, seeding, seed, stream, from, effort } = self;
        let (given, mut random) = (from.unwrap_or_default(), Random::new(seed, stream));
        let dims = summary.dims;
        let fits = (1..=MOST_CLUSTERS).contains(&k) && given.len() % dims == 0 && given.len() / dims <= k;
        ensure(fits, "a wrong number of centres")?;

        let mut seeds = given.to_vec();
        if seeding == Seeding::Random {
            seeds.extend(seeding::random_points(&summary, k - given.len() / dims, &mut random));
        } else if seeds.is_empty() {
            seeds.extend(seeding::first_point(&summary, &mut random));
        }
        let mut partition = Partition::new(level, workers, &summary, &seeds[..dims]);
        while partition.count() < k && !workers.cancelled() {
            let points = match seeds.get(partition.centers.len()..).unwrap_or_default() {
                [] if seeding == Seeding::Farthest => partition.farthest_point().unwrap_or_default(),
                [] if effort.is_none() => partition.greedy_point(k, &mut random).unwrap_or_default(),
                [] => partition.greedy_points(k, &mut random),
                // Doubling keeps each cluster's rivals few.
                rest => rest[..rest.len().min(partition.centers.len())].to_vec(),
            };
            // Where every point has a centre on it already, the first is repeated.
            let points = if points.is_empty() { seeds[..dims].repeat(k - partition.count()) } else { points };
            points.chunks(dims).for_each(|point| partition.add_center(point));
            partition.reassign();
            partition.refresh_index(0);
        }
        if let Some(Effort { swaps, work, point_moves }) = effort {
            let before = partition.work;
            if point_moves {
                partition.move_points();
            }
            // Where points take long to settle, clusters overlap and swaps gain little.
            let work = work.saturating_sub(partition.work - before);
            if swaps > 0 && work > 0 {
                partition.settle_all(settle::ROUGH);
                partition.improve(swaps, work, &mut random);
                if point_moves {
                    partition.move_points();
                }
            }
            partition.settle_all(settle::FINE);
        }
        let cost = partition.costs.iter().sum::<f64>() * summary.heaviest();
        Ok(Found { centers: partition.centers, cost })
    }
}
