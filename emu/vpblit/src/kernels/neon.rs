//! Hand-written NEON. Each kernel does whole vectors only, and returns how many outputs that was.

use std::arch::aarch64::*;

use bytemuck::must_cast as cast;

use super::Sample;
use super::filter::RowFilter;
use crate::taps::{TAP_GROUP, WEIGHT_BITS};

#[inline]
#[target_feature(enable = "neon")]
pub fn split_yuy2(source: [&[u8]; 2], upper: &mut [u8], lower: &mut [u8], chroma: &mut [u8]) -> usize {
    // SAFETY: it reads the 32 bytes of `pixels`.
    let apart = |pixels: &[u8; 32]| unsafe { vld2q_u8(pixels.as_ptr()) };
    let sources = source[0].as_chunks().0.iter().zip(source[1].as_chunks().0);
    let luma = upper.as_chunks_mut::<16>().0.iter_mut().zip(lower.as_chunks_mut::<16>().0);
    for (((upper, lower), chroma), (above, below)) in luma.zip(chroma.as_chunks_mut::<16>().0).zip(sources) {
        let (above, below) = (apart(above), apart(below));
        (*upper, *lower, *chroma) = (cast(above.0), cast(below.0), cast(vrhaddq_u8(above.1, below.1)));
    }
    chroma.len() / 16 * 16
}

#[inline]
#[target_feature(enable = "neon")]
pub fn split_ayuv(source: [&[u8]; 2], upper: &mut [u8], lower: &mut [u8], chroma: &mut [u8]) -> usize {
    // SAFETY: it reads the 64 bytes of `pixels`.
    let apart = |pixels: &[u8; 64]| unsafe { vld4q_u8(pixels.as_ptr()) };
    let mean = |above, below| vrshrq_n_u16::<2>(vpadalq_u8(vpaddlq_u8(above), below));
    let sources = source[0].as_chunks().0.iter().zip(source[1].as_chunks().0);
    let luma = upper.as_chunks_mut::<16>().0.iter_mut().zip(lower.as_chunks_mut::<16>().0);
    for (((upper, lower), chroma), (above, below)) in luma.zip(chroma.as_chunks_mut::<16>().0).zip(sources) {
        let (above, below) = (apart(above), apart(below));
        (*upper, *lower) = (cast(above.2), cast(below.2));
        *chroma = cast(vsliq_n_u16::<8>(mean(above.1, below.1), mean(above.0, below.0)));
    }
    chroma.len() / 16 * 16
}

/// Each output is a dot product of its own, and four are summed across at a time.
#[target_feature(enable = "neon")]
pub fn filter_along(line: &[Sample], RowFilter { taps, along, .. }: &RowFilter, out: &mut [Sample]) -> usize {
    // The plain code copies a lone tap.
    if taps.count == 1 {
        return 0;
    }
    let stride = taps.stride();
    let filters = taps.first.as_chunks::<4>().0.iter().zip(taps.weights.chunks_exact(4 * stride));
    for (out, (first, weights)) in out.as_chunks_mut::<4>().0.iter_mut().zip(filters) {
        let mut sums = [vdupq_n_s32(0); 4];
        for group in (0..stride).step_by(TAP_GROUP) {
            let load = |values: &[Sample]| -> int16x8_t {
                cast::<[Sample; TAP_GROUP], _>(*values[group..].first_chunk().expect("lines are padded"))
            };
            for (at, sum) in sums.iter_mut().enumerate() {
                let samples = load(&line[(first[at] - along.start) as usize..]);
                let weights = load(&weights[at * stride..]);
                *sum = vmlal_high_s16(
                    vmlal_s16(*sum, vget_low_s16(samples), vget_low_s16(weights)),
                    samples,
                    weights,
                );
            }
        }
        let sums = vpaddq_s32(vpaddq_s32(sums[0], sums[1]), vpaddq_s32(sums[2], sums[3]));
        *out = cast(vqrshrn_n_s32::<{ WEIGHT_BITS as i32 }>(sums));
    }
    out.len() / 4 * 4
}

/// Does the top rows of `from`, if they are made of whole 8 by 8 blocks, and returns how many.
#[target_feature(enable = "neon")]
pub fn transpose(from: &[Sample], width: usize, to: &mut [Sample]) -> usize {
    super::packing::transpose_blocks(from, width, to, |a: int16x8_t, b| [vzip1q_s16(a, b), vzip2q_s16(a, b)])
}
