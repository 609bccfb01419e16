//! What the dimensions of all kinds of view come down to.

use lumasim_isa::shader::Dimension;

use super::buffer::{BufferByteOffset, BufferElements};
use super::texture::{Mips, Slices};

/// What any of the four view dimensions asks for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    Elements(BufferElements),
    Bytes(BufferByteOffset),
    Texture(TextureShape),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TextureShape {
    pub dimension: Dimension,
    pub mips: Mips,
    /// Six for each cube.
    pub slices: Slices,
    pub plane: u32,
}

impl Shape {
    pub const FIRST_SLICE: Slices = Slices::new(0, 1);

    pub const fn texture(dimension: Dimension, mips: Mips, slices: Slices, plane: u32) -> Self {
        Self::Texture(TextureShape { dimension, mips, slices, plane })
    }

    pub const fn one_mip(dimension: Dimension, mip: u32, slices: Slices, plane: u32) -> Self {
        Self::texture(dimension, Mips::new(mip, 1), slices, plane)
    }
}
