//! Recognising an input by its first bytes.

use super::avi::Avi;
use super::matroska::Matroska;
use super::relay::Relay;
use super::splitter::Splitter;
use super::stream::Stream;
use super::{Demuxer, Label, Problem, http, mp4};
use crate::Warning;

/// How far into a container of another kind a JPEG image is looked for.
const PROBE_BYTES: usize = 1 << 20;

/// Starts the demuxer that the content calls for.
pub(super) fn open(stream: Stream, warnings: &mut Vec<Warning>) -> Result<Box<dyn Demuxer>, Problem> {
    let is_live = stream.is_live();
    let mut stream = http::body(stream)?;
    let head = stream.peek(16)?.to_vec();
    if head.is_empty() {
        return Err(Problem::Empty);
    }
    if let Some((container, label)) =
        OTHER_CONTAINERS.iter().find_map(|&(table, label)| Some((name_in(table, &head)?, label)))
    {
        let codec = container.to_owned();
        return Err(if holds_jpeg(&mut stream)? {
            Problem::Container { container, label }
        } else {
            Problem::Codec { codec }
        });
    }
    if let Some(problem) = foreign(&head) {
        return Err(problem);
    }
    let timed: Box<dyn Demuxer> =
        match (head.get(..4).unwrap_or_default(), head.get(4..8).unwrap_or_default()) {
            (b"RIFF", _) => Box::new(Avi::open(stream)?),
            (b"\x1a\x45\xdf\xa3", _) => Box::new(Matroska::open(stream)?),
            (_, b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip" | b"pnot") => {
                mp4::open(stream, warnings)?
            }
            // A stream that starts mid-frame has no signature at all.
            _ => return Ok(Box::new(Splitter::new(stream))),
        };
    Ok(if is_live { Box::new(Relay::start(timed)?) } else { timed })
}

/// Whether an image's start and its frame header come soon. Either alone occurs in other data by chance.
fn holds_jpeg(stream: &mut Stream) -> Result<bool, Problem> {
    loop {
        let window = stream.window();
        let start = lumasim_jpeg::find_image(window).found();
        let found = start.is_some_and(|start| lumasim_jpeg::has_frame_header(&window[start..]));
        if found || window.len() >= PROBE_BYTES || !stream.fill()? {
            return Ok(found);
        }
    }
}

/// A format's signature: its offset, its bytes and the format's name.
type Signature = (usize, &'static [u8], &'static str);

/// Containers that may hold JPEG. They cut frames into packets, or have times that a search would lose.
const OTHER_CONTAINERS: [(&[Signature], Label); 3] = [
    (
        &[
            (0, b"nut/multimed", "a NUT file"),
            (0, b"\x30\x26\xb2\x75", "a Windows Media (ASF) file"),
            (12, b"\x30\x26\xb2\x75", "a Windows Media (ASF) stream"),
            (0, b"\xb7\xd8\x00\x20\x37\x49", "a Windows TV (WTV) file"),
            (0, b"FLV\x01", "Flash video"),
            (0, b"OggS", "an Ogg file"),
            (0, b"\0\nSMJPEG", "an SMJPEG file"),
            (0, b"DKIF", "an IVF file"),
            (0, b"\x06\x0e\x2b\x34", "an MXF file"),
            (0, b"\0\0\0\0\x01\xbc", "a GXF file"),
            (0, b"DHAV", "a Dahua recording"),
        ],
        Label::Jpeg,
    ),
    (&[(0, b"\0\0\x01\xba", "an MPEG program stream"), (0, b".RMF", "a RealMedia file")], Label::Video),
    (
        &[
            (0, b"\x47\x40\x00\x10", "an MPEG transport stream"),
            (0, b"\x47\x40\x11\x10", "an MPEG transport stream"),
            (4, b"\x47\x40\x11\x10", "an MPEG transport stream"),
        ],
        Label::Data,
    ),
];

/// Signatures of pictures and video that ffmpeg converts.
const CONVERTIBLE: [Signature; 17] = [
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
];

/// Signatures of other files. Many have JPEG images inside, which are not what the user meant.
const NOT_VIDEO: [Signature; 7] = [
    (8, b"WAVE", "WAV audio"),
    (0, b"ID3\x03", "MP3 audio"),
    (0, b"ID3\x04", "MP3 audio"),
    (0, b"%PDF", "a PDF document"),
    (0, b"PK\x03\x04", "a ZIP archive"),
    (0, b"\x7fELF", "a program"),
    (0, b"\x89lumasim", "a trace for `lumasim replay`"),
];

fn name_in(table: &[Signature], head: &[u8]) -> Option<&'static str> {
    let found = table.iter().find(|(at, magic, _)| head.get(*at..).is_some_and(|h| h.starts_with(magic)));
    found.map(|&(.., name)| name)
}

/// The refusal for a well-known format that is not ours.
fn foreign(head: &[u8]) -> Option<Problem> {
    let bitmap = matches!(head, [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]).then_some("a BMP image");
    let codec = name_in(&CONVERTIBLE, head).or(bitmap).map(|name| Problem::Codec { codec: name.to_owned() });
    codec.or_else(|| name_in(&NOT_VIDEO, head).map(|kind| Problem::NotVideo { kind }))
}
