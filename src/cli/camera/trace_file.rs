//! The file of `--capture`, which is not touched until the run has put out a frame.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use lumasim::trace::Capture;

/// A capture that waits in memory until [`Self::keep`], so that a command which is refused at its first
/// frame leaves an existing trace as it was. From then on the file grows, and outlasts a killed run.
pub struct TraceFile {
    path: PathBuf,
    pub capture: Capture,
    target: Target,
}

#[derive(Clone)]
struct Target(Arc<Mutex<State>>);

enum State {
    Waiting(Vec<u8>),
    Writing(BufWriter<File>),
}

impl TraceFile {
    pub fn new(path: &Path) -> Result<Self> {
        let target = Target(Arc::new(Mutex::new(State::Waiting(Vec::new()))));
        let capture = Capture::to_named_writer(target.clone(), path.display().to_string())?;
        Ok(Self { path: path.to_owned(), capture, target })
    }

    /// Replaces the file, if that is still to be done.
    pub fn keep(&self) -> Result<()> {
        let mut state = self.target.state();
        let State::Waiting(start) = &*state else { return Ok(()) };
        let file = File::create(&self.path).and_then(|mut file| file.write_all(start).map(|()| file));
        *state = State::Writing(BufWriter::new(
            file.with_context(|| format!("cannot write {}", self.path.display()))?,
        ));
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.keep()?;
        Ok(self.capture.finish()?)
    }
}

impl Target {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut *self.state() {
            State::Waiting(start) => start.write(bytes),
            State::Writing(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut *self.state() {
            State::Waiting(_) => Ok(()),
            State::Writing(file) => file.flush(),
        }
    }
}
