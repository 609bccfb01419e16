//! Recorded commands, and the encoding of copies.

use lumasim_isa::copy::{CopyJob, Corner, RectCopy};
use lumasim_isa::packet::Job;
use lumasim_isa::{Plane, Swizzle};

use crate::ddi::{ByteExtent, ImageBox, Images};

/// Keeps the packet of a copy of many subresources far smaller than the ring.
const RECTS_PER_PACKET: usize = 256;

/// The driver's side of a command list. The runtime cannot look inside.
#[derive(Debug, Default)]
pub struct CommandBuffer {
    pub(crate) jobs: Vec<Job>,
}

impl CommandBuffer {
    pub(crate) fn copy_boxes(&mut self, boxes: &[(ImageBox, ImageBox, ByteExtent)]) {
        let mut rects = Vec::new();
        for &(target, source, [row_bytes, rows, slices]) in boxes {
            for (z, sample) in (0..slices).flat_map(|z| (0..source.images.samples()).map(move |s| (z, s))) {
                let (source, target) = (source.corner(z, sample), target.corner(z, sample));
                rects.push(RectCopy { source, target, row_bytes, rows });
            }
        }
        self.jobs
            .extend(rects.chunks(RECTS_PER_PACKET).map(|rects| Job::Copy(CopyJob::Rects(rects.to_vec()))));
    }
}

impl ImageBox {
    /// The top left of the box in its slice `z`.
    pub(crate) fn corner(&self, z: u32, sample: u32) -> Corner {
        let [x, y, front] = self.corner;
        Corner { plane: self.images.plane(front + z, sample), x, y }
    }
}

impl Images {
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
