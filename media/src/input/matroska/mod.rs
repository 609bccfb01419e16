//! Matroska (RFC 9559). Element ids are unique across the whole format, so the reader steps into the
//! elements that matter and never needs their sizes, which a live stream leaves unknown.

mod headers;
mod ids;

use lumasim_jpeg::MAX_FRAME_BYTES;

use self::headers::{Headers, TrackEntry};
use self::ids::*;
use super::stream::Stream;
use super::{Demuxer, Packet, Problem, Track, big_endian};
use crate::Warning;

const CONTAINER: &str = "Matroska";

/// The most bytes of a header value that are looked at.
const MAX_VALUE_BYTES: u64 = 4096;
const MAX_TRACKS: usize = 256;
/// The most unknown elements in a row, and their most bytes, that are told from corruption.
const MAX_UNKNOWN: (usize, u64) = (16, 16 << 20);

pub(super) struct Matroska {
    stream: Stream,
    entry: TrackEntry,
    /// The numbers of all tracks.
    tracks: Vec<u64>,
    cluster_time: u64,
    /// Where the segment says that it ends, if it does.
    stated_end: u64,
}

/// An element's id, and the size of its body unless that is unknown.
type Element = (u32, Option<u64>);

impl Matroska {
    pub fn open(stream: Stream) -> Result<Self, Problem> {
        let mut this =
            Self { stream, entry: TrackEntry::default(), tracks: vec![], cluster_time: 0, stated_end: 0 };
        let headers = this.read_headers()?;
        this.tracks = headers.entries.iter().map(|entry| entry.number).collect();
        this.entry = headers.into_video().ok_or(Problem::NoVideo { container: CONTAINER })?;
        if this.entry.encoded {
            return Err(Problem::Packing { how: "compressed or encrypted by the container" });
        }
        Ok(this)
    }

    fn read_headers(&mut self) -> Result<Headers, Problem> {
        let mut headers = Headers::new();
        loop {
            match self.element()? {
                Some((CLUSTER, _)) => return Ok(headers),
                Some((SEGMENT, size)) => {
                    self.stated_end = size.map_or(0, |size| self.stream.position() + size)
                }
                Some((
                    INFO | TRACKS | VIDEO | COLOUR | PROJECTION | CONTENT_ENCODINGS | CONTENT_COMPRESSION,
                    _,
                )) => {}
                Some((TRACK_ENTRY, _)) if headers.entries.len() < MAX_TRACKS => {
                    headers.entries.push(TrackEntry::default());
                }
                Some((CONTENT_ENCODING, _)) => {
                    headers.entries.last_mut().into_iter().for_each(|e| e.encoded = true)
                }
                Some((id, Some(size))) => {
                    headers.add(id, self.stream.peek(size.min(MAX_VALUE_BYTES) as usize)?);
                    self.stream.skip(size)?;
                }
                _ => return Err(Problem::Headers { container: CONTAINER }),
            }
        }
    }

    /// The variable-length integer `ahead` bytes on, with its length marker, and its length in bytes.
    fn peek_integer(&mut self, ahead: usize, longest: usize) -> Result<Option<(u64, usize)>, Problem> {
        let Some(&first) = self.stream.peek(ahead + 1)?.get(ahead) else { return Ok(None) };
        let length = first.leading_zeros() as usize + 1;
        if length > longest {
            return Ok(None);
        }
        Ok(self
            .stream
            .peek(ahead + length)?
            .get(ahead..ahead + length)
            .map(|bytes| (big_endian(bytes), length)))
    }

    /// The header `ahead` bytes on and its length, if it is a valid one.
    fn peek_element(&mut self, ahead: usize) -> Result<Option<(Element, usize)>, Problem> {
        let Some((id, id_length)) = self.peek_integer(ahead, 4)? else { return Ok(None) };
        Ok(self.peek_integer(ahead + id_length, 8)?.map(|(size, length)| {
            let unknown = (1 << (7 * length)) - 1;
            ((id as u32, Some(size & unknown).filter(|&size| size != unknown)), id_length + length)
        }))
    }

    /// Consumes an element's header, if it is a valid one.
    fn element(&mut self) -> Result<Option<Element>, Problem> {
        let Some((element, length)) = self.peek_element(0)? else { return Ok(None) };
        self.stream.consume(length);
        Ok(Some(element))
    }

