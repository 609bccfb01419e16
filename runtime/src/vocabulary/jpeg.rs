//! The host's part of decoding: the headers.

use std::sync::Arc;

use lumasim_driver::ddi::DecodeProfile;
use lumasim_isa::decode::{Frame, FrameError, Picture};
use lumasim_jpeg::ParseError;
use serde::{Deserialize, Serialize};

/// Bytes whose JPEG headers cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct JpegError(Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Parse(ParseError),
    #[error(transparent)]
    Engine(FrameError),
}

impl JpegError {
    /// Whether the headers are sound but of a kind that the decoder lacks, such as 12-bit or CMYK.
    /// Otherwise they are damaged or cut off.
    pub fn is_unsupported(&self) -> bool {
        !matches!(self.0, Cause::Parse(ParseError::Damaged(_)))
    }
}

/// The picture parameters, quantisation tables and Huffman tables of one frame. As in Direct3D, the host
/// parses them and the engine reads only the scans.
#[doc(alias("DXVA_PicParams_MJPEG", "DXVA_QMatrix_MJPEG", "DXVA_HuffmanTable_MJPEG"))]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct JpegHeaders(pub(crate) Arc<Frame>);

impl JpegHeaders {
    /// Parses the first image in `bytes`.
    pub fn parse(bytes: &[u8]) -> Result<Self, JpegError> {
        Self::checked(lumasim_jpeg::parse(bytes))
    }

    /// Parses a frame that is two images, one for each field. The decoder weaves them.
    pub fn parse_fields(bytes: &[u8]) -> Result<Self, JpegError> {
        Self::checked(lumasim_jpeg::parse_fields(bytes))
    }

    fn checked(parsed: Result<Frame, ParseError>) -> Result<Self, JpegError> {
        let headers = Self(parsed.map_err(|error| JpegError(Cause::Parse(error)))?.into());
        headers.check().map(|()| headers)
    }

    /// The engine's limits. Headers from a trace have not been through the parser.
    pub(crate) fn check(&self) -> Result<(), JpegError> {
        self.0.validate(self.bitstream_size()).map_err(|error| JpegError(Cause::Engine(error)))
    }

    /// The headers of a frame like this one whose data was lost. The decoder conceals all of it.
    #[must_use]
    pub fn without_data(&self) -> Self {
        let mut frame = Frame::clone(&self.0);
        for picture in [Some(&mut frame.picture), frame.bottom_field.as_mut()].into_iter().flatten() {
            picture.scans.iter_mut().for_each(|scan| (scan.offset, scan.size) = (0, 0));
        }
        Self(frame.into())
    }

    /// The same headers for scans whose coded data lies elsewhere: an offset and a size for each.
    #[doc(hidden)]
    #[must_use]
    pub fn with_scans_at(&self, extents: &[(u32, u32)]) -> Self {
        let mut frame = Frame::clone(&self.0);
        frame.picture.scans.iter_mut().zip(extents).for_each(|(scan, &at)| (scan.offset, scan.size) = at);
        Self(frame.into())
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.0.size().0
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.0.size().1
    }

    /// The Motion JPEG profile for its chroma sampling.
    pub fn profile(&self) -> DecodeProfile {
        let Picture { components, rgb, .. } = &self.0.picture;
        let Some((luma, chroma)) = components.split_first().filter(|_| !rgb) else {
            return DecodeProfile::MJPEG_444;
        };
        let is = |across: u32, down: u32| {
            chroma
                .iter()
                .all(|c| (u32::from(c.h) * across, u32::from(c.v) * down) == (luma.h.into(), luma.v.into()))
        };
        match (is(2, 2), is(2, 1)) {
            (true, _) => DecodeProfile::MJPEG_420,
            (_, true) => DecodeProfile::MJPEG_422,
            _ => DecodeProfile::MJPEG_444,
        }
    }

    /// The bytes from the start of the frame to the end of its last scan: all that the decoder needs.
    pub fn bitstream_size(&self) -> u64 {
        let scans = self.0.pictures().flat_map(|picture| &picture.scans);
        scans.map(|scan| u64::from(scan.offset) + u64::from(scan.size)).max().unwrap_or(0)
    }
}
