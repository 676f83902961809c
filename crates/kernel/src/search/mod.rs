//! Seeding and local search on a summary. One request is one thread's work, and the same on every machine.
mod cluster;
pub mod members;
mod partition;
mod seeding;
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
            let point = match seeds.chunks(dims).nth(partition.count()) {
                Some(seed) => Some(seed.to_vec()),
                None if seeding == Seeding::Farthest => partition.farthest_point(),
                None => partition.greedy_point(k, &mut random),
            };
            partition.add_center(point.as_deref().unwrap_or(&seeds[..dims]));
            partition.reassign();
        }
        if let Some(Effort { swaps, work }) = effort {
            partition.settle_all();
            partition.improve(swaps, work, &mut random);
            partition.settle_all();
        }
        let cost = partition.costs.iter().sum::<f64>() * summary.heaviest();
        Ok(Found { centers: partition.centers, cost })
    }
}
