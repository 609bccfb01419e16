//! The video device's `CheckFeatureSupport`.

use lumasim_com::{Fault, Guid, Out, Plain, Result, require};

use crate::abi::video_feature::*;
use crate::abi::*;
use crate::convert::video::{self, FILTER_FLAGS, FILTERS};
use crate::device::Device;
use crate::rt::{self, DecodeProfile as Profile, Format};

const PROFILES: [Profile; 6] = [
    Profile::MJPEG_420,
    Profile::MJPEG_422,
    Profile::MJPEG_444,
    Profile::JPEG_420,
    Profile::JPEG_422,
    Profile::JPEG_444,
];

pub fn check(device: &Device, feature: u32, data: Out<u8>, size: u32) -> Result {
    // Each question but one starts with its node's index or mask.
    require(
        feature == ARCHITECTURE
            || size < 4
            || data.at::<u32>(0).get()? <= u32::from(feature == DECODER_HEAP_SIZE),
        "the adapter has one node",
    )?;
    let count = |count: usize| {
        data.answer(size, |[_node, answer]: &mut [u32; 2]| {
            *answer = count as u32;
            Ok(())
        })
    };
    match feature {
        DECODE_SUPPORT => data.answer(size, |it| decode_support(device, it, Guid::ZERO).map(drop)),
        DECODE_SUPPORT1 => data.answer(size, |it: &mut FEATURE_DATA_VIDEO_DECODE_SUPPORT1| {
            let mut start = data.at::<FEATURE_DATA_VIDEO_DECODE_SUPPORT>(0).get()?;
            let support = decode_support(device, &mut start, it.DecodeTargetTextureLayout)?;
            (it.SupportFlags, it.ConfigurationFlags, it.DecodeTier) =
                (start.SupportFlags, start.ConfigurationFlags, start.DecodeTier);
            (it.LayoutGUIDFlags, it.ValidationFlags) =
                (support.layout_supported.into(), support.validation_flags.bits());
            Ok(())
        }),
        DECODE_PROFILE_COUNT => count(PROFILES.len()),
        DECODE_PROFILES => data.answer(size, |it: &mut FEATURE_DATA_VIDEO_DECODE_PROFILES| {
            require(it.ProfileCount as usize == PROFILES.len(), "the count is not that of the profiles")?;
            it.pProfiles.set_all(&PROFILES.map(|profile| Guid::new(profile.to_u128())))
        }),
        DECODE_FORMAT_COUNT => data.answer(size, |it: &mut FEATURE_DATA_VIDEO_DECODE_FORMAT_COUNT| {
            decode_formats(device, it.Configuration).map(|formats| it.FormatCount = formats.len() as u32)
        }),
        DECODE_FORMATS => data.answer(size, |it: &mut FEATURE_DATA_VIDEO_DECODE_FORMATS| {
            let formats = decode_formats(device, it.Configuration)?;
            require(it.FormatCount as usize == formats.len(), "the count is not that of the formats")?;
            it.pOutputFormats.set_all(&formats)
        }),
        DECODE_CONVERSION_SUPPORT => {
            data.answer(size, |it: &mut FEATURE_DATA_VIDEO_DECODE_CONVERSION_SUPPORT| {
                (it.SupportFlags, it.ScaleSupport) = (0, Plain::ZERO);
                Ok(())
            })
        }
        DECODER_HEAP_SIZE => data.answer(size, |it: &mut FEATURE_DATA_VIDEO_DECODER_HEAP_SIZE| {
            (it.MemoryPoolL0Size, it.MemoryPoolL1Size) = (0, 0);
            Ok(())
        }),
        PROCESS_SUPPORT => data.answer(size, |it| process_support(device, it)),
        PROCESS_MAX_INPUT_STREAMS => count(device.max_video_process_inputs() as usize),
        PROCESS_REFERENCE_INFO => data.answer(size, |it: &mut FEATURE_DATA_VIDEO_PROCESS_REFERENCE_INFO| {
            (it.PastFrames, it.FutureFrames) = (0, 0);
            Ok(())
        }),
        ARCHITECTURE => data.answer(size, |io_coherent: &mut u32| {
            *io_coherent = 1;
            Ok(())
        }),
        FEATURE_AREA_SUPPORT => data.answer(size, |[_node, areas @ ..]: &mut [u32; 4]| {
            let (decode, process, encode) = (1, 1, 0);
            *areas = [decode, process, encode];
            Ok(())
        }),
        EXTENSION_COMMAND_COUNT => count(0),
        ENCODER_CODEC => data.answer(size, |[_node, _codec, supported]: &mut [u32; 3]| {
            *supported = 0;
            Ok(())
        }),
        _ => Err(Fault::Invalid("the feature is unknown")),
    }
}

