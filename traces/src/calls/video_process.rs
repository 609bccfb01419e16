//! The video processing calls.

use lumasim_runtime::d3d12::*;
use lumasim_runtime::hooks::{ObjectId as Id, ProcessInput, ProcessOutput};

use super::objects::ReplayError;

area! {
    VideoProcessCall(o, _payload);

    CheckVideoProcessSupport { device: Id, query: VideoProcessQuery } =>
        o.device(device)?.check_video_process_support(&query).map(drop)?;
    CreateVideoProcessor { device: Id, processor: Id, desc: VideoProcessorDesc } =>
        o.insert(processor, o.device(device)?.create_video_processor(&desc)?)?;
    ProcessFrames { list: Id, processor: Id, output: ProcessOutput, inputs: Vec<ProcessInput> } => {
        let whole = VideoProcessOutput::new(o.get(output.texture)?).with_subresource(output.subresource);
        let output = output.target_rectangle.map_or(whole, |part| whole.with_target_rectangle(part));
        let inputs = inputs.into_iter().map(|ProcessInput { texture, subresource, arguments }| {
            Ok(VideoProcessInput::new(o.get(texture)?, arguments).with_subresource(subresource))
        });
        let inputs = inputs.collect::<Result<Vec<_>, ReplayError>>()?;
        o.list(list)?.process_frames(o.get(processor)?, output, &inputs)?
    };
}
