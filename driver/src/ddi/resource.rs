//! Resource descriptions.

use std::fmt;

use lumasim_isa::Format;
use serde::{Deserialize, Serialize};

use super::layout::LayoutGuid;

/// The kind of a resource.
#[doc(alias = "D3D12_RESOURCE_DIMENSION")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Dimension {
    /// Bytes.
    Buffer = 1,
    /// A row of texels, or an array of rows.
    Texture1D = 2,
    /// An image, or an array of images.
    Texture2D = 3,
    /// A volume.
    Texture3D = 4,
}

/// The order of a texture's bytes.
#[doc(alias = "D3D12_TEXTURE_LAYOUT")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TextureLayout {
    /// The driver's choice.
    Unknown = 0,
    /// Row after row. Buffers have it, and single images that are not YUV can.
    RowMajor = 1,
    /// 64 KiB tiles in the driver's order.
    UndefinedSwizzle64Kb = 2,
    /// 64 KiB tiles in Direct3D's order.
    StandardSwizzle64Kb = 3,
    /// The one that [`ResourceDesc::layout_guid`] names.
    Guid = 4,
}

bitflags::bitflags! {
    /// What a resource may be used for.
    #[doc(alias = "D3D12_RESOURCE_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct ResourceFlags: u32 {
        /// Render-target views.
        const ALLOW_RENDER_TARGET = 0x1;
        /// Depth-stencil views.
        const ALLOW_DEPTH_STENCIL = 0x2;
        /// Unordered-access views.
        const ALLOW_UNORDERED_ACCESS = 0x4;
        /// No shader-resource views.
        const DENY_SHADER_RESOURCE = 0x8;
        /// Another adapter may open it.
        const ALLOW_CROSS_ADAPTER = 0x10;
        /// Several queues may use it at once, and it has no barrier layout.
        const ALLOW_SIMULTANEOUS_ACCESS = 0x20;
        /// Only decoders use it. Needs `DENY_SHADER_RESOURCE`.
        const VIDEO_DECODE_REFERENCE_ONLY = 0x40;
    }
}

/// The texels that one entry of a sampler feedback map covers.
#[doc(alias = "D3D12_MIP_REGION")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MipRegion {
    /// Across.
    pub width: u32,
    /// Down.
    pub height: u32,
    /// In depth.
    pub depth: u32,
}

/// A buffer or texture to make.
#[doc(alias("D3D12_RESOURCE_DESC", "D3D12_RESOURCE_DESC2"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ResourceDesc {
    /// The kind.
    pub dimension: Dimension,
    /// What its heap offset must be a multiple of. Zero chooses 64 KiB, or 4 MiB with several samples.
    pub alignment: u64,
    /// Bytes for a buffer, texels for a texture.
    pub width: u64,
    /// Rows of texels.
    pub height: u32,
    /// A volume's depth, or the array size.
    pub depth_or_array_size: u16,
    /// Mip levels. Zero means all.
    pub mip_levels: u16,
    /// The texel format. `UNKNOWN` for a buffer.
    pub format: Format,
    /// Samples a texel.
    #[doc(alias = "SampleDesc")]
    pub sample_count: u32,
    /// The order of its bytes.
    pub layout: TextureLayout,
    /// What it may be used for.
    pub flags: ResourceFlags,
    /// For the sampler feedback formats only.
    pub sampler_feedback_mip_region: MipRegion,
    /// For [`TextureLayout::Guid`]; otherwise null.
    pub layout_guid: LayoutGuid,
}

impl ResourceDesc {
    /// A buffer of `size` bytes.
    pub const fn buffer(size: u64) -> Self {
        let base = Self::texture_1d(Format::UNKNOWN, 0);
        Self { dimension: Dimension::Buffer, width: size, layout: TextureLayout::RowMajor, ..base }
    }

    /// One row of texels.
    pub const fn texture_1d(format: Format, width: u32) -> Self {
        Self { dimension: Dimension::Texture1D, ..Self::texture_2d(format, width, 1) }
    }

