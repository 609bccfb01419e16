//! The rules of samplers.

use lumasim_isa::descriptor::{AddressMode, ComparisonFunc, FilterType, Lod, Reduction, Sampler};

use crate::error::{Result, SamplerRule};
use crate::vocabulary::{BorderColor, SamplerDesc};

pub(crate) fn checked_sampler(desc: &SamplerDesc) -> Result<Sampler, SamplerRule> {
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
