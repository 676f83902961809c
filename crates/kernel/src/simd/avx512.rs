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
    fn least(self, vector: Self::F32) -> f32 {
        // SAFETY: `self` proves the instructions, and the vector is this one register.
        unsafe { _mm512_reduce_min_ps(std::mem::transmute::<Self::F32, __m512>(vector)) }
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
    register: __m512d,
    lane: f64,
    mask: __mmask8,
    lanes: 8,
    splat: _mm512_set1_pd,
    load: _mm512_loadu_pd,
    store: _mm512_storeu_pd,
    add: _mm512_add_pd,
    sub: _mm512_sub_pd,
    mul: _mm512_mul_pd,
    min: _mm512_min_pd,
    max: _mm512_max_pd,
    sqrt: _mm512_sqrt_pd,
    mul_add: |a, b, c| _mm512_fmadd_pd(a, b, c),
    less: _mm512_cmp_pd_mask::<_CMP_LT_OQ>,
    equal: _mm512_cmp_pd_mask::<_CMP_EQ_OQ>,
    select: |mask, yes, no| _mm512_mask_blend_pd(mask, no, yes),
    bits: |mask| mask.into(),
}

register! {
    register: __m512,
    lane: f32,
    mask: __mmask16,
    lanes: 16,
    splat: _mm512_set1_ps,
    load: _mm512_loadu_ps,
    store: _mm512_storeu_ps,
    add: _mm512_add_ps,
    sub: _mm512_sub_ps,
    mul: _mm512_mul_ps,
    min: _mm512_min_ps,
    max: _mm512_max_ps,
    sqrt: _mm512_sqrt_ps,
    mul_add: |a, b, c| _mm512_fmadd_ps(a, b, c),
    less: _mm512_cmp_ps_mask::<_CMP_LT_OQ>,
    equal: _mm512_cmp_ps_mask::<_CMP_EQ_OQ>,
    select: |mask, yes, no| _mm512_mask_blend_ps(mask, no, yes),
    bits: |mask| mask.into(),
}

i32_register! {
    register: __m512i,
    lanes: 16,
    splat: _mm512_set1_epi32,
    add: _mm512_add_epi32,
    dot_halves: |a, b| _mm512_madd_epi16(a, b),
    min: _mm512_min_epi32,
    max: _mm512_max_epi32,
    and: _mm512_and_si512,
    or: _mm512_or_si512,
    greater_bits: |a, b| _mm512_cmpgt_epi32_mask(a, b).into(),
}
