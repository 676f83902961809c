use super::{LANES, Lanes, Line, Simd, integers::I32Pack, vector::Pack};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl");
        present.then_some(Self(()))
    }
}

impl Simd for Avx512 {
    type F64 = Pack<__m512d, 1, 8>;
    type F32 = Pack<__m512, 1, 16>;
    type I32 = I32Pack<__m512i, 1>;
    const IN_FLIGHT: usize = 4;

    #[inline(always)]
    fn run<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
        fn enabled<Output>(proof: Avx512, work: impl FnOnce(Avx512) -> Output) -> Output {
            work(proof)
        }
        // SAFETY: `self` comes only from `detect`.
        unsafe { enabled(self, work) }
    }

    #[inline(always)]
    fn run_with_dots<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        // With VNNI the compiler joins `dot_halves` and `add` into one instruction.
        #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")]
        fn joined<Output>(proof: Avx512, work: impl FnOnce(Avx512) -> Output) -> Output {
            work(proof)
        }
        // SAFETY: VNNI is checked here, and `self` proves the rest.
        if is_x86_feature_detected!("avx512vnni") { unsafe { joined(self, work) } } else { self.run(work) }
    }

    #[inline(always)]
    fn transpose(self, vectors: [Lanes; LANES]) -> [Line; LANES] {
        // SAFETY: `self` proves the instructions, and a register is eight f64 with no invalid values.
        unsafe {
            let mut rows: [__m512d; LANES] = std::mem::transmute(vectors);
            // Three perfect shuffles of 64 lanes exchange the two halves of a lane's index.
            let (low, high) =
                (_mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15));
            for _ in 0..3 {
                let before = rows;
                for at in 0..LANES / 2 {
                    rows[2 * at] = _mm512_permutex2var_pd(before[at], low, before[at + LANES / 2]);
                    rows[2 * at + 1] = _mm512_permutex2var_pd(before[at], high, before[at + LANES / 2]);
                }
            }
            std::mem::transmute::<[__m512d; LANES], [Line; LANES]>(rows)
        }
    }
}

register! {
    __m512d, f64, __mmask8, 8,
    _mm512_set1_pd, _mm512_loadu_pd, _mm512_storeu_pd,
    _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_min_pd, _mm512_max_pd, _mm512_sqrt_pd,
    |a, b, c| _mm512_fmadd_pd(a, b, c),
    _mm512_cmp_pd_mask::<_CMP_LT_OQ>, _mm512_cmp_pd_mask::<_CMP_EQ_OQ>,
    |mask, yes, no| _mm512_mask_blend_pd(mask, no, yes),
    |mask| mask.into(),
}

register! {
    __m512, f32, __mmask16, 16,
    _mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps,
    _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps, _mm512_min_ps, _mm512_max_ps, _mm512_sqrt_ps,
    |a, b, c| _mm512_fmadd_ps(a, b, c),
    _mm512_cmp_ps_mask::<_CMP_LT_OQ>, _mm512_cmp_ps_mask::<_CMP_EQ_OQ>,
    |mask, yes, no| _mm512_mask_blend_ps(mask, no, yes),
    |mask| mask.into(),
}

i32_register! {
    __m512i, 16, _mm512_set1_epi32, _mm512_add_epi32,
    |a, b| _mm512_madd_epi16(a, b),
    _mm512_min_epi32, _mm512_max_epi32, _mm512_and_si512, _mm512_or_si512,
    |a, b| _mm512_cmpgt_epi32_mask(a, b).into(),
}
