//! Recognising an input by its first bytes.

use super::avi::Avi;
use super::matroska::Matroska;
use super::splitter::Splitter;
use super::stream::Stream;
use super::{Demuxer, Problem, mp4};
use crate::Warning;

/// Starts the demuxer that the content calls for.
pub(super) fn open(mut stream: Stream, warnings: &mut Vec<Warning>) -> Result<Box<dyn Demuxer>, Problem> {
    let head = stream.peek(12)?;
    if head.is_empty() {
        return Err(Problem::Empty);
    }
    if let Some(problem) = foreign(head) {
        return Err(problem);
    }
    match (head.get(..4).unwrap_or_default(), head.get(4..8).unwrap_or_default()) {
        (b"RIFF", _) => Ok(Box::new(Avi::open(stream)?)),
        (b"\x1a\x45\xdf\xa3", _) => Ok(Box::new(Matroska::open(stream)?)),
        (_, b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip" | b"pnot") => {
            mp4::open(stream, warnings)
        }
        // A stream that starts mid-frame has no signature at all.
        _ => Ok(Box::new(Splitter::new(stream))),
    }
}

/// Signatures of pictures and video that ffmpeg converts: the offset, the bytes and the name.
const CONVERTIBLE: [(usize, &[u8], &str); 23] = [
    (0, b"\x89PNG", "a PNG image"),
    (0, b"GIF8", "a GIF image"),
    (8, b"WEBP", "a WebP image"),
    (0, b"II*\0", "a TIFF image"),
    (0, b"MM\0*", "a TIFF image"),
    (4, b"jP  ", "a JPEG 2000 image"),
    (0, b"\xff\x4f\xff\x51", "a JPEG 2000 image"),
    (4, b"JXL ", "a JPEG XL image"),
    (4, b"ftypavi", "an AVIF image"),
    (4, b"ftyphei", "a HEIF image"),
    (4, b"ftypmif1", "a HEIF image"),
    (0, b"YUV4MPEG2", "uncompressed Y4M video"),
    (0, b"\0\0\0\x01\x67", "H.264 video"),
    (0, b"\0\0\0\x01\x27", "H.264 video"),
    (0, b"\0\0\0\x01\x09", "H.264 video"),
    (0, b"\0\0\0\x01\x40\x01", "H.265 (HEVC) video"),
    (0, b"\0\0\x01\xb3", "MPEG-2 video"),
    (0, b"\0\0\x01\xba", "an MPEG program stream"),
    (0, b"\x47\x40\x00\x10", "an MPEG transport stream"),
    (0, b"\x47\x40\x11\x10", "an MPEG transport stream"),
    (0, b"FLV\x01", "Flash video"),
    (0, b"OggS", "an Ogg file"),
    (0, b"\x30\x26\xb2\x75", "a Windows Media file"),
];

/// Signatures of other files. Many have JPEG images inside, which are not what the user meant.
const NOT_VIDEO: [(usize, &[u8], &str); 7] = [
    (8, b"WAVE", "WAV audio"),
    (0, b"ID3\x03", "MP3 audio"),
    (0, b"ID3\x04", "MP3 audio"),
    (0, b"%PDF", "a PDF document"),
    (0, b"PK\x03\x04", "a ZIP archive"),
    (0, b"\x7fELF", "a program"),
    (0, b"\x89lumasim", "a trace for `lumasim replay`"),
];

/// The refusal for a well-known format that is not ours.
fn foreign(head: &[u8]) -> Option<Problem> {
    let name_in = |table: &[(usize, &[u8], &'static str)]| {
        let found = table.iter().find(|(at, magic, _)| head.get(*at..).is_some_and(|h| h.starts_with(magic)));
        found.map(|&(.., name)| name)
    };
    let bitmap = matches!(head, [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]).then_some("a BMP image");
    let codec = name_in(&CONVERTIBLE).or(bitmap).map(|name| Problem::Codec { codec: name.to_owned() });
    codec.or_else(|| name_in(&NOT_VIDEO).map(|kind| Problem::NotVideo { kind }))
}
