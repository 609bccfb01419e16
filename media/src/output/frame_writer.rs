//! Writing decoded frames as NV12, Y4M or PNG.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::sequence::Sequence;
use super::{AtomicFile, OutputError, Y4M_STDOUT, is_stdout};
use crate::{FieldOrder, FrameRate, Nv12Frame, PixelAspect, Range, Warning};

/// How far Y4M frames may run ahead of their times, in seconds, before one is left out.
const MOST_AHEAD: f64 = 0.25;
/// A longer gap is no pause, and would fill the disk.
const MOST_REPEATS: u64 = 20_000;

/// When and how a frame is to be shown. Y4M alone records that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Showing {
    /// Its time after the first frame. Without one it follows the frame before.
    pub time: Option<Duration>,
    /// Square if `None`.
    pub pixel_aspect: Option<PixelAspect>,
    /// Progressive if `None`.
    pub field_order: Option<FieldOrder>,
}

/// Writes a clip's frames in the format that the output's name calls for.
///
/// | Name | Content |
/// |---|---|
/// | `OUT.nv12`, `-`, a device or a named pipe | packed NV12 |
/// | `OUT.y4m`, `y4m:-` | YUV4MPEG2 |
/// | `DIR/%04d.png` | a PNG file a frame, numbered from 1 |
/// | `OUT.png` | the first frame |
///
/// A file appears at [`finish`](Self::finish); each of a numbered series appears once it is whole.
pub struct FrameWriter {
    path: PathBuf,
    target: Target,
    frames: u64,
    /// The clip's frames before the first that is written.
    skipped: u64,
}

enum Target {
    Video(Video),
    Picture(AtomicFile),
    Pictures(Sequence),
}

/// An output whose frames all have the size of the first.
struct Video {
    file: AtomicFile,
    /// The rate for the header, if the format is Y4M.
    y4m: Option<FrameRate>,
    /// The sizes of the first frame and of the latest.
    sizes: Option<((u32, u32), (u32, u32))>,
    /// The U and V planes of a Y4M frame.
    chroma: Vec<u8>,
    /// The Y plane of the last frame that had a time, to be repeated.
    luma: Vec<u8>,
    /// The Y4M frames so far, with repeats.
    slots: u64,
    is_crowded: bool,
}

impl FrameWriter {
    /// Starts an output. Y4M records the `frame_rate`, or [`FrameRate::DEFAULT`].
    pub fn create(path: &Path, frame_rate: Option<FrameRate>) -> Result<Self, OutputError> {
        let has_extension = |wanted| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
        let is_device = || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir());
        let video = |y4m| {
            let (file, (chroma, luma)) = (AtomicFile::create(path)?, Default::default());
            Ok(Target::Video(Video { file, y4m, sizes: None, chroma, luma, slots: 0, is_crowded: false }))
        };
        let target = if has_extension("png") {
            match Sequence::parse(path) {
                Some(sequence) => Target::Pictures(sequence),
                None => Target::Picture(AtomicFile::create(path)?),
            }
        } else if has_extension("y4m") || path == Path::new(Y4M_STDOUT) {
            video(Some(frame_rate.unwrap_or(FrameRate::DEFAULT)))?
        } else if has_extension("nv12") || leads_to_stdout(path) || is_device() {
            video(None)?
        } else {
            return Err(OutputError::UnknownFormat { path: path.to_owned() });
        };
        Ok(Self { path: path.to_owned(), target, frames: 0, skipped: 0 })
    }

    /// Numbers the frames as if so many had come before them.
    pub fn skip(&mut self, frames: u64) {
        self.skipped += frames;
    }

    /// Whether the frames go to standard output, where nothing else may then be printed.
    pub fn takes_stdout(&self) -> bool {
        leads_to_stdout(&self.path)
    }

    /// Adds a frame, and says so if the output cannot take it as it is.
    pub fn write(&mut self, frame: &Nv12Frame, showing: Showing) -> Result<Option<Warning>, OutputError> {
        let failed = OutputError::at(&self.path);
        self.frames += 1;
        match (&mut self.target, self.frames) {
            (Target::Video(video), count) => {
                return video.write(frame, showing, self.skipped + count).map_err(failed);
            }
            (Target::Picture(file), 1) => file.write_all(&frame.to_png()).map_err(failed)?,
            (Target::Picture(_), 2) => return Ok(Some(Warning::FirstFrameOnly { path: self.path.clone() })),
            (Target::Picture(_), _) => {}
            (Target::Pictures(sequence), count) => {
                fs::create_dir_all(sequence.folder()).map_err(failed)?;
                AtomicFile::write(&sequence.path(self.skipped + count), &frame.to_png())?;
            }
        }
        Ok(None)
    }

    /// Makes the last frame last until `end`, if the format has a duration.
    pub fn hold_until(&mut self, end: Duration) -> Result<(), OutputError> {
        let Target::Video(video) = &mut self.target else { return Ok(()) };
        video.repeat_until(end).map(drop).map_err(OutputError::at(&self.path))
    }

    /// Puts the output in place. With no frames there is nothing to put there.
    pub fn finish(self) -> Result<(), OutputError> {
        match self.target {
            Target::Video(Video { file, .. }) | Target::Picture(file) if self.frames > 0 => file.commit(),
            _ => Ok(()),
        }
    }
}

