//! The images at the ends of a copy.

use std::ops::Range;

use lumasim_isa::copy::Corner;
use lumasim_isa::{Plane, Rect, Swizzle, Texture, VirtAddr, VirtRange};

use super::resource::Subresource;

/// The images at one end of a copy.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum Images {
    /// One plane of a mip level. A volume's slices count along z.
    Subresource { texture: Texture, subresource: Subresource },
    /// Slices of `rows` rows, `row_pitch` apart, in a buffer.
    Footprint { start: VirtAddr, row_pitch: u32, row_bytes: u32, rows: u32 },
}

/// A corner or a size: bytes across, rows down and slices deep.
pub type ByteExtent = [u32; 3];

/// A box in some images.
#[derive(Clone, Copy, Debug)]
pub struct ImageBox {
    /// The images.
    pub images: Images,
    /// The box's first byte, row and slice.
    pub corner: ByteExtent,
}

/// The texels at one end of a resolve.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the types say it")]
pub struct ResolveEnd {
    pub texture: Texture,
    pub subresource: Subresource,
    pub rect: Rect,
}

impl ImageBox {
    /// The top left of the box in its slice `z`.
    pub(crate) fn corner(&self, z: u32, sample: u32) -> Corner {
        let [x, y, front] = self.corner;
        Corner { plane: self.images.plane(front + z, sample), x, y }
    }
}

impl Images {
    /// The addresses that the `slices` occupy.
    pub fn range(&self, slices: Range<u32>) -> VirtRange {
        let (first, last) = (self.plane(slices.start, 0), self.plane(slices.end - 1, self.samples() - 1));
        VirtRange::new(first.base, last.range().end().0 - first.base.0)
    }

    pub(crate) fn samples(&self) -> u32 {
        match self {
            Self::Subresource { texture, .. } => texture.samples.into(),
            Self::Footprint { .. } => 1,
        }
    }

    pub(crate) fn plane(&self, z: u32, sample: u32) -> Plane {
        match *self {
            Self::Subresource { texture, subresource: at } => {
                texture.plane(at.mip, at.layer + z, sample, at.plane as usize)
            }
            Self::Footprint { start, row_pitch: pitch, row_bytes, rows } => {
                let base = start + u64::from(z) * u64::from(pitch) * u64::from(rows);
                Plane { base, row_bytes, rows, pitch, swizzle: Swizzle::ROW_MAJOR }
            }
        }
    }
}
