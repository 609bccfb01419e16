//! A sweep as CSV, and the merging of shards.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::results::{Bounds, Outcome, Row, Spread, Sweep};
use crate::cli::report::BOUND_FIELDS;

/// The columns after the varied keys: the fields of [`Outcome`].
pub const COLUMNS: [&str; 20] = [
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
    "total_energy_mj",
    "area_mm2",
    "keeps_up",
    "as_expected",
];
/// So many of them are in the files of the first release.
const FIRST_COLUMNS: usize = 16;

/// What `--uncertainty` adds.
fn spread_columns() -> Vec<&'static str> {
    [&BOUND_FIELDS[..], &["uncertainty.pareto_share"]].concat()
}

impl Spread {
    fn cells(&self) -> Vec<Option<f64>> {
        let bounds = [&self.latency_ms, &self.energy_mj, &self.total_energy_mj];
        bounds
            .into_iter()
            .flat_map(|bounds| [Some(bounds.low), Some(bounds.high)])
            .chain([self.pareto_share])
            .collect()
    }

    /// A file has no draws, so a merge cannot tell how often a row is on the front.
    fn from_cells<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut numbers = cells.map(|cell| cell.parse().ok());
        let mut bounds = || Some(Bounds { low: numbers.next()??, high: numbers.next()??, draws: Vec::new() });
        Some(Self {
            latency_ms: bounds()?,
            energy_mj: bounds()?,
            total_energy_mj: bounds()?,
            pareto_share: None,
        })
    }
}

impl Sweep {
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        let uncertain = self.rows.iter().any(|row| row.uncertainty.is_some());
        let added = if uncertain { spread_columns() } else { Vec::new() };
        writer
            .write_record(self.keys.iter().map(String::as_str).chain(COLUMNS).chain(added.iter().copied()))?;
        for Row { values, outcome, uncertainty } in &self.rows {
            let values: Vec<String> = values.iter().map(|value| inert(value)).collect();
            let bottleneck_cause = inert(&outcome.bottleneck_cause);
            let spread = uncertainty.as_ref().map_or(vec![None; added.len()], Spread::cells);
            writer.serialize((values, Outcome { bottleneck_cause, ..outcome.clone() }, spread))?;
        }
        Ok(writer.into_inner()?)
    }

    /// Joins the files of all shards into the rows that one run would have given.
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
            None => Ok(whole),
        }
    }

    fn read(path: &Path) -> Result<Self> {
        let mut reader = csv::Reader::from_path(path)?;
        let header = reader.headers()?.clone();
        let varied = header.iter().position(|name| name == COLUMNS[0]).unwrap_or(header.len());
        let forms = [&COLUMNS[..FIRST_COLUMNS], &COLUMNS, &[&COLUMNS[..], &spread_columns()].concat()];
        let known = forms.iter().any(|form| header.iter().skip(varied).eq(form.iter().copied()));
        ensure!(known, "it is not a file that `lumasim sweep` wrote");
        let leading = |record: &csv::StringRecord| record.iter().take(varied).map(str::to_owned).collect();
        let rows = reader.records().map(|record| {
            let record = record?;
            let uncertainty = Spread::from_cells(record.iter().skip(varied + COLUMNS.len()));
            Ok(Row { values: leading(&record), outcome: record.deserialize(Some(&header))?, uncertainty })
        });
        Ok(Self { keys: leading(&header), rows: rows.collect::<Result<_>>()?, ranking: None })
    }
}

/// Text that a spreadsheet will not run as a formula.
fn inert(text: &str) -> String {
    let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}") } else { text.to_owned() }
}
