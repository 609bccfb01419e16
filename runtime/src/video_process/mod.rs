//! The video processor.

mod call;
mod error;
mod frames;

use std::sync::Arc;

pub use call::VideoProcessCall;
pub use error::VideoProcessError;
use lumasim_driver::video_process::{
    AlphaFillMode, VideoProcessInputDesc, VideoProcessQuery, VideoProcessSupport, VideoProcessorDesc,
};

use crate::device::{Device, Object, State};
use crate::error::Result;

/// What becomes public.
pub mod api {
    pub use lumasim_driver::video_process::{
        AlphaFillMode, ChromaSiting, ColorModel, ColorRange, ColorSpace, Orientation, Scaler,
        VideoProcessArguments, VideoProcessFeatures, VideoProcessFilter, VideoProcessFilterRange,
        VideoProcessInputDesc, VideoProcessOutputDesc, VideoProcessQuery, VideoProcessSupport,
        VideoProcessorDesc,
    };

    pub use super::frames::{VideoProcessInput, VideoProcessOutput};
    pub use super::{VideoProcessError, VideoProcessor};
}

/// The formats, colour spaces and background for
/// [`CommandList::process_frames`](crate::d3d12::CommandList::process_frames). It keeps no pictures, so
/// any number of lists can use it at once.
#[doc(alias = "ID3D12VideoProcessor")]
#[derive(Clone, Debug)]
pub struct VideoProcessor(Arc<ProcessorInner>);

#[derive(Debug)]
struct ProcessorInner {
    object: Object,
    desc: VideoProcessorDesc,
}

impl VideoProcessor {
    /// What it was made from.
    #[doc(alias("GetInputStreamDescs", "GetOutputStreamDesc"))]
    pub fn desc(&self) -> &VideoProcessorDesc {
        &self.0.desc
    }
}

impl Device {
    /// What the video processor can do in a conversion. `None` if it cannot do that conversion.
    #[doc(alias("CheckFeatureSupport", "D3D12_FEATURE_VIDEO_PROCESS_SUPPORT"))]
    pub fn check_video_process_support(
        &self,
        query: &VideoProcessQuery,
    ) -> Result<Option<VideoProcessSupport>> {
        let call = || VideoProcessCall::CheckVideoProcessSupport { device: self.id(), query: *query };
        self.call(call, |state| Ok(state.driver.video_process_support(query)))
    }

    /// The most inputs that a video processor can have.
    #[doc(alias = "D3D12_FEATURE_VIDEO_PROCESS_MAX_INPUT_STREAMS")]
    pub fn max_video_process_inputs(&self) -> u32 {
        self.inspect(|state| state.driver.max_input_streams())
    }

    /// Makes a video processor.
    #[doc(alias = "CreateVideoProcessor")]
    pub fn create_video_processor(&self, desc: &VideoProcessorDesc) -> Result<VideoProcessor> {
        let call = |processor| VideoProcessCall::CreateVideoProcessor {
            device: self.id(),
            processor,
            desc: desc.clone(),
        };
        let (object, ()) = self.create(call, &[], |state, id| {
            validate(state, desc)?;
            state.register(id, "video processor", |_| ());
            Ok(())
        })?;
        Ok(VideoProcessor(Arc::new(ProcessorInner { object, desc: desc.clone() })))
    }
}

fn validate(state: &State, desc: &VideoProcessorDesc) -> Result<(), VideoProcessError> {
    let (count, most) = (desc.inputs.len(), state.driver.max_input_streams() as usize);
    ensure!((1..=most).contains(&count), VideoProcessError::StreamCount { count, most });
    for &input in &desc.inputs {
        support(state, desc, input, (1, 1))?;
    }
    if let AlphaFillMode::SourceStream(index) = desc.output.alpha_fill_mode {
        ensure!((index as usize) < count, VideoProcessError::AlphaStream { index, count });
    }
    let color = desc.output.background_color;
    ensure!(color.iter().all(|part| (0.0..=1.0).contains(part)), VideoProcessError::Background { color });
    Ok(())
}

/// The driver's caps for one of a processor's inputs, at this size.
fn support(
    state: &State,
    desc: &VideoProcessorDesc,
    input: VideoProcessInputDesc,
    size: (u32, u32),
) -> Result<VideoProcessSupport, VideoProcessError> {
    let (format, color_space) = (desc.output.format, desc.output.color_space);
    let query = VideoProcessQuery::new(input, size, format, color_space);
    state.driver.video_process_support(&query).ok_or(VideoProcessError::Unsupported {
        input,
        format,
        color_space,
    })
}
