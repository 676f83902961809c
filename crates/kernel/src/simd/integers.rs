//! Vectors of 16 integers. A lane is an i32, or else two i16.
use super::{I32Lanes, LANES};

/// One machine register.
///
/// # Safety
/// Every method needs a CPU that has the register's instructions.
pub trait I32Register: Copy {
    const LANES: usize;
    unsafe fn splat(value: i32) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn dot_halves(self, other: Self) -> Self;
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn greater_bits(self, other: Self) -> u32;
}

/// Implements [`I32Register`] from one function or closure per method.
macro_rules! i32_register {
    (register: $register:ty, lanes: $lanes:expr, splat: $splat:expr, add: $add:expr,
     dot_halves: |$a:ident, $b:ident| $dot_halves:expr, min: $min:expr, max: $max:expr, and: $and:expr, or: $or:expr,
     greater_bits: |$left:ident, $right:ident| $greater_bits:expr $(,)?) => {
        // SAFETY: each method passes the trait's requirements on to its caller.
        #[allow(unsafe_op_in_unsafe_fn)]
        impl super::integers::I32Register for $register {
            const LANES: usize = $lanes;
            register!(@each splat(value: i32) -> Self = $splat(value));
            register!(@each add(self, other: Self) -> Self = $add(self, other));
            register!(@each dot_halves(self, $b: Self) -> Self = { let $a = self; $dot_halves });
            register!(@each min(self, other: Self) -> Self = $min(self, other));
            register!(@each max(self, other: Self) -> Self = $max(self, other));
            register!(@each and(self, other: Self) -> Self = $and(self, other));
            register!(@each or(self, other: Self) -> Self = $or(self, other));
            register!(@each greater_bits(self, $right: Self) -> u32 = { let $left = self; $greater_bits });
        }
    };
}

pub trait I32s: Copy {
    /// # Safety
    /// The CPU must have the vector's instructions.
    unsafe fn splat(value: i32) -> Self;
    /// # Safety
    /// As for `splat`.
    unsafe fn load(lanes: &I32Lanes) -> Self;
    fn lanes(self) -> I32Lanes;
    /// Wraps on overflow.
    fn add(self, other: Self) -> Self;
    /// The product of the low halves plus the product of the high halves.
    fn dot_halves(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// Bit i is set where lane i is greater than the other's.
    fn greater_bits(self, other: Self) -> u32;
}

#[derive(Clone, Copy)]
pub struct I32Pack<R, const N: usize>([R; N]);

impl<R: I32Register, const N: usize> I32s for I32Pack<R, N> {
    #[inline(always)]
    unsafe fn splat(value: i32) -> Self {
        // SAFETY: the caller vouches for the CPU.
        Self([unsafe { R::splat(value) }; N])
    }

    #[inline(always)]
    unsafe fn load(lanes: &I32Lanes) -> Self {
        const { assert!(2 * LANES == N * R::LANES && size_of::<R>() == R::LANES * size_of::<i32>()) };
        Self(each!(|at| lanes.as_ptr().cast::<R>().add(at).read_unaligned()))
    }

    #[inline(always)]
    fn lanes(self) -> I32Lanes {
        const { assert!(size_of::<Self>() == size_of::<I32Lanes>()) };
        // SAFETY: the sizes are equal, and any bits are an i32.
        unsafe { std::mem::transmute_copy(&self) }
    }

    lane_by_lane!(add);
    lane_by_lane!(dot_halves);
    lane_by_lane!(min);
    lane_by_lane!(max);
    lane_by_lane!(and);
    lane_by_lane!(or);

    #[inline(always)]
    fn greater_bits(self, other: Self) -> u32 {
        super::vector::joined(each!(|at| self.0[at].greater_bits(other.0[at])), R::LANES)
    }
}
