//! What `lumasim run` says when its program has ended.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use lumasim::trace::{DeviceSummary, Summary, Trace, TraceError};
use lumasim_media::AtomicFile;
use lumasim_report::{Page, count};
use lumasim_session::{DeviceOutcome, HostOptions, Outcome, ProcessOutcome};
use serde_json::{Value, json};

use crate::cli::exit::Status;
use crate::cli::gate::Gates;
use crate::cli::replay::{Results, page};
use crate::cli::report::ReportFiles;
use crate::cli::terminal;

/// How the program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exit(i32),
    #[cfg_attr(not(unix), expect(dead_code))]
    Signal {
        number: i32,
        name: &'static str,
    },
}

impl Ending {
    /// As a shell gives it.
    pub fn status(self) -> i32 {
        match self {
            Self::Exit(status) => status,
            Self::Signal { number, .. } => 128 + number,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit(status) => write!(f, "exited with status {status}"),
            Self::Signal { name, .. } => write!(f, "was ended by {name}"),
        }
    }
}

pub struct Findings {
    name: String,
    ending: Ending,
    summary: Summary,
    unsupported: BTreeMap<String, u64>,
    /// Whether there are figures worth printing.
    any_work: bool,
    /// Whether the figures have all the work that was submitted.
    is_complete: bool,
    /// Those of the processes that are reported.
    pub traces: Vec<PathBuf>,
    /// What went wrong in `run` itself.
    pub errors: Vec<String>,
}

impl Findings {
    /// The numeric fields that the JSON has beyond a report's.
    pub const FIELDS: &'static [&'static str] = &["complete", "exit_status", "unsupported_calls"];

    pub fn new(words: &[OsString], ending: Ending, outcome: Outcome, options: &HostOptions) -> Self {
        let Outcome { mut processes, unsupported, warnings, errors } = outcome;
        let name = Path::new(&words[0]).file_name().unwrap_or(&words[0]).to_string_lossy().into_owned();
        let mut notes = Vec::from_iter((ending != Ending::Exit(0)).then(|| format!("{name} {ending}")));
        notes.extend(warnings.into_iter().map(|(text, times)| match times {
            1 => text,
            _ => format!("{text} ({times} times)"),
        }));

        let mut is_complete = errors.is_empty();
        for process in processes.iter_mut().filter(|process| process.devices.iter().any(|d| d.has_backlog)) {
            if !time_backlog(process, options).unwrap_or(false) {
                let program = &process.program;
                notes
                    .push(format!("{program} ended without waiting for its last work, which is not counted"));
                is_complete = false;
            }
        }
        // Programs make devices just to ask what they can do.
        let any_work = processes.iter().flat_map(|process| &process.devices).any(has_worked);
        if any_work {
            processes.iter_mut().for_each(|process| process.devices.retain(has_worked));
        }
        processes.retain(|process| !process.devices.is_empty());

        let traces = processes.iter_mut().filter_map(|process| process.capture.take()).collect();
        let devices = processes.into_iter().flat_map(|process| process.devices);
        let devices = devices.map(|d| DeviceSummary::new(d.profile, d.removed, d.report, d.timeline));
        let mut summary = Summary::of_devices(devices.collect());
        if summary.devices.is_empty() {
            let loss = if options.captures.is_some() { "no figures and no trace" } else { "no figures" };
            notes.push(format!("{name} made no device, so there are {loss}"));
        } else if !any_work {
            notes.push(format!("{name} gave its device no work"));
        }
        summary.warnings = notes;
        Self { name, ending, summary, unsupported, any_work, is_complete, traces, errors }
    }

    /// Adds what may explain why there is no device.
    pub fn advise(&mut self, advice: Option<String>) {
        self.summary.warnings.extend(advice.filter(|_| self.summary.devices.is_empty()));
    }

    /// Prints the results, judges them and writes their files.
    pub fn publish(self, gates: &Gates, files: ReportFiles, json_file: Option<AtomicFile>) -> Result<Status> {
        let results = Results::new(&self.name, &self.summary);
        if self.any_work {
            terminal::tell(&results);
        }
        let calls =
            self.unsupported.iter().map(|(call, &times)| format!("{call} ({})", count(times, "call")));
        let calls: Vec<_> = calls.collect();
        if !calls.is_empty() {
            terminal::warn(format_args!("these calls are not supported:\n  {}", calls.join("\n  ")));
        }
        self.summary.warnings.iter().for_each(terminal::warn);

        let mut document = self.document(&results)?;
        // The files are written even if there is nothing to hold against the baseline.
        let verdict = gates.check(&document);
        let failures = verdict.as_ref().map_or(&[][..], |verdict| &verdict.failures);
        document["failed_checks"] = json!(failures);
        files.write(|| {
            let unsupported = calls.iter().map(|call| format!("Not supported: {call}"));
            page(Page::run, &self.name, &self.summary, failures).warnings(unsupported).warnings(&self.errors)
        })?;
        if let Some(mut file) = json_file {
            file.write_all(terminal::to_json(&document)?.as_bytes()).context("cannot write --json-file")?;
            file.commit()?;
        }
        let status = verdict.map(|verdict| verdict.conclude());
        if self.errors.is_empty() { status } else { bail!("{}", self.errors.join("; ")) }
    }

    /// `replay`'s JSON, with what only a program has.
    fn document(&self, results: &Results<'_>) -> Result<Value> {
        let Value::Object(mut fields) = serde_json::to_value(results)? else { unreachable!("it has fields") };
        fields.retain(|field, _| !["calls", "snapshot"].contains(&field.as_str()));
        let signal = if let Ending::Signal { name, .. } = self.ending { Some(name) } else { None };
        let mut document = Value::Object(fields);
        document["complete"] = self.is_complete.into();
        document["program"] = json!(self.name);
        document["exit_status"] = self.ending.status().into();
        document["signal"] = json!(signal);
        document["unsupported_calls"] = self.unsupported.values().sum::<u64>().into();
        document["unsupported"] = json!(self.unsupported);
        document["warnings"] = json!(self.summary.warnings);
        Ok(document)
    }
}

fn has_worked(device: &DeviceOutcome) -> bool {
    let has_jobs = device.report.engines.iter().any(|(_, engine)| engine.jobs > 0);
    has_jobs || device.has_backlog || device.removed.is_some()
}

/// Takes the figures of a process from its trace, which has the work that it did not live to see done.
/// Returns whether there is a trace.
fn time_backlog(process: &mut ProcessOutcome, options: &HostOptions) -> Result<bool, TraceError> {
    let Some(path) = &process.capture else { return Ok(false) };
    let replay = Trace::open(path)?.replay().threads(options.threads).ignore_hashes().without_pixels();
    let replay = if options.uncertainty { replay.with_uncertainty() } else { replay };
    let summary = if options.timelines { replay.with_timelines() } else { replay }.finish()?;
    let replayed =
        summary.devices.into_iter().map(|DeviceSummary { profile, removed, report, timeline, .. }| {
            DeviceOutcome { profile, removed, report, timeline, has_backlog: false }
        });
    process.devices = replayed.collect();
    Ok(true)
}