fn decode_support(
    device: &Device,
    it: &mut FEATURE_DATA_VIDEO_DECODE_SUPPORT,
    layout: Guid,
) -> Result<rt::VideoDecodeSupport> {
    let format = Format::from_number(it.DecodeFormat).unwrap_or(Format::UNKNOWN);
    let mut query = video::decode_query(it.Configuration, format, [it.Width, it.Height]);
    query.frame_rate =
        rt::Rational { numerator: it.FrameRate.Numerator, denominator: it.FrameRate.Denominator };
    query.bit_rate = it.BitRate;
    let support =
        device.check_video_decode_support(&query.with_layout(rt::LayoutGuid::from_u128(layout.digits())))?;
    // Tier 2 lets each frame be a texture of its own.
    (it.SupportFlags, it.ConfigurationFlags, it.DecodeTier) =
        if support.supported() { (1, 0, 2) } else { (0, 0, 0) };
    Ok(support)
}

/// The profile's own format comes first.
fn decode_formats(device: &Device, configuration: VIDEO_DECODE_CONFIGURATION) -> Result<Vec<u32>> {
    let mut formats = Vec::new();
    for &format in Format::ALL.iter().filter(|format| format.is_yuv()) {
        let query = video::decode_query(configuration, format, [64; 2]);
        if device.check_video_decode_support(&query)?.supported() {
            formats.insert(
                if query.profile.native_format() == Some(format) { 0 } else { formats.len() },
                format as u32,
            );
        }
    }
    Ok(formats)
}

fn process_support(device: &Device, it: &mut FEATURE_DATA_VIDEO_PROCESS_SUPPORT) -> Result {
    let end =
        |end: VIDEO_FORMAT| Format::from_number(end.Format).zip(rt::ColorSpace::from_number(end.ColorSpace));
    let ends = end(it.InputSample.Format)
        .zip(end(it.OutputFormat))
        .filter(|_| it.InputStereoFormat | it.OutputStereoFormat == 0);
    let size = (it.InputSample.Width, it.InputSample.Height);
    let query = ends.map(|(from, to)| {
        rt::VideoProcessQuery::new(rt::VideoProcessInputDesc::new(from.0, from.1), size, to.0, to.1)
    });
    let support = query.map(|query| device.check_video_process_support(&query)).transpose()?.flatten();
    (it.SupportFlags, it.FeatureSupport, it.DeinterlaceSupport, it.AutoProcessingSupport, it.FilterSupport) =
        Default::default();
    (it.ScaleSupport, it.FilterRangeSupport) = (Plain::ZERO, Plain::ZERO);
    let Some(support) = support else { return Ok(()) };
    (it.SupportFlags, it.FeatureSupport, it.FilterSupport) = (1, support.features.bits(), FILTER_FLAGS);
    let (least, most) = (support.min_output_size, support.max_output_size);
    it.ScaleSupport.OutputSizeRange =
        VIDEO_SIZE_RANGE { MaxWidth: most.0, MaxHeight: most.1, MinWidth: least.0, MinHeight: least.1 };
    for filter in FILTERS {
        let range = support.filter_range(filter);
        it.FilterRangeSupport[filter as usize] = VIDEO_PROCESS_FILTER_RANGE {
            Minimum: range.minimum,
            Maximum: range.maximum,
            Default: range.default,
            Multiplier: range.multiplier,
        };
    }
    Ok(())
}
