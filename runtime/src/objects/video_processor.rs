//! The video processor.

use std::sync::Arc;

use lumasim_driver::ddi::{VideoProcessQuery, VideoProcessSupport, VideoProcessorDesc};

use crate::device::{Device, Object};
use crate::error::Result;
use crate::rules::check_processor;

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

object!(VideoProcessor, |processor| processor.0.object);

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
        let call = || call!(check_video_process_support { device: self.id(), query: *query });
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
        let call =
            |processor| call!(create_video_processor { device: self.id(), processor, desc: desc.clone() });
        let (object, ()) = self.create(call, &[], |state, id| {
            check_processor(&*state.driver, desc)?;
            state.register(id, "video processor", |_| ());
            Ok(())
        })?;
        Ok(VideoProcessor(Arc::new(ProcessorInner { object, desc: desc.clone() })))
    }
}
