//! A sweep's rows: their Pareto front, and their forms as CSV and as text.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lumasim::Report;
use serde::{Deserialize, Serialize};

use crate::cli::terminal;

/// The columns after the varied keys: the fields of [`Outcome`].
const COLUMNS: [&str; 16] = [
    "path",
    "latency_ms",
    "energy_mj",
    "max_fps",
    "pareto",
    "latency_p50_ms",
    "latency_p99_ms",
    "frames_over_budget",
    "idle_energy_mj",
    "bottleneck",
    "bottleneck_cause",
    "tlb_hit_rate",
    "l0_row_hit_rate",
    "l1_row_hit_rate",
    "row",
    "rows",
];
/// The text shows at most this many rows of the front.
const MOST_SHOWN: usize = 20;

#[derive(Debug, Serialize)]
pub struct Sweep {
    /// The varied keys.
    pub keys: Vec<String>,
    pub rows: Vec<Row>,
}

/// One design on one path.
#[derive(Debug, Serialize)]
pub struct Row {
    /// The value of each varied key.
    pub values: Vec<String>,
    #[serde(flatten)]
    pub outcome: Outcome,
}

/// The figures are `None` on a path that the design cannot take.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub path: String,
    pub latency_ms: Option<f64>,
    pub energy_mj: Option<f64>,
    pub max_fps: Option<f64>,
    /// Whether no other row is as good in both latency and energy and better in one. A shard cannot tell.
    pub pareto: Option<bool>,
    pub latency_p50_ms: Option<f64>,
    pub latency_p99_ms: Option<f64>,
    pub frames_over_budget: Option<u64>,
    pub idle_energy_mj: Option<f64>,
    pub bottleneck: String,
    pub bottleneck_cause: String,
    pub tlb_hit_rate: Option<f64>,
    pub l0_row_hit_rate: Option<f64>,
    pub l1_row_hit_rate: Option<f64>,
    /// Its place among the `rows` of the whole sweep, from 1. With these a merge finds a missing shard.
    pub row: u64,
    pub rows: u64,
}

impl Outcome {
    /// `report` is the reason for its absence if the path is not available.
    pub fn new(path: &str, report: Result<&Report, &str>, row: u64, rows: u64) -> Self {
        let (bottleneck, bottleneck_cause) = match report {
            Ok(report) => (report.bottleneck.clone(), report.bottleneck_cause.clone()),
            Err(reason) => ("unsupported".to_owned(), reason.to_owned()),
        };
        let report = report.ok();
        Self {
            path: path.to_owned(),
            latency_ms: report.map(|report| report.latency_ms),
            energy_mj: report.map(|report| report.energy_mj),
            max_fps: report.map(|report| report.max_fps),
            pareto: None,
            latency_p50_ms: report.map(|report| report.latency_p50_ms),
            latency_p99_ms: report.map(|report| report.latency_p99_ms),
            frames_over_budget: report.map(|report| report.frames_over_budget),
            idle_energy_mj: report.map(|report| report.idle_energy_mj),
            bottleneck,
            bottleneck_cause,
            tlb_hit_rate: report.and_then(|report| report.tlb.hit_rate),
            l0_row_hit_rate: report.and_then(|report| report.l0.row_hit_rate),
            l1_row_hit_rate: report.and_then(|report| report.l1.row_hit_rate),
            row,
            rows,
        }
    }

    fn point(&self) -> Option<(f64, f64)> {
        self.latency_ms.zip(self.energy_mj)
    }
}

