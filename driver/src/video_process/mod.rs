//! Video processing: its vocabulary, its caps, and the encoding of a call as the engine's job.

mod caps;
mod color;
mod encode;
mod matrix;
mod stream;

pub use caps::{
    VideoProcessFeatures, VideoProcessFilterRange, VideoProcessQuery, VideoProcessSupport, supports_format,
};
pub use color::{ChromaSiting, ColorModel, ColorRange, ColorSpace};
use lumasim_isa::packet::Job;
use lumasim_isa::{Rect, Surface};
pub use stream::{
    AlphaFillMode, Orientation, Scaler, VideoProcessArguments, VideoProcessFilter, VideoProcessInputDesc,
    VideoProcessOutputDesc, VideoProcessorDesc,
};

use crate::Driver;
use crate::commands::CommandBuffer;

/// The video processor's part of the DDI.
pub trait VideoProcessDdi {
    /// The most inputs of a processor.
    fn max_input_streams(&self) -> u32;

    /// What can be done between one input and the output, if anything.
    fn video_process_support(&self, query: &VideoProcessQuery) -> Option<VideoProcessSupport>;

    /// Records the drawing of `inputs`, which are the processor's first ones, to `target` of `output`.
    fn process_frames(
        &self,
        commands: &mut CommandBuffer,
        desc: &VideoProcessorDesc,
        output: (Surface, Rect),
        inputs: Vec<(Surface, VideoProcessArguments)>,
    );
}

impl VideoProcessDdi for Driver {
    fn max_input_streams(&self) -> u32 {
        lumasim_isa::blit::MAX_INPUTS as u32
    }

    fn video_process_support(&self, query: &VideoProcessQuery) -> Option<VideoProcessSupport> {
        caps::support(query)
    }

    fn process_frames(
        &self,
        commands: &mut CommandBuffer,
        desc: &VideoProcessorDesc,
        (output, target): (Surface, Rect),
        inputs: Vec<(Surface, VideoProcessArguments)>,
    ) {
        commands.jobs.push(Job::Blit(encode::blit_job(desc, output, target, inputs)));
    }
}
