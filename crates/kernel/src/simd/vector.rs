//! A vector as a pack of the machine's registers.
use std::ops::{Add, Mul, Sub};

/// One machine register.
///
/// # Safety
/// Every method needs a CPU that has the register's instructions; `load` and `store` also need `LANES` valid lanes.
pub trait Register: Copy {
    type Lane: Copy + Default;
    type Mask: Copy;
    const LANES: usize;
    unsafe fn splat(value: Self::Lane) -> Self;
    unsafe fn load(from: *const Self::Lane) -> Self;
    unsafe fn store(self, to: *mut Self::Lane);
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    unsafe fn sqrt(self) -> Self;
    unsafe fn mul_add(self, factor: Self, term: Self) -> Self;
    unsafe fn less(self, other: Self) -> Self::Mask;
    unsafe fn equal(self, other: Self) -> Self::Mask;
    unsafe fn select(self, mask: Self::Mask, otherwise: Self) -> Self;
    unsafe fn bits(mask: Self::Mask) -> u32;
}

/// Implements [`Register`] from one function or closure per method.
macro_rules! register {
    (register: $register:ty, lane: $lane:ty, mask: $mask:ty, lanes: $lanes:expr,
     splat: $splat:expr, load: $load:expr, store: $store:expr,
     add: $add:expr, sub: $sub:expr, mul: $mul:expr, min: $min:expr, max: $max:expr, sqrt: $sqrt:expr,
     mul_add: |$a:ident, $b:ident, $c:ident| $mul_add:expr, less: $less:expr, equal: $equal:expr,
     select: |$m:ident, $yes:ident, $no:ident| $select:expr, bits: |$mask_bits:ident| $bits:expr $(,)?) => {
        // SAFETY: each method passes the trait's requirements on to its caller.
        #[allow(unsafe_op_in_unsafe_fn)]
        impl super::vector::Register for $register {
            type Lane = $lane;
            type Mask = $mask;
            const LANES: usize = $lanes;
            register!(@each splat(value: $lane) -> Self = $splat(value));
            register!(@each load(from: *const $lane) -> Self = $load(from));
            register!(@each store(self, to: *mut $lane) -> () = $store(to, self));
            register!(@each add(self, other: Self) -> Self = $add(self, other));
            register!(@each sub(self, other: Self) -> Self = $sub(self, other));
            register!(@each mul(self, other: Self) -> Self = $mul(self, other));
            register!(@each min(self, other: Self) -> Self = $min(self, other));
            register!(@each max(self, other: Self) -> Self = $max(self, other));
            register!(@each sqrt(self) -> Self = $sqrt(self));
            register!(@each mul_add(self, $b: Self, $c: Self) -> Self = { let $a = self; $mul_add });
            register!(@each less(self, other: Self) -> $mask = $less(self, other));
            register!(@each equal(self, other: Self) -> $mask = $equal(self, other));
            register!(@each select(self, $m: $mask, $no: Self) -> Self = { let $yes = self; $select });
            register!(@each bits($mask_bits: $mask) -> u32 = $bits);
        }
    };
    (@each $name:ident $parameters:tt -> $output:ty = $body:expr) => {
        #[inline(always)]
        unsafe fn $name $parameters -> $output {
            $body
        }
    };
}

/// `WIDTH` lanes. None may be NaN in `min` or `max`, where instruction sets disagree.
pub trait Vector<Lane, const WIDTH: usize>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    type Mask: Copy;
    /// # Safety
    /// The CPU must have the vector's instructions.
    unsafe fn splat(value: Lane) -> Self;
    /// # Safety
    /// As for `splat`.
    unsafe fn load(lanes: &[Lane; WIDTH]) -> Self;
    fn lanes(self) -> [Lane; WIDTH];
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// Fused on some instruction sets only, so never for a value that decides a result.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn less(self, other: Self) -> Self::Mask;
    fn equal(self, other: Self) -> Self::Mask;
    /// Own lanes where `mask` is set.
    fn select(self, mask: Self::Mask, otherwise: Self) -> Self;
    /// Bit i is set where lane i is less than the other's.
    fn less_bits(self, other: Self) -> u32;
    fn equal_bits(self, other: Self) -> u32;
}

#[derive(Clone, Copy)]
pub struct Pack<R, const N: usize, const WIDTH: usize>([R; N]);

/// An array of `$body` for each register. A closure here would lose the caller's instruction set.
macro_rules! each {
    (|$at:ident| $body:expr) => {{
        let $at = 0;
        // SAFETY: a pack exists, or is being made by an unsafe call, only on a CPU that has its instructions.
        let mut registers = [unsafe { $body }; N];
        let mut $at = 1;
        while $at < N {
            // SAFETY: as above.
            registers[$at] = unsafe { $body };
            $at += 1;
        }
        registers
    }};
}

macro_rules! lane_by_lane {
    ($name:ident) => {
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            Self(each!(|at| self.0[at].$name(other.0[at])))
        }
    };
    ($operator:ident, $name:ident) => {
        impl<R: Register, const N: usize, const WIDTH: usize> $operator for Pack<R, N, WIDTH> {
            type Output = Self;
            lane_by_lane!($name);
        }
    };
}

lane_by_lane!(Add, add);
lane_by_lane!(Sub, sub);
lane_by_lane!(Mul, mul);

#[inline(always)]
pub fn joined<const N: usize>(parts: [u32; N], lanes: usize) -> u32 {
    parts.iter().enumerate().fold(0, |bits, (at, part)| bits | (part << (at * lanes)))
}

impl<R: Register, const N: usize, const WIDTH: usize> Vector<R::Lane, WIDTH> for Pack<R, N, WIDTH> {
    type Mask = [R::Mask; N];

    #[inline(always)]
    unsafe fn splat(value: R::Lane) -> Self {
        // SAFETY: the caller vouches for the CPU.
        Self([unsafe { R::splat(value) }; N])
    }

    #[inline(always)]
    unsafe fn load(lanes: &[R::Lane; WIDTH]) -> Self {
        const { assert!(WIDTH == N * R::LANES) };
        Self(each!(|at| R::load(lanes.as_ptr().add(at * R::LANES))))
    }

    #[inline(always)]
    fn lanes(self) -> [R::Lane; WIDTH] {
        const { assert!(WIDTH == N * R::LANES) };
        let mut lanes = [R::Lane::default(); WIDTH];
        for at in 0..N {
            // SAFETY: the pack exists, and the assertion keeps the store inside `lanes`.
            unsafe { self.0[at].store(lanes.as_mut_ptr().add(at * R::LANES)) };
        }
        lanes
    }

    lane_by_lane!(min);
    lane_by_lane!(max);

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(each!(|at| self.0[at].sqrt()))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(each!(|at| self.0[at].mul_add(factor.0[at], term.0[at])))
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self::Mask {
        each!(|at| self.0[at].less(other.0[at]))
    }

    #[inline(always)]
    fn equal(self, other: Self) -> Self::Mask {
        each!(|at| self.0[at].equal(other.0[at]))
    }

    #[inline(always)]
    fn select(self, mask: Self::Mask, otherwise: Self) -> Self {
        Self(each!(|at| self.0[at].select(mask[at], otherwise.0[at])))
    }

    #[inline(always)]
    fn less_bits(self, other: Self) -> u32 {
        joined(each!(|at| R::bits(self.0[at].less(other.0[at]))), R::LANES)
    }

    #[inline(always)]
    fn equal_bits(self, other: Self) -> u32 {
        joined(each!(|at| R::bits(self.0[at].equal(other.0[at]))), R::LANES)
    }
}
