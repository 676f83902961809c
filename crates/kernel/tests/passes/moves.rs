//! What a step keeps from the last one must never show, however the centres move.
use crate::fixture::*;

/// Centres creep, stand still, stride and jump by turns, and each step's weights must be the naive ones.
fn check_wandering(rows: &Fixture, k: usize, seed: u64) {
    let (points, dims) = (rows.points(), rows.dims());
    let (mut everywhere, mut centers, mut dice) = (Everywhere::new(rows), rows.some_centers(k), Dice(seed));
    let headings: Vec<f64> = centers.iter().map(|_| dice.roll() - 0.5).collect();
    for step in 0..48 {
        let mut weights = vec![0.0; k];
        points.iter().for_each(|(point, weight)| weights[nearest(point, &centers).0] += weight);
        let reply = everywhere.run_pass(&rows.request("step", &[list(&centers)]));
        assert_close(&lists(&reply, 2)[1], &weights, 1e-12);

        let (stride, share) =
            [(1e-3, 1.0), (1e-15, 0.5), (2e-4, 0.1), (1e-2, 0.3), (0.0, 0.0), (3e-5, 1.0)][step / 4 % 6];
        for (center, heading) in centers.chunks_mut(dims).zip(headings.chunks(dims)) {
            if dice.roll() < share {
                center.iter_mut().zip(heading).for_each(|(value, along)| *value += stride * along);
            }
        }
        if step % 7 == 6 {
            let (id, row) = ((dice.roll() * k as f64) as usize, (dice.roll() * points.len() as f64) as usize);
            centers[id * dims..][..dims].copy_from_slice(&points[row].0);
        }
    }
}

#[test]
fn steps_equal_the_naive_one_while_centres_wander() {
    for (seed, (metric, width, k)) in
        (1..).zip([(GREAT_CIRCLE, 2, 90), (COLUMNS, 1, 12), (COLUMNS, 2, 5), (COLUMNS, 3, 30)])
    {
        let rows = Fixture::clumps(metric, width, 20_000, false, seed);
        check_wandering(&rows, k, seed);
        check_wandering(&rows.weighted_and_masked(seed), k, seed);
    }
}

#[test]
fn tied_rows_follow_the_least_move() {
    check_wandering(&Fixture::clumps(COLUMNS, 2, 20_000, true, 5), 40, 5);
}
