use crate::fixture::*;
use geocluster_kernel::{Batch, Error, Level, OneThread, Shard, Workers, compute};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Runs Lloyd's steps, checking each against the naive step, and then the statistics and labels.
pub fn check_against_naive(rows: &Fixture, k: usize, steps: usize) {
    let (points, dims) = (rows.points(), rows.dims());
    let mut everywhere = Everywhere::new(rows);
    let mut centers = rows.some_centers(k);
    for _ in 0..steps {
        let (mut sums, mut weights) = (vec![0.0; k * dims], vec![0.0; k]);
        for (point, weight) in &points {
            let (id, _) = nearest(point, &centers);
            weights[id] += weight;
            sums[id * dims..].iter_mut().zip(point).for_each(|(sum, value)| *sum += weight * value);
        }
        let mean = |(at, sum): (usize, &f64)| if weights[at / dims] > 0.0 { sum / weights[at / dims] } else { 0.0 };
        let reply = lists(&everywhere.run_pass(&rows.request("step", &[list(&centers)])), 2);
        assert_close(&reply[1], &weights, 1e-12);
        assert_close(&reply[0], &sums.iter().enumerate().map(mean).collect::<Vec<_>>(), 1e-12);
        centers = reply[0].clone();
    }

    let reported =
        |squared: f64| if rows.metric == GREAT_CIRCLE { 2.0 * (squared.sqrt() / 2.0).asin() } else { squared.sqrt() };
    let mut expected = vec![vec![0.0; k]; 5];
    for (point, weight) in &points {
        let (id, squared) = nearest(point, &centers);
        let distance = reported(squared);
        for (total, term) in expected.iter_mut().zip([1.0, *weight, weight * distance * distance, weight * distance]) {
            total[id] += term;
        }
        expected[4][id] = distance.max(expected[4][id]);
    }
    let found =
        lists(&everywhere.run_pass(&rows.request("statistics", &[list(&centers), some(&[list(&centers)]), none()])), 5);
    assert_eq!(found[0], expected[0]);
    assert_close(&found.concat(), &expected.concat(), 1e-11);

    let mut by_distance: Vec<f64> =
        points.iter().filter(|(_, weight)| *weight > 0.0).map(|(point, _)| nearest(point, &centers).1).collect();
    by_distance.sort_by(f64::total_cmp);
    let farthest = &lists(&everywhere.run_pass(&rows.request("farthest", &[list(&centers), vec![3.0]])), 1)[0];
    let found = farthest.get(..dims).map_or(0.0, |point| nearest(point, &centers).1);
    assert_eq!(found, by_distance[by_distance.len() - 1]);
}

#[test]
fn every_level_equals_the_naive_step_at_every_tail_length() {
    for count in 1..=260 {
        let (metric, width) = [(CHORD, 2), (COLUMNS, 1), (COLUMNS, 5)][count % 3];
        check_against_naive(&Fixture::clumps(metric, width, count, false, count as u64), 3, 2);
        check_against_naive(&Fixture::clumps(COLUMNS, 2, count, true, 1).weighted_and_masked(count as u64), 2, 1);
    }
}

#[test]
fn trees_and_bounds_equal_the_naive_step() {
    let shapes =
        [(GREAT_CIRCLE, 2, 6), (CHORD, 2, 40), (COLUMNS, 1, 9), (COLUMNS, 2, 1), (COLUMNS, 3, 17), (COLUMNS, 13, 11)];
    for (seed, (metric, width, k)) in (1..).zip(shapes) {
        let rows = Fixture::clumps(metric, width, 40_000, false, seed);
        check_against_naive(&rows, k, 8);
        check_against_naive(&rows.weighted_and_masked(seed), k, 8);
    }
}

#[test]
fn ties_go_to_the_lowest_centre_on_every_path() {
    for (metric, width) in [(CHORD, 2), (COLUMNS, 1), (COLUMNS, 2), (COLUMNS, 4)] {
        let rows = Fixture::clumps(metric, width, 20_000, true, 7);
        check_against_naive(&rows, 30, 0);
        check_against_naive(&rows, 30, 3);
    }
}

#[test]
fn many_centres_and_many_columns_equal_the_naive_step() {
    check_against_naive(&Fixture::clumps(GREAT_CIRCLE, 2, 6000, false, 3), 700, 2);
    check_against_naive(&Fixture::clumps(COLUMNS, 5, 6000, false, 3).weighted_and_masked(1), 70, 8);
    check_against_naive(&Fixture::clumps(COLUMNS, 4096, 300, false, 3), 5, 3);
}

