//! From a `VAProcPipelineParameterBuffer` to the arguments of one of the video processor's inputs.

use lumasim_runtime::d3d12::{
    ColorSpace, Orientation, Rect, Scaler, VideoField, VideoProcessArguments, VideoProcessFilter,
};

use super::{Objects, color};
use crate::error::Result;
use crate::gpu::Size;
use crate::sys::vpp::{
    self, BlendState, ColorProperties, FilterCapColorBalance, FilterParameter, PipelineParameter,
    filter_flags, standard,
};
use crate::sys::{Id, Rectangle, Status, buffer_type};

/// Each step is one of the filter's levels.
pub const BALANCES: [(VideoProcessFilter, FilterCapColorBalance); 4] = {
    const fn range(
        attribute: u32,
        [min_value, default_value, max_value]: [f32; 3],
        step: f32,
    ) -> FilterCapColorBalance {
        FilterCapColorBalance { attribute, min_value, max_value, default_value, step, reserved: [0; 8] }
    }
    [
        (VideoProcessFilter::Hue, range(vpp::HUE, [-180.0, 0.0, 180.0], 1.0)),
        (VideoProcessFilter::Saturation, range(vpp::SATURATION, [0.0, 1.0, 10.0], 0.01)),
        (VideoProcessFilter::LumaOffset, range(vpp::BRIGHTNESS, [-100.0, 0.0, 100.0], 0.1)),
        (VideoProcessFilter::Contrast, range(vpp::CONTRAST, [0.0, 1.0, 10.0], 0.01)),
    ]
};

/// A pipeline's parameters, with all that they point to.
pub struct Pipeline {
    pub parameter: PipelineParameter,
    pub source: Option<Rectangle>,
    pub destination: Option<Rectangle>,
    pub blend: Option<BlendState>,
    pub filters: Vec<Id>,
}

/// One layer of a picture.
pub struct Drawing {
    pub surface: Id,
    pub color_space: ColorSpace,
    /// `None` if it lies outside the target.
    pub arguments: Option<VideoProcessArguments>,
    /// The target's standard and properties.
    pub output_colors: (u32, ColorProperties),
    /// Red, green, blue and alpha, from 0 to 1.
    pub background: [f32; 4],
}

#[derive(Default)]
pub struct Filters {
    field: Option<VideoField>,
    levels: Vec<(VideoProcessFilter, i32)>,
}

impl Filters {
    fn add(&mut self, FilterParameter { filter, kind, value }: FilterParameter) -> Result {
        match (filter, kind) {
            (vpp::FILTER_DEINTERLACING, vpp::DEINTERLACING_NONE) => {}
            // The surface holds one field and no more, which only needs scaling.
            (vpp::FILTER_DEINTERLACING, vpp::DEINTERLACING_BOB)
                if value & vpp::DEINTERLACING_ONE_FIELD != 0 => {}
            (vpp::FILTER_DEINTERLACING, vpp::DEINTERLACING_BOB) => {
                self.field = Some(if value & vpp::DEINTERLACING_BOTTOM_FIELD == 0 {
                    VideoField::Top
                } else {
                    VideoField::Bottom
                });
            }
            (vpp::FILTER_DEINTERLACING, _) => {
                return Err(
                    Status::UNSUPPORTED_FILTER.lacking(format_args!("deinterlacing algorithm {kind}"))
                );
            }
            (vpp::FILTER_COLOR_BALANCE, _) => {
                let known = BALANCES.into_iter().find(|(_, cap)| cap.attribute == kind);
                let (filter, cap) = known.ok_or_else(|| {
                    Status::UNSUPPORTED_FILTER.lacking(format_args!("colour balance {kind}"))
                })?;
                let (value, range) = (f32::from_bits(value), cap.min_value..=cap.max_value);
                if !range.contains(&value) {
                    return Err(Status::INVALID_VALUE
                        .because(format_args!("{filter:?} of {value} is outside {range:?}")));
                }
                self.levels.retain(|&(other, _)| other != filter);
                self.levels.push((filter, (value / cap.step).round() as i32));
            }
            _ => return Err(Status::UNSUPPORTED_FILTER.lacking(format_args!("filter {filter}"))),
        }
        Ok(())
    }
}