impl Sweep {
    pub fn mark_front(&mut self) {
        let mut points: Vec<_> = self.rows.iter().filter_map(|row| row.outcome.point()).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        // What remains has rising latency and falling energy.
        points.dedup_by(|later, kept| later.1 >= kept.1);
        for Row { outcome, .. } in &mut self.rows {
            outcome.pareto = Some(outcome.point().is_some_and(|point| {
                points.get(points.partition_point(|kept| kept.0 < point.0)) == Some(&point)
            }));
        }
    }

    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        writer.write_record(self.keys.iter().map(String::as_str).chain(COLUMNS))?;
        for Row { values, outcome } in &self.rows {
            let values: Vec<String> = values.iter().map(|value| inert(value)).collect();
            let bottleneck_cause = inert(&outcome.bottleneck_cause);
            writer.serialize((values, Outcome { bottleneck_cause, ..outcome.clone() }))?;
        }
        Ok(writer.into_inner()?)
    }

    /// Joins the files of all shards into what one run would have given.
    pub fn merge(paths: &[PathBuf]) -> Result<Self> {
        let read =
            |path: &PathBuf| Self::read(path).with_context(|| format!("cannot merge {}", path.display()));
        let mut whole = read(&paths[0])?;
        for path in &paths[1..] {
            let shard = read(path)?;
            ensure!(
                shard.keys == whole.keys,
                "{} varies other keys than {}",
                path.display(),
                paths[0].display()
            );
            whole.rows.extend(shard.rows);
        }
        whole.rows.sort_by_key(|row| row.outcome.row);
        let total = whole.rows.first().context("the shards have no rows")?.outcome.rows;
        ensure!(whole.rows.iter().all(|row| row.outcome.rows == total), "the shards are of different sweeps");
        let numbers = whole.rows.iter().map(|row| row.outcome.row).chain([total.saturating_add(1)]);
        match numbers.zip(1..).find(|(row, expected)| row != expected) {
            Some((row, expected)) if row < expected => bail!("row {row} is in two of the shards"),
            Some((_, expected)) => {
                bail!("row {expected} of {total} is in none of the shards: one is missing")
            }
            None => whole.mark_front(),
        }
        Ok(whole)
    }

    fn read(path: &Path) -> Result<Self> {
        let mut reader = csv::Reader::from_path(path)?;
        let header = reader.headers()?.clone();
        let varied = header.len().saturating_sub(COLUMNS.len());
        ensure!(header.iter().skip(varied).eq(COLUMNS), "it is not a file that `lumasim sweep` wrote");
        let leading = |record: &csv::StringRecord| record.iter().take(varied).map(str::to_owned).collect();
        let rows = reader.records().map(|record| {
            let record = record?;
            Ok(Row { values: leading(&record), outcome: record.deserialize(Some(&header))? })
        });
        Ok(Self { keys: leading(&header), rows: rows.collect::<Result<_>>()? })
    }
}

/// Text that a spreadsheet will not run as a formula.
fn inert(text: &str) -> String {
    let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}") } else { text.to_owned() }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut front: Vec<&Row> = self.rows.iter().filter(|row| row.outcome.pareto == Some(true)).collect();
        if front.is_empty() {
            let rows = self.rows.len();
            return writeln!(
                f,
                "{rows} rows; `lumasim sweep --merge` joins shards and marks the Pareto front"
            );
        }
        let figure = |value: Option<f64>| value.unwrap_or_default();
        front.sort_by(|a, b| figure(a.outcome.latency_ms).total_cmp(&figure(b.outcome.latency_ms)));
        writeln!(
            f,
            "{} rows, {} on the Pareto front of latency and energy:\n",
            self.rows.len(),
            front.len()
        )?;
        let titles = ["latency_ms", "energy_mj", "max_fps", "bottleneck"].map(String::from);
        let lines = front.iter().take(MOST_SHOWN).map(|Row { values, outcome }| {
            let figures = [
                format!("{:.3}", figure(outcome.latency_ms)),
                format!("{:.3}", figure(outcome.energy_mj)),
                format!("{:.1}", figure(outcome.max_fps)),
                outcome.bottleneck.clone(),
            ];
            [std::slice::from_ref(&outcome.path), values, &figures].concat()
        });
        let header = [&["path".to_owned()], &self.keys[..], &titles].concat();
        f.write_str(&terminal::table([header].into_iter().chain(lines)))?;
        if front.len() > MOST_SHOWN { writeln!(f, "and {} more", front.len() - MOST_SHOWN) } else { Ok(()) }
    }
}
