//! The video processing calls, as data.
#![allow(missing_docs, reason = "each variant is the API call of its name, and each field its argument")]

use lumasim_driver::video_process::{VideoProcessArguments, VideoProcessQuery, VideoProcessorDesc};
use lumasim_isa::Rect;
use serde::{Deserialize, Serialize};

use super::VideoProcessor;
use super::frames::{VideoProcessInput, VideoProcessOutput};
use crate::capture::{ObjectId as Id, Objects, Replay, ReplayError, Returned};

/// A call, as capture records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
pub enum VideoProcessCall {
    CheckVideoProcessSupport { device: Id, query: VideoProcessQuery },
    CreateVideoProcessor { device: Id, processor: Id, desc: VideoProcessorDesc },
    ProcessFrames { list: Id, processor: Id, output: Output, inputs: Vec<Input> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Output {
    pub texture: Id,
    #[serde(default)]
    pub subresource: u32,
    pub target_rectangle: Option<Rect>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    pub texture: Id,
    #[serde(default)]
    pub subresource: u32,
    pub arguments: VideoProcessArguments,
}

impl VideoProcessCall {
    pub(super) fn process_frames(
        list: Id,
        processor: &VideoProcessor,
        VideoProcessOutput { texture, subresource, target_rectangle }: VideoProcessOutput<'_>,
        inputs: &[VideoProcessInput<'_>],
    ) -> Self {
        let output = Output { texture: texture.id(), subresource, target_rectangle };
        let inputs = inputs.iter().cloned().map(|VideoProcessInput { texture, subresource, arguments }| {
            Input { texture: texture.id(), subresource, arguments }
        });
        Self::ProcessFrames { list, processor: processor.0.object.id, output, inputs: inputs.collect() }
    }

    pub(crate) fn replay(&self, objects: &mut Objects, _payload: &[u8]) -> Replay {
        match *self {
            Self::CheckVideoProcessSupport { device, ref query } => {
                objects.device(device)?.check_video_process_support(query)?;
                Ok(Returned::Nothing)
            }
            Self::CreateVideoProcessor { device, processor, ref desc } => {
                objects.insert(processor, objects.device(device)?.create_video_processor(desc)?)
            }
            Self::ProcessFrames { list, processor, ref output, ref inputs } => {
                objects.with_list(list, |list, objects| {
                    let Output { texture, subresource, target_rectangle } = *output;
                    let output =
                        VideoProcessOutput { texture: objects.get(texture)?, subresource, target_rectangle };
                    let inputs = inputs.iter().cloned().map(|Input { texture, subresource, arguments }| {
                        Ok(VideoProcessInput { texture: objects.get(texture)?, subresource, arguments })
                    });
                    let inputs = inputs.collect::<Result<Vec<_>, ReplayError>>()?;
                    Ok(list.process_frames(objects.get(processor)?, output, &inputs)?)
                })
            }
        }
    }
}
