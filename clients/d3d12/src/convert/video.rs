//! The video processor's descriptions and arguments.

use lumasim_com::{Fault, Result, require};

use super::{format, rect, variant};
use crate::abi::*;
use crate::rt::{self, AlphaFillMode, VideoProcessFilter as Filter};

pub const FILTERS: [Filter; 4] = [Filter::Brightness, Filter::Contrast, Filter::Hue, Filter::Saturation];
pub const FILTER_FLAGS: u32 = (1 << FILTERS.len()) - 1;

pub fn color_space(number: u32) -> Result<rt::ColorSpace> {
    rt::ColorSpace::from_number(number).ok_or(Fault::lacks("this colour space"))
}

pub fn decode_query(
    configuration: VIDEO_DECODE_CONFIGURATION,
    output: rt::Format,
    [width, height]: [u32; 2],
) -> rt::VideoDecodeQuery {
    let profile = rt::DecodeProfile::from_u128(configuration.DecodeProfile.digits());
    let mut query = rt::VideoDecodeQuery::new(profile, output, width, height);
    (query.encrypted, query.field_based) =
        (configuration.BitstreamEncryption != 0, configuration.InterlaceType != 0);
    query
}

pub fn input_desc(desc: &VIDEO_PROCESS_INPUT_STREAM_DESC) -> Result<rt::VideoProcessInputDesc> {
    let (from, to) = (desc.SourceAspectRatio, desc.DestinationAspectRatio);
    let product = |a: u32, b: u32| u64::from(a) * u64::from(b);
    let lacking = [
        (desc.StereoFormat != 0, "stereo"),
        (desc.DeinterlaceMode != 0, "deinterlacing"),
        (desc.LumaKey.Enable.get(), "luma keys"),
        (
            desc.FilterFlags & !FILTER_FLAGS != 0,
            "filters other than brightness, contrast, hue and saturation",
        ),
        (
            product(from.Numerator, to.Denominator) != product(to.Numerator, from.Denominator),
            "pixel aspect ratios",
        ),
    ];
    match lacking.iter().find(|feature| feature.0) {
        Some(feature) => Err(Fault::lacks(feature.1)),
        None => Ok(rt::VideoProcessInputDesc::new(format(desc.Format)?, color_space(desc.ColorSpace)?)),
    }
}

pub fn output_desc(desc: &VIDEO_PROCESS_OUTPUT_STREAM_DESC) -> Result<rt::VideoProcessOutputDesc> {
    if desc.EnableStereo.get() {
        return Err(Fault::lacks("stereo"));
    }
    let stream = AlphaFillMode::SourceStream(desc.AlphaFillModeSourceStreamIndex);
    let modes = [AlphaFillMode::Opaque, AlphaFillMode::Background, AlphaFillMode::Destination, stream];
    let mode =
        modes.get(desc.AlphaFillMode as usize).ok_or(Fault::Invalid("the alpha fill mode is unknown"))?;
    let plain = rt::VideoProcessOutputDesc::new(format(desc.Format)?, color_space(desc.ColorSpace)?);
    Ok(plain.with_alpha_fill_mode(*mode).with_background_color(desc.BackgroundColor))
}

/// `stream` says which of the arguments the processor was made to heed.
pub fn input<'a>(
    c: &'a VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS,
    stream: Option<&VIDEO_PROCESS_INPUT_STREAM_DESC>,
) -> Result<rt::VideoProcessInput<'a>> {
    let stream = stream.ok_or(Fault::Invalid("the processor has fewer input streams"))?;
    require(
        c.Transform.Orientation == 0 || stream.EnableOrientation.get(),
        "the stream was made without orientation",
    )?;
    require(
        !c.AlphaBlending.Enable.get() || stream.EnableAlphaBlending.get(),
        "the stream was made without blending",
    )?;
    let edges = [c.Transform.SourceRectangle, c.Transform.DestinationRectangle];
    require(
        edges.iter().all(|area| area.left >= 0 && area.top >= 0),
        "a rectangle starts outside its texture",
    )?;
    let orientation = variant!(c.Transform.Orientation, Orientation: Default FlipHorizontal Clockwise90
        Clockwise90FlipHorizontal Clockwise180 FlipVertical Clockwise270 Clockwise270FlipHorizontal)?;
    let mut arguments =
        rt::VideoProcessArguments::new(rect(edges[0]), rect(edges[1])).with_orientation(orientation);
    if c.AlphaBlending.Enable.get() {
        arguments = arguments.with_alpha_blending(c.AlphaBlending.Alpha);
    }
    for filter in FILTERS.into_iter().filter(|&filter| stream.FilterFlags >> filter as u32 & 1 == 1) {
        arguments = arguments.with_filter_level(filter, c.FilterLevels[filter as usize]);
    }
    let [image, _] = &c.InputStream;
    Ok(rt::VideoProcessInput::new(&image.pTexture2D.get()?.raw, arguments)
        .with_subresource(image.Subresource))
}