impl Objects {
    pub fn filters(&self, buffers: &[Id]) -> Result<Filters> {
        let mut filters = Filters::default();
        for &id in buffers {
            let data = self.data(id)?;
            if data.kind != buffer_type::PROC_FILTER_PARAMETER {
                return Err(Status::INVALID_BUFFER.because(format_args!("buffer {id:#x} holds no filter")));
            }
            data.read_all()?.try_for_each(|filter| filters.add(filter))?;
        }
        Ok(filters)
    }
}

impl Pipeline {
    pub(super) fn translate(&self, objects: &Objects, target: Id) -> Result<Drawing> {
        let parameter = &self.parameter;
        let (surface, canvas) =
            (objects.surfaces.get(parameter.surface)?, objects.surfaces.get(target)?.size);
        if parameter.surface == target {
            return Err(Status::INVALID_SURFACE.lacking("a surface that is both source and target"));
        }
        if parameter.num_additional_outputs > 0 {
            return Err(Status::UNIMPLEMENTED.lacking("additional outputs"));
        }
        let (flags, Filters { field, levels }) = (parameter.filter_flags, objects.filters(&self.filters)?);
        let field = field.or(match flags & (filter_flags::TOP_FIELD | filter_flags::BOTTOM_FIELD) {
            filter_flags::TOP_FIELD => Some(VideoField::Top),
            filter_flags::BOTTOM_FIELD => Some(VideoField::Bottom),
            _ => None,
        });
        let (orientation, scaler, blend) = (orientation(parameter)?, scaler(flags)?, self.blend()?);
        let regions = clip((self.source, surface.size), (self.destination, canvas), orientation)?;
        let arguments = regions.map(|(source, destination)| {
            let mut arguments = VideoProcessArguments::new(source, destination)
                .with_orientation(orientation)
                .with_scaler(scaler);
            (arguments.alpha_blending, arguments.premultiplied_alpha) = blend;
            (arguments.field, arguments.filter_levels) = (field, levels);
            arguments
        });
        let standard = match (parameter.surface_color_standard, flags & filter_flags::SRC_COLOR_MASK) {
            (standard::NONE, filter_flags::SRC_BT601) => standard::BT601,
            (standard::NONE, filter_flags::SRC_BT709) => standard::BT709,
            (named, _) => named,
        };
        let [alpha, red, green, blue] = parameter.output_background_color.to_be_bytes();
        Ok(Drawing {
            surface: parameter.surface,
            color_space: color::space(
                surface.pixels.format,
                standard,
                parameter.input_color_properties,
                surface.color_space(),
            )?,
            arguments,
            output_colors: (parameter.output_color_standard, parameter.output_color_properties),
            background: [red, green, blue, alpha].map(|code| f32::from(code) / 255.0),
        })
    }

    /// The layer's weight if it is blended, and whether its alpha is premultiplied.
    fn blend(&self) -> Result<(Option<f32>, bool)> {
        let Some(BlendState { flags, global_alpha, .. }) = self.blend else { return Ok((None, false)) };
        if let unknown @ 1.. = flags & !(BlendState::GLOBAL_ALPHA | BlendState::PREMULTIPLIED_ALPHA) {
            return Err(Status::FLAG_NOT_SUPPORTED.lacking(format_args!("blend flags {unknown:#x}")));
        }
        let weight = if flags & BlendState::GLOBAL_ALPHA == 0 { 1.0 } else { global_alpha };
        Ok((Some(weight), flags & BlendState::PREMULTIPLIED_ALPHA != 0))
    }
}

