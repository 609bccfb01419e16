//! JPEG decoding.

mod headers;
mod query;

use std::sync::Arc;

pub use headers::{JpegError, JpegHeaders};
use lumasim_driver::ddi::{
    DecodeProfile, FormatSupport1, LayoutGuid, ResourceDesc, VIDEO_GUID_LAYOUT_VERSION, VideoDecodeQuery,
    VideoDecodeSupport, VideoDecodeValidationFlags as Reasons,
};
pub use query::{DecodeStatistics, QueryHeap, QueryType};

use crate::capture::CoreCall;
use crate::command_list::{CommandList, CommandListType};
use crate::device::{Device, Object, State};
use crate::error::{Diagnostic, MessageId, Result};
use crate::order::Usage;
use crate::resource::{Resource, pad_to_layout};

const BITSTREAM_ALIGNMENT: u64 = 256;

message_ids! {
    CREATEQUERY_HEAP_INVALID_PARAMETERS = 729,
    BEGIN_END_QUERY_INVALID_PARAMETERS = 731,
    RESOLVE_QUERY_DATA_INVALID_PARAMETERS = 733,
    CREATE_VIDEO_DECODER_UNSUPPORTED = 1102,
    VIDEO_DECODE_FRAME_INVALID_ARGUMENT = 1110,
}

/// A decode command or query that breaks a rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum DecodeError {
    #[error("decode profile {profile} is not supported")]
    UnknownProfile { profile: DecodeProfile },
    #[error(transparent)]
    Headers(JpegError),
    #[error("the picture needs decode profile {needed}, but the decoder has {profile}")]
    WrongProfile { profile: DecodeProfile, needed: DecodeProfile },
    #[error("the decoder cannot write a {output}: {reasons}")]
    Unsupported { output: ResourceDesc, reasons: Reasons },
    #[error("a picture of {width}x{height} does not fit array slice {array_slice} of a {output}")]
    Output { width: u32, height: u32, output: ResourceDesc, array_slice: u32 },
    #[error(
        "a bitstream of {size} bytes at offset {offset} must start at a multiple of 256 and lie in its {buffer}"
    )]
    Bitstream { offset: u64, size: u64, buffer: ResourceDesc },
    #[error("a query heap cannot be empty")]
    EmptyQueryHeap,
    #[error("query {index} is none of the heap's {count}")]
    QueryIndex { index: u32, count: u32 },
    #[error("a decode statistics query must follow a decode_frame that has no query yet")]
    NothingToQuery,
    #[error("{count} queries from {first} cannot be resolved to offset {offset} of a {buffer}: {rule}")]
    Resolve { first: u32, count: u32, offset: u64, buffer: ResourceDesc, rule: &'static str },
}

impl Diagnostic for DecodeError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::UnknownProfile { .. } => MessageId::CREATE_VIDEO_DECODER_UNSUPPORTED,
            Self::EmptyQueryHeap => MessageId::CREATEQUERY_HEAP_INVALID_PARAMETERS,
            Self::QueryIndex { .. } | Self::NothingToQuery => MessageId::BEGIN_END_QUERY_INVALID_PARAMETERS,
            Self::Resolve { .. } => MessageId::RESOLVE_QUERY_DATA_INVALID_PARAMETERS,
            _ => MessageId::VIDEO_DECODE_FRAME_INVALID_ARGUMENT,
        }
    }
}

/// A decoder for one profile. JPEG has no reference frames, so there is no decoder heap.
#[doc(alias = "ID3D12VideoDecoder")]
#[derive(Clone, Debug)]
pub struct VideoDecoder(Arc<(Object, DecodeProfile)>);

impl VideoDecoder {
    /// What it decodes.
    pub fn profile(&self) -> DecodeProfile {
        self.0.1
    }
}

fn decode_support(state: &State, query: &VideoDecodeQuery) -> VideoDecodeSupport {
    let guid = query.decode_target_texture_layout;
    let driver = &state.driver;
    let knows_layouts =
        driver.guid_layouts().is_some() && driver.adapter().video_ddi_version >= VIDEO_GUID_LAYOUT_VERSION;
    let mut support =
        driver.decode_support(&query.with_layout(if knows_layouts { guid } else { LayoutGuid::NULL }));
    if guid != LayoutGuid::NULL && !knows_layouts {
        support.validation_flags |= Reasons::DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED;
    }
    let output =
        ResourceDesc::texture_2d(query.decode_format, query.width, query.height).with_layout_guid(guid);
    if support.layout_supported && pad_to_layout(&output) != output {
        support.validation_flags |= Reasons::RESOLUTION_NOT_SUPPORTED;
    }
    support
}

