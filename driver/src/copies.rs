//! The encoding of copies between images.

use lumasim_isa::copy::{CopyJob, RectCopy};
use lumasim_isa::packet::Job;

use crate::ddi::{ByteExtent, CommandBuffer, ImageBox};

/// Keeps the packet of a copy of many subresources far smaller than the ring.
const RECTS_PER_PACKET: usize = 256;

pub(crate) fn copy_boxes(commands: &mut CommandBuffer, boxes: &[(ImageBox, ImageBox, ByteExtent)]) {
    let mut rects = Vec::new();
    for &(target, source, [row_bytes, rows, slices]) in boxes {
        for (z, sample) in (0..slices).flat_map(|z| (0..source.images.samples()).map(move |s| (z, s))) {
            let (source, target) = (source.corner(z, sample), target.corner(z, sample));
            rects.push(RectCopy { source, target, row_bytes, rows });
        }
    }
    rects.chunks(RECTS_PER_PACKET).for_each(|rects| commands.push(Job::Copy(CopyJob::Rects(rects.to_vec()))));
}
