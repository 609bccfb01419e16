//! The decode caps.

use std::fmt;

use lumasim_isa::Format;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::layout::LayoutGuid;

/// A codec and its chroma sampling.
#[doc(alias = "D3D12_VIDEO_DECODE_PROFILE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct DecodeProfile(Uuid);

impl DecodeProfile {
    /// Motion JPEG, grey or 4:2:0.
    pub const MJPEG_420: Self = Self::from_u128(0x725cb506_0c29_43c4_9440_8e9397903a04);
    /// Motion JPEG, 4:2:2.
    pub const MJPEG_422: Self = Self::from_u128(0x5b77b9cd_1a35_4c30_9fd8_ef4b60c035dd);
    /// Motion JPEG, 4:4:4 and every other sampling.
    pub const MJPEG_444: Self = Self::from_u128(0xd95161f9_0d44_47e6_bcf5_1bfbfb268f97);
    /// JPEG, grey or 4:2:0.
    pub const JPEG_420: Self = Self::from_u128(0xcf782c83_bef5_4a2c_87cb_6019e7b175ac);
    /// JPEG, 4:2:2.
    pub const JPEG_422: Self = Self::from_u128(0xf04df417_eee2_4067_a778_f35c15ab9721);
    /// JPEG, 4:4:4 and every other sampling.
    pub const JPEG_444: Self = Self::from_u128(0x4cd00e17_89ba_48ef_b9f9_edcb82713f65);

    /// The profile whose GUID has the hexadecimal digits of `value`.
    pub const fn from_u128(value: u128) -> Self {
        Self(Uuid::from_u128(value))
    }

    /// The inverse of [`Self::from_u128`].
    pub const fn to_u128(self) -> u128 {
        self.0.as_u128()
    }

    /// The output format that keeps all of the profile's chroma, if it is a JPEG profile.
    pub fn native_format(self) -> Option<Format> {
        match self {
            Self::MJPEG_420 | Self::JPEG_420 => Some(Format::NV12),
            Self::MJPEG_422 | Self::JPEG_422 => Some(Format::YUY2),
            Self::MJPEG_444 | Self::JPEG_444 => Some(Format::AYUV),
            _ => None,
        }
    }
}

impl fmt::Display for DecodeProfile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A fraction.
#[doc(alias = "DXGI_RATIONAL")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rational {
    /// Above the line.
    pub numerator: u32,
    /// Below the line.
    pub denominator: u32,
}

/// A way of decoding to ask about.
#[doc(alias = "D3D12_FEATURE_DATA_VIDEO_DECODE_SUPPORT1")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VideoDecodeQuery {
    /// The codec.
    pub profile: DecodeProfile,
    /// Whether the bitstream is encrypted.
    pub encrypted: bool,
    /// Whether each field is a decode call of its own. (Two fields in one call need no support bit.)
    pub field_based: bool,
    /// The output's width.
    pub width: u32,
    /// The output's height.
    pub height: u32,
    /// The output's format.
    pub decode_format: Format,
    /// Frames a second, or zero if unknown.
    pub frame_rate: Rational,
    /// Bits a second, or zero if unknown.
    pub bit_rate: u32,
    /// The output's layout, or null for the driver's own.
    pub decode_target_texture_layout: LayoutGuid,
}

impl VideoDecodeQuery {
    /// Clear, frame-based decoding at an unknown rate, to the driver's own layout.
    pub fn new(profile: DecodeProfile, decode_format: Format, width: u32, height: u32) -> Self {
        Self {
            profile,
            encrypted: false,
            field_based: false,
            width,
            height,
            decode_format,
            frame_rate: Rational::default(),
            bit_rate: 0,
            decode_target_texture_layout: LayoutGuid::NULL,
        }
    }

    /// Sets the output's layout.
    #[must_use]
    pub const fn with_layout(self, decode_target_texture_layout: LayoutGuid) -> Self {
        Self { decode_target_texture_layout, ..self }
    }
}

bitflags::bitflags! {
    /// The reasons why a way of decoding is not supported.
    #[doc(alias = "D3D12_VIDEO_DECODE_VALIDATION_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct VideoDecodeValidationFlags: u32 {
        /// The codec.
        const DECODE_PROFILE_NOT_SUPPORTED = 0x1;
        /// The encryption.
        const ENCRYPTION_NOT_SUPPORTED = 0x2;
        /// Field-based decoding.
        const INTERLACE_TYPE_NOT_SUPPORTED = 0x4;
        /// The size, for the engine or for the layout.
        const RESOLUTION_NOT_SUPPORTED = 0x8;
        /// The format.
        const INPUT_FORMAT_NOT_SUPPORTED = 0x10;
        /// The frame rate.
        const FRAME_RATE_NOT_SUPPORTED = 0x20;
        /// The bit rate.
        const BIT_RATE_NOT_SUPPORTED = 0x40;
        /// The layout.
        const DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED = 0x80;
    }
}

impl fmt::Display for VideoDecodeValidationFlags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        bitflags::parser::to_writer(self, f)
    }
}

/// The answer to a [`VideoDecodeQuery`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VideoDecodeSupport {
    /// Whether the decoder can write the layout at all, whatever the rest of the query says.
    #[doc(alias = "LayoutGUIDFlags")]
    pub layout_supported: bool,
    /// Every reason why the whole is not supported.
    pub validation_flags: VideoDecodeValidationFlags,
}

impl VideoDecodeSupport {
    /// Whether the whole query is supported.
    #[doc(alias = "SupportFlags")]
    pub const fn supported(&self) -> bool {
        self.validation_flags.is_empty()
    }
}
