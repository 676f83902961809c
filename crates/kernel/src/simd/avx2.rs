use super::{Simd, integers::I32Pack, vector::Pack};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }
}

impl Simd for Avx2 {
    type F64 = Pack<__m256d, 2, 8>;
    type F32 = Pack<__m256, 2, 16>;
    type I32 = I32Pack<__m256i, 2>;
    const IN_FLIGHT: usize = 2;

    #[inline(always)]
    fn run<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        #[target_feature(enable = "avx2,fma")]
        fn enabled<Output>(proof: Avx2, work: impl FnOnce(Avx2) -> Output) -> Output {
            work(proof)
        }
        // SAFETY: `self` comes only from `detect`.
        unsafe { enabled(self, work) }
    }
}

register! {
    __m256d, f64, __m256d, 4,
    _mm256_set1_pd, _mm256_loadu_pd, _mm256_storeu_pd,
    _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_min_pd, _mm256_max_pd, _mm256_sqrt_pd,
    |a, b, c| _mm256_fmadd_pd(a, b, c),
    _mm256_cmp_pd::<_CMP_LT_OQ>, _mm256_cmp_pd::<_CMP_EQ_OQ>,
    |mask, yes, no| _mm256_blendv_pd(no, yes, mask),
    |mask| _mm256_movemask_pd(mask) as u32,
}

register! {
    __m256, f32, __m256, 8,
    _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps,
    _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps, _mm256_min_ps, _mm256_max_ps, _mm256_sqrt_ps,
    |a, b, c| _mm256_fmadd_ps(a, b, c),
    _mm256_cmp_ps::<_CMP_LT_OQ>, _mm256_cmp_ps::<_CMP_EQ_OQ>,
    |mask, yes, no| _mm256_blendv_ps(no, yes, mask),
    |mask| _mm256_movemask_ps(mask) as u32,
}

i32_register! {
    __m256i, 8, _mm256_set1_epi32, _mm256_add_epi32,
    |a, b| _mm256_madd_epi16(a, b),
    _mm256_min_epi32, _mm256_max_epi32, _mm256_and_si256, _mm256_or_si256,
    |a, b| _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(a, b))) as u32,
}
