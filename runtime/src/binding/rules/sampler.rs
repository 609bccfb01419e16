//! The rules of samplers.

use lumasim_isa::descriptor::{AddressMode, ComparisonFunc, FilterType, Lod, Reduction, Sampler};

use crate::binding::desc::{BorderColor, SamplerDesc};

/// The rule that a sampler breaks.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum SamplerRule {
    #[error("a LOD bias of {bias} is not from -16 to 15.99")]
    Bias { bias: f32 },
    #[error("{min} to {max} is no range of LODs")]
    LodRange { min: f32, max: f32 },
    #[error("an anisotropy of {anisotropy} is over 16")]
    Anisotropy { anisotropy: u32 },
    #[error("a comparison filter needs a comparison function")]
    NoComparison,
    #[error(
        "non-normalised coordinates need equal min and mag filters, a point mip filter, no comparison, \
         LODs of 0, and clamp or border along u and v"
    )]
    NonNormalized,
}

pub(in crate::binding) fn sampler(desc: &SamplerDesc) -> Result<Sampler, SamplerRule> {
    let SamplerDesc { filter, address, mip_lod_bias: bias, min_lod: min, max_lod: max, .. } = *desc;
    ensure!((-16.0..=15.99).contains(&bias), SamplerRule::Bias { bias });
    ensure!(min <= max, SamplerRule::LodRange { min, max });
    ensure!(desc.max_anisotropy <= 16, SamplerRule::Anisotropy { anisotropy: desc.max_anisotropy });
    let compares = filter.reduction == Reduction::Comparison;
    ensure!(!compares || desc.comparison_func != ComparisonFunc::None, SamplerRule::NoComparison);
    if desc.non_normalized_coordinates {
        let stops = address[..2].iter().all(|mode| matches!(mode, AddressMode::Clamp | AddressMode::Border));
        let one_level =
            filter.min == filter.mag && filter.mip == FilterType::Point && (min, max) == (0.0, 0.0);
        ensure!(stops && one_level && !compares, SamplerRule::NonNormalized);
    }
    Ok(Sampler {
        filter,
        address,
        comparison: desc.comparison_func,
        texel_coordinates: desc.non_normalized_coordinates,
        max_anisotropy: desc.max_anisotropy.max(1) as u8,
        lod_bias: Lod::new(bias),
        min_lod: Lod::new(min),
        max_lod: Lod::new(max),
        border: match desc.border_color {
            BorderColor::Float(color) => color.map(f32::to_bits),
            BorderColor::Uint(color) => color,
        },
    })
}
