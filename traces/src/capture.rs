//! Recording a program's calls.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, mem, thread};

use lumasim_runtime::d3d12::CaptureSession;
use lumasim_runtime::hooks::{Record, Recorder};

use crate::entry::Outcome;
use crate::error::{Result, TraceError, cannot};
use crate::file::Writer;
use crate::hash::Hasher;

/// A trace that is being written. Pass it to `DeviceBuilder::capture`, for each device that is to be in it.
///
/// The file grows as the program runs, so a process that is killed leaves all of its finished frames. The
/// trace ends at [`finish`](Self::finish), or else once the capture and all of its devices are dropped.
pub struct Capture {
    session: CaptureSession,
    sink: Arc<Sink>,
}

struct Sink(Mutex<State>);

enum State {
    Writing(Box<Writer<Box<dyn Write + Send>>>),
    /// The program goes on without a capture.
    Failed(TraceError),
    Finished,
}

impl Capture {
    /// Starts a trace in a file, which replaces any of that name.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, TraceError> {
        let path = path.as_ref();
        let file = File::create(path).map_err(cannot("write", path.display()))?;
        Self::start(Box::new(BufWriter::new(file)), path.display().to_string())
    }

    /// Starts a trace in `writer`, which is flushed after each frame.
    pub fn to_writer(writer: impl Write + Send + 'static) -> Result<Self, TraceError> {
        Self::start(Box::new(writer), "the trace".into())
    }

    /// The same, with a `name` for messages.
    #[doc(hidden)]
    pub fn to_named_writer(writer: impl Write + Send + 'static, name: String) -> Result<Self, TraceError> {
        Self::start(Box::new(writer), name)
    }

    fn start(out: Box<dyn Write + Send>, name: String) -> Result<Self> {
        let sink = Arc::new(Sink(Mutex::new(State::Writing(Writer::new(out, name)?.into()))));
        Ok(Self { session: CaptureSession::new(sink.clone()), sink })
    }

    /// Also flushes after each submission, wait and read, so that a crash loses none of them.
    #[doc(hidden)]
    #[must_use]
    pub fn eager(self) -> Self {
        if let State::Writing(writer) = &mut *self.sink.state() {
            writer.is_eager = true;
        }
        self
    }

    /// Hands all calls so far to the file. [`check`](Self::check) tells of an error.
    #[doc(hidden)]
    pub fn flush(&self) {
        let mut state = self.sink.state();
        if let State::Writing(writer) = &mut *state
            && let Err(error) = writer.flush()
        {
            *state = State::Failed(error);
        }
    }

    /// The error that has stopped the capture, such as a full disk. It is cheap enough for every frame.
    ///
    /// Such an error never fails an API call.
    pub fn check(&self) -> Result<(), TraceError> {
        match &*self.sink.state() {
            State::Failed(error) => Err(error.clone()),
            State::Writing(_) | State::Finished => Ok(()),
        }
    }

    /// Ends the trace, and reports any error in writing it. Later calls are not recorded.
    pub fn finish(self) -> Result<(), TraceError> {
        self.sink.finish()
    }
}

impl Sink {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn finish(&self) -> Result<()> {
        match mem::replace(&mut *self.state(), State::Finished) {
            // A program that panicked did not run to its end, and its trace should say so.
            State::Writing(mut writer) if thread::panicking() => writer.flush(),
            State::Writing(writer) => writer.finish(),
            State::Failed(error) => Err(error),
            State::Finished => Ok(()),
        }
    }
}

impl Recorder for Sink {
    fn record(&self, Record { call, payload, read, error }: Record<'_>) {
        let mut state = self.state();
        let State::Writing(writer) = &mut *state else { return };
        let mut hasher = Hasher::default();
        read(&mut |piece| hasher.write(piece));
        let outcome = Outcome { read: hasher.finish(), error: error.map(Into::into) };
        if let Err(error) = writer.write(call, payload, &outcome) {
            *state = State::Failed(error);
        }
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        // Nobody is left to tell. A replay will find the trace cut off.
        let _ = self.finish();
    }
}

impl AsRef<CaptureSession> for Capture {
    fn as_ref(&self) -> &CaptureSession {
        &self.session
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Capture").field("error", &self.check().err()).finish_non_exhaustive()
    }
}
