//! A term within [-1, 1] is cut into 46-bit digits on a fixed grid, and digits add as integers. So rows can be added
//! in any order and grouping, and taken out again, with no rounding beyond the cut.
use crate::rows::frame::Frame;
use crate::rows::tile::{Block, groups_spanned, sum_lanes};
use crate::simd::{LANES, Lanes, Line, Simd, Vector};
use borsh::{BorshDeserialize, BorshSerialize};

const LIMB_BITS: i32 = 46;
pub const MOST_LIMBS: usize = 20;

pub const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// A digit of 1 in limb l is worth 2 to this power. Limb -1 takes the carries.
pub const fn unit_exponent(limb: i32) -> i32 {
    1 - LIMB_BITS * (limb + 1)
}

/// For a term x, `(x + rounder) - rounder` rounds x to a multiple of the limb's unit.
#[inline(always)]
fn rounder(limb: usize) -> f64 {
    1.5 * power_of_two(52 + unit_exponent(limb as i32))
}

/// Takes a limb's digit off what the limbs before it left of a term.
#[inline(always)]
pub fn cut_digit(rest: &mut f64, limb: usize) -> i64 {
    let (shift, sum) = (rounder(limb), *rest + rounder(limb));
    *rest -= sum - shift;
    sum.to_bits().wrapping_sub(shift.to_bits()) as i64
}

/// How many limbs each term keeps.
#[derive(Clone, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Layout {
    pub limbs: Vec<usize>,
    /// Each term's first digit, and then the number of digits.
    pub starts: Vec<usize>,
}

impl Layout {
    pub fn new(limbs: Vec<usize>) -> Self {
        let mut starts = vec![0];
        limbs.iter().for_each(|count| starts.push(starts[starts.len() - 1] + count));
        Self { limbs, starts }
    }

    /// The weight, `dims` weighted coordinates, and then terms with `more` limbs.
    pub fn for_means(frame: &Frame, dims: usize, more: &[usize]) -> Self {
        Self::new([&[frame.weight_limbs()], &vec![frame.limbs; dims][..], more].concat())
    }

    pub fn terms(&self) -> usize {
        self.limbs.len()
    }

    pub fn digits(&self) -> usize {
        self.starts[self.terms()]
    }

    /// The cache lines of a slot.
    #[inline(always)]
    pub fn lines(&self) -> usize {
        (self.digits() + self.terms() + 1).div_ceil(LANES)
    }

    /// How to cut each line of digits.
    pub fn cuts(&self) -> Vec<LineCuts> {
        let mut lines =
            vec![LineCuts { sources: [Source::Nothing; LANES], shifts: [0.0; LANES] }; self.digits().div_ceil(LANES)];
        let limbs = self.limbs.iter().enumerate().flat_map(|(term, &limbs)| (0..limbs).map(move |limb| (term, limb)));
        for (digit, (term, limb)) in limbs.enumerate() {
            lines[digit / LANES].sources[digit % LANES] = if limb == 0 { Source::Term(term) } else { Source::Rest };
            lines[digit / LANES].shifts[digit % LANES] = rounder(limb);
        }
        lines
    }

    /// Sums the terms over a tile's `rows`, given as bits.
    /// A digit is at most 2^45 and a block has 2^7 rows, so their sum fits the 53 bits of f64 exactly.
    #[inline(always)]
    pub fn sum<S: Simd>(&self, s: S, terms: &[Block], rows: u128, digits: &mut [i64]) {
        for (term, span) in terms.iter().zip(self.starts.windows(2)) {
            let digits = &mut digits[span[0]..span[1]];
            match digits.len() {
                1 => sum_term::<S, 1>(s, term, rows, &mut digits[..1]),
                2 => sum_term::<S, 2>(s, term, rows, &mut digits[..2]),
                3 => sum_term::<S, 3>(s, term, rows, &mut digits[..3]),
                _ => sum_term::<S, MOST_LIMBS>(s, term, rows, digits),
            }
        }
    }
}

/// For each byte, 1 in the lanes whose bits are set and 0 in the others.
static LANE_FACTORS: [Line; 256] = {
    let (mut lines, mut at) = ([Line([0.0; LANES]); 256], 0);
    while at < 256 * LANES {
        lines[at / LANES].0[at % LANES] = ((at / LANES) >> (at % LANES) & 1) as f64;
        at += 1;
    }
    lines
};

#[inline(always)]
fn add_cut<S: Simd>(s: S, mut rest: S::F64, totals: &mut [S::F64]) {
    for (limb, total) in totals.iter_mut().enumerate() {
        let part = (rest + s.splat(rounder(limb))) - s.splat(rounder(limb));
        (*total, rest) = (*total + part, rest - part);
    }
}

/// Rows come along a curve, so those of one cluster or cell lie in a few groups that follow each other.
#[inline(always)]
fn sum_term<S: Simd, const MOST: usize>(s: S, term: &Block, rows: u128, digits: &mut [i64]) {
    let mut totals = [s.splat(0.0); MOST];
    let totals = &mut totals[..digits.len()];
    if rows == u128::MAX {
        for lanes in &term.0 {
            add_cut(s, s.load(lanes), totals);
        }
    } else {
        let bytes = rows.to_le_bytes();
        for group in groups_spanned(rows) {
            add_cut(s, s.load(&term.0[group]) * s.load(&LANE_FACTORS[usize::from(bytes[group])].0), totals);
        }
    }
    for (limb, (digit, total)) in digits.iter_mut().zip(totals).enumerate() {
        *digit = (sum_lanes(total.lanes()) * power_of_two(-unit_exponent(limb as i32))) as i64;
    }
}

/// What a digit is cut from.
#[derive(Clone, Copy)]
enum Source {
    Term(usize),
    /// What the digit before it left over.
    Rest,
    /// Padding at the end of the line.
    Nothing,
}

#[derive(Clone, Copy)]
pub struct LineCuts {
    sources: [Source; LANES],
    shifts: Lanes,
}

impl LineCuts {
    /// This line for each row of a group, with every digit on top of its shift. `rest` goes from line to line.
    #[inline(always)]
    pub fn shifted_rows<S: Simd>(&self, s: S, terms: &[Block], group: usize, rest: &mut S::F64) -> [Line; LANES] {
        let mut shifted = [[0.0; LANES]; LANES];
        for (at, shifted) in shifted.iter_mut().enumerate() {
            match self.sources[at] {
                Source::Term(term) => *rest = s.load(&terms[term].0[group]),
                Source::Rest => {}
                Source::Nothing => *rest = s.splat(0.0),
            }
            let shift = s.splat(self.shifts[at]);
            let sum = *rest + shift;
            *shifted = sum.lanes();
            *rest = *rest - (sum - shift);
        }
        s.transpose(shifted)
    }

    /// A digit is the difference between the bits of a shifted value and the bits of its shift.
    #[inline(always)]
    pub fn digits(&self, Line(shifted): &Line) -> [i64; LANES] {
        std::array::from_fn(|lane| shifted[lane].to_bits().wrapping_sub(self.shifts[lane].to_bits()) as i64)
    }
}

/// Carries until every digit is in [-2^45, 2^45), and returns the carry out of the first. Equal sums then have equal
/// digits.
pub fn balance(digits: &mut [i64]) -> i64 {
    digits.iter_mut().rev().fold(0, |carried, digit| {
        let sum = *digit + carried;
        let carry = (sum + (1 << (LIMB_BITS - 1))) >> LIMB_BITS;
        *digit = sum - (carry << LIMB_BITS);
        carry
    })
}
