use super::{Simd, integers::I32Pack, vector::Pack};
use std::arch::wasm32::*;

/// A module built with simd128 does not load without it.
#[derive(Clone, Copy)]
pub struct Simd128;

impl Simd for Simd128 {
    type F64 = Pack<Doubles, 4, 8>;
    type F32 = Pack<Singles, 4, 16>;
    type I32 = I32Pack<v128, 4>;
    const IN_FLIGHT: usize = 1;

    // V8 optimises a function only between calls, so a long loop with its work inlined would stay in baseline code.
    #[inline(never)]
    fn run<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        work(self)
    }
}

/// WASM has one register type for every kind of lane, so each kind gets a wrapper.
macro_rules! wrapped_register {
    ($name:ident, $lane:ty, $lanes:expr, $splat:ident, $add:ident, $sub:ident, $mul:ident, $min:ident, $max:ident,
     $sqrt:ident, $less:ident, $equal:ident, $bits:ident) => {
        #[derive(Clone, Copy)]
        pub struct $name(v128);

        register! {
            $name, $lane, v128, $lanes,
            |value| Self($splat(value)),
            |from: *const $lane| Self(v128_load(from.cast())),
            |to: *mut $lane, a: Self| v128_store(to.cast(), a.0),
            |a: Self, b: Self| Self($add(a.0, b.0)),
            |a: Self, b: Self| Self($sub(a.0, b.0)),
            |a: Self, b: Self| Self($mul(a.0, b.0)),
            // Swapped, so that a tie between 0 and -0 goes the way it does in scalar code.
            |a: Self, b: Self| Self($min(b.0, a.0)),
            |a: Self, b: Self| Self($max(b.0, a.0)),
            |a: Self| Self($sqrt(a.0)),
            |a, b, c| Self($add($mul(a.0, b.0), c.0)),
            |a: Self, b: Self| $less(a.0, b.0),
            |a: Self, b: Self| $equal(a.0, b.0),
            |mask, yes, no| Self(v128_bitselect(yes.0, no.0, mask)),
            |mask| $bits(mask).into(),
        }
    };
}

wrapped_register! {
    Doubles, f64, 2, f64x2_splat, f64x2_add, f64x2_sub, f64x2_mul, f64x2_pmin, f64x2_pmax,
    f64x2_sqrt, f64x2_lt, f64x2_eq, i64x2_bitmask
}

wrapped_register! {
    Singles, f32, 4, f32x4_splat, f32x4_add, f32x4_sub, f32x4_mul, f32x4_pmin, f32x4_pmax,
    f32x4_sqrt, f32x4_lt, f32x4_eq, i32x4_bitmask
}

i32_register! {
    v128, 4, i32x4_splat, i32x4_add,
    |a, b| i32x4_dot_i16x8(a, b),
    i32x4_min, i32x4_max, v128_and, v128_or,
    |a, b| i32x4_bitmask(i32x4_gt(a, b)).into(),
}