impl Device {
    /// Whether the decoder can work so, and if not, every reason why.
    #[doc(alias(
        "CheckFeatureSupport",
        "D3D12_FEATURE_VIDEO_DECODE_SUPPORT",
        "D3D12_FEATURE_VIDEO_DECODE_SUPPORT1"
    ))]
    pub fn check_video_decode_support(&self, query: &VideoDecodeQuery) -> Result<VideoDecodeSupport> {
        let call = || CoreCall::CheckVideoDecodeSupport { device: self.id(), query: *query };
        self.call(call, |state| Ok(decode_support(state, query)))
    }

    /// Makes a decoder.
    #[doc(alias = "CreateVideoDecoder")]
    pub fn create_video_decoder(&self, profile: DecodeProfile) -> Result<VideoDecoder> {
        let call = |decoder| CoreCall::CreateVideoDecoder { device: self.id(), decoder, profile };
        let (object, ()) = self.create(call, &[], |state, id| {
            ensure!(profile.native_format().is_some(), DecodeError::UnknownProfile { profile });
            state.register(id, "video decoder", |_| ());
            Ok(())
        })?;
        Ok(VideoDecoder(Arc::new((object, profile))))
    }
}

impl CommandList {
    /// Decodes a frame to the top left of one array slice of an NV12, YUY2 or AYUV texture.
    ///
    /// `bitstream` holds, from `offset` on, the bytes that `headers` was parsed from.
    #[doc(alias = "DecodeFrame")]
    pub fn decode_frame(
        &mut self,
        decoder: &VideoDecoder,
        (output, array_slice): (&Resource, u32),
        headers: &JpegHeaders,
        (bitstream, offset): (&Resource, u64),
    ) -> Result<()> {
        let call = |list| CoreCall::DecodeFrame {
            list,
            decoder: decoder.0.0.id,
            output: output.id(),
            array_slice,
            headers: headers.clone(),
            bitstream: bitstream.id(),
            offset,
        };
        self.record("DecodeFrame", &[CommandListType::VideoDecode], call, |list, state| {
            [&decoder.0.0, &output.0.object, &bitstream.0.object]
                .into_iter()
                .try_for_each(|o| list.device().owns(o))?;
            headers.check().map_err(DecodeError::Headers)?;
            let (profile, needed) = (decoder.profile(), headers.profile());
            ensure!(
                profile.native_format() == needed.native_format(),
                DecodeError::WrongProfile { profile, needed }
            );

            let (desc, width, height) = (output.desc(), headers.width(), headers.height());
            let texture = output
                .texture()
                .filter(|t| width <= t.width && height <= t.height && array_slice < desc.array_size());
            let texture = texture.ok_or(DecodeError::Output { width, height, output: desc, array_slice })?;
            output.require_support(FormatSupport1::DECODER_OUTPUT)?;
            let query = VideoDecodeQuery::new(profile, desc.format, texture.width, texture.height)
                .with_layout(desc.layout_guid);
            let reasons = decode_support(state, &query).validation_flags;
            ensure!(reasons.is_empty(), DecodeError::Unsupported { output: desc, reasons });

            let size = headers.bitstream_size();
            let range =
                bitstream.buffer_range(offset, size).filter(|_| offset.is_multiple_of(BITSTREAM_ALIGNMENT));
            let range = range.ok_or(DecodeError::Bitstream { offset, size, buffer: bitstream.desc() })?;

            state.driver.decode_frame(&mut list.commands, &headers.0, range, (texture, array_slice));
            let uses = output.use_image(0, array_slice, Usage::DecodeWrite);
            list.add_job(
                "DecodeFrame",
                uses.chain([bitstream.use_range(range, Usage::DecodeRead)]).collect(),
                None,
            );
            Ok(())
        })
    }
}
