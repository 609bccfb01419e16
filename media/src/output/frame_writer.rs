//! Writing decoded frames as NV12, Y4M or PNG.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::sequence::Sequence;
use super::{AtomicFile, OutputError, Y4M_STDOUT, is_stdout};
use crate::{FrameRate, Nv12Frame, Range, Warning};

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
}

impl FrameWriter {
    /// Starts an output. Y4M records the `frame_rate`, or [`FrameRate::DEFAULT`].
    pub fn create(path: &Path, frame_rate: Option<FrameRate>) -> Result<Self, OutputError> {
        let has_extension = |wanted| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
        let is_device = || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir());
        let video = |y4m| {
            Ok(Target::Video(Video { file: AtomicFile::create(path)?, y4m, sizes: None, chroma: vec![] }))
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
        Ok(Self { path: path.to_owned(), target, frames: 0 })
    }

    /// Whether the frames go to standard output, where nothing else may then be printed.
    pub fn takes_stdout(&self) -> bool {
        leads_to_stdout(&self.path)
    }

    /// Adds a frame, and says so if the output cannot take it as it is.
    pub fn write(&mut self, frame: &Nv12Frame) -> Result<Option<Warning>, OutputError> {
        let failed = OutputError::at(&self.path);
        self.frames += 1;
        match (&mut self.target, self.frames) {
            (Target::Video(video), _) => return video.write(frame).map_err(failed),
            (Target::Picture(file), 1) => file.write_all(&frame.to_png()).map_err(failed)?,
            (Target::Picture(_), 2) => return Ok(Some(Warning::FirstFrameOnly { path: self.path.clone() })),
            (Target::Picture(_), _) => {}
            (Target::Pictures(sequence), number) => {
                fs::create_dir_all(sequence.folder()).map_err(failed)?;
                AtomicFile::write(&sequence.path(number), &frame.to_png())?;
            }
        }
        Ok(None)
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
    fn write(&mut self, frame: &Nv12Frame) -> io::Result<Option<Warning>> {
        if let (None, Some(rate)) = (self.sizes, self.y4m) {
            self.file.write_all(y4m_header(frame, rate).as_bytes())?;
        }
        let (output, latest) = self.sizes.unwrap_or((frame.size(), frame.size()));
        self.sizes = Some((output, frame.size()));
        if frame.size() == output {
            return self.write_samples(frame).map(|()| None);
        }
        self.write_samples(&frame.fitted(output.0, output.1))?;
        Ok((frame.size() != latest).then_some(Warning::Resized { frame: frame.size(), output }))
    }

    fn write_samples(&mut self, frame: &Nv12Frame) -> io::Result<()> {
        if self.y4m.is_some() {
            let (luma, pairs) = frame.planes();
            self.chroma.resize(pairs.len(), 0);
            let (u_plane, v_plane) = self.chroma.split_at_mut(pairs.len() / 2);
            for ((u, v), &pair) in u_plane.iter_mut().zip(v_plane).zip(pairs.as_chunks().0) {
                [*u, *v] = pair;
            }
            [b"FRAME\n", luma, &self.chroma].iter().try_for_each(|part| self.file.write_all(part))?;
        } else {
            self.file.write_all(frame.data())?;
        }
        // A live reader should have all of a frame at once.
        self.file.flush()
    }
}

/// `C420jpeg` puts chroma between the luma samples, and players need the range to get the contrast right.
fn y4m_header(frame: &Nv12Frame, rate: FrameRate) -> String {
    let ((width, height), (frames, seconds)) = (frame.size(), rate.ratio());
    let range = if frame.range() == Range::Full { "FULL" } else { "LIMITED" };
    format!("YUV4MPEG2 W{width} H{height} F{frames}:{seconds} Ip A1:1 C420jpeg XCOLORRANGE={range}\n")
}
