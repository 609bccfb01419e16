//! The IDCT of four blocks at a time, each in a quarter of every vector. All else is as for AVX2.

#![allow(unsafe_code, reason = "SIMD kernels")]

use std::arch::x86_64::*;
use std::hint::black_box;

use bytemuck::{cast, must_cast};
use lumasim_isa::Simd;

use super::avx2::{Avx2, TRANSPOSE_BYTES, TRANSPOSE_WORDS};
use super::idct::{self, Halves, Lanes, Samples};
use super::weights::{COLUMN_SHIFT, ROW_SHIFT, Weights};
use super::x86::lanes;
use super::{Kernels, Rows, Task};
use crate::block::Block;

/// The kernels, and proof that the host has AVX-512: only [`run`] makes one.
#[derive(Clone, Copy, Debug)]
struct Avx512(&'static Constants, Avx2);

#[derive(Debug)]
struct Constants {
    weights: Weights<__m512i>,
    transpose_bytes: __m512i,
    transpose_words: __m512i,
}

static CONSTANTS: Constants = Constants {
    weights: Weights::new::<4>(),
    transpose_bytes: must_cast([TRANSPOSE_BYTES; 4]),
    transpose_words: must_cast([TRANSPOSE_WORDS; 4]),
};

/// Runs `task` as code compiled for AVX-512, which `simd` must allow.
pub fn run<T: Task>(simd: Simd, task: T) -> T::Output {
    #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx2,bmi1,bmi2,lzcnt")]
    fn compiled<T: Task>(narrow: Avx2, task: T) -> T::Output {
        task.run(Avx512(black_box(&CONSTANTS), narrow))
    }
    assert!(simd.avx512());
    // SAFETY: `Simd::avx512` is true only if all these features were detected.
    unsafe { compiled(Avx2::new(simd), task) }
}

impl Kernels for Avx512 {
    /// For two blocks, and for four.
    type Quantisers = (Halves<__m256i>, Halves<__m512i>);
    type Samples = Samples<__m256i>;

    #[inline(always)]
    fn quantisers(self, tables @ [first, second]: [&Block; 2]) -> Self::Quantisers {
        (self.1.quantisers(tables), black_box(self.load([first, second, first, second])))
    }

    #[inline(always)]
    fn transform(self, blocks: [&mut Block; 2], quantisers: &Self::Quantisers) -> Self::Samples {
        self.1.transform(blocks, &quantisers.0)
    }

    #[inline(always)]
    fn transform_twice(
        self,
        [a, b, c, d]: [&mut Block; 4],
        quantisers: &Self::Quantisers,
    ) -> [Self::Samples; 2] {
        let halves = self.load([a, b, c, d]);
        (*a, *b, *c, *d) = (Block::ZERO, Block::ZERO, Block::ZERO, Block::ZERO);
        let [[a0, b0], [a1, b1], [a2, b2], [a3, b3]]: [[__m256i; 2]; 4] =
            cast(idct::transform(self, halves, &quantisers.1));
        [[a0, a1, a2, a3], [b0, b1, b2, b3]]
    }

    #[inline(always)]
    fn side_by_side(self, samples: Self::Samples) -> Rows<16> {
        self.1.side_by_side(samples)
    }

    #[inline(always)]
    fn interleaved(self, samples: Self::Samples) -> Rows<16> {
        self.1.interleaved(samples)
    }

    #[inline(always)]
    fn yuy2(self, luma: Self::Samples, chroma: Self::Samples) -> Rows<32> {
        self.1.yuy2(luma, chroma)
    }
}

impl Avx512 {
    #[inline(always)]
    fn load(self, [a, b, c, d]: [&Block; 4]) -> Halves<__m512i> {
        let [a, b, c, d]: [[__m512i; 2]; 4] = cast([*a, *b, *c, *d]);
        let [l0, r0, l1, r1] = self.by_block([a[0], b[0], c[0], d[0]]);
        let [l2, r2, l3, r3] = self.by_block([a[1], b[1], c[1], d[1]]);
        [[l0, l1, l2, l3], [r0, r1, r2, r3]]
    }

    kernels! {
        fn by_block(self, rows: [__m512i; 4]) -> [__m512i; 4] {
            transpose_quarters(rows)
        }

        fn has_no_bits(self, a: __m512i) -> bool {
            _mm512_test_epi64_mask(a, a) == 0
        }

        fn blend_pairs(self, first: __m512i, second: __m512i) -> __m512i {
            _mm512_mask_blend_epi16(0xaaaa_aaaa, first, second)
        }
    }
}

/// Swaps vectors and their quarters.
#[inline]
#[target_feature(enable = "avx512f")]
pub fn transpose_quarters([a, b, c, d]: [__m512i; 4]) -> [__m512i; 4] {
    let (ab_low, ab_high) = (_mm512_shuffle_i64x2::<0x44>(a, b), _mm512_shuffle_i64x2::<0xee>(a, b));
    let (cd_low, cd_high) = (_mm512_shuffle_i64x2::<0x44>(c, d), _mm512_shuffle_i64x2::<0xee>(c, d));
    [
        _mm512_shuffle_i64x2::<0x88>(ab_low, cd_low),
        _mm512_shuffle_i64x2::<0xdd>(ab_low, cd_low),
        _mm512_shuffle_i64x2::<0x88>(ab_high, cd_high),
        _mm512_shuffle_i64x2::<0xdd>(ab_high, cd_high),
    ]
}

lanes! {
    Avx512, __m512i,
    [_mm512_setzero_si512, _mm512_and_si512, _mm512_or_si512],
    [_mm512_add_epi32, _mm512_sub_epi32, _mm512_mullo_epi16, _mm512_madd_epi16],
    [_mm512_slli_epi32, _mm512_srli_epi32, _mm512_srai_epi32] by u32,
    [_mm512_unpacklo_epi32, _mm512_unpackhi_epi32, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64],
    [_mm512_shuffle_epi8, _mm512_packs_epi32, _mm512_packus_epi16],
}
