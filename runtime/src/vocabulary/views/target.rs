//! Render-target and depth-stencil views.

use lumasim_isa::Format;
use serde::{Deserialize, Serialize};

use super::buffer::BufferElements;
use super::shape::Shape;
use super::texture::Slices;
use super::unordered_access::UavDimension;

/// What a render-target view covers. The fields are those of Direct3D's union.
#[doc(alias = "D3D12_RTV_DIMENSION")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are Direct3D's")]
pub enum RtvDimension {
    Buffer { first_element: u64, num_elements: u32 },
    Texture1D { mip_slice: u32 },
    Texture1DArray { mip_slice: u32, slices: Slices },
    Texture2D { mip_slice: u32, plane_slice: u32 },
    Texture2DArray { mip_slice: u32, slices: Slices, plane_slice: u32 },
    Texture2DMs,
    Texture2DMsArray { slices: Slices },
    Texture3D { mip_slice: u32, slices: Slices },
}

/// A view that can be cleared to a colour.
#[doc(alias = "D3D12_RENDER_TARGET_VIEW_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RenderTargetViewDesc {
    /// How colours are stored. For a texture, `UNKNOWN` means the texture's format.
    pub format: Format,
    /// What it covers.
    pub dimension: RtvDimension,
}

impl RenderTargetViewDesc {
    /// Any view.
    pub const fn new(format: Format, dimension: RtvDimension) -> Self {
        Self { format, dimension }
    }
}

/// What a depth-stencil view covers. The fields are those of Direct3D's union.
#[doc(alias = "D3D12_DSV_DIMENSION")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are Direct3D's")]
pub enum DsvDimension {
    Texture1D { mip_slice: u32 },
    Texture1DArray { mip_slice: u32, slices: Slices },
    Texture2D { mip_slice: u32 },
    Texture2DArray { mip_slice: u32, slices: Slices },
    Texture2DMs,
    Texture2DMsArray { slices: Slices },
}

bitflags::bitflags! {
    /// The planes that a depth-stencil view may not write.
    #[doc(alias = "D3D12_DSV_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct DsvFlags: u32 {
        /// Depth.
        const READ_ONLY_DEPTH = 0x1;
        /// Stencil.
        const READ_ONLY_STENCIL = 0x2;
    }
}

/// A view that can be cleared to a depth and a stencil value.
#[doc(alias = "D3D12_DEPTH_STENCIL_VIEW_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DepthStencilViewDesc {
    /// A depth format. `UNKNOWN` means the texture's format.
    pub format: Format,
    /// What it covers.
    pub dimension: DsvDimension,
    /// What it may not write.
    #[serde(default)]
    pub flags: DsvFlags,
}

impl DepthStencilViewDesc {
    /// A view that may write both planes.
    pub const fn new(format: Format, dimension: DsvDimension) -> Self {
        Self { format, dimension, flags: DsvFlags::empty() }
    }

    /// Sets the flags.
    #[must_use]
    pub const fn with_flags(self, flags: DsvFlags) -> Self {
        Self { flags, ..self }
    }
}

// Both kinds of target cover what an unordered access view of the same name does.

impl RtvDimension {
    pub(crate) fn shape(self) -> Shape {
        use UavDimension as Same;
        let same = match self {
            Self::Buffer { first_element, num_elements } => {
                Same::Buffer(BufferElements::new(first_element, num_elements))
            }
            Self::Texture1D { mip_slice } => Same::Texture1D { mip_slice },
            Self::Texture1DArray { mip_slice, slices } => Same::Texture1DArray { mip_slice, slices },
            Self::Texture2D { mip_slice, plane_slice } => Same::Texture2D { mip_slice, plane_slice },
            Self::Texture2DArray { mip_slice, slices, plane_slice } => {
                Same::Texture2DArray { mip_slice, slices, plane_slice }
            }
            Self::Texture2DMs => Same::Texture2DMs,
            Self::Texture2DMsArray { slices } => Same::Texture2DMsArray { slices },
            Self::Texture3D { mip_slice, slices } => Same::Texture3D { mip_slice, slices },
        };
        same.shape()
    }
}

impl DsvDimension {
    pub(crate) fn shape(self) -> Shape {
        use UavDimension as Same;
        let same = match self {
            Self::Texture1D { mip_slice } => Same::Texture1D { mip_slice },
            Self::Texture1DArray { mip_slice, slices } => Same::Texture1DArray { mip_slice, slices },
            Self::Texture2D { mip_slice } => Same::Texture2D { mip_slice, plane_slice: 0 },
            Self::Texture2DArray { mip_slice, slices } => {
                Same::Texture2DArray { mip_slice, slices, plane_slice: 0 }
            }
            Self::Texture2DMs => Same::Texture2DMs,
            Self::Texture2DMsArray { slices } => Same::Texture2DMsArray { slices },
        };
        same.shape()
    }
}