#[test]
fn the_prefilter_yields_where_f32_cannot_tell_centres_apart() {
    for (metric, width, k, spread) in
        [(COLUMNS, 6, 8, 1e-9), (COLUMNS, 2, 40, 1e-9), (COLUMNS, 3, 40, 1e-3), (CHORD, 2, 40, 1e-5)]
    {
        let mut rows = Fixture::clumps(metric, width, 5000, false, 9);
        for column in &mut rows.values {
            column.iter_mut().enumerate().for_each(|(row, value)| *value = [0.5, -0.5][row % 2] + *value * spread);
        }
        check_against_naive(&rows, k, 4);
    }
}

#[test]
fn quantising_follows_rows_that_drift_shrink_and_stray() {
    for (width, k) in [(4, 64), (7, 9)] {
        let mut rows = Fixture::clumps(COLUMNS, width, 30_000, false, 11);
        for column in &mut rows.values {
            for (row, value) in column.iter_mut().enumerate().filter(|(row, _)| row % 1999 != 0) {
                *value = row as f64 / 60_000.0 + *value * [0.3, 1e-3, 0.0, 1e-12, 0.05][row / 700 % 5];
            }
        }
        check_against_naive(&rows, k, 6);
        rows.used = Some((0..rows.len()).map(|row| u8::from(row / 400 % 3 == 1)).collect());
        check_against_naive(&rows, k, 6);
    }
}

#[test]
fn quantising_notices_moves_far_smaller_than_its_steps() {
    for width in [4, 13, 200] {
        let mut dice = Dice(width as u64);
        let center: Vec<f64> = (0..width).map(|_| dice.roll() - 0.5).collect();
        let length_squared: f64 = center.iter().map(|value| value * value).sum();
        let mut values = vec![Vec::new(); width];
        // One row in four lies all but on the border between the centre and its mirror image.
        for row in 0..4000 {
            let point: Vec<f64> = (0..width).map(|_| 0.5 * (dice.roll() - 0.5)).collect();
            let along = point.iter().zip(&center).map(|(a, b)| a * b).sum::<f64>() / length_squared;
            let back = if row % 4 == 0 { along + 1e-7 * (dice.roll() - 0.5) } else { 0.0 };
            (0..width).for_each(|axis| values[axis].push(point[axis] - back * center[axis]));
        }
        let rows = Fixture { metric: COLUMNS, values, weights: None, used: None };
        let (points, mut everywhere) = (rows.points(), Everywhere::new(&rows));
        for shift in [0.0, 2e-8, -1e-8, 3e-9] {
            let centers = [1.0, -1.0].map(|side| center.iter().map(move |value| value * (side + shift)));
            let centers: Vec<f64> = centers.into_iter().flatten().collect();
            let firsts = points.iter().filter(|(point, _)| nearest(point, &centers).0 == 0).count();
            assert_eq!(lists(&everywhere.run_pass(&rows.request("step", &[list(&centers)])), 2)[1][0], firsts as f64);
        }
    }
}

#[test]
fn the_mean_of_many_equal_values_is_that_value() {
    let values = [0.1, -0.999_999_999_999_9, 1.0, 1e-9];
    let rows =
        Fixture { metric: COLUMNS, values: values.map(|value| vec![value; 600_001]).into(), weights: None, used: None };
    let reply = rows.storages(Level::best())[0].run_pass(&rows.request("step", &[list(&[0.0; 4])]));
    assert_eq!(lists(&reply, 2), [values.to_vec(), vec![600_001.0]]);
}

#[test]
fn counts_and_sums_hold_past_two_to_the_32_rows() {
    let rows = Fixture::clumps(COLUMNS, 2, 1000, false, 2);
    let request = rows.request("statistics", &[list(&[0.25, 0.5]), none(), none()]);
    let batch = Batch::borrowed(rows.values.iter().map(Vec::as_slice));
    let once = Shard::new(Level::best(), 2, vec![batch]).unwrap().partial(&request, &OneThread).unwrap();
    let doubled =
        (0..30).fold(once.clone(), |partial, _| geocluster_kernel::merge(&request, &partial, &partial).unwrap());
    let [once, doubled] =
        [once, doubled].map(|partial| lists(&geocluster_kernel::finish(&request, &partial).unwrap(), 3).concat());
    assert_eq!(doubled, once.iter().map(|total| total * f64::from(1 << 30)).collect::<Vec<_>>());
    assert_eq!(doubled[0], 1000.0 * f64::from(1 << 30));
}

