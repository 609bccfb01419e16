//! Block-compressed formats, by section 19.5 of the Direct3D 11.3 functional spec. A block holds 4×4 texels,
//! which are numbered row by row. One texel is decoded at a time, since a filter needs few of a block's.

mod bc6h;
mod bc7;
mod palette;
mod partitions;

use lumasim_isa::descriptor::{Compression, Numeric};

use super::{Texel, small_float, srgb};

/// The texel of this number in a block. The bits beyond an 8-byte block are not looked at.
pub fn decode(compression: Compression, numeric: Numeric, block: u128, texel: u32) -> Texel {
    let (low, high) = (block as u64, (block >> 64) as u64);
    let from_bytes = |[r, g, b, a]: [u8; 4]| {
        let unorm = |code| f32::from(code) / 255.0;
        let color = |code| if numeric == Numeric::Srgb { srgb::decode(code) } else { unorm(code) };
        [color(r), color(g), color(b), unorm(a)]
    };
    let opaque = |alpha| {
        let [r, g, b, _] = palette::color(high, texel, false);
        from_bytes([r, g, b, alpha])
    };
    let channel = |half| palette::channel(half, texel, numeric == Numeric::Snorm);
    let values = match compression {
        Compression::Bc1 => from_bytes(palette::color(low, texel, true)),
        Compression::Bc2 => opaque(field(block, 4 * texel, 4) as u8 * 17),
        Compression::Bc3 => opaque(palette::alpha(low, texel)),
        Compression::Bc4 => [channel(low), 0.0, 0.0, 1.0],
        Compression::Bc5 => [channel(low), channel(high), 0.0, 1.0],
        Compression::Bc6 { signed } => {
            let [r, g, b] =
                bc6h::decode(block, texel, signed).map(|half| small_float::decode(half.into(), 16));
            [r, g, b, 1.0]
        }
        Compression::Bc7 => from_bytes(bc7::decode(block, texel)),
    };
    values.map(f32::to_bits)
}

/// `bits` bits of a block from bit `first` on.
fn field(block: u128, first: u32, bits: u32) -> u32 {
    (block >> first) as u32 & ((1 << bits) - 1)
}

/// A code of 4 to 8 bits as one of 8, whose low bits repeat its high ones.
fn widen(code: u32, bits: u32) -> u32 {
    code << (8 - bits) | code >> (2 * bits - 8)
}

/// BC6H's and BC7's value between two endpoints, for an index of `bits` bits.
fn interpolate([first, last]: [i32; 2], index: u32, bits: u32) -> i32 {
    // The spec's weights are the nearest 64ths to even steps.
    let steps = (1 << bits) - 1;
    let weight = (128 * index as i32 + steps) / (2 * steps);
    (first * (64 - weight) + last * weight + 32) >> 6
}

#[cfg(test)]
mod tests;
