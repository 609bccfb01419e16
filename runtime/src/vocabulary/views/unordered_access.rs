//! Unordered access views.

use lumasim_isa::Format;
use lumasim_isa::shader::Dimension;
use serde::{Deserialize, Serialize};

use super::buffer::{BufferByteOffset, BufferElements};
use super::shape::Shape;
use super::texture::Slices;

/// What an unordered access view covers. The fields are those of Direct3D's union.
#[doc(alias = "D3D12_UAV_DIMENSION")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are Direct3D's")]
pub enum UavDimension {
    Buffer(BufferElements),
    BufferByteOffset(BufferByteOffset),
    Texture1D { mip_slice: u32 },
    Texture1DArray { mip_slice: u32, slices: Slices },
    Texture2D { mip_slice: u32, plane_slice: u32 },
    Texture2DArray { mip_slice: u32, slices: Slices, plane_slice: u32 },
    Texture2DMs,
    Texture2DMsArray { slices: Slices },
    Texture3D { mip_slice: u32, slices: Slices },
}

/// A view that shaders read and write.
#[doc(alias = "D3D12_UNORDERED_ACCESS_VIEW_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct UnorderedAccessViewDesc {
    /// How the bits are read. For a texture, `UNKNOWN` means the texture's format.
    pub format: Format,
    /// What it covers.
    pub dimension: UavDimension,
    /// Where the counter lies in the counter resource: a multiple of 4096, and zero if there is none.
    #[serde(default)]
    pub counter_offset_in_bytes: u64,
}

impl UnorderedAccessViewDesc {
    /// Any view.
    pub const fn new(format: Format, dimension: UavDimension) -> Self {
        Self { format, dimension, counter_offset_in_bytes: 0 }
    }

    /// An `RWStructuredBuffer` at a byte offset. A `size` of zero reaches to the buffer's end.
    pub const fn structured(offset: u64, size: u64, stride: u32) -> Self {
        Self::bytes(Format::UNKNOWN, BufferByteOffset::new(offset, size).with_stride(stride))
    }

    /// An `RWByteAddressBuffer` at a byte offset.
    pub const fn raw(offset: u64, size: u64) -> Self {
        Self::bytes(Format::R32_TYPELESS, BufferByteOffset::new(offset, size).as_raw())
    }

    /// An `RWBuffer` at a byte offset.
    pub const fn typed(format: Format, offset: u64, size: u64) -> Self {
        Self::bytes(format, BufferByteOffset::new(offset, size))
    }

    /// An `RWTexture2D` of mip 0 of one plane.
    pub const fn texture_2d(format: Format, plane_slice: u32) -> Self {
        Self::new(format, UavDimension::Texture2D { mip_slice: 0, plane_slice })
    }

    /// Sets where the counter lies.
    #[must_use]
    pub const fn with_counter_offset(self, counter_offset_in_bytes: u64) -> Self {
        Self { counter_offset_in_bytes, ..self }
    }

    const fn bytes(format: Format, part: BufferByteOffset) -> Self {
        Self::new(format, UavDimension::BufferByteOffset(part))
    }
}

impl UavDimension {
    #[inline]
    pub(crate) fn shape(self) -> Shape {
        let one = Shape::FIRST_SLICE;
        let (dimension, mip, slices, plane) = match self {
            Self::Buffer(part) => return Shape::Elements(part),
            Self::BufferByteOffset(part) => return Shape::Bytes(part),
            Self::Texture1D { mip_slice } => (Dimension::Texture1D, mip_slice, one, 0),
            Self::Texture1DArray { mip_slice, slices } => (Dimension::Texture1DArray, mip_slice, slices, 0),
            Self::Texture2D { mip_slice, plane_slice } => (Dimension::Texture2D, mip_slice, one, plane_slice),
            Self::Texture2DArray { mip_slice, slices, plane_slice } => {
                (Dimension::Texture2DArray, mip_slice, slices, plane_slice)
            }
            Self::Texture2DMs => (Dimension::Texture2DMs, 0, one, 0),
            Self::Texture2DMsArray { slices } => (Dimension::Texture2DMsArray, 0, slices, 0),
            Self::Texture3D { mip_slice, slices } => (Dimension::Texture3D, mip_slice, slices, 0),
        };
        Shape::one_mip(dimension, mip, slices, plane)
    }
}
