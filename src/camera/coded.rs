//! A coded frame, and what its file says of it.

use std::time::Duration;

use lumasim_media::{Arrival, Look, Matrix, PixelAspect, Range, Turn};

use crate::d3d12::{ColorModel, ColorRange, ColorSpace, JpegError, JpegHeaders, Orientation};

/// Which field of an interlaced frame was filmed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldOrder {
    /// The one with the top row.
    TopFirst,
    /// The other.
    BottomFirst,
}

/// One frame's bytes with its parsed headers.
#[derive(Clone, Debug)]
pub struct CodedFrame {
    pub(super) bytes: Vec<u8>,
    pub(super) headers: JpegHeaders,
    pub(super) look: Look,
    pub(super) arrival: Option<Arrival>,
}

impl CodedFrame {
    /// Parses one JPEG image.
    pub fn from_jpeg(bytes: Vec<u8>) -> Result<Self, JpegError> {
        Ok(Self { headers: JpegHeaders::parse(&bytes)?, look: Look::of_image(&bytes), arrival: None, bytes })
    }

    /// Its headers.
    pub fn headers(&self) -> &JpegHeaders {
        &self.headers
    }

    /// Its bytes, up to the end of the last scan. They include any tables that it takes from earlier frames.
    pub fn bitstream(&self) -> &[u8] {
        &self.bytes[..self.headers.bitstream_size() as usize]
    }

    /// Its time after the clip's first frame, if the container has timestamps.
    pub fn time(&self) -> Option<Duration> {
        self.arrival.map(|arrival| arrival.time)
    }

    /// The clip's frames a second as known at this frame, if the container has timestamps. A live stream's
    /// first frames may have had too few before them to tell.
    pub fn fps(&self) -> Option<f64> {
        self.arrival.map(|arrival| arrival.rate.fps())
    }

    /// What its samples mean: JPEG's full-range BT.601, unless the file says otherwise.
    pub fn color_space(&self) -> ColorSpace {
        let model = match self.look.matrix.unwrap_or_default() {
            Matrix::Bt601 => ColorModel::Bt601,
            Matrix::Bt709 => ColorModel::Bt709,
            Matrix::Bt2020 => ColorModel::Bt2020,
        };
        let range =
            if self.look.range == Some(Range::Studio) { ColorRange::Studio } else { ColorRange::Full };
        ColorSpace::new(model, range, ColorSpace::JPEG.siting)
    }

    /// How the file asks for it to be turned.
    pub fn orientation(&self) -> Orientation {
        let Turn { quarters, mirrored } = self.look.turn.unwrap_or_default();
        match (quarters, mirrored) {
            (0, false) => Orientation::Default,
            (0, true) => Orientation::FlipHorizontal,
            (1, false) => Orientation::Clockwise90,
            (1, true) => Orientation::Clockwise90FlipHorizontal,
            (2, false) => Orientation::Clockwise180,
            (2, true) => Orientation::FlipVertical,
            (_, false) => Orientation::Clockwise270,
            (_, true) => Orientation::Clockwise270FlipHorizontal,
        }
    }

    /// A pixel's width and height, in lowest terms.
    pub fn pixel_aspect(&self) -> (u32, u32) {
        self.look.pixel_aspect.unwrap_or(PixelAspect::SQUARE).ratio()
    }

    /// `None` unless it is interlaced.
    pub fn field_order(&self) -> Option<FieldOrder> {
        self.look.field_order.map(|order| match order {
            lumasim_media::FieldOrder::TopFirst => FieldOrder::TopFirst,
            lumasim_media::FieldOrder::BottomFirst => FieldOrder::BottomFirst,
        })
    }
}
