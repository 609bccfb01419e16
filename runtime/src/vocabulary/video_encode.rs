//! Questions about encoding, and their answers.

use lumasim_driver::ddi::LayoutGuid;
use lumasim_isa::Format;
use serde::{Deserialize, Serialize};

/// A codec to encode.
#[doc(alias = "D3D12_VIDEO_ENCODER_CODEC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum VideoEncoderCodec {
    /// H.264.
    H264 = 0,
    /// H.265.
    Hevc = 1,
    /// AV1.
    Av1 = 2,
}

/// A way of encoding to ask about.
#[doc(alias = "D3D12_FEATURE_DATA_VIDEO_ENCODER_SUPPORT3")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VideoEncoderQuery {
    /// The codec.
    pub codec: VideoEncoderCodec,
    /// The source's format.
    pub input_format: Format,
    /// The source's layout, or null.
    pub source_texture_layout: LayoutGuid,
    /// The reconstructed picture's layout, or null.
    pub recon_pic_output_layout: LayoutGuid,
}

impl VideoEncoderQuery {
    /// A query with no GUID layouts.
    pub const fn new(codec: VideoEncoderCodec, input_format: Format) -> Self {
        Self {
            codec,
            input_format,
            source_texture_layout: LayoutGuid::NULL,
            recon_pic_output_layout: LayoutGuid::NULL,
        }
    }
}

bitflags::bitflags! {
    /// The reasons why a way of encoding is not supported.
    #[doc(alias = "D3D12_VIDEO_ENCODER_VALIDATION_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct VideoEncoderValidationFlags: u32 {
        /// The codec.
        const CODEC_NOT_SUPPORTED = 0x1;
        /// A layout.
        const LAYOUT_GUID_NOT_SUPPORTED = 0x2_0000;
    }
}

/// The answer to a [`VideoEncoderQuery`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VideoEncoderSupport {
    /// Whether an encoder can use the layouts at all.
    #[doc(alias = "LayoutGUIDFlags")]
    pub layout_supported: bool,
    /// Every reason why the whole is not supported.
    pub validation_flags: VideoEncoderValidationFlags,
}

impl VideoEncoderSupport {
    /// Whether the whole query is supported.
    #[doc(alias = "D3D12_VIDEO_ENCODER_SUPPORT_FLAG_GENERAL_SUPPORT_OK")]
    pub const fn supported(&self) -> bool {
        self.validation_flags.is_empty()
    }
}
