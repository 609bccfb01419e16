//! The kernels for AVX2. The low half of every vector belongs to one block and the high half to another.

#![allow(unsafe_code, reason = "SIMD kernels")]

use std::arch::x86_64::*;
use std::hint::black_box;

use bytemuck::{cast, cast_ref, must_cast};
use lumasim_isa::Simd;

use super::{Kernels, Rows, Task};
use crate::block::Block;
use crate::idct::{COLUMN_BIAS, COLUMN_SHIFT, ROW_SHIFT, WEIGHTS_02, WEIGHTS_04, WEIGHTS_13, WEIGHTS_15, WEIGHTS_26, WEIGHTS_37};

/// The kernels, and proof that the host has AVX2: only [`run`] makes one.
#[derive(Clone, Copy, Debug)]
struct Avx2(&'static Constants);

/// Whole vectors that instructions take straight from memory. They are hidden from the compiler, which
/// would otherwise rebuild and spill them for every block, and split each shuffle into several.
#[derive(Debug)]
struct Constants {
    weights_04: [__m256i; 2],
    weights_26: [__m256i; 2],
    weights_15: [__m256i; 4],
    weights_37: [__m256i; 4],
    /// For a pass that has only inputs 0 to 3.
    weights_02: [__m256i; 4],
    weights_13: [__m256i; 4],
    /// For the left and the right columns.
    bias: [__m256i; 2],
    transpose_bytes: __m256i,
    transpose_words: __m256i,
    interleave_halves: __m256i,
    interleave_quarters: __m256i,
}

const fn spread<const N: usize>(weights: [[i16; 2]; N]) -> [__m256i; N] {
    let mut vectors = [must_cast([0_u8; 32]); N];
    let mut n = 0;
    while n < N {
        vectors[n] = must_cast([weights[n]; 8]);
        n += 1;
    }
    vectors
}

const fn order(bytes: [u8; 16]) -> __m256i {
    must_cast([bytes; 2])
}

static CONSTANTS: Constants = Constants {
    weights_04: spread(WEIGHTS_04),
    weights_26: spread(WEIGHTS_26),
    weights_15: spread(WEIGHTS_15),
    weights_37: spread(WEIGHTS_37),
    weights_02: spread(WEIGHTS_02),
    weights_13: spread(WEIGHTS_13),
    bias: {
        let [left, right]: [[i32; 4]; 2] = must_cast(COLUMN_BIAS);
        must_cast([[left; 2], [right; 2]])
    },
    transpose_bytes: order([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]),
    transpose_words: order([0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15]),
    interleave_halves: order([0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15]),
    interleave_quarters: order([0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15]),
};

/// Runs `task` as code compiled for AVX2, which `simd` must allow.
pub fn run<T: Task>(simd: Simd, task: T) -> T::Output {
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
    fn compiled<T: Task>(task: T) -> T::Output {
        task.run(Avx2(black_box(&CONSTANTS)))
    }
    assert!(simd.avx2());
    // SAFETY: `Simd::avx2` is true only if all four features were detected.
    unsafe { compiled(task) }
}

/// Four lanes of each block, for each of the four input pairs.
type Inputs = [__m256i; 4];
/// The left and the right four columns of two blocks.
type Halves = [Inputs; 2];
/// Two rows of eight samples of each block, four times.
type Samples = [__m256i; 4];

/// Defines functions that are always inlined into code compiled for AVX2. `#[target_feature]` would say
/// that directly, but cannot go with `#[inline(always)]`, and a call would pass the vectors through memory.
macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($this:ident $(, $arg:tt: $type:ty)* $(,)?) -> $result:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[allow(unused_unsafe, reason = "some kernels only call others")]
        fn $name($this $(, $arg: $type)*) -> $result {
            // SAFETY: `self` proves that the host has AVX2, and no intrinsic here dereferences a pointer.
            unsafe { $body }
        }
    )*};
}

impl Kernels for Avx2 {
    type Quantisers = Halves;
    type Samples = Samples;

    #[inline(always)]
    fn quantisers(self, [first, second]: [&Block; 2]) -> Halves {
        // An aligned value in memory makes the compiler align the whole stack frame. Without one, spilled
        // vectors can straddle two pages, which was seen to cost a third of the IDCT's time.
        black_box(self.load(first, second))
    }

