//! What a reader or writer had to work around.

use std::path::PathBuf;

/// Something that a reader or writer worked around, which the user should know.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Warning {
    #[error("the stream starts mid-frame: skipped {bytes} bytes to the first whole one")]
    StartsMidFrame { bytes: u64 },
    #[error("the {container} file is cut off: using the frames that it has")]
    CutOff { container: &'static str },
    #[error("the {container} structure is corrupt at byte {at}: skipped {bytes} bytes")]
    Corrupt { container: &'static str, at: u64, bytes: u64 },
    #[error("the MOV/MP4 file has no index (moov), as when recording is cut off: searching it for frames")]
    NoIndex,
    #[error(
        "skipped {bytes} bytes of an unknown wrapping around the frames; if it has their times, repack it with `ffmpeg -i IN -an -c copy OUT.avi`"
    )]
    UnknownWrapping { bytes: u64 },
    #[error("frames were dropped before frame {frame}, and perhaps later")]
    Dropped { frame: u64 },
    #[error(
        "the timestamps jump or stand still at frame {frame}: such a frame comes one period after the last"
    )]
    ClockBreaks { frame: u64 },
    #[error("the file asks for a turn that is no right angle, or for a projection: it is not applied")]
    Askew,
    #[error("the file asks for a crop, which `--crop {x},{y},{width}x{height}` applies")]
    Cropped { x: u64, y: u64, width: u64, height: u64 },
    #[error(
        "frames come faster than the Y4M output's rate: to keep the duration, it lacks frame {frame} and perhaps later ones"
    )]
    Crowded { frame: u64 },
    #[error("{} is not a JPEG file: skipping it, and any others like it", path.display())]
    NotJpeg { path: PathBuf },
    #[error(
        "the size changes to {}x{}, but the output stays {}x{}: frames are {} at the right and bottom",
        frame.0, frame.1, output.0, output.1, fitting(*frame, *output)
    )]
    Resized { frame: (u32, u32), output: (u32, u32) },
    #[error("{} holds the first frame only: name the output like DIR/%04d.png for all", path.display())]
    FirstFrameOnly { path: PathBuf },
}

fn fitting(frame: (u32, u32), output: (u32, u32)) -> &'static str {
    match (frame.0 > output.0 || frame.1 > output.1, frame.0 < output.0 || frame.1 < output.1) {
        (true, true) => "cropped, and padded with black,",
        (true, false) => "cropped",
        (false, _) => "padded with black",
    }
}