#[test]
fn unit_vectors_and_arcs_match_the_standard_library() {
    let mut dice = Dice(5);
    let mut values: Vec<Vec<f64>> = [(180.0, 90.0), (540.0, 180.0)]
        .map(|(span, low)| (0..20_000).map(|_| dice.roll() * span - low).collect())
        .into();
    values[0].extend([90.0, -90.0, 0.0, 0.0]);
    values[1].extend([33.0, 360.0, 180.0, -180.0]);
    let rows = Fixture { metric: GREAT_CIRCLE, values, weights: None, used: None };
    let points = rows.points();
    for (row, (point, _)) in points.iter().enumerate() {
        let (lat, lon) = (rows.values[0][row].to_radians(), rows.values[1][row].to_radians());
        assert_close(point, &[lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()], 1.5e-15);
    }
    let exact: Vec<f64> = points[20_000..].iter().flat_map(|(point, _)| point.clone()).collect();
    assert_eq!(bits(&exact), bits(&[0.0, 0.0, 1.0, 0.0, 0.0, -1.0, -1.0, 0.0, 0.0, -1.0, 0.0, 0.0]));

    let from_pole = rows.request(
        "assign",
        &[list(&[0.0, 0.0, 1.0]), none(), vec![1.0, 2.0], list(&rows.values[0]), list(&rows.values[1])],
    );
    let arcs: Vec<f64> = rows.values[0].iter().map(|lat| (90.0 - lat).to_radians()).collect();
    for level in Level::available() {
        assert_close(&lists(&compute(level, &from_pole, &OneThread).unwrap(), 2)[1], &arcs, 1e-11);
    }
}

/// Says to stop after so many checks.
struct Impatient(AtomicUsize);

impl Workers for Impatient {
    fn count(&self) -> usize {
        1
    }

    fn broadcast(&self, _: usize, job: &(dyn Fn() + Sync)) {
        job();
    }

    fn cancelled(&self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
    }
}

#[test]
fn a_cancelled_step_leaves_the_shard_as_good_as_new() {
    let rows = Fixture::clumps(COLUMNS, 5, 40_000, false, 4);
    let centers = rows.some_centers(8);
    let [first, second] = [&centers[..20], &centers[20..]].map(|centers| rows.request("step", &[list(centers)]));
    let batch = Batch::borrowed(rows.values.iter().map(Vec::as_slice));
    let mut shard = Shard::new(Level::best(), 5, vec![batch]).unwrap();
    shard.run_pass(&first, &OneThread).unwrap();
    assert_eq!(shard.run_pass(&second, &Impatient(AtomicUsize::new(12))), Err(Error::Cancelled));
    assert_eq!(shard.run_pass(&second, &OneThread).unwrap(), rows.storages(Level::best())[0].run_pass(&second));
}

#[test]
fn a_request_that_is_cut_extended_or_unknown_is_an_error() {
    let rows = Fixture::clumps(COLUMNS, 2, 10, false, 1);
    let request = rows.request("step", &[list(&rows.some_centers(2))]);
    let mut shard = Shard::new(Level::best(), 2, Vec::new()).unwrap();
    for length in 0..request.len() {
        assert!(matches!(shard.run_pass(&request[..length], &OneThread), Err(Error::Malformed(_))));
    }
    assert!(shard.run_pass(&request, &OneThread).is_ok());
    let extended = [request.clone(), list(&[])].concat();
    assert_eq!(shard.run_pass(&extended, &OneThread), Err(Error::Malformed("a message with numbers past its end")));
    assert_eq!(shard.run_pass(&[&[1.0], &request[1..]].concat(), &OneThread), Err(Error::ProtocolVersion));
    assert_eq!(shard.run_pass(&header("search"), &OneThread), Err(Error::UnknownRequest("search".into())));
    let odd_flag = [header("survey"), vec![2.0]].concat();
    assert_eq!(shard.run_pass(&odd_flag, &OneThread), Err(Error::Malformed("a flag that is neither 0 nor 1")));
    let odd_metric = Fixture { metric: 99.0, ..rows }.request("distinct", &[vec![1.0]]);
    assert_eq!(shard.run_pass(&odd_metric, &OneThread), Err(Error::Malformed("an unknown code for Metric")));
    let uneven = Batch::borrowed([&[1.0, 2.0][..], &[1.0]]);
    assert!(Shard::new(Level::best(), 2, vec![uneven]).is_err());
}
