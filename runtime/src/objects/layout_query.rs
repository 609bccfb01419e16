//! Questions about GUID texture layouts.

use lumasim_driver::ddi::{LayoutGuid, ResourceDesc, RowMajorLayoutInfo, TextureLayout};
use lumasim_isa::VirtAddr;

use crate::device::{Device, State};
use crate::error::{ResourceError, Result};
use crate::rules::{check_subresources, guid_support, validate_desc};
use crate::vocabulary::{GuidLayoutSupport, GuidLayoutTier, TextureLayoutFilter};

fn matching_layouts(state: &State, filter: Option<&TextureLayoutFilter>) -> Vec<LayoutGuid> {
    let mut layouts = state.driver.guid_layouts().map(|table| table.texture_layouts()).unwrap_or_default();
    if let Some(TextureLayoutFilter { desc, required }) = filter {
        layouts.retain(|&guid| {
            let candidate = desc.with_layout_guid(guid);
            desc.layout == TextureLayout::Guid
                && validate_desc(&*state.driver, &candidate).is_ok()
                && guid_support(&*state.driver, &candidate).is_ok_and(|support| support.contains(*required))
        });
    }
    layouts
}

impl Device {
    /// The number of layouts that [`Self::texture_layouts`] can give.
    #[doc(alias = "GetTextureLayoutCount")]
    pub fn texture_layout_count(&self, filter: Option<&TextureLayoutFilter>) -> Result<usize> {
        self.texture_layouts(filter).map(|layouts| layouts.len())
    }

    /// The layouts that pass the filter, or all, from the fastest to the slowest.
    #[doc(alias = "GetTextureLayouts")]
    pub fn texture_layouts(&self, filter: Option<&TextureLayoutFilter>) -> Result<Vec<LayoutGuid>> {
        let call = || call!(get_texture_layouts { device: self.id(), filter: filter.copied() });
        self.call(call, |state| Ok(matching_layouts(state, filter)))
    }

    /// The driver's tier, and what the GUID of a description is good for. The size plays no part.
    #[doc(alias("CheckFeatureSupport", "D3D12_FEATURE_GUID_TEXTURE_LAYOUT"))]
    pub fn check_guid_texture_layout(&self, desc: Option<&ResourceDesc>) -> Result<GuidLayoutSupport> {
        let call = || call!(check_guid_texture_layout { device: self.id(), desc: desc.copied() });
        self.call(call, |state| {
            let tier =
                state.driver.guid_layouts().map_or(GuidLayoutTier::NotSupported, |_| GuidLayoutTier::Tier1);
            let desc = desc.filter(|desc| desc.layout == TextureLayout::Guid);
            Ok(GuidLayoutSupport {
                tier,
                support: desc.and_then(|desc| guid_support(&*state.driver, desc).ok()),
            })
        })
    }

    /// Where `count` subresources, from `first`, lie in a texture with a GUID layout and one mip level.
    /// `None` if that layout is not row-major.
    #[doc(alias = "GetRowMajorTextureLayoutInfo")]
    pub fn row_major_texture_layout_info(
        &self,
        desc: &ResourceDesc,
        first: u32,
        count: u32,
    ) -> Result<Option<Vec<RowMajorLayoutInfo>>> {
        let call =
            || call!(get_row_major_texture_layout_info { device: self.id(), desc: *desc, first, count });
        self.call(call, |state| {
            let desc = validate_desc(&*state.driver, desc)?;
            let (layout, mip_levels) = (desc.layout, desc.mip_levels);
            ensure!(
                layout == TextureLayout::Guid,
                ResourceError::Layout { layout, rule: "this query is for GUID layouts" }
            );
            ensure!(mip_levels == 1, ResourceError::MipLevels { mip_levels, most: 1 });
            let planes = check_subresources(&desc, first, count)?;
            let texture = state.driver.place(&desc, VirtAddr(0)).texture;
            let texture = texture.filter(|_| desc.layout_guid.row_alignment().is_some());
            Ok(texture.map(|texture| planes.map(|plane| RowMajorLayoutInfo::of(&texture, plane)).collect()))
        })
    }
}
