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
    register: float64x2_t,
    lane: f64,
    mask: uint64x2_t,
    lanes: 2,
    splat: vdupq_n_f64,
    load: vld1q_f64,
    store: vst1q_f64,
    add: vaddq_f64,
    sub: vsubq_f64,
    mul: vmulq_f64,
    min: vminq_f64,
    max: vmaxq_f64,
    sqrt: vsqrtq_f64,
    mul_add: |a, b, c| vfmaq_f64(c, a, b),
    less: vcltq_f64,
    equal: vceqq_f64,
    select: |mask, yes, no| vbslq_f64(mask, yes, no),
    bits: |mask| vaddvq_u64(vandq_u64(mask, vld1q_u64([1, 2].as_ptr()))) as u32,
}

register! {
    register: float32x4_t,
    lane: f32,
    mask: uint32x4_t,
    lanes: 4,
    splat: vdupq_n_f32,
    load: vld1q_f32,
    store: vst1q_f32,
    add: vaddq_f32,
    sub: vsubq_f32,
    mul: vmulq_f32,
    min: vminq_f32,
    max: vmaxq_f32,
    sqrt: vsqrtq_f32,
    mul_add: |a, b, c| vfmaq_f32(c, a, b),
    less: vcltq_f32,
    equal: vceqq_f32,
    select: |mask, yes, no| vbslq_f32(mask, yes, no),
    bits: |mask| vaddvq_u32(vandq_u32(mask, vld1q_u32([1, 2, 4, 8].as_ptr()))),
}

i32_register! {
    register: int32x4_t,
    lanes: 4,
    splat: vdupq_n_s32,
    add: vaddq_s32,
    dot_halves: |a, b| {
        let (a, b) = (vreinterpretq_s16_s32(a), vreinterpretq_s16_s32(b));
        vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b))
    },
    min: vminq_s32,
    max: vmaxq_s32,
    and: vandq_s32,
    or: vorrq_s32,
    greater_bits: |a, b| vaddvq_u32(vandq_u32(vcgtq_s32(a, b), vld1q_u32([1, 2, 4, 8].as_ptr()))),
}
