//! Sums that do not depend on order, one slot per cluster or cell.
use crate::rows::tile::{BLOCK, Block, GROUPS, groups_spanned, take_alike};
use crate::simd::{LANES, Level, Line, Simd};
use crate::sums::digits::{Layout, LineCuts, MOST_LIMBS, balance, cut_digit, power_of_two, unit_exponent};
use borsh::{BorshDeserialize, BorshSerialize};

/// A row adds at most 2^45 to a digit. Two slots of 2^16 rows and a unit's 2^14 come to under 2^63, so slots can merge.
const ROWS_BETWEEN_CARRIES: i64 = 1 << 16;
/// With more labels than this in a tile, or where their rows span more groups in all, adding row by row is faster than
/// one masked sum for each.
const FEW_LABELS: usize = 6;
const FEW_GROUPS: usize = 32;

/// A slot for each row of a tile.
pub type Slots = [u32; BLOCK];

/// One slot of sums per cluster or cell. A slot fills whole vectors: its digits, a carry word per term, and
/// last a count of the rows added since it carried.
#[derive(Clone, BorshSerialize, BorshDeserialize)]
pub struct ExactSums {
    layout: Layout,
    lines: Vec<Line<i64>>,
    #[borsh(skip)]
    scratch: Vec<i64>,
    #[borsh(skip)]
    cuts: Vec<LineCuts>,
}

pub struct MovingRow<'a> {
    words: &'a mut [i64],
    starts: &'a [usize],
    to: usize,
    from: Option<usize>,
}

impl MovingRow<'_> {
    #[inline(always)]
    pub fn add_term(&mut self, term: usize, value: f64) {
        let Self { words, starts, to, from } = self;
        let (first, end, mut rest) = (starts[term], starts[term + 1], value);
        for at in first..end {
            let digit = cut_digit(&mut rest, at - first);
            words[*to + at] += digit;
            if let Some(from) = from {
                words[*from + at] -= digit;
            }
            if rest == 0.0 {
                break;
            }
        }
    }
}

impl ExactSums {
    pub fn new(layout: Layout, slots: usize) -> Self {
        let lines = vec![Line::default(); slots * layout.lines()];
        Self { layout, lines, scratch: Vec::new(), cuts: Vec::new() }
    }

