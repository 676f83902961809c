//! Which rows of several arrays make a column, and in which order to visit them.
use crate::job::{Buffers, Slice};
use std::ops::Range;

/// Arrow's buffers end on a cache line, and short cells are copied in whole words. This much spare serves both.
pub const SPARE_BYTES: usize = 64;

/// Two numbers of four bytes.
pub type Pair = [u8; 8];

#[inline(always)]
pub fn pair(high: usize, low: usize) -> Pair {
    ((high as u64) << 32 | low as u64).to_le_bytes()
}

#[inline(always)]
pub fn halves(pair: &Pair) -> (usize, usize) {
    let both = u64::from_le_bytes(*pair);
    ((both >> 32) as usize, both as u32 as usize)
}

pub fn rows_of(&Slice { skip, count, used, order, .. }: &Slice, buffers: Buffers) -> Vec<u32> {
    if order.is_some() {
        return buffers.items(order)[skip..skip + count].iter().map(|&row| u32::from_le_bytes(row)).collect();
    }
    let Some(used) = used else { return (skip as u32..(skip + count) as u32).collect() };
    let rows = buffers.get(used).iter().zip(0..).filter(|(used, _)| **used != 0);
    rows.skip(skip).take(count).map(|(_, row)| row).collect()
}

/// The array and the row of each selected row.
pub fn selected(slices: &[Slice], buffers: Buffers) -> Vec<Pair> {
    let mut list = Vec::with_capacity(slices.iter().map(|slice| slice.count).sum());
    for (array, slice) in slices.iter().enumerate() {
        list.extend(rows_of(slice, buffers).iter().map(|&row| pair(array, row as usize)));
    }
    list
}

/// Rows that fill one stretch of a column.
pub struct Tile<'a> {
    /// How many of the moves belong to each array in turn.
    pub counts: &'a [usize],
    /// Each a place in the stretch, and a row.
    pub moves: &'a [Pair],
}

pub fn in_one_array(rows: impl Iterator<Item = usize>) -> Vec<Pair> {
    rows.map(|row| pair(0, row)).collect()
}

#[derive(Clone, Copy)]
pub enum Picks<'a> {
    /// The array and the row of each of the column's rows.
    Listed(&'a [Pair]),
    /// With rising rows in the tiles, the arrays are read straight through. That is four times as quick as reading them
    /// at random, which misses the page tables' cache.
    Moved(&'a [Tile<'a>]),
}

impl Picks<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Listed(list) => list.len(),
            Self::Moved(tiles) => tiles.iter().map(|tile| tile.moves.len()).sum(),
        }
    }

    /// One value for each of the column's rows, from its array's entry in `sources` and its row there.
    #[inline(always)]
    pub fn map<Source: Copy, const WIDTH: usize>(
        self,
        sources: &[Source],
        value: impl Fn(Source, usize) -> [u8; WIDTH],
    ) -> Vec<[u8; WIDTH]> {
        match self {
            Self::Listed(list) => {
                let mut taken = Vec::with_capacity(list.len() + SPARE_BYTES);
                match *sources {
                    [only] => taken.extend(list.iter().map(|pick| value(only, halves(pick).1))),
                    _ => taken.extend(list.iter().map(halves).map(|(array, row)| value(sources[array], row))),
                }
                taken
            }
            Self::Moved(tiles) => {
                let mut taken = vec![[0; WIDTH]; self.len() + SPARE_BYTES];
                taken.truncate(self.len());
                let mut done = vec![0; tiles.len()];
                for (array, &source) in sources.iter().enumerate() {
                    let mut rest = &mut taken[..];
                    for (&Tile { counts, moves }, done) in tiles.iter().zip(&mut done) {
                        let stretch = rest.split_off_mut(..moves.len()).unwrap_or_default();
                        for (place, row) in moves[*done..][..counts[array]].iter().map(halves) {
                            stretch[place] = value(source, row);
                        }
                        *done += counts[array];
                    }
                }
                taken
            }
        }
    }

    /// Each array's stretch of consecutive rows, when the picks are nothing else.
    pub fn stretches(self) -> Option<Vec<(usize, Range<usize>)>> {
        let Self::Listed(list) = self else { return None };
        let mut stretches = Vec::new();
        for run in list.chunk_by(|a, b| u64::from_le_bytes(*a) + 1 == u64::from_le_bytes(*b)) {
            let (array, first) = halves(&run[0]);
            if stretches.last().is_some_and(|&(last, _)| last >= array) {
                return None;
            }
            stretches.push((array, first..first + run.len()));
        }
        Some(stretches)
    }

    /// As `Listed` holds them.
    pub fn list(self, arrays: usize) -> Vec<Pair> {
        self.map(&(0..arrays).collect::<Vec<_>>(), pair)
    }
}

/// The rows of `list`, which jump about, as the counts and moves that visit them nearly in their stored order.
pub fn by_page(list: &[Pair], arrays: usize) -> (Vec<usize>, Vec<Pair>) {
    // This many doubles fill a page of memory.
    const PAGE_ROWS: usize = 512;
    let (mut counts, mut firsts) = (vec![0; arrays], vec![0; arrays + 1]);
    for (array, row) in list.iter().map(halves) {
        counts[array] += 1;
        firsts[array + 1] = firsts[array + 1].max(row / PAGE_ROWS + 1);
    }
    (0..arrays).for_each(|array| firsts[array + 1] += firsts[array]);
    let mut starts = vec![0u32; firsts[arrays]];
    list.iter().map(halves).for_each(|(array, row)| starts[firsts[array] + row / PAGE_ROWS] += 1);
    starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut moves = vec![[0; 8]; list.len()];
    for (place, (array, row)) in list.iter().map(halves).enumerate() {
        let start = &mut starts[firsts[array] + row / PAGE_ROWS];
        moves[*start as usize] = pair(place, row);
        *start += 1;
    }
    (counts, moves)
}
