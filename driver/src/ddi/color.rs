//! Colour spaces.

use std::fmt;

use lumasim_isa::Format;
use serde::{Deserialize, Serialize};

/// What the three channels are: RGB, or YCbCr by one of the standards' matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ColorModel {
    /// Red, green and blue.
    Rgb,
    /// Standard definition and JPEG.
    Bt601,
    /// High definition.
    Bt709,
    /// Ultra-high definition, with non-constant luminance.
    Bt2020,
}

/// The codes of black and white.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ColorRange {
    /// All codes.
    Full,
    /// 16 to 235 in 8 bits, and 16 to 240 for chroma.
    Studio,
}

/// Where a chroma sample lies among the luma samples that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ChromaSiting {
    /// In their centre, as in JPEG.
    Center,
    /// On their left column, halfway down, as in MPEG-2.
    Left,
    /// On the top left one.
    TopLeft,
}

/// The meaning of a picture's codes. DXGI's colour spaces are constants, and [`Self::new`] makes any other.
///
/// Primaries and transfer curves are no part of it: the processor converts neither.
#[doc(alias = "DXGI_COLOR_SPACE_TYPE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ColorSpace {
    /// The channels.
    pub model: ColorModel,
    /// Their codes.
    pub range: ColorRange,
    /// It matters only in a format with subsampled chroma.
    pub siting: ChromaSiting,
}

macro_rules! color_spaces {
    ($($name:ident = $number:literal => $model:ident, $range:ident, $siting:ident;)*) => {
        impl ColorSpace {
            $(
                #[doc = concat!("`DXGI_COLOR_SPACE_", stringify!($name), "`")]
                pub const $name: Self = Self::new(ColorModel::$model, ColorRange::$range, ChromaSiting::$siting);
            )*

            /// The colour space with DXGI's `number`, unless it is linear, HDR or unknown.
            pub const fn from_number(number: u32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

color_spaces! {
    RGB_FULL_G22_NONE_P709 = 0 => Rgb, Full, Center;
    RGB_STUDIO_G22_NONE_P709 = 2 => Rgb, Studio, Center;
    RGB_STUDIO_G22_NONE_P2020 = 3 => Rgb, Studio, Center;
    YCBCR_FULL_G22_NONE_P709_X601 = 5 => Bt601, Full, Center;
    YCBCR_STUDIO_G22_LEFT_P601 = 6 => Bt601, Studio, Left;
    YCBCR_FULL_G22_LEFT_P601 = 7 => Bt601, Full, Left;
    YCBCR_STUDIO_G22_LEFT_P709 = 8 => Bt709, Studio, Left;
    YCBCR_FULL_G22_LEFT_P709 = 9 => Bt709, Full, Left;
    YCBCR_STUDIO_G22_LEFT_P2020 = 10 => Bt2020, Studio, Left;
    YCBCR_FULL_G22_LEFT_P2020 = 11 => Bt2020, Full, Left;
    YCBCR_STUDIO_G22_TOPLEFT_P2020 = 15 => Bt2020, Studio, TopLeft;
    RGB_FULL_G22_NONE_P2020 = 17 => Rgb, Full, Center;
}

impl ColorSpace {
    /// What the JPEG decoder writes: full-range BT.601 with centred chroma.
    pub const JPEG: Self = Self::YCBCR_FULL_G22_NONE_P709_X601;

    /// Any combination.
    pub const fn new(model: ColorModel, range: ColorRange, siting: ChromaSiting) -> Self {
        Self { model, range, siting }
    }

    /// Whether both are RGB or both are YUV.
    pub fn suits(self, format: Format) -> bool {
        (self.model != ColorModel::Rgb) == format.is_yuv()
    }
}

impl fmt::Display for ColorSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = match self.range {
            ColorRange::Full => "full",
            ColorRange::Studio => "studio",
        };
        let model = match self.model {
            ColorModel::Rgb => "RGB",
            ColorModel::Bt601 => "BT.601",
            ColorModel::Bt709 => "BT.709",
            ColorModel::Bt2020 => "BT.2020",
        };
        write!(f, "{range}-range {model}")
    }
}
