use crate::fixture::*;
use geocluster_kernel::{Batch, Level, PartIds, Shard, SourceRows};

#[test]
fn a_split_holds_each_wanted_parts_used_rows_in_order() {
    let rows = Fixture::clumps(COLUMNS, 2, 70_000, false, 4).weighted_and_masked(4);
    let (weights, used) = (rows.weights.as_ref().unwrap(), rows.used.as_ref().unwrap());
    let part_of = |row: usize| if used[row] == 0 { u32::MAX - row as u32 % 2 } else { (row * row % 11) as u32 };
    let table: Vec<u32> = (0..11).rev().collect();
    let ids: Vec<u32> = (0..rows.len()).map(part_of).map(|part| if part < 11 { 10 - part } else { part }).collect();
    let cuts = [0..50_001, 50_001..50_001, 50_001..rows.len()];
    let batches = cuts.clone().map(|cut| Batch {
        weights: Some(weights[cut.clone()].into()),
        used: Some(used[cut.clone()].into()),
        source_rows: SourceRows::From(cut.start as u64),
        ..Batch::borrowed(rows.values.iter().map(|column| &column[cut.clone()]))
    });
    let shard = Shard::new(Level::best(), 2, batches.into()).unwrap();
    let by_batch = cuts.map(|cut| PartIds { ids: &ids[cut], table: &table });
    let members = |part: u32| (0..rows.len()).filter(move |&row| part_of(row) == part);
    let expected: Vec<usize> = (2..6).flat_map(members).collect();
    for threads in [1, 3] {
        let sizes = shard.part_sizes(&by_batch, 0..11, &Threads(threads)).unwrap();
        assert_eq!(sizes, (0..11).map(|part| members(part).count()).collect::<Vec<_>>());
        let split = shard.split(&by_batch, 2..6, &Threads(threads)).unwrap();
        assert_eq!(split.source_rows, expected.iter().map(|&row| row as i64).collect::<Vec<_>>());
        for (found, column) in split.values.iter().chain(&split.weights).zip(rows.values.iter().chain([weights])) {
            assert_eq!(*found, expected.iter().map(|&row| column[row]).collect::<Vec<_>>());
        }
        assert!(shard.split(&by_batch[..2], 2..6, &Threads(threads)).is_err());
    }
}
