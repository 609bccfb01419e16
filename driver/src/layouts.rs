//! The driver's choice of memory layout.

use lumasim_isa::{Caps, Format, Swizzle, Texture, Tiling, VirtAddr, VirtRange};

use crate::ddi::{Dimension, LayoutGuid, Placement, ResourceDesc, TextureLayout};

/// The driver's own order within a 64 KiB tile: 128 rows of 512 bytes.
const UNDEFINED_64KB: Swizzle = Swizzle { tile_bits: 16, x_mask: 0x10ff };

pub(crate) fn private_swizzle(caps: &Caps, guid: LayoutGuid) -> Option<Swizzle> {
    caps.private_layouts.iter().find(|layout| layout.guid == guid.0).map(|layout| layout.swizzle)
}

/// A texel whose size is no power of two would straddle the runs of a swizzle.
pub(crate) fn can_swizzle(format: Format) -> bool {
    format.planes().iter().all(|plane| plane.unit_bytes.is_power_of_two())
}

fn tiling(caps: &Caps, desc: &ResourceDesc) -> Tiling {
    match desc.layout {
        _ if desc.dimension == Dimension::Texture1D || !can_swizzle(desc.format) => Tiling::RowMajor,
        TextureLayout::RowMajor => Tiling::RowMajor,
        TextureLayout::Unknown => Tiling::Swizzled(Swizzle::NATIVE),
        TextureLayout::UndefinedSwizzle64Kb => Tiling::Swizzled(UNDEFINED_64KB),
        TextureLayout::StandardSwizzle64Kb => Tiling::Standard,
        TextureLayout::Guid => {
            private_swizzle(caps, desc.layout_guid).map_or(Tiling::RowMajor, Tiling::Swizzled)
        }
    }
}

pub(crate) fn place(caps: &Caps, desc: &ResourceDesc, base: VirtAddr) -> Placement {
    let texture = (desc.dimension != Dimension::Buffer).then(|| Texture {
        base,
        format: desc.format,
        width: desc.width as u32,
        height: desc.height,
        layers: desc.depth_or_array_size,
        volume: desc.dimension == Dimension::Texture3D,
        mips: desc.mip_levels as u8,
        samples: desc.sample_count as u8,
        tiling: tiling(caps, desc),
    });
    Placement { range: VirtRange::new(base, texture.map_or(desc.width, |texture| texture.size())), texture }
}
