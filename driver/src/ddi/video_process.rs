//! What a processor is made from, and what each call says of each input.

use lumasim_isa::{Format, Rect};
use serde::{Deserialize, Serialize};

use super::color::ColorSpace;
use super::{coding, float};

/// A rotation and a flip, in that order.
#[doc(alias = "D3D12_VIDEO_PROCESS_ORIENTATION")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Orientation {
    #[default]
    Default = 0,
    FlipHorizontal = 1,
    Clockwise90 = 2,
    Clockwise90FlipHorizontal = 3,
    Clockwise180 = 4,
    FlipVertical = 5,
    Clockwise270 = 6,
    Clockwise270FlipHorizontal = 7,
}

impl Orientation {
    /// Whether width and height change places.
    pub const fn transposes(self) -> bool {
        self as u32 & 2 != 0
    }
}

/// The filter that resizes an input. Direct3D leaves this choice to the driver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scaler {
    /// The closest sample.
    Nearest,
    /// A triangle, which widens as the picture shrinks.
    Bilinear,
    /// Lanczos's window of three lobes, which widens likewise.
    #[default]
    Polyphase,
}

/// One field of an interlaced image. The rows of each plane take turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum VideoField {
    /// The even rows, counted from 0.
    Top,
    /// The odd rows.
    Bottom,
}

/// A colour adjustment. [`VideoProcessSupport`](super::VideoProcessSupport) gives the range of its levels.
#[doc(alias("D3D12_VIDEO_PROCESS_FILTER", "D3D12_VIDEO_PROCESS_FILTER_FLAGS"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum VideoProcessFilter {
    /// What is added to luma, in hundredths of white.
    Brightness = 0,
    /// The gain of luma, from black, and of chroma, in hundredths.
    Contrast = 1,
    /// The turn of chroma, in degrees from Cr towards Cb.
    Hue = 2,
    /// The further gain of chroma, in hundredths.
    Saturation = 3,
    /// What is also added to luma, in tenths of an 8-bit code of the input. Direct3D has no such filter.
    LumaOffset = 0x100,
}

/// What goes to the alpha channel of an output that has one.
#[doc(alias = "D3D12_VIDEO_PROCESS_ALPHA_FILL_MODE")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum AlphaFillMode {
    /// One.
    #[default]
    Opaque,
    /// The background colour's.
    Background,
    /// What the output holds already.
    Destination,
    /// That of the input with this index where it lies, and the background colour's elsewhere.
    SourceStream(u32),
}

/// One input of a processor.
#[doc(alias = "D3D12_VIDEO_PROCESS_INPUT_STREAM_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VideoProcessInputDesc {
    /// The format of its textures.
    pub format: Format,
    /// The meaning of their codes.
    pub color_space: ColorSpace,
}

impl VideoProcessInputDesc {
    /// An input in this format and colour space.
    pub const fn new(format: Format, color_space: ColorSpace) -> Self {
        Self { format, color_space }
    }
}

/// The output of a processor.
#[doc(alias = "D3D12_VIDEO_PROCESS_OUTPUT_STREAM_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VideoProcessOutputDesc {
    /// The format of its textures.
    pub format: Format,
    /// The meaning of their codes.
    pub color_space: ColorSpace,
    /// The source of its alpha.
    #[serde(default)]
    pub alpha_fill_mode: AlphaFillMode,
    /// What lies under the inputs: R G B A or Y Cb Cr A, each as a fraction of the highest code.
    #[serde(with = "float::color")]
    pub background_color: [f32; 4],
}

impl VideoProcessOutputDesc {
    /// An opaque output with a black background.
    pub fn new(format: Format, color_space: ColorSpace) -> Self {
        let background_color = coding::from_rgb(format, color_space, [0.0, 0.0, 0.0, 1.0]);
        Self { format, color_space, alpha_fill_mode: AlphaFillMode::Opaque, background_color }
    }

