//! A timeline as the page holds it: columns of small integers, deflated. Frames repeat themselves, so this
//! is a small fraction of the plain JSON. `assets/history.js` reads it.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use lumasim_timing::Timeline;
use lumasim_timing::timeline::{Span, Track};
use serde::Serialize;

use super::arrows::arrows;
use super::{ends_ns, ns, title};

/// Fields that end in `steps` hold each value's difference from the one before.
#[derive(Serialize)]
struct Packed<'a> {
    tracks: &'a [Track],
    truncated: bool,
    names: Vec<&'a str>,
    /// For each span, an index into `names`.
    name: Vec<i64>,
    track: Vec<i64>,
    /// Frames are numbered from 1, as in messages and file names. A span with no frame counts as -1.
    frame_steps: Vec<i64>,
    start_ns_steps: Vec<i64>,
    length_ns: Vec<i64>,
    /// Of the engine or CPU, the memories and the link.
    energy_nj: [Vec<i64>; 3],
    /// Of L0, L1 and the link.
    bytes: [Vec<i64>; 3],
    arrow_from_steps: Vec<i64>,
    arrow_to_steps: Vec<i64>,
    frame_number_steps: Vec<i64>,
    frame_start_ns_steps: Vec<i64>,
    frame_latency_ns: Vec<i64>,
}

fn steps(values: impl IntoIterator<Item = i64>) -> Vec<i64> {
    values
        .into_iter()
        .scan(0, |last, value| Some(value.wrapping_sub(std::mem::replace(last, value))))
        .collect()
}

pub(crate) fn pack(timeline: &Timeline) -> io::Result<String> {
    let Timeline { tracks, spans, frames, truncated, .. } = timeline;
    let column = |of: &dyn Fn(&Span) -> i64| spans.iter().map(of).collect::<Vec<_>>();
    let energy = |of: fn(&Span) -> f64| column(&|span| (of(span) * 1e6).round() as i64);
    let bytes = |of: fn(&Span) -> u64| column(&|span| of(span) as i64);
    let mut names: Vec<_> = spans.iter().map(title).collect();
    names.sort_unstable();
    names.dedup();
    let arrows = arrows(timeline);
    let packed = Packed {
        tracks,
        truncated: *truncated,
        name: column(&|span| names.partition_point(|&name| name < title(span)) as i64),
        track: column(&|span| span.track as i64),
        frame_steps: steps(column(&|span| span.frame.map_or(-1, |frame| frame.wrapping_add(1) as i64))),
        start_ns_steps: steps(column(&|span| ends_ns(span).0)),
        length_ns: spans.iter().map(ends_ns).map(|(start, end)| end - start).collect(),
        energy_nj: [
            energy(|span| span.energy_mj),
            energy(|span| span.memory_mj),
            energy(|span| span.link_mj),
        ],
        bytes: [bytes(|span| span.l0_bytes), bytes(|span| span.l1_bytes), bytes(|span| span.link_bytes)],
        arrow_from_steps: steps(arrows.iter().map(|arrow| arrow.from as i64)),
        arrow_to_steps: steps(arrows.iter().map(|arrow| arrow.to as i64)),
        frame_number_steps: steps(frames.iter().map(|frame| frame.frame.wrapping_add(1) as i64)),
        frame_start_ns_steps: steps(frames.iter().map(|frame| ns(frame.start_us))),
        frame_latency_ns: frames.iter().map(|frame| ns(frame.latency_ms * 1e3)).collect(),
        names,
    };
    let mut deflater = ZlibEncoder::new(Vec::new(), Compression::default());
    deflater.write_all(&serde_json::to_vec(&packed)?)?;
    Ok(BASE64_STANDARD.encode(deflater.finish()?))
}
