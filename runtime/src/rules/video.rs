//! The rules of decoding and of video processing.

use lumasim_driver::ddi::{
    AlphaFillMode, Ddi, LayoutGuid, ResourceDesc, VIDEO_GUID_LAYOUT_VERSION, VideoDecodeQuery,
    VideoDecodeSupport, VideoDecodeValidationFlags as Reasons, VideoProcessArguments, VideoProcessInputDesc,
    VideoProcessQuery, VideoProcessSupport, VideoProcessorDesc,
};
use lumasim_isa::{Rect, Surface};

use super::resource::pad_to_layout;
use crate::error::{Result, VideoProcessError};

pub(crate) fn decode_support(driver: &dyn Ddi, query: &VideoDecodeQuery) -> VideoDecodeSupport {
    let guid = query.decode_target_texture_layout;

    let knows_layouts =
        driver.guid_layouts().is_some() && driver.adapter().video_ddi_version >= VIDEO_GUID_LAYOUT_VERSION;
    let mut support =
        driver.decode_support(&query.with_layout(if knows_layouts { guid } else { LayoutGuid::NULL }));
    if guid != LayoutGuid::NULL && !knows_layouts {
        support.validation_flags |= Reasons::DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED;
    }
    let output =
        ResourceDesc::texture_2d(query.decode_format, query.width, query.height).with_layout_guid(guid);
    if support.layout_supported && pad_to_layout(&output) != output {
        support.validation_flags |= Reasons::RESOLUTION_NOT_SUPPORTED;
    }
    support
}

pub(crate) fn check_processor(driver: &dyn Ddi, desc: &VideoProcessorDesc) -> Result<(), VideoProcessError> {
    let (count, most) = (desc.inputs.len(), driver.max_input_streams() as usize);
    ensure!((1..=most).contains(&count), VideoProcessError::StreamCount { count, most });
    for &input in &desc.inputs {
        input_support(driver, desc, input, (1, 1))?;
    }
    if let AlphaFillMode::SourceStream(index) = desc.output.alpha_fill_mode {
        ensure!((index as usize) < count, VideoProcessError::AlphaStream { index, count });
    }
    let color = desc.output.background_color;
    ensure!(color.iter().all(|part| (0.0..=1.0).contains(part)), VideoProcessError::Background { color });
    Ok(())
}

/// The driver's caps for one of a processor's inputs, at this size.
pub(crate) fn input_support(
    driver: &dyn Ddi,
    desc: &VideoProcessorDesc,
    input: VideoProcessInputDesc,
    size: (u32, u32),
) -> Result<VideoProcessSupport, VideoProcessError> {
    let (format, color_space) = (desc.output.format, desc.output.color_space);
    let query = VideoProcessQuery::new(input, size, format, color_space);
    driver.video_process_support(&query).ok_or(VideoProcessError::Unsupported { input, format, color_space })
}

pub(crate) fn rect_size(rectangle: Rect) -> (u32, u32) {
    (rectangle.width(), rectangle.height())
}

pub(crate) fn check_rectangle(
    role: &'static str,
    rectangle: Rect,
    &Surface { width, height, .. }: &Surface,
) -> Result<(), VideoProcessError> {
    ensure!(rectangle.fits(width, height), VideoProcessError::Rectangle { role, rectangle, width, height });
    Ok(())
}

pub(crate) fn check_arguments(
    arguments: &VideoProcessArguments,
    support: &VideoProcessSupport,
) -> Result<(), VideoProcessError> {
    let oriented =
        |(width, height)| if arguments.orientation.transposes() { (height, width) } else { (width, height) };
    let (from, least) = (oriented(rect_size(arguments.source_rectangle)), oriented(support.min_output_size));
    let to = rect_size(arguments.destination_rectangle);
    ensure!(to.0 >= least.0 && to.1 >= least.1, VideoProcessError::Scale { from, to, least });
    let (rows, least) = (arguments.source_rectangle.height(), lumasim_isa::blit::MIN_INTERLACED_ROWS);
    ensure!(arguments.field.is_none() || rows >= least, VideoProcessError::FieldRows { rows, least });
    if let Some(alpha) = arguments.alpha_blending {
        ensure!((0.0..=1.0).contains(&alpha), VideoProcessError::Alpha { alpha });
    }
    for &(filter, level) in &arguments.filter_levels {
        let range = support.filter_range(filter);
        let (minimum, maximum) = (range.minimum, range.maximum);
        ensure!(
            (minimum..=maximum).contains(&level),
            VideoProcessError::FilterLevel { filter, level, minimum, maximum }
        );
    }
    Ok(())
}
