//! The frames of a command's input, with its warnings, progress and Ctrl-C.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use lumasim::camera::{Clip, ClipError, CodedFrame};

use super::interrupt::{self, Interrupted};
use super::terminal::{self, Progress};

/// How often a wait for a live source looks for Ctrl-C.
const POLL: Duration = Duration::from_millis(50);
/// A live source that is silent for this long has stalled.
const STALL: Duration = Duration::from_millis(10);
const DEFAULT_FPS: f64 = 30.0;

/// A frame, the warnings on the way to it, and the time at which the clip ends.
type Next = (Result<Option<CodedFrame>, ClipError>, Vec<String>, Option<Duration>);

enum Reader {
    Stored(Box<Clip>),
    /// A read from a pipe cannot be interrupted, so it runs on a thread that can be left behind.
    Live(Receiver<Next>),
}

pub struct Feed {
    pub name: String,
    /// The container's frame rate, or 30.
    pub fps: f64,
    /// Once the frames have run out: when the clip ends, if that is after frames that were dropped.
    pub end_time: Option<Duration>,
    reader: Reader,
    given: u64,
    limit: u64,
    progress: Progress,
}

fn next(clip: &mut Clip) -> Next {
    (clip.next_frame(), clip.take_warnings(), clip.end_time())
}

impl Feed {
    /// Opens `input`, or the built-in sample, for at most `limit` frames.
    pub fn open(input: Option<&Path>, limit: Option<u64>) -> Result<Self> {
        let mut clip = input.map_or_else(|| Ok(Clip::sample()), Clip::open)?;
        interrupt::catch();
        let (name, fps) = (clip.name().to_owned(), clip.fps().unwrap_or(DEFAULT_FPS));
        let progress = Progress::new(clip.frame_count().into_iter().chain(limit).min());
        let reader = if input.is_none_or(|path| path != Path::new("-") && (path.is_file() || path.is_dir())) {
            Reader::Stored(clip.into())
        } else {
            let (sender, receiver) = channel::bounded(0);
            std::thread::spawn(move || while sender.send(next(&mut clip)).is_ok() {});
            Reader::Live(receiver)
        };
        Ok(Self { name, fps, end_time: None, reader, given: 0, limit: limit.unwrap_or(u64::MAX), progress })
    }

    /// The next frame. Ctrl-C ends a live stream as its end would, and is an error for a stored one.
    pub fn next_frame(&mut self) -> Result<Option<CodedFrame>> {
        self.next_frame_or(|| Ok(()))
    }

    /// The same, but a live stream that keeps us waiting has `stalled` called first.
    pub fn next_frame_or(&mut self, stalled: impl FnOnce() -> Result<()>) -> Result<Option<CodedFrame>> {
        if self.given == self.limit {
            return Ok(None);
        }
        let (frame, warnings, end_time) = match &mut self.reader {
            Reader::Stored(clip) => interrupt::check().map(|()| next(clip))?,
            Reader::Live(receiver) => {
                let prompt = interrupt::check().ok().and_then(|()| receiver.recv_timeout(STALL).ok());
                if prompt.is_none() {
                    stalled()?;
                }
                match prompt.map_or_else(|| receive(receiver), Ok) {
                    Err(Interrupted) if self.given > 0 => return Ok(None),
                    received => received?,
                }
            }
        };
        warnings.iter().for_each(terminal::warn);
        self.end_time = end_time.filter(|_| matches!(frame, Ok(None)));
        self.given += 1;
        self.progress.step();
        Ok(frame?)
    }
}

fn receive(receiver: &Receiver<Next>) -> Result<Next, Interrupted> {
    loop {
        interrupt::check()?;
        match receiver.recv_timeout(POLL) {
            Ok(next) => return Ok(next),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Interrupted),
        }
    }
}
