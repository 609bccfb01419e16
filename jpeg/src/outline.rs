//! What a demuxer needs to know of an image, read without touching its coded data.

use crate::marker::{self, APP0, APP1, APP2, COM, SOS};
use crate::picture::locate;
use crate::walker::{Part, Walker};

/// TIFF tags.
const ORIENTATION: u32 = 0x112;
const NUMBER_OF_IMAGES: u32 = 0xb001;

/// Which rows of a frame a field holds, as the `AVI1` segment of OpenDML says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// The first, third and so on: the "odd" field.
    Top,
    /// The second, fourth and so on: the "even" field.
    Bottom,
}

/// What an image says of itself before its first scan.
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
    /// A pixel's width and height in any unit, by its JFIF segment.
    pub pixel_shape: Option<(u16, u16)>,
    /// Its Exif orientation, from 1 to 8 if it is valid.
    pub orientation: Option<u32>,
    /// Whether its samples are in studio range, which ffmpeg and Avid mark with a comment.
    pub studio_range: bool,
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
                    outline.attachments = tiff_number(index, NUMBER_OF_IMAGES).unwrap_or(0).saturating_sub(1);
                }
                (APP0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x1, x0, y1, y0, ..]) => {
                    let (x, y) = (u16::from_be_bytes([x1, x0]), u16::from_be_bytes([y1, y0]));
                    // With a unit they are densities, and the denser side is the shorter.
                    outline.pixel_shape = Some(if unit == 0 { (x, y) } else { (y, x) });
                }
                (APP1, [b'E', b'x', b'i', b'f', 0, _, tiff @ ..]) => {
                    outline.orientation = outline.orientation.or(tiff_number(tiff, ORIENTATION));
                }
                (COM, text) => outline.studio_range |= text.starts_with(b"CS=ITU601"),
                (SOS, _) => break,
                (_, &[_, h1, h0, w1, w0, ..]) if marker::is_frame_header(code) && outline.size == (0, 0) => {
                    outline.size = (u16::from_be_bytes([w1, w0]), u16::from_be_bytes([h1, h0]));
                }
                _ => {}
            }
        }
        Some(outline)
    }
}

/// The number that has this `tag` in the first directory of a TIFF structure.
fn tiff_number(tiff: &[u8], tag: u32) -> Option<u32> {
    const SHORT: u32 = 3;
    let number = |at: usize, bytes: usize| {
        let field = tiff.get(at..)?.get(..bytes)?.iter();
        let push = |sum: u32, &byte: &u8| sum << 8 | u32::from(byte);
        Some(if tiff.starts_with(b"II") { field.rev().fold(0, push) } else { field.fold(0, push) })
    };
    let directory = number(4, 4)? as usize;
    let mut entries = (0..number(directory, 2)? as usize).map(|index| directory + 2 + 12 * index);
    let entry = entries.find(|&entry| number(entry, 2) == Some(tag))?;
    number(entry + 8, if number(entry + 2, 2)? == SHORT { 2 } else { 4 })
}
