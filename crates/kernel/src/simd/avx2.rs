use super::{LANES, Lanes, Line, Simd, integers::I32Pack, vector::Pack};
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

    #[inline(always)]
    fn least(self, vector: Self::F32) -> f32 {
        // SAFETY: `self` proves the instructions, and the vector is these two registers.
        unsafe {
            let [low, high]: [__m256; 2] = std::mem::transmute(vector);
            let eight = _mm256_min_ps(low, high);
            let four = _mm_min_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps::<1>(eight));
            let two = _mm_min_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)))
        }
    }

    #[inline(always)]
    fn transpose(self, vectors: [Lanes; LANES]) -> [Line; LANES] {
        // SAFETY: `self` proves the instructions, and a register is four f64 with no invalid values.
        unsafe {
            let before: [[__m256d; 2]; LANES] = std::mem::transmute(vectors);
            let mut after = before;
            // Each quarter of 4 by 4 is turned, and the two off the diagonal change places.
            for (down, across) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let row = 4 * down;
                let (a, b) = (before[row][across], before[row + 1][across]);
                let (c, d) = (before[row + 2][across], before[row + 3][across]);
                let (ab, cd) = (_mm256_unpacklo_pd(a, b), _mm256_unpacklo_pd(c, d));
                after[4 * across][down] = _mm256_permute2f128_pd::<0x20>(ab, cd);
                after[4 * across + 2][down] = _mm256_permute2f128_pd::<0x31>(ab, cd);
                let (ab, cd) = (_mm256_unpackhi_pd(a, b), _mm256_unpackhi_pd(c, d));
                after[4 * across + 1][down] = _mm256_permute2f128_pd::<0x20>(ab, cd);
                after[4 * across + 3][down] = _mm256_permute2f128_pd::<0x31>(ab, cd);
            }
            std::mem::transmute::<[[__m256d; 2]; LANES], [Line; LANES]>(after)
        }
    }
}

register! {
    register: __m256d,
    lane: f64,
    mask: __m256d,
    lanes: 4,
    splat: _mm256_set1_pd,
    load: _mm256_loadu_pd,
    store: _mm256_storeu_pd,
    add: _mm256_add_pd,
    sub: _mm256_sub_pd,
    mul: _mm256_mul_pd,
    min: _mm256_min_pd,
    max: _mm256_max_pd,
    sqrt: _mm256_sqrt_pd,
    mul_add: |a, b, c| _mm256_fmadd_pd(a, b, c),
    less: _mm256_cmp_pd::<_CMP_LT_OQ>,
    equal: _mm256_cmp_pd::<_CMP_EQ_OQ>,
    select: |mask, yes, no| _mm256_blendv_pd(no, yes, mask),
    bits: |mask| _mm256_movemask_pd(mask) as u32,
}

register! {
    register: __m256,
    lane: f32,
    mask: __m256,
    lanes: 8,
    splat: _mm256_set1_ps,
    load: _mm256_loadu_ps,
    store: _mm256_storeu_ps,
    add: _mm256_add_ps,
    sub: _mm256_sub_ps,
    mul: _mm256_mul_ps,
    min: _mm256_min_ps,
    max: _mm256_max_ps,
    sqrt: _mm256_sqrt_ps,
    mul_add: |a, b, c| _mm256_fmadd_ps(a, b, c),
    less: _mm256_cmp_ps::<_CMP_LT_OQ>,
    equal: _mm256_cmp_ps::<_CMP_EQ_OQ>,
    select: |mask, yes, no| _mm256_blendv_ps(no, yes, mask),
    bits: |mask| _mm256_movemask_ps(mask) as u32,
}

i32_register! {
    register: __m256i,
    lanes: 8,
    splat: _mm256_set1_epi32,
    add: _mm256_add_epi32,
    dot_halves: |a, b| _mm256_madd_epi16(a, b),
    min: _mm256_min_epi32,
    max: _mm256_max_epi32,
    and: _mm256_and_si256,
    or: _mm256_or_si256,
    greater_bits: |a, b| _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(a, b))) as u32,
}
