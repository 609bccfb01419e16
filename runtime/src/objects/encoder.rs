//! The encoder caps of a GPU that has no encoder.

use lumasim_driver::ddi::LayoutGuid;

use crate::device::Device;
use crate::error::Result;
use crate::vocabulary::{VideoEncoderQuery, VideoEncoderSupport, VideoEncoderValidationFlags};

impl Device {
    /// The emulated GPU has no encoder, so no codec is supported, and no layout for one.
    #[doc(alias("CheckFeatureSupport", "D3D12_FEATURE_VIDEO_ENCODER_SUPPORT3"))]
    pub fn check_video_encoder_support(&self, query: &VideoEncoderQuery) -> Result<VideoEncoderSupport> {
        let call = || call!(check_video_encoder_support { device: self.id(), query: *query });
        self.call(call, |_| {
            let names_layout =
                [query.source_texture_layout, query.recon_pic_output_layout] != [LayoutGuid::NULL; 2];
            let mut validation_flags = VideoEncoderValidationFlags::CODEC_NOT_SUPPORTED;
            validation_flags.set(VideoEncoderValidationFlags::LAYOUT_GUID_NOT_SUPPORTED, names_layout);
            Ok(VideoEncoderSupport { layout_supported: false, validation_flags })
        })
    }
}
