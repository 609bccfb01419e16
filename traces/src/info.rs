//! A summary of a trace, made without replaying it.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::calls::CoreCall;
use crate::entry::{Entry, parse_profile};
use crate::error::{Cause, Result, TraceError};
use crate::file::Trace;

/// What a trace holds. Field names are those of the JSON.
#[derive(Debug, Default, Serialize)]
pub struct Info {
    /// The format's version.
    pub version: u32,
    /// The file's size.
    pub bytes: u64,
    /// Whether the capture finished.
    pub complete: bool,
    /// Set if it was cut out of a longer trace.
    pub trimmed: Option<Origin>,
    /// The name of each device's profile.
    pub profiles: Vec<String>,
    /// Frames read back.
    pub frames: u64,
    /// The width of the first.
    pub width: Option<u32>,
    /// Its height.
    pub height: Option<u32>,
    /// Frames that the program marked for the timing model.
    pub frame_marks: u64,
    /// The pace of the first.
    pub fps: Option<f64>,
    /// All calls.
    pub calls: u64,
    /// Calls that failed.
    pub failed_calls: u64,
    /// Reads whose hash a replay checks.
    pub hashes: u64,
    /// The bytes that calls hand over, counting each repeat.
    pub payload_bytes: u64,
    /// How often each call is made.
    pub calls_by_name: BTreeMap<&'static str, u64>,
    /// Set unless it is `complete`.
    #[serde(skip)]
    pub cut_off: Option<TraceError>,
}

/// Which frames of the captured trace a trimmed one has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Origin {
    /// The first, from 0.
    pub first: u64,
    /// The one after the last.
    pub end: u64,
    /// The frames that the captured trace had.
    pub of: u64,
}

/// Reads a whole trace, and so checks every chunk.
pub fn info(trace: &Trace) -> Result<Info, TraceError> {
    let mut info =
        Info { version: trace.version(), bytes: trace.len(), fps: trace.fps()?, ..Info::default() };
    let mut reader = trace.reader()?;
    while let Some(entry) = reader.next()? {
        info.payload_bytes += reader.payload()?.len() as u64;
        info.count(&entry)?;
    }
    let cut_off = reader.cut_off();
    Ok(Info { complete: cut_off.is_none(), cut_off, ..info })
}

impl Info {
    fn count(&mut self, entry: &Entry) -> Result<()> {
        self.calls += 1;
        self.failed_calls += u64::from(entry.outcome.error.is_some());
        self.hashes += u64::from(entry.outcome.read.is_some());
        *self.calls_by_name.entry(entry.label.name).or_default() += 1;
        match entry.core().filter(|_| entry.outcome.error.is_none()) {
            Some(CoreCall::CreateDevice { profile, .. }) => {
                self.profiles.push(parse_profile(profile).map_err(Cause::Profile)?.name().to_owned());
            }
            Some(CoreCall::ReadFrame { region, .. }) => {
                self.frames += 1;
                (self.width, self.height) =
                    (self.width.or(Some(region.width)), self.height.or(Some(region.height)));
            }
            Some(CoreCall::EndFrame { .. }) => self.frame_marks += 1,
            Some(&CoreCall::Trimmed { first, end, of }) => self.trimmed = Some(Origin { first, end, of }),
            _ => {}
        }
        Ok(())
    }
}
