//! From a format's bytes to samples and back, and from packed YUV straight to NV12.

use lumasim_isa::Simd;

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
    let done = bulk!(simd, transpose(from, width, to));
    for (x, line) in to.chunks_exact_mut(from.len() / width).enumerate() {
        for (to, row) in line[done..].iter_mut().zip(from[done * width..].chunks_exact(width)) {
            *to = row[x];
        }
    }
}

/// Two rows of YUY2 to two of luma and one of chroma.
#[inline(always)]
pub fn split_yuy2(simd: Simd, source: [&[u8]; 2], [upper, lower]: [&mut [u8]; 2], chroma: &mut [u8]) {
    let done = bulk!(simd, split_yuy2(source, upper, lower, chroma));
    if done < chroma.len() {
        let (above, below) = (&source[0][2 * done..], &source[1][2 * done..]);
        split_yuy2_plain(above, below, &mut upper[done..], &mut lower[done..], &mut chroma[done..]);
    }
}

/// As arguments of a function of its own, the rows are known not to overlap, and so the loop vectorises
/// with no checks.
#[inline(never)]
fn split_yuy2_plain(above: &[u8], below: &[u8], upper: &mut [u8], lower: &mut [u8], chroma: &mut [u8]) {
    let pairs = above.as_chunks().0.iter().zip(below.as_chunks().0);
    let outputs = upper.iter_mut().zip(lower).zip(chroma);
    for (((upper, lower), chroma), (&above, &below)) in outputs.zip(pairs) {
        let (above, below) = (u16::from_le_bytes(above), u16::from_le_bytes(below));
        (*upper, *lower) = (above as u8, below as u8);
        *chroma = (((above >> 8) + (below >> 8) + 1) >> 1) as u8;
    }
}

/// Two rows of AYUV to two of luma and one of chroma.
#[inline(always)]
pub fn split_ayuv(simd: Simd, source: [&[u8]; 2], [upper, lower]: [&mut [u8]; 2], chroma: &mut [u8]) {
    let done = bulk!(simd, split_ayuv(source, upper, lower, chroma));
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
