//! From a format's bytes to samples and back, and from packed YUV straight to NV12.

use bytemuck::{cast, pod_read_unaligned};
use lumasim_isa::Simd;
use wide::{u8x16, u16x8};

use super::{Sample, centre, uncentre, with_simd};
use crate::fields::Field;

/// Expands `$body` with `$word` as the integer of `$bytes` bytes, so that each loop has lanes of one width.
macro_rules! with_word {
    ($bytes:expr, $word:ident => $body:block) => {
        match $bytes {
            1 => {
                type $word = u8;
                $body
            }
            2 => {
                type $word = u16;
                $body
            }
            4 => {
                type $word = u32;
                $body
            }
            _ => {
                type $word = u64;
                $body
            }
        }
    };
}

/// Takes `field` from each word of `bytes`.
#[allow(clippy::unnecessary_cast, reason = "it is so for one of the four words")]
pub fn unpack(simd: Simd, field: Field, bytes: &[u8], samples: &mut [Sample]) {
    with_simd(
        simd,
        #[inline(always)]
        move || {
            with_word!(field.word_bytes, Word => {
                for (sample, word) in samples.iter_mut().zip(bytes.as_chunks().0) {
                    let code = (Word::from_le_bytes(*word) >> field.shift) as u16;
                    *sample = centre(code << (16 - field.bits));
                }
            });
        },
    );
}

/// Rounds each sample into `field` of a word of `bytes`, and keeps the word's other fields.
pub fn pack(simd: Simd, field: Field, samples: &[Sample], bytes: &mut [u8]) {
    let dropped = 16 - field.bits;
    let half = (1 << dropped) >> 1;
    let stored = ((1u64 << field.stored_bits) - 1) << (field.shift + field.bits - field.stored_bits);
    with_simd(
        simd,
        #[inline(always)]
        move || {
            with_word!(field.word_bytes, Word => {
                for (&sample, word) in samples.iter().zip(bytes.as_chunks_mut().0) {
                    let code = (uncentre(sample).saturating_add(half) >> dropped) as Word;
                    *word = (Word::from_le_bytes(*word) & !(stored as Word) | code << field.shift).to_le_bytes();
                }
            });
        },
    );
}

/// Makes the columns of `from`, whose rows have `width` samples, the rows of `to`.
pub fn transpose(simd: Simd, from: &[Sample], width: usize, to: &mut [Sample]) {
    let done = bulk!(simd, {avx2, neon}::transpose(from, width, to));
    for (x, line) in to.chunks_exact_mut(from.len() / width).enumerate() {
        for (to, row) in line[done..].iter_mut().zip(from[done * width..].chunks_exact(width)) {
            *to = row[x];
        }
    }
}

/// The bulk of [`transpose`], for any vector `V` of eight samples.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
pub(super) fn transpose_blocks<V: bytemuck::Pod>(
    from: &[Sample],
    width: usize,
    to: &mut [Sample],
    interleave: impl Fn(V, V) -> [V; 2],
) -> usize {
    let height = from.len() / width;
    let done = if width < 8 { 0 } else { height / 8 * 8 };
    for y in (0..done).step_by(8) {
        // The last block overlaps the one before it.
        for x in (0..width).step_by(8).map(|x| x.min(width - 8)) {
            let mut block = [V::zeroed(); 8];
            for (at, row) in block.iter_mut().enumerate() {
                *row = pod_read_unaligned(bytemuck::cast_slice(&from[(y + at) * width + x..][..8]));
            }
            // Three perfect shuffles exchange the three bits of a row's number with those of a column's.
            for _ in 0..3 {
                let rows = block;
                for at in 0..4 {
                    [block[2 * at], block[2 * at + 1]] = interleave(rows[at], rows[at + 4]);
                }
            }
            for (at, &column) in block.iter().enumerate() {
                to[(x + at) * height + y..][..8].copy_from_slice(&cast::<_, [Sample; 8]>(column));
            }
        }
    }
    done
}

/// Two rows of YUY2 to two of luma and one of chroma.
#[inline(always)]
pub fn split_yuy2(simd: Simd, source: [&[u8]; 2], [upper, lower]: [&mut [u8]; 2], chroma: &mut [u8]) {
    let mut done = bulk!(simd, {avx2, neon}::split_yuy2(source, upper, lower, chroma));
    // Left to itself, the compiler takes only four pixels at a time.
    while done + 16 <= chroma.len() {
        let [[a, b], [c, d]]: [[u16x8; 2]; 2] = source.map(|row| pod_read_unaligned(&row[2 * done..][..32]));
        let narrow = |left: u16x8, right: u16x8| u8x16::narrow_i16x8(cast(left), cast(right)).to_array();
        let mean = |above: u16x8, below: u16x8| ((above >> 8) + (below >> 8) + u16x8::splat(1)) >> 1;
        let low = u16x8::splat(0xff);
        upper[done..][..16].copy_from_slice(&narrow(a & low, b & low));
        lower[done..][..16].copy_from_slice(&narrow(c & low, d & low));
        chroma[done..][..16].copy_from_slice(&narrow(mean(a, c), mean(b, d)));
        done += 16;
    }
    let [above, below] = source;
    for x in done..chroma.len() {
        (upper[x], lower[x]) = (above[2 * x], below[2 * x]);
        chroma[x] = (u16::from(above[2 * x + 1]) + u16::from(below[2 * x + 1])).div_ceil(2) as u8;
    }
}

/// Two rows of AYUV to two of luma and one of chroma.
#[inline(always)]
pub fn split_ayuv(simd: Simd, source: [&[u8]; 2], [upper, lower]: [&mut [u8]; 2], chroma: &mut [u8]) {
    let done = bulk!(simd, {avx2, neon}::split_ayuv(source, upper, lower, chroma));
    let (above, below) = (&source[0][4 * done..], &source[1][4 * done..]);
    for (source, luma) in [(above, upper), (below, lower)] {
        for (luma, &pixel) in luma[done..].iter_mut().zip(source.as_chunks().0) {
            *luma = (u32::from_le_bytes(pixel) >> 16) as u8;
        }
    }
    // U goes to the low half of a word and V to the high one, so that one addition sums both.
    let spread = |pixel: u32| (pixel >> 8 & 0xff) | (pixel & 0xff) << 16;
    let sum = |pair: [u8; 8]| {
        let pair = u64::from_le_bytes(pair);
        spread(pair as u32) + spread((pair >> 32) as u32)
    };
    let pairs = above.as_chunks().0.iter().zip(below.as_chunks().0);
    for (chroma, (&above, &below)) in chroma[done..].as_chunks_mut().0.iter_mut().zip(pairs) {
        let mean = (sum(above) + sum(below) + 0x0002_0002) >> 2;
        *chroma = ((mean & 0xff | mean >> 8 & 0xff00) as u16).to_le_bytes();
    }
}
