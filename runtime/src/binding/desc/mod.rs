//! Descriptions of views, samplers and root signatures.

mod buffer;
mod root_signature;
mod sampler;
mod shader_resource;
mod target;
mod texture;
mod unordered_access;

pub use buffer::{BufferByteOffset, BufferElements, ConstantBufferViewDesc};
use lumasim_isa::shader::Dimension;
pub use root_signature::{
    DescriptorRange, DescriptorRangeType, Register, RootParameter, RootSignatureDesc, StaticSampler,
};
pub use sampler::{BorderColor, SamplerDesc};
pub use shader_resource::{ShaderResourceViewDesc, SrvDimension};
pub use target::{DepthStencilViewDesc, DsvDimension, DsvFlags, RenderTargetViewDesc, RtvDimension};
pub use texture::{Mips, Slices};
pub use unordered_access::{UavDimension, UnorderedAccessViewDesc};

/// What any of the four view dimensions asks for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Elements(BufferElements),
    Bytes(BufferByteOffset),
    Texture(TextureShape),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TextureShape {
    pub dimension: Dimension,
    pub mips: Mips,
    /// Six for each cube.
    pub slices: Slices,
    pub plane: u32,
}

impl Shape {
    const FIRST_SLICE: Slices = Slices::new(0, 1);

    const fn texture(dimension: Dimension, mips: Mips, slices: Slices, plane: u32) -> Self {
        Self::Texture(TextureShape { dimension, mips, slices, plane })
    }

    const fn one_mip(dimension: Dimension, mip: u32, slices: Slices, plane: u32) -> Self {
        Self::texture(dimension, Mips::new(mip, 1), slices, plane)
    }
}
