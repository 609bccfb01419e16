//! Reference frames and bytes in a folder, and the check of a run against them.

mod compare;
mod files;
mod image;
mod update;

use std::fmt;
use std::path::Path;

use compare::Comparison;
pub(crate) use compare::Mismatches;
use update::Update;

use crate::error::{Cause, Result, TraceError};
use crate::readback::{Frame, Readback};
use crate::replay::{Replay, Summary};

/// A check of what a program reads back against a folder of references, or a renewal of that folder.
///
/// Give it a whole replay with [`check`](Self::check), or any program's frames and bytes in their order
/// and then [`finish`](Self::finish).
#[must_use = "nothing is checked or stored until it is finished"]
pub struct Snapshot {
    folder: String,
    mode: Mode,
    skipped_frames: u64,
    frames: u64,
    reads: u64,
}

enum Mode {
    Compare(Comparison),
    Update(Update),
}

impl Snapshot {
    /// Compares with the snapshot in `folder`, which must exist. A frame's samples may be off by up to
    /// `tolerance`; other bytes must be exact. A frame that differs leaves a picture of that in the folder.
    pub fn compare(folder: impl AsRef<Path>, tolerance: u8) -> Result<Self, TraceError> {
        Ok(Self::new(folder.as_ref(), Mode::Compare(Comparison::new(folder.as_ref(), tolerance)?)))
    }

    /// Replaces the snapshot in `folder` once it is finished. Other files in there are left alone.
    pub fn update(folder: impl AsRef<Path>) -> Result<Self, TraceError> {
        Ok(Self::new(folder.as_ref(), Mode::Update(Update::new(folder.as_ref())?)))
    }

    fn new(folder: &Path, mode: Mode) -> Self {
        Self { folder: folder.display().to_string(), mode, skipped_frames: 0, frames: 0, reads: 0 }
    }

    /// Numbers the frames as if so many had come before them.
    #[doc(hidden)]
    pub fn after(self, skipped_frames: u64) -> Self {
        Self { skipped_frames, ..self }
    }

    /// Takes the next frame. A difference is reported at the end.
    pub fn add_frame(&mut self, frame: &Frame) -> Result<(), TraceError> {
        self.frames += 1;
        let number = self.skipped_frames + self.frames;
        match &mut self.mode {
            Mode::Compare(comparison) => comparison.add_frame(number, frame),
            Mode::Update(update) => update.add_frame(number, frame)?,
        }
        Ok(())
    }

    /// Takes the bytes of the next read that is not a frame.
    pub fn add_bytes(&mut self, bytes: &[u8]) -> Result<(), TraceError> {
        let index = self.reads;
        self.reads += 1;
        match &mut self.mode {
            Mode::Compare(comparison) => comparison.add_bytes(index, bytes),
            Mode::Update(update) => update.add_bytes(index, bytes),
        }
    }

    /// Takes either.
    pub fn add(&mut self, readback: &Readback) -> Result<(), TraceError> {
        match readback {
            Readback::Frame(frame) => self.add_frame(frame),
            Readback::Bytes(bytes) => self.add_bytes(bytes),
        }
    }

    /// Gives the verdict, or stores the snapshot. Having been given nothing is a failure.
    pub fn finish(self) -> Result<(), TraceError> {
        match self.mode {
            _ if self.frames + self.reads == 0 => Err(Cause::EmptySnapshot { folder: self.folder }.into()),
            Mode::Compare(comparison) => comparison.finish(),
            Mode::Update(update) => update.finish(),
        }
    }

    /// Takes all that `replay` reads back, and finishes both. A replay that fails updates nothing.
    ///
    /// With a tolerance, the snapshot alone judges the frames, and their recorded hashes do not count.
    pub fn check(mut self, replay: Replay) -> Result<Summary, TraceError> {
        let (exact, updates) = match &self.mode {
            Mode::Compare(comparison) => (comparison.tolerance == 0, false),
            Mode::Update(_) => (true, true),
        };
        let mut replay = if exact { replay } else { replay.ignore_frame_hashes() };
        while let Some(readback) = replay.next_readback()? {
            self.add(readback)?;
        }
        let summary = replay.finish();
        if summary.is_ok() || !updates {
            // It comes first, since it says more about a wrong frame than a hash does.
            self.finish()?;
        }
        summary
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("folder", &self.folder).finish_non_exhaustive()
    }
}
