//! `DecodeFrame`.

use lumasim_driver::ddi::{FormatSupport1, VideoDecodeQuery};
use lumasim_isa::Rect;

use super::list::CommandList;
use crate::error::{DecodeError, Result};
use crate::objects::{Resource, VideoDecoder};
use crate::rules::decode_support;
use crate::vocabulary::{CommandListType, JpegHeaders, Usage};

const BITSTREAM_ALIGNMENT: u64 = 256;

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
        let call = |list| {
            call!(decode_frame {
                list,
                decoder: decoder.id(),
                output: output.id(),
                array_slice,
                bitstream: bitstream.id(),
                offset,
                headers
            })
        };
        self.record("DecodeFrame", &[CommandListType::VideoDecode], call, |list, state| {
            list.device().owns(decoder.object())?;
            let (output, bitstream) = (list.device().own(output)?, list.device().own(bitstream)?);
            headers.check().map_err(DecodeError::Headers)?;
            let (profile, needed) = (decoder.profile(), headers.profile());
            ensure!(
                profile.native_format() == needed.native_format(),
                DecodeError::WrongProfile { profile, needed }
            );

            let (desc, width, height) = (output.desc, headers.width(), headers.height());
            let texture = output
                .texture()
                .filter(|t| width <= t.width && height <= t.height && array_slice < desc.array_size());
            let texture = texture.ok_or(DecodeError::Output { width, height, output: desc, array_slice })?;
            output.require_support(FormatSupport1::DECODER_OUTPUT)?;
            let query = VideoDecodeQuery::new(profile, desc.format, texture.width, texture.height)
                .with_layout(desc.layout_guid);
            let reasons = decode_support(&*state.driver, &query).validation_flags;
            ensure!(reasons.is_empty(), DecodeError::Unsupported { output: desc, reasons });

            let size = headers.bitstream_size();
            let range =
                bitstream.buffer_range(offset, size).filter(|_| offset.is_multiple_of(BITSTREAM_ALIGNMENT));
            let range = range.ok_or(DecodeError::Bitstream { offset, size, buffer: bitstream.desc })?;

            state.driver.decode_frame(&mut list.content.commands, &headers.0, range, (texture, array_slice));
            let written = output.use_image(0, array_slice, Rect::of_size(width, height), Usage::DecodeWrite);
            list.add_job(
                "DecodeFrame",
                [bitstream.use_range(range, Usage::DecodeRead)].into_iter().chain(written).collect(),
            );
            Ok(())
        })
    }
}
