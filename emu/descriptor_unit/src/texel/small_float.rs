//! Floats with a five-bit exponent: 16 bits with a sign, 11 and 10 bits without, and RGB9E5.

const EXPONENT_BIAS: i32 = 15;
const SHARED_MANTISSA_BITS: i32 = 9;

fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits((exponent + 127).cast_unsigned() << 23)
}

fn mantissa_bits(bits: u8) -> u32 {
    if bits == 16 { 10 } else { u32::from(bits) - 5 }
}

/// The value of a float of `bits` bits.
#[inline]
pub fn decode(code: u32, bits: u8) -> f32 {
    let width = mantissa_bits(bits);
    let (exponent, mantissa) = ((code >> width) & 31, code & ((1 << width) - 1));
    let magnitude = match exponent {
        0 => (mantissa as f32 * power_of_two(1 - EXPONENT_BIAS - width as i32)).to_bits(),
        31 => f32::INFINITY.to_bits() | mantissa << (23 - width),
        _ => (exponent + 127 - EXPONENT_BIAS as u32) << 23 | mantissa << (23 - width),
    };
    f32::from_bits(magnitude | (code >> (width + 5)) << 31)
}

/// Narrows toward zero, as Direct3D demands, so only infinity becomes infinity.
#[inline]
pub fn encode(value: f32, bits: u8) -> u32 {
    let width = mantissa_bits(bits);
    let infinity = 31 << width;
    if value.is_nan() {
        return infinity | 1 << (width - 1);
    }
    let size = value.abs();
    let magnitude = if size.is_infinite() {
        infinity
    } else if size < power_of_two(1 - EXPONENT_BIAS) {
        (size * power_of_two(EXPONENT_BIAS - 1 + width as i32)) as u32
    } else {
        ((size.to_bits() - ((127 - EXPONENT_BIAS as u32) << 23)) >> (23 - width)).min(infinity - 1)
    };
    match (value.is_sign_negative(), bits) {
        (false, _) => magnitude,
        (true, 16) => 0x8000 | magnitude,
        (true, _) => 0,
    }
}

/// The value of one channel of RGB9E5.
#[inline]
pub fn decode_shared(mantissa: u32, exponent: u32) -> f32 {
    mantissa as f32 * power_of_two(exponent as i32 - EXPONENT_BIAS - SHARED_MANTISSA_BITS)
}

/// The RGB9E5 texel with the least exponent that holds the largest channel.
pub fn encode_shared(rgb: [f32; 3]) -> u32 {
    let rgb = rgb.map(|value| if value > 0.0 { value.min(decode_shared(511, 31)) } else { 0.0 });
    let largest = rgb.into_iter().fold(0.0, f32::max);
    let mantissa = |value: f32, exponent| (f64::from(value / decode_shared(1, exponent)) + 0.5) as u32;
    let least = (largest.to_bits() >> 23).saturating_sub(127 - EXPONENT_BIAS as u32 - 1);
    let exponent = least + u32::from(mantissa(largest, least) == 512);
    rgb.into_iter().rev().fold(exponent, |texel, value| texel << 9 | mantissa(value, exponent))
}

#[cfg(test)]
mod tests {
    use half::f16;

    use super::*;

    #[test]
    fn every_half_decodes_as_the_half_crate_has_it() {
        for code in 0..=u16::MAX {
            let (ours, theirs) = (decode(code.into(), 16), f16::from_bits(code).to_f32());
            assert!(ours.to_bits() == theirs.to_bits() || ours.is_nan() && theirs.is_nan(), "{code:#x}");
        }
    }

    #[test]
    fn narrowing_goes_toward_zero() {
        for bits in [10, 11, 16] {
            let infinity = 31 << mantissa_bits(bits);
            for code in 0..infinity {
                assert_eq!(encode(decode(code, bits), bits), code);
                assert_eq!(encode(decode(code + 1, bits).next_down(), bits), code);
            }
            assert_eq!(encode(f32::INFINITY, bits), infinity);
            assert!(decode(encode(f32::NAN, bits), bits).is_nan());
            assert_eq!(encode(-2.0, bits), if bits == 16 { 0xc000 } else { 0 });
        }
    }
}
