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

/// Opaque black, as fractions of the highest code.
pub(super) fn black(format: Format, space: ColorSpace) -> [f32; 4] {
    let [a, b, c] = coding(format, space).map(|(_, zero)| (zero / highest(format)) as f32);
    [a, b, c, 1.0]
}
