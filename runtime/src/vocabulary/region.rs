//! Boxes of texels, and their conversion to bytes and rows.

use std::fmt;

use lumasim_driver::ddi::{ByteExtent, Dimension, ResourceDesc, Subresource};
use lumasim_isa::{Format, PlaneFormat};
use serde::{Deserialize, Serialize};

/// A box in one subresource. `right`, `bottom` and `back` lie just outside it. In a chroma plane a texel
/// is a UV pair.
#[doc(alias = "D3D12_BOX")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "the six faces of a box")]
pub struct TexelBox {
    pub left: u32,
    pub top: u32,
    pub front: u32,
    pub right: u32,
    pub bottom: u32,
    pub back: u32,
}

impl TexelBox {
    /// A rectangle in the first slice.
    pub const fn flat(left: u32, top: u32, right: u32, bottom: u32) -> Self {
        Self { left, top, front: 0, right, bottom, back: 1 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.left >= self.right || self.top >= self.bottom || self.front >= self.back
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let sides = |b: &Self| [(b.left, b.right), (b.top, b.bottom), (b.front, b.back)];
        sides(self).into_iter().zip(sides(other)).all(|(a, b)| a.0 < b.1 && b.0 < a.1)
    }

    /// A box of the same size with another first corner.
    pub(crate) fn moved_to(&self, [left, top, front]: [u32; 3]) -> Self {
        let end = |start: u32, from: u32, to: u32| start.saturating_add(to.saturating_sub(from));
        let (right, bottom) = (end(left, self.left, self.right), end(top, self.top, self.bottom));
        Self { left, top, front, right, bottom, back: end(front, self.front, self.back) }
    }
}

impl fmt::Display for TexelBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { left, top, front, right, bottom, back } = self;
        write!(f, "{left}..{right} x {top}..{bottom} x {front}..{back}")
    }
}

/// How a resolve makes one sample of several.
#[doc(alias = "D3D12_RESOLVE_MODE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ResolveMode {
    /// It does not: the samples are copied, to a texture with as many.
    Decompress = 0,
    /// The least, channel by channel.
    Min = 1,
    /// The greatest.
    Max = 2,
    /// The mean, which sRGB formats take in linear light.
    Average = 3,
}

/// The shape of one subresource or footprint: texels of a format that has one plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
}

impl Grid {
    /// One that ends with a whole pair or block.
    pub fn new(format: Format, width: u32, height: u32, depth: u32) -> Self {
        let shape = format.planes()[0];
        Self {
            format,
            width: shape.units(width) << shape.shift_x,
            height: shape.rows(height) << shape.shift_y,
            depth,
        }
    }

    pub fn of_subresource(desc: &ResourceDesc, at: Subresource) -> Self {
        let halved = |side: u32| (side >> at.mip).max(1);
        let (width, height) = (halved(desc.width as u32), halved(desc.height));
        let depth =
            if desc.dimension == Dimension::Texture3D { halved(desc.depth_or_array_size.into()) } else { 1 };
        let shape = desc.format.planes()[at.plane as usize];
        let format = match (desc.format.plane_count(), shape.unit_bytes, shape.shift_x) {
            (1, ..) => return Self::new(desc.format, width, height, depth),
            (_, 1, _) => Format::R8_TYPELESS,
            (_, 2, 0) => Format::R16_TYPELESS,
            (_, 2, _) => Format::R8G8_TYPELESS,
            (_, _, 0) => Format::R32_TYPELESS,
            _ => Format::R16G16_TYPELESS,
        };
        Self { format, width: shape.units(width), height: shape.rows(height), depth }
    }

    pub fn whole(&self) -> TexelBox {
        TexelBox { back: self.depth, ..TexelBox::flat(0, 0, self.width, self.height) }
    }

    pub fn row_bytes(&self) -> u32 {
        self.shape().row_bytes(self.width)
    }

    /// The rows of texels, or of blocks.
    pub fn rows(&self) -> u32 {
        self.shape().rows(self.height)
    }

    /// `region` with the rest of the last blocks, if it ends within them as a small mip does.
    pub fn padded(&self, region: TexelBox) -> TexelBox {
        let pad = |end: u32, limit: u32| {
            if self.format.is_block_compressed() && end.div_ceil(4) == limit / 4 { limit } else { end }
        };
        TexelBox { right: pad(region.right, self.width), bottom: pad(region.bottom, self.height), ..region }
    }

    /// Where a box of `source` lands, if a block of one grid stands for a texel of the other.
    pub fn landing(&self, corner: [u32; 3], source: &Self, region: TexelBox) -> TexelBox {
        let side = |grid: &Self| if grid.format.is_block_compressed() { 4 } else { 1 };
        let scaled = |length: u32| (length / side(source)).saturating_mul(side(self));
        let size =
            TexelBox::flat(0, 0, scaled(region.right - region.left), scaled(region.bottom - region.top));
        TexelBox { back: region.back - region.front, ..size }.moved_to(corner)
    }

    /// A box's first corner and size in bytes, if it is not empty, lies inside and splits no pair or block.
    pub fn locate(&self, region: &TexelBox) -> Option<(ByteExtent, ByteExtent)> {
        let (TexelBox { left, top, front, right, bottom, back }, shape) =
            (self.padded(*region), self.shape());
        let inside = |start, end, limit| start < end && end <= limit;
        let valid = inside(left, right, self.width)
            && inside(top, bottom, self.height)
            && inside(front, back, self.depth)
            && (left | right).is_multiple_of(1 << shape.shift_x)
            && (top | bottom).is_multiple_of(1 << shape.shift_y);
        valid.then(|| {
            (
                [shape.row_bytes(left), shape.rows(top), front],
                [shape.row_bytes(right - left), shape.rows(bottom - top), back - front],
            )
        })
    }

    fn shape(&self) -> PlaneFormat {
        self.format.planes()[0]
    }
}
