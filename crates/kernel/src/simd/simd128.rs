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
    (register: $name:ident, lane: $lane:ty, lanes: $lanes:expr, splat: $splat:ident,
     add: $add:ident, sub: $sub:ident, mul: $mul:ident, min: $min:ident, max: $max:ident, sqrt: $sqrt:ident,
     less: $less:ident, equal: $equal:ident, bits: $bits:ident $(,)?) => {
        #[derive(Clone, Copy)]
        pub struct $name(v128);

        register! {
            register: $name,
            lane: $lane,
            mask: v128,
            lanes: $lanes,
            splat: |value| Self($splat(value)),
            load: |from: *const $lane| Self(v128_load(from.cast())),
            store: |to: *mut $lane, a: Self| v128_store(to.cast(), a.0),
            add: |a: Self, b: Self| Self($add(a.0, b.0)),
            sub: |a: Self, b: Self| Self($sub(a.0, b.0)),
            mul: |a: Self, b: Self| Self($mul(a.0, b.0)),
            // Swapped, so that a tie between 0 and -0 goes the way it does in scalar code.
            min: |a: Self, b: Self| Self($min(b.0, a.0)),
            max: |a: Self, b: Self| Self($max(b.0, a.0)),
            sqrt: |a: Self| Self($sqrt(a.0)),
            mul_add: |a, b, c| Self($add($mul(a.0, b.0), c.0)),
            less: |a: Self, b: Self| $less(a.0, b.0),
            equal: |a: Self, b: Self| $equal(a.0, b.0),
            select: |mask, yes, no| Self(v128_bitselect(yes.0, no.0, mask)),
            bits: |mask| $bits(mask).into(),
        }
    };
}

wrapped_register! {
    register: Doubles,
    lane: f64,
    lanes: 2,
    splat: f64x2_splat,
    add: f64x2_add,
    sub: f64x2_sub,
    mul: f64x2_mul,
    min: f64x2_pmin,
    max: f64x2_pmax,
    sqrt: f64x2_sqrt,
    less: f64x2_lt,
    equal: f64x2_eq,
    bits: i64x2_bitmask,
}

wrapped_register! {
    register: Singles,
    lane: f32,
    lanes: 4,
    splat: f32x4_splat,
    add: f32x4_add,
    sub: f32x4_sub,
    mul: f32x4_mul,
    min: f32x4_pmin,
    max: f32x4_pmax,
    sqrt: f32x4_sqrt,
    less: f32x4_lt,
    equal: f32x4_eq,
    bits: i32x4_bitmask,
}

i32_register! {
    register: v128,
    lanes: 4,
    splat: i32x4_splat,
    add: i32x4_add,
    dot_halves: |a, b| i32x4_dot_i16x8(a, b),
    min: i32x4_min,
    max: i32x4_max,
    and: v128_and,
    or: v128_or,
    greater_bits: |a, b| i32x4_bitmask(i32x4_gt(a, b)).into(),
}