    kernels! {
        fn transform(self, [first, second]: [&mut Block; 2], quantisers: &Halves) -> Samples {
            let [left, right] = self.load(first, second);
            (*first, *second) = (Block::ZERO, Block::ZERO);
            let left_ac = self.any([_mm256_and_si256(left[0], cast([!0xffff_u128; 2])), left[1], left[2], left[3]]);
            // The second of each pair is from rows 4 to 7.
            let high = _mm256_or_si256(_mm256_srli_epi32::<16>(left_ac), self.any(right));
            if _mm256_testz_si256(high, high) == 0 {
                self.full(self.dequantise(left, quantisers[0]), self.dequantise(right, quantisers[1]))
            } else if _mm256_testz_si256(left_ac, left_ac) == 0 {
                self.low_frequencies(self.dequantise(left, quantisers[0]))
            } else {
                self.flat(_mm256_mullo_epi16(left[0], quantisers[0][0]))
            }
        }

        fn side_by_side(self, samples: Samples) -> Rows<16> {
            let mut rows = samples;
            for rows in &mut rows {
                *rows = _mm256_permute4x64_epi64::<0b11_01_10_00>(*rows);
            }
            cast(rows)
        }

        fn interleaved(self, samples: Samples) -> Rows<16> {
            let mut rows: Samples = cast(self.side_by_side(samples));
            for rows in &mut rows {
                *rows = _mm256_shuffle_epi8(*rows, self.0.interleave_halves);
            }
            cast(rows)
        }

        fn yuy2(self, luma: Samples, chroma: Samples) -> Rows<32> {
            let mut rows = [[_mm256_setzero_si256(); 2]; 4];
            for n in 0..4 {
                let by_block = _mm256_permutevar8x32_epi32(chroma[n], cast([0, 4, 2, 6, 1, 5, 3, 7]));
                let pairs = _mm256_shuffle_epi8(by_block, self.0.interleave_quarters);
                rows[n] = [_mm256_unpacklo_epi8(luma[n], pairs), _mm256_unpackhi_epi8(luma[n], pairs)];
            }
            cast(rows)
        }

        fn prefetch(self, byte: *const u8) -> () {
            _mm_prefetch::<_MM_HINT_T0>(byte.cast());
        }
    }
}

