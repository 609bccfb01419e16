//! Questions about GUID layouts, and their answers.

use lumasim_driver::ddi::{LayoutSupport, ResourceDesc};
use serde::{Deserialize, Serialize};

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

/// The answer of [`Device::check_guid_texture_layout`](crate::d3d12::Device::check_guid_texture_layout).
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
    /// The texture. Its layout must be `TextureLayout::Guid`, or nothing matches. Its GUID is ignored.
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
