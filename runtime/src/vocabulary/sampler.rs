//! Samplers.

use lumasim_driver::ddi::float;
use lumasim_isa::descriptor::{AddressMode, ComparisonFunc, Filter, FilterType, Reduction};
use serde::{Deserialize, Serialize};

/// What [`AddressMode::Border`] reads outside a texture: red, green, blue and alpha.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BorderColor {
    /// For float and normalised formats.
    Float(#[serde(with = "float::color")] [f32; 4]),
    /// For integer formats.
    #[doc(alias = "D3D12_SAMPLER_FLAG_UINT_BORDER_COLOR")]
    Uint([u32; 4]),
}

/// How a texture is filtered. The default is trilinear and clamped, over all mips.
#[doc(alias("D3D12_SAMPLER_DESC", "D3D12_SAMPLER_DESC2"))]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SamplerDesc {
    /// The filters.
    pub filter: Filter,
    /// The modes along u, v and w.
    pub address: [AddressMode; 3],
    /// Added to each level of detail: -16 to 15.99.
    #[serde(with = "float")]
    pub mip_lod_bias: f32,
    /// Up to 16. Above 1, a sample with gradients is filtered anisotropically, with at most so many taps.
    pub max_anisotropy: u32,
    /// The test of a comparison filter.
    pub comparison_func: ComparisonFunc,
    /// The border.
    pub border_color: BorderColor,
    /// The least level of detail, counted from the view's first mip.
    #[serde(with = "float")]
    pub min_lod: f32,
    /// The greatest.
    #[serde(with = "float")]
    pub max_lod: f32,
    /// Whether coordinates count texels instead of running from 0 to 1.
    #[doc(alias = "D3D12_SAMPLER_FLAG_NON_NORMALIZED_COORDINATES")]
    pub non_normalized_coordinates: bool,
}

impl Default for SamplerDesc {
    fn default() -> Self {
        Self::new(Filter::MIN_MAG_MIP_LINEAR, AddressMode::Clamp)
    }
}

impl SamplerDesc {
    /// One address mode for all axes, all mips, and a transparent black border.
    pub const fn new(filter: Filter, address: AddressMode) -> Self {
        Self {
            filter,
            address: [address; 3],
            mip_lod_bias: 0.0,
            max_anisotropy: 1,
            comparison_func: ComparisonFunc::None,
            border_color: BorderColor::Float([0.0; 4]),
            min_lod: 0.0,
            max_lod: f32::MAX,
            non_normalized_coordinates: false,
        }
    }

    /// The sampler that the words of a `D3D12_SAMPLER_DESC2` describe, unless a number names nothing. As in
    /// Direct3D, the comparison and the anisotropy count only if the filter uses them.
    pub fn from_words(words: [u32; 14]) -> Option<Self> {
        use {AddressMode::*, ComparisonFunc as C};
        const ANISOTROPIC: u32 = 0x40;
        const UINT_BORDER: u32 = 1;
        const NON_NORMALIZED: u32 = 2;
        let [filter, u, v, w, bias, anisotropy, test, r, g, b, a, min_lod, max_lod, flags] = words;
        let kind =
            |shift: u32| [FilterType::Point, FilterType::Linear].get((filter >> shift & 3) as usize).copied();
        let reductions = [Reduction::Standard, Reduction::Comparison, Reduction::Minimum, Reduction::Maximum];
        let reduction = *reductions.get((filter >> 7) as usize)?;
        let mode = |number| {
            [Wrap, Mirror, Clamp, Border, MirrorOnce].into_iter().find(|&mode| mode as u32 == number)
        };
        let tests = [
            C::None,
            C::Never,
            C::Less,
            C::Equal,
            C::LessEqual,
            C::Greater,
            C::NotEqual,
            C::GreaterEqual,
            C::Always,
        ];
        let border = [r, g, b, a];
        (flags & !(UINT_BORDER | NON_NORMALIZED) == 0).then_some(Self {
            filter: Filter { min: kind(4)?, mag: kind(2)?, mip: kind(0)?, reduction },
            address: [mode(u)?, mode(v)?, mode(w)?],
            mip_lod_bias: f32::from_bits(bias),
            max_anisotropy: if filter & ANISOTROPIC == 0 { 1 } else { anisotropy },
            comparison_func: if reduction == Reduction::Comparison {
                *tests.get(test as usize)?
            } else {
                C::None
            },
            border_color: match flags & UINT_BORDER {
                0 => BorderColor::Float(border.map(f32::from_bits)),
                _ => BorderColor::Uint(border),
            },
            min_lod: f32::from_bits(min_lod),
            max_lod: f32::from_bits(max_lod),
            non_normalized_coordinates: flags & NON_NORMALIZED != 0,
        })
    }

    /// Sets the border.
    #[must_use]
    pub const fn with_border_color(self, border_color: BorderColor) -> Self {
        Self { border_color, ..self }
    }

    /// Makes it a comparison sampler.
    #[must_use]
    pub const fn with_comparison(self, comparison_func: ComparisonFunc) -> Self {
        Self { filter: Filter { reduction: Reduction::Comparison, ..self.filter }, comparison_func, ..self }
    }

    /// Sets the least and the greatest level of detail.
    #[must_use]
    pub const fn with_lod_range(self, min_lod: f32, max_lod: f32) -> Self {
        Self { min_lod, max_lod, ..self }
    }
}