    /// Sets the background.
    #[must_use]
    pub const fn with_background_color(self, background_color: [f32; 4]) -> Self {
        Self { background_color, ..self }
    }

    /// Sets the background from red, green, blue and alpha, each from 0 to 1, whatever the format.
    #[must_use]
    pub fn with_rgb_background(self, color: [f32; 4]) -> Self {
        self.with_background_color(coding::from_rgb(self.format, self.color_space, color))
    }

    /// Sets the source of alpha.
    #[must_use]
    pub const fn with_alpha_fill_mode(self, alpha_fill_mode: AlphaFillMode) -> Self {
        Self { alpha_fill_mode, ..self }
    }
}

/// What is fixed when a processor is made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VideoProcessorDesc {
    /// The output.
    pub output: VideoProcessOutputDesc,
    /// The inputs, bottom first.
    pub inputs: Vec<VideoProcessInputDesc>,
}

impl VideoProcessorDesc {
    /// A processor from these inputs to this output.
    pub fn new(output: VideoProcessOutputDesc, inputs: impl Into<Vec<VideoProcessInputDesc>>) -> Self {
        Self { output, inputs: inputs.into() }
    }
}

/// How one call draws one input.
#[doc(alias("D3D12_VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS", "D3D12_VIDEO_PROCESS_TRANSFORM"))]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VideoProcessArguments {
    /// The part of the input to read.
    pub source_rectangle: Rect,
    /// Where it goes in the output, once it is oriented.
    pub destination_rectangle: Rect,
    /// How it is turned.
    #[serde(default)]
    pub orientation: Orientation,
    /// How it is resized.
    #[serde(default)]
    pub scaler: Scaler,
    /// A weight from 0 to 1, which the input's own alpha multiplies. With `None` the input is opaque.
    #[doc(alias = "D3D12_VIDEO_PROCESS_ALPHA_BLENDING")]
    #[serde(default, with = "float::optional")]
    pub alpha_blending: Option<f32>,
    /// The filters that are not at their default level. Of two levels for one filter, the last counts.
    #[serde(default)]
    pub filter_levels: Vec<(VideoProcessFilter, i32)>,
    /// The only field to read. The scaler fills in the other, which is bob deinterlacing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<VideoField>,
    /// Whether the input's colours have been multiplied by its alpha. It matters only in blending.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub premultiplied_alpha: bool,
}

impl VideoProcessArguments {
    /// Upright, opaque and unfiltered.
    pub fn new(source_rectangle: Rect, destination_rectangle: Rect) -> Self {
        let (orientation, scaler, alpha_blending, filter_levels, field, premultiplied_alpha) =
            Default::default();
        Self {
            source_rectangle,
            destination_rectangle,
            orientation,
            scaler,
            alpha_blending,
            filter_levels,
            field,
            premultiplied_alpha,
        }
    }

    /// Sets the orientation.
    #[must_use]
    pub fn with_orientation(self, orientation: Orientation) -> Self {
        Self { orientation, ..self }
    }

    /// Sets the scaler.
    #[must_use]
    pub fn with_scaler(self, scaler: Scaler) -> Self {
        Self { scaler, ..self }
    }

    /// Turns blending on, with this weight.
    #[must_use]
    pub fn with_alpha_blending(self, alpha: f32) -> Self {
        Self { alpha_blending: Some(alpha), ..self }
    }

    /// Deinterlaces, by reading this field alone.
    #[must_use]
    pub fn with_field(self, field: VideoField) -> Self {
        Self { field: Some(field), ..self }
    }

    /// Says that the input's colours have been multiplied by its alpha.
    #[must_use]
    pub fn with_premultiplied_alpha(self) -> Self {
        Self { premultiplied_alpha: true, ..self }
    }

    /// Sets a filter's level.
    #[must_use]
    pub fn with_filter_level(mut self, filter: VideoProcessFilter, level: i32) -> Self {
        self.filter_levels.push((filter, level));
        self
    }
}
