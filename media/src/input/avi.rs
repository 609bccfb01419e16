//! AVI, with the OpenDML extensions. The chunks are read in file order, so no index is needed, and the
//! sizes of the enclosing lists, which a recorder fills in last, do not matter.

use lumasim_jpeg::Search;

use super::stream::Stream;
use super::{Demuxer, Packet, Problem, Track, codec};
use crate::{FieldOrder, FrameRate, PixelAspect, Warning};

const CONTAINER: &str = "AVI";
const BAD_HEADERS: Problem = Problem::Headers { container: CONTAINER };
/// An id and a size.
const CHUNK_HEADER: usize = 8;
/// An id, a size and a list type.
const LIST_HEADER: usize = 12;
/// A chunk header and the start of an image.
const FRAME_SIGNATURE: usize = CHUNK_HEADER + 4;

pub(super) struct Avi {
    stream: Stream,
    track: Track,
    /// The video stream's number, as the two digits that start its chunks' ids.
    digits: [u8; 2],
    /// Whether the last chunk had an odd size. Not every recorder writes the pad byte that is then due.
    pad_due: bool,
    /// Whether the index has passed. What follows it, other than more RIFF, is the card's old content.
    indexed: bool,
    /// Where the file says that it ends, if it does.
    stated_end: u64,
    /// The video chunks so far. Each is a tick of the clock, with or without a frame.
    ticks: u64,
}

/// What the header list says.
#[derive(Default)]
struct Headers {
    frame_microseconds: u32,
    /// Each stream, if it is video.
    streams: Vec<Option<Track>>,
}

impl Headers {
    fn add(&mut self, id: &[u8], body: &[u8]) -> Option<()> {
        match (id, self.streams.last_mut()) {
            (b"avih", _) => self.frame_microseconds = word(body, 0)?,
            (b"strh", _) => {
                let (scale, rate, length) = (word(body, 20)?, word(body, 24)?, word(body, 32)?);
                self.streams.push(body.starts_with(b"vids").then(|| Track {
                    frame_rate: FrameRate::new(rate.into(), scale.into()),
                    // A recorder that cannot seek back leaves zero or a huge number.
                    frame_count: (1..1 << 30).contains(&length).then_some(length.into()),
                    ..Track::default()
                }));
            }
            (b"strf", Some(Some(track))) => {
                let (codec, height) = codec::bitmap_info(body)?;
                (track.foreign_codec, track.height) = (codec, Some(height));
            }
            (b"vprp", Some(Some(track))) => read_properties(body, track).unwrap_or_default(),
            _ => {}
        }
        (self.streams.len() <= 100).then_some(())
    }

    /// Reads up to the list of frames.
    fn read(stream: &mut Stream) -> Result<Self, Problem> {
        let mut headers = Self::default();
        loop {
            let header = stream.peek_array::<LIST_HEADER>()?.ok_or(BAD_HEADERS)?;
            let size = chunk_size(&header);
            match (&header[..4], &header[CHUNK_HEADER..]) {
                (b"LIST", b"movi") => return Ok(headers),
                (b"RIFF", _) | (b"LIST", b"hdrl" | b"strl") => stream.consume(LIST_HEADER),
                (id, _) => {
                    stream.consume(CHUNK_HEADER);
                    headers.add(id, stream.peek(size.min(128) as usize)?).ok_or(BAD_HEADERS)?;
                    stream.skip(u64::from(size).next_multiple_of(2))?;
                }
            }
        }
    }
}

impl Avi {
    pub fn open(mut stream: Stream) -> Result<Self, Problem> {
        let riff = stream.peek_array::<LIST_HEADER>()?.ok_or(BAD_HEADERS)?;
        if !riff[CHUNK_HEADER..].starts_with(b"AVI") {
            return Err(Problem::NotJpeg);
        }
        let headers = Headers::read(&mut stream)?;
        let videos = (0u8..).zip(headers.streams).filter_map(|(number, track)| Some((number, track?)));
        let best = videos.min_by_key(|(_, track)| track.foreign_codec.is_some());
        let (number, mut track) = best.ok_or(Problem::NoVideo { container: CONTAINER })?;
        track.frame_rate = track.frame_rate.or(FrameRate::new(1_000_000, headers.frame_microseconds.into()));
        track.tick = track.frame_rate.map_or(0.0, |rate| 1.0 / rate.fps());
        track.duration =
            track.frame_count.take_if(|_| track.tick > 0.0).map(|ticks| ticks as f64 * track.tick);
        let digits = [b'0' + number / 10, b'0' + number % 10];
        Ok(Self {
            stream,
            track,
            digits,
            pad_due: false,
            indexed: false,
            stated_end: riff_end(0, &riff),
            ticks: 0,
        })
    }

    /// The next chunk's header, not yet consumed.
    fn peek_header(&mut self) -> Result<Option<[u8; CHUNK_HEADER]>, Problem> {
        let pad_due = std::mem::take(&mut self.pad_due);
        if pad_due && !self.stream.peek_array()?.is_some_and(is_known_id) {
            self.stream.skip(1)?;
        }
        self.stream.peek_array()
    }