/// Both interfaces turn clockwise first, and mirror then.
fn orientation(
    &PipelineParameter { rotation_state: turns, mirror_state: mirror, .. }: &PipelineParameter,
) -> Result<Orientation> {
    use Orientation::*;
    if turns > 3 || mirror & !(vpp::MIRROR_HORIZONTAL | vpp::MIRROR_VERTICAL) != 0 {
        return Err(
            Status::INVALID_PARAMETER.because(format_args!("rotation {turns} or mirror {mirror} is unknown"))
        );
    }
    // A vertical flip is a half turn and a horizontal one.
    let [horizontal, vertical] =
        [vpp::MIRROR_HORIZONTAL, vpp::MIRROR_VERTICAL].map(|flag| usize::from(mirror & flag != 0));
    let all = [
        [Default, FlipHorizontal],
        [Clockwise90, Clockwise90FlipHorizontal],
        [Clockwise180, FlipVertical],
        [Clockwise270, Clockwise270FlipHorizontal],
    ];
    Ok(all[(turns as usize + 2 * vertical) % 4][horizontal ^ vertical])
}

fn scaler(flags: u32) -> Result<Scaler> {
    use filter_flags::*;
    Ok(match (flags & INTERPOLATION_MASK, flags & SCALING_MASK) {
        (_, SCALING_NL_ANAMORPHIC) => return Err(Status::FLAG_NOT_SUPPORTED.lacking("anamorphic scaling")),
        (NEAREST_NEIGHBOR, _) => Scaler::Nearest,
        (BILINEAR, _) | (0, SCALING_FAST) => Scaler::Bilinear,
        _ => Scaler::Polyphase,
    })
}

/// The source and destination rectangles, less what would fall outside the target. Each region comes with
/// the size of its surface, which is also its default.
fn clip(
    (source, size): (Option<Rectangle>, Size),
    (destination, canvas): (Option<Rectangle>, Size),
    orientation: Orientation,
) -> Result<Option<(Rect, Rect)>> {
    // Left, top, right and bottom: each the one before, turned clockwise.
    let edges = |region: Option<Rectangle>, (width, height): Size| match region {
        Some(Rectangle { x, y, width, height }) => {
            [x.into(), y.into(), i64::from(x) + i64::from(width), i64::from(y) + i64::from(height)]
        }
        None => [0, 0, width.into(), height.into()],
    };
    let rect = |edges: [i64; 4]| {
        let [left, top, right, bottom] = edges.map(|edge| edge as u32);
        Rect { left, top, right, bottom }
    };
    let (mut from, to, limits) = (edges(source, size), edges(destination, canvas), edges(None, canvas));
    // A source region ends with its surface. ffmpeg gives an overlay the region of the picture under it.
    (from[2], from[3]) = (from[2].min(size.0.into()), from[3].min(size.1.into()));
    let length = |edges: [i64; 4], side: usize| edges[side % 2 + 2] - edges[side % 2];
    if !rect(from).fits(size.0, size.1) || length(to, 0) == 0 || length(to, 1) == 0 {
        let reason = format!(
            "a region is empty, or the source's {from:?} is outside its surface of {}x{}",
            size.0, size.1
        );
        return Err(Status::INVALID_PARAMETER.because(reason));
    }
    let visible = [0, 1, 2, 3].map(|side| to[side].clamp(0, limits[side % 2 + 2]));
    if length(visible, 0) == 0 || length(visible, 1) == 0 {
        return Ok(None);
    }
    let (turns, flips) = (orientation as usize / 2, orientation as usize % 2 == 1);
    let mut read = from;
    for side in 0..4 {
        let unflipped = if flips && side % 2 == 0 { 2 - side } else { side };
        let source_side = (unflipped + 4 - turns) % 4;
        // Rounding down leaves at least a pixel.
        let cut = (visible[side] - to[side]).abs() * length(from, source_side) / length(to, side);
        read[source_side] += if source_side < 2 { cut } else { -cut };
    }
    Ok(Some((rect(read), rect(visible))))
}