    /// One image with one mip level, in the layout that the driver prefers.
    pub const fn texture_2d(format: Format, width: u32, height: u32) -> Self {
        Self {
            dimension: Dimension::Texture2D,
            alignment: 0,
            width: width as u64,
            height,
            depth_or_array_size: 1,
            mip_levels: 1,
            format,
            sample_count: 1,
            layout: TextureLayout::Unknown,
            flags: ResourceFlags::empty(),
            sampler_feedback_mip_region: MipRegion { width: 0, height: 0, depth: 0 },
            layout_guid: LayoutGuid::NULL,
        }
    }

    /// A volume with one mip level.
    pub const fn texture_3d(format: Format, width: u32, height: u32, depth: u16) -> Self {
        Self {
            dimension: Dimension::Texture3D,
            ..Self::texture_2d(format, width, height).with_array_size(depth)
        }
    }

    /// Sets the array size.
    #[must_use]
    pub const fn with_array_size(self, depth_or_array_size: u16) -> Self {
        Self { depth_or_array_size, ..self }
    }

    /// Sets the number of mip levels.
    #[must_use]
    pub const fn with_mip_levels(self, mip_levels: u16) -> Self {
        Self { mip_levels, ..self }
    }

    /// Sets the samples a texel.
    #[must_use]
    pub const fn with_sample_count(self, sample_count: u32) -> Self {
        Self { sample_count, ..self }
    }

    /// Sets the alignment.
    #[must_use]
    pub const fn with_alignment(self, alignment: u64) -> Self {
        Self { alignment, ..self }
    }

    /// Sets the flags.
    #[must_use]
    pub const fn with_flags(self, flags: ResourceFlags) -> Self {
        Self { flags, ..self }
    }

    /// Sets the layout.
    #[must_use]
    pub const fn with_layout(self, layout: TextureLayout) -> Self {
        Self { layout, ..self }
    }

    /// Sets the layout to [`TextureLayout::Guid`] with this GUID.
    #[must_use]
    pub const fn with_layout_guid(self, layout_guid: LayoutGuid) -> Self {
        Self { layout: TextureLayout::Guid, layout_guid, ..self }
    }

    /// The array size, which is 1 for a volume.
    pub const fn array_size(&self) -> u32 {
        if matches!(self.dimension, Dimension::Texture3D) { 1 } else { self.depth_or_array_size as u32 }
    }

    /// The number of subresources, once `mip_levels` is not zero.
    pub fn subresource_count(&self) -> u32 {
        (self.array_size() * u32::from(self.mip_levels)).saturating_mul(self.format.plane_count().max(1))
    }

    /// The index of a subresource.
    #[doc(alias = "D3D12CalcSubresource")]
    pub fn subresource_index(&self, mip: u32, array_slice: u32, plane: u32) -> u32 {
        let image = plane.saturating_mul(self.array_size()).saturating_add(array_slice);
        image.saturating_mul(self.mip_levels.into()).saturating_add(mip)
    }

    #[doc(hidden)]
    pub fn subresource(&self, index: u32) -> Option<Subresource> {
        let (mips, layers) = (u32::from(self.mip_levels), self.array_size());
        (index < self.subresource_count()).then(|| Subresource {
            mip: index % mips,
            layer: index / mips % layers,
            plane: index / mips / layers,
        })
    }
}

impl fmt::Display for ResourceDesc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { width, height, depth_or_array_size: depth, format, .. } = self;
        match self.dimension {
            Dimension::Buffer => write!(f, "{width}-byte buffer"),
            Dimension::Texture3D => write!(f, "{width}x{height}x{depth} {format} texture"),
            Dimension::Texture1D | Dimension::Texture2D => write!(f, "{width}x{height} {format} texture"),
        }
    }
}

/// The parts of a subresource index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subresource {
    /// The mip level.
    pub mip: u32,
    /// The array slice.
    pub layer: u32,
    /// The plane.
    pub plane: u32,
}
