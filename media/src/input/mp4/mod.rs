//! MOV and MP4 (ISO/IEC 14496-12), whole or in fragments. The index is mapped and read in place, so a
//! long clip costs no heap.

mod boxes;
mod fragment;
mod movie;
mod sample_table;

use std::io;

use lumasim_jpeg::MAX_FRAME_BYTES;
use memmap2::{Mmap, MmapOptions};

use self::fragment::Fragment;
use self::movie::VideoTrack;
use self::sample_table::SampleTable;
use super::splitter::{Salvage, Splitter};
use super::stream::Stream;
use super::{Demuxer, Problem, Track};
use crate::{FrameRate, Warning};

const CONTAINER: &str = "MOV/MP4";

/// Where a frame lies in the file.
#[derive(Clone, Copy)]
struct Sample {
    offset: u64,
    size: u32,
}

/// A box at the top level of the file.
struct MappedBox {
    start: u64,
    end: u64,
    body: Mmap,
}

struct Mp4 {
    stream: Stream,
    moov: Mmap,
    video: VideoTrack,
    table: SampleTable,
    fragment: Option<Fragment>,
    /// Where the search for the next fragment goes on.
    next_box: u64,
    /// The file's bytes that no sample has claimed. Tables that claim more are corrupt, and could make
    /// billions of frames out of one.
    unclaimed: u64,
}

/// Starts reading a file. Its index may come last, so a pipe is read to its end first.
pub(super) fn open(stream: Stream, warnings: &mut Vec<Warning>) -> Result<Box<dyn Demuxer>, Problem> {
    let mut stream = stream.into_seekable()?;
    let Some(moov) = find_box(&mut stream, 0, b"moov")? else {
        return search_without_index(stream, warnings);
    };
    let (video, table) = movie::video_track(&moov.body)?;
    let unclaimed = stream.file().map_or(0, |(_, length)| length);
    let mut mp4 =
        Mp4 { stream, moov: moov.body, video, table, fragment: None, next_box: moov.end, unclaimed };
    if mp4.video.fragment_defaults.is_some() {
        mp4.load_fragment()?;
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

/// Maps the first top-level box of a `kind` from `start` on, if the file has all of it.
fn find_box(stream: &mut Stream, mut start: u64, kind: &[u8; 4]) -> Result<Option<MappedBox>, Problem> {
    loop {
        stream.seek(start)?;
        let header = boxes::Header::parse(stream.peek(boxes::LONGEST_HEADER)?);
        let (Some(header), Some((file, length))) = (header, stream.file()) else { return Ok(None) };
        let Some(size) = header.size_within(length.saturating_sub(start)) else { return Ok(None) };
        if header.kind == *kind {
            let mut options = MmapOptions::new();
            options.offset(start + header.length as u64);
            options.len(usize::try_from(size).map_err(io::Error::other)? - header.length);
            #[allow(unsafe_code, reason = "file mapping")]
            // SAFETY: the range lies inside the file, which is only read, and every access checks its
            // bounds afresh. As with any mapping, other programs must not change that range meanwhile.
            let body = unsafe { options.map(file)? };
            return Ok(Some(MappedBox { start, end: start + size, body }));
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
            self.fragment = Some(Fragment::new(moof, self.video.id, defaults));
        }
        Ok(())
    }

    fn next_sample(&mut self) -> Result<Option<Sample>, Problem> {
        if let Some(sample) = self.table.next(&self.moov) {
            return Ok(Some(sample));
        }
        while let Some(fragment) = &mut self.fragment {
            if let Some(sample) = fragment.next() {
                return Ok(Some(sample));
            }
            self.load_fragment()?;
        }
        Ok(None)
    }
}

impl Demuxer for Mp4 {
    fn track(&self) -> Track {
        self.video.track.clone()
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Vec<u8>>, Problem> {
        let Some(Sample { offset, size }) = self.next_sample()? else { return Ok(None) };
        self.stream.seek(offset)?;
        if self.stream.position() < offset
            || self.unclaimed == 0
            || size > 0 && self.stream.peek(1)?.is_empty()
        {
            warnings.push(Warning::CutOff { container: CONTAINER });
            return Ok(None);
        }
        if size as usize > MAX_FRAME_BYTES {
            return Err(Problem::FrameTooLarge);
        }
        self.unclaimed = self.unclaimed.saturating_sub(size.max(1).into());
        self.stream.take(size as usize).map(Some)
    }
}
