//! What the codes of a format mean in a colour space.

use lumasim_isa::Format;
use lumasim_isa::blit::sample_bits;

use super::color::{ColorModel, ColorRange, ColorSpace};

/// The engine's matrix works on samples less this.
pub(crate) const MIDDLE: f64 = 32768.0;

/// The engine's sample for a format's highest code.
fn highest(format: Format) -> f64 {
    f64::from(0x1_0000 - (0x1_0000 >> sample_bits(format)))
}

/// For each channel, the engine's samples from 0 to 1, and its sample for 0. Chroma runs from -0.5 to 0.5.
pub(crate) fn coding(format: Format, space: ColorSpace) -> [(f64, f64); 3] {
    let (luma, chroma) = match space.range {
        ColorRange::Full => ((highest(format), 0.0), (highest(format), MIDDLE)),
        ColorRange::Studio => ((219.0 * 256.0, 16.0 * 256.0), (224.0 * 256.0, MIDDLE)),
    };
    if space.model == ColorModel::Rgb { [luma; 3] } else { [luma, chroma, chroma] }
}

/// The weights of red and of blue in a model's luma.
pub(crate) fn luma_weights(model: ColorModel) -> Option<(f64, f64)> {
    match model {
        ColorModel::Rgb => None,
        ColorModel::Bt601 => Some((0.299, 0.114)),
        ColorModel::Bt709 => Some((0.2126, 0.0722)),
        ColorModel::Bt2020 => Some((0.2627, 0.0593)),
    }
}

/// A colour's codes, as fractions of the highest.
pub(crate) fn from_rgb(format: Format, space: ColorSpace, color: [f32; 4]) -> [f32; 4] {
    let [r, g, b, _] = color.map(f64::from);
    let values = luma_weights(space.model).map_or([r, g, b], |(red, blue)| {
        let luma = red * r + (1.0 - red - blue) * g + blue * b;
        [luma, (b - luma) / (2.0 * (1.0 - blue)), (r - luma) / (2.0 * (1.0 - red))]
    });
    let codes = coding(format, space);
    let fraction =
        |at: usize| ((values[at] * codes[at].0 + codes[at].1) / highest(format)).clamp(0.0, 1.0) as f32;
    [fraction(0), fraction(1), fraction(2), color[3]]
}
