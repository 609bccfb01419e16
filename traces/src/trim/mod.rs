//! Cutting a range of frames out of a trace.
//!
//! What a frame needs of the work before it cannot be told from the calls alone: a decode overwrites its
//! target, a blend does not, and a shader may do either. So the smallest cut is tried first and replayed
//! against the recorded hashes, then wider ones. The last resort keeps all earlier work, and is always right.

mod cut;
mod survey;

use std::io::Write;
use std::ops::{ControlFlow, Range};

use cut::{Cut, Extra};
use survey::Survey;

use crate::error::{Cause, Result, TraceError};
use crate::file::{Trace, Writer};
use crate::replay::Player;

/// What [`trim`] made.
#[derive(Debug)]
pub struct Trimmed {
    /// The frames of the original that it has.
    pub frames: Range<u64>,
    /// How many earlier frames still have their work in it, since it did not replay alike without that.
    pub earlier_frames: u64,
    /// Set if the original is cut off.
    pub cut_off: Option<TraceError>,
}

/// Writes a trace that replays to the frames from `first` up to but not including `end`, and no others.
/// Frames count from 0. An `end` past the last frame stands for the last.
pub fn trim(trace: &Trace, first: u64, end: u64, out: impl Write) -> Result<Trimmed, TraceError> {
    let survey = Survey::of(trace)?;
    let count = survey.frames.len() as u64;
    let frames = first..end.min(count);
    if frames.is_empty() {
        let name = trace.name();
        return Err(Cause::Request(format!(
            "the range has none of the {count} frames of {name}, which count from 0"
        ))
        .into());
    }
    let cut = smallest_cut(trace, &survey, frames.start as usize..frames.end as usize)?;
    let mut writer = Writer::new(out, "the trimmed trace".into())?;
    let written =
        cut.apply(trace, |entry, payload| match writer.write(&entry.call, payload, &entry.outcome) {
            Ok(()) => ControlFlow::Continue(()),
            Err(error) => ControlFlow::Break(error),
        })?;
    written.map_or_else(|| writer.finish(), Err)?;
    Ok(Trimmed { frames, earlier_frames: cut.earlier_frames as u64, cut_off: survey.cut_off })
}

fn smallest_cut(trace: &Trace, survey: &Survey, frames: Range<usize>) -> Result<Cut> {
    for extra in [Extra::Nothing, Extra::Fences].into_iter().chain([0, 1, 2, 4, 16].map(Extra::Frames)) {
        let cut = Cut::new(survey, frames.clone(), extra);
        if replays_alike(trace, &cut)? {
            return Ok(cut);
        }
    }
    Ok(Cut::new(survey, frames, Extra::Frames(usize::MAX)))
}

fn replays_alike(trace: &Trace, cut: &Cut) -> Result<bool> {
    let mut player = Player::default();
    let doubt = cut.apply(trace, |entry, payload| {
        let played = player.play(entry, payload).is_ok() && !player.has_diverged();
        let unchecked = player.readback().is_some() && entry.outcome.read.is_none();
        if played && !unchecked { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(doubt.is_none())
}
