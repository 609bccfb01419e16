//! The level of detail of a sample with gradients, by section 7.18.11 of the Direct3D 11.3 functional spec.

use std::f64::consts::LOG2_E;

/// A change of position in a texture, in texels of its first level.
pub type Step = [f64; 3];

/// How to filter the ellipse that two steps span.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coverage {
    /// The level of detail, before any bias or clamp.
    pub lod: f64,
    /// The samples to take, evenly along the ellipse's longer axis.
    pub taps: u32,
    /// From the first of them to the last.
    pub line: Step,
}

impl Coverage {
    /// One sample at a level that the shader gives.
    pub fn at(lod: f64) -> Self {
        Self { lod, taps: 1, line: [0.0; 3] }
    }

    /// With `most_taps` of 1 the filter is isotropic, and the longer axis alone counts.
    pub fn of(steps: [Step; 2], most_taps: u32) -> Self {
        let (axis, area) = longer_axis(steps);
        let (major, most) = (dot(axis, axis).sqrt(), f64::from(most_taps));
        if most_taps == 1 || !major.is_normal() {
            return Self::at(log2(major));
        }
        let minor = (area / major).max(major / most);
        // Taps that are less than a texel apart add nothing.
        let ratio = (major / minor.max(1.0)).clamp(1.0, most);
        Self {
            lod: log2(minor),
            taps: ratio.ceil() as u32,
            line: axis.map(|along| along * (1.0 - 1.0 / ratio)),
        }
    }
}

fn dot(a: Step, b: Step) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The longer axis of the ellipse, and the product of the lengths of both.
fn longer_axis([x, y]: [Step; 2]) -> (Step, f64) {
    let (xx, xy, yy) = (dot(x, x), dot(x, y), dot(y, y));
    let area = (xx * yy - xy * xy).max(0.0).sqrt();
    // Perpendicular steps are the axes already. The spec also leaves parallel and infinite ones as they are.
    if xy == 0.0 || !area.is_normal() {
        return (if xx > yy || yy.is_nan() { x } else { y }, area);
    }
    // The eigenvector of the greater eigenvalue, in the form that suffers no cancellation.
    let excess = (xx - yy).abs() / 2.0 + ((xx - yy) * (xx - yy) / 4.0 + xy * xy).sqrt();
    let [of_x, of_y] = if xx > yy { [excess, xy] } else { [xy, excess] };
    let length = (of_x * of_x + of_y * of_y).sqrt();
    (std::array::from_fn(|axis| (x[axis] * of_x + y[axis] * of_y) / length), area)
}

/// By a series, since the hosts' own logarithms differ. It is exact for powers of two.
fn log2(value: f64) -> f64 {
    if !value.is_normal() {
        return if value < 1.0 { f64::NEG_INFINITY } else { value };
    }
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    let mantissa = f64::from_bits(value.to_bits() & ((1 << 52) - 1) | 1f64.to_bits());
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let series = (0..9).rfold(0.0, |sum, term| sum * z * z + 1.0 / f64::from(2 * term + 1));
    f64::from(exponent) + 2.0 * LOG2_E * z * series
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_the_hosts() {
        assert!((1..5000).map(|n| f64::from(n) / 37.0).all(|x| (log2(x) - x.log2()).abs() < 1e-9));
        assert_eq!(
            [0.0, 0.25, 1024.0, f64::INFINITY].map(log2),
            [f64::NEG_INFINITY, -2.0, 10.0, f64::INFINITY]
        );
    }

    #[test]
    fn an_ellipse_has_one_coverage_whichever_steps_span_it() {
        // Axes of 20 and 2.5 texels, along (3, 4) and across it.
        let (major, minor) = ([12.0, 16.0, 0.0], [-2.0, 1.5, 0.0]);
        for angle in (0..40).map(|step| f64::from(step) / 6.0) {
            let turned =
                |angle: f64| std::array::from_fn(|i| major[i] * angle.cos() + minor[i] * angle.sin());
            let steps = [turned(angle), turned(angle + std::f64::consts::FRAC_PI_2)];
            for (most, width) in [(1, 20.0), (4, 5.0), (16, 2.5f64)] {
                let Coverage { lod, taps, line } = Coverage::of(steps, most);
                assert!((lod - width.log2()).abs() < 1e-6, "{angle} {most}: {lod}");
                assert!((dot(line, major).abs() / 20.0 - (20.0 - width)).abs() < 1e-6, "{angle} {most}");
                assert!((f64::from(taps) - 20.0 / width).abs() <= 1.0 && taps <= most);
            }
        }
    }

    #[test]
    fn degenerate_steps_take_the_longer_one() {
        let along = |length| [length, 0.0, 0.0];
        assert_eq!(Coverage::of([along(4.0), along(-8.0)], 1), Coverage::at(3.0));
        assert_eq!(
            Coverage::of([along(0.0), along(8.0)], 4),
            Coverage { lod: 1.0, taps: 4, line: along(6.0) }
        );
        assert_eq!(Coverage::of([along(0.0); 2], 16), Coverage::at(f64::NEG_INFINITY));
        assert_eq!(Coverage::of([along(f64::INFINITY), along(1.0)], 16), Coverage::at(f64::INFINITY));
        assert_eq!(Coverage::of([along(0.5), [0.0, 0.125, 0.0]], 16), Coverage::at(-3.0));
    }
}
