//! Marker codes (T.81, table B.1) and the search for them.

use std::ops::RangeInclusive;

/// The frame header of a baseline image.
pub const SOF0: u8 = 0xc0;
/// The frame header of an extended sequential image.
pub const SOF1: u8 = 0xc1;
pub(crate) const SOF2: u8 = 0xc2;
pub(crate) const SOF3: u8 = 0xc3;
/// Huffman tables.
pub const DHT: u8 = 0xc4;
/// The start of an image.
pub const SOI: u8 = 0xd8;
/// The end of an image.
pub const EOI: u8 = 0xd9;
/// The header of a scan.
pub const SOS: u8 = 0xda;
/// Quantisation tables.
pub const DQT: u8 = 0xdb;
pub(crate) const DNL: u8 = 0xdc;
/// The restart interval.
pub const DRI: u8 = 0xdd;
pub(crate) const DHP: u8 = 0xde;
pub(crate) const APP0: u8 = 0xe0;
pub(crate) const APP1: u8 = 0xe1;
pub(crate) const APP2: u8 = 0xe2;
/// Adobe's segment, which names the colour transform.
pub const APP14: u8 = 0xee;
/// The frame header of JPEG-LS (T.87).
pub(crate) const SOF55: u8 = 0xf7;
pub(crate) const COM: u8 = 0xfe;
const APPLICATION: RangeInclusive<u8> = APP0..=0xef;

/// The longest run of fill bytes after SOI that still makes it the start of an image.
const MAX_FILL: usize = 4096;

/// Whether a marker starts a frame header of any kind.
pub(crate) fn is_frame_header(code: u8) -> bool {
    matches!(code, 0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | DHP | SOF55)
}

/// Whether a segment may hold any bytes, other images among them.
pub(crate) fn is_metadata(code: u8) -> bool {
    code == COM || APPLICATION.contains(&code)
}

/// Whether a marker's segment can come before the first scan.
fn is_header(code: u8) -> bool {
    matches!(code, 0xc0..=0xcf | DQT | DRI | DHP | 0xe0..=0xfe)
}

/// Whether two bytes are a marker, other than a restart. It has no branches, so that loops vectorise.
#[inline(always)]
fn is_marker(first: u8, code: u8) -> bool {
    (first == 0xff) & (code >= 0xc0) & (code & 0xf8 != 0xd0)
}

/// Whether `bytes` start with a marker, other than a restart, or with fill before one.
pub(crate) fn starts_with_marker(bytes: &[u8]) -> bool {
    matches!(*bytes, [first, code, ..] if is_marker(first, code))
}

/// The position of the next marker from `at` on, past stuffed zeros, restart markers and fill.
///
/// Coded data has an `FF` every hundred bytes or so, which would stop `memchr` thousands of times a
/// frame. Testing byte pairs a block at a time stops only at markers.
pub(crate) fn next_marker(bytes: &[u8], mut at: usize) -> Option<usize> {
    const BLOCK: usize = 128;
    while at + 1 < bytes.len() {
        if let Some(block) = bytes[at..].first_chunk::<{ BLOCK + 1 }>() {
            let pairs = block[..BLOCK].iter().zip(&block[1..]);
            if pairs.fold(0, |found, (&first, &code)| found | u8::from(is_marker(first, code))) == 0 {
                at += BLOCK;
                continue;
            }
        }
        let mut pairs = bytes[at..].windows(2).take(BLOCK);
        if let Some(index) = pairs.position(|pair| starts_with_marker(pair) && pair[1] != 0xff) {
            return Some(at + index);
        }
        at += BLOCK;
    }
    None
}

/// Whether an image starts here: SOI, then a header's marker. `None` if the bytes end too soon to tell.
pub(crate) fn starts_image(bytes: &[u8]) -> Option<bool> {
    const START: [u8; 3] = [0xff, SOI, 0xff];
    let Some(rest) = bytes.strip_prefix(&START) else {
        return (!START.starts_with(bytes)).then_some(false);
    };
    match rest.iter().take(MAX_FILL).find(|&&byte| byte != 0xff) {
        Some(&code) => Some(is_header(code)),
        None => (rest.len() >= MAX_FILL).then_some(false),
    }
}

/// The result of [`find_image`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// An image starts at this position.
    Found(usize),
    /// No image starts before this position, whatever bytes may follow.
    NotBefore(usize),
}

impl Search {
    /// The position of the image, if there is one.
    pub fn found(self) -> Option<usize> {
        match self {
            Self::Found(at) => Some(at),
            Self::NotBefore(_) => None,
        }
    }
}

/// Looks for the start of an image.
pub fn find_image(bytes: &[u8]) -> Search {
    for at in memchr::memmem::find_iter(bytes, &[0xff, SOI]) {
        match starts_image(&bytes[at..]) {
            Some(true) => return Search::Found(at),
            Some(false) => {}
            None => return Search::NotBefore(at),
        }
    }
    Search::NotBefore(bytes.len() - usize::from(bytes.ends_with(&[0xff])))
}

/// Whether the first marker in `bytes` belongs to an image's headers. After an image, it shows that the
/// image was a thumbnail inside another. `None` if there is no marker yet.
pub fn continues_headers(bytes: &[u8]) -> Option<bool> {
    next_marker(bytes, 0).map(|at| is_header(bytes[at + 1]))
}

/// The bytes that [`has_frame_header`] needs to see together.
pub const FRAME_HEADER_SIGNATURE: usize = 5;

/// Whether `bytes` hold the frame header of an 8-bit grey or colour image. Between images, it shows that
/// one has lost its start, for the stale tail of an old frame has none.
pub fn has_frame_header(bytes: &[u8]) -> bool {
    memchr::memchr_iter(0xff, bytes).any(|at| matches!(bytes[at..], [_, SOF0..=SOF2, 0, 11 | 17, 8, ..]))
}
