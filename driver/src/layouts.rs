//! The driver's choice of memory layout, and what each layout is good for.

use lumasim_isa::descriptor::{Numeric, TexelLayout};
use lumasim_isa::{Caps, Format, Swizzle, Texture, Tiling, VirtAddr, VirtRange};

use crate::ddi::{
    Dimension, FormatSupport1 as One, FormatSupport2 as Two, GuidLayoutDdi, LayoutGuid, LayoutSupport,
    Placement, ResourceDesc, TextureLayout, VIDEO_GUID_LAYOUT_VERSION,
};
use crate::{Driver, decode_caps, video_process};

/// The driver's own order within a 64 KiB tile: 128 rows of 512 bytes.
const UNDEFINED_64KB: Swizzle = Swizzle { tile_bits: 16, x_mask: 0x10ff };

pub(crate) fn private_swizzle(caps: &Caps, guid: LayoutGuid) -> Option<Swizzle> {
    caps.private_layouts.iter().find(|layout| layout.guid == guid.0).map(|layout| layout.swizzle)
}

/// A texel whose size is no power of two would straddle the runs of a swizzle.
fn can_swizzle(format: Format) -> bool {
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

impl GuidLayoutDdi for Driver {
    fn texture_layouts(&self) -> Vec<LayoutGuid> {
        // Tiles keep an engine's accesses within fewer DRAM rows and pages, so the private ones lead.
        let private = self.gpu.caps().private_layouts.iter().map(|layout| LayoutGuid(layout.guid));
        private.chain([LayoutGuid::ROW_MAJOR, LayoutGuid::ROW_MAJOR_8]).collect()
    }

    fn layout_support(&self, desc: &ResourceDesc) -> Option<LayoutSupport> {
        let (caps, guid, format) = (self.gpu.caps(), desc.layout_guid, desc.format);
        let tiled = guid.row_alignment().is_none();
        let known = !tiled || (private_swizzle(caps, guid).is_some() && can_swizzle(format));
        if !known || (format.plane_count() != 1 && !format.is_yuv()) {
            return None;
        }
        // A typeless or YUV texture is used through views of other formats.
        let texel = TexelLayout::of(format);
        let readable = !matches!(
            format,
            Format::D16_UNORM
                | Format::D32_FLOAT
                | Format::SAMPLER_FEEDBACK_MIN_MIP_OPAQUE
                | Format::SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE
        );
        let writable = readable && texel.is_none_or(|texel| !texel.paired);
        let unordered = tiled && writable && texel.is_none_or(|texel| texel.numeric != Numeric::Srgb);
        let decodable = caps.video_ddi_version >= VIDEO_GUID_LAYOUT_VERSION
            && decode_caps::OUTPUT_FORMATS.contains(&format)
            && decode_caps::writes_layout(caps, guid);
        let bits = [
            (One::TEXTURE2D | One::CAST_WITHIN_BIT_LAYOUT, true),
            (One::MIP | One::TEXTURECUBE, tiled && !format.is_yuv()),
            (One::SHADER_LOAD | One::SHADER_SAMPLE | One::SHADER_GATHER, readable),
            (One::RENDER_TARGET, writable),
            (One::TYPED_UNORDERED_ACCESS_VIEW, unordered),
            (
                One::VIDEO_PROCESSOR_INPUT | One::VIDEO_PROCESSOR_OUTPUT,
                video_process::supports_format(format),
            ),
            (One::DECODER_OUTPUT, decodable),
        ];
        let support1 = bits.into_iter().filter_map(|(bits, holds)| holds.then_some(bits)).collect();
        let support2 = if unordered { Two::UAV_TYPED_LOAD | Two::UAV_TYPED_STORE } else { Two::empty() };
        Some(LayoutSupport::new(support1, support2))
    }
}
