use super::{Simd, integers::I32Pack, vector::Pack};

/// Plain arithmetic, for any CPU.
#[derive(Clone, Copy)]
pub struct Scalar;

impl Simd for Scalar {
    type F64 = Pack<f64, 8, 8>;
    type F32 = Pack<f32, 16, 16>;
    type I32 = I32Pack<i32, 16>;
    const IN_FLIGHT: usize = 1;

    // Kept out of line, so that callers who never take this path do not carry its stack frame.
    #[inline(never)]
    fn run<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        work(self)
    }
}

macro_rules! scalar_register {
    ($lane:ty) => {
        register! {
            register: $lane,
            lane: $lane,
            mask: bool,
            lanes: 1,
            splat: std::convert::identity,
            load: std::ptr::read,
            store: std::ptr::write,
            add: |a, b| a + b,
            sub: |a, b| a - b,
            mul: |a, b| a * b,
            min: |a, b| if a < b { a } else { b },
            max: |a, b| if a > b { a } else { b },
            sqrt: <$lane>::sqrt,
            mul_add: |a, b, c| a * b + c,
            less: |a, b| a < b,
            equal: |a, b| a == b,
            select: |mask, yes, no| if mask { yes } else { no },
            bits: |mask| mask.into(),
        }
    };
}

scalar_register!(f64);
scalar_register!(f32);

i32_register! {
    register: i32,
    lanes: 1,
    splat: std::convert::identity,
    add: i32::wrapping_add,
    dot_halves: |a, b| (i32::from(a as i16) * i32::from(b as i16)).wrapping_add((a >> 16) * (b >> 16)),
    min: Ord::min,
    max: Ord::max,
    and: |a, b| a & b,
    or: |a, b| a | b,
    greater_bits: |a, b| (a > b).into(),
}
