//! Cutting a range of frames out of a trace.
//!
//! What a frame needs of the work before it cannot be told from the calls alone: a decode overwrites its
//! target, a blend does not, and a shader may do either. So the smallest cut is tried first and replayed
//! against the recorded hashes, then wider ones. The last resort keeps all earlier work, and is always right.

mod cut;
mod survey;

use std::io::Write;
use std::ops::Range;

pub(crate) use cut::CutReader;
use cut::{Cut, Extra};
use survey::Survey;

use crate::calls::{Call, CoreCall};
use crate::entry::Outcome;
use crate::error::{Cause, Result, TraceError};
use crate::file::{Trace, Writer};
use crate::info::Origin;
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
    /// Its frames' place in the trace that was captured.
    origin: Origin,
}

/// Writes a trace that replays to the frames from `first` up to but not including `end`, and no others.
/// Frames count from 0. An `end` past the last frame stands for the last.
pub fn trim(trace: &Trace, first: u64, end: u64, out: impl Write) -> Result<Trimmed, TraceError> {
    let (mut reader, trimmed) = select(trace, first, end)?;
    let mut writer = Writer::new(out, "the trimmed trace".into())?;
    let Origin { first, end, of } = trimmed.origin;
    if end - first < of {
        writer.write(&CoreCall::Trimmed { first, end, of }, &[], &Outcome::default())?;
    }
    // Its frames count from its own first, in its marks as in its outputs.
    let mut first_mark = (trimmed.frames.start == 0).then_some(0);
    while let Some(mut entry) = reader.next()? {
        if let Call::Core(
            CoreCall::BeginFrame { frame, .. }
            | CoreCall::ContinueFrame { frame, .. }
            | CoreCall::EndFrame { frame, .. },
        ) = &mut entry.call
        {
            *frame = frame.wrapping_sub(*first_mark.get_or_insert(*frame));
        }
        writer.write(&entry.call, reader.payload()?, &entry.outcome)?;
    }
    writer.finish().map(|()| trimmed)
}

/// The calls that [`trim`] keeps.
pub(crate) fn select(trace: &Trace, first: u64, end: u64) -> Result<(CutReader, Trimmed)> {
    let survey = Survey::of(trace)?;
    let count = survey.frames.len() as u64;
    let frames = first..end.min(count);
    if frames.is_empty() {
        let name = trace.name();
        return Err(Cause::Request(format!(
            "the range has none of the {count} frames of {name}, and A..B counts them from 0"
        ))
        .into());
    }
    let cut = smallest_cut(trace, &survey, frames.start as usize..frames.end as usize)?;
    let (before, of) = survey.origin.map_or((0, count), |origin| (origin.first, origin.of));
    let origin =
        Origin { first: before.saturating_add(frames.start), end: before.saturating_add(frames.end), of };
    let trimmed =
        Trimmed { frames, earlier_frames: cut.earlier_frames as u64, cut_off: survey.cut_off, origin };
    Ok((cut.read(trace)?, trimmed))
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
    let (mut player, mut reader) = (Player::default(), cut.read(trace)?);
    while let Some(entry) = reader.next()? {
        let played = player.play(&entry, reader.payload()?).is_ok() && !player.has_diverged();
        let unchecked = player.readback().is_some() && entry.outcome.read.is_none();
        if !played || unchecked {
            return Ok(false);
        }
    }
    Ok(true)
}
