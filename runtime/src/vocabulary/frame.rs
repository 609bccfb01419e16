//! Where a picture lies in mapped memory.

use lumasim_driver::ddi::ColorSpace;
use lumasim_isa::Format;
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

/// A picture in a mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FrameRegion {
    /// The width in pixels, which may be odd.
    pub width: u32,
    /// The height in pixels, which may be odd.
    pub height: u32,
    /// The luma plane, then the first of chroma. A format with one plane uses only the first.
    pub planes: [PlaneRegion; 2],
    /// What the values mean, for whoever shows the picture.
    pub color_space: ColorSpace,
    /// One of the video processor's formats.
    #[serde(default = "nv12", skip_serializing_if = "is_nv12")]
    pub format: Format,
    /// Cr's plane, if it has one of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub third_plane: Option<PlaneRegion>,
}

const fn nv12() -> Format {
    Format::NV12
}

fn is_nv12(format: &Format) -> bool {
    *format == nv12()
}

impl FrameRegion {
    /// An NV12 picture of this size in these planes.
    pub const fn new(width: u32, height: u32, planes: [PlaneRegion; 2], color_space: ColorSpace) -> Self {
        Self { width, height, planes, color_space, format: nv12(), third_plane: None }
    }

    /// A picture of any of the video processor's formats, with a region for each of its planes.
    pub fn of_format(
        format: Format,
        width: u32,
        height: u32,
        planes: &[PlaneRegion],
        color_space: ColorSpace,
    ) -> Self {
        let plane = |index: usize| planes.get(index).copied();
        let planes = [0, 1].map(|index| plane(index).unwrap_or(PlaneRegion { offset: 0, row_pitch: 0 }));
        Self { width, height, planes, color_space, format, third_plane: plane(2) }
    }
}
