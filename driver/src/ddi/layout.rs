//! GUID texture layouts and their support bits.

use std::fmt;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// The name of a texture layout. The public ones are constants; a profile declares the private ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LayoutGuid(pub(crate) Uuid);

impl LayoutGuid {
    /// No layout.
    #[doc(alias = "D3D12_GUID_TEXTURE_LAYOUT_NULL")]
    pub const NULL: Self = Self::from_u128(0);
    /// Row-major with a 256-byte pitch alignment. Each plane's height is a multiple of 4.
    #[doc(alias = "D3D12_GUID_TEXTURE_LAYOUT_ROW_MAJOR_WITH_RENDER_AND_VPBLT_CAPABILITY")]
    pub const ROW_MAJOR: Self = Self::from_u128(0x451b3cc7_91ce_49fa_ba67_0dca719ccbb8);
    /// As [`Self::ROW_MAJOR`], but each plane's height is a multiple of 8.
    #[doc(alias = "D3D12_GUID_TEXTURE_LAYOUT_ROW_MAJOR_WITH_RENDER_AND_VPBLT_CAPABILITY_8_ROW_ALIGNMENT")]
    pub const ROW_MAJOR_8: Self = Self::from_u128(0xc5d8a1f3_2e7b_4a9c_834d_7f1b6e2c9a05);

    /// The GUID whose hexadecimal digits, in their written order, are those of `value`.
    pub const fn from_u128(value: u128) -> Self {
        Self(Uuid::from_u128(value))
    }

    /// The inverse of [`Self::from_u128`].
    pub const fn to_u128(self) -> u128 {
        self.0.as_u128()
    }

    /// What each plane's height must be a multiple of, if this is a row-major layout.
    pub fn row_alignment(self) -> Option<u32> {
        [(Self::ROW_MAJOR, 4), (Self::ROW_MAJOR_8, 8)]
            .iter()
            .find(|entry| entry.0 == self)
            .map(|entry| entry.1)
    }
}

impl fmt::Display for LayoutGuid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

