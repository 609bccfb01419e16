//! The kernels for AVX2. The low half of every vector belongs to one block and the high half to another.

#![allow(unsafe_code, reason = "SIMD kernels")]

use std::arch::x86_64::*;
use std::hint::black_box;

use bytemuck::{cast, cast_ref, must_cast};
use lumasim_isa::Simd;

use super::idct::{self, Halves, Lanes, Samples};
use super::weights::{COLUMN_SHIFT, ROW_SHIFT, Weights};
use super::x86::lanes;
use super::{Kernels, Rows, Task};
use crate::block::Block;

/// The kernels, and proof that the host has AVX2: only [`Avx2::new`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(&'static Constants);

/// Whole vectors that instructions take straight from memory. They are hidden from the compiler, which
/// would otherwise rebuild and spill them for every block, and split each shuffle into several.
#[derive(Debug)]
struct Constants {
    weights: Weights<__m256i>,
    transpose_bytes: __m256i,
    transpose_words: __m256i,
    interleave_halves: __m256i,
    interleave_quarters: __m256i,
}

/// Transposes 4x4 bytes.
pub const TRANSPOSE_BYTES: [u8; 16] = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];
/// Transposes each 2x2 words.
pub const TRANSPOSE_WORDS: [u8; 16] = [0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15];

const fn order(bytes: [u8; 16]) -> __m256i {
    must_cast([bytes; 2])
}

static CONSTANTS: Constants = Constants {
    weights: Weights::new::<2>(),
    transpose_bytes: order(TRANSPOSE_BYTES),
    transpose_words: order(TRANSPOSE_WORDS),
    interleave_halves: order([0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15]),
    interleave_quarters: order([0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15]),
};

/// Runs `task` as code compiled for AVX2, which `simd` must allow.
pub fn run<T: Task>(simd: Simd, task: T) -> T::Output {
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
    fn compiled<T: Task>(kernels: Avx2, task: T) -> T::Output {
        task.run(kernels)
    }
    let kernels = Avx2::new(simd);
    // SAFETY: `Simd::avx2` is true only if all four features were detected.
    unsafe { compiled(kernels, task) }
}

impl Kernels for Avx2 {
    type Quantisers = Halves<__m256i>;
    type Samples = Samples<__m256i>;

    #[inline(always)]
    fn quantisers(self, [first, second]: [&Block; 2]) -> Self::Quantisers {
        // An aligned value in memory makes the compiler align the whole stack frame. Without one, spilled
        // vectors can straddle two pages, which was seen to cost a third of the IDCT's time.
        black_box(self.load(first, second))
    }

    #[inline(always)]
    fn transform(self, [first, second]: [&mut Block; 2], quantisers: &Self::Quantisers) -> Self::Samples {
        let halves = self.load(first, second);
        (*first, *second) = (Block::ZERO, Block::ZERO);
        idct::transform(self, halves, quantisers)
    }

    kernels! {
        fn side_by_side(self, samples: Self::Samples) -> Rows<16> {
            let mut rows = samples;
            for rows in &mut rows {
                *rows = _mm256_permute4x64_epi64::<0b11_01_10_00>(*rows);
            }
            cast(rows)
        }

        fn interleaved(self, samples: Self::Samples) -> Rows<16> {
            let mut rows: Self::Samples = cast(self.side_by_side(samples));
            for rows in &mut rows {
                *rows = _mm256_shuffle_epi8(*rows, self.0.interleave_halves);
            }
            cast(rows)
        }

        fn yuy2(self, luma: Self::Samples, chroma: Self::Samples) -> Rows<32> {
            let mut rows = [[_mm256_setzero_si256(); 2]; 4];
            for n in 0..4 {
                let by_block = _mm256_permutevar8x32_epi32(chroma[n], cast([0, 4, 2, 6, 1, 5, 3, 7]));
                let pairs = _mm256_shuffle_epi8(by_block, self.0.interleave_quarters);
                rows[n] = [_mm256_unpacklo_epi8(luma[n], pairs), _mm256_unpackhi_epi8(luma[n], pairs)];
            }
            cast(rows)
        }
    }
}

impl Avx2 {
    /// The kernels, which `simd` must allow.
    pub fn new(simd: Simd) -> Self {
        assert!(simd.avx2());
        Self(black_box(&CONSTANTS))
    }

    kernels! {
        fn has_no_bits(self, a: __m256i) -> bool {
            _mm256_testz_si256(a, a) != 0
        }

        fn blend_pairs(self, first: __m256i, second: __m256i) -> __m256i {
            _mm256_blend_epi16::<0b1010_1010>(first, second)
        }

        fn load(self, first: &Block, second: &Block) -> Halves<__m256i> {
            let (first, second): (&[__m128i; 8], &[__m128i; 8]) = (cast_ref(first), cast_ref(second));
            let mut halves = [[_mm256_setzero_si256(); 4]; 2];
            for at in 0..8 {
                halves[at % 2][at / 2] = _mm256_set_m128i(second[at], first[at]);
            }
            halves
        }
    }
}

lanes! {
    Avx2, __m256i,
    [_mm256_setzero_si256, _mm256_and_si256, _mm256_or_si256],
    [_mm256_add_epi32, _mm256_sub_epi32, _mm256_mullo_epi16, _mm256_madd_epi16],
    [_mm256_slli_epi32, _mm256_srli_epi32, _mm256_srai_epi32] by i32,
    [_mm256_unpacklo_epi32, _mm256_unpackhi_epi32, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64],
    [_mm256_shuffle_epi8, _mm256_packs_epi32, _mm256_packus_epi16],
}
