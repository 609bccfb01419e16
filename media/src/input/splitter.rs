//! JPEG images one after another, with anything between them: a single file, raw Motion JPEG, or an HTTP
//! multipart stream. The images' own structure divides them, so a part's length and boundary may be
//! missing or wrong.

use lumasim_jpeg::{Damage, FRAME_HEADER_SIGNATURE, ImageEnd, Outline, ParseError, Search, Walker};

use super::stream::Stream;
use super::{Demuxer, Packet, Problem};
use crate::Warning;

/// How far to look for the first image, so that a huge or endless input of another kind is refused soon.
const MAX_LEADING_BYTES: u64 = 32 << 20;
/// How much of a multipart stream's headers is looked at.
const MAX_TEXT_BYTES: usize = 4096;
/// A thumbnail lies in a segment, whose length has 16 bits.
const MAX_SEGMENT_BYTES: usize = 1 << 16;
/// What stands for a frame that has lost its start: a bare SOI, which parses as a damaged frame.
const LOST_FRAME: [u8; 2] = [0xff, 0xd8];

pub(super) struct Splitter {
    stream: Stream,
    started: bool,
    /// Images still to come that belong to the last frame, such as a photograph's previews.
    attachments: u32,
}

/// The bytes before an image.
#[derive(Default)]
struct Gap {
    /// The first of them.
    head: Vec<u8>,
    has_frame_header: bool,
    has_image_end: bool,
}

impl Gap {
    /// Whether it is some format's header, with the zeros of small numbers, and not the tail of a frame.
    fn is_wrapping(&self) -> bool {
        let has_zeros = self.head.windows(2).any(|pair| pair == [0, 0]);
        !self.has_image_end && has_zeros && self.head.iter().any(|&byte| byte != 0)
    }
}

impl Splitter {
    pub fn new(stream: Stream) -> Self {
        Self { stream, started: false, attachments: 0 }
    }

    /// Consumes the bytes before the next image, but stops looking past position `limit`. It is false if
    /// there is no image.
    fn skip_gap(&mut self, gap: &mut Gap, limit: u64) -> Result<bool, Problem> {
        loop {
            let window = self.stream.window();
            let search = lumasim_jpeg::find_image(window);
            let (clear, done) = match search {
                Search::Found(at) => (at, at),
                Search::NotBefore(at) => (at, at.saturating_sub(FRAME_HEADER_SIGNATURE)),
            };
            gap.has_frame_header |= lumasim_jpeg::has_frame_header(&window[..clear]);
            gap.has_image_end |= memchr::memmem::find(&window[..clear], &[0xff, 0xd9]).is_some();
            gap.head.extend(window[..done].iter().take(MAX_TEXT_BYTES - gap.head.len()));
            self.stream.consume(done);
            if search.found().is_some() || self.stream.position() > limit || !self.stream.fill()? {
                return Ok(search.found().is_some());
            }
        }
    }

    /// Consumes the image at the start of the window.
    fn take_image(&mut self) -> Result<Vec<u8>, Problem> {
        let mut walker = Walker::new(0);
        let ImageEnd { at, marked } = loop {
            match walker.find_end(self.stream.window()) {
                Some(end) => break end,
                None if self.stream.fill()? => {}
                None => break walker.finish(self.stream.window()),
            }
        };
        let mut image = self.stream.take_bytes(at)?;
        if !marked {
            image.truncate(boundary_start(&image));
        }
        Ok(image)
    }

    /// Whether the image just taken was inside the headers of another.
    fn was_thumbnail(&mut self) -> Result<bool, Problem> {
        loop {
            let window = self.stream.window();
            let near = &window[..window.len().min(MAX_SEGMENT_BYTES)];
            if let Some(answer) = lumasim_jpeg::continues_headers(near) {
                return Ok(answer);
            }
            if near.len() == MAX_SEGMENT_BYTES || !self.stream.fill()? {
                return Ok(false);
            }
        }
    }