bitflags::bitflags! {
    /// Uses of a format in a layout.
    #[doc(alias("D3D12_FORMAT_SUPPORT1", "D3D12DDI_LAYOUT_SUPPORT1"))]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct FormatSupport1: u32 {
        /// Typed views of buffers.
        const BUFFER = 0x1;
        /// 1D textures.
        const TEXTURE1D = 0x10;
        /// 2D textures, and copies of them.
        const TEXTURE2D = 0x20;
        /// Volumes.
        const TEXTURE3D = 0x40;
        /// Cube views.
        const TEXTURECUBE = 0x80;
        /// Loads through a shader-resource view.
        const SHADER_LOAD = 0x100;
        /// Sampling.
        const SHADER_SAMPLE = 0x200;
        /// Sampling with a comparison.
        const SHADER_SAMPLE_COMPARISON = 0x400;
        /// Several mip levels.
        const MIP = 0x1000;
        /// Render-target views.
        const RENDER_TARGET = 0x4000;
        /// Blending.
        const BLENDABLE = 0x8000;
        /// Depth-stencil views.
        const DEPTH_STENCIL = 0x1_0000;
        /// Resolving samples.
        const MULTISAMPLE_RESOLVE = 0x4_0000;
        /// Scan-out.
        const DISPLAY = 0x8_0000;
        /// Views in another format of the same family.
        const CAST_WITHIN_BIT_LAYOUT = 0x10_0000;
        /// Render or depth targets with several samples.
        const MULTISAMPLE_RENDERTARGET = 0x20_0000;
        /// Loads of single samples.
        const MULTISAMPLE_LOAD = 0x40_0000;
        /// Gathers.
        const SHADER_GATHER = 0x80_0000;
        /// Casts of a back buffer.
        const BACK_BUFFER_CAST = 0x100_0000;
        /// Unordered-access views.
        const TYPED_UNORDERED_ACCESS_VIEW = 0x200_0000;
        /// Gathers with a comparison.
        const SHADER_GATHER_COMPARISON = 0x400_0000;
        /// The decoder's output.
        const DECODER_OUTPUT = 0x800_0000;
        /// The video processor's output.
        const VIDEO_PROCESSOR_OUTPUT = 0x1000_0000;
        /// The video processor's input.
        const VIDEO_PROCESSOR_INPUT = 0x2000_0000;
        /// An encoder's input.
        const VIDEO_ENCODER = 0x4000_0000;
    }

    /// More uses of a format in a layout.
    #[doc(alias("D3D12_FORMAT_SUPPORT2", "D3D12DDI_LAYOUT_SUPPORT2"))]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct FormatSupport2: u32 {
        /// Atomic addition.
        const UAV_ATOMIC_ADD = 0x1;
        /// Atomic and, or and xor.
        const UAV_ATOMIC_BITWISE_OPS = 0x2;
        /// Atomic comparison and exchange.
        const UAV_ATOMIC_COMPARE_STORE_OR_COMPARE_EXCHANGE = 0x4;
        /// Atomic exchange.
        const UAV_ATOMIC_EXCHANGE = 0x8;
        /// Signed atomic minimum and maximum.
        const UAV_ATOMIC_SIGNED_MIN_OR_MAX = 0x10;
        /// Unsigned atomic minimum and maximum.
        const UAV_ATOMIC_UNSIGNED_MIN_OR_MAX = 0x20;
        /// Loads through an unordered-access view.
        const UAV_TYPED_LOAD = 0x40;
        /// Stores through an unordered-access view.
        const UAV_TYPED_STORE = 0x80;
        /// Logic operations on a render target.
        const OUTPUT_MERGER_LOGIC_OP = 0x100;
        /// Reserved resources.
        const TILED = 0x200;
        /// Overlay planes.
        const MULTIPLANE_OVERLAY = 0x4000;
        /// Sampler feedback.
        const SAMPLER_FEEDBACK = 0x8000;
        /// Displayable surfaces.
        const DISPLAYABLE = 0x1_0000;
    }
}

/// What a format, or a texture in a GUID layout, can be used for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LayoutSupport {
    /// The first word of bits.
    pub support1: FormatSupport1,
    /// The second word of bits.
    pub support2: FormatSupport2,
}

impl LayoutSupport {
    /// Whether it has all of the other's bits.
    pub fn contains(self, other: Self) -> bool {
        self.support1.contains(other.support1) && self.support2.contains(other.support2)
    }

    /// These bits.
    pub const fn new(support1: FormatSupport1, support2: FormatSupport2) -> Self {
        Self { support1, support2 }
    }
}

impl From<FormatSupport1> for LayoutSupport {
    fn from(support1: FormatSupport1) -> Self {
        Self::new(support1, FormatSupport2::empty())
    }
}

impl fmt::Display for LayoutSupport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first = self.support1.iter_names().map(|(name, _)| name);
        let names: Vec<_> = first.chain(self.support2.iter_names().map(|(name, _)| name)).collect();
        f.write_str(&names.join(" | "))
    }
}

/// Where one plane of a row-major texture lies in its resource.
#[doc(alias = "D3D12_ROW_MAJOR_TEXTURE_LAYOUT_INFO")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RowMajorLayoutInfo {
    /// The distance from the start of the resource.
    pub offset: u64,
    /// The distance between rows.
    pub row_pitch: u32,
    /// The number of rows.
    pub height_in_rows: u32,
    /// The pitch times the rows.
    pub size_in_bytes: u64,
}

impl RowMajorLayoutInfo {
    #[doc(hidden)]
    pub fn of(texture: &lumasim_isa::Texture, plane: u32) -> Self {
        let plane = texture.plane(0, 0, 0, plane as usize);
        let offset = plane.base.0 - texture.base.0;
        Self { offset, row_pitch: plane.pitch, height_in_rows: plane.rows, size_in_bytes: plane.size() }
    }
}
