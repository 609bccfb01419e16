//! The functions for GUID layouts: which there are, and what each is good for.

use lumasim_isa::Format;
use lumasim_isa::descriptor::{Numeric, TexelLayout};

use crate::ddi::{
    FormatSupport1 as One, FormatSupport2 as Two, GuidLayoutDdi, LayoutGuid, LayoutSupport, ResourceDesc,
    VIDEO_GUID_LAYOUT_VERSION,
};
use crate::decode_caps;
use crate::driver::Driver;
use crate::layouts::{can_swizzle, private_swizzle};
use crate::video_process::caps::supports_format;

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
        let writable = readable && !format.is_block_compressed() && texel.is_none_or(|texel| !texel.paired);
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
            (One::VIDEO_PROCESSOR_INPUT | One::VIDEO_PROCESSOR_OUTPUT, supports_format(format)),
            (One::DECODER_OUTPUT, decodable),
        ];
        let support1 = bits.into_iter().filter_map(|(bits, holds)| holds.then_some(bits)).collect();
        let support2 = if unordered { Two::UAV_TYPED_LOAD | Two::UAV_TYPED_STORE } else { Two::empty() };
        Some(LayoutSupport::new(support1, support2))
    }
}