    /// Finds the first frame. After bytes of unknown kind, an image has to prove that it is one.
    fn first_image(&mut self, warnings: &mut Vec<Warning>) -> Result<Vec<u8>, Problem> {
        let (mut gap, origin) = (Gap::default(), self.stream.position());
        while self.skip_gap(&mut gap, origin + MAX_LEADING_BYTES)? {
            let bytes = self.stream.position() - origin;
            let image = self.take_image()?;
            let is_part_header = gap.head.iter().all(is_text) && gap.head.ends_with(b"\n");
            if bytes == 0 || is_part_header && bytes == gap.head.len() as u64 {
                return Ok(image);
            }
            // Only a doubtful image waits for the bytes after it.
            let is_frame = gap.has_image_end || image.len() >= MAX_SEGMENT_BYTES;
            if has_intact_headers(&image) && (is_frame || !self.was_thumbnail()?) {
                warnings.push(if gap.is_wrapping() {
                    Warning::UnknownWrapping { bytes }
                } else {
                    Warning::StartsMidFrame { bytes }
                });
                return Ok(image);
            }
        }
        Err(foreign_part(&gap.head).unwrap_or(Problem::NotJpeg))
    }

    fn later_image(&mut self) -> Result<Option<Vec<u8>>, Problem> {
        loop {
            let mut gap = Gap::default();
            let found = self.skip_gap(&mut gap, u64::MAX)?;
            if gap.has_frame_header {
                if !found {
                    self.stream.consume(self.stream.window().len());
                }
                return Ok(Some(LOST_FRAME.to_vec()));
            }
            let image = found.then(|| self.take_image()).transpose()?;
            if image.is_none() || self.attachments == 0 {
                return Ok(image);
            }
            self.attachments -= 1;
        }
    }
}

impl Demuxer for Splitter {
    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Packet>, Problem> {
        let image = if self.started { self.later_image()? } else { Some(self.first_image(warnings)?) };
        self.started = true;
        self.attachments = image.as_deref().and_then(Outline::of).map_or(0, |outline| outline.attachments);
        Ok(image.map(Packet::untimed))
    }
}

/// The images in a container that has lost its index, where they lie among the sound samples.
pub(super) struct Salvage(pub Splitter);

impl Demuxer for Salvage {
    fn next_packet(&mut self, _: &mut Vec<Warning>) -> Result<Option<Packet>, Problem> {
        let Self(splitter) = self;
        while splitter.skip_gap(&mut Gap::default(), u64::MAX)? {
            // Quiet 16-bit sound is half FF bytes. It often spells a start, with fill or a huge length.
            if matches!(splitter.stream.peek(5)?, [_, _, _, 0xff, _] | [.., 0xf0..=0xff]) {
                splitter.stream.consume(2);
            } else if let Some(image) = Some(splitter.take_image()?).filter(|image| has_intact_headers(image))
            {
                return Ok(Some(Packet::untimed(image)));
            }
        }
        Ok(None)
    }
}

fn has_intact_headers(image: &[u8]) -> bool {
    match lumasim_jpeg::parse(image) {
        Err(ParseError::Damaged(Damage::NoScan)) => lumasim_jpeg::is_tables_only(image),
        Err(ParseError::Damaged(damage)) => matches!(damage, Damage::NoQuantTable { .. }),
        _ => true,
    }
}

fn is_text(byte: &u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

/// Where a multipart boundary and headers start at the end of an image without EOI, or else its length.
fn boundary_start(image: &[u8]) -> usize {
    let text = image.len() - image.iter().rev().take(MAX_TEXT_BYTES).take_while(|byte| is_text(byte)).count();
    let find = |boundary: &[u8]| memchr::memmem::find(&image[text..], boundary);
    find(b"\r\n--").or_else(|| find(b"\n--")).map_or(image.len(), |at| text + at)
}

/// The refusal for a multipart stream whose parts are of another type.
fn foreign_part(head: &[u8]) -> Option<Problem> {
    let text = String::from_utf8_lossy(head).to_ascii_lowercase();
    let mut types = text.lines().filter_map(|line| line.strip_prefix("content-type:")).map(str::trim);
    let kind = types.find(|kind| kind.starts_with("image/") || kind.starts_with("video/"))?;
    let codec = format!("a multipart stream of {}", kind.escape_default());
    Some(if kind.contains("jp") { Problem::NoFrames } else { Problem::Codec { codec } })
}
