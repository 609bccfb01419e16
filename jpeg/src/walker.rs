//! The walk over an image's segments and scans, which decides where a damaged image ends.

use std::ops::Range;

use crate::marker::{self, DHT, DNL, DQT, DRI, EOI, SOI, SOS};

/// The bytes after a segment that the walk looks at to judge it.
const LOOKAHEAD: usize = 4;
/// No image fits in fewer bytes.
const SMALLEST_THUMBNAIL: usize = 100;

/// Where an image ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageEnd {
    /// The position after its last byte.
    pub at: usize,
    /// Whether it ends with EOI, and not with the next image or the end of the bytes.
    pub marked: bool,
}

/// A part of an image.
pub(crate) enum Part {
    /// A marker segment, and its bytes after the length.
    Segment { code: u8, body: Range<usize> },
    /// The coded data after a scan header.
    CodedData(Range<usize>),
    /// There are no more parts.
    End(ImageEnd),
}

/// Walks over one image. It can stop where the bytes so far end, and go on when there are more.
#[derive(Clone, Debug)]
pub struct Walker {
    at: usize,
    /// The start of the coded data that `at` is in.
    scan: Option<usize>,
}

impl Walker {
    /// Starts on the image whose SOI is at `start`.
    pub fn new(start: usize) -> Self {
        Self { at: start + 2, scan: None }
    }

    /// Starts where a scan's coded data ends.
    pub(crate) fn after_scan(at: usize) -> Self {
        Self { at, scan: None }
    }

    /// Finds the image's end in `bytes`, or `None` if it takes more bytes to tell. Each call must bring
    /// the bytes of the call before, with any new ones after them.
    pub fn find_end(&mut self, bytes: &[u8]) -> Option<ImageEnd> {
        loop {
            if let Part::End(end) = self.step(bytes, true)? {
                return Some(end);
            }
        }
    }

    /// Finds the image's end, when no more will follow `bytes`.
    pub fn finish(mut self, bytes: &[u8]) -> ImageEnd {
        loop {
            if let Part::End(end) = self.next_part(bytes) {
                return end;
            }
        }
    }

    /// The next part, when no more will follow `bytes`.
    pub(crate) fn next_part(&mut self, bytes: &[u8]) -> Part {
        self.step(bytes, false).unwrap_or(unmarked_end(bytes.len()))
    }

    /// The next part, or `None` if the bytes run out. `growing` says whether more may follow.
    fn step(&mut self, bytes: &[u8], growing: bool) -> Option<Part> {
        match self.scan {
            Some(start) => self.coded_data(bytes, start, growing),
            None => self.header(bytes, growing),
        }
    }

    /// Moves to the next marker and gives its code. Anything before it is stray bytes or coded data.
    fn seek_marker(&mut self, bytes: &[u8]) -> Option<u8> {
        let found = marker::next_marker(bytes, self.at);
        self.at = found.unwrap_or(self.at.max(bytes.len().saturating_sub(1)));
        found.map(|at| bytes[at + 1])
    }

    fn header(&mut self, bytes: &[u8], growing: bool) -> Option<Part> {
        loop {
            match self.seek_marker(bytes)? {
                EOI => return Some(Part::End(ImageEnd { at: self.at + 2, marked: true })),
                SOI if marker::starts_image(&bytes[self.at..])? => return Some(unmarked_end(self.at)),
                SOI => self.at += 2,
                code => return self.segment(bytes, code, growing),
            }
        }
    }

    fn segment(&mut self, bytes: &[u8], code: u8, growing: bool) -> Option<Part> {
        let start = self.at + 2;
        let end = start + segment_length(&bytes[self.at..])?.max(2);
        // The few bytes of a tiny last scan may be all that comes for a long time.
        let closed = || memchr::memmem::find(&bytes[end..], &[0xff, EOI]).is_some();
        if growing && bytes.len() < end + LOOKAHEAD && (bytes.len() < end || !closed()) {
            return None;
        }
        // Fill after an SOI in the segment can reach further than that.
        let is_undecided = |at: usize| marker::starts_image(&bytes[at..]).is_none();
        if growing && bytes.ends_with(&[0xff]) && (start..end).any(is_undecided) {
            return None;
        }
        if let Some(next_image) = interruption(&bytes[start..], code, end - start) {
            return Some(unmarked_end(start + next_image));
        }
        bytes.get(..end)?;
        self.at = end;
        self.scan = (code == SOS).then_some(end);
        Some(Part::Segment { code, body: start + 2..end })
    }

    fn coded_data(&mut self, bytes: &[u8], start: usize, growing: bool) -> Option<Part> {
        let end = loop {
            match self.seek_marker(bytes).map(|_| ends_scan(&bytes[self.at..])) {
                Some(Some(true)) => break self.at,
                None | Some(None) if growing => return None,
                None => break bytes.len(),
                Some(None | Some(false)) => self.at += 2,
            }
        };
        (self.at, self.scan) = (end, None);
        let fill = bytes[start..end].iter().rev().take_while(|&&byte| byte == 0xff).count();
        Some(Part::CodedData(start..end - fill))
    }
}

fn unmarked_end(at: usize) -> Part {
    Part::End(ImageEnd { at, marked: false })
}

/// The length field of the segment whose marker starts `bytes`.
fn segment_length(bytes: &[u8]) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.get(2..)?.first_chunk()?).into())
}

/// Where the next image starts inside a segment that was cut off. `bytes` start at its length field.
fn interruption(bytes: &[u8], code: u8, length: usize) -> Option<usize> {
    let is_start = |&at: &usize| marker::starts_image(&bytes[at..]) == Some(true);
    if let Some(inside_length_field) = (0..2).find(is_start) {
        return Some(inside_length_field);
    }
    let followed_by_marker = bytes.get(length..).is_some_and(marker::starts_with_marker);
    if followed_by_marker && marker::is_metadata(code) && length >= SMALLEST_THUMBNAIL {
        return None;
    }
    let segment = &bytes[..length.min(bytes.len())];
    let mut starts = memchr::memchr_iter(0xff, segment).filter(is_start);
    if marker::is_metadata(code) {
        // An image that also ends inside the segment is its thumbnail.
        starts.next_back().filter(|&at| memchr::memmem::find(&segment[at..], &[0xff, EOI]).is_none())
    } else {
        // Coarse quantisers can spell a start of image, but hardly with a short segment after it.
        starts.find(|&at| !followed_by_marker || bytes.get(at + 4).is_some_and(|&high| high < 4))
    }
}

/// Whether the marker that starts `bytes` is real. Corrupt data is full of false ones, and to trust their
/// lengths would swallow the rest of the scan and the frames after it. `None` if it takes more bytes.
fn ends_scan(bytes: &[u8]) -> Option<bool> {
    Some(match bytes[1] {
        EOI => true,
        SOI => marker::starts_image(bytes)?,
        DNL | DRI => segment_length(bytes)? == 4,
        SOS => segment_length(bytes)? == 6 + 2 * usize::from(*bytes.get(4)?),
        DHT => (19..=2 + 8 * (17 + 256)).contains(&segment_length(bytes)?) && bytes.get(4)? & 0xec == 0,
        DQT => (67..=2 + 4 * 129).contains(&segment_length(bytes)?) && bytes.get(4)? & 0xec == 0,
        code if marker::is_metadata(code) => {
            let end = 2 + segment_length(bytes)?;
            marker::starts_with_marker(bytes.get(end..end + 2)?)
        }
        _ => false,
    })
}
