//! Work across the lanes of a register, which the host's compiler does not vectorise well on its own. Inside
//! [`Simd::run`] these become a few instructions.
#![allow(unsafe_code, reason = "SIMD")]

use super::{LANES, Lanes, Mask, each_lane};
use crate::Simd;

impl Simd {
    /// The lanes that are not 0.
    #[inline(always)]
    pub fn nonzero(self, words: &Lanes) -> Mask {
        #[cfg(target_arch = "x86_64")]
        if self.avx512() {
            // SAFETY: a `Simd` allows only what the host has.
            return Mask(unsafe { x86::nonzero_avx512(words) });
        } else if self.avx2() {
            // SAFETY: likewise.
            return Mask(unsafe { x86::nonzero_avx2(words) });
        }
        Mask(words.iter().rfold(0, |bits, &word| bits << 1 | u32::from(word != 0)))
    }

    /// The lanes that differ from `value`.
    #[inline(always)]
    pub fn differing(self, words: &Lanes, value: u32) -> Mask {
        self.nonzero(&each_lane(
            #[inline(always)]
            |lane| words[lane] ^ value,
        ))
    }

    /// Whether each word is the first plus its lane's step, with wrapping.
    #[inline(always)]
    pub fn follows(self, words: &Lanes, steps: &Lanes) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.avx512() {
            // SAFETY: a `Simd` allows only what the host has.
            return unsafe { x86::follows(words, steps) };
        }
        words.iter().zip(steps).fold(0, |strays, (word, step)| strays | word.wrapping_sub(*step) ^ words[0])
            == 0
    }

    /// The least word and the greatest.
    #[inline(always)]
    pub fn bounds(self, words: &Lanes) -> (u32, u32) {
        #[cfg(target_arch = "x86_64")]
        if self.avx512() {
            // SAFETY: a `Simd` allows only what the host has.
            return unsafe { x86::bounds(words) };
        }
        words.iter().fold((u32::MAX, 0), |(low, high), &word| (low.min(word), high.max(word)))
    }

    /// The little-endian word at each offset. Panics unless they all lie in `memory`.
    #[inline(always)]
    pub fn gather(self, memory: &[u8], offsets: &Lanes) -> Lanes {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a `Simd` allows only what the host has.
        if let Some(words) = if self.avx512() { unsafe { x86::gather(memory, offsets) } } else { None } {
            return words;
        }
        let mut words = [0; LANES];
        for (word, &offset) in words.iter_mut().zip(offsets) {
            *word =
                u32::from_le_bytes(*memory[offset as usize..].first_chunk().expect("the word is in memory"));
        }
        words
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::Lanes;

    #[inline(always)]
    fn halves(words: &Lanes) -> [__m512i; 2] {
        // SAFETY: both are 128 bytes of any value.
        unsafe { transmute(*words) }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn nonzero_avx512(words: &Lanes) -> u32 {
        let [low, high] = halves(words);
        u32::from(_mm512_test_epi32_mask(low, low)) | u32::from(_mm512_test_epi32_mask(high, high)) << 16
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn nonzero_avx2(words: &Lanes) -> u32 {
        // SAFETY: both are 128 bytes of any value.
        let quarters: [__m256i; 4] = unsafe { transmute(*words) };
        let mut zeros = 0;
        for quarter in quarters.into_iter().rev() {
            let equal = _mm256_castsi256_ps(_mm256_cmpeq_epi32(quarter, _mm256_setzero_si256()));
            zeros = zeros << 8 | _mm256_movemask_ps(equal) as u32;
        }
        !zeros
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn bounds(words: &Lanes) -> (u32, u32) {
        let [low, high] = halves(words);
        (
            _mm512_reduce_min_epu32(_mm512_min_epu32(low, high)),
            _mm512_reduce_max_epu32(_mm512_max_epu32(low, high)),
        )
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    pub fn follows(words: &Lanes, steps: &Lanes) -> bool {
        let ([low, high], [low_steps, high_steps]) = (halves(words), halves(steps));
        let first = _mm512_broadcastd_epi32(_mm512_castsi512_si128(low));
        let strays = |words, steps| _mm512_cmpneq_epi32_mask(_mm512_sub_epi32(words, steps), first);
        strays(low, low_steps) | strays(high, high_steps) == 0
    }

    /// `None` if a word lies past the end, or 2 GiB.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    pub fn gather(memory: &[u8], offsets: &Lanes) -> Option<Lanes> {
        let ([low, high], last) = (halves(offsets), i32::try_from(memory.len().checked_sub(4)?).ok()?);
        if _mm512_cmpgt_epu32_mask(_mm512_max_epu32(low, high), _mm512_set1_epi32(last)) != 0 {
            return None;
        }
        let is_aligned = _mm512_test_epi32_mask(_mm512_or_si512(low, high), _mm512_set1_epi32(3)) == 0;
        let words = if memory.len() <= 64 && is_aligned {
            // SAFETY: the mask leaves out the bytes past the end.
            let all =
                unsafe { _mm512_maskz_loadu_epi8(u64::MAX >> (64 - memory.len()), memory.as_ptr().cast()) };
            let pick = |offsets| _mm512_permutexvar_epi32(_mm512_srli_epi32::<2>(offsets), all);
            [pick(low), pick(high)]
        } else {
            // A row of a group mostly reads one element of a matrix, and a gather is slow.
            let is_one = |offsets| {
                _mm512_cmpneq_epi32_mask(offsets, _mm512_broadcastd_epi32(_mm512_castsi512_si128(offsets)))
                    == 0
            };
            // SAFETY: every offset is from 0 to `last`, so every word lies in `memory`.
            let load = |offsets, first: u32| unsafe {
                if is_one(offsets) {
                    _mm512_set1_epi32(memory.as_ptr().add(first as usize).cast::<i32>().read_unaligned())
                } else {
                    _mm512_i32gather_epi32::<1>(offsets, memory.as_ptr().cast())
                }
            };
            [load(low, offsets[0]), load(high, offsets[16])]
        };
        // SAFETY: both are 128 bytes of any value.
        Some(unsafe { transmute::<[__m512i; 2], Lanes>(words) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_plain_code() {
        let memory: Vec<u8> = (0..=255).collect();
        for (simd, (step, len)) in Simd::all().into_iter().flat_map(|simd| {
            [(4, 64), (4, 24), (3, 40), (7, 256), (200, 204), (300, 256)].map(|case| (simd, case))
        }) {
            let offsets = each_lane(|lane| lane as u32 * 5 % ((len - 4) / step + 1) * step);
            let words = offsets.map(|at| u32::from_le_bytes([0, 1, 2, 3].map(|byte| (at + byte) as u8)));
            assert_eq!(simd.gather(&memory[..len as usize], &offsets), words);
            let rows = each_lane(|lane| offsets[lane / 16]);
            assert_eq!(simd.gather(&memory[..len as usize], &rows), each_lane(|lane| words[lane / 16]));
            let mut steps = words.map(|word| word.wrapping_sub(words[0]));
            assert!(simd.follows(&words, &steps));
            steps[step as usize % LANES] ^= 1;
            assert!(!simd.follows(&words, &steps));
            assert_eq!(simd.bounds(&words), (*words.iter().min().unwrap(), *words.iter().max().unwrap()));
            assert!(simd.nonzero(&offsets).lanes().eq((0..LANES).filter(|&lane| offsets[lane] != 0)));
        }
    }
}
