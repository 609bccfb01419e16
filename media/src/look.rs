//! What a file says of its picture, beyond the samples.

use std::fmt;

use lumasim_jpeg::Outline;

use crate::frame_rate::greatest_common_divisor;
use crate::{Matrix, Range};

/// How a picture is meant to be shown. A part is `None` if the file does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the types say it")]
pub struct Look {
    pub range: Option<Range>,
    pub matrix: Option<Matrix>,
    pub pixel_aspect: Option<PixelAspect>,
    pub field_order: Option<FieldOrder>,
    pub turn: Option<Turn>,
}

impl Look {
    /// What the first JPEG image in `bytes` says.
    pub fn of_image(bytes: &[u8]) -> Self {
        Outline::of(bytes).map_or_else(Self::default, |image| Self::default().with_image(&image))
    }

    /// Joins what a container says with what an image in it says. A container is rewritten to correct its
    /// images, so it wins, but muxers that do not look inside call every JPEG image full range.
    pub(crate) fn with_image(self, image: &Outline) -> Self {
        let shape =
            image.pixel_shape.and_then(|(width, height)| PixelAspect::new(width.into(), height.into()));
        Self {
            range: image.studio_range.then_some(Range::Studio).or(self.range),
            pixel_aspect: self.pixel_aspect.or(shape),
            turn: self.turn.or(image.orientation.and_then(Turn::from_exif)),
            ..self
        }
    }
}

/// Which field of an interlaced frame was filmed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldOrder {
    /// The one with the top row.
    TopFirst,
    /// The other.
    BottomFirst,
}

impl FieldOrder {
    /// By the numbers that QuickTime and Matroska share.
    pub(crate) fn from_code(code: u64) -> Option<Self> {
        match code {
            1 | 9 => Some(Self::TopFirst),
            6 | 14 => Some(Self::BottomFirst),
            _ => None,
        }
    }
}

/// A pixel's width against its height, in lowest terms that fit 31 bits. It prints as `4:3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelAspect(u32, u32);

impl PixelAspect {
    /// 1:1.
    pub const SQUARE: Self = Self(1, 1);

    /// `None` if a side is zero.
    pub fn new(width: u64, height: u64) -> Option<Self> {
        let divisor = greatest_common_divisor(width, height).max(1);
        let (width, height) = (width / divisor, height / divisor);
        let excess = 33u32.saturating_sub(width.max(height).leading_zeros());
        Some(Self((width >> excess) as u32, (height >> excess) as u32))
            .filter(|both| both.0 > 0 && both.1 > 0)
    }

    /// That of a picture of `pixels` which is shown in the shape `shown`.
    pub(crate) fn of_picture(pixels: (u64, u64), shown: (u64, u64)) -> Option<Self> {
        Self::new(shown.0.checked_mul(pixels.1)?, shown.1.checked_mul(pixels.0)?)
    }

    /// The width and the height.
    pub fn ratio(self) -> (u32, u32) {
        (self.0, self.1)
    }
}

impl fmt::Display for PixelAspect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0, self.1)
    }
}

/// A clockwise turn, and then perhaps a mirroring of left and right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turn {
    /// From 0 to 3.
    pub quarters: u8,
    /// Whether it mirrors.
    pub mirrored: bool,
}

impl Turn {
    fn from_exif(orientation: u32) -> Option<Self> {
        let quarters = *[0, 0, 2, 2, 1, 1, 3, 3].get(orientation.checked_sub(1)? as usize)?;
        Some(Self { quarters, mirrored: matches!(orientation, 2 | 4 | 5 | 7) })
    }

    /// The turn that takes `(x, y)` to `(ax + cy, bx + dy)`, with y pointing down, whatever its scale.
    /// `None` unless it keeps the sides upright.
    pub(crate) fn from_matrix([a, b, c, d]: [f64; 4]) -> Option<Self> {
        let mirrored = a * d - b * c < 0.0;
        let a = if mirrored { -a } else { a };
        let dwarfs = |large: f64, small: f64| large.abs() > 1000.0 * small.abs();
        let quarters = if dwarfs(a, b) && dwarfs(d, c) {
            2 * u8::from(a < 0.0)
        } else if dwarfs(b, a) && dwarfs(c, d) {
            1 + 2 * u8::from(b < 0.0)
        } else {
            return None;
        };
        Some(Self { quarters, mirrored })
    }
}
