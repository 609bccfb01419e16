//! From VA-API's colour standards and properties to colour spaces.

use lumasim_runtime::d3d12::{ChromaSiting, ColorModel, ColorRange, ColorSpace, Format};

use crate::error::Result;
use crate::sys::Status;
use crate::sys::vpp::{ColorProperties, standard};

pub const COLOR_STANDARDS: [u32; 9] = {
    use standard::*;
    [BT601, BT709, BT470BG, SMPTE170M, SRGB, XVYCC601, XVYCC709, BT2020, EXPLICIT]
};

/// For a picture of which nothing is known. Centred chroma survives flips and turns unfiltered.
pub fn usual(format: Format) -> ColorSpace {
    if format.is_yuv() {
        ColorSpace::new(ColorModel::Bt601, ColorRange::Studio, ChromaSiting::Center)
    } else {
        ColorSpace::RGB_FULL_G22_NONE_P709
    }
}

/// What a pipeline says of one end. Whatever it leaves open is as in `like`, if that suits the format.
pub fn space(
    format: Format,
    standard: u32,
    properties: ColorProperties,
    like: ColorSpace,
) -> Result<ColorSpace> {
    // Programs pass a YUV source's range on to an RGB target, and still take that for full.
    if !format.is_yuv() {
        let range = if standard == standard::STRGB { ColorRange::Studio } else { ColorRange::Full };
        return Ok(ColorSpace::new(ColorModel::Rgb, range, ChromaSiting::Center));
    }
    let like = if like.suits(format) { like } else { usual(format) };
    let range = match properties.color_range {
        ColorProperties::RANGE_REDUCED => ColorRange::Studio,
        ColorProperties::RANGE_FULL => ColorRange::Full,
        _ => like.range,
    };
    let location = properties.chroma_sample_location;
    let siting = match (
        location & ColorProperties::SITING_LEFT != 0,
        location & ColorProperties::SITING_VERTICAL_MASK,
    ) {
        _ if location == 0 => like.siting,
        (true, ColorProperties::SITING_TOP) => ChromaSiting::TopLeft,
        (true, _) => ChromaSiting::Left,
        (false, _) => ChromaSiting::Center,
    };
    Ok(ColorSpace::new(model(standard, properties)?.unwrap_or(like.model), range, siting))
}

/// The matrix of a YUV picture, if one is named.
fn model(standard: u32, properties: ColorProperties) -> Result<Option<ColorModel>> {
    use standard::*;
    Ok(match (standard, properties.matrix_coefficients) {
        (BT601 | BT470BG | SMPTE170M | XVYCC601, _) | (EXPLICIT, 5 | 6) => Some(ColorModel::Bt601),
        (BT709 | XVYCC709, _) | (EXPLICIT, 1) => Some(ColorModel::Bt709),
        (BT2020, _) | (EXPLICIT, 9) => Some(ColorModel::Bt2020),
        // RGB's standards, which come along from the other end, and H.273's "unspecified".
        (NONE | SRGB | STRGB, _) | (EXPLICIT, 0 | 2) => None,
        (EXPLICIT, matrix) => {
            return Err(Status::UNIMPLEMENTED.lacking(format_args!("H.273 matrix {matrix}")));
        }
        _ => return Err(Status::UNIMPLEMENTED.lacking(format_args!("colour standard {standard}"))),
    })
}
