//! Marker segments, for putting an image together again from the parts that an API hands over.

pub use crate::marker::{APP14, DHT, DQT, DRI, EOI, SOF0, SOF1, SOI, SOS};

/// Appends a segment whose content is `parts`, which must be shorter than 64 KiB together.
pub fn write_segment(file: &mut Vec<u8>, marker: u8, parts: &[&[u8]]) {
    let body = parts.concat();
    file.extend([0xff, marker]);
    file.extend((2 + body.len() as u16).to_be_bytes());
    file.extend(body);
}
