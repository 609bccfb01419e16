//! The pipeline: when frames arrive, and how many are in flight.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use super::plan::{Kind, Plan};
use super::stream::{Stream, Take};
use super::{CameraOptions, CameraPath, CodedFrame};
use crate::d3d12::{self, ColorSpace, Device, FrameStart, Rect};

/// The frames in flight by default. It does not depend on the host's threads, or the results would.
const MOST_IN_FLIGHT: u64 = 4;
/// Larger pictures have fewer in flight, to bound memory: this is four frames of 1080p and a little.
const PIXELS_IN_FLIGHT: u64 = 9_000_000;
const FPS_RANGE: RangeInclusive<f64> = 0.001..=1_000_000.0;
const MOST_STREAMS: u32 = 64;

/// Why a pipeline cannot take or give a frame.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum CameraError {
    #[error("the {path} path is not available: {reason}")]
    Unsupported { path: CameraPath, reason: String },
    #[error("a frame rate of {fps} is not between {} and {}", FPS_RANGE.start(), FPS_RANGE.end())]
    FrameRate { fps: f64 },
    #[error("{streams} streams are not between 1 and {MOST_STREAMS}")]
    Streams { streams: u32 },
    #[error(
        "the crop {},{},{}x{} is empty or does not lie in a picture of {width}x{height}",
        crop.left, crop.top, crop.width(), crop.height()
    )]
    Crop { crop: Rect, width: u32, height: u32 },
    #[error(transparent)]
    Runtime(#[from] d3d12::Error),
}

/// A decoded frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// Its place in the stream, from 0.
    pub index: u64,
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// `width` by `height` luma bytes, then `⌈height/2⌉` rows of `⌈width/2⌉` UV pairs.
    pub nv12: Vec<u8>,
    /// What the values mean.
    pub color_space: ColorSpace,
    /// The MCUs that were missing or corrupt, and that the decoder concealed.
    pub damaged_mcus: u64,
    /// The decode statistics as the CPU read them.
    #[doc(hidden)]
    pub status: Vec<u8>,
}

/// A camera pipeline on one device. [`Device::report`] gives its cost.
///
/// After each [`Self::push`], call [`Self::pop_ready`] until it gives nothing. At the end of the stream
/// do the same with [`Self::pop`].
pub struct Camera {
    device: Device,
    path: CameraPath,
    options: CameraOptions,
    /// They move in step, so the first stands for all.
    streams: Vec<Stream>,
    pushed: u64,
    /// How many of the frames in flight have been given out early.
    given: usize,
    /// That of every frame put out. The first frame settles what the options leave open.
    color_space: Option<ColorSpace>,
    frame: Frame,
}

impl Camera {
    /// Makes a pipeline. Whether the device can take this path shows at the first frame.
    pub fn new(device: &Device, path: CameraPath, options: CameraOptions) -> Result<Self, CameraError> {
        let CameraOptions { fps, streams, .. } = options;
        if !FPS_RANGE.contains(&fps) {
            return Err(CameraError::FrameRate { fps });
        }
        if !(1..=MOST_STREAMS).contains(&streams) {
            return Err(CameraError::Streams { streams });
        }
        let streams = (0..streams.into()).map(|camera| Stream::new(device, path, (camera, streams.into())));
        let color_space = ColorSpace::JPEG;
        Ok(Self {
            device: device.clone(),
            path,
            options,
            streams: streams.collect::<Result<_, _>>()?,
            pushed: 0,
            given: 0,
            color_space: None,
            frame: Frame {
                index: 0,
                width: 0,
                height: 0,
                nv12: Vec::new(),
                color_space,
                damaged_mcus: 0,
                status: Vec::new(),
            },
        })
    }

    /// Submits the next frame. Its size and sampling may differ from the last one's.
    pub fn push(&mut self, coded: &CodedFrame) -> Result<(), CameraError> {
        let (index, kind) = (self.pushed, Kind::of(coded, &self.options));
        let color_space = *self.color_space.get_or_insert(self.options.output_color_space(kind.color_space));
        let seconds = |frames: u64, fps: f64| Duration::from_secs_f64(frames as f64 / fps);
        let start = match coded.time().zip(coded.fps()).filter(|_| self.options.timestamps) {
            Some((time, fps)) => FrameStart::at(time, seconds(1, fps)),
            None => FrameStart::at(seconds(index, self.options.fps), seconds(1, self.options.fps)),
        };
        let plan = || Plan::new(&self.device, self.path, &self.options, kind, color_space);
        self.streams.iter_mut().try_for_each(|stream| stream.submit((index, start), coded, kind, plan))?;
        self.pushed += 1;
        Ok(())
    }

    /// The oldest frame, if the pipeline is full. The frames behind it go on decoding meanwhile.
    pub fn pop_ready(&mut self) -> Result<Option<&mut Frame>, CameraError> {
        let area = |rect: Rect| u64::from(rect.width()) * u64::from(rect.height());
        let newest = self.streams[0].in_flight().back();
        let pixels = newest.map_or(1, |(_, slot)| area(slot.plan.kind.picture).max(area(slot.plan.output)));
        let depth = (PIXELS_IN_FLIGHT / pixels / self.streams.len() as u64).clamp(2, MOST_IN_FLIGHT);
        let depth = self.options.frames_in_flight.map_or(depth as usize, |frames| frames.get().into());
        self.pop_down_to(depth - 1)
    }

    /// The oldest frame, if any is in flight. Its buffer is used again, unless the caller takes it.
    pub fn pop(&mut self) -> Result<Option<&mut Frame>, CameraError> {
        self.pop_down_to(0)
    }

    /// Like [`Self::pop`], for when a live source stalls. The frame's resources stay in use for as long as
    /// they would have otherwise, so no simulated figure depends on when this is called.
    pub fn pop_early(&mut self) -> Result<Option<&mut Frame>, CameraError> {
        if self.given == self.streams[0].in_flight().len() {
            return Ok(None);
        }
        self.consume()?;
        Ok(Some(&mut self.frame))
    }

    fn pop_down_to(&mut self, in_flight: usize) -> Result<Option<&mut Frame>, CameraError> {
        while self.streams[0].in_flight().len() > in_flight {
            let is_new = self.given == 0;
            if is_new {
                self.consume()?;
            }
            self.streams.iter_mut().for_each(Stream::retire);
            self.given -= 1;
            if is_new {
                return Ok(Some(&mut self.frame));
            }
        }
        Ok(None)
    }

    /// Takes the oldest frame that has not been given out.
    fn consume(&mut self) -> d3d12::Result<()> {
        let first = if self.options.keep_pixels { Take::Pixels } else { Take::Record };
        for (stream, take) in
            self.streams.iter().zip([first].into_iter().chain(std::iter::repeat(Take::Nothing)))
        {
            stream.consume(self.given, take, &mut self.frame)?;
        }
        self.given += 1;
        Ok(())
    }
}

impl fmt::Debug for Camera {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Camera")
            .field("path", &self.path)
            .field("pushed", &self.pushed)
            .finish_non_exhaustive()
    }
}
