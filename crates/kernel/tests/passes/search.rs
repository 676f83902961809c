use crate::fixture::*;
use geocluster_kernel::{Level, OneThread, Workers, compute};

/// The centres and their cost.
fn search(rows: &Fixture, k: usize, swaps: usize, level: Level, workers: &dyn Workers) -> (Vec<f64>, f64) {
    let (points, weights): (Vec<Vec<f64>>, Vec<f64>) = rows.points().into_iter().unzip();
    let summary = [vec![rows.metric, rows.dims() as f64], list(&points.concat()), list(&weights)].concat();
    let effort = some(&[vec![swaps as f64, 1e9, k.is_multiple_of(20).into()]]);
    let request = [header("search"), summary, vec![k as f64, 0.0, 7.0, 0.0], none(), effort].concat();
    let reply = compute(level, &request, workers).unwrap();
    (lists(&reply, 1).remove(0), reply[reply.len() - 1])
}

#[test]
fn a_search_gives_the_same_bits_on_any_threads_and_its_true_cost() {
    for (metric, width, k, lattice) in [
        (CHORD, 2, 700, false),
        (COLUMNS, 2, 300, false),
        (COLUMNS, 2, 90, true),
        (COLUMNS, 1, 270, false),
        (COLUMNS, 6, 20, false),
    ] {
        let rows = Fixture::clumps(metric, width, 9000, lattice, k as u64).weighted_and_masked(3);
        let (centers, cost) = search(&rows, k, 2 * k, Level::best(), &OneThread);
        for (level, threads) in Level::available().into_iter().zip([5, 2, 3]) {
            assert_eq!(bits(&search(&rows, k, 2 * k, level, &Threads(threads)).0), bits(&centers));
        }
        let naive: f64 = rows.points().iter().map(|(point, weight)| weight * nearest(point, &centers).1).sum();
        assert!((cost - naive).abs() <= 1e-9 * naive + 1e-25, "{cost} is not {naive} at k = {k}");
        assert!(lattice || cost < search(&rows, k, 0, Level::best(), &OneThread).1, "swaps gained nothing at k = {k}");
    }
}
