//! `ProcessFrames`.

use lumasim_driver::ddi::{Dimension, FormatSupport1, VideoProcessArguments};
use lumasim_isa::{Format, Rect, Surface};

use super::list::CommandList;
use crate::device::Device;
use crate::error::{Result, VideoProcessError};
use crate::objects::{Resource, VideoProcessor};
use crate::rules::{check_arguments, check_rectangle, input_support, rect_size};
use crate::vocabulary::{CommandListType, ProcessInput, ProcessOutput, Usage, Use};

/// The image that a call writes.
#[doc(alias = "D3D12_VIDEO_PROCESS_OUTPUT_STREAM_ARGUMENTS")]
#[derive(Clone, Copy, Debug)]
pub struct VideoProcessOutput<'a> {
    pub(crate) texture: &'a Resource,
    pub(crate) subresource: u32,
    pub(crate) target_rectangle: Option<Rect>,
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
    pub(crate) texture: &'a Resource,
    pub(crate) subresource: u32,
    pub(crate) arguments: VideoProcessArguments,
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
        let call = |list| {
            let VideoProcessOutput { texture, subresource, target_rectangle } = output;
            let inputs =
                inputs.iter().cloned().map(|VideoProcessInput { texture, subresource, arguments }| {
                    ProcessInput { texture: texture.id(), subresource, arguments }
                });
            call!(process_frames {
                list,
                processor: processor.id(),
                output: ProcessOutput { texture: texture.id(), subresource, target_rectangle },
                inputs: inputs.collect::<Vec<_>>()
            })
        };
        self.record("ProcessFrames", &[CommandListType::VideoProcess], call, |list, state| {
            let (device, desc) = (list.device(), processor.desc());
            device.owns(processor.object())?;
            let (count, most) = (inputs.len(), desc.inputs.len());
            ensure!(count <= most, VideoProcessError::InputCount { count, most });
            let (canvas, writes) = image(
                device,
                output.texture,
                output.subresource,
                output.target_rectangle,
                desc.output.format,
                Usage::ProcessWrite,
            )?;
            let target = output.target_rectangle.unwrap_or(Rect::of_size(canvas.width, canvas.height));
            check_rectangle("target", target, &canvas)?;

            let (mut layers, mut uses) = (Vec::new(), Vec::new());
            for (index, (input, &stream)) in inputs.iter().zip(&desc.inputs).enumerate() {
                let VideoProcessInput { texture, subresource, ref arguments } = *input;
                let (surface, reads) = image(
                    device,
                    texture,
                    subresource,
                    Some(arguments.source_rectangle),
                    stream.format,
                    Usage::ProcessRead,
                )?;
                let in_place = reads
                    .iter()
                    .any(|read| writes.iter().any(|write| Use { part: None, ..*read }.conflicts(write)));
                ensure!(!in_place, VideoProcessError::InPlace { index });
                check_rectangle("source", arguments.source_rectangle, &surface)?;
                check_rectangle("destination", arguments.destination_rectangle, &canvas)?;
                check_arguments(
                    arguments,
                    &input_support(&*state.driver, desc, stream, rect_size(arguments.source_rectangle))?,
                )?;
                layers.push((surface, arguments.clone()));
                uses.extend(reads);
            }
            state.driver.process_frames(&mut list.content.commands, desc, (canvas, target), layers);
            uses.extend(writes);
            list.add_job("ProcessFrames", uses);
            Ok(())
        })
    }
}

/// The image whose first plane is `subresource`, and the uses of a part of its planes.
fn image(
    device: &Device,
    resource: &Resource,
    subresource: u32,
    part: Option<Rect>,
    format: Format,
    usage: Usage,
) -> Result<(Surface, Vec<Use>)> {
    let resource = device.own(resource)?;
    let desc = resource.desc;
    let suits = (desc.dimension, desc.format, desc.sample_count) == (Dimension::Texture2D, format, 1);
    let found =
        resource.texture().zip(desc.subresource(subresource)).filter(|(_, at)| suits && at.plane == 0);
    let (texture, at) = found.ok_or(VideoProcessError::Image { resource: desc, subresource, format })?;
    let needed = if usage.writes() {
        FormatSupport1::VIDEO_PROCESSOR_OUTPUT
    } else {
        FormatSupport1::VIDEO_PROCESSOR_INPUT
    };
    resource.require_support(needed)?;
    let surface = texture.surface(at.mip, at.layer, 0);
    let part = part.unwrap_or(Rect::of_size(surface.width, surface.height));
    Ok((surface, resource.use_image(at.mip, at.layer, part, usage).collect()))
}
