//! Descriptors: what a view or a sampler is to the hardware. `docs/views.md` draws the bit format.

mod bits;
mod finding;
mod mapping;
mod sampler;
mod texel;

use std::fmt;

use borsh::{BorshDeserialize, BorshSerialize};

pub use bits::{DESCRIPTOR_BYTES, DescriptorBits, DescriptorError};
pub use finding::{Finding, FindingLog, Problem};
pub use mapping::{Component, ComponentMapping};
pub use sampler::{AddressMode, ComparisonFunc, Filter, FilterType, Lod, Reduction, Sampler};
pub use texel::{Channel, Compression, Numeric, TexelLayout};

use crate::shader::Dimension;
use crate::{Format, Texture, VirtAddr, VirtRange};

/// The longest structure, in bytes.
pub const MAX_STRIDE: u32 = 2048;

/// The content of one slot of a descriptor heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descriptor {
    /// A slot that nothing was written to.
    Uninitialized,
    /// A view of no resource.
    Null(ViewClass, Dimension),
    /// A view of a buffer.
    Buffer(BufferView),
    /// A view of a texture.
    Texture(TextureView),
    /// A sampler.
    Sampler(Sampler),
}

/// What a view is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum ViewClass {
    /// A CBV.
    ConstantBuffer,
    /// An SRV.
    ShaderResource,
    /// A UAV.
    UnorderedAccess,
    /// An RTV.
    RenderTarget,
    /// A DSV.
    DepthStencil,
}

/// What the elements of a buffer view are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Elements {
    /// 32-bit words.
    Raw,
    /// Structures of this many bytes.
    Structured(u32),
    /// Texels.
    Typed(Format),
}

impl Elements {
    /// The size of one.
    #[inline]
    pub fn bytes(self) -> u32 {
        match self {
            Self::Raw => 4,
            Self::Structured(stride) => stride,
            Self::Typed(format) => format.planes().first().map_or(0, |plane| plane.unit_bytes),
        }
    }
}

impl fmt::Display for Elements {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Raw => f.write_str("raw"),
            Self::Structured(stride) => write!(f, "structured with stride {stride}"),
            Self::Typed(format) => write!(f, "typed as {format}"),
        }
    }
}

/// A range of bytes, cut into elements. The hardware cannot tell a view made with a byte offset from one
/// made with an element offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferView {
    /// What it is for.
    pub class: ViewClass,
    /// Its bytes: whole elements.
    pub range: VirtRange,
    /// Its elements.
    pub elements: Elements,
    /// How typed loads order their channels.
    pub mapping: ComponentMapping,
    /// The address of its 32-bit counter.
    pub counter: Option<VirtAddr>,
}

/// A part of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureView {
    /// What it is for.
    pub class: ViewClass,
    /// The whole texture.
    pub texture: Texture,
    /// How the plane's bits are read. Shaders cannot read or write a sampler feedback format.
    pub format: Format,
    /// How it is addressed.
    pub dimension: Dimension,
    /// What it covers.
    pub part: TexturePart,
    /// How loads order their channels.
    pub mapping: ComponentMapping,
    /// The most detailed level that may be read, counted from the texture's mip 0.
    pub min_lod: Lod,
}

/// Mips and layers of one plane. The layers of a volume are its slices at `first_mip`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TexturePart {
    /// The plane.
    pub plane: u32,
    /// The most detailed mip.
    pub first_mip: u32,
    /// The number of mips.
    pub mips: u32,
    /// The first layer.
    pub first_layer: u32,
    /// The number of layers: six for each cube.
    pub layers: u32,
}
