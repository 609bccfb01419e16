//! Telling a frame of two fields from a whole picture.

use lumasim_jpeg::{Outline, Walker};

use super::{CodedFrame, Track};

/// Follows whether a clip's packets hold fields.
pub(super) struct Fields {
    frame_height: Option<u32>,
    bottom_first: bool,
    /// Whether a packet has had two fields, so that a later one with one field must be cut off.
    seen_pair: bool,
}

impl Fields {
    pub fn new(track: &Track) -> Self {
        Self { frame_height: track.height, bottom_first: track.bottom_field_first, seen_pair: false }
    }

    /// Whether the container's frames are twice as tall as this image. Coders round fields up to MCUs.
    fn is_half_height(&self, image: &Outline) -> bool {
        let height = u32::from(image.size.1);
        self.frame_height
            .is_some_and(|frame| height * 4 < frame.saturating_mul(3) && frame.abs_diff(2 * height) < 32)
    }

    /// Makes a frame of a packet.
    pub fn frame(&mut self, mut bytes: Vec<u8>) -> CodedFrame {
        let first =
            Outline::of(&bytes).filter(|first| first.polarity.is_some() || self.is_half_height(first));
        let Some(first) = first else { return CodedFrame { bytes, two_fields: false } };
        let end = Walker::new(first.start).finish(&bytes).at;
        let paired = Outline::of(&bytes[end..]).is_some_and(|second| second.size == first.size);
        if paired && self.bottom_first && first.polarity.is_none() {
            bytes.rotate_left(end);
        }
        self.seen_pair |= paired;
        CodedFrame { bytes, two_fields: paired || self.seen_pair && self.is_half_height(&first) }
    }

    /// The outline of a frame that is one field, whose partner may come as the next packet.
    pub fn lone_field(&self, frame: &CodedFrame) -> Option<Outline> {
        let image = Outline::of(&frame.bytes).filter(|image| !frame.two_fields && image.polarity.is_some());
        image.filter(|image| self.frame_height.is_none() || self.is_half_height(image))
    }
}