    /// The track of the block whose body is `ahead` bytes on, and the length of that number.
    fn peek_track(&mut self, ahead: usize) -> Result<Option<(u64, usize)>, Problem> {
        Ok(self.peek_integer(ahead, 8)?.map(|(number, length)| (number ^ 1 << (7 * length), length)))
    }

    /// Whether an unknown element, whose body of `size` bytes is next, is one. Almost any bytes spell an id
    /// and a size, but only true ones lead to an element that we know, or to the end.
    fn is_sound(&mut self, mut size: u64) -> Result<bool, Problem> {
        // A frame whose id is corrupt should not go missing in silence.
        if self.peek_track(0)?.is_some_and(|(track, _)| track == self.entry.number)
            && self.stream.peek(size.min(6) as usize)?.ends_with(&[0xff, 0xd8])
        {
            return Ok(false);
        }
        for _ in 0..MAX_UNKNOWN.0 {
            let (true, ahead) = (size <= MAX_UNKNOWN.1, size as usize) else { break };
            if self.stream.peek(ahead + 1)?.len() == ahead {
                return Ok(true);
            }
            match self.peek_element(ahead)? {
                Some(((id, _), _)) if id == CLUSTER || OTHER_SECTIONS.contains(&id) => return Ok(true),
                Some(((SIMPLE_BLOCK | BLOCK, Some(_)), length)) => {
                    let track = self.peek_track(ahead + length)?;
                    return Ok(track.is_some_and(|(track, _)| self.tracks.contains(&track)));
                }
                Some(((BLOCK_GROUP, _), length)) => size += length as u64,
                Some(((_, Some(next)), length)) => size += length as u64 + next,
                _ => break,
            }
        }
        Ok(false)
    }

    /// Consumes a block of `size` bytes, and gives its frame if it is of our track.
    fn block(&mut self, size: u64) -> Result<Option<Packet>, Problem> {
        let end = self.stream.position() + size;
        let number = self.peek_track(0)?.map(|(number, length)| {
            self.stream.consume(length);
            number
        });
        let header = self.stream.peek_array()?.filter(|_| number == Some(self.entry.number));
        let (Some([high, low, flags]), Some(length)) = (header, end.checked_sub(self.stream.position() + 3))
        else {
            self.stream.skip(end.saturating_sub(self.stream.position()))?;
            return Ok(None);
        };
        if flags & 0b110 != 0 {
            return Err(Problem::Packing { how: "laced, several to a block" });
        }
        self.stream.consume(3);
        let mut frame = self.stream.take_bytes(length as usize)?;
        frame.splice(..0, self.entry.stripped_header.iter().copied());
        let ticks = self.cluster_time as f64 + f64::from(i16::from_be_bytes([high, low]));
        Ok(Some(Packet { bytes: frame, stamp: Some(ticks * self.entry.track.tick) }))
    }
}

impl Demuxer for Matroska {
    fn track(&self) -> Track {
        self.entry.track.clone()
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Packet>, Problem> {
        while !self.stream.peek(1)?.is_empty() {
            let at = self.stream.position();
            match self.element()? {
                Some((SEGMENT | CLUSTER | BLOCK_GROUP, _)) => {}
                Some((TIMESTAMP, Some(size @ 0..=8))) => {
                    self.cluster_time = big_endian(&self.stream.take_bytes(size as usize)?);
                }
                Some((SIMPLE_BLOCK | BLOCK, Some(size))) if size <= MAX_FRAME_BYTES as u64 => {
                    if let Some(block) = self.block(size)? {
                        return Ok(Some(block));
                    }
                }
                Some((id, Some(size)))
                    if OTHER_SECTIONS.contains(&id)
                        || OTHER_DETAILS.contains(&id)
                        || self.is_sound(size)? =>
                {
                    self.stream.skip(size)?;
                }
                _ => {
                    self.stream.skip(1)?;
                    self.stream.skip_to(4, |bytes| memchr::memmem::find(bytes, &CLUSTER.to_be_bytes()))?;
                    warnings.push(Warning::Corrupt {
                        container: CONTAINER,
                        at,
                        bytes: self.stream.position() - at,
                    });
                }
            }
        }
        if self.stream.position() < self.stated_end {
            warnings.push(Warning::CutOff { container: CONTAINER });
        }
        Ok(None)
    }
}
