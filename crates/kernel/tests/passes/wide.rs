//! The product of wide rows and many centres, with its group bounds, against the plain scan.
use crate::fixture::*;
use crate::steps::check_against_naive;
use geocluster_kernel::{Batch, Level, OneThread, Shard, compute};

/// Steps to each set of centres in turn. Every row has a weight of its own, so any wrong label changes a total.
fn check_path(rows: &Fixture, path: impl IntoIterator<Item = Vec<f64>>) {
    let mut dice = Dice(1);
    let weights = (0..rows.len()).map(|_| (1.0 + (dice.roll() * 1e6).floor()) / f64::from(1 << 20)).collect();
    let rows = Fixture { weights: Some(weights), ..rows.clone() };
    let (points, mut everywhere) = (rows.points(), Everywhere::new(&rows));
    for centers in path {
        let mut expected = vec![0.0; centers.len() / rows.dims()];
        points.iter().for_each(|(point, weight)| expected[nearest(point, &centers).0] += weight);
        assert_eq!(lists(&everywhere.run_pass(&rows.request("step", &[list(&centers)])), 2)[1], expected);
    }
}

/// Labels and distances for rows that come with the request, to the bit.
fn check_assigned(rows: &Fixture, centers: &[f64]) {
    let columns = rows.values.iter().flat_map(|column| list(column)).collect();
    let request = rows.request("assign", &[list(centers), none(), vec![1.0, rows.dims() as f64], columns]);
    let found = rows.points().into_iter().map(|(point, _)| nearest(&point, centers));
    let (labels, distances): (Vec<f64>, Vec<f64>) = found.map(|(id, squared)| (id as f64, squared.sqrt())).unzip();
    for level in Level::available() {
        let reply = lists(&compute(level, &request, &OneThread).unwrap(), 2);
        assert!(reply.iter().eq([&labels, &distances]), "{} differs", level.name());
    }
}

fn jiggled(centers: &[f64], by: f64, dice: &mut Dice) -> Vec<f64> {
    centers.iter().map(|value| value + by * (dice.roll() - 0.5)).collect()
}

#[test]
fn steps_equal_the_naive_step_at_many_shapes() {
    // Odd widths, part-filled panels and tiles, several panels to a group, and several vectors of groups.
    for (width, k, count) in [(64, 65, 1153), (64, 530, 700), (67, 270, 600), (131, 80, 641)] {
        let rows = Fixture::clumps(COLUMNS, width, count, false, k as u64);
        check_against_naive(&rows, k, 3);
        check_against_naive(&rows.weighted_and_masked(3), k, 3);
    }
}

#[test]
fn whole_blocks_may_be_left_out() {
    let mut rows = Fixture::clumps(COLUMNS, 64, 2500, false, 2);
    rows.used = Some((0..rows.len()).map(|row| u8::from(row / 600 % 2 == 1)).collect());
    check_against_naive(&rows, 65, 3);
}

#[test]
fn ties_and_repeated_centres_go_to_the_lowest() {
    let rows = Fixture::clumps(COLUMNS, 64, 1000, true, 5);
    let centers = rows.some_centers(40).repeat(2);
    check_assigned(&rows, &centers);
    check_path(&rows, [centers.clone(), centers, rows.some_centers(80), vec![0.25; 80 * 64]]);
}

#[test]
fn bounds_follow_centres_that_creep_jump_and_leave() {
    let (rows, mut dice) = (Fixture::clumps(COLUMNS, 66, 800, false, 6), Dice(6));
    let mut centers = rows.some_centers(90);
    let path = [0.0, 1e-9, 1e-4, 1e-2, 1e-2, 0.3, 1e-3, 1e-3].into_iter().enumerate().map(|(step, by)| {
        centers = jiggled(&centers, by, &mut dice);
        let (jumping, row) = (66 * (7 * step + 1), 100 * step + 1);
        (0..66).for_each(|axis| centers[jumping + axis] = rows.values[axis][row]);
        // Past 1e12 the product gives way to the plain scan.
        centers[0] = [0.0, 1e3, 0.0, 1e11, 0.0, 1e13, 0.0, 0.0][step];
        centers.clone()
    });
    check_path(&rows, path);
}

