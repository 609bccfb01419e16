//! Questions about the video processor, and their answers.

use lumasim_isa::Format;
use serde::{Deserialize, Serialize};

use super::color::ColorSpace;
use super::video_process::{VideoProcessFilter, VideoProcessInputDesc};

/// A conversion to ask about.
#[doc(alias = "D3D12_FEATURE_DATA_VIDEO_PROCESS_SUPPORT")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VideoProcessQuery {
    /// The input's format and colour space.
    pub input: VideoProcessInputDesc,
    /// The width of its source rectangle.
    pub width: u32,
    /// The height of its source rectangle.
    pub height: u32,
    /// The output's format.
    pub output_format: Format,
    /// The output's colour space.
    pub output_color_space: ColorSpace,
}

impl VideoProcessQuery {
    /// From an input of this size to this format and colour space.
    pub const fn new(
        input: VideoProcessInputDesc,
        (width, height): (u32, u32),
        output_format: Format,
        output_color_space: ColorSpace,
    ) -> Self {
        Self { input, width, height, output_format, output_color_space }
    }
}

bitflags::bitflags! {
    /// What a processor can do besides converting and scaling.
    #[doc(alias = "D3D12_VIDEO_PROCESS_FEATURE_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct VideoProcessFeatures: u32 {
        /// Every alpha fill mode.
        const ALPHA_FILL = 0x1;
        /// Luma keying.
        const LUMA_KEY = 0x2;
        /// Stereo.
        const STEREO = 0x4;
        /// Turns by right angles.
        const ROTATION = 0x8;
        /// Flips.
        const FLIP = 0x10;
        /// Blending.
        const ALPHA_BLENDING = 0x20;
        /// Pixels that are not square.
        const PIXEL_ASPECT_RATIO = 0x40;
    }
}

/// The levels of a filter.
#[doc(alias = "D3D12_VIDEO_PROCESS_FILTER_RANGE")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VideoProcessFilterRange {
    /// The lowest.
    pub minimum: i32,
    /// The highest.
    pub maximum: i32,
    /// The one that changes nothing.
    pub default: i32,
    /// What one level is worth.
    pub multiplier: f32,
}

/// What can be done in a conversion that is supported.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VideoProcessSupport {
    /// The least width and height that the input can be scaled to, before it is oriented.
    #[doc(alias = "ScaleSupport")]
    pub min_output_size: (u32, u32),
    /// The greatest.
    pub max_output_size: (u32, u32),
    /// The features.
    pub features: VideoProcessFeatures,
    pub(crate) filter_ranges: [VideoProcessFilterRange; 5],
}

impl VideoProcessSupport {
    /// A filter's levels.
    #[doc(alias("FilterSupport", "FilterRangeSupport"))]
    pub fn filter_range(&self, filter: VideoProcessFilter) -> VideoProcessFilterRange {
        self.filter_ranges[if filter == VideoProcessFilter::LumaOffset { 4 } else { filter as usize }]
    }
}
