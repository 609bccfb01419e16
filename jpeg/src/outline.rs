//! What a demuxer needs to know of an image, read without touching its coded data.

use crate::marker::{self, APP0, APP2};
use crate::picture::locate;
use crate::walker::{Part, Walker};

/// Which rows of a frame a field holds, as the `AVI1` segment of OpenDML says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// The first, third and so on: the "odd" field.
    Top,
    /// The second, fourth and so on: the "even" field.
    Bottom,
}

/// What an image says of itself up to its frame header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// The position of its SOI.
    pub start: usize,
    /// Its width and height, or zeros if it has no frame header.
    pub size: (u16, u16),
    /// Its place in a frame, if it claims to be a field.
    pub polarity: Option<Polarity>,
    /// How many of the images after it are its previews, depth maps and the like (CIPA DC-007).
    pub attachments: u32,
}

impl Outline {
    /// Outlines the first image in `bytes`, if there is one.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let mut outline = Self { start: locate(bytes, 0).ok()?, ..Self::default() };
        let mut walker = Walker::new(outline.start);
        while let Part::Segment { code, body } = walker.next_part(bytes) {
            match (code, &bytes[body]) {
                (APP0, [b'A', b'V', b'I', b'1', 1, ..]) => outline.polarity = Some(Polarity::Top),
                (APP0, [b'A', b'V', b'I', b'1', 2, ..]) => outline.polarity = Some(Polarity::Bottom),
                (APP2, [b'M', b'P', b'F', 0, index @ ..]) => {
                    outline.attachments = image_count(index).unwrap_or(0).saturating_sub(1);
                }
                (_, &[_, h1, h0, w1, w0, ..]) if marker::is_frame_header(code) => {
                    outline.size = (u16::from_be_bytes([w1, w0]), u16::from_be_bytes([h1, h0]));
                    break;
                }
                _ => {}
            }
        }
        Some(outline)
    }
}

/// The number of images in a multi-picture index, which is a TIFF directory.
fn image_count(tiff: &[u8]) -> Option<u32> {
    const NUMBER_OF_IMAGES: u32 = 0xb001;
    let number = |at: usize, bytes: usize| {
        let field = tiff.get(at..)?.get(..bytes)?.iter();
        let push = |sum: u32, &byte: &u8| sum << 8 | u32::from(byte);
        Some(if tiff.starts_with(b"II") { field.rev().fold(0, push) } else { field.fold(0, push) })
    };
    let directory = number(4, 4)? as usize;
    let mut entries = (0..number(directory, 2)? as usize).map(|index| directory + 2 + 12 * index);
    number(entries.find(|&entry| number(entry, 2) == Some(NUMBER_OF_IMAGES))? + 8, 4)
}
