//! Replaying a trace through the whole stack.

mod arrivals;
mod caps;
mod devices;
mod player;

use std::fmt;
use std::ops::Range;
use std::time::Duration;

pub(crate) use caps::CapChange;
pub use devices::DeviceSummary;
use devices::Options;
use lumasim_runtime::d3d12::DeviceBuilder;
use lumasim_timing::Profile;
pub(crate) use player::Player;
use serde::Serialize;

use crate::entry::CallLabel;
use crate::error::{Result, TraceError};
use crate::file::{Reader, Trace};
use crate::readback::{Frame, Readback};
use crate::trim::{self, CutReader, Trimmed};

/// A run of a trace's calls on new devices. It checks each call's result, and the hash of each read.
///
/// Set its options before taking anything from it. [`finish`](Self::finish) gives the verdict.
#[must_use = "nothing is replayed or checked until it is finished"]
pub struct Replay {
    trace: Trace,
    /// Opened at the first call.
    reader: Option<Reader>,
    /// It takes the reader's place if only some frames are replayed.
    part: Option<Box<CutReader>>,
    player: Player,
    /// After an error there is no way to go on.
    failed: Option<TraceError>,
}

/// What a replay did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The calls that were made.
    pub calls: u64,
    /// The frames that were read back.
    pub frames: u64,
    /// The devices, in the order of their making.
    pub devices: Vec<DeviceSummary>,
    /// Differences from the capture that a change of caps explains.
    pub warnings: Vec<String>,
}

/// One replayed call.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// Its number, from 1.
    pub number: u64,
    /// Its name.
    pub name: &'static str,
    /// Whether it read a frame.
    pub is_frame: bool,
    /// That frame's arrival after the first one's, if frames have times.
    pub time: Option<Duration>,
    /// The memory that it read.
    pub readback: Option<&'a Readback>,
}

impl Trace {
    /// A replay from the start, with the captured profiles and on all of the host's cores.
    pub fn replay(&self) -> Replay {
        Replay { trace: self.clone(), reader: None, part: None, player: Player::default(), failed: None }
    }
}

impl Replay {
    /// Gives every device this profile instead of its own.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.options().profile = Some(profile);
        self
    }

    /// Changes one value of every device's profile. A bad key or value is an error once a device is made.
    pub fn set(mut self, key: &str, value: &str) -> Self {
        self.options().settings.push((key.to_owned(), value.to_owned()));
        self
    }

    /// Sets how many host threads run the engines; zero means one a core. No result depends on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options().threads = threads;
        self
    }

    /// Leaves the recorded hashes unchecked, as befits a trace that was edited to give other frames.
    pub fn ignore_hashes(mut self) -> Self {
        (self.player.checks_frames, self.player.checks_bytes) = (false, false);
        self
    }

    /// Leaves the frames to a snapshot that has a tolerance.
    #[doc(hidden)]
    pub fn ignore_frame_hashes(mut self) -> Self {
        self.player.checks_frames = false;
        self
    }

    /// Checks frames without copying them out, so that they give no readback.
    #[doc(hidden)]
    pub fn without_pixels(mut self) -> Self {
        self.player.copies_frames = false;
        self
    }

    /// Keeps each device's timeline for its summary.
    #[doc(hidden)]
    pub fn with_timelines(mut self) -> Self {
        self.options().timelines = true;
        self
    }

    /// Gives each device's report its [`uncertainty`](lumasim_timing::Report::uncertainty).
    pub fn with_uncertainty(mut self) -> Self {
        self.options().uncertainty = true;
        self
    }

    /// Replays only the calls that `trim` would keep for these `frames`. Calls and frames keep their numbers.
    #[doc(hidden)]
    pub fn only(mut self, frames: Range<u64>) -> Result<(Self, Trimmed), TraceError> {
        let (part, trimmed) = trim::select(&self.trace, frames.start, frames.end)?;
        (self.part, self.player.skipped_frames) = (Some(part.into()), trimmed.frames.start);
        Ok((self, trimmed))
    }

    /// Has the last word on how each device is made. `hook` gets the device's index and its builder. If it
    /// diverts the events, that device's report is empty.
    #[doc(hidden)]
    pub fn configure(
        mut self,
        hook: impl FnMut(usize, DeviceBuilder) -> DeviceBuilder + Send + 'static,
    ) -> Self {
        self.options().hook = Some(Box::new(hook));
        self
    }

    fn options(&mut self) -> &mut Options {
        &mut self.player.devices.options
    }

    /// Replays up to the next read of memory, or to the end.
    pub fn next_readback(&mut self) -> Result<Option<&Readback>, TraceError> {
        while self.step()?.is_some_and(|step| step.readback.is_none()) {}
        Ok(self.player.readback())
    }

    /// Replays up to the next frame, or to the end.
    pub fn next_frame(&mut self) -> Result<Option<&Frame>, TraceError> {
        while self.next_readback()?.is_some_and(|readback| readback.frame().is_none()) {}
        Ok(self.player.readback().and_then(Readback::frame))
    }

    /// Replays one call, if one is left.
    #[doc(hidden)]
    pub fn step(&mut self) -> Result<Option<Step<'_>>, TraceError> {
        if let Some(error) = &self.failed {
            return Err(error.clone());
        }
        self.player.drop_readback();
        let call = self.play_next().inspect_err(|error| self.failed = Some(error.clone()))?;
        Ok(call.map(|(CallLabel { number, name }, is_frame)| Step {
            number,
            name,
            is_frame,
            time: is_frame.then(|| self.player.arrivals.take_oldest()).flatten(),
            readback: self.player.readback(),
        }))
    }

    fn play_next(&mut self) -> Result<Option<(CallLabel, bool)>> {
        let (entry, payload) = if let Some(part) = &mut self.part {
            let Some(entry) = part.next()? else { return Ok(None) };
            (entry, part.payload()?)
        } else {
            let reader = match &mut self.reader {
                Some(reader) => reader,
                unopened => unopened.insert(self.trace.reader()?),
            };
            let Some(entry) = reader.next()? else { return Ok(None) };
            (entry, reader.payload()?)
        };
        self.player.play(&entry, payload).map_err(|cause| caps::narrow(*cause, &self.trace, &self.player))?;
        Ok(Some((entry.label, entry.is_frame())))
    }

    /// Replays what is left. It fails if any read differed from the capture, or the trace is cut off.
    pub fn finish(self) -> Result<Summary, TraceError> {
        let (summary, failed_checks) = self.finish_leniently()?;
        failed_checks.into_iter().next().map_or(Ok(summary), Err)
    }

    /// Like [`Self::finish`], but with the results even if those checks fail.
    #[doc(hidden)]
    pub fn finish_leniently(mut self) -> Result<(Summary, Vec<TraceError>), TraceError> {
        self.player.copies_frames = false;
        while self.step()?.is_some() {}
        let cut_off = self.reader.and_then(|reader| reader.cut_off());
        let (summary, mismatch) = self.player.finish();
        Ok((summary, mismatch.into_iter().chain(cut_off).collect()))
    }
}

impl fmt::Debug for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replay").field("trace", &self.trace).finish_non_exhaustive()
    }
}
