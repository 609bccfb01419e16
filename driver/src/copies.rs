//! The encoding of copies and resolves between images.

use lumasim_isa::Format;
use lumasim_isa::compute::Resolve;
use lumasim_isa::copy::{CopyJob, RectCopy};
use lumasim_isa::descriptor::{
    ComponentMapping, Descriptor, Lod, Reduction, TexturePart, TextureView, ViewClass,
};
use lumasim_isa::packet::Job;
use lumasim_isa::shader::Dimension;

use crate::ddi::{ByteExtent, CommandBuffer, ImageBox, ResolveEnd};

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

pub(crate) fn resolve(
    target: ResolveEnd,
    source: ResolveEnd,
    format: Format,
    reduction: Reduction,
) -> Resolve {
    let view = |ResolveEnd { texture, subresource: at, .. }| {
        let part =
            TexturePart { plane: at.plane, first_mip: at.mip, mips: 1, first_layer: at.layer, layers: 1 };
        let (class, dimension) = (ViewClass::RenderTarget, Dimension::Texture2DMsArray);
        let (mapping, min_lod) = (ComponentMapping::IDENTITY, Lod(0));
        Descriptor::Texture(TextureView { class, texture, format, dimension, part, mapping, min_lod })
            .encode()
    };
    Resolve {
        target: view(target),
        target_rect: target.rect,
        source: view(source),
        source_rect: source.rect,
        reduction,
    }
}
