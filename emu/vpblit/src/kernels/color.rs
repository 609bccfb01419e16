//! The colour converter and the blender.

use lumasim_isa::Simd;
use lumasim_isa::blit::{ColorMatrix, OPAQUE};

use super::{Sample, saturate, uncentre, with_simd};

/// A gain has more bits than a 16-bit multiplier takes, so its lowest ones are multiplied apart.
pub(super) const FINE_BITS: u32 = (ColorMatrix::UNIT_GAIN / ColorMatrix::UNIT_OFFSET).ilog2();
pub(super) const SUM_BITS: u32 = ColorMatrix::UNIT_OFFSET.ilog2();

/// The coarse and the fine part of each gain.
#[inline(always)]
pub(super) fn split_gains(gains: [i32; 3]) -> [[i16; 3]; 2] {
    [gains.map(|gain| (gain >> FINE_BITS) as i16), gains.map(|gain| (gain & ((1 << FINE_BITS) - 1)) as i16)]
}

/// One row of a colour matrix, applied to one pixel.
#[inline(always)]
pub fn convert_one(pixel: [Sample; 3], gains: [i32; 3], offset: i32) -> Sample {
    let dot: i64 = (0..3).map(|at| i64::from(pixel[at]) * i64::from(gains[at])).sum();
    let sum = (dot >> FINE_BITS) + i64::from(offset + ColorMatrix::UNIT_OFFSET / 2);
    saturate((sum >> SUM_BITS) as i32)
}

/// The same in 32 bits, for a row that [`ColorMatrix::is_narrow`].
#[inline(always)]
fn convert_narrow(pixel: [Sample; 3], gains: [i32; 3], offset: i32) -> Sample {
    let dot = |gains: [i16; 3]| (0..3).map(|at| i32::from(pixel[at]) * i32::from(gains[at])).sum::<i32>();
    let [coarse, fine] = split_gains(gains);
    saturate((dot(coarse) + (dot(fine) >> FINE_BITS) + offset + ColorMatrix::UNIT_OFFSET / 2) >> SUM_BITS)
}

/// One row of a colour matrix, applied to rows of its three inputs.
pub fn convert(simd: Simd, sources: [&[Sample]; 3], gains: [i32; 3], offset: i32, out: &mut [Sample]) {
    let narrow = ColorMatrix::is_narrow(gains, offset);
    let done = if narrow { bulk!(simd, avx2::convert(sources, gains, offset, out)) } else { 0 };
    let [a, b, c] = sources.map(|source| &source[done..]);
    let pixels = out[done..].iter_mut().zip(a).zip(b).zip(c);
    if narrow {
        pixels.for_each(|(((out, &a), &b), &c)| *out = convert_narrow([a, b, c], gains, offset));
    } else {
        pixels.for_each(|(((out, &a), &b), &c)| *out = convert_one([a, b, c], gains, offset));
    }
}

/// `weight` of the way from one sample to another.
#[inline(always)]
fn part_way(from: Sample, to: Sample, weight: i32) -> i32 {
    ((i32::from(to) - i32::from(from)) * weight + i32::from(OPAQUE / 2)) >> OPAQUE.ilog2()
}

#[inline(always)]
fn mix(under: Sample, over: Sample, weight: i32) -> Sample {
    (i32::from(under) + part_way(under, over, weight)) as Sample
}

/// `weight` times an 8-bit `alpha`.
#[inline(always)]
fn coverage(alpha: Sample, weight: u16) -> i32 {
    // Stretches `0xff00`, which is opaque, to `0xffff`.
    let alpha = uncentre(alpha).saturating_add(uncentre(alpha) >> 8);
    ((u32::from(alpha) * u32::from(weight) + 0x8000) >> 16) as i32
}

/// As [`blend`], for colours that `alpha` has already faded towards `black`.
pub fn blend_premultiplied(
    simd: Simd,
    over: &[Sample],
    black: Sample,
    weight: u16,
    alpha: &[Sample],
    under: &mut [Sample],
) {
    with_simd(
        simd,
        #[inline(always)]
        move || {
            for ((under, &over), &alpha) in under.iter_mut().zip(over).zip(alpha) {
                let dimmed = mix(*under, black, coverage(alpha, weight));
                *under = saturate(i32::from(dimmed) + part_way(black, over, weight.into()));
            }
        },
    );
}

/// Lays `over` on `under` with `weight`, times each pixel's 8-bit `alpha` if there is one.
pub fn blend(simd: Simd, over: &[Sample], weight: u16, alpha: Option<&[Sample]>, under: &mut [Sample]) {
    with_simd(
        simd,
        #[inline(always)]
        move || match alpha {
            None => {
                for (under, &over) in under.iter_mut().zip(over) {
                    *under = mix(*under, over, weight.into());
                }
            }
            Some(alpha) => {
                for ((under, &over), &alpha) in under.iter_mut().zip(over).zip(alpha) {
                    *under = mix(*under, over, coverage(alpha, weight));
                }
            }
        },
    );
}
