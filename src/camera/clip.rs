//! The files and streams that hold coded frames.

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use lumasim_media::{Arrival, InputError, Look, Source};

use super::CodedFrame;
use crate::d3d12::{JpegError, JpegHeaders};

/// An input that cannot be read. Its message is one line that names the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct ClipError(Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Input(InputError),
    #[error("{name}: {error}")]
    Jpeg { name: String, error: JpegError },
    #[error("{name} has no frames")]
    Empty { name: String },
}

/// A stream of MJPEG frames. The container is recognised by its content.
pub struct Clip {
    source: Source,
    name: String,
    /// Frames taken from the source.
    read: u64,
    /// Frames with unusable headers that are still to be given out, and the good frame behind them.
    lost: VecDeque<Option<Arrival>>,
    held: Option<CodedFrame>,
    last_good: Option<(JpegHeaders, Look)>,
    warnings: Vec<String>,
}

impl Clip {
    /// Opens a file, a folder of JPEG files, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ClipError> {
        let path = path.as_ref();
        let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
        Ok(Self::new(Source::open(path).map_err(input_error)?, name))
    }

    /// Reads a stream, which messages call `name`.
    pub fn from_reader(reader: impl Read + Send + 'static, name: &str) -> Result<Self, ClipError> {
        Ok(Self::new(Source::from_reader(reader, name).map_err(input_error)?, name.into()))
    }

    /// The built-in sample: a few synthetic 1080p frames in 4:2:2.
    pub fn sample() -> Self {
        Self::new(Source::sample(), "the built-in sample".into())
    }

    fn new(source: Source, name: String) -> Self {
        Self {
            source,
            name,
            read: 0,
            lost: VecDeque::new(),
            last_good: None,
            held: None,
            warnings: Vec::new(),
        }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The frames a second that the container's timestamps show, if it has any.
    pub fn fps(&self) -> Option<f64> {
        self.source.frame_rate().map(|rate| rate.fps())
    }

    /// The number of frames, if the container tells it.
    pub fn frame_count(&self) -> Option<u64> {
        self.source.frame_count()
    }

    /// After the last frame: the time at which the clip ends, if it marks frames as dropped after that one.
    pub fn end_time(&self) -> Option<Duration> {
        self.source.end()
    }

    /// The next frame, or `None` after the last. A clip with no usable frame is an error.
    ///
    /// A frame whose headers are unusable comes with those of the nearest good frame and no data, so that
    /// the decoder conceals it and the frames after it keep their places.
    pub fn next_frame(&mut self) -> Result<Option<CodedFrame>, ClipError> {
        if self.held.is_none() {
            self.held = self.next_good_frame()?;
        }
        if let Some((arrival, (headers, look))) = self.lost.pop_front().zip(self.last_good.as_ref()) {
            return Ok(Some(CodedFrame {
                bytes: Vec::new(),
                headers: headers.without_data(),
                look: *look,
                arrival,
            }));
        }
        Ok(self.held.take())
    }

    /// Reads one frame, or at the start as many as it takes to find usable headers. Counts the others.
    fn next_good_frame(&mut self) -> Result<Option<CodedFrame>, ClipError> {
        let mut first_error = None;
        while let Some(lumasim_media::CodedFrame { bytes, two_fields, look, arrival }) =
            self.source.next_frame().map_err(input_error)?
        {
            self.read += 1;
            match if two_fields { JpegHeaders::parse_fields(&bytes) } else { JpegHeaders::parse(&bytes) } {
                Ok(headers) => {
                    self.warnings
                        .extend(first_error.map(|error| format!("frame 1 cannot be decoded: {error}")));
                    self.last_good = Some((headers.clone(), look));
                    return Ok(Some(CodedFrame { bytes, headers, look, arrival }));
                }
                Err(error) if self.last_good.is_some() => {
                    self.warnings.push(format!("frame {} cannot be decoded: {error}", self.read));
                    self.lost.push_back(arrival);
                    return Ok(None);
                }
                Err(error) if error.is_unsupported() => return Err(self.jpeg_error(error)),
                Err(error) => {
                    first_error.get_or_insert(error);
                    self.lost.push_back(arrival);
                }
            }
        }
        match first_error {
            Some(error) => Err(self.jpeg_error(error)),
            None if self.read == 0 => Err(ClipError(Cause::Empty { name: self.name.clone() })),
            None => Ok(None),
        }
    }

    /// What was odd about the input since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.source.take_warnings().iter().map(ToString::to_string).chain(self.warnings.drain(..)).collect()
    }

    fn jpeg_error(&self, error: JpegError) -> ClipError {
        ClipError(Cause::Jpeg { name: self.name.clone(), error })
    }
}

fn input_error(error: InputError) -> ClipError {
    ClipError(Cause::Input(error))
}

impl fmt::Debug for Clip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Clip").field("name", &self.name).field("read", &self.read).finish_non_exhaustive()
    }
}
