//! `lumasim replay`.

mod page;
mod results;

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lumasim::trace::{Replay, Trace, TraceError, TraceErrorKind};
use lumasim::{Profile, ProfileError};
use lumasim_media::Showing;
use lumasim_report::Page;
use lumasim_traces::Trimmed;
pub use page::page;
pub use results::Results;

use super::exit::{Status, check_failed};
use super::frame_output::FrameOutput;
use super::gate::GateArgs;
use super::interrupt;
use super::model::ModelArgs;
use super::report::{Others, ReportArgs, SnapshotArgs, SnapshotState, UncertaintyArgs};
use super::terminal::{self, Progress};
use super::values;

const EXAMPLES: &str = "\
Examples:
  lumasim replay run.trace -o out.y4m
  lumasim replay run.trace --profile integrated --set decoder.clock_mhz=400 --json
  lumasim replay run.trace --frames 100..110 -o frames/%04d.png
  lumasim replay run.trace --snapshot snapshots/run --update
  lumasim replay run.trace --snapshot snapshots/run";

/// Run a captured trace again, and check each result and each frame against the capture
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A trace, or - for standard input
    trace: PathBuf,
    /// Write the frames: OUT.nv12, OUT.y4m, DIR/%04d.png, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write and report only these frames: skip A and stop after frame B, as `trace trim` does
    #[arg(long, value_name = "A..B", value_parser = values::frame_range)]
    frames: Option<Range<u64>>,
    /// Do not check the recorded hashes, as for a trace that was edited to give other frames
    #[arg(long)]
    ignore_hashes: bool,
    #[command(flatten)]
    snapshot: SnapshotArgs,
    #[command(flatten)]
    gates: GateArgs,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    uncertainty: UncertaintyArgs,
}

/// Opens a command's trace.
pub fn open(path: &Path) -> Result<Trace, TraceError> {
    if path == Path::new("-") {
        Trace::from_reader(io::stdin().lock(), "standard input")
    } else {
        Trace::open(path)
    }
}

/// A replay on the hardware that the options choose.
pub fn on_model(trace: &Trace, model: &ModelArgs) -> Result<Replay, ProfileError> {
    // A bad option is reported before anything runs.
    model.profile()?;
    let replay = trace.replay().threads(model.threads());
    let replay = model.set.iter().fold(replay, |replay, (key, value)| replay.set(key, value));
    Ok(match &model.profile {
        Some(profile) => replay.profile(Profile::load(profile)?),
        None => replay,
    })
}

/// Gives a trace's error the exit status of its kind.
pub fn with_status(error: anyhow::Error) -> anyhow::Error {
    if error.downcast_ref().is_some_and(TraceError::is_failed_check) { check_failed(error) } else { error }
}

/// Tells of the checks that have failed in a command whose results stand nonetheless.
pub fn verdict(failed_checks: impl IntoIterator<Item = TraceError>) -> Status {
    failed_checks.into_iter().fold(Status::Done, |_, error| {
        if error.kind() == TraceErrorKind::CutOff {
            terminal::warn(error)
        } else {
            terminal::error(error)
        }
        Status::CheckFailed
    })
}

/// Tells how the frames that were cut out differ from those that were asked for.
pub fn warn_of_cut(trace: &Trace, frames: &Range<u64>, trimmed: &Trimmed) {
    let end = trimmed.frames.end;
    if end < frames.end && frames.end != u64::MAX {
        terminal::warn(format_args!("{} has only {end} frames", trace.name()));
    }
    if trimmed.earlier_frames > 0 {
        terminal::warn(format_args!(
            "the work of {} earlier frame(s) stays, since these were not shown to replay alike without it; \
             it counts in the time and energy",
            trimmed.earlier_frames
        ));
    }
}

pub fn run(args: &Args) -> Result<Status> {
    replay(args).map_err(with_status)
}

fn replay(args: &Args) -> Result<Status> {
    let gates = args.gates.load(&args.uncertainty.fields(Results::FIELDS))?;
    let trace = open(&args.trace)?;
    let (replay, skipped, cut_off) = match (args.replay(&trace)?, &args.frames) {
        (replay, None) => (replay, 0, None),
        (replay, Some(frames)) => {
            let (replay, trimmed) = replay.only(frames.clone())?;
            warn_of_cut(&trace, frames, &trimmed);
            let falls_short = trimmed.frames.end < frames.end;
            (replay, trimmed.frames.start, trimmed.cut_off.filter(|_| falls_short))
        }
    };
    interrupt::catch();
    let mut files = args.report.create(Others {
        inputs: &[Some(&args.trace), args.model.profile.as_deref(), args.gates.baseline()],
        outputs: &[("-o", args.output.as_deref())],
    })?;
    let replay = if files.need_timelines() { replay.with_timelines() } else { replay };
    let mut snapshot = args.snapshot.start()?.map(|snapshot| snapshot.after(skipped));
    let needs_pixels = args.output.is_some() || snapshot.is_some() || files.need_pictures();
    let mut replay = if needs_pixels { replay } else { replay.without_pixels() };
    let mut output = FrameOutput::create(args.output.as_deref(), trace.fps()?)?;
    output.skip(skipped);
    files.skip(skipped);

    let mut progress = Progress::new(None);
    while let Some(step) = replay.step()? {
        interrupt::check()?;
        if step.is_frame {
            progress.step();
        }
        let Some(readback) = step.readback else { continue };
        snapshot.iter_mut().try_for_each(|snapshot| snapshot.add(readback))?;
        if let Some(frame) = readback.frame() {
            output.write(frame.picture(), Showing { time: step.time, ..Showing::default() })?;
            files.see(frame.picture());
        }
    }
    drop(progress);

    let (summary, mut failed_checks) = replay.finish_leniently()?;
    failed_checks.extend(cut_off);
    summary.warnings.iter().for_each(terminal::warn);
    let mut results = Results::new(trace.name(), &summary);
    if let Some(snapshot) = snapshot {
        let (state, failure) = args.snapshot.finish(snapshot, failed_checks.is_empty())?;
        if state == SnapshotState::NotUpdated && failure.is_none() {
            terminal::warn(
                "the snapshot is not updated, since the replay fails its checks; --ignore-hashes accepts changed frames",
            );
        }
        results.snapshot = Some(state);
        failed_checks.splice(..0, failure);
    }
    results.fail(&failed_checks);
    let cost = gates.check(&results)?;
    results.failed_checks.extend_from_slice(&cost.failures);
    if args.output.is_some() && summary.frames == 0 {
        terminal::warn("the trace reads no frames back, so none are written");
    }
    files.write(|| page(Page::replay, trace.name(), &summary, &results.failed_checks))?;
    output.finish(&if args.report.json { terminal::to_json(&results)? } else { results.to_string() })?;
    Ok(match (verdict(failed_checks), cost.conclude()) {
        (Status::Done, Status::Done) => Status::Done,
        _ => Status::CheckFailed,
    })
}

impl Args {
    fn replay(&self, trace: &Trace) -> Result<Replay> {
        let replay = on_model(trace, &self.model)?;
        let replay = if self.uncertainty.wanted { replay.with_uncertainty() } else { replay };
        Ok(match (self.ignore_hashes, self.snapshot.tolerance) {
            (true, _) => replay.ignore_hashes(),
            (false, 1..) => replay.ignore_frame_hashes(),
            (false, 0) => replay,
        })
    }
}
