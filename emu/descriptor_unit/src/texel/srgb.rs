//! The sRGB curve, as tables built without the host's `pow`, which differs between systems.

/// The linear value of a point on the curve.
const fn linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 {
        return encoded / 12.92;
    }
    // x^2.4 is x² times the fifth root of x², which Newton's method finds from above.
    let base = (encoded + 0.055) / 1.055;
    let (square, mut root, mut step) = (base * base, 1.0, 0);
    while step < 16 {
        root = (4.0 * root + square / (root * root * root * root)) / 5.0;
        step += 1;
    }
    square * root
}

/// The linear value of each code plus `offset`.
const fn table<const N: usize>(offset: f64) -> [f64; N] {
    let (mut table, mut code) = ([0.0; N], 0);
    while code < N {
        table[code] = linear((code as f64 + offset) / 255.0);
        code += 1;
    }
    table
}

/// The linear value of `code`.
#[inline]
pub fn decode(code: u8) -> f32 {
    static VALUES: [f64; 256] = table(0.0);
    VALUES[usize::from(code)] as f32
}

/// The nearest code to a linear value.
#[inline]
pub fn encode(value: f32) -> u8 {
    static MIDPOINTS: [f64; 255] = table(0.5);
    MIDPOINTS.partition_point(|&midpoint| midpoint <= value.into()) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_power_law() {
        for code in 11..=255u8 {
            let expected = ((f64::from(code) / 255.0 + 0.055) / 1.055).powf(2.4);
            assert_eq!(decode(code), expected as f32);
        }
        assert!((0..=255).all(|code| encode(decode(code)) == code));
        assert_eq!([f32::NAN, -1.0, 0.5, 2.0].map(encode), [0, 0, 188, 255]);
    }
}
