//! Matroska (RFC 9559). Element ids are unique across the whole format, so the reader steps into the
//! elements that matter and never needs their sizes, which a live stream leaves unknown.

use lumasim_jpeg::MAX_FRAME_BYTES;

use super::stream::Stream;
use super::{Demuxer, Problem, Track, big_endian, codec};
use crate::{FrameRate, Warning};

const CONTAINER: &str = "Matroska";

const SEGMENT: u32 = 0x1853_8067;
const INFO: u32 = 0x1549_a966;
const TIMESTAMP_SCALE: u32 = 0x2a_d7b1;
const DURATION: u32 = 0x4489;
const TRACKS: u32 = 0x1654_ae6b;
const TRACK_ENTRY: u32 = 0xae;
const TRACK_NUMBER: u32 = 0xd7;
const TRACK_TYPE: u32 = 0x83;
const DEFAULT_DURATION: u32 = 0x23_e383;
const CODEC_ID: u32 = 0x86;
const CODEC_PRIVATE: u32 = 0x63a2;
const VIDEO: u32 = 0xe0;
const PIXEL_HEIGHT: u32 = 0xba;
const FIELD_ORDER: u32 = 0x9d;
const CONTENT_ENCODINGS: u32 = 0x6d80;
const CONTENT_ENCODING: u32 = 0x6240;
const CONTENT_COMPRESSION: u32 = 0x5034;
const COMPRESSION_ALGORITHM: u32 = 0x4254;
const COMPRESSION_SETTINGS: u32 = 0x4255;
const CLUSTER: u32 = 0x1f43_b675;
const TIMESTAMP: u32 = 0xe7;
const SIMPLE_BLOCK: u32 = 0xa3;
const BLOCK_GROUP: u32 = 0xa0;
const BLOCK: u32 = 0xa1;
/// What else may come among clusters: the EBML header, Cues, SeekHead, Tags, Chapters and Attachments.
const OTHER_SECTIONS: [u32; 8] =
    [0x1a45_dfa3, 0x1c53_bb6b, 0x114d_9b74, 0x1254_c367, 0x1043_a770, 0x1941_a469, INFO, TRACKS];
/// What else may come inside them: Void, CRC-32, Position, PrevSize and the trimmings of a block group.
const OTHER_DETAILS: [u32; 10] = [0xec, 0xbf, 0xa7, 0xab, 0x9b, 0xfa, 0xfb, 0xa4, 0x75a1, 0x75a2];

/// The most bytes of a header value that are looked at.
const MAX_VALUE_BYTES: u64 = 4096;
const MAX_TRACKS: usize = 256;
/// The frames whose timestamps give the rate of a track that states none.
const TIMED_FRAMES: u32 = 31;

pub(super) struct Matroska {
    stream: Stream,
    entry: TrackEntry,
    cluster_time: u64,
    /// Where the segment says that it ends, if it does.
    stated_end: u64,
}

#[derive(Default)]
struct TrackEntry {
    number: u64,
    is_video: bool,
    codec_id: Vec<u8>,
    codec_private: Vec<u8>,
    /// Whether frames are compressed or encrypted, other than by leaving out `stripped_header`.
    encoded: bool,
    stripped_header: Vec<u8>,
    track: Track,
}

/// What comes before the first cluster.
struct Headers {
    tick_nanoseconds: u64,
    duration_ticks: f64,
    entries: Vec<TrackEntry>,
}

/// An element's id, and the size of its body unless that is unknown.
type Element = (u32, Option<u64>);

impl Headers {
    fn add(&mut self, id: u32, value: &[u8]) {
        let number = big_endian(value);
        match (id, self.entries.last_mut()) {
            (TIMESTAMP_SCALE, _) => self.tick_nanoseconds = number,
            (DURATION, _) if value.len() == 4 => self.duration_ticks = f32::from_bits(number as u32).into(),
            (DURATION, _) => self.duration_ticks = f64::from_bits(number),
            (TRACK_NUMBER, Some(entry)) => entry.number = number,
            (TRACK_TYPE, Some(entry)) => entry.is_video = number == 1,
            (CODEC_ID, Some(entry)) => entry.codec_id = value.to_vec(),
            (CODEC_PRIVATE, Some(entry)) => entry.codec_private = value.to_vec(),
            (COMPRESSION_ALGORITHM, Some(entry)) => entry.encoded = number != 3,
            (COMPRESSION_SETTINGS, Some(entry)) => entry.stripped_header = value.to_vec(),
            (DEFAULT_DURATION, Some(entry)) => {
                entry.track.frame_rate = FrameRate::from_fps(1e9 / number as f64)
            }
            (PIXEL_HEIGHT, Some(entry)) => entry.track.height = number.try_into().ok(),
            (FIELD_ORDER, Some(entry)) => entry.track.bottom_field_first = matches!(number, 6 | 14),
            _ => {}
        }
    }

