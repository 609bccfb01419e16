//! What each format is good for, in the layout that the driver prefers.

use lumasim_isa::Format as F;
use lumasim_isa::descriptor::{Numeric, TexelLayout};

use crate::ddi::{FormatSupport1 as One, FormatSupport2 as Two, LayoutSupport};
use crate::{decode_caps, video_process};

/// Nothing is drawn or shown, so no format can be blended, displayed or given to the input assembler.
pub(crate) fn format_support(format: F) -> LayoutSupport {
    match format {
        F::UNKNOWN => return One::BUFFER.into(),
        F::SAMPLER_FEEDBACK_MIN_MIP_OPAQUE | F::SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE => {
            return (One::TEXTURE2D | One::MIP).into();
        }
        _ => {}
    }
    let is_video = format.is_yuv() || F::BEYOND_DXGI.contains(&format);
    let (is_depth, is_block) = (format.is_depth(), format.is_block_compressed());
    let texel = TexelLayout::of(format).filter(|_| !is_depth);
    let has = |test: fn(&TexelLayout) -> bool| texel.is_some_and(test);
    // These are used through views of other formats.
    let has_views = format.is_yuv() && format != F::OPAQUE_420 && F::ALL.contains(&format);
    let writable = has(TexelLayout::is_plain) && format.plane_count() == 1;
    let filtered = has(|texel| !texel.numeric.is_integer());
    let unordered = has_views || (writable && has(|texel| texel.numeric != Numeric::Srgb));
    let compared = matches!(
        format,
        F::R32_FLOAT | F::R16_UNORM | F::R24_UNORM_X8_TYPELESS | F::R32_FLOAT_X8X24_TYPELESS
    );
    let first = [
        (One::TEXTURE2D, true),
        (One::TEXTURECUBE | One::MIP | One::CAST_WITHIN_BIT_LAYOUT, !is_video),
        (One::TEXTURE1D, !is_video && !is_block),
        (One::TEXTURE3D, !is_video && !is_depth && format.plane_count() == 1),
        (One::BUFFER, writable),
        (One::SHADER_LOAD | One::SHADER_GATHER, has_views || texel.is_some()),
        (One::SHADER_SAMPLE, has_views || filtered),
        (One::SHADER_SAMPLE_COMPARISON | One::SHADER_GATHER_COMPARISON, compared),
        (One::RENDER_TARGET, has_views || writable),
        (One::DEPTH_STENCIL, is_depth),
        (One::MULTISAMPLE_RENDERTARGET, writable || is_depth),
        (One::MULTISAMPLE_LOAD, has(TexelLayout::is_plain)),
        (One::MULTISAMPLE_RESOLVE, writable && filtered),
        (One::TYPED_UNORDERED_ACCESS_VIEW, unordered),
        (One::DECODER_OUTPUT, decode_caps::OUTPUT_FORMATS.contains(&format)),
        (
            One::VIDEO_PROCESSOR_INPUT | One::VIDEO_PROCESSOR_OUTPUT,
            video_process::caps::supports_format(format),
        ),
    ];
    let arithmetic = Two::UAV_ATOMIC_ADD
        | Two::UAV_ATOMIC_BITWISE_OPS
        | Two::UAV_ATOMIC_COMPARE_STORE_OR_COMPARE_EXCHANGE
        | Two::UAV_ATOMIC_SIGNED_MIN_OR_MAX
        | Two::UAV_ATOMIC_UNSIGNED_MIN_OR_MAX;
    let second = [
        (Two::UAV_TYPED_LOAD | Two::UAV_TYPED_STORE, unordered),
        (Two::UAV_ATOMIC_EXCHANGE, matches!(format, F::R32_UINT | F::R32_SINT | F::R32_FLOAT)),
        (arithmetic, matches!(format, F::R32_UINT | F::R32_SINT)),
    ];
    LayoutSupport::new(
        first.into_iter().filter_map(|(bits, holds)| holds.then_some(bits)).collect(),
        second.into_iter().filter_map(|(bits, holds)| holds.then_some(bits)).collect(),
    )
}
