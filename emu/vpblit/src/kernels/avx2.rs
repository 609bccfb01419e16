//! Hand-written AVX2. Each kernel does whole vectors only, and returns how many outputs that was.

use std::arch::x86_64::*;

use bytemuck::must_cast as cast;
use lumasim_isa::blit::ColorMatrix;

use super::Sample;
use super::color::{FINE_BITS, SUM_BITS, split_gains};
use super::filter::{HALF, RowFilter};
use crate::taps::{TAP_GROUP, Taps, WEIGHT_BITS};

/// The first eight samples.
#[inline(always)]
fn group(samples: &[Sample]) -> [Sample; TAP_GROUP] {
    *samples.first_chunk().expect("lines are padded")
}

/// Two multipliers in every 32-bit lane, for `madd`.
#[inline]
#[target_feature(enable = "avx2")]
fn pair(a: i16, b: i16) -> __m256i {
    _mm256_unpacklo_epi16(_mm256_set1_epi16(a), _mm256_set1_epi16(b))
}

/// `a` and `b` side by side in 32-bit lanes, in the order that packing them again undoes.
#[inline]
#[target_feature(enable = "avx2")]
fn interleave(a: __m256i, b: __m256i) -> [__m256i; 2] {
    [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)]
}

#[inline]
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

#[inline]
#[target_feature(enable = "avx2")]
pub fn split_ayuv(source: [&[u8]; 2], upper: &mut [u8], lower: &mut [u8], chroma: &mut [u8]) -> usize {
    // Of four pixels: their U and V by pairs, then their Y.
    let sort =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(1, 5, 0, 4, 9, 13, 8, 12, 2, 6, 10, 14, -1, -1, -1, -1));
    let in_order =
        |words| cast(_mm256_permutevar8x32_epi32(words, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
    let row = |pixels: [u8; 128], luma: &mut [u8; 32]| {
        let mut sorted: [__m256i; 4] = cast(pixels);
        sorted.iter_mut().for_each(|pixels| *pixels = _mm256_shuffle_epi8(*pixels, sort));
        let [a, b, c, d] = sorted;
        *luma = in_order(_mm256_unpacklo_epi64(_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)));
        let sums = |a, b| _mm256_maddubs_epi16(_mm256_unpacklo_epi64(a, b), _mm256_set1_epi8(1));
        (sums(a, b), sums(c, d))
    };
    let mean = |a, b| _mm256_srli_epi16::<2>(_mm256_add_epi16(_mm256_add_epi16(a, b), _mm256_set1_epi16(2)));
    let sources = source[0].as_chunks::<128>().0.iter().zip(source[1].as_chunks::<128>().0);
    let luma = upper.as_chunks_mut::<32>().0.iter_mut().zip(lower.as_chunks_mut::<32>().0);
    for (((upper, lower), chroma), (&above, &below)) in luma.zip(chroma.as_chunks_mut::<32>().0).zip(sources)
    {
        let (above, below) = (row(above, upper), row(below, lower));
        *chroma = in_order(_mm256_packus_epi16(mean(above.0, below.0), mean(above.1, below.1)));
    }
    chroma.len() / 32 * 32
}

/// Does the top rows of `from`, if they are made of whole 8 by 8 blocks, and returns how many.
#[target_feature(enable = "avx2")]
pub fn transpose(from: &[Sample], width: usize, to: &mut [Sample]) -> usize {
    super::packing::transpose_blocks(from, width, to, |a, b| {
        [_mm_unpacklo_epi16(a, b), _mm_unpackhi_epi16(a, b)]
    })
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

/// Eight outputs of the horizontal filter, four to a half of a vector.
#[derive(Clone)]
struct Block {
    /// The lowest first tap in each half.
    starts: [u32; 2],
    /// Takes each output's pair of samples from the eight at the half's start.
    shuffle: [u8; 32],
}

/// A horizontal filter whose neighbouring outputs lie so close that one load feeds four of them a pair of
/// taps each: any that does not shrink by more than two.
#[derive(Clone)]
pub struct ShuffleFilter {
    blocks: Vec<Block>,
    /// For each block, for each pair of taps, each output's two weights.
    weights: Vec<[i16; 16]>,
    pairs: usize,
}

impl ShuffleFilter {
    pub fn new(taps: &Taps, origin: u32) -> Option<Self> {
        let (pairs, stride) = (taps.count.div_ceil(2), taps.stride());
        let mut this = Self { blocks: Vec::new(), weights: Vec::new(), pairs };
        for (first, weights) in taps.first.as_chunks::<8>().0.iter().zip(taps.weights.chunks(8 * stride)) {
            let starts = [0, 4].map(|half| first[half..half + 4].iter().copied().fold(u32::MAX, u32::min));
            let mut shuffle = [0; 32];
            for (at, bytes) in shuffle.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let skip = Some(first[at] - starts[at / 4]).filter(|&skip| skip <= 6)?;
                *bytes = (0x0302_0100 + 0x0202_0202 * skip).to_le_bytes();
            }
            this.blocks.push(Block { starts: starts.map(|start| start - origin), shuffle });
            let pair = |pair: usize| std::array::from_fn(|at| weights[at / 2 * stride + 2 * pair + at % 2]);
            this.weights.extend((0..pairs).map(pair));
        }
        Some(this)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn narrow_sums(sums: __m256i) -> [Sample; 8] {
    let sums = _mm256_srai_epi32::<{ WEIGHT_BITS as i32 }>(_mm256_add_epi32(sums, _mm256_set1_epi32(HALF)));
    cast(_mm_packs_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums)))
}

