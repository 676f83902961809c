//! Undoes the order of a converted file, from each row's place in the input.
use crate::error::{Result, ensure};

/// Places that lie further apart than this on average are sorted.
const MOST_SLOTS_PER_ROW: u64 = 4;
const EMPTY: u32 = u32::MAX;

/// Puts each row in the slot of its place. None where places are sparse or repeated.
fn order_by_slots(places: &[i64], rows: impl Iterator<Item = (i64, u32)>) -> Option<Vec<u32>> {
    let (least, most) = places.iter().fold((i64::MAX, i64::MIN), |(low, high), &at| (low.min(at), high.max(at)));
    if most.abs_diff(least) / MOST_SLOTS_PER_ROW >= places.len() as u64 {
        return None;
    }
    let mut slots = vec![EMPTY; usize::try_from(most.abs_diff(least) + 1).ok()?];
    let count = rows.map(|(place, row)| slots[(place - least) as usize] = row).count();
    slots.retain(|&row| row != EMPTY);
    (slots.len() == count).then_some(slots)
}

/// The used rows by rising place, and by their own numbers among equal places.
pub fn input_order(places: &[i64], used: Option<&[u8]>) -> Result<Vec<u32>> {
    ensure(places.len() < EMPTY as usize && used.is_none_or(|used| used.len() == places.len()), "uneven columns")?;
    let rows = places.iter().copied().zip(0..).filter(|&(_, row)| used.is_none_or(|used| used[row as usize] != 0));
    Ok(order_by_slots(places, rows.clone()).unwrap_or_else(|| {
        let mut rows: Vec<(i64, u32)> = rows.collect();
        rows.sort_unstable();
        rows.into_iter().map(|(_, row)| row).collect()
    }))
}