#[test]
fn rows_on_a_border_follow_moves_far_smaller_than_the_rounding() {
    for width in [64, 257] {
        let mut dice = Dice(width as u64);
        let centers = jiggled(&vec![0.0; 65 * width], 2.0, &mut dice);
        let mut values = vec![Vec::new(); width];
        for row in 0..300 {
            let ends = [row % 65, (row + 1 + row / 65) % 65].map(|id| &centers[id * width..][..width]);
            let share = 0.5 + (dice.roll() - 0.5) * 0.1f64.powi(2 + row as i32 % 17);
            (0..width).for_each(|axis| values[axis].push(share * ends[0][axis] + (1.0 - share) * ends[1][axis]));
        }
        let rows = Fixture { metric: COLUMNS, values, weights: None, used: None };
        check_assigned(&rows, &centers);
        check_path(&rows, [0.0, 1e-15, 1e-11, 1e-7, 1e-5, 1e-3].map(|by| jiggled(&centers, by, &mut dice)));
    }
}

#[test]
fn rows_of_any_size_get_the_labels_of_the_scan() {
    let plain = Fixture::clumps(COLUMNS, 64, 400, false, 8);
    let changed = |change: &dyn Fn(usize, usize, f64) -> f64| {
        let column = |axis: usize| (0..400).map(|row| change(row, axis, plain.values[axis][row])).collect();
        Fixture { values: (0..64).map(column).collect(), ..plain.clone() }
    };
    let mut kinds = vec![
        changed(&|row, _, value| [0.5, -0.5][row % 2] + value * 1e-9),
        changed(&|row, _, value| value * 0.1f64.powi(row as i32 % 23)),
        changed(&|row, axis, value| if axis == row % 3 { value } else { 1e-6 * value }),
        // Dot products at the ends of the range of i32.
        changed(&|row, _, value| [0.99, 0.0, -0.99][row % 3] + 1e-4 * value),
    ];
    kinds.extend([1e-13, 1e-18, 1e-42, 1e-161].map(|by| changed(&|_, _, value| value * by)));
    for rows in kinds {
        let centers = rows.some_centers(70);
        check_assigned(&rows, &centers);
        check_path(&rows, [centers.clone(), centers.iter().map(|value| 0.999 * value).collect()]);
    }
    // New rows can lie any distance from a model's centres.
    check_assigned(&changed(&|row, _, value| value * 10f64.powi(row as i32 / 2)), &plain.some_centers(70));
}

#[test]
fn rows_past_the_memory_for_rounded_rows_are_scanned() {
    // The columns are windows on one list, and few rows are used, so little of the gigabyte is ever touched.
    let (width, count, mut dice) = (4096, 150_000, Dice(9));
    let values = jiggled(&vec![0.0; count + width], 1.0, &mut dice);
    let rows = || (0..60).chain(count - 60..count);
    let mut used = vec![0; count];
    rows().for_each(|row| used[row] = 1);
    let column = |axis: usize| rows().map(|row| values[row + axis]).collect();
    let few = Fixture { metric: COLUMNS, values: (0..width).map(column).collect(), weights: None, used: None };
    let batch = Batch { used: Some(used.into()), ..Batch::borrowed(values.windows(count).take(width)) };
    let mut shards = [batch, Batch::borrowed(few.values.iter().map(Vec::as_slice))]
        .map(|batch| Shard::new(Level::best(), width, vec![batch]).unwrap());
    let mut centers = few.some_centers(65);
    for name in ["step", "step", "statistics"] {
        if name == "step" {
            centers = jiggled(&centers, 0.5, &mut dice);
        }
        let rest = [list(&centers), none(), none()];
        let request = few.request(name, &rest[..if name == "step" { 1 } else { 3 }]);
        let [partly_kept, kept] = shards.each_mut().map(|shard| bits(&shard.run_pass(&request, &OneThread).unwrap()));
        assert!(partly_kept == kept, "{name} differs");
    }
}
