//! Jobs for VPBlit.

use lumasim_runtime::d3d12::{
    ColorSpace, Rect, VideoProcessArguments, VideoProcessInput, VideoProcessInputDesc, VideoProcessOutput,
    VideoProcessOutputDesc, VideoProcessor, VideoProcessorDesc,
};

use super::queues::Engine;
use super::{Hardware, Memory};
use crate::error::Result;

const MOST_PROCESSORS: usize = 16;

pub struct Layer<'a> {
    pub memory: &'a Memory,
    pub color_space: ColorSpace,
    pub arguments: VideoProcessArguments,
}

impl Hardware {
    /// Draws `layers`, bottom first, over the background in `region` of the target.
    pub fn process(
        &mut self,
        layers: &[Layer],
        (target, region): (&Memory, Rect),
        output: VideoProcessOutputDesc,
    ) -> Result {
        let streams =
            layers.iter().map(|layer| VideoProcessInputDesc::new(layer.memory.format, layer.color_space));
        let mut streams: Vec<_> = streams.collect();
        if streams.is_empty() {
            // A processor needs an input, though a call may leave it out.
            streams.push(VideoProcessInputDesc::new(output.format, output.color_space));
        }
        let processor = self.processor(&VideoProcessorDesc::new(output, streams))?;
        let (sources, inputs): (Vec<_>, Vec<_>) = layers
            .iter()
            .map(|layer| {
                (layer.memory, VideoProcessInput::new(&layer.memory.resource, layer.arguments.clone()))
            })
            .unzip();
        let output = VideoProcessOutput::new(&target.resource).with_target_rectangle(region);
        self.queues.submit(&self.device, Engine::VpBlit, (&sources, target), |list| {
            list.process_frames(&processor, output, &inputs)
        })?;
        Ok(())
    }

    fn processor(&mut self, desc: &VideoProcessorDesc) -> Result<VideoProcessor> {
        if let Some(known) = self.processors.iter().find(|processor| processor.desc() == desc) {
            return Ok(known.clone());
        }
        let processor = self.device.create_video_processor(desc)?;
        if self.processors.len() == MOST_PROCESSORS {
            self.processors.pop_front();
        }
        self.processors.push_back(processor.clone());
        Ok(processor)
    }
}
