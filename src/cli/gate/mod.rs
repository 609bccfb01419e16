//! Checks of a run's cost, which fail a CI job: `--expect` and `--baseline`.
//!
//! They read the JSON that the command prints, so a field can be checked as soon as it is reported.

mod baseline;
mod document;
mod expectation;

use std::path::{Path, PathBuf};

use anyhow::Result;
use baseline::Baseline;
use document::Subject;
pub use expectation::Expectation;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::exit::Status;
use super::terminal;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Checks")]
pub struct ExpectArgs {
    /// Require this of a field of the JSON report, as in 'latency_ms<=4'; can be repeated
    #[arg(long, value_name = "FIELD<=VALUE")]
    expect: Vec<Expectation>,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Checks")]
pub struct GateArgs {
    #[command(flatten)]
    expect: ExpectArgs,
    /// Exit with status 1 if latency, energy or frame rate is worse than in this earlier JSON report
    #[arg(long, value_name = "OLD.json")]
    baseline: Option<PathBuf>,
    /// How much worse than the baseline they may be
    #[arg(long, value_name = "PERCENT", default_value = "1", requires = "baseline", value_parser = percent)]
    margin: f64,
}

fn percent(text: &str) -> Result<f64, String> {
    let number = text.trim().trim_end_matches('%').parse().ok();
    number
        .filter(|percent: &f64| percent.is_finite() && *percent >= 0.0)
        .ok_or_else(|| "write a percentage of 0 or more, such as 2.5".into())
}

impl ExpectArgs {
    /// Refuses a field that is neither a report's nor one of `others`.
    pub fn validate(&self, others: &[&str]) -> Result<()> {
        self.validate_among(&document::field_names(others))
    }

    /// Refuses a field that is not `known`.
    pub fn validate_among(&self, known: &[String]) -> Result<()> {
        self.expect.iter().try_for_each(|expectation| expectation.validate(known))
    }

    pub fn is_empty(&self) -> bool {
        self.expect.is_empty()
    }

    /// Whether `results` meet all expectations. `None` if there are none.
    pub fn holds(&self, results: &impl Serialize) -> Result<Option<bool>> {
        if self.is_empty() {
            return Ok(None);
        }
        Ok(Some(self.failures(&serde_json::to_value(results)?).is_empty()))
    }

    /// A line for each expectation that a command's JSON `document` does not meet.
    pub fn failures(&self, document: &Value) -> Vec<String> {
        let subjects = Subject::all_in(document);
        self.expect.iter().flat_map(|expectation| expectation.failures(document, &subjects)).collect()
    }
}

impl GateArgs {
    /// The baseline's file, which is one of the command's inputs.
    pub fn baseline(&self) -> Option<&Path> {
        self.baseline.as_deref()
    }

    /// Finds the mistakes that can be found before the run. `others` are the numeric fields that the
    /// command's JSON has beyond a report's.
    pub fn load(&self, others: &[&str]) -> Result<Gates> {
        self.expect.validate(others)?;
        let baseline = self.baseline().map(|path| Baseline::read(path, self.margin)).transpose()?;
        Ok(Gates { expect: self.expect.clone(), baseline })
    }
}

pub struct Gates {
    expect: ExpectArgs,
    baseline: Option<Baseline>,
}

impl Gates {
    /// Refuses, before the run, a baseline that has none of these `paths`.
    pub fn require_paths(&self, paths: &[&str]) -> Result<()> {
        let reports: Map<_, _> = paths.iter().map(|&path| (path.to_owned(), json!({}))).collect();
        self.baseline.iter().try_for_each(|baseline| baseline.require_overlap(&json!({ "paths": reports })))
    }

    /// Judges a command's `results`. It is an error if the baseline has nothing to compare them with.
    pub fn check(&self, results: &impl Serialize) -> Result<Verdict> {
        let document = serde_json::to_value(results)?;
        let mut verdict = Verdict { failures: self.expect.failures(&document), changes: String::new() };
        if let Some(baseline) = &self.baseline {
            baseline.compare(&document, &mut verdict)?;
        }
        Ok(verdict)
    }
}

#[derive(Debug, Default)]
#[must_use]
pub struct Verdict {
    /// A line for each check that failed.
    pub failures: Vec<String>,
    /// What moved since the baseline.
    changes: String,
}

impl Verdict {
    /// Tells what moved and what failed, on standard error.
    pub fn conclude(self) -> Status {
        terminal::tell(&self.changes);
        self.failures.iter().for_each(terminal::error);
        if self.failures.is_empty() { Status::Done } else { Status::CheckFailed }
    }
}
