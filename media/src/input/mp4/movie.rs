//! The `moov` box, which describes the tracks.

use super::CONTAINER;
use super::boxes::Body;
use super::fragment::Defaults;
use super::sample_table::SampleTable;
use crate::input::{Problem, Track, codec};
use crate::{FieldOrder, FrameRate, PixelAspect, Range};

/// The bytes of a video sample entry before its boxes.
const VISUAL_ENTRY_BYTES: usize = 78;

pub(super) struct VideoTrack {
    pub id: u32,
    /// Ticks a second.
    pub timescale: u32,
    /// Whether the movie has a sound track too.
    pub has_sound: bool,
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
    let best = videos
        .filter_map(|trak| parse_track(moov, trak))
        .min_by_key(|(video, _)| video.track.foreign_codec.is_some());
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

fn parse_track(moov: Body, trak: Body) -> Option<(VideoTrack, SampleTable)> {
    let mdia = trak.child(b"mdia")?;
    let stbl = mdia.child(b"minf")?.child(b"stbl")?;
    let (code, entry) = stbl.child(b"stsd")?.after(8)?.children().next()?;
    let timescale = word_after_dates(mdia.child(b"mdhd")?)?;
    let table = SampleTable::new(stbl)?;
    let first_duration = stbl.child(b"stts").and_then(|stts| stts.word(3));
    let mut track = Track {
        // MP4 files say `mp4v` for Motion JPEG too; the first frame will tell.
        foreign_codec: codec::foreign(&code),
        frame_rate: first_duration.and_then(|ticks| FrameRate::new(timescale.into(), ticks.into())),
        tick: if timescale == 0 { 0.0 } else { 1.0 / f64::from(timescale) },
        frame_count: Some(table.count().into()),
        height: entry.number(26, 2).map(|height| height as u32),
        ..Track::default()
    };
    let tkhd = trak.child(b"tkhd")?;
    read_placement(moov.child(b"mvhd"), tkhd, entry, &mut track);
    entry
        .after(VISUAL_ENTRY_BYTES)
        .into_iter()
        .for_each(|extensions| read_extensions(extensions, &mut track));
    let id = word_after_dates(tkhd)?;
    let has_sound = moov.all(b"trak").any(|trak| handler(trak) == Some(b"soun"));
    Some((VideoTrack { id, timescale, has_sound, track, fragment_defaults: None }, table))
}

/// The field after a header's two dates, which have 64 bits in version 1.
fn word_after_dates(header: Body) -> Option<u32> {
    header.word(if header.number(0, 1)? == 1 { 5 } else { 3 })
}

/// The 2x2 part of the matrix that is `at` bytes into a header of version 0, and what follows the matrix.
fn matrix(header: Body<'_>, at: usize) -> Option<([f64; 4], Body<'_>)> {
    let rest = header.after(if header.number(0, 1)? == 1 { at + 12 } else { at })?;
    let after = rest.after(36)?;
    Some(([0, 1, 3, 4].map(|index| f64::from(rest.word(index).unwrap_or(0) as i32) / 65536.0), after))
}

/// Takes the turn and the stretch that the track's matrix and size give, and then the movie's matrix.
fn read_placement(mvhd: Option<Body>, tkhd: Body, entry: Body, track: &mut Track) {
    let Some(([a, b, c, d], size)) = matrix(tkhd, 40) else { return };
    let movie = mvhd.and_then(|mvhd| matrix(mvhd, 36)).map(|(movie, _)| movie);
    let [e, f, g, h] = movie.filter(|&movie| movie != [0.0; 4]).unwrap_or([1.0, 0.0, 0.0, 1.0]);
    let [a, b, c, d] = [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h];
    track.transform([a, b, c, d]);
    let shown =
        |index, scale: f64| size.word(index).map(|side| (f64::from(side) * scale / 65536.0).round() as u64);
    let shown = shown(0, a.hypot(b)).zip(shown(1, c.hypot(d)));
    let pixels = entry.number(24, 2).zip(entry.number(26, 2));
    // Some writers give the track the size that it has after the turn.
    let stretched =
        pixels.zip(shown).filter(|&(pixels, shown)| pixels != shown && pixels != (shown.1, shown.0));
    track.look.pixel_aspect = stretched.and_then(|(pixels, shown)| PixelAspect::of_picture(pixels, shown));
}

/// Takes what the boxes of a sample entry say of the picture.
fn read_extensions(extensions: Body, track: &mut Track) {
    for (kind, body) in extensions.children() {
        match (&kind, body.bytes) {
            (b"fiel", &[2, order]) => track.look.field_order = FieldOrder::from_code(order.into()),
            (b"pasp", _) => {
                let aspect =
                    body.number(0, 4).zip(body.number(4, 4)).and_then(|(h, v)| PixelAspect::new(h, v));
                track.look.pixel_aspect = aspect.or(track.look.pixel_aspect);
            }
            (b"colr", &[b'n', b'c', b'l', _, _, _, _, _, 0, matrix, ref flags @ ..]) => {
                track.set_matrix(matrix.into());
                let is_studio = body.bytes[3] == b'x' && matches!(flags, [0..0x80, ..]);
                track.look.range = is_studio.then_some(Range::Studio);
            }
            _ => {}
        }
    }
}