impl Avx2 {
    kernels! {
        fn load(self, first: &Block, second: &Block) -> Halves {
            let (first, second): (&[__m128i; 8], &[__m128i; 8]) = (cast_ref(first), cast_ref(second));
            let mut halves = [[_mm256_setzero_si256(); 4]; 2];
            for at in 0..8 {
                halves[at % 2][at / 2] = _mm256_set_m128i(second[at], first[at]);
            }
            halves
        }

        fn any(self, [a, b, c, d]: Inputs) -> __m256i {
            _mm256_or_si256(_mm256_or_si256(a, b), _mm256_or_si256(c, d))
        }

        fn dequantise(self, inputs: Inputs, quantisers: Inputs) -> Inputs {
            let mut products = inputs;
            for n in 0..4 {
                products[n] = _mm256_mullo_epi16(inputs[n], quantisers[n]);
            }
            products
        }

        /// Scales two results of the column pass, and makes pairs of them.
        fn pair_up(self, first: __m256i, second: __m256i) -> __m256i {
            let second = _mm256_slli_epi32::<{ 16 - COLUMN_SHIFT }>(second);
            _mm256_blend_epi16::<0b1010_1010>(_mm256_srli_epi32::<COLUMN_SHIFT>(first), second)
        }

        /// Transforms any blocks.
        fn full(self, left: Inputs, right: Inputs) -> Samples {
            let (left, right) = (self.pass(left, self.0.bias[0]), self.pass(right, self.0.bias[1]));
            let mut samples = [[_mm256_setzero_si256(); 2]; 2];
            for half in 0..2 {
                let mut rows = [_mm256_setzero_si256(); 4];
                for n in 0..4 {
                    rows[n] = self.pair_up(left[4 * half + n], right[4 * half + n]);
                }
                samples[half] = self.finish(self.pass(self.transpose(rows), _mm256_setzero_si256()));
            }
            cast(samples)
        }

        /// Transforms blocks whose coefficients all lie in the top left 4x4.
        fn low_frequencies(self, [in0, in2, in1, in3]: Inputs) -> Samples {
            let in02 = _mm256_or_si256(in0, _mm256_slli_epi32::<16>(in2));
            let in13 = _mm256_or_si256(in1, _mm256_slli_epi32::<16>(in3));
            let rows = self.short_pass(in02, in13, self.0.bias[0]);
            let by_row = self.0.transpose_words;
            let mut samples = [[_mm256_setzero_si256(); 2]; 2];
            for half in 0..2 {
                let upper = _mm256_shuffle_epi8(self.pair_up(rows[4 * half], rows[4 * half + 1]), by_row);
                let lower = _mm256_shuffle_epi8(self.pair_up(rows[4 * half + 2], rows[4 * half + 3]), by_row);
                let (in02, in13) = (_mm256_unpacklo_epi64(upper, lower), _mm256_unpackhi_epi64(upper, lower));
                samples[half] = self.finish(self.short_pass(in02, in13, _mm256_setzero_si256()));
            }
            cast(samples)
        }

        /// Transforms blocks that have only the DC coefficient, which is first in `dc`.
        fn flat(self, dc: __m256i) -> Samples {
            let column = _mm256_add_epi32(_mm256_madd_epi16(dc, self.0.weights_04[0]), self.0.bias[0]);
            let sample = _mm256_madd_epi16(_mm256_srli_epi32::<COLUMN_SHIFT>(column), cast([[WEIGHTS_04[0][0], 0]; 8]));
            let sample = _mm256_srai_epi32::<ROW_SHIFT>(sample);
            [_mm256_shuffle_epi8(_mm256_packus_epi16(sample, sample), _mm256_setzero_si256()); 4]
        }

        /// One-dimensional transforms, unscaled.
        fn pass(self, [in04, in26, in15, in37]: Inputs, bias: __m256i) -> [__m256i; 8] {
            let (mut even, mut odd) = ([bias; 4], [bias; 4]);
            for n in 0..2 {
                let base = _mm256_add_epi32(_mm256_madd_epi16(in04, self.0.weights_04[n]), bias);
                let turn = _mm256_madd_epi16(in26, self.0.weights_26[n]);
                (even[n], even[3 - n]) = (_mm256_add_epi32(base, turn), _mm256_sub_epi32(base, turn));
            }
            for n in 0..4 {
                odd[n] = _mm256_add_epi32(_mm256_madd_epi16(in15, self.0.weights_15[n]), _mm256_madd_epi16(in37, self.0.weights_37[n]));
            }
            self.butterflies(even, odd)
        }

        /// The same where inputs 4 to 7 are zero.
        fn short_pass(self, in02: __m256i, in13: __m256i, bias: __m256i) -> [__m256i; 8] {
            let (mut even, mut odd) = ([bias; 4], [bias; 4]);
            for n in 0..4 {
                even[n] = _mm256_add_epi32(_mm256_madd_epi16(in02, self.0.weights_02[n]), bias);
                odd[n] = _mm256_madd_epi16(in13, self.0.weights_13[n]);
            }
            self.butterflies(even, odd)
        }

        fn butterflies(self, even: [__m256i; 4], odd: [__m256i; 4]) -> [__m256i; 8] {
            let mut outputs = [_mm256_setzero_si256(); 8];
            for n in 0..4 {
                outputs[n] = _mm256_add_epi32(even[n], odd[n]);
                outputs[7 - n] = _mm256_sub_epi32(even[n], odd[n]);
            }
            outputs
        }

        /// From four rows of four pairs to the inputs of the row pass.
        fn transpose(self, [a, b, c, d]: [__m256i; 4]) -> Inputs {
            let (ab_low, ab_high) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
            let (cd_low, cd_high) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
            [
                _mm256_unpacklo_epi64(ab_low, cd_low),
                _mm256_unpackhi_epi64(ab_low, cd_low),
                _mm256_unpacklo_epi64(ab_high, cd_high),
                _mm256_unpackhi_epi64(ab_high, cd_high),
            ]
        }

        /// From the row pass's eight columns of four rows to those rows' samples.
        fn finish(self, columns: [__m256i; 8]) -> [__m256i; 2] {
            let mut words = [_mm256_setzero_si256(); 4];
            for n in 0..4 {
                let left = _mm256_srai_epi32::<ROW_SHIFT>(columns[2 * n]);
                words[n] = _mm256_packs_epi32(left, _mm256_srai_epi32::<ROW_SHIFT>(columns[2 * n + 1]));
            }
            let by_row = self.0.transpose_bytes;
            let left = _mm256_shuffle_epi8(_mm256_packus_epi16(words[0], words[1]), by_row);
            let right = _mm256_shuffle_epi8(_mm256_packus_epi16(words[2], words[3]), by_row);
            [_mm256_unpacklo_epi32(left, right), _mm256_unpackhi_epi32(left, right)]
        }
    }
}
