//! Folds a change of range, bit depth and colour model, and the filters, into the engine's one matrix.

use std::array::from_fn;

use lumasim_isa::Format;
use lumasim_isa::blit::{ColorMatrix, sample_bits};

use super::caps::{filter_range, levels_per_unit};
use crate::ddi::coding::{MIDDLE, coding, luma_weights};
use crate::ddi::{ColorModel, ColorRange, ColorSpace, VideoProcessFilter};

/// For each output, three gains and an offset.
#[derive(Clone, Copy)]
struct Affine([[f64; 4]; 3]);

impl Affine {
    const IDENTITY: Self = Self([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]);

    /// From each channel's gain and offset.
    fn diagonal(channels: [(f64, f64); 3]) -> Self {
        let mut rows = [[0.0; 4]; 3];
        for (index, (row, (gain, offset))) in rows.iter_mut().zip(channels).enumerate() {
            (row[index], row[3]) = (gain, offset);
        }
        Self(rows)
    }

    fn then(self, next: Self) -> Self {
        Self(next.0.map(|row| {
            let mut product: [f64; 4] = from_fn(|column| (0..3).map(|k| row[k] * self.0[k][column]).sum());
            product[3] += row[3];
            product
        }))
    }
}

/// The maps from RGB to `model` and back.
fn rgb_maps(model: ColorModel) -> (Affine, Affine) {
    let Some((red, blue)) = luma_weights(model) else { return (Affine::IDENTITY, Affine::IDENTITY) };
    let (green, cb, cr) = (1.0 - red - blue, 2.0 * (1.0 - blue), 2.0 * (1.0 - red));
    let from_rgb =
        [[red, green, blue, 0.0], [-red / cb, -green / cb, 0.5, 0.0], [0.5, -green / cr, -blue / cr, 0.0]];
    let to_rgb =
        [[1.0, 0.0, cr, 0.0], [1.0, -cb * blue / green, -cr * red / green, 0.0], [1.0, cb, 0.0, 0.0]];
    (Affine(from_rgb), Affine(to_rgb))
}

fn change_model(from: ColorModel, to: ColorModel) -> Affine {
    rgb_maps(from).1.then(rgb_maps(to).0)
}

/// The filters, as a map of YCbCr.
fn adjustment(levels: &[(VideoProcessFilter, i32)], range: ColorRange) -> Affine {
    use VideoProcessFilter::{Brightness, Contrast, Hue, LumaOffset, Saturation};
    let value = |filter| {
        let level = levels.iter().rfind(|entry| entry.0 == filter).map(|entry| entry.1);
        f64::from(level.unwrap_or(filter_range(filter).default)) / f64::from(levels_per_unit(filter))
    };
    let offset =
        value(Brightness) + value(LumaOffset) / if range == ColorRange::Full { 255.0 } else { 219.0 };
    let gain = value(Contrast) * value(Saturation);
    // Hosts differ in a sine's last bits. Single precision drops those, and has more than the engine keeps.
    let (sin, cos) = value(Hue).to_radians().sin_cos();
    let [sin, cos] = [sin, cos].map(|part| f64::from(part as f32) * gain);
    Affine([[value(Contrast), 0.0, 0.0, offset], [0.0, cos, sin, 0.0], [0.0, -sin, cos, 0.0]])
}

pub(super) fn between(
    (from_format, from): (Format, ColorSpace),
    (to_format, to): (Format, ColorSpace),
    levels: &[(VideoProcessFilter, i32)],
) -> ColorMatrix {
    let adjusted_in = if from.model == ColorModel::Rgb { ColorModel::Bt709 } else { from.model };
    let decode = coding(from_format, from).map(|(scale, zero)| (1.0 / scale, (MIDDLE - zero) / scale));
    let encode = coding(to_format, to).map(|(scale, zero)| (scale, zero - MIDDLE));
    let Affine(rows) = Affine::diagonal(decode)
        .then(change_model(from.model, adjusted_in))
        .then(adjustment(levels, from.range))
        .then(change_model(adjusted_in, to.model))
        .then(Affine::diagonal(encode));
    let fixed = |value: f64, unit: i32| (value * f64::from(unit)).round() as i32;
    ColorMatrix {
        gains: rows.map(|row| from_fn(|column| fixed(row[column], ColorMatrix::UNIT_GAIN))),
        offsets: rows.map(|row| fixed(row[3], ColorMatrix::UNIT_OFFSET)),
    }
}

/// The engine's sample for the code that is closest to a fraction of the highest.
pub(super) fn sample(format: Format, fraction: f32) -> u16 {
    let bits = sample_bits(format);
    ((f64::from(fraction) * f64::from((1 << bits) - 1)).round() as u16) << (16 - bits)
}

/// The engine's samples for black.
pub(super) fn black(format: Format, space: ColorSpace) -> [u16; 3] {
    coding(format, space).map(|(_, zero)| zero as u16)
}
