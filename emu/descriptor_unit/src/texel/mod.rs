//! Format conversion, by the rules of the Direct3D 11.3 functional spec. Only IEEE's basic operations are
//! used, so every host gives the same bits.

mod small_float;
mod srgb;

use lumasim_isa::descriptor::{Channel, Component, ComponentMapping, Numeric, TexelLayout};

/// Red, green, blue and alpha as a shader sees them: the bits of four floats or four integers.
pub type Texel = [u32; 4];

/// The size of the largest texel.
pub const MAX_TEXEL_BYTES: usize = 16;

const ALPHA: usize = 3;

fn mask(bits: u8) -> u32 {
    u32::MAX >> (32 - bits)
}

/// The value 1 in the type that shaders see.
fn one(layout: &TexelLayout) -> u32 {
    if layout.numeric.is_integer() { 1 } else { 1f32.to_bits() }
}

/// `texel` with the channels that the format lacks set to their defaults: 0, and 1 for alpha.
pub fn with_defaults(layout: &TexelLayout, texel: Texel) -> Texel {
    std::array::from_fn(|index| match layout.channels[index].bits {
        0 if index == ALPHA => one(layout),
        0 => 0,
        _ => texel[index],
    })
}

/// `texel` reordered by a view's component mapping.
#[inline]
pub fn map(layout: &TexelLayout, mapping: ComponentMapping, texel: Texel) -> Texel {
    mapping.0.map(|source| match source {
        Component::Zero => 0,
        Component::One => one(layout),
        channel => texel[channel as usize],
    })
}

/// The values of the little-endian texel `stored`. `column` picks one of a pair.
#[inline]
pub fn decode(layout: &TexelLayout, stored: u128, column: u32) -> Texel {
    let mut texel = [0, 0, 0, one(layout)];
    for (index, Channel { shift, bits }) in layout.channels.into_iter().enumerate() {
        if bits == 0 {
            continue;
        }
        let second_green = layout.paired && index == 1 && column % 2 == 1;
        let code = (stored >> (shift + 16 * u8::from(second_green))) as u32 & mask(bits);
        let signed = || (code << (32 - bits)).cast_signed() >> (32 - bits);
        texel[index] = match layout.numeric {
            Numeric::Uint => code,
            Numeric::Sint => signed().cast_unsigned(),
            Numeric::Float if bits == 32 => code,
            Numeric::Float => small_float::decode(code, bits).to_bits(),
            Numeric::SharedExponent => small_float::decode_shared(code, (stored >> 27) as u32 & 31).to_bits(),
            Numeric::Snorm => (signed() as f32 / mask(bits - 1) as f32).max(-1.0).to_bits(),
            Numeric::Srgb if index != ALPHA => srgb::decode(code as u8).to_bits(),
            Numeric::ExtendedRange if index != ALPHA => ((code as f32 - 384.0) / 510.0).to_bits(),
            Numeric::Unorm | Numeric::Srgb | Numeric::ExtendedRange => {
                (code as f32 / mask(bits) as f32).to_bits()
            }
        };
    }
    texel
}

/// The little-endian texel nearest to `texel`. Values that the format cannot hold saturate, and NaN is 0
/// in all but float formats. Both texels of a pair get the colour.
#[inline]
pub fn encode(layout: &TexelLayout, texel: Texel) -> u128 {
    if layout.numeric == Numeric::SharedExponent {
        return small_float::encode_shared([0, 1, 2].map(|index| f32::from_bits(texel[index]))).into();
    }
    let mut stored = 0;
    for (index, Channel { shift, bits }) in layout.channels.into_iter().enumerate() {
        if bits > 0 {
            let code = u128::from(encode_channel(layout.numeric, index, bits, texel[index]) & mask(bits));
            stored |= code << shift;
            if layout.paired && index == 1 {
                stored |= code << (shift + 16);
            }
        }
    }
    stored
}

#[inline]
fn encode_channel(numeric: Numeric, index: usize, bits: u8, value: u32) -> u32 {
    let float = f32::from_bits(value);
    // Products are exact in double precision, and a cast drops the fraction.
    let wide = if float.is_nan() { 0.0 } else { f64::from(float) };
    match numeric {
        Numeric::Uint => value.min(mask(bits)),
        Numeric::Sint => {
            let most = mask(bits - 1).cast_signed();
            value.cast_signed().clamp(-most - 1, most).cast_unsigned()
        }
        Numeric::Float if bits == 32 => value,
        Numeric::Float => small_float::encode(float, bits),
        Numeric::Snorm => {
            let scaled = wide.clamp(-1.0, 1.0) * f64::from(mask(bits - 1));
            ((scaled + 0.5f64.copysign(scaled)) as i32).cast_unsigned()
        }
        Numeric::Srgb if index != ALPHA => srgb::encode(float).into(),
        Numeric::ExtendedRange if index != ALPHA => ((wide * 510.0 + 384.5) as u32).min(mask(bits)),
        _ => (wide.clamp(0.0, 1.0) * f64::from(mask(bits)) + 0.5) as u32,
    }
}