    /// The first Motion JPEG track, or else the first video track.
    fn take_video(&mut self) -> Option<TrackEntry> {
        let videos = self.entries.drain(..).filter(|entry| entry.is_video).map(|mut entry| {
            let wrapped =
                codec::bitmap_info(&entry.codec_private).filter(|_| entry.codec_id.starts_with(b"V_MS/"));
            entry.track.foreign_codec =
                wrapped.map_or_else(|| codec::foreign(&entry.codec_id), |info| info.0);
            entry
        });
        videos.min_by_key(|entry| entry.track.foreign_codec.is_some())
    }
}

impl Matroska {
    pub fn open(stream: Stream) -> Result<Self, Problem> {
        let mut this = Self { stream, entry: TrackEntry::default(), cluster_time: 0, stated_end: 0 };
        let mut headers = this.read_headers()?;
        this.entry = headers.take_video().ok_or(Problem::NoVideo { container: CONTAINER })?;
        if this.entry.encoded {
            return Err(Problem::Packing { how: "compressed or encrypted by the container" });
        }
        let tick_seconds = headers.tick_nanoseconds as f64 / 1e9;
        if this.entry.track.frame_rate.is_none() && this.stream.file().is_some() {
            this.entry.track.frame_rate = this.measure_rate(tick_seconds)?;
        }
        let track = &mut this.entry.track;
        let count =
            track.frame_rate.map(|rate| (headers.duration_ticks * tick_seconds * rate.fps()).round() as u64);
        track.frame_count = count.filter(|&count| count > 0);
        Ok(this)
    }

    fn read_headers(&mut self) -> Result<Headers, Problem> {
        let mut headers = Headers { tick_nanoseconds: 1_000_000, duration_ticks: 0.0, entries: Vec::new() };
        loop {
            match self.element()? {
                Some((CLUSTER, _)) => return Ok(headers),
                Some((SEGMENT, size)) => {
                    self.stated_end = size.map_or(0, |size| self.stream.position() + size)
                }
                Some((INFO | TRACKS | VIDEO | CONTENT_ENCODINGS | CONTENT_COMPRESSION, _)) => {}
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

    /// The mean rate of the first frames. It leaves the stream where it was.
    fn measure_rate(&mut self, tick_seconds: f64) -> Result<Option<FrameRate>, Problem> {
        let start = self.stream.position();
        let mut times = Vec::new();
        for _ in 0..TIMED_FRAMES {
            // A problem is reported when the reading gets there, after the frames before it.
            let Ok(Some((time, _))) = self.next_block(&mut Vec::new()) else { break };
            times.push(time);
        }
        self.stream.seek(start)?;
        let [first, .., last] = times[..] else { return Ok(None) };
        Ok(FrameRate::from_fps((times.len() - 1) as f64 / ((last - first) * tick_seconds)))
    }

    /// Consumes a variable-length integer, and gives it with its length marker and its length in bytes.
    fn integer(&mut self, longest: usize) -> Result<Option<(u64, usize)>, Problem> {
        let Some([first]) = self.stream.peek_array()? else { return Ok(None) };
        let length = first.leading_zeros() as usize + 1;
        if length > longest || self.stream.peek(length)?.len() < length {
            return Ok(None);
        }
        let value = big_endian(&self.stream.window()[..length]);
        self.stream.consume(length);
        Ok(Some((value, length)))
    }

    /// Consumes an element's header, if it is a valid one.
    fn element(&mut self) -> Result<Option<Element>, Problem> {
        let Some((id, _)) = self.integer(4)? else { return Ok(None) };
        Ok(self.integer(8)?.map(|(size, length)| {
            let unknown = (1 << (7 * length)) - 1;
            (id as u32, Some(size & unknown).filter(|&size| size != unknown))
        }))
    }

    /// Consumes a block of `size` bytes, and gives its time and frame if it is of our track.
    fn block(&mut self, size: u64) -> Result<Option<(f64, Vec<u8>)>, Problem> {
        let end = self.stream.position() + size;
        let number = self.integer(8)?.map(|(number, length)| number ^ 1 << (7 * length));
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
        let mut frame = self.stream.take(length as usize)?;
        frame.splice(..0, self.entry.stripped_header.iter().copied());
        Ok(Some((self.cluster_time as f64 + f64::from(i16::from_be_bytes([high, low])), frame)))
    }

    fn next_block(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<(f64, Vec<u8>)>, Problem> {
        while !self.stream.peek(1)?.is_empty() {
            let at = self.stream.position();
            match self.element()? {
                Some((SEGMENT | CLUSTER | BLOCK_GROUP, _)) => {}
                Some((TIMESTAMP, Some(size @ 0..=8))) => {
                    self.cluster_time = big_endian(&self.stream.take(size as usize)?);
                }
                Some((SIMPLE_BLOCK | BLOCK, Some(size))) if size <= MAX_FRAME_BYTES as u64 => {
                    if let Some(block) = self.block(size)? {
                        return Ok(Some(block));
                    }
                }
                Some((id, Some(size))) if OTHER_SECTIONS.contains(&id) || OTHER_DETAILS.contains(&id) => {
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

impl Demuxer for Matroska {
    fn track(&self) -> Track {
        self.entry.track.clone()
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Vec<u8>>, Problem> {
        Ok(self.next_block(warnings)?.map(|(_, frame)| frame))
    }
}
