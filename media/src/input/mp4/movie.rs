//! The `moov` box, which describes the tracks.

use super::CONTAINER;
use super::boxes::Body;
use super::fragment::Defaults;
use super::sample_table::SampleTable;
use crate::FrameRate;
use crate::input::{Problem, Track, codec};

/// The bytes of a video sample entry before its boxes.
const VISUAL_ENTRY_BYTES: usize = 78;

pub(super) struct VideoTrack {
    pub id: u32,
    /// Ticks a second.
    pub timescale: u32,
    pub track: Track,
    /// Present if fragments may follow.
    pub fragment_defaults: Option<Defaults>,
}

/// The first Motion JPEG track, or else the first video track.
pub(super) fn video_track(moov: &[u8]) -> Result<(VideoTrack, SampleTable), Problem> {
    let moov = Body::new(moov);
    if moov.child(b"cmov").is_some() {
        return Err(Problem::Packing { how: "listed in a compressed index" });
    }
    let is_video = |trak: &Body| handler(*trak) == Some(b"vide");
    let mut videos = moov.all(b"trak").filter(is_video).peekable();
    videos.peek().ok_or(Problem::NoVideo { container: CONTAINER })?;
    let best = videos.filter_map(parse_track).min_by_key(|(video, _)| video.track.foreign_codec.is_some());
    let (mut video, table) = best.ok_or(Problem::Headers { container: CONTAINER })?;
    let trex =
        moov.child(b"mvex").and_then(|mvex| mvex.all(b"trex").find(|trex| trex.word(1) == Some(video.id)));
    video.fragment_defaults =
        trex.and_then(|trex| Some(Defaults { duration: trex.word(3)?, size: trex.word(4)? }));
    Ok((video, table))
}

fn handler(trak: Body<'_>) -> Option<&[u8]> {
    trak.child(b"mdia")?.child(b"hdlr")?.bytes.get(8..12)
}

fn parse_track(trak: Body) -> Option<(VideoTrack, SampleTable)> {
    let mdia = trak.child(b"mdia")?;
    let stbl = mdia.child(b"minf")?.child(b"stbl")?;
    let (code, entry) = stbl.child(b"stsd")?.after(8)?.children().next()?;
    let timescale = word_after_dates(mdia.child(b"mdhd")?)?;
    let table = SampleTable::new(stbl)?;
    let fields = entry.after(VISUAL_ENTRY_BYTES).and_then(|boxes| boxes.child(b"fiel"));
    let track = Track {
        // MP4 files say `mp4v` for Motion JPEG too; the first frame will tell.
        foreign_codec: codec::foreign(&code),
        frame_rate: stbl.child(b"stts").and_then(|stts| mean_rate(stts, timescale)),
        frame_count: Some(table.count().into()),
        height: entry.number(26, 2).map(|height| height as u32),
        bottom_field_first: fields.is_some_and(|fiel| matches!(fiel.bytes, [2, 6 | 14])),
    };
    let id = word_after_dates(trak.child(b"tkhd")?)?;
    Some((VideoTrack { id, timescale, track, fragment_defaults: None }, table))
}

/// The field after a header's two dates, which have 64 bits in version 1.
fn word_after_dates(header: Body) -> Option<u32> {
    header.word(if header.number(0, 1)? == 1 { 5 } else { 3 })
}

/// The mean rate by the table of durations. Muxers guess the last frame's, so it is left out.
fn mean_rate(stts: Body, timescale: u32) -> Option<FrameRate> {
    let runs =
        (0..stts.word(1)? as usize).map_while(|run| stts.word(2 + 2 * run).zip(stts.word(3 + 2 * run)));
    let (mut frames, mut ticks, mut last) = (0u64, 0u64, 0);
    for (count, duration) in runs.filter(|&(count, _)| count > 0) {
        last = u64::from(duration);
        frames += u64::from(count);
        ticks = ticks.checked_add(u64::from(count) * last)?;
    }
    if frames > 1 {
        (frames, ticks) = (frames - 1, ticks - last);
    }
    FrameRate::new(frames.checked_mul(timescale.into())?, ticks)
}
