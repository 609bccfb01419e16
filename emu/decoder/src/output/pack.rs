//! Operations on rows of samples, written so that the compiler vectorises them.

/// Stretches `source` by `max / factor`, repeating samples.
#[inline(always)]
pub fn stretch(source: &[u8], factor: usize, max: usize, row: &mut [u8]) {
    if factor == max {
        row.copy_from_slice(&source[..row.len()]);
    } else if 2 * factor == max {
        for (pair, &sample) in row.as_chunks_mut().0.iter_mut().zip(source) {
            *pair = [sample; 2];
        }
    } else {
        let picks: [usize; 4] = std::array::from_fn(|x| x * factor / max);
        for (pixels, samples) in row.chunks_mut(max).zip(source.chunks(factor)) {
            pixels.iter_mut().zip(picks).for_each(|(pixel, pick)| *pixel = samples[pick]);
        }
    }
}

/// Turns rows of R, G and B into full-range BT.601 Y, Cb and Cr, with 16-bit weights.
#[inline(always)]
pub fn rgb_to_ycbcr([first, second, third]: [&mut [u8]; 3]) {
    const HALF: i32 = 1 << 15;
    // Rounding just under a half keeps pure blue and red at 255.
    const CENTRE: i32 = (128 << 16) + HALF - 1;
    for ((y, cb), cr) in first.iter_mut().zip(second).zip(third) {
        let (r, g, b) = (i32::from(*y), i32::from(*cb), i32::from(*cr));
        *y = ((19595 * r + 38470 * g + 7471 * b + HALF) >> 16) as u8;
        *cb = ((HALF * b - 11059 * r - 21709 * g + CENTRE) >> 16) as u8;
        *cr = ((HALF * r - 27439 * g - 5329 * b + CENTRE) >> 16) as u8;
    }
}

/// The rounded mean of each 2x2 square of two rows.
#[inline(always)]
pub fn mean_of_squares(upper: &[u8], lower: &[u8], means: &mut [u8]) {
    let sum = |&pair: &[u8; 2]| (u16::from_le_bytes(pair) & 0xff) + (u16::from_le_bytes(pair) >> 8);
    for ((mean, upper), lower) in means.iter_mut().zip(upper.as_chunks().0).zip(lower.as_chunks().0) {
        *mean = ((sum(upper) + sum(lower) + 2) / 4) as u8;
    }
}

/// Alternates the bytes of two rows.
#[inline(always)]
pub fn interleave(even: &[u8], odd: &[u8], row: &mut [u8]) {
    for ((pair, &even), &odd) in row.as_chunks_mut().0.iter_mut().zip(even).zip(odd) {
        *pair = [even, odd];
    }
}

/// Makes opaque AYUV pixels, whose bytes are V, U, Y, A.
#[inline(always)]
pub fn ayuv([luma, cb, cr]: [&[u8]; 3], row: &mut [u8]) {
    for (((pixel, &y), &u), &v) in row.as_chunks_mut().0.iter_mut().zip(luma).zip(cb).zip(cr) {
        *pixel = [v, u, y, 0xff];
    }
}

/// The rounded mean of each column of two rows.
#[inline(always)]
pub fn mean_of_rows(upper: &[u8], lower: &[u8], means: &mut [u8]) {
    for ((mean, &upper), &lower) in means.iter_mut().zip(upper).zip(lower) {
        *mean = ((u16::from(upper) + u16::from(lower) + 1) >> 1) as u8;
    }
}
