//! `lumasim run`.

mod capture;
mod libraries;
#[cfg_attr(unix, path = "program/unix.rs")]
#[cfg_attr(not(unix), path = "program/windows.rs")]
mod program;
mod results;
#[cfg(unix)]
mod wine;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{process, thread};

use anyhow::{Context, Result};
use capture::CaptureFile;
use libraries::Libraries;
use lumasim_media::AtomicFile;
use lumasim_session::{Host, HostOptions};
use program::Program;
use results::{Ending, Findings};

use super::exit::Status;
use super::gate::GateArgs;
use super::model::ModelArgs;
use super::report::{FileArgs, Others, UncertaintyArgs};
use super::{terminal, values};

const EXAMPLES: &str = "\
Examples:
  lumasim run --capture app.trace --report app.html -- ./app
  lumasim run --profile integrated --expect 'latency_ms<=4' -- app.exe
  lumasim run --fps 30 -- ffmpeg -hwaccel vaapi -i cam.avi -f rawvideo out.nv12

The results go to standard error. The exit status is the program's, or 1 if it succeeds and a check fails.";

/// How long `run` sleeps when it has heard nothing.
const PAUSE: Duration = Duration::from_millis(4);
/// How long a process that the program has left behind gets to start using a library.
const GRACE: Duration = Duration::from_secs(2);

/// Run an unmodified Direct3D 12 or VA-API program on the virtual GPU
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program and its arguments. On Linux a .exe goes through Wine
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    command: Vec<OsString>,
    /// Record the program's calls, for `lumasim replay`
    #[arg(long, value_name = "TRACE")]
    capture: Option<PathBuf>,
    /// The pace at which a VA-API program's frames are taken to arrive [default: when it submits them]
    #[arg(long, value_name = "RATE", value_parser = values::frame_rate)]
    fps: Option<f64>,
    /// Set Wine up although PROGRAM is no .exe, as for a script that starts one
    #[arg(long)]
    wine: bool,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    files: FileArgs,
    /// Write the results as JSON
    #[arg(long, value_name = "OUT.json", help_heading = "Results")]
    json_file: Option<PathBuf>,
    #[command(flatten)]
    uncertainty: UncertaintyArgs,
    #[command(flatten)]
    gates: GateArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut ending = None;
    let reported = run_and_report(args, &mut ending);
    match ending.map(Ending::status).filter(|&status| status != 0) {
        Some(status) => {
            reported.err().inspect(|error| terminal::error(format_args!("{error:#}")));
            process::exit(status)
        }
        None => reported,
    }
}

/// Sets `ending` once the program has ended, since its status counts for more than any later error.
fn run_and_report(args: &Args, ending: &mut Option<Ending>) -> Result<Status> {
    let (profile, gates) =
        (args.model.profile()?, args.gates.load(&args.uncertainty.fields(Findings::FIELDS))?);
    let libraries = Libraries::find()?;
    let outputs = [("--capture", args.capture.as_deref()), ("--json-file", args.json_file.as_deref())];
    for (option, path) in outputs {
        let problem = "needs a file name: standard output is the program's";
        anyhow::ensure!(path != Some(Path::new("-")), "{option} {problem}");
    }
    // Any argument may name one of the program's own files.
    let words = args.command.iter().map(|word| Some(Path::new(word)).filter(|path| path.is_file()));
    let inputs: Vec<_> = words.chain([args.model.profile.as_deref(), args.gates.baseline()]).collect();
    let files = args.files.create(Others { inputs: &inputs, outputs: &outputs })?;
    let json_file = args.json_file.as_deref().map(AtomicFile::create).transpose()?;
    let capture = args.capture.as_deref().map(CaptureFile::create).transpose()?;

    let options = HostOptions {
        profile,
        threads: args.model.threads(),
        fps: args.fps,
        captures: capture.as_ref().map(|capture| capture.folder().to_owned()),
        timelines: files.need_timelines(),
        uncertainty: args.uncertainty.wanted,
    };
    let mut host = Host::create(options.clone()).context("cannot make a temporary folder")?;
    let mut program = Program::start(&args.command, args.wine, &libraries, &host)?;
    let ended = *ending.insert(attend(&mut program, &mut host)?);
    let mut findings = Findings::new(&args.command, ended, host.finish(), &options);
    findings.advise(libraries.advice().filter(|_| !program.is_for_windows()));
    drop((program, host));

    if let Some(Err(error)) = capture.map(|capture| capture.commit(&findings.traces)) {
        findings.errors.push(format!("{error:#}"));
    }
    findings.publish(&gates, files, json_file)
}

/// Times the work of the program, and of the processes that outlive it, until they have ended.
fn attend(program: &mut Program, host: &mut Host) -> Result<Ending> {
    let listen = |host: &mut Host| {
        let started = Instant::now();
        if !host.poll() {
            // Looking takes longer with each process, and must not take the program's time.
            thread::sleep(PAUSE.max(started.elapsed() * 20).min(PAUSE * 25));
        }
    };
    let ending = loop {
        match program.ending().context("cannot wait for the program")? {
            Some(ending) => break ending,
            None => listen(host),
        }
    };
    let ended = Instant::now();
    let (mut last_seen, mut has_told) = (ended, false);
    while !program.is_interrupted() {
        // In this order, so that a process which comes and goes between the two is not missed.
        let has_left_others = program.has_left_others();
        host.poll();
        match host.running() {
            Some(name) => {
                if ended.elapsed() > GRACE && !std::mem::replace(&mut has_told, true) {
                    terminal::tell(format_args!("waiting for {name}, which the program has started\n"));
                }
                last_seen = Instant::now();
            }
            None if has_left_others && last_seen.elapsed() < GRACE => {}
            None => break,
        }
        listen(host);
    }
    Ok(ending)
}
