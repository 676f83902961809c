use crate::fixture::*;
use geocluster_kernel::{Batch, Level, OneThread, Screening, Shard, curve_order};

#[test]
fn the_curve_walks_a_square_one_neighbour_at_a_time() {
    let (x, y): (Vec<f64>, Vec<f64>) = (0..64 * 64).map(|cell| (f64::from(cell % 64), f64::from(cell / 64))).unzip();
    for pair in curve_order(&[&x, &y]).unwrap().windows(2) {
        let (a, b) = (pair[0] as usize, pair[1] as usize);
        assert_eq!((x[a] - x[b]).abs() + (y[a] - y[b]).abs(), 1.0);
    }
}

#[test]
fn the_order_holds_each_row_once_whatever_the_values() {
    for width in 1..=3 {
        let mut rows = Fixture::clumps(COLUMNS, width, 9000, width == 2, 1).weighted_and_masked(2);
        rows.values[0][..3].copy_from_slice(&[f64::INFINITY, f64::MAX, f64::MIN]);
        let mut order = curve_order(&rows.values.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
        order.sort_unstable();
        assert!(order.into_iter().eq(0..9000));
    }
}

#[test]
fn a_far_outlier_does_not_undo_the_order() {
    let mut dice = Dice(3);
    let values: Vec<f64> = (0..5000).map(|row| if row == 77 { 1e30 } else { dice.roll() }).collect();
    assert!(curve_order(&[&values]).unwrap().iter().map(|&row| (values[row as usize] * 1e6) as u64).is_sorted());
}

#[test]
fn screening_counts_bad_rows_per_batch() {
    let (lat, lon) = ([90.0, 90.01, 0.0, f64::NAN, -90.0, 5.0], [360.0, 0.0, -0.0, f64::INFINITY, -180.0, -180.01]);
    for level in Level::available() {
        let batches = vec![Batch::borrowed([&lat[..], &lon]), Batch::borrowed([&lat[..1], &lon[..1]])];
        let shard = Shard::new(level, 2, batches).unwrap();
        let clean = Screening::default();
        assert_eq!(shard.screen(true, &OneThread).unwrap(), [Screening { invalid: 3, zeros: 1 }, clean]);
        assert_eq!(shard.screen(false, &OneThread).unwrap(), [Screening { invalid: 1, zeros: 0 }, clean]);
    }
}
