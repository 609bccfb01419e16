//! Questions about formats.

use lumasim_driver::ddi::{LayoutSupport, ResourceDesc, ResourceFlags};
use lumasim_isa::Format;
use lumasim_isa::descriptor::TexelLayout;

use crate::device::Device;
use crate::error::Result;
use crate::rules::validate_desc;

impl Device {
    /// What a format is good for, in the layout that the driver prefers.
    #[doc(alias("CheckFeatureSupport", "D3D12_FEATURE_FORMAT_SUPPORT"))]
    pub fn format_support(&self, format: Format) -> Result<LayoutSupport> {
        let call = || call!(check_format_support { device: self.id(), format });
        self.call(call, |state| Ok(state.driver.format_support(format)))
    }

    /// 1 if a render or depth target of this format can have so many samples, or there is just one; else 0.
    #[doc(alias = "D3D12_FEATURE_MULTISAMPLE_QUALITY_LEVELS")]
    pub fn multisample_quality_levels(&self, format: Format, sample_count: u32) -> Result<u32> {
        let call = || call!(check_multisample_quality_levels { device: self.id(), format, sample_count });
        self.call(call, |state| {
            let can_be = |flags| {
                let desc =
                    ResourceDesc::texture_2d(format, 4, 4).with_sample_count(sample_count).with_flags(flags);
                validate_desc(&*state.driver, &desc).is_ok()
            };
            let targets = [ResourceFlags::ALLOW_RENDER_TARGET, ResourceFlags::ALLOW_DEPTH_STENCIL];
            let is_plain = TexelLayout::of(format).is_none_or(TexelLayout::is_plain);
            Ok(u32::from(sample_count == 1 || (is_plain && targets.into_iter().any(can_be))))
        })
    }
}
