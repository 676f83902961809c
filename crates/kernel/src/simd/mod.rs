//! Vectors of 8 f64, 16 f32 or 16 i32 on every instruction set, so one source gives one order of operations.
//!
//! A value of a [`Simd`] type proves that the CPU has its instructions, and only such a value can make a vector.
#[macro_use]
mod vector;
#[macro_use]
mod integers;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod line;
#[cfg(target_arch = "aarch64")]
mod neon;
mod scalar;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;

use crate::error::{Error, Result};
pub use integers::I32s;
pub use line::Line;
pub use scalar::Scalar;
pub use vector::Vector;

pub const LANES: usize = 8;
pub type Lanes = [f64; LANES];
pub type NarrowLanes = [f32; 2 * LANES];
pub type I32Lanes = [i32; 2 * LANES];

/// f64 has no fraction bits at this size. So `x + ROUNDER` holds x, rounded to an integer, in its low bits, and
/// `(x + ROUNDER) - ROUNDER` is that integer.
pub const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

pub trait Simd: Copy {
    type F64: Vector<f64, LANES>;
    type F32: Vector<f32, { 2 * LANES }>;
    type I32: I32s;
    /// How many 32-bit vectors of rows the registers hold at once, up to 4.
    const IN_FLIGHT: usize;

    /// Runs `work`, which must be inlined, with this instruction set switched on.
    fn run<Output>(self, work: impl FnOnce(Self) -> Output) -> Output;

    /// As `run`, with any extension that this CPU has for integer dot products.
    #[inline(always)]
    fn run_with_dots<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        self.run(work)
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self::F64 {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { Self::F64::splat(value) }
    }

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> Self::F64 {
        // SAFETY: as for `splat`.
        unsafe { Self::F64::load(lanes) }
    }

    #[inline(always)]
    fn splat_narrow(self, value: f32) -> Self::F32 {
        // SAFETY: as for `splat`.
        unsafe { Self::F32::splat(value) }
    }

    #[inline(always)]
    fn load_narrow(self, lanes: &NarrowLanes) -> Self::F32 {
        // SAFETY: as for `splat`.
        unsafe { Self::F32::load(lanes) }
    }

    #[inline(always)]
    fn splat_i32(self, value: i32) -> Self::I32 {
        // SAFETY: as for `splat`.
        unsafe { Self::I32::splat(value) }
    }

    #[inline(always)]
    fn load_i32(self, lanes: &I32Lanes) -> Self::I32 {
        // SAFETY: as for `splat`.
        unsafe { Self::I32::load(lanes) }
    }

    /// Each lane as the nearest f32.
    #[inline(always)]
    fn to_narrow(self, integers: Self::I32) -> Self::F32 {
        let (integers, mut lanes) = (integers.lanes(), [0.0; 2 * LANES]);
        for at in 0..2 * LANES {
            lanes[at] = integers[at] as f32;
        }
        self.load_narrow(&lanes)
    }

    /// The least lane. None may be NaN.
    #[inline(always)]
    fn least(self, vector: Self::F32) -> f32 {
        let mut lanes = vector.lanes();
        for half in [8, 4, 2, 1] {
            for at in 0..half {
                lanes[at] = if lanes[at] < lanes[at + half] { lanes[at] } else { lanes[at + half] };
            }
        }
        lanes[0]
    }

    /// Lane j of vector i becomes lane i of vector j.
    #[inline(always)]
    fn transpose(self, vectors: [Lanes; LANES]) -> [Line; LANES] {
        let mut turned = [Line::default(); LANES];
        for (i, vector) in vectors.iter().enumerate() {
            for (j, &lane) in vector.iter().enumerate() {
                turned[j].0[i] = lane;
            }
        }
        turned
    }
}

/// An instruction set that this CPU has.
#[derive(Clone, Copy)]
pub enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(neon::Neon),
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    Simd128(simd128::Simd128),
    Scalar(Scalar),
}

impl Level {
    /// Best first.
    pub fn available() -> Vec<Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            Some(Self::Neon(neon::Neon)),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Some(Self::Simd128(simd128::Simd128)),
            Some(Self::Scalar(Scalar)),
        ];
        levels.into_iter().flatten().collect()
    }

    pub fn best() -> Self {
        Self::available()[0]
    }

    pub fn named(wanted: &str) -> Result<Self> {
        let levels = Self::available();
        let found = levels.iter().find(|level| level.name().eq_ignore_ascii_case(wanted));
        found.copied().ok_or_else(|| Error::UnknownSimd {
            wanted: wanted.to_owned(),
            available: levels.iter().map(|level| level.name()).collect(),
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::Simd128(_) => "simd128",
            Self::Scalar(_) => "scalar",
        }
    }
}

/// Compiles `$body` once per instruction set and runs the one that `$level` names. What it calls must be inlined.
macro_rules! with_simd {
    ($level:expr, |$simd:pat_param| $body:expr) => {
        with_simd!($level, run, |$simd| $body)
    };
    ($level:expr, $run:ident, |$simd:pat_param| $body:expr) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Level::Avx512(proof) => with_simd!(@run $run, proof, $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Level::Avx2(proof) => with_simd!(@run $run, proof, $simd, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Level::Neon(proof) => with_simd!(@run $run, proof, $simd, $body),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            $crate::simd::Level::Simd128(proof) => with_simd!(@run $run, proof, $simd, $body),
            $crate::simd::Level::Scalar(proof) => with_simd!(@run $run, proof, $simd, $body),
        }
    };
    (@run $run:ident, $proof:ident, $simd:pat_param, $body:expr) => {
        $crate::simd::Simd::$run($proof, #[inline(always)] |$simd| $body)
    };
}

/// Asks for the cache line at `address`, where the platform has a way to.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch reads nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    let _ = address;
}
