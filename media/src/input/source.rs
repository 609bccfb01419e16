//! A clip as a series of coded frames.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use lumasim_isa::decode::Frame;
use lumasim_jpeg::{ParseError, Search};

use super::fields::Fields;
use super::folder::Folder;
use super::splitter::Splitter;
use super::stream::Stream;
use super::{Demuxer, InputError, Problem, Track, format};
use crate::{FrameRate, Warning};

/// Made by `cargo run --release -p lumasim-media --example sample`.
static SAMPLE: &[u8] = include_bytes!("../../sample.mjpeg");

/// Warnings past this many are dropped until the caller takes them.
const MAX_WARNINGS: usize = 100;

/// The bytes of one frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodedFrame {
    /// A JPEG image, or two. They may be damaged.
    pub bytes: Vec<u8>,
    /// Whether the images are the two fields of the frame.
    pub two_fields: bool,
}

impl CodedFrame {
    /// Parses the headers. Scan offsets count from the start of `bytes`.
    pub fn parse(&self) -> Result<Frame, ParseError> {
        if self.two_fields {
            lumasim_jpeg::parse_fields(&self.bytes)
        } else {
            lumasim_jpeg::parse(&self.bytes)
        }
    }
}

/// The coded frames of a clip, read as they are asked for. The container is recognised by content.
pub struct Source {
    name: String,
    demuxer: Box<dyn Demuxer>,
    track: Track,
    fields: Fields,
    /// A frame that was read ahead.
    pending: Option<CodedFrame>,
    ended: bool,
    seen_empty: bool,
    warnings: Vec<Warning>,
}

impl Source {
    /// Opens a file, folder, named pipe or `-`, and reads up to the first frame.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        if path == Path::new("-") {
            return Self::stdin();
        }
        Self::start(path.display().to_string(), |warnings| {
            if path.is_dir() {
                Ok(Box::new(Folder::open(path)?))
            } else {
                format::open(Stream::from_file(File::open(path)?)?, warnings)
            }
        })
    }

    /// Opens standard input, and waits for the first frame.
    pub fn stdin() -> Result<Self, InputError> {
        Self::from_reader(io::stdin(), "-")
    }

    /// Opens any stream of bytes, and waits for the first frame. Errors call it `name`.
    pub fn from_reader(reader: impl Read + Send + 'static, name: &str) -> Result<Self, InputError> {
        Self::start(name.to_owned(), |warnings| format::open(Stream::from_pipe(reader), warnings))
    }

    /// The embedded clip: a few frames of a rendered scene, 1920x1080 and 4:2:2 as from a USB camera.
    pub fn sample() -> Self {
        Self::new("the sample".to_owned(), Box::new(Splitter::new(Stream::from_pipe(SAMPLE))))
    }

    fn new(name: String, demuxer: Box<dyn Demuxer>) -> Self {
        let track = demuxer.track();
        let fields = Fields::new(&track);
        Self {
            name,
            demuxer,
            track,
            fields,
            pending: None,
            ended: false,
            seen_empty: false,
            warnings: vec![],
        }
    }

    fn start(
        name: String,
        open: impl FnOnce(&mut Vec<Warning>) -> Result<Box<dyn Demuxer>, Problem>,
    ) -> Result<Self, InputError> {
        let mut warnings = Vec::new();
        let demuxer = open(&mut warnings).map_err(|problem| InputError { input: name.clone(), problem })?;
        let mut source = Self { warnings, ..Self::new(name, demuxer) };
        source.check_first_frame().map_err(|problem| source.error(problem))?;
        Ok(source)
    }

    /// Makes sure that there is a frame, and that it is JPEG if the container's name for it leaves doubt.
    fn check_first_frame(&mut self) -> Result<(), Problem> {
        let first = self.read_frame();
        let is_jpeg = |frame: &CodedFrame| lumasim_jpeg::find_image(&frame.bytes) == Search::Found(0);
        match self.track.foreign_codec.take() {
            Some(codec) if !matches!(&first, Ok(Some(frame)) if is_jpeg(frame)) => {
                Err(Problem::Codec { codec })
            }
            _ => {
                self.pending = Some(first?.ok_or(Problem::NoFrames)?);
                Ok(())
            }
        }
    }

    /// The frame rate that the container states.
    pub fn frame_rate(&self) -> Option<FrameRate> {
        self.track.frame_rate
    }

    /// The number of frames that the container states. It is fit for a progress bar only: a clip may be
    /// cut off, or have empty frames.
    pub fn frame_count(&self) -> Option<u64> {
        self.track.frame_count
    }

    /// The next frame, or `None` after the last. On a live stream it returns once the frame is whole.
    pub fn next_frame(&mut self) -> Result<Option<CodedFrame>, InputError> {
        self.next_woven().map_err(|problem| self.error(problem))
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// The next frame, made of two packets if each holds one of its fields.
    fn next_woven(&mut self) -> Result<Option<CodedFrame>, Problem> {
        let Some(mut frame) = self.read_frame()? else { return Ok(None) };
        if let Some(first) = self.fields.lone_field(&frame) {
            self.pending = self.read_frame()?;
            let partner = self.pending.take_if(|next| {
                let second = self.fields.lone_field(next);
                second.is_some_and(|second| second.size == first.size && second.polarity != first.polarity)
            });
            if let Some(partner) = partner {
                frame.bytes.extend(partner.bytes);
                frame.two_fields = true;
            }
        }
        Ok(Some(frame))
    }

    fn read_frame(&mut self) -> Result<Option<CodedFrame>, Problem> {
        while self.pending.is_none() && !self.ended {
            match self.demuxer.next_packet(&mut self.warnings)? {
                None => self.ended = true,
                Some(packet) if packet.len() > 1 => self.pending = Some(self.fields.frame(packet)),
                Some(_) if std::mem::replace(&mut self.seen_empty, true) => {}
                Some(_) => self.warnings.push(Warning::EmptyFrames),
            }
            self.warnings.truncate(MAX_WARNINGS);
        }
        Ok(self.pending.take())
    }

    fn error(&self, problem: Problem) -> InputError {
        InputError { input: self.name.clone(), problem }
    }
}