    /// Brings a chunk's body into the window and gives its length. That is less than `size` if the file
    /// ends, or if a frame's chunk starts inside it, which shows the size to be corrupt.
    fn buffer_body(&mut self, size: usize) -> Result<usize, Problem> {
        let mut searched = 0;
        loop {
            let body = &self.stream.window()[..size.min(self.stream.window().len())];
            if let Some(at) = find_frame(&body[searched..], self.digits) {
                return Ok(searched + at);
            }
            let length = body.len();
            if length == size || !self.stream.fill()? {
                self.pad_due = length % 2 == 1;
                return Ok(length);
            }
            searched = length.saturating_sub(FRAME_SIGNATURE);
        }
    }

    /// Consumes the chunk whose `header` is next, and gives its body if it is a frame.
    fn read_chunk(&mut self, header: [u8; CHUNK_HEADER]) -> Result<Option<Vec<u8>>, Problem> {
        let size = chunk_size(&header);
        if header.starts_with(b"RIFF") {
            (self.stated_end, self.indexed) = (riff_end(self.stream.position(), &header), false);
        }
        self.stream.consume(CHUNK_HEADER);
        match header[..4] {
            [b'R', b'I', b'F', b'F'] | [b'L', b'I', b'S', b'T'] => {
                let holds_frames = header[0] == b'R' || matches!(self.stream.peek(4)?, b"movi" | b"rec ");
                self.stream.skip(if holds_frames { 4 } else { u64::from(size).next_multiple_of(2) })?;
            }
            [tens @ b'0'..=b'9', units, first, second] => {
                let length = self.buffer_body(size as usize)?;
                if [tens, units] == self.digits && matches!(&[first, second], b"dc" | b"db") {
                    return self.stream.take_bytes(length).map(Some);
                }
                self.stream.consume(length);
            }
            _ => {
                self.indexed |= header.starts_with(b"idx1");
                self.pad_due = self.stream.skip(size.into())? && size % 2 == 1;
            }
        }
        Ok(None)
    }
}

impl Demuxer for Avi {
    fn track(&self) -> Track {
        self.track.clone()
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Packet>, Problem> {
        while let Some(header @ [a, b, c, d, ..]) = self.peek_header()? {
            if self.indexed && !matches!(&[a, b, c, d], b"RIFF" | b"JUNK" | b"LIST") {
                return Ok(None);
            }
            if !is_known_id([a, b, c, d]) {
                let (at, digits) = (self.stream.position(), self.digits);
                self.stream.skip_to(FRAME_SIGNATURE, |bytes| find_frame(bytes, digits))?;
                warnings.push(Warning::Corrupt {
                    container: CONTAINER,
                    at,
                    bytes: self.stream.position() - at,
                });
            } else if let Some(bytes) = self.read_chunk(header)? {
                let stamp = self.track.frame_rate.map(|rate| self.ticks as f64 / rate.fps());
                self.ticks += 1;
                return Ok(Some(Packet { bytes, stamp }));
            }
        }
        if self.stream.position() + (self.stream.window().len() as u64 + 1) < self.stated_end {
            warnings.push(Warning::CutOff { container: CONTAINER });
        }
        Ok(None)
    }
}

/// Takes the picture's shape and field order from OpenDML's video properties.
fn read_properties(body: &[u8], track: &mut Track) -> Option<()> {
    let [shape, width, height, fields] = [20, 24, 28, 32].map(|at| word(body, at).map(u64::from));
    track.look.pixel_aspect = PixelAspect::of_picture((width?, height?), (shape? >> 16, shape? & 0xffff));
    // Each field's description ends with the line at which it starts.
    let is_top_first = word(body, 64)? <= word(body, 96)?;
    let order = if is_top_first { FieldOrder::TopFirst } else { FieldOrder::BottomFirst };
    track.look.field_order = (fields? == 2).then_some(order);
    Some(())
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn chunk_size(header: &[u8]) -> u32 {
    word(header, 4).unwrap_or(0)
}

/// Where the RIFF chunk at `start` ends. Zero if its size was left open.
fn riff_end(start: u64, header: &[u8]) -> u64 {
    match chunk_size(header) {
        u32::MAX => 0,
        size => start + u64::from(size) + CHUNK_HEADER as u64,
    }
}

/// Whether an id is one that belongs among the frames.
fn is_known_id(id: [u8; 4]) -> bool {
    matches!(&id, b"RIFF" | b"LIST" | b"JUNK" | b"idx1")
        || matches!(
            id,
            [b'0'..=b'9', b'0'..=b'9', b'a'..=b'z', b'a'..=b'z'] | [b'i', b'x', b'0'..=b'9', b'0'..=b'9']
        )
}

/// The first chunk of a stream that plainly holds an image.
fn find_frame(bytes: &[u8], [tens, units]: [u8; 2]) -> Option<usize> {
    memchr::memmem::find_iter(bytes, &[tens, units, b'd']).find(|&at| {
        let start = bytes.get(at + CHUNK_HEADER..at + FRAME_SIGNATURE);
        start.is_some_and(|start| lumasim_jpeg::find_image(start) == Search::Found(0))
            && matches!(bytes[at + 3], b'c' | b'b')
    })
}