    /// No slots yet, with memory reserved for `slots`.
    pub fn with_capacity(layout: Layout, slots: usize) -> Self {
        Self { lines: Vec::with_capacity(slots * layout.lines()), ..Self::new(layout, 0) }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    #[inline(always)]
    fn words(&self, slot: usize) -> &[i64] {
        Line::flatten(&self.lines[slot * self.layout.lines()..][..self.layout.lines()])
    }

    /// Lets `change` add at most a unit's rows, or another slot, and then carries if the digits are near overflow.
    #[inline(always)]
    fn update(&mut self, slot: usize, rows: usize, change: impl FnOnce(&mut [i64])) {
        let words = Line::flatten_mut(&mut self.lines[slot * self.layout.lines()..][..self.layout.lines()]);
        change(words);
        words[words.len() - 1] += rows as i64;
        if words[words.len() - 1] > ROWS_BETWEEN_CARRIES {
            let (digits, carries) = words.split_at_mut(self.layout.digits());
            for (span, top) in self.layout.starts.windows(2).zip(carries.iter_mut()) {
                *top += balance(&mut digits[span[0]..span[1]]);
            }
            carries[carries.len() - 1] = 1;
        }
    }

    pub fn slots(&self) -> usize {
        self.lines.len() / self.layout.lines()
    }

    pub fn open_slot(&mut self) -> u32 {
        self.lines.resize(self.lines.len() + self.layout.lines(), Line::default());
        self.slots() as u32 - 1
    }

    /// Adds digits that sum at most `rows` rows.
    #[inline(always)]
    pub fn add_digits(&mut self, slot: usize, digits: &[i64], rows: usize) {
        self.update(slot, rows, |words| words.iter_mut().zip(digits).for_each(|(word, digit)| *word += digit));
    }

    #[inline(always)]
    pub fn subtract_digits(&mut self, slot: usize, digits: &[i64], rows: usize) {
        self.update(slot, rows, |words| words.iter_mut().zip(digits).for_each(|(word, digit)| *word -= digit));
    }

    /// Adds a whole tile to one slot.
    pub fn add_tile(&mut self, level: Level, terms: &[Block], slot: usize) {
        self.add_rows(level, terms, u128::MAX, slot);
    }

    /// Leaves the digits that it added in `scratch`.
    fn add_rows(&mut self, level: Level, terms: &[Block], rows: u128, slot: usize) {
        let mut digits = std::mem::take(&mut self.scratch);
        digits.resize(self.layout.digits(), 0);
        with_simd!(level, |s| self.layout.sum(s, terms, rows, &mut digits));
        self.add_digits(slot, &digits, BLOCK);
        self.scratch = digits;
    }

    /// Adds each set of a tile's rows, given as bits, to its slot. Rows in no set must have no terms.
    /// `total`, the digits of the whole tile, spares the largest sum where it is known.
    pub fn add_sets(&mut self, level: Level, terms: &[Block], sets: &[(u32, u128)], total: Option<&[i64]>) {
        let span = |at: usize| groups_spanned(sets[at].1).len();
        let Some(widest) = (0..sets.len()).max_by_key(|&at| span(at)) else { return };
        let summed = (0..sets.len()).filter(|&at| total.is_none() || at != widest);
        if sets.len() > FEW_LABELS || summed.clone().map(span).sum::<usize>() > FEW_GROUPS {
            let mut slots = [sets[widest].0; BLOCK];
            for (_, &(slot, mut rows)) in sets.iter().enumerate().filter(|&(at, _)| at != widest) {
                while rows != 0 {
                    slots[rows.trailing_zeros() as usize] = slot;
                    rows &= rows - 1;
                }
            }
            return self.accumulate(level, terms, u128::MAX, &slots, None);
        }
        for at in summed {
            self.add_rows(level, terms, sets[at].1, sets[at].0 as usize);
            if total.is_some() {
                let digits = std::mem::take(&mut self.scratch);
                self.subtract_digits(sets[widest].0 as usize, &digits, BLOCK);
                self.scratch = digits;
            }
        }
        if let Some(total) = total {
            self.add_digits(sets[widest].0 as usize, total, BLOCK);
        }
    }

    /// Adds each row of a tile to the slot that its label names. `total` is as for `add_sets`.
    pub fn add_labelled(&mut self, level: Level, terms: &[Block], labels: &Block, total: Option<&[i64]>) {
        let (mut sets, mut count, mut left) = ([(0, 0); FEW_LABELS], 0, u128::MAX);
        with_simd!(level, |s| while left != 0 && count < FEW_LABELS {
            let label = labels.rows()[left.trailing_zeros() as usize] as u32;
            sets[count] = (label, take_alike(s, std::array::from_ref(labels), &mut left));
            count += 1;
        });
        match left {
            0 => self.add_sets(level, terms, &sets[..count], total),
            _ => self.accumulate(level, terms, u128::MAX, &with_simd!(level, |_| labels.integers()), None),
        }
    }

    /// Adds the tile's `rows`, given as bits, to the slots in `to`, and takes them out of those in `from`.
    /// Any other row must have no terms, or the same slot in both.
    pub fn accumulate(&mut self, level: Level, terms: &[Block], rows: u128, to: &Slots, from: Option<&Slots>) {
        if self.cuts.is_empty() {
            self.cuts = self.layout.cuts();
        }
        match from {
            None => with_simd!(level, |s| self.accumulate_with(s, terms, rows, to, None)),
            Some(from) => with_simd!(level, |s| self.accumulate_with(s, terms, rows, to, Some(from))),
        }
        // The rows are counted afterwards, which keeps carries out of the loop above.
        for group in (0..GROUPS).filter(|group| (rows >> (group * LANES)) as u8 != 0) {
            for slots in std::iter::once(to).chain(from).map(|slots| &slots.as_chunks::<LANES>().0[group]) {
                match slots.iter().all(|&slot| slot == slots[0]) {
                    true => self.update(slots[0] as usize, LANES, |_| ()),
                    false => slots.iter().for_each(|&slot| self.update(slot as usize, 1, |_| ())),
                }
            }
        }
    }

    #[inline(always)]
    fn accumulate_with<S: Simd>(&mut self, s: S, terms: &[Block], rows: u128, to: &Slots, from: Option<&Slots>) {
        let (lines, lines_apart) = (&mut self.lines[..], self.layout.lines());
        for group in (0..GROUPS).filter(|group| (rows >> (group * LANES)) as u8 != 0) {
            let starts = |slots: &Slots| slots.as_chunks::<LANES>().0[group].map(|id| id as usize * lines_apart);
            let (to, from, mut rest) = (starts(to), from.map(starts), s.splat(0.0));
            for (line, cuts) in self.cuts.iter().enumerate() {
                let lines = &mut lines[line..];
                for (row, shifted) in cuts.shifted_rows(s, terms, group, &mut rest).iter().enumerate() {
                    let (digits, words) = (cuts.digits(shifted), &mut lines[to[row]].0);
                    *words = std::array::from_fn(|lane| words[lane] + digits[lane]);
                    if let Some(from) = &from {
                        let words = &mut lines[from[row]].0;
                        *words = std::array::from_fn(|lane| words[lane] - digits[lane]);
                    }
                }
            }
        }
    }

    /// For a row that joins the slot `to` and leaves another, and most of whose terms are 0.
    #[inline(always)]
    pub fn move_row(&mut self, to: usize, from: Option<usize>) -> MovingRow<'_> {
        self.update(to, 1, |_| ());
        if let Some(from) = from {
            self.update(from, 1, |_| ());
        }
        let apart = self.layout.lines() * LANES;
        let (to, from) = (to * apart, from.map(|from| from * apart));
        MovingRow { words: Line::flatten_mut(&mut self.lines), starts: &self.layout.starts, to, from }
    }

