//! MOV and MP4 (ISO/IEC 14496-12), whole or in fragments. The index is read as it stands in the file, a few
//! bytes a frame. It is not mapped, since a mapped file that shrinks kills the program.

mod boxes;
mod fragment;
mod movie;
mod sample_table;

use std::ops::Range;

use lumasim_jpeg::MAX_FRAME_BYTES;

use self::fragment::Fragment;
use self::movie::VideoTrack;
use self::sample_table::SampleTable;
use super::splitter::{Salvage, Splitter};
use super::stream::Stream;
use super::{Demuxer, Packet, Problem, Track};
use crate::{FrameRate, Warning};

const CONTAINER: &str = "MOV/MP4";
/// What the delay of a sound codec may add to the first frame, in seconds. Less is mere rounding.
const SOUND_DELAYS: Range<f64> = 0.0015..0.15;

/// Where a frame lies in the file.
#[derive(Clone, Copy)]
struct Sample {
    offset: u64,
    size: u32,
    /// In the track's ticks.
    duration: u32,
}

/// A box at the top level of the file.
struct TopBox {
    start: u64,
    end: u64,
    body: Vec<u8>,
}

struct Mp4 {
    stream: Stream,
    moov: Vec<u8>,
    video: VideoTrack,
    table: SampleTable,
    fragment: Option<Fragment>,
    /// Where the search for the next fragment goes on.
    next_box: u64,
    /// The bytes of all samples so far, and the furthest place read. Tables that claim more than that are
    /// corrupt, and could make billions of frames out of one.
    claimed: u64,
    reached: u64,
    /// The next sample's time in ticks.
    time: u64,
    samples: u64,
    first_duration: u32,
    /// What is taken off the times after the first.
    sound_delay: u32,
}

/// Starts reading a file. A pipe is read up to the end of the index first, and that may come last.
pub(super) fn open(stream: Stream, warnings: &mut Vec<Warning>) -> Result<Box<dyn Demuxer>, Problem> {
    let mut stream = stream.into_seekable()?;
    let Some(moov) = find_box(&mut stream, 0, b"moov")? else {
        return search_without_index(stream, warnings);
    };
    let (video, table) = movie::video_track(&moov.body)?;
    let mut mp4 = Mp4 {
        stream,
        moov: moov.body,
        video,
        table,
        fragment: None,
        next_box: moov.end,
        claimed: 0,
        reached: 0,
        time: 0,
        samples: 0,
        first_duration: 0,
        sound_delay: 0,
    };
    if mp4.video.fragment_defaults.is_some() {
        if mp4.table.count() == 0 {
            mp4.load_fragment()?;
        }
        let duration = mp4.fragment.as_ref().and_then(Fragment::sample_duration);
        let rate = duration.and_then(|ticks| FrameRate::new(mp4.video.timescale.into(), ticks.into()));
        mp4.video.track.frame_rate = mp4.video.track.frame_rate.or(rate);
        mp4.video.track.frame_count = None;
    }
    Ok(Box::new(mp4))
}

/// A recorder writes the index last, so a file that was cut off has only its frames.
fn search_without_index(
    mut stream: Stream,
    warnings: &mut Vec<Warning>,
) -> Result<Box<dyn Demuxer>, Problem> {
    stream.seek(0)?;
    if lumasim_jpeg::find_image(stream.peek(1 << 20)?).found().is_none() {
        return Err(Problem::Headers { container: CONTAINER });
    }
    warnings.push(Warning::NoIndex);
    Ok(Box::new(Salvage(Splitter::new(stream))))
}

/// Reads the first top-level box of a `kind` from `start` on, if the file has all of it.
fn find_box(stream: &mut Stream, mut start: u64, kind: &[u8; 4]) -> Result<Option<TopBox>, Problem> {
    loop {
        stream.seek(start)?;
        let Some(header) = boxes::Header::parse(stream.peek(boxes::LONGEST_HEADER)?) else { return Ok(None) };
        let is_wanted = header.kind == *kind;
        let room = if is_wanted { MAX_FRAME_BYTES as u64 } else { u64::MAX - start };
        let Some(size) = header.size_within(room).filter(|_| stream.position() == start) else {
            return Ok(None);
        };
        if is_wanted {
            stream.consume(header.length);
            let body = stream.take_bytes(size as usize - header.length)?;
            let end = stream.position();
            return Ok((header.is_last() || end == start + size).then_some(TopBox { start, end, body }));
        }
        if header.is_last() {
            return Ok(None);
        }
        start += size;
    }
}

impl Mp4 {
    fn load_fragment(&mut self) -> Result<(), Problem> {
        self.fragment = None;
        if let Some(defaults) = self.video.fragment_defaults
            && let Some(moof) = find_box(&mut self.stream, self.next_box, b"moof")?
        {
            self.next_box = moof.end;
            let fragment = self.fragment.insert(Fragment::new(moof, self.video.id, defaults));
            self.time = fragment.start_time.unwrap_or(self.time);
        }
        Ok(())
    }

    /// The time in seconds of the next sample, which has this `duration`.
    ///
    /// Muxers lengthen the first frame so that the picture starts with the sound. That is undone, unless the
    /// excess is whole frames, which were dropped.
    fn stamp(&mut self, duration: u32) -> Option<f64> {
        let seconds = |ticks: u64| ticks as f64 * self.video.track.tick;
        match self.samples {
            0 => self.first_duration = duration,
            1 if self.video.has_sound && duration > 0 => {
                let excess = self.first_duration.saturating_sub(duration);
                let off_beat = (excess % duration).min(duration - excess % duration);
                if [excess, off_beat].iter().all(|&ticks| SOUND_DELAYS.contains(&seconds(ticks.into()))) {
                    self.sound_delay = excess;
                }
            }
            _ => {}
        }
        let stamp = seconds(self.time.saturating_sub(self.sound_delay.into()));
        (self.samples, self.time) = (self.samples + 1, self.time.saturating_add(duration.into()));
        (self.video.timescale > 0).then_some(stamp)
    }

    fn next_sample(&mut self) -> Result<Option<Sample>, Problem> {
        if let Some(sample) = self.table.next(&self.moov) {
            return Ok(Some(sample));
        }
        loop {
            if let Some(sample) = self.fragment.as_mut().and_then(Fragment::next) {
                return Ok(Some(sample));
            }
            self.load_fragment()?;
            if self.fragment.is_none() {
                return Ok(None);
            }
        }
    }
}

impl Demuxer for Mp4 {
    fn track(&self) -> Track {
        self.video.track.clone()
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Packet>, Problem> {
        let Some(Sample { offset, size, duration }) = self.next_sample()? else { return Ok(None) };
        self.stream.seek(offset)?;
        if self.stream.position() < offset
            || self.claimed > self.reached.max(self.next_box)
            || size > 0 && self.stream.peek(1)?.is_empty()
        {
            warnings.push(Warning::CutOff { container: CONTAINER });
            return Ok(None);
        }
        if size as usize > MAX_FRAME_BYTES {
            return Err(Problem::FrameTooLarge);
        }
        let bytes = self.stream.take_bytes(size as usize)?;
        self.claimed += bytes.len().max(1) as u64;
        self.reached = self.reached.max(self.stream.position());
        Ok(Some(Packet { bytes, stamp: self.stamp(duration) }))
    }
}
