//! A clip as a series of coded frames.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use lumasim_isa::decode::Frame;
use lumasim_jpeg::{ParseError, Search, TableStore};

use super::fields::Fields;
use super::folder::Folder;
use super::splitter::Splitter;
use super::stream::Stream;
use super::timeline::{Arrival, TIMED_FRAMES, Timeline};
use super::{Demuxer, InputError, Packet, Problem, Track, format};
use crate::{FrameRate, Look, Warning};

/// Made by `cargo run --release -p lumasim-media --example sample`.
static SAMPLE: &[u8] = include_bytes!("../../sample.mjpeg");

/// Warnings past this many are dropped until the caller takes them.
const MAX_WARNINGS: usize = 100;
/// The most bytes of frames that are read ahead to learn the rate.
const MAX_AHEAD_BYTES: usize = 8 << 20;
/// How long a live stream's first frame is held back for that.
const PATIENCE: Duration = Duration::from_millis(300);

/// The bytes of one frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodedFrame {
    /// A JPEG image, or two. They may be damaged.
    pub bytes: Vec<u8>,
    /// Whether the images are the two fields of the frame.
    pub two_fields: bool,
    /// What the container and the image say of the picture.
    pub look: Look,
    /// `None` if the container has no timestamps.
    pub arrival: Option<Arrival>,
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
    tables: TableStore,
    timeline: Timeline,
    /// A frame that was read to see whether it is the second field of another, and its timestamp.
    pending: Option<(CodedFrame, Option<f64>)>,
    /// Frames that were read ahead, and what ended that.
    ahead: VecDeque<(CodedFrame, Option<f64>)>,
    problem: Option<Problem>,
    ended: bool,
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
        // A file that is redirected here is read as one, so that it is seen to shrink.
        #[cfg(unix)]
        if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned() {
            return Self::start("-".to_owned(), |warnings| {
                format::open(Stream::from_file(descriptor.into())?, warnings)
            });
        }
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
        let (fields, timeline) = (Fields::new(&track), Timeline::new(&track));
        Self {
            name,
            demuxer,
            track,
            fields,
            tables: TableStore::default(),
            timeline,
            pending: None,
            ahead: VecDeque::new(),
            problem: None,
            ended: false,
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
        source.warnings.append(&mut source.track.warnings);
        source.check_first_frame().map_err(|problem| source.error(problem))?;
        source.read_ahead();
        Ok(source)
    }

    /// Makes sure that there is a frame, and that it is JPEG if the container's name for it leaves doubt.
    fn check_first_frame(&mut self) -> Result<(), Problem> {
        let first = self.read_frame(None);
        let is_jpeg = |frame: &CodedFrame| lumasim_jpeg::find_image(&frame.bytes) == Search::Found(0);
        match self.track.foreign_codec.take() {
            Some(codec) if !matches!(&first, Ok(Some((frame, _))) if is_jpeg(frame)) => {
                Err(Problem::Codec { codec })
            }
            _ => {
                self.pending = Some(first?.ok_or(Problem::NoFrames)?);
                Ok(())
            }
        }
    }

    /// Reads the frames whose timestamps give the rate, but does not wait long for them.
    fn read_ahead(&mut self) {
        let (deadline, mut bytes) = (Instant::now() + PATIENCE, 0);
        while self.track.tick > 0.0
            && self.ahead.len() < TIMED_FRAMES
            && (bytes < MAX_AHEAD_BYTES || self.ahead.len() < 3)
        {
            match self.next_woven(Some(deadline)) {
                Ok(Some(frame)) => {
                    bytes += frame.0.bytes.len();
                    self.ahead.push_back(frame);
                }
                Ok(None) => return,
                Err(problem) => return self.problem = Some(problem),
            }
        }
    }

    /// The rate at which frames come, by the timestamps so far, or else by the container's header.
    pub fn frame_rate(&self) -> Option<FrameRate> {
        self.timeline.rate()
    }

    /// The number of frames that the container promises. It is fit for a progress bar only: a clip may be
    /// cut off, or lack frames.
    pub fn frame_count(&self) -> Option<u64> {
        let by_duration = self.track.duration.zip(self.frame_rate());
        let by_duration = by_duration.map(|(seconds, rate)| (seconds * rate.fps()).round() as u64);
        self.track.frame_count.or(by_duration.filter(|&count| count > 0))
    }

    /// The next frame, or `None` after the last. On a live stream it returns once the frame is whole.
    pub fn next_frame(&mut self) -> Result<Option<CodedFrame>, InputError> {
        let next = match self.ahead.pop_front() {
            Some(frame) => Ok(Some(frame)),
            None => self.problem.take().map_or_else(|| self.next_woven(None), Err),
        };
        Ok(next.map_err(|problem| self.error(problem))?.map(|(frame, stamp)| CodedFrame {
            arrival: stamp.map(|stamp| self.timeline.place(stamp, &mut self.warnings)),
            ..frame
        }))
    }

    /// After the last frame: the time at which the clip ends, if it marks frames as dropped at its end.
    pub fn end(&self) -> Option<Duration> {
        self.timeline.end()
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// The next frame, made of two packets if each holds one of its fields. `None` also at the `deadline`.
    fn next_woven(
        &mut self,
        deadline: Option<Instant>,
    ) -> Result<Option<(CodedFrame, Option<f64>)>, Problem> {
        let Some((mut frame, stamp)) = self.read_frame(deadline)? else { return Ok(None) };
        if let Some(first) = self.fields.lone_field(&frame) {
            self.pending = self.read_frame(deadline)?;
            if self.pending.is_none() && !self.ended {
                self.pending = Some((frame, stamp));
                return Ok(None);
            }
            let partner = self.pending.take_if(|(next, _)| {
                let second = self.fields.lone_field(next);
                second.is_some_and(|second| second.size == first.size && second.polarity != first.polarity)
            });
            if let Some((partner, _)) = partner {
                frame.bytes.extend(partner.bytes);
                frame.interlace(first.polarity);
            }
        }
        stamp.into_iter().for_each(|stamp| self.timeline.observe(stamp));
        Ok(Some((frame, stamp)))
    }

    fn read_frame(
        &mut self,
        deadline: Option<Instant>,
    ) -> Result<Option<(CodedFrame, Option<f64>)>, Problem> {
        while self.pending.is_none()
            && !self.ended
            && deadline.is_none_or(|time| self.demuxer.is_ready_by(time))
        {
            match self.demuxer.next_packet(&mut self.warnings)? {
                None => self.ended = true,
                Some(Packet { bytes, stamp }) if bytes.len() <= 1 => {
                    stamp.into_iter().for_each(|stamp| self.timeline.observe_empty(stamp));
                }
                Some(Packet { mut bytes, stamp }) => {
                    let tables = self.tables.take_tables(&bytes);
                    bytes.drain(..tables);
                    if tables == 0 || lumasim_jpeg::find_image(&bytes).found().is_some() {
                        self.pending = Some((self.fields.frame(bytes, &mut self.tables), stamp));
                    }
                }
            }
            self.warnings.truncate(MAX_WARNINGS);
        }
        Ok(self.pending.take())
    }

    fn error(&self, problem: Problem) -> InputError {
        InputError { input: self.name.clone(), problem }
    }
}
