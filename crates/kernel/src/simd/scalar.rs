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
            $lane, $lane, bool, 1,
            std::convert::identity, std::ptr::read, std::ptr::write,
            |a, b| a + b, |a, b| a - b, |a, b| a * b,
            |a, b| if a < b { a } else { b },
            |a, b| if a > b { a } else { b },
            <$lane>::sqrt,
            |a, b, c| a * b + c,
            |a, b| a < b, |a, b| a == b,
            |mask, yes, no| if mask { yes } else { no },
            |mask| mask.into(),
        }
    };
}

scalar_register!(f64);
scalar_register!(f32);

i32_register! {
    i32, 1, std::convert::identity, i32::wrapping_add,
    |a, b| (i32::from(a as i16) * i32::from(b as i16)).wrapping_add((a >> 16) * (b >> 16)),
    Ord::min, Ord::max, |a, b| a & b, |a, b| a | b,
    |a, b| (a > b).into(),
}
