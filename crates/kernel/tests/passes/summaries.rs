use crate::fixture::*;
use geocluster_kernel::{Error, Level, OneThread, compute};
use std::collections::BTreeSet;

fn samples() -> Vec<Fixture> {
    let shapes = [(GREAT_CIRCLE, 2, false), (COLUMNS, 1, false), (COLUMNS, 3, true), (COLUMNS, 6, false)];
    let plain = shapes.map(|(metric, width, lattice)| Fixture::clumps(metric, width, 35_000, lattice, 11));
    plain.iter().flat_map(|rows| [rows.clone(), rows.clone().weighted_and_masked(3)]).collect()
}

/// The total weight, and then the weighted sum along each axis.
fn mass<'a>(points: impl Iterator<Item = (&'a [f64], f64)>, dims: usize) -> Vec<f64> {
    points.fold(vec![0.0; dims + 1], |mut sums, (point, weight)| {
        sums.iter_mut().zip([1.0].iter().chain(point)).for_each(|(sum, value)| *sum += weight * value);
        sums
    })
}

#[test]
fn survey_moments_and_distinct_count_match_plain_loops() {
    for rows in samples() {
        let (points, dims, mut everywhere) = (rows.points(), rows.dims(), Everywhere::new(&rows));
        let weighty: Vec<_> = points.iter().filter(|(_, weight)| *weight > 0.0).collect();
        let survey = everywhere.run_pass(&[header("survey"), vec![1.0]].concat());
        assert_eq!(survey[..4], everywhere.run_pass(&[header("survey"), vec![0.0]].concat())[..4]);
        assert_eq!(survey[0], points.len() as f64);
        if rows.metric == COLUMNS {
            let least = |axis: usize| weighty.iter().map(|(point, _)| point[axis]).fold(f64::INFINITY, f64::min);
            assert_eq!(lists(&survey[4..], 1)[0], (0..dims).map(least).collect::<Vec<_>>());
        }

        let sums = mass(points.iter().map(|(point, weight)| (&point[..], *weight)), dims);
        let mean: Vec<f64> = sums[1..].iter().map(|sum| sum / sums[0]).collect();
        let spread =
            |axis: usize| points.iter().map(|(point, weight)| weight * (point[axis] - mean[axis]).powi(2)).sum::<f64>();
        let moments = lists(&everywhere.run_pass(&rows.request("moments", &[list(&vec![0.1; dims])])), 2);
        assert_close(&moments[0], &mean, 1e-12);
        assert_close(&moments[1], &(0..dims).map(|axis| spread(axis) / sums[0]).collect::<Vec<_>>(), 1e-12);

        let distinct = weighty.iter().map(|(point, _)| bits(point)).collect::<BTreeSet<_>>().len() as f64;
        for limit in [distinct - 1.0, distinct + 1.0] {
            assert_eq!(everywhere.run_pass(&rows.request("distinct", &[vec![limit]])), [limit.min(distinct)]);
        }
    }
}

#[test]
fn a_grid_keeps_every_row_and_its_mass() {
    for rows in samples() {
        let (points, dims, mut everywhere) = (rows.points(), rows.dims(), Everywhere::new(&rows));
        let expected = mass(points.iter().map(|(point, weight)| (&point[..], *weight)), dims);
        let mut view = none();
        if dims > 3 {
            let axes: Vec<f64> = (0..2 * dims).map(|at| f64::from(at == 0 || at == dims + 1)).collect();
            view = some(&[list(&axes), list(&rows.some_centers(4)), none()]);
        }
        for (limit, weightless) in [(300.0, 0.0), (5000.0, 1.0)] {
            let cells = lists(&everywhere.run_pass(&rows.request("grid", &[vec![limit, weightless], view.clone()])), 3);
            assert!((100..=limit as usize).contains(&cells[1].len()), "{} cells", cells[1].len());
            let counted = points.iter().filter(|(_, weight)| *weight + weightless > 0.0).count();
            assert_eq!(cells[2].iter().sum::<f64>(), counted as f64);
            let axes = if dims > 3 { 2 } else { dims };
            let found = mass(cells[0].chunks(dims.min(3)).zip(cells[1].iter().copied()), axes);
            assert_close(&found, &expected[..=axes], 1e-10);
        }
    }
}

#[test]
fn a_sample_stands_for_all_the_weight_and_finds_a_lone_far_row() {
    for mut rows in samples().into_iter().filter(|rows| rows.metric == COLUMNS) {
        rows.values.iter_mut().for_each(|column| column.iter_mut().for_each(|value| *value *= 1e-3));
        rows.values[0][0] = 1.0;
        let total: f64 = rows.points().iter().map(|(_, weight)| weight).sum();
        let mut everywhere = Everywhere::new(&rows);
        for (by_weight, around) in
            [(0.0, none()), (1.0, none()), (1.0, some(&[list(&vec![0.0; rows.dims()]), vec![1e-4]]))]
        {
            let request = rows.request("sample", &[vec![2000.0, 8.0, by_weight], around.clone()]);
            let sample = lists(&everywhere.run_pass(&request), 2);
            assert_eq!(sample[1].len(), 2000);
            assert_close(&[sample[1].iter().sum()], &[total], 0.08);
            assert!(around == none() || sample[0][0] == 1.0);
        }
    }
}

#[test]
fn a_search_reports_the_true_cost_of_its_centres_alike_at_every_level() {
    for (width, k) in [(1, 7), (2, 40), (3, 1), (7, 12)] {
        let points = Fixture::clumps(COLUMNS, width, 3000, false, 6).weighted_and_masked(1).points();
        let (flat, weights): (Vec<Vec<f64>>, Vec<f64>) = points.iter().cloned().unzip();
        let head = [header("search"), vec![COLUMNS, width as f64], list(&flat.concat()), list(&weights)].concat();
        let request = |seeding: f64, swaps: f64| {
            let effort = if swaps > 0.0 { some(&[vec![swaps, 1e9, 0.0]]) } else { none() };
            [head.clone(), vec![k as f64, seeding, 5.0, 0.0], none(), effort].concat()
        };
        let unknown = compute(Level::best(), &request(3.0, 0.0), &OneThread);
        assert_eq!(unknown, Err(Error::Malformed("an unknown code for Seeding")));
        let search = |seeding: f64, swaps: f64| {
            let request = request(seeding, swaps);
            let replies: Vec<_> =
                Level::available().iter().map(|&level| compute(level, &request, &OneThread).unwrap()).collect();
            assert!(replies.iter().all(|reply| bits(reply) == bits(&replies[0])));
            let (centers, cost) = (&lists(&replies[0], 1)[0], replies[0][k * width + 1]);
            let expected: f64 = points.iter().map(|(point, weight)| weight * nearest(point, centers).1).sum();
            assert_close(&[cost / expected], &[1.0], 1e-9);
            cost
        };
        let best_seeding =
            [0.0, 1.0, 2.0].map(|seeding| search(seeding, 0.0)).into_iter().fold(f64::INFINITY, f64::min);
        assert!(search(0.0, 100.0) < best_seeding);
    }
}
