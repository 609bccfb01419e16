//! The options of `lumasim camera`.

use std::num::{NonZeroU8, NonZeroUsize};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;
use lumasim::camera::CameraPath;

use super::picture::PictureArgs;
use crate::cli::gate::GateArgs;
use crate::cli::model::ModelArgs;
use crate::cli::report::{Others, ReportArgs, ReportFiles, SnapshotArgs, UncertaintyArgs};
use crate::cli::values;

const EXAMPLES: &str = "\
Examples:
  lumasim camera
  lumasim camera clip.avi -o out.y4m
  lumasim camera clip.avi --path vpblit --size 1280x720 --range studio -o frames/%04d.png
  lumasim camera clip.avi --profile integrated --set decoder.clock_mhz=400 --json
  lumasim camera clip.avi --report report.html --timeline timeline.json
  lumasim camera clip.avi --capture run.trace
  lumasim camera clip.avi --snapshot snapshots/clip --expect 'latency_ms<=4'
  ffmpeg -i in.mp4 -pix_fmt yuvj422p -f mjpeg - | lumasim camera -";

/// Run an MJPEG clip through the emulated GPU, and compare the paths from decoder to CPU
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// JPEG, MJPEG, AVI, MOV, MP4, Matroska, a multipart stream, a folder of JPEGs, or - for standard
    /// input [default: a built-in 1080p sample]
    pub input: Option<PathBuf>,
    /// The path to run [default: all, or vpblit with --capture]
    #[arg(long)]
    path: Option<PathChoice>,
    /// Send frames evenly at this rate [default: at the container's times, or 30]
    #[arg(long, value_name = "N", value_parser = values::frame_rate)]
    pub fps: Option<f64>,
    /// Run this many cameras on the one GPU, each sending the clip
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=64))]
    pub streams: u32,
    /// Frames in flight a camera, or `auto` for two a host thread; more use more cores, and move the figures [default: 4]
    #[arg(long, value_name = "N|auto", value_parser = in_flight)]
    pub in_flight: Option<InFlight>,
    /// Stop after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub frames: Option<u64>,
    /// Exit with status 1 if a frame is damaged
    #[arg(long)]
    pub strict: bool,
    /// Write the frames: OUT.nv12, OUT.y4m, DIR/%04d.png, or - or y4m:- for standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Record one path's calls, for `lumasim replay`
    #[arg(long, value_name = "TRACE")]
    pub capture: Option<PathBuf>,
    #[command(flatten)]
    pub picture: PictureArgs,
    #[command(flatten)]
    pub snapshot: SnapshotArgs,
    #[command(flatten)]
    pub gates: GateArgs,
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    pub report: ReportArgs,
    #[command(flatten)]
    pub uncertainty: UncertaintyArgs,
}

impl Args {
    pub fn paths(&self) -> Result<&'static [CameraPath]> {
        let choice = match (self.path, &self.capture) {
            (Some(PathChoice::All), Some(_)) => {
                bail!("--capture records one path: choose --path staging, vpblit or direct")
            }
            (Some(choice), _) => choice,
            (None, Some(_)) => PathChoice::Vpblit,
            (None, None) => PathChoice::All,
        };
        Ok(choice.paths())
    }

    /// Checks every output, and starts those of `--report` and `--timeline`.
    pub fn report_files(&self) -> Result<ReportFiles> {
        let capture = self.capture.as_deref();
        ensure!(
            capture != Some(Path::new("-")),
            "--capture needs a file name: standard output has the results"
        );
        self.report.create(Others {
            inputs: &[self.input.as_deref(), self.model.profile.as_deref(), self.gates.baseline()],
            outputs: &[("-o", self.output.as_deref()), ("--capture", capture)],
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum PathChoice {
    /// Opaque texture, copy engine, readback buffer, CPU repack
    Staging,
    /// Opaque texture, VPBlit to a row-major texture in system memory
    Vpblit,
    /// The decoder writes the row-major texture
    Direct,
    /// All three, side by side
    All,
}

impl PathChoice {
    pub fn paths(self) -> &'static [CameraPath] {
        match self {
            Self::Staging => &[CameraPath::Staging],
            Self::Vpblit => &[CameraPath::VpBlit],
            Self::Direct => &[CameraPath::Direct],
            Self::All => CameraPath::ALL,
        }
    }
}

/// The value of `--in-flight`.
#[derive(Clone, Copy, Debug)]
pub enum InFlight {
    Frames(NonZeroU8),
    Auto,
}

impl InFlight {
    /// A frame that ends early must wait for those before it, so one a thread would leave threads idle.
    /// No `threads` stand for one a core.
    pub fn frames(self, threads: usize) -> NonZeroU8 {
        if let Self::Frames(frames) = self {
            return frames;
        }
        let threads = NonZeroUsize::new(threads).or(std::thread::available_parallelism().ok());
        let threads = threads.unwrap_or(NonZeroUsize::MIN);
        NonZeroU8::try_from(threads.saturating_add(threads.get())).unwrap_or(NonZeroU8::MAX)
    }
}

fn in_flight(text: &str) -> Result<InFlight, &'static str> {
    match text {
        "auto" => Ok(InFlight::Auto),
        _ => text.parse().map(InFlight::Frames).map_err(|_| "expected a number from 1 to 255, or auto"),
    }
}
