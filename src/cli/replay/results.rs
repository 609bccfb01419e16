//! What `lumasim replay` prints.

use std::fmt;

use lumasim::Report;
use lumasim::report::EngineReport;
use lumasim::trace::{DeviceSummary, Summary, TraceError, TraceErrorKind};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::cli::report::SnapshotState;
use crate::cli::terminal;

pub struct Results<'a> {
    name: &'a str,
    summary: &'a Summary,
    complete: bool,
    counts_calls: bool,
    /// What became of the snapshot, if one was named.
    pub snapshot: Option<SnapshotState>,
    pub failed_checks: Vec<String>,
}

impl<'a> Results<'a> {
    /// The numeric fields that the JSON has beyond a report's.
    pub const FIELDS: &'static [&'static str] = &["calls", "complete"];

    pub fn new(name: &'a str, summary: &'a Summary) -> Self {
        Self {
            name,
            summary,
            complete: true,
            counts_calls: summary.calls > 0 || summary.devices.is_empty(),
            snapshot: None,
            failed_checks: Vec::new(),
        }
    }

    /// Notes the checks of a trace that failed.
    pub fn fail(&mut self, errors: &[TraceError]) {
        self.complete &= errors.iter().all(|error| error.kind() != TraceErrorKind::CutOff);
        self.failed_checks.extend(errors.iter().map(ToString::to_string));
    }

    /// Those read back or, for a program that only marks its frames, those marked.
    fn frames(&self) -> u64 {
        let marked = self.summary.devices.iter().map(|device| device.report.frames).max().unwrap_or(0);
        if self.summary.frames > 0 { self.summary.frames } else { marked }
    }

    /// The figures of all devices that add up.
    fn engine_totals(&self) -> Map<String, Value> {
        let totals = |(index, (name, _)): (usize, (&str, _))| {
            let engines =
                || self.summary.devices.iter().filter_map(|device| device.report.engines.iter().nth(index));
            let count =
                |part: fn(&EngineReport) -> u64| engines().map(|(_, engine)| part(engine)).sum::<u64>();
            let energy_mj = engines().fold(0.0, |sum, (_, engine)| sum + engine.energy_mj);
            let (jobs, busy_cycles) = (count(|engine| engine.jobs), count(|engine| engine.busy_cycles));
            (name.to_owned(), json!({ "jobs": jobs, "busy_cycles": busy_cycles, "energy_mj": energy_mj }))
        };
        Report::default().engines.iter().enumerate().map(totals).collect()
    }
}

/// The report of a lone device is at the top level, as in `camera`'s `paths`.
impl Serialize for Results<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = match &self.summary.devices[..] {
            [DeviceSummary { profile, removed, report, .. }] => {
                let mut fields = json!(report);
                (fields["profile"], fields["removed"]) = (json!(profile.name()), json!(removed));
                fields
            }
            devices => json!({ "engines": self.engine_totals(), "devices": devices }),
        };
        fields["frames"] = self.frames().into();
        // Only a trace counts its calls.
        if self.counts_calls {
            fields["calls"] = self.summary.calls.into();
        }
        fields["complete"] = self.complete.into();
        fields["snapshot"] = json!(self.snapshot.map(SnapshotState::name));
        fields["failed_checks"] = json!(self.failed_checks);
        fields.serialize(serializer)
    }
}

impl fmt::Display for Results<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (frames, calls) = (self.frames(), self.summary.calls);
        f.write_str(self.name)?;
        if frames > 0 || self.counts_calls {
            write!(f, ": {frames} frame{}", if frames == 1 { "" } else { "s" })?;
        }
        if self.counts_calls {
            write!(f, ", {calls} calls")?;
        }
        writeln!(
            f,
            "{}",
            self.snapshot.map_or(String::new(), |verdict| format!(", snapshot {}", verdict.name()))
        )?;
        for (number, DeviceSummary { profile, removed, report, .. }) in (1..).zip(&self.summary.devices) {
            let device =
                if self.summary.devices.len() > 1 { format!(" (device {number})") } else { String::new() };
            writeln!(f, "\nprofile    {}{device}", profile.name())?;
            removed.iter().try_for_each(|reason| writeln!(f, "removed    {reason}"))?;
            writeln!(f, "{report}")?;
            write_engines(f, report)?;
        }
        Ok(())
    }
}

fn write_engines(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    let used = report.engines.iter().filter(|(_, engine)| engine.jobs > 0);
    let rows = used.map(|(name, EngineReport { jobs, busy_cycles, energy_mj, .. })| {
        [name.to_owned(), jobs.to_string(), busy_cycles.to_string(), format!("{energy_mj:.3}")]
    });
    let heading = ["Engine", "Jobs", "Busy cycles", "Energy (mJ)"].map(String::from);
    let rows: Vec<_> = [heading].into_iter().chain(rows).collect();
    if rows.len() > 1 { write!(f, "\n{}", terminal::table(rows)) } else { Ok(()) }
}
