//! Coded frames, and the files and streams that hold them.

use std::fmt;
use std::io::Read;
use std::path::Path;

use lumasim_media::{InputError, Source};

use crate::d3d12::{JpegError, JpegHeaders};

/// One frame's bytes with its parsed headers.
#[derive(Clone, Debug)]
pub struct CodedFrame {
    bytes: Vec<u8>,
    headers: JpegHeaders,
}

impl CodedFrame {
    /// Parses one JPEG image.
    pub fn from_jpeg(bytes: Vec<u8>) -> Result<Self, JpegError> {
        Ok(Self { headers: JpegHeaders::parse(&bytes)?, bytes })
    }

    /// Its headers.
    pub fn headers(&self) -> &JpegHeaders {
        &self.headers
    }

    /// Its bytes, up to the end of the last scan.
    pub fn bitstream(&self) -> &[u8] {
        &self.bytes[..self.headers.bitstream_size() as usize]
    }
}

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
    lost: u64,
    held: Option<CodedFrame>,
    last_headers: Option<JpegHeaders>,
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
        Self { source, name, read: 0, lost: 0, last_headers: None, held: None, warnings: Vec::new() }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The container's frames a second, if it has any.
    pub fn fps(&self) -> Option<f64> {
        self.source.frame_rate().map(|rate| rate.fps())
    }

    /// The number of frames, if the container tells it.
    pub fn frame_count(&self) -> Option<u64> {
        self.source.frame_count()
    }

    /// The next frame, or `None` after the last. A clip with no usable frame is an error.
    ///
    /// A frame whose headers are unusable comes with those of the nearest good frame and no data, so that
    /// the decoder conceals it and the frames after it keep their places.
    pub fn next_frame(&mut self) -> Result<Option<CodedFrame>, ClipError> {
        if self.held.is_none() {
            self.held = self.next_good_frame()?;
        }
        let lost = |headers: &JpegHeaders| CodedFrame { bytes: Vec::new(), headers: headers.without_data() };
        if self.lost > 0 {
            self.lost -= 1;
            return Ok(self.last_headers.as_ref().map(lost));
        }
        Ok(self.held.take())
    }

    /// Reads one frame, or at the start as many as it takes to find usable headers. Counts the others.
    fn next_good_frame(&mut self) -> Result<Option<CodedFrame>, ClipError> {
        let mut first_error = None;
        while let Some(lumasim_media::CodedFrame { bytes, two_fields, .. }) =
            self.source.next_frame().map_err(input_error)?
        {
            let index = self.read;
            self.read += 1;
            match if two_fields { JpegHeaders::parse_fields(&bytes) } else { JpegHeaders::parse(&bytes) } {
                Ok(headers) => {
                    self.warnings
                        .extend(first_error.map(|error| format!("frame 0 cannot be decoded: {error}")));
                    self.last_headers = Some(headers.clone());
                    return Ok(Some(CodedFrame { bytes, headers }));
                }
                Err(error) if self.last_headers.is_some() => {
                    self.warnings.push(format!("frame {index} cannot be decoded: {error}"));
                    self.lost += 1;
                    return Ok(None);
                }
                Err(error) if error.is_unsupported() => return Err(self.jpeg_error(error)),
                Err(error) => {
                    first_error.get_or_insert(error);
                    self.lost += 1;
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
