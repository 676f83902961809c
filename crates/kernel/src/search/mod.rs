//! Seeding and local search on a summary. One request is one thread's work, and the same on every machine.
mod cluster;
pub mod members;
mod partition;
mod seeding;
pub mod silhouette;
mod swaps;

use crate::assign::centers::MOST_CLUSTERS;
use crate::error::{Result, ensure};
use crate::message::{Reader, Reply};
use crate::random::Random;
use crate::search::members::Summary;
use crate::simd::Level;
use crate::workers::Workers;
use partition::Partition;

const RANDOM: usize = 1;
const FARTHEST: usize = 2;

/// Replies with k centres and their cost on the summary. A summary with fewer than k points repeats some.
pub fn search(level: Level, reader: &mut Reader, workers: &dyn Workers) -> Result<Reply> {
    let summary = Summary::read(reader)?;
    let (given, k, seeding) = (reader.list()?, reader.count()?, reader.count()?);
    let mut random = Random::new(reader.whole()?, reader.whole()?);
    let (refine, swaps, work) = (reader.flag()?, reader.count()?, reader.whole()?);
    let dims = summary.dims;
    let fits = (1..=MOST_CLUSTERS).contains(&k) && given.len() % dims == 0 && given.len() / dims <= k;
    ensure(fits, "a wrong number of centres")?;

    let mut seeds = given.to_vec();
    if seeding == RANDOM {
        seeds.extend(seeding::random_points(&summary, k - given.len() / dims, &mut random));
    } else if seeds.is_empty() {
        seeds.extend(seeding::first_point(&summary, &mut random));
    }
    let mut partition = Partition::new(level, workers, &summary, &seeds[..dims]);
    while partition.count() < k && !workers.cancelled() {
        let point = match seeds.chunks(dims).nth(partition.count()) {
            Some(seed) => Some(seed.to_vec()),
            None if seeding == FARTHEST => partition.farthest_point(),
            None => partition.greedy_point(k, &mut random),
        };
        partition.add_center(point.as_deref().unwrap_or(&seeds[..dims]));
        partition.reassign();
    }
    if refine {
        partition.settle_all();
        partition.improve(swaps, work, &mut random);
        partition.settle_all();
    }
    let cost = partition.costs.iter().sum::<f64>() * summary.heaviest();
    Ok(Reply::default().list(partition.centers).number(cost))
}