fn leads_to_stdout(path: &Path) -> bool {
    is_stdout(path) || path == Path::new("/dev/stdout")
}

impl Video {
    fn write(&mut self, frame: &Nv12Frame, showing: Showing, number: u64) -> io::Result<Option<Warning>> {
        if let (None, Some(rate)) = (self.sizes, self.y4m) {
            self.file.write_all(y4m_header(frame, rate, showing).as_bytes())?;
        }
        if let Some(time) = showing.time
            && !self.repeat_until(time)?
        {
            return Ok((!std::mem::replace(&mut self.is_crowded, true))
                .then_some(Warning::Crowded { frame: number }));
        }
        let (output, latest) = self.sizes.unwrap_or((frame.size(), frame.size()));
        self.sizes = Some((output, frame.size()));
        let fitted = (frame.size() != output).then(|| frame.fitted(output.0, output.1));
        self.write_samples(fitted.as_ref().unwrap_or(frame), showing.time.is_some())?;
        Ok(fitted
            .filter(|_| frame.size() != latest)
            .map(|_| Warning::Resized { frame: frame.size(), output }))
    }

    /// Y4M has one rate, so the last frame is repeated until `time`. It is false if that time is well past.
    fn repeat_until(&mut self, time: Duration) -> io::Result<bool> {
        let Some(fps) = self.y4m.filter(|_| !self.luma.is_empty()).map(FrameRate::fps) else {
            return Ok(true);
        };
        // A frame that is merely late should not cause a repeat.
        let slot = (time.as_secs_f64() * fps + 0.25) as u64;
        if slot.saturating_sub(self.slots) > MOST_REPEATS {
            self.slots = slot;
        }
        while self.slots < slot {
            write_y4m_frame(&mut self.file, &self.luma, &self.chroma)?;
            self.slots += 1;
        }
        Ok(self.slots - slot <= (MOST_AHEAD * fps).ceil() as u64)
    }

    fn write_samples(&mut self, frame: &Nv12Frame, may_repeat: bool) -> io::Result<()> {
        if self.y4m.is_some() {
            let (luma, pairs) = frame.planes();
            self.chroma.resize(pairs.len(), 0);
            let (u_plane, v_plane) = self.chroma.split_at_mut(pairs.len() / 2);
            for ((u, v), &pair) in u_plane.iter_mut().zip(v_plane).zip(pairs.as_chunks().0) {
                [*u, *v] = pair;
            }
            write_y4m_frame(&mut self.file, luma, &self.chroma)?;
            self.slots += 1;
            luma[..if may_repeat { luma.len() } else { 0 }].clone_into(&mut self.luma);
        } else {
            self.file.write_all(frame.data())?;
        }
        // A live reader should have all of a frame at once.
        self.file.flush()
    }
}

fn write_y4m_frame(file: &mut AtomicFile, luma: &[u8], chroma: &[u8]) -> io::Result<()> {
    [b"FRAME\n", luma, chroma].iter().try_for_each(|part| file.write_all(part))
}

/// `C420jpeg` puts chroma between the luma samples, and players need the range to get the contrast right.
fn y4m_header(frame: &Nv12Frame, rate: FrameRate, showing: Showing) -> String {
    let ((width, height), (frames, seconds)) = (frame.size(), rate.ratio());
    let range = if frame.range() == Range::Full { "FULL" } else { "LIMITED" };
    let aspect = showing.pixel_aspect.unwrap_or(PixelAspect::SQUARE);
    let scan = match showing.field_order {
        None => 'p',
        Some(FieldOrder::TopFirst) => 't',
        Some(FieldOrder::BottomFirst) => 'b',
    };
    format!(
        "YUV4MPEG2 W{width} H{height} F{frames}:{seconds} I{scan} A{aspect} C420jpeg XCOLORRANGE={range}\n"
    )
}
