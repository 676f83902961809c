use super::{Simd, integers::I32Pack, vector::Pack};
use std::arch::aarch64::*;

/// Every AArch64 CPU has NEON.
#[derive(Clone, Copy)]
pub struct Neon;

impl Simd for Neon {
    type F64 = Pack<float64x2_t, 4, 8>;
    type F32 = Pack<float32x4_t, 4, 16>;
    type I32 = I32Pack<int32x4_t, 4>;
    const IN_FLIGHT: usize = 2;

    #[inline(always)]
    fn run<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        work(self)
    }
}

register! {
    float64x2_t, f64, uint64x2_t, 2,
    vdupq_n_f64, vld1q_f64, vst1q_f64,
    vaddq_f64, vsubq_f64, vmulq_f64, vminq_f64, vmaxq_f64, vsqrtq_f64,
    |a, b, c| vfmaq_f64(c, a, b),
    vcltq_f64, vceqq_f64,
    |mask, yes, no| vbslq_f64(mask, yes, no),
    |mask| vaddvq_u64(vandq_u64(mask, vld1q_u64([1, 2].as_ptr()))) as u32,
}

register! {
    float32x4_t, f32, uint32x4_t, 4,
    vdupq_n_f32, vld1q_f32, vst1q_f32,
    vaddq_f32, vsubq_f32, vmulq_f32, vminq_f32, vmaxq_f32, vsqrtq_f32,
    |a, b, c| vfmaq_f32(c, a, b),
    vcltq_f32, vceqq_f32,
    |mask, yes, no| vbslq_f32(mask, yes, no),
    |mask| vaddvq_u32(vandq_u32(mask, vld1q_u32([1, 2, 4, 8].as_ptr()))),
}

i32_register! {
    int32x4_t, 4, vdupq_n_s32, vaddq_s32,
    |a, b| {
        let (a, b) = (vreinterpretq_s16_s32(a), vreinterpretq_s16_s32(b));
        vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b))
    },
    vminq_s32, vmaxq_s32, vandq_s32, vorrq_s32,
    |a, b| vaddvq_u32(vandq_u32(vcgtq_s32(a, b), vld1q_u32([1, 2, 4, 8].as_ptr()))),
}
