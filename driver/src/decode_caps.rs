//! The driver's answers about its decoder.

use lumasim_isa::{Caps, Format, Rect};

use crate::ddi::{LayoutGuid, VideoDecodeQuery, VideoDecodeSupport, VideoDecodeValidationFlags as Flags};
use crate::layouts::private_swizzle;

/// The formats that the engine writes.
pub(crate) const OUTPUT_FORMATS: [Format; 8] = lumasim_isa::decode::FORMATS;

/// Whether the engine can write this GUID layout.
pub(crate) fn writes_layout(caps: &Caps, guid: LayoutGuid) -> bool {
    match guid.row_alignment() {
        Some(rows) => caps.decoder.row_major_rows.is_some_and(|needed| rows.is_multiple_of(needed)),
        None => private_swizzle(caps, guid).is_some(),
    }
}

pub(crate) fn decode_support(caps: &Caps, query: &VideoDecodeQuery) -> VideoDecodeSupport {
    let (limits, guid, rate) = (&caps.decoder, query.decode_target_texture_layout, query.frame_rate);
    let layout_supported = guid != LayoutGuid::NULL && writes_layout(caps, guid);
    let fastest = u64::from(limits.max_frames_per_second) * u64::from(rate.denominator);
    let reasons = [
        (Flags::DECODE_PROFILE_NOT_SUPPORTED, query.profile.native_format().is_none()),
        (Flags::ENCRYPTION_NOT_SUPPORTED, query.encrypted),
        (Flags::INTERLACE_TYPE_NOT_SUPPORTED, query.field_based),
        (
            Flags::RESOLUTION_NOT_SUPPORTED,
            !Rect::of_size(query.width, query.height).fits(limits.max_side, limits.max_side),
        ),
        (Flags::INPUT_FORMAT_NOT_SUPPORTED, !OUTPUT_FORMATS.contains(&query.decode_format)),
        (Flags::FRAME_RATE_NOT_SUPPORTED, u64::from(rate.numerator) > fastest),
        (Flags::BIT_RATE_NOT_SUPPORTED, u64::from(query.bit_rate) > limits.max_bits_per_second),
        (Flags::DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED, guid != LayoutGuid::NULL && !layout_supported),
    ];
    let validation_flags = reasons.into_iter().filter_map(|(flag, holds)| holds.then_some(flag)).collect();
    VideoDecodeSupport { layout_supported, validation_flags }
}