#[target_feature(enable = "avx2")]
pub fn filter_along(line: &[Sample], filter: &RowFilter, out: &mut [Sample]) -> usize {
    let blocks = out.as_chunks_mut().0;
    // The loop over pairs unrolls for the short filters.
    match &filter.shuffled {
        Some(filter) if filter.pairs == 1 => filter_shuffled::<1>(line, filter, blocks),
        Some(filter) if filter.pairs == 2 => filter_shuffled::<2>(line, filter, blocks),
        Some(filter) if filter.pairs == 3 => filter_shuffled::<3>(line, filter, blocks),
        Some(filter) => filter_shuffled::<0>(line, filter, blocks),
        None => filter_apart(line, filter, blocks),
    }
    blocks.len() * 8
}

/// `PAIRS` is the filter's, or zero for any.
#[target_feature(enable = "avx2")]
fn filter_shuffled<const PAIRS: usize>(line: &[Sample], filter: &ShuffleFilter, out: &mut [[Sample; 8]]) {
    let pairs = if PAIRS == 0 { filter.pairs } else { PAIRS };
    for ((out, block), weights) in out.iter_mut().zip(&filter.blocks).zip(filter.weights.chunks_exact(pairs))
    {
        let low = &line[block.starts[0] as usize..][..2 * pairs + 6];
        let high = &line[block.starts[1] as usize..][..2 * pairs + 6];
        let mut sums = _mm256_setzero_si256();
        for (pair, &weights) in weights.iter().enumerate() {
            let samples = _mm256_set_m128i(cast(group(&high[2 * pair..])), cast(group(&low[2 * pair..])));
            let samples = _mm256_shuffle_epi8(samples, cast(block.shuffle));
            sums = _mm256_add_epi32(sums, _mm256_madd_epi16(samples, cast(weights)));
        }
        *out = narrow_sums(sums);
    }
}

/// Each output is a dot product of its own.
#[target_feature(enable = "avx2")]
fn filter_apart(line: &[Sample], RowFilter { taps, along, .. }: &RowFilter, out: &mut [[Sample; 8]]) {
    let stride = taps.stride();
    let filters = taps.first.as_chunks::<8>().0.iter().zip(taps.weights.chunks_exact(8 * stride));
    for (out, (first, weights)) in out.iter_mut().zip(filters) {
        // Output `at` is in the low half of a vector, and output `at + 4` in the high one.
        let mut sums = [_mm256_setzero_si256(); 4];
        for (at, sum) in sums.iter_mut().enumerate() {
            let groups = |at: usize| {
                let samples = line[(first[at] - along.start) as usize..][..stride].as_chunks::<TAP_GROUP>().0;
                samples.iter().zip(weights[at * stride..][..stride].as_chunks::<TAP_GROUP>().0)
            };
            for (low, high) in groups(at).zip(groups(at + 4)) {
                let samples = _mm256_set_m128i(cast(*high.0), cast(*low.0));
                let weights = _mm256_set_m128i(cast(*high.1), cast(*low.1));
                *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(samples, weights));
            }
        }
        *out = narrow_sums(_mm256_hadd_epi32(
            _mm256_hadd_epi32(sums[0], sums[1]),
            _mm256_hadd_epi32(sums[2], sums[3]),
        ));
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
