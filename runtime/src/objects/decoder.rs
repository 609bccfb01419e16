//! JPEG decoders.

use std::sync::Arc;

use lumasim_driver::ddi::{DecodeProfile, FormatSupport1, VideoDecodeQuery, VideoDecodeSupport};

use super::resource::Resource;
use crate::device::{Device, Object};
use crate::error::{DecodeError, Result};
use crate::rules::decode_support;

/// A decoder for one profile. JPEG has no reference frames, so there is no decoder heap.
#[doc(alias = "ID3D12VideoDecoder")]
#[derive(Clone, Debug)]
pub struct VideoDecoder(Arc<(Object, DecodeProfile)>);

object!(VideoDecoder, |decoder| decoder.0.0);

impl VideoDecoder {
    /// What it decodes.
    pub fn profile(&self) -> DecodeProfile {
        self.0.1
    }
}

impl Device {
    /// Whether the decoder can work so, and if not, every reason why.
    #[doc(alias(
        "CheckFeatureSupport",
        "D3D12_FEATURE_VIDEO_DECODE_SUPPORT",
        "D3D12_FEATURE_VIDEO_DECODE_SUPPORT1"
    ))]
    pub fn check_video_decode_support(&self, query: &VideoDecodeQuery) -> Result<VideoDecodeSupport> {
        let call = || call!(check_video_decode_support { device: self.id(), query: *query });
        self.call(call, |state| Ok(decode_support(&*state.driver, query)))
    }

    /// Whether the decoder can write 4:2:0 pictures to a resource. It is no API call.
    #[doc(hidden)]
    pub fn can_decode_to(&self, resource: &Resource) -> bool {
        let desc = resource.desc();
        let query =
            VideoDecodeQuery::new(DecodeProfile::MJPEG_420, desc.format, desc.width as u32, desc.height);
        self.inspect(|state| state.driver.decode_support(&query).supported())
            && resource.info().require_support(FormatSupport1::DECODER_OUTPUT).is_ok()
    }

    /// Makes a decoder.
    #[doc(alias = "CreateVideoDecoder")]
    pub fn create_video_decoder(&self, profile: DecodeProfile) -> Result<VideoDecoder> {
        let call = |decoder| call!(create_video_decoder { device: self.id(), decoder, profile });
        let (object, ()) = self.create(call, &[], |state, id| {
            ensure!(profile.native_format().is_some(), DecodeError::UnknownProfile { profile });
            state.register(id, "video decoder", |_| ());
            Ok(())
        })?;
        Ok(VideoDecoder(Arc::new((object, profile))))
    }
}
