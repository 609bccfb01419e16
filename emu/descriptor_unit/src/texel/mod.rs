//! Format conversion, by the rules of the Direct3D 11.3 functional spec. Only IEEE's basic operations are
//! used, so every host gives the same bits.

mod block;
mod small_float;
mod srgb;

use lumasim_isa::descriptor::{Channel, Component, ComponentMapping, Numeric, TexelLayout};

/// Red, green, blue and alpha as a shader sees them: the bits of four floats or four integers.
pub type Texel = [u32; 4];

/// The texels of `N` lanes, as four registers: their channels, or the little-endian words that they are
/// stored in. Conversions take them all at once, so that they look at the format once.
pub type Texels<const N: usize> = [[u32; N]; 4];

const GREEN: usize = 1;
const ALPHA: usize = 3;

fn mask(bits: u8) -> u32 {
    u32::MAX >> (32 - bits)
}

/// The value 1 in the type that shaders see.
pub fn one(layout: &TexelLayout) -> u32 {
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

/// `texels` reordered by a view's component mapping.
#[inline(always)]
pub fn map<const N: usize>(layout: &TexelLayout, mapping: ComponentMapping, texels: Texels<N>) -> Texels<N> {
    if mapping == ComponentMapping::IDENTITY {
        return texels;
    }
    mapping.0.map(|source| match source {
        Component::Zero => [0; N],
        Component::One => [one(layout); N],
        channel => texels[channel as usize],
    })
}

#[inline(always)]
fn apply<const N: usize>(values: &mut [u32; N], convert: impl Fn(u32) -> u32) {
    for value in values {
        *value = convert(*value);
    }
}

/// The channels of stored texels. Their columns and rows pick one of each pair or block.
#[inline(always)]
pub fn decode<const N: usize>(
    layout: &TexelLayout,
    stored: &Texels<N>,
    [columns, rows]: [&[u32; N]; 2],
) -> Texels<N> {
    if let Some(compression) = layout.compression {
        let lanes: [Texel; N] = std::array::from_fn(|lane| {
            let bits = stored.iter().rfold(0, |bits, word| bits << 32 | u128::from(word[lane]));
            block::decode(compression, layout.numeric, bits, rows[lane] % 4 * 4 + columns[lane] % 4)
        });
        return std::array::from_fn(|channel| lanes.map(|texel| texel[channel]));
    }
    let mut texels = [[0; N], [0; N], [0; N], [one(layout); N]];
    for (index, values) in texels.iter_mut().enumerate().filter(|&(index, _)| layout.channels[index].bits > 0)
    {
        decode_channel(layout, index, stored, columns, values);
    }
    texels
}

/// One channel that a format has, of texels that are not compressed.
#[inline(always)]
pub fn decode_channel<const N: usize>(
    layout: &TexelLayout,
    index: usize,
    stored: &Texels<N>,
    columns: &[u32; N],
    values: &mut [u32; N],
) {
    let Channel { shift, bits } = layout.channels[index];
    *values = stored[usize::from(shift / 32)];
    if layout.paired && index == GREEN {
        values.iter_mut().zip(columns).for_each(|(word, column)| *word >>= 16 * (column % 2));
    }
    let code = |word: u32| word >> (shift % 32) & mask(bits);
    let signed = |word| (code(word) << (32 - bits)).cast_signed() >> (32 - bits);
    // No normalised code has 32 bits, and hosts convert signed integers faster.
    let float = |word| code(word).cast_signed() as f32;
    match layout.numeric {
        Numeric::Uint => apply(values, code),
        Numeric::Sint => apply(values, |word| signed(word).cast_unsigned()),
        Numeric::Float if bits == 32 => {}
        Numeric::Float => apply(values, |word| small_float::decode(code(word), bits).to_bits()),
        Numeric::SharedExponent => {
            apply(values, |word| small_float::decode_shared(code(word), word >> 27).to_bits())
        }
        Numeric::Snorm => {
            apply(values, |word| (signed(word) as f32 / mask(bits - 1) as f32).max(-1.0).to_bits())
        }
        Numeric::Srgb if index != ALPHA => apply(values, |word| srgb::decode(code(word) as u8).to_bits()),
        Numeric::ExtendedRange if index != ALPHA => {
            apply(values, |word| ((float(word) - 384.0) / 510.0).to_bits())
        }
        _ => apply(values, |word| (float(word) / mask(bits) as f32).to_bits()),
    }
}

/// The stored texels nearest to `texels`, of a plain format. Values that the format cannot hold
/// saturate, and NaN is 0 in all but float formats.
#[inline(always)]
pub fn encode<const N: usize>(layout: &TexelLayout, texels: &Texels<N>) -> Texels<N> {
    let mut stored = [[0; N]; 4];
    if layout.numeric == Numeric::SharedExponent {
        let rgb = |lane: usize| [0, 1, 2].map(|index| f32::from_bits(texels[index][lane]));
        stored[0] = std::array::from_fn(|lane| small_float::encode_shared(rgb(lane)));
        return stored;
    }
    for (index, Channel { shift, bits }) in layout.channels.into_iter().enumerate() {
        if bits > 0 {
            let codes = encode_channel(layout.numeric, index, bits, texels[index]);
            let words = stored[usize::from(shift / 32)].iter_mut();
            words.zip(codes).for_each(|(word, code)| *word |= (code & mask(bits)) << (shift % 32));
        }
    }
    stored
}

/// One texel of a plain format, from its bytes.
pub fn load(layout: &TexelLayout, bytes: &[u8]) -> Texel {
    let mut words = [[0; 4]; 4];
    words.as_flattened_mut()[..bytes.len()].copy_from_slice(bytes);
    decode(layout, &words.map(|word| [u32::from_le_bytes(word)]), [&[0]; 2]).map(|[value]| value)
}

/// The inverse of [`load`].
pub fn store(layout: &TexelLayout, texel: Texel, bytes: &mut [u8]) {
    let words = encode(layout, &texel.map(|value| [value])).map(|[word]| word.to_le_bytes());
    bytes.copy_from_slice(&words.as_flattened()[..bytes.len()]);
}

/// The stored texel that has the low bits of `codes` in its channels. A shared exponent counts as alpha.
pub fn pack(layout: &TexelLayout, codes: Texel) -> Texels<1> {
    let mut stored =
        [[if layout.numeric == Numeric::SharedExponent { codes[ALPHA] << 27 } else { 0 }], [0], [0], [0]];
    for (code, Channel { shift, bits }) in
        codes.into_iter().zip(layout.channels).filter(|(_, at)| at.bits > 0)
    {
        stored[usize::from(shift / 32)][0] |= (code & mask(bits)) << (shift % 32);
    }
    stored
}

#[inline(always)]
fn encode_channel<const N: usize>(numeric: Numeric, index: usize, bits: u8, mut codes: [u32; N]) -> [u32; N] {
    // Products are exact in double precision, and a cast drops the fraction.
    let number =
        |value| Some(f64::from(f32::from_bits(value))).filter(|number| !number.is_nan()).unwrap_or(0.0);
    let values = &mut codes;
    match numeric {
        Numeric::Uint => apply(values, |value| value.min(mask(bits))),
        Numeric::Sint => {
            let most = mask(bits - 1).cast_signed();
            apply(values, |value| value.cast_signed().clamp(-most - 1, most).cast_unsigned());
        }
        Numeric::Float if bits == 32 => {}
        Numeric::Float => apply(values, |value| small_float::encode(f32::from_bits(value), bits)),
        Numeric::Snorm => apply(values, |value| {
            let scaled = number(value).clamp(-1.0, 1.0) * f64::from(mask(bits - 1));
            ((scaled + 0.5f64.copysign(scaled)) as i32).cast_unsigned()
        }),
        Numeric::Srgb if index != ALPHA => apply(values, |value| srgb::encode(f32::from_bits(value)).into()),
        Numeric::ExtendedRange if index != ALPHA => {
            apply(values, |value| ((number(value) * 510.0 + 384.5) as u32).min(mask(bits)))
        }
        // The sum leaves the whole number in its low bits. A cast would keep hosts from using vectors.
        _ => apply(values, |value| {
            let code = (number(value).clamp(0.0, 1.0) * f64::from(mask(bits)) + 0.5).floor();
            (code + (1_u64 << 52) as f64).to_bits() as u32
        }),
    }
    codes
}
