//! Shader resource views.

use lumasim_isa::Format;
use lumasim_isa::descriptor::ComponentMapping;
use lumasim_isa::shader::Dimension;
use serde::{Deserialize, Serialize};

use super::buffer::{BufferByteOffset, BufferElements};
use super::shape::Shape;
use super::texture::{Mips, Slices};

/// What a shader resource view covers. The fields are those of Direct3D's union.
#[doc(alias = "D3D12_SRV_DIMENSION")]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are Direct3D's")]
pub enum SrvDimension {
    Buffer(BufferElements),
    BufferByteOffset(BufferByteOffset),
    Texture1D { mips: Mips },
    Texture1DArray { mips: Mips, slices: Slices },
    Texture2D { mips: Mips, plane_slice: u32 },
    Texture2DArray { mips: Mips, slices: Slices, plane_slice: u32 },
    Texture2DMs,
    Texture2DMsArray { slices: Slices },
    Texture3D { mips: Mips },
    TextureCube { mips: Mips },
    TextureCubeArray { mips: Mips, first_face: u32, cubes: u32 },
}

/// A view that shaders read.
#[doc(alias = "D3D12_SHADER_RESOURCE_VIEW_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ShaderResourceViewDesc {
    /// How the bits are read. For a texture, `UNKNOWN` means the texture's format.
    pub format: Format,
    /// What it covers.
    pub dimension: SrvDimension,
    /// The order of the channels that loads return.
    #[serde(default)]
    pub component_mapping: ComponentMapping,
}

impl ShaderResourceViewDesc {
    /// Any view, with the channels in their own order.
    pub const fn new(format: Format, dimension: SrvDimension) -> Self {
        Self { format, dimension, component_mapping: ComponentMapping::IDENTITY }
    }

    /// A `StructuredBuffer` at a byte offset. A `size` of zero reaches to the buffer's end.
    pub const fn structured(offset: u64, size: u64, stride: u32) -> Self {
        Self::bytes(Format::UNKNOWN, BufferByteOffset::new(offset, size).with_stride(stride))
    }

    /// A `ByteAddressBuffer` at a byte offset.
    pub const fn raw(offset: u64, size: u64) -> Self {
        Self::bytes(Format::R32_TYPELESS, BufferByteOffset::new(offset, size).as_raw())
    }

    /// A `Buffer` at a byte offset.
    pub const fn typed(format: Format, offset: u64, size: u64) -> Self {
        Self::bytes(format, BufferByteOffset::new(offset, size))
    }

    /// A `Texture2D` with all mips of one plane: `R8_UNORM` and 0 for NV12's luma, `R8G8_UNORM` and 1 for
    /// its chroma.
    pub const fn texture_2d(format: Format, plane_slice: u32) -> Self {
        Self::new(format, SrvDimension::Texture2D { mips: Mips::ALL, plane_slice })
    }

    /// Sets the order of the channels.
    #[must_use]
    pub const fn with_component_mapping(self, component_mapping: ComponentMapping) -> Self {
        Self { component_mapping, ..self }
    }

    const fn bytes(format: Format, part: BufferByteOffset) -> Self {
        Self::new(format, SrvDimension::BufferByteOffset(part))
    }
}

impl SrvDimension {
    #[inline]
    pub(crate) fn shape(self) -> Shape {
        let one = Shape::FIRST_SLICE;
        match self {
            Self::Buffer(part) => Shape::Elements(part),
            Self::BufferByteOffset(part) => Shape::Bytes(part),
            Self::Texture1D { mips } => Shape::texture(Dimension::Texture1D, mips, one, 0),
            Self::Texture1DArray { mips, slices } => {
                Shape::texture(Dimension::Texture1DArray, mips, slices, 0)
            }
            Self::Texture2D { mips, plane_slice } => {
                Shape::texture(Dimension::Texture2D, mips, one, plane_slice)
            }
            Self::Texture2DArray { mips, slices, plane_slice } => {
                Shape::texture(Dimension::Texture2DArray, mips, slices, plane_slice)
            }
            Self::Texture2DMs => Shape::one_mip(Dimension::Texture2DMs, 0, one, 0),
            Self::Texture2DMsArray { slices } => Shape::one_mip(Dimension::Texture2DMsArray, 0, slices, 0),
            Self::Texture3D { mips } => Shape::texture(Dimension::Texture3D, mips, Slices::ALL, 0),
            Self::TextureCube { mips } => Shape::texture(Dimension::TextureCube, mips, Slices::new(0, 6), 0),
            Self::TextureCubeArray { mips, first_face, cubes } => {
                // Only `u32::MAX` cubes may come out as "all that follow".
                let faces = cubes.saturating_mul(6).min(cubes.max(u32::MAX - 1));
                Shape::texture(Dimension::TextureCubeArray, mips, Slices::new(first_face, faces), 0)
            }
        }
    }
}
