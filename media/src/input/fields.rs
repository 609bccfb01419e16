//! Telling a frame of two fields from a whole picture.

use lumasim_jpeg::{Outline, Polarity, TableStore, Walker};

use super::{CodedFrame, Track};
use crate::{FieldOrder, Look};

/// Follows whether a clip's packets hold fields.
pub(super) struct Fields {
    frame_height: Option<u32>,
    look: Look,
    /// Whether a packet has had two fields, so that a later one with one field must be cut off.
    seen_pair: bool,
}

impl Fields {
    pub fn new(track: &Track) -> Self {
        Self { frame_height: track.height, look: track.look, seen_pair: false }
    }

    /// Whether the container's frames are twice as tall as this image. Coders round fields up to MCUs.
    fn is_half_height(&self, image: &Outline) -> bool {
        let height = u32::from(image.size.1);
        self.frame_height
            .is_some_and(|frame| height * 4 < frame.saturating_mul(3) && frame.abs_diff(2 * height) < 32)
    }

    /// Makes a frame of a packet, and gives each of its images the `tables` that it lacks.
    pub fn frame(&mut self, mut bytes: Vec<u8>, tables: &mut TableStore) -> CodedFrame {
        tables.complete(&mut bytes);
        let first = Outline::of(&bytes);
        let look = first.map_or(self.look, |first| self.look.with_image(&first));
        let mut frame = CodedFrame { bytes, two_fields: false, look, arrival: None };
        let Some(first) = first.filter(|first| first.polarity.is_some() || self.is_half_height(first)) else {
            return frame;
        };
        let end = Walker::new(first.start).finish(&frame.bytes).at;
        let paired = Outline::of(&frame.bytes[end..]).is_some_and(|second| second.size == first.size);
        if paired {
            let mut second = frame.bytes.split_off(end);
            tables.complete(&mut second);
            frame.bytes.extend(second);
            if look.field_order == Some(FieldOrder::BottomFirst) && first.polarity.is_none() {
                frame.bytes.rotate_left(end);
            }
        }
        self.seen_pair |= paired;
        if paired || self.seen_pair && self.is_half_height(&first) {
            frame.interlace(first.polarity);
        }
        frame
    }

    /// The outline of a frame that is one field, whose partner may come as the next packet.
    pub fn lone_field(&self, frame: &CodedFrame) -> Option<Outline> {
        let image = Outline::of(&frame.bytes).filter(|image| !frame.two_fields && image.polarity.is_some());
        image.filter(|image| self.frame_height.is_none() || self.is_half_height(image))
    }
}

impl CodedFrame {
    /// Marks it as two fields, of which the one that came first has this `polarity`.
    pub(super) fn interlace(&mut self, polarity: Option<Polarity>) {
        self.two_fields = true;
        self.look.field_order = Some(match polarity {
            Some(Polarity::Top) => FieldOrder::TopFirst,
            Some(Polarity::Bottom) => FieldOrder::BottomFirst,
            None => self.look.field_order.unwrap_or(FieldOrder::TopFirst),
        });
    }
}
