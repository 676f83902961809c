//! The count, extremes and sum of any doubles. Nothing is cut from the sum, whatever their sizes.
use crate::rows::tile::{BLOCK, Block, fold_lanes, greater, lesser, sum_lanes};
use crate::simd::{Level, Simd, Vector};
use crate::sums::digits::power_of_two;

/// A block of values below 2^43 units sums to less than 2^51 units, which a double beside a shift holds exactly.
const LIMB_BITS: i32 = 43;
/// Every double is a whole multiple of 2 to this power, the unit of limb 0.
const LEAST_EXPONENT: i32 = -1074;
/// Up to the largest double, and two more for what its sums carry.
const LIMBS: usize = 51;
/// The shift of a higher limb would overflow.
const HIGHEST_SHIFTED: usize = 47;
/// Fewer values than this are added one by one.
const WORTH_A_BLOCK: usize = 32;

const fn unit_exponent(limb: usize) -> i32 {
    LEAST_EXPONENT + LIMB_BITS * limb as i32
}

/// The place of a double's lowest mantissa bit, counted from 2^-1074.
fn lowest_bit(value: f64) -> usize {
    ((value.to_bits() >> 52 & 0x7ff) as usize).max(1) - 1
}

/// Holds up to 2^32 values. One that is not finite counts as missing.
pub struct ColumnTotals {
    pub count: f64,
    pub min: f64,
    pub max: f64,
    digits: [i128; LIMBS],
}

impl Default for ColumnTotals {
    fn default() -> Self {
        Self { count: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY, digits: [0; LIMBS] }
    }
}

impl ColumnTotals {
    /// Leaves out the values whose flag in `used` is 0.
    #[inline]
    pub fn add(&mut self, level: Level, values: &[f64], used: Option<&[u8]>) {
        if values.len() >= WORTH_A_BLOCK {
            return self.add_blocks(level, values, used);
        }
        for (at, &value) in values.iter().enumerate() {
            if value.is_finite() && used.is_none_or(|used| used[at] != 0) {
                self.count += 1.0;
                (self.min, self.max) = (lesser(value, self.min), greater(value, self.max));
                self.add_to_sum(value);
            }
        }
    }

    fn add_to_sum(&mut self, value: f64) {
        let (bits, place) = (value.to_bits(), lowest_bit(value));
        let mantissa = (bits & ((1 << 52) - 1) | u64::from(value.is_normal()) << 52) as i64;
        let signed = if value < 0.0 { -mantissa } else { mantissa };
        self.digits[place / LIMB_BITS as usize] += i128::from(signed) << (place % LIMB_BITS as usize);
    }

    fn add_blocks(&mut self, level: Level, values: &[f64], used: Option<&[u8]>) {
        let mut block = Block::ZERO;
        with_simd!(level, |s| for (at, values) in values.chunks(BLOCK).enumerate() {
            let (rows, padding) = block.rows_mut().split_at_mut(values.len());
            rows.copy_from_slice(values);
            padding.fill(f64::NAN);
            if let Some(used) = used {
                for (row, &flag) in rows.iter_mut().zip(&used[at * BLOCK..]) {
                    *row = if flag == 0 { f64::NAN } else { *row };
                }
            }
            self.add_block(s, &mut block);
        });
    }

    /// Rounds the values to the unit of the highest limb that they reach, and their remainders to the next, until
    /// nothing remains. Whole numbers mostly take one round, and decimals two or three.
    #[inline(always)]
    fn add_block<S: Simd>(&mut self, s: S, block: &mut Block) {
        let (zero, far) = (s.splat(0.0), s.splat(f64::INFINITY));
        let (mut count, mut low, mut high) = (zero, far, zero - far);
        for group in &mut block.0 {
            let value = s.load(group);
            let finite = || (value * zero).equal(zero);
            count = count + s.splat(1.0).select(finite(), zero);
            (low, high) = (low.min(value.select(finite(), far)), high.max(value.select(finite(), zero - far)));
            *group = value.select(finite(), zero).lanes();
        }
        let (low, high) = (fold_lanes(low.lanes(), lesser), fold_lanes(high.lanes(), greater));
        self.count += sum_lanes(count.lanes());
        (self.min, self.max) = (lesser(low, self.min), greater(high, self.max));
        let mut largest = greater(-low, high);
        while largest > 0.0 {
            let limb = (lowest_bit(largest) + 52) / LIMB_BITS as usize;
            // A subnormal's highest bit lies anywhere, so its limb is not known.
            if limb > HIGHEST_SHIFTED || !largest.is_normal() {
                return block.rows().iter().for_each(|&value| self.add_to_sum(value));
            }
            let shift = 1.5 * power_of_two(52 + unit_exponent(limb));
            let (mut total, mut least, mut most) = (zero, zero, zero);
            for group in &mut block.0 {
                let part = (s.load(group) + s.splat(shift)) - s.splat(shift);
                let rest = s.load(group) - part;
                (total, least, most, *group) = (total + part, least.min(rest), most.max(rest), rest.lanes());
            }
            let digit = (sum_lanes(total.lanes()) + shift).to_bits().wrapping_sub(shift.to_bits()) as i64;
            self.digits[limb] += i128::from(digit);
            largest = greater(-fold_lanes(least.lanes(), lesser), fold_lanes(most.lanes(), greater));
        }
    }

    /// The sum as pairs of a whole number, which a double holds exactly, and the power of 2 that it is multiplied by.
    pub fn sum_terms(&self) -> impl Iterator<Item = (f64, i32)> {
        let balanced = self.digits.iter().scan(0, |carried, digit| {
            let sum = digit + *carried;
            *carried = (sum + (1 << (LIMB_BITS - 1))) >> LIMB_BITS;
            Some((sum - (*carried << LIMB_BITS)) as i64)
        });
        balanced.enumerate().filter(|&(_, digit)| digit != 0).map(|(limb, digit)| (digit as f64, unit_exponent(limb)))
    }
}
