//! `lumasim trace`.

mod args;
mod info;
mod packets;

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
pub use args::Args;
use args::{Command, Dump};
use lumasim::trace::TraceErrorKind;
use lumasim_media::{AtomicFile, refuse_overwrite};
use lumasim_traces::Diff;

use super::exit::Status;
use super::replay::{open, verdict, warn_of_cut, with_status};
use super::{interrupt, terminal};

const STANDARD_STREAM: &str = "-";

pub fn run(args: &Args) -> Result<Status> {
    let outcome = match &args.command {
        Command::Info { trace, json } => info::run(trace, *json),
        Command::Dump(args) => dump(args),
        Command::Build { text, output } => build(text, output),
        Command::Trim { trace, frames, output } => trim(trace, frames, output),
        Command::Diff { first, second, json } => diff(first, second, *json),
    };
    outcome.map_err(with_status)
}

/// An output that refuses to go on after Ctrl-C.
struct Output(AtomicFile);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        interrupt::check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Has `body` write a file that is made of `input`, and that appears whole or not at all.
fn write<T>(output: &Path, input: &Path, body: impl FnOnce(&mut Output) -> Result<T>) -> Result<T> {
    refuse_overwrite(output, input)?;
    if output != Path::new(STANDARD_STREAM) {
        interrupt::catch();
    }
    let mut output = Output(AtomicFile::create(output)?);
    let outcome = body(&mut output);
    interrupt::check()?;
    let value = outcome?;
    output.0.commit()?;
    Ok(value)
}

fn dump(args: &Dump) -> Result<Status> {
    let output = args.output.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
    let has_model = args.model.profile.is_some() || !args.model.set.is_empty();
    ensure!(
        args.packets || !has_model,
        "--profile and --set need --packets: the calls are the same on any hardware"
    );
    ensure!(
        !args.payload_files || output != Path::new(STANDARD_STREAM),
        "--payload-files needs a file for -o"
    );
    let trace = open(&args.trace)?;
    let failed_checks = write(output, &args.trace, |out| {
        if args.packets {
            return packets::write(&trace, &args.model, out);
        }
        let folder = args.payload_files.then(|| output.with_added_extension("payloads"));
        match lumasim_traces::dump(&trace, out, folder.as_deref()) {
            Ok(()) => Ok(Vec::new()),
            Err(error) if error.kind() == TraceErrorKind::CutOff => Ok(vec![error]),
            Err(error) => Err(error.into()),
        }
    })?;
    Ok(verdict(failed_checks))
}

fn build(path: &Path, output: &Path) -> Result<Status> {
    ensure!(
        !lumasim_traces::is_trace(path),
        "{} is a trace already: `trace dump` makes text of it",
        path.display()
    );
    let (text, name): (Box<dyn Read>, _) = if path == Path::new(STANDARD_STREAM) {
        (Box::new(io::stdin().lock()), "standard input".into())
    } else {
        let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        (Box::new(file), path.display().to_string())
    };
    write(output, path, |out| Ok(lumasim_traces::build(text, &name, path.parent(), out)?))?;
    Ok(Status::Done)
}

fn trim(path: &Path, frames: &Range<u64>, output: &Path) -> Result<Status> {
    let trace = open(path)?;
    let trimmed =
        write(output, path, |out| Ok(lumasim_traces::trim(&trace, frames.start, frames.end, out)?))?;
    let Range { start, end } = trimmed.frames;
    warn_of_cut(&trace, frames, &trimmed);
    terminal::tell(format_args!("kept {} frame(s): {} to {end}\n", end - start, start + 1));
    Ok(verdict(trimmed.cut_off))
}

fn diff(first: &Path, second: &Path, json: bool) -> Result<Status> {
    let diff = lumasim_traces::diff(&open(first)?, &open(second)?)?;
    terminal::print(if json { terminal::to_json(&diff)? } else { describe(&diff) })?;
    Ok(if diff.call.is_some() { Status::CheckFailed } else { Status::Done })
}

fn describe(diff: &Diff) -> String {
    let Some((call, difference)) = diff.call.zip(diff.call_difference.as_ref()) else {
        return "the traces are the same\n".into();
    };
    let frames = match (diff.frame, &diff.frame_difference) {
        (Some(frame), Some(difference)) => format!("frame {} differs: {difference}", frame + 1),
        (None, Some(problem)) => {
            format!("after {} equal frame(s) a replay fails: {problem}", diff.equal_frames)
        }
        (_, None) => format!("all {} frame(s) are the same", diff.equal_frames),
    };
    format!("call {call} differs: {difference}\n{frames}\n")
}
