//! `ProcessFrames`.

use lumasim_driver::ddi::{Dimension, FormatSupport1};
use lumasim_driver::video_process::{VideoProcessArguments, VideoProcessSupport};
use lumasim_isa::{Format, Rect, Surface};

use super::{VideoProcessCall, VideoProcessError as Broken, VideoProcessor, support};
use crate::command_list::{CommandList, CommandListType};
use crate::device::Device;
use crate::error::Result;
use crate::order::{Usage, Use};
use crate::resource::Resource;

/// The image that a call writes.
#[doc(alias = "D3D12_VIDEO_PROCESS_OUTPUT_STREAM_ARGUMENTS")]
#[derive(Clone, Copy, Debug)]
pub struct VideoProcessOutput<'a> {
    pub(super) texture: &'a Resource,
    pub(super) subresource: u32,
    pub(super) target_rectangle: Option<Rect>,
}

impl<'a> VideoProcessOutput<'a> {
    /// All of a texture's first image.
    pub const fn new(texture: &'a Resource) -> Self {
        Self { texture, subresource: 0, target_rectangle: None }
    }

    /// Chooses another image, by the subresource of its first plane.
    #[must_use]
    pub const fn with_subresource(self, subresource: u32) -> Self {
        Self { subresource, ..self }
    }

    /// Writes only this part, with every chroma sample that it touches. Inputs are clipped to it.
    #[must_use]
    pub const fn with_target_rectangle(self, rectangle: Rect) -> Self {
        Self { target_rectangle: Some(rectangle), ..self }
    }
}

/// An image that a call reads, and how it is drawn.
#[doc(alias = "D3D12_VIDEO_PROCESS_INPUT_STREAM")]
#[derive(Clone, Debug)]
pub struct VideoProcessInput<'a> {
    pub(super) texture: &'a Resource,
    pub(super) subresource: u32,
    pub(super) arguments: VideoProcessArguments,
}

impl<'a> VideoProcessInput<'a> {
    /// A texture's first image.
    pub const fn new(texture: &'a Resource, arguments: VideoProcessArguments) -> Self {
        Self { texture, subresource: 0, arguments }
    }

    /// Chooses another image, by the subresource of its first plane.
    #[must_use]
    pub fn with_subresource(self, subresource: u32) -> Self {
        Self { subresource, ..self }
    }
}

impl CommandList {
    /// Draws `inputs`, bottom first, over the processor's background. They stand for the processor's first
    /// inputs, and there may be fewer than it has.
    #[doc(alias("ProcessFrames", "ProcessFrames1"))]
    pub fn process_frames(
        &mut self,
        processor: &VideoProcessor,
        output: VideoProcessOutput<'_>,
        inputs: &[VideoProcessInput<'_>],
    ) -> Result<()> {
        let call = |list| VideoProcessCall::process_frames(list, processor, output, inputs);
        self.record("ProcessFrames", &[CommandListType::VideoProcess], call, |list, state| {
            let (device, desc) = (list.device(), processor.desc());
            device.owns(&processor.0.object)?;
            let (count, most) = (inputs.len(), desc.inputs.len());
            ensure!(count <= most, Broken::InputCount { count, most });
            let (canvas, writes) =
                image(device, output.texture, output.subresource, desc.output.format, Usage::ProcessWrite)?;
            let target = output.target_rectangle.unwrap_or(Rect::of_size(canvas.width, canvas.height));
            check_rectangle("target", target, &canvas)?;

            let (mut layers, mut uses) = (Vec::new(), writes.clone());
            for (index, (input, &stream)) in inputs.iter().zip(&desc.inputs).enumerate() {
                let VideoProcessInput { texture, subresource, ref arguments } = *input;
                let (surface, reads) =
                    image(device, texture, subresource, stream.format, Usage::ProcessRead)?;
                let in_place = reads.iter().any(|read| writes.iter().any(|write| read.conflicts(write)));
                ensure!(!in_place, Broken::InPlace { index });
                check_rectangle("source", arguments.source_rectangle, &surface)?;
                check_rectangle("destination", arguments.destination_rectangle, &canvas)?;
                check_arguments(arguments, &support(state, desc, stream, size(arguments.source_rectangle))?)?;
                layers.push((surface, arguments.clone()));
                uses.extend(reads);
            }
            state.driver.process_frames(&mut list.commands, desc, (canvas, target), layers);
            list.add_job("ProcessFrames", uses, None);
            Ok(())
        })
    }
}

/// The image whose first plane is `subresource`, and the uses of its planes.
fn image(
    device: &Device,
    resource: &Resource,
    subresource: u32,
    format: Format,
    usage: Usage,
) -> Result<(Surface, Vec<Use>)> {
    device.owns(&resource.0.object)?;
    let desc = resource.desc();
    let suits = (desc.dimension, desc.format, desc.sample_count) == (Dimension::Texture2D, format, 1);
    let found =
        resource.texture().zip(desc.subresource(subresource)).filter(|(_, at)| suits && at.plane == 0);
    let (texture, at) = found.ok_or(Broken::Image { resource: desc, subresource, format })?;
    let needed = if usage.writes() {
        FormatSupport1::VIDEO_PROCESSOR_OUTPUT
    } else {
        FormatSupport1::VIDEO_PROCESSOR_INPUT
    };
    resource.require_support(needed)?;
    Ok((texture.surface(at.mip, at.layer, 0), resource.use_image(at.mip, at.layer, usage).collect()))
}

fn size(rectangle: Rect) -> (u32, u32) {
    (rectangle.width(), rectangle.height())
}

fn check_rectangle(
    role: &'static str,
    rectangle: Rect,
    &Surface { width, height, .. }: &Surface,
) -> Result<(), Broken> {
    ensure!(rectangle.fits(width, height), Broken::Rectangle { role, rectangle, width, height });
    Ok(())
}

fn check_arguments(arguments: &VideoProcessArguments, support: &VideoProcessSupport) -> Result<(), Broken> {
    let oriented =
        |(width, height)| if arguments.orientation.transposes() { (height, width) } else { (width, height) };
    let (from, least) = (oriented(size(arguments.source_rectangle)), oriented(support.min_output_size));
    let to = size(arguments.destination_rectangle);
    ensure!(to.0 >= least.0 && to.1 >= least.1, Broken::Scale { from, to, least });
    if let Some(alpha) = arguments.alpha_blending {
        ensure!((0.0..=1.0).contains(&alpha), Broken::Alpha { alpha });
    }
    for &(filter, level) in &arguments.filter_levels {
        let range = support.filter_range(filter);
        let (minimum, maximum) = (range.minimum, range.maximum);
        ensure!(
            (minimum..=maximum).contains(&level),
            Broken::FilterLevel { filter, level, minimum, maximum }
        );
    }
    Ok(())
}
