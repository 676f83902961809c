//! Steps over frames of several groups, against points that are built one value at a time.
use crate::fixture::*;
use geocluster_kernel::{Error, Level, OneThread, Shard};

const UNIT_LENGTH: f64 = 3.0;
const ONE_HOT: f64 = 4.0;
const NONE_OF: f64 = 5.0;

fn check_steps(rows: &Fixture, groups: &[Vec<f64>], k: usize, point_of: impl Fn(&[f64]) -> Vec<f64>) {
    let points: Vec<(Vec<f64>, f64)> = (0..rows.len())
        .filter(|&row| rows.used.as_ref().is_none_or(|used| used[row] == 1))
        .map(|row| {
            let values: Vec<f64> = rows.values.iter().map(|column| column[row]).collect();
            (point_of(&values), rows.weights.as_ref().map_or(1.0, |weights| weights[row]))
        })
        .collect();
    let dims = points[0].0.len();
    // Off the rows, since a tie could fall either way by the rounding of a sine.
    let mut dice = Dice(k as u64);
    let mut centers: Vec<f64> =
        points[..k].iter().flat_map(|(point, _)| point).map(|value| 0.9 * value + 0.01 * dice.roll()).collect();
    let mut everywhere = Everywhere::new(rows);
    for _ in 0..4 {
        let (mut sums, mut weights) = (vec![0.0; k * dims], vec![0.0; k]);
        for (point, weight) in &points {
            let (id, _) = nearest(point, &centers);
            weights[id] += weight;
            sums[id * dims..].iter_mut().zip(point).for_each(|(sum, value)| *sum += weight * value);
        }
        let mean = |(at, sum): (usize, &f64)| if weights[at / dims] > 0.0 { sum / weights[at / dims] } else { 0.0 };
        let reply = lists(&everywhere.run_pass(&rows.request_with(groups, "step", &[list(&centers)])), 2);
        assert_close(&reply[1], &weights, 1e-12);
        assert_close(&reply[0], &sums.iter().enumerate().map(mean).collect::<Vec<_>>(), 1e-12);
        centers = reply[0].clone();
    }
}

fn with_codes(mut rows: Fixture, column: usize, count: f64) -> Fixture {
    rows.values[column].iter_mut().for_each(|value| *value = 1e15 + ((*value + 1.0) * 7.0).floor() % count);
    rows
}

#[test]
fn a_position_with_numbers_and_a_category_equals_the_naive_step() {
    let mut rows = with_codes(Fixture::clumps(COLUMNS, 4, 5000, false, 1), 3, 4.0);
    rows.values[0].iter_mut().for_each(|lat| *lat *= 90.0);
    rows.values[1].iter_mut().for_each(|lon| *lon *= 180.0);
    let known = [1e15, 1e15 + 1.0, 1e15 + 2.0];
    let groups = [
        axis_group(SPHERE, 0, &[0.5; 3], &[], &[]),
        axis_group(LINEAR, 2, &[0.25], &[0.5], &[]),
        axis_group(ONE_HOT, 3, &[0.3; 3], &[], &known),
        axis_group(NONE_OF, 3, &[0.3], &[], &known),
    ];
    let point_of = |row: &[f64]| {
        let (lat, lon) = (row[0].to_radians(), row[1].to_radians());
        let mut point = [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|axis| axis / 2.0).to_vec();
        point.push((row[2] - 0.5) / 4.0);
        point.extend((0..4).map(|code| if row[3] == 1e15 + f64::from(code) { 0.3 } else { 0.0 }));
        point
    };
    check_steps(&rows, &groups, 7, point_of);
    check_steps(&rows.weighted_and_masked(1), &groups, 70, point_of);
}

#[test]
fn two_columns_equal_the_naive_step_whether_or_not_their_axes_fit_a_tree() {
    for count in [2, 9] {
        let rows = with_codes(Fixture::clumps(COLUMNS, 2, 5000, false, 2), 1, f64::from(count));
        let codes: Vec<f64> = (0..count).map(|code| 1e15 + f64::from(code)).collect();
        let groups =
            [axis_group(LINEAR, 0, &[1.0], &[0.0], &[]), axis_group(ONE_HOT, 1, &vec![0.5; codes.len()], &[], &codes)];
        let one_hot = |held: f64| codes.iter().map(move |code| if held == *code { 0.5 } else { 0.0 });
        check_steps(&rows, &groups, 5, |row| [row[0]].into_iter().chain(one_hot(row[1])).collect());
    }
}

#[test]
fn categories_equal_the_naive_step_where_f32_cannot_tell_centres_apart() {
    let codes: Vec<f64> = (0..6).map(|code| 1e15 + f64::from(code)).collect();
    for (numbers, factor, k) in [(0, 0.5, 3), (1, 1e-5, 17), (2, 0.1, 32)] {
        let mut rows = with_codes(Fixture::clumps(COLUMNS, 3, 20_001, false, 4), 2, 7.0);
        for column in &mut rows.values[..2] {
            column.iter_mut().enumerate().for_each(|(row, value)| *value = [0.5, -0.5][row % 2] + *value * factor);
        }
        let mut groups: Vec<_> = (0..numbers).map(|column| axis_group(LINEAR, column, &[1.0], &[0.0], &[])).collect();
        groups.push(axis_group(ONE_HOT, 2, &[factor; 6], &[], &codes));
        let one_hot = |held: f64| codes.iter().map(move |code| if held == *code { factor } else { 0.0 });
        let point_of = |row: &[f64]| row[..numbers].iter().copied().chain(one_hot(row[2])).collect();
        check_steps(&rows, &groups, k, point_of);
        check_steps(&rows.weighted_and_masked(2), &groups, k, point_of);
    }
}

#[test]
fn rows_of_any_length_become_unit_vectors() {
    for width in [2, 3, 40] {
        let mut rows = Fixture::clumps(COLUMNS, width, 3000, false, 3);
        for column in &mut rows.values {
            column.iter_mut().enumerate().for_each(|(row, value)| *value *= [1.0, 1e-200, 1e300, 37.0][row % 4]);
        }
        let point_of = |row: &[f64]| {
            let length = row.iter().fold(0.0, |length: f64, value| length.hypot(*value));
            row.iter().map(|value| value / length).collect()
        };
        let groups = [axis_group(UNIT_LENGTH, 0, &vec![1.0; width], &[], &[])];
        check_steps(&rows.weighted_and_masked(3), &groups, 6, point_of);
    }
}

#[test]
fn a_group_that_does_not_suit_its_kind_is_an_error() {
    let rows = Fixture::clumps(COLUMNS, 2, 10, false, 1);
    let request = rows.request_with(&[axis_group(SPHERE, 0, &[1.0; 2], &[], &[])], "step", &[list(&[0.0; 2])]);
    let reply = Shard::new(Level::best(), 2, Vec::new()).unwrap().run_pass(&request, &OneThread);
    assert_eq!(reply, Err(Error::Malformed("a group of axes that does not suit its kind")));
}
