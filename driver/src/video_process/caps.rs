//! What the video processor can do.

use lumasim_isa::blit::{FORMATS, MAX_SHRINK};
use lumasim_isa::{Format, MAX_SIDE, Rect};

use crate::ddi::{
    VideoProcessFeatures, VideoProcessFilter, VideoProcessFilterRange, VideoProcessQuery, VideoProcessSupport,
};

/// The levels that make one of a filter's units.
pub(super) fn levels_per_unit(filter: VideoProcessFilter) -> u8 {
    match filter {
        VideoProcessFilter::Hue => 1,
        VideoProcessFilter::LumaOffset => 10,
        _ => 100,
    }
}

pub(super) fn filter_range(filter: VideoProcessFilter) -> VideoProcessFilterRange {
    let (minimum, default, maximum) = match filter {
        VideoProcessFilter::Brightness => (-100, 0, 100),
        VideoProcessFilter::Contrast | VideoProcessFilter::Saturation => (0, 100, 1000),
        VideoProcessFilter::Hue => (-180, 0, 180),
        VideoProcessFilter::LumaOffset => (-1000, 0, 1000),
    };
    VideoProcessFilterRange {
        minimum,
        maximum,
        default,
        multiplier: 1.0 / f32::from(levels_per_unit(filter)),
    }
}

/// Whether the processor reads and writes `format`.
pub(crate) fn supports_format(format: Format) -> bool {
    FORMATS.contains(&format)
}

pub(crate) fn support(query: &VideoProcessQuery) -> Option<VideoProcessSupport> {
    use VideoProcessFeatures as Features;
    use VideoProcessFilter::{Brightness, Contrast, Hue, LumaOffset, Saturation};
    let VideoProcessQuery { input, width, height, output_format, output_color_space } = *query;
    let ends = [(input.format, input.color_space), (output_format, output_color_space)];
    let supported = ends.iter().all(|&(format, space)| supports_format(format) && space.suits(format))
        && Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE);
    supported.then(|| VideoProcessSupport {
        min_output_size: (width.div_ceil(MAX_SHRINK), height.div_ceil(MAX_SHRINK)),
        max_output_size: (MAX_SIDE, MAX_SIDE),
        features: Features::ALPHA_FILL | Features::ROTATION | Features::FLIP | Features::ALPHA_BLENDING,
        filter_ranges: [Brightness, Contrast, Hue, Saturation, LumaOffset].map(filter_range),
    })
}
