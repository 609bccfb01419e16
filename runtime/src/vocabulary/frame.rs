//! Where a picture lies in mapped memory.

use lumasim_driver::ddi::ColorSpace;
use serde::{Deserialize, Serialize};

/// Where the rows of one plane lie in a mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlaneRegion {
    /// The start of the first row.
    pub offset: u64,
    /// The distance between rows.
    pub row_pitch: u32,
}

/// An NV12 picture in a mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FrameRegion {
    /// The width in pixels, which may be odd.
    pub width: u32,
    /// The height in pixels, which may be odd.
    pub height: u32,
    /// The luma plane, then the chroma plane.
    pub planes: [PlaneRegion; 2],
    /// What the values mean, for whoever shows the picture.
    pub color_space: ColorSpace,
}

impl FrameRegion {
    /// A picture of this size in these planes.
    pub const fn new(width: u32, height: u32, planes: [PlaneRegion; 2], color_space: ColorSpace) -> Self {
        Self { width, height, planes, color_space }
    }
}
