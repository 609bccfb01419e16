//! Parts of textures.

use lumasim_driver::ddi::float;
use serde::{Deserialize, Serialize};

/// The mip levels of a shader resource view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mips {
    /// The first.
    #[doc(alias = "MostDetailedMip")]
    pub most_detailed: u32,
    /// How many. `u32::MAX` means all that follow.
    #[doc(alias = "MipLevels")]
    pub levels: u32,
    /// The most detailed level that may be read, counted from the texture's mip 0.
    #[doc(alias = "ResourceMinLODClamp")]
    #[serde(default, with = "float")]
    pub min_lod_clamp: f32,
}

impl Mips {
    /// Every level.
    pub const ALL: Self = Self::new(0, u32::MAX);

    /// `levels` levels from `most_detailed` on.
    pub const fn new(most_detailed: u32, levels: u32) -> Self {
        Self { most_detailed, levels, min_lod_clamp: 0.0 }
    }

    /// Sets the clamp.
    #[must_use]
    pub const fn with_min_lod_clamp(self, min_lod_clamp: f32) -> Self {
        Self { min_lod_clamp, ..self }
    }
}

/// Consecutive slices of an array or a volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slices {
    /// The first.
    #[doc(alias("FirstArraySlice", "FirstWSlice"))]
    pub first: u32,
    /// How many. `u32::MAX` means all that follow.
    #[doc(alias("ArraySize", "WSize"))]
    pub count: u32,
}

impl Slices {
    /// Every slice.
    pub const ALL: Self = Self::new(0, u32::MAX);

    /// `count` slices from `first` on.
    pub const fn new(first: u32, count: u32) -> Self {
        Self { first, count }
    }
}
