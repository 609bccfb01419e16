//! The functions of the video processor.

use lumasim_isa::packet::Job;
use lumasim_isa::{Rect, Surface};

use crate::ddi::{
    CommandBuffer, VideoProcessArguments, VideoProcessDdi, VideoProcessQuery, VideoProcessSupport,
    VideoProcessorDesc,
};
use crate::driver::Driver;
use crate::video_process::{caps, encode};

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
        commands.push(Job::Blit(encode::blit_job(desc, output, target, inputs)));
    }
}
