//! The `-o` option of the commands that put out frames.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use lumasim_media::{FrameRate, FrameWriter, Nv12Frame, Showing};
pub use lumasim_traces::picture;

use super::terminal;

/// Where frames go, if anywhere. Dropping it before [`Self::finish`] leaves no file.
pub struct FrameOutput {
    writer: Option<FrameWriter>,
    takes_stdout: bool,
}

impl FrameOutput {
    pub fn create(output: Option<&Path>, fps: Option<f64>) -> Result<Self> {
        let writer =
            output.map(|path| FrameWriter::create(path, fps.and_then(FrameRate::from_fps))).transpose()?;
        Ok(Self { takes_stdout: writer.as_ref().is_some_and(FrameWriter::takes_stdout), writer })
    }

    pub fn write(&mut self, picture: &Nv12Frame, showing: Showing) -> Result<()> {
        if let Some(warning) =
            self.writer.as_mut().map(|writer| writer.write(picture, showing)).transpose()?.flatten()
        {
            terminal::warn(warning);
        }
        Ok(())
    }

    /// Numbers the frames as if so many had come before them.
    pub fn skip(&mut self, frames: u64) {
        self.writer.iter_mut().for_each(|writer| writer.skip(frames));
    }

    /// Makes the last frame last until `end`.
    pub fn hold_until(&mut self, end: Duration) -> Result<()> {
        Ok(self.writer.iter_mut().try_for_each(|writer| writer.hold_until(end))?)
    }

    /// Completes the output and prints the command's `results`: on standard error if the frames have
    /// standard output.
    pub fn finish(self, results: &str) -> Result<()> {
        self.writer.map(FrameWriter::finish).transpose()?;
        if self.takes_stdout {
            terminal::tell(results);
            return Ok(());
        }
        Ok(terminal::print(results)?)
    }
}