    pub fn add_slot(&mut self, slot: usize, other: &Self, from: usize) {
        self.add_digits(slot, other.words(from), 0);
    }

    pub fn merge(mut self, other: Self) -> Self {
        (0..self.slots()).for_each(|slot| self.add_slot(slot, &other, slot));
        self
    }

    /// A sum to twice the precision of f64, as a high and a low part.
    fn wide(&self, slot: usize, term: usize) -> (f64, f64) {
        let words = self.words(slot);
        let limbs = self.layout.limbs[term];
        let mut digits = [0; MOST_LIMBS + 1];
        digits[1..=limbs].copy_from_slice(&words[self.layout.starts[term]..][..limbs]);
        digits[0] = words[self.layout.digits() + term] + balance(&mut digits[1..=limbs]);
        let (mut high, mut low) = (0.0, 0.0);
        for (limb, &digit) in (-1..).zip(&digits[..=limbs]) {
            let part = digit as f64 * power_of_two(unit_exponent(limb));
            let sum = high + part;
            low += part - (sum - high);
            high = sum;
        }
        (high, low)
    }

    pub fn total(&self, slot: usize, term: usize) -> f64 {
        let (high, low) = self.wide(slot, term);
        high + low
    }

    /// A term divided by the weight in term 0, or 0 with no weight. The mean of equal values is that value.
    pub fn mean(&self, slot: usize, term: usize) -> f64 {
        let ((sum, sum_low), (weight, weight_low)) = (self.wide(slot, term), self.wide(slot, 0));
        if weight == 0.0 {
            return 0.0;
        }
        let rough = sum / weight;
        // This fused operation is exact by definition on every platform, in software if need be.
        let remainder = (-rough).mul_add(weight, sum) + (sum_low - rough * weight_low);
        rough + remainder / weight
    }
}
