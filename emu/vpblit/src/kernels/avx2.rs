//! Hand-written AVX2. Each kernel does whole vectors only, and returns how many outputs that was.

use std::arch::x86_64::*;

use bytemuck::must_cast as cast;
use lumasim_isa::blit::ColorMatrix;

use super::Sample;
use super::color::{FINE_BITS, SUM_BITS, split_gains};
use super::filter::HALF;
use crate::taps::{TAP_GROUP, Taps, WEIGHT_BITS};

/// Two multipliers in every 32-bit lane, for `madd`.
#[target_feature(enable = "avx2")]
fn pair(a: i16, b: i16) -> __m256i {
    _mm256_unpacklo_epi16(_mm256_set1_epi16(a), _mm256_set1_epi16(b))
}

/// `a` and `b` side by side in 32-bit lanes, in the order that packing them again undoes.
#[target_feature(enable = "avx2")]
fn interleave(a: __m256i, b: __m256i) -> [__m256i; 2] {
    [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)]
}

#[target_feature(enable = "avx2")]
pub fn split_yuy2(source: [&[u8]; 2], upper: &mut [u8], lower: &mut [u8], chroma: &mut [u8]) -> usize {
    let narrow = |a, b| cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi16(a, b)));
    let low = |pairs| _mm256_and_si256(pairs, _mm256_set1_epi16(0xff));
    let high_mean = |a, b| _mm256_srli_epi16::<8>(_mm256_avg_epu8(a, b));
    let sources = source[0].as_chunks::<64>().0.iter().zip(source[1].as_chunks::<64>().0);
    let luma = upper.as_chunks_mut::<32>().0.iter_mut().zip(lower.as_chunks_mut::<32>().0);
    for (((upper, lower), chroma), (&above, &below)) in luma.zip(chroma.as_chunks_mut::<32>().0).zip(sources)
    {
        let ([a, b], [c, d]): ([__m256i; 2], [__m256i; 2]) = (cast(above), cast(below));
        *upper = narrow(low(a), low(b));
        *lower = narrow(low(c), low(d));
        *chroma = narrow(high_mean(a, c), high_mean(b, d));
    }
    chroma.len() / 32 * 32
}

/// Leaves each 16 sums in the order of [`interleave`], which [`narrow`] undoes.
#[target_feature(enable = "avx2")]
pub fn accumulate(a: &[Sample], b: &[Sample], weights: [i16; 2], sums: &mut [i32]) -> usize {
    let weights = pair(weights[0], weights[1]);
    let rows = a.as_chunks::<16>().0.iter().zip(b.as_chunks::<16>().0);
    for (sums, (&a, &b)) in sums.as_chunks_mut::<16>().0.iter_mut().zip(rows) {
        let (old, pairs): ([__m256i; 2], _) = (cast(*sums), interleave(cast(a), cast(b)));
        let add = |half: usize| _mm256_add_epi32(old[half], _mm256_madd_epi16(pairs[half], weights));
        *sums = cast([add(0), add(1)]);
    }
    sums.len() / 16 * 16
}

#[target_feature(enable = "avx2")]
pub fn narrow(sums: &[i32], out: &mut [Sample]) -> usize {
    let scale = |sums| _mm256_srai_epi32::<{ WEIGHT_BITS as i32 }>(sums);
    for (out, &sums) in out.as_chunks_mut::<16>().0.iter_mut().zip(sums.as_chunks::<16>().0) {
        let [low, high]: [__m256i; 2] = cast(sums);
        *out = cast(_mm256_packs_epi32(scale(low), scale(high)));
    }
    out.len() / 16 * 16
}

#[target_feature(enable = "avx2")]
pub fn filter_along(line: &[Sample], origin: u32, taps: &Taps, out: &mut [Sample]) -> usize {
    match taps.stride() / TAP_GROUP {
        // The loop over groups unrolls for the common ratios.
        1 => filter_groups::<1>(line, origin, taps, out),
        2 => filter_groups::<2>(line, origin, taps, out),
        _ => filter_groups::<0>(line, origin, taps, out),
    }
    out.len() / 8 * 8
}

/// `GROUPS` is the number of tap groups in a filter, or zero for any.
#[target_feature(enable = "avx2")]
fn filter_groups<const GROUPS: usize>(line: &[Sample], origin: u32, taps: &Taps, out: &mut [Sample]) {
    let groups = if GROUPS == 0 { taps.stride() / TAP_GROUP } else { GROUPS };
    let weights = taps.weights.as_chunks::<TAP_GROUP>().0.chunks_exact(8 * groups);
    let filters = taps.first.as_chunks::<8>().0.iter().zip(weights);
    for (out, (first, weights)) in out.as_chunks_mut::<8>().0.iter_mut().zip(filters) {
        let samples = |at: usize| line[(first[at] - origin) as usize..][..groups * TAP_GROUP].as_chunks().0;
        // Output `at` is in the low half of a vector, and output `at + 4` in the high one.
        let products = |at: usize| {
            let (low, high): (&[[Sample; TAP_GROUP]], _) = (samples(at), samples(at + 4));
            let mut sum = _mm256_setzero_si256();
            for group in 0..groups {
                let samples = _mm256_set_m128i(cast(high[group]), cast(low[group]));
                let weights = _mm256_set_m128i(
                    cast(weights[(at + 4) * groups + group]),
                    cast(weights[at * groups + group]),
                );
                sum = _mm256_add_epi32(sum, _mm256_madd_epi16(samples, weights));
            }
            sum
        };
        let sums = _mm256_hadd_epi32(
            _mm256_hadd_epi32(products(0), products(1)),
            _mm256_hadd_epi32(products(2), products(3)),
        );
        let sums =
            _mm256_srai_epi32::<{ WEIGHT_BITS as i32 }>(_mm256_add_epi32(sums, _mm256_set1_epi32(HALF)));
        *out = cast(_mm_packs_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums)));
    }
}

#[target_feature(enable = "avx2")]
pub fn convert([a, b, c]: [&[Sample]; 3], gains: [i32; 3], offset: i32, out: &mut [Sample]) -> usize {
    let [coarse, fine] = split_gains(gains).map(|gains| [pair(gains[0], gains[1]), pair(gains[2], 0)]);
    let offset = _mm256_set1_epi32(offset + ColorMatrix::UNIT_OFFSET / 2);
    let pixels = a.as_chunks::<16>().0.iter().zip(b.as_chunks::<16>().0).zip(c.as_chunks::<16>().0);
    for (out, ((&a, &b), &c)) in out.as_chunks_mut::<16>().0.iter_mut().zip(pixels) {
        let (ab, cc) = (interleave(cast(a), cast(b)), interleave(cast(c), cast(c)));
        let half = |half: usize| {
            let dot = |gains: [__m256i; 2]| {
                _mm256_add_epi32(_mm256_madd_epi16(ab[half], gains[0]), _mm256_madd_epi16(cc[half], gains[1]))
            };
            let sum = _mm256_add_epi32(dot(coarse), _mm256_srai_epi32::<{ FINE_BITS as i32 }>(dot(fine)));
            _mm256_srai_epi32::<{ SUM_BITS as i32 }>(_mm256_add_epi32(sum, offset))
        };
        *out = cast(_mm256_packs_epi32(half(0), half(1)));
    }
    out.len() / 16 * 16
}
