//! Questions about GUID texture layouts.

use lumasim_driver::ddi::{LayoutGuid, LayoutSupport, ResourceDesc, RowMajorLayoutInfo, TextureLayout};
use lumasim_isa::VirtAddr;
use serde::{Deserialize, Serialize};

use crate::capture::CoreCall;
use crate::device::{Device, State};
use crate::error::Result;
use crate::resource::{ResourceError, check_subresources, guid_support, validate_desc};

/// How much of the GUID layout mechanism a driver has.
#[doc(alias = "D3D12_GUID_TEXTURE_LAYOUT_TIER")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum GuidLayoutTier {
    /// None: its DDI is older than 118.
    NotSupported = 0,
    /// All of it.
    Tier1 = 1,
}

/// The answer of [`Device::check_guid_texture_layout`].
#[doc(alias = "D3D12_FEATURE_DATA_GUID_TEXTURE_LAYOUT")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GuidLayoutSupport {
    /// The driver's tier.
    pub tier: GuidLayoutTier,
    /// What the layout is good for. `None` if the GUID is not supported, or no description was given.
    #[doc(alias("GuidSupported", "Support1", "Support2"))]
    pub support: Option<LayoutSupport>,
}

/// Selects the layouts in which a texture can be made and used in some ways.
#[doc(alias = "D3D12_TEXTURE_LAYOUT_FILTER")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TextureLayoutFilter {
    /// The texture. Its layout must be [`TextureLayout::Guid`], or nothing matches. Its GUID is ignored.
    pub desc: ResourceDesc,
    /// The bits that a layout must have.
    pub required: LayoutSupport,
}

impl TextureLayoutFilter {
    /// A filter for this texture and these uses.
    pub fn new(desc: ResourceDesc, required: impl Into<LayoutSupport>) -> Self {
        Self { desc, required: required.into() }
    }
}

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
        let call = || CoreCall::GetTextureLayouts { device: self.id(), filter: filter.copied() };
        self.call(call, |state| Ok(matching_layouts(state, filter)))
    }

    /// The driver's tier, and what the GUID of a description is good for. The size plays no part.
    #[doc(alias("CheckFeatureSupport", "D3D12_FEATURE_GUID_TEXTURE_LAYOUT"))]
    pub fn check_guid_texture_layout(&self, desc: Option<&ResourceDesc>) -> Result<GuidLayoutSupport> {
        let call = || CoreCall::CheckGuidTextureLayout { device: self.id(), desc: desc.copied() };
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
        let call = || CoreCall::GetRowMajorTextureLayoutInfo { device: self.id(), desc: *desc, first, count };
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
