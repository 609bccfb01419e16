//! Sampler state.

use borsh::{BorshDeserialize, BorshSerialize};
use serde::{Deserialize, Serialize};

/// Whether one texel is taken, or its neighbours too.
#[doc(alias = "D3D12_FILTER_TYPE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FilterType {
    /// The nearest.
    Point,
    /// The two nearest along each axis, weighted.
    Linear,
}

/// How the texels of a footprint become one value.
#[doc(alias = "D3D12_FILTER_REDUCTION_TYPE")]
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Reduction {
    /// The weighted mean.
    #[default]
    Standard,
    /// The weighted mean of comparisons with a reference.
    Comparison,
    /// The least of those that have a weight.
    Minimum,
    /// The greatest of those that have a weight.
    Maximum,
}

/// A sampler's filters.
#[doc(alias = "D3D12_FILTER")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Filter {
    /// Used where the level of detail is above 0.
    pub min: FilterType,
    /// Used where it is 0 or less.
    pub mag: FilterType,
    /// Used between mip levels.
    pub mip: FilterType,
    /// How texels combine.
    #[serde(default)]
    pub reduction: Reduction,
}

impl Filter {
    /// The nearest texel of the nearest mip.
    pub const MIN_MAG_MIP_POINT: Self = Self::new(FilterType::Point, FilterType::Point, FilterType::Point);
    /// Bilinear.
    pub const MIN_MAG_LINEAR_MIP_POINT: Self =
        Self::new(FilterType::Linear, FilterType::Linear, FilterType::Point);
    /// Trilinear.
    pub const MIN_MAG_MIP_LINEAR: Self =
        Self::new(FilterType::Linear, FilterType::Linear, FilterType::Linear);

    /// These filters with the standard reduction.
    pub const fn new(min: FilterType, mag: FilterType, mip: FilterType) -> Self {
        Self { min, mag, mip, reduction: Reduction::Standard }
    }
}

/// What lies outside a texture.
#[doc(alias = "D3D12_TEXTURE_ADDRESS_MODE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AddressMode {
    /// The texture, repeated.
    Wrap = 1,
    /// The texture, repeated with every other copy flipped.
    Mirror = 2,
    /// Its edge.
    Clamp = 3,
    /// The sampler's border colour.
    Border = 4,
    /// One flipped copy before the start, and the edge beyond.
    MirrorOnce = 5,
}

/// The test `reference OP texel` of a comparison sampler.
#[doc(alias = "D3D12_COMPARISON_FUNC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the names say it")]
pub enum ComparisonFunc {
    None,
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    Always,
}

/// A level of detail in 256ths of a mip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lod(pub i16);

impl Lod {
    /// The nearest to `mips`. NaN gives 0.
    #[inline]
    pub fn new(mips: f32) -> Self {
        Self((mips * 256.0).round_ties_even() as i16)
    }
}

/// A sampler as the hardware holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampler {
    /// The filters.
    pub filter: Filter,
    /// The modes along u, v and w.
    pub address: [AddressMode; 3],
    /// The test of a comparison filter.
    pub comparison: ComparisonFunc,
    /// Whether coordinates count texels instead of running from 0 to 1.
    pub texel_coordinates: bool,
    /// The most samples that an anisotropic filter takes: 1 to 16. With 1 the filter is isotropic.
    pub max_anisotropy: u8,
    /// Added to each level of detail.
    pub lod_bias: Lod,
    /// The least level of detail, counted from the view's first mip.
    pub min_lod: Lod,
    /// The greatest.
    pub max_lod: Lod,
    /// The bits of the border's red, green, blue and alpha.
    pub border: [u32; 4],
}
