//! BC1 to BC5: 8 bytes with two endpoints and, for each texel, an index into the values between them.

use super::{field, widen};

/// A texel of a colour block. Only BC1 `has_cut_outs`: blocks with one value in between, and a clear one.
pub fn color(block: u64, texel: u32, has_cut_outs: bool) -> [u8; 4] {
    let block = u128::from(block);
    let has_thirds = !has_cut_outs || field(block, 0, 16) > field(block, 16, 16);
    let (first_share, last_share) = match (field(block, 32 + 2 * texel, 2), has_thirds) {
        (0, _) => (1, 0),
        (1, _) => (0, 1),
        (2, true) => (2, 1),
        (_, true) => (1, 2),
        (2, false) => (1, 1),
        (_, false) => return [0; 4],
    };
    let [r, g, b] = [(11, 5), (5, 6), (0, 5)].map(|(at, bits)| {
        let [first, last] = [at, 16 + at].map(|at| widen(field(block, at, bits), bits));
        let shares = first_share + last_share;
        ((first * first_share + last * last_share + shares / 2) / shares) as u8
    });
    [r, g, b, u8::MAX]
}

/// A texel of BC3's alpha block, to the nearest 255th.
pub fn alpha(block: u64, texel: u32) -> u8 {
    let (sum, shares) = mix(block, texel, false);
    ((sum + shares / 2) / shares) as u8
}

/// A texel of BC4, or one channel of BC5.
pub fn channel(block: u64, texel: u32, signed: bool) -> f32 {
    let (sum, shares) = mix(block, texel, signed);
    sum as f32 / (shares * if signed { 127 } else { 255 }) as f32
}

/// A texel of a one-channel block, as a fraction of codes.
fn mix(block: u64, texel: u32, signed: bool) -> (i32, i32) {
    let (least, most) = if signed { (-127, 127) } else { (0, 255) };
    let code = |byte: u8| if signed { i32::from(byte.cast_signed()) } else { byte.into() };
    let [first, last] = [block as u8, (block >> 8) as u8].map(code);
    // The order of the endpoints is that of their codes, although -128 stands for the same as -127.
    let shares = if first > last { 7 } else { 5 };
    let last_share = match field(block.into(), 16 + 3 * texel, 3) as i32 {
        0 => 0,
        1 => shares,
        6 if shares == 5 => return (least, 1),
        7 if shares == 5 => return (most, 1),
        index => index - 1,
    };
    (first.max(least) * (shares - last_share) + last.max(least) * last_share, shares)
}
