//! How far the model is from each measurement.

use std::collections::BTreeMap;
use std::fmt;

use lumasim::SettingValue;
use serde::Serialize;

use super::experiment::Figures;
use super::table::Table;
use crate::cli::terminal;

#[derive(Debug, Serialize)]
pub struct Correlation {
    pub table: String,
    pub profile: String,
    /// By column.
    pub metrics: BTreeMap<&'static str, Summary>,
    pub cases: Vec<CaseResult>,
    /// With `--fit`. The other fields are then those of the fitted profile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<Fitted>,
}

/// Of the errors' absolute values.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub mean_error_pct: f64,
    pub max_error_pct: f64,
    pub worst_case: String,
}

#[derive(Debug, Serialize)]
pub struct CaseResult {
    pub name: String,
    /// By column. One whose cell is empty is left out.
    #[serde(flatten)]
    pub metrics: BTreeMap<&'static str, Comparison>,
}

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub reference: f64,
    pub model: f64,
    /// Positive where the model is higher.
    pub error_pct: f64,
}

#[derive(Debug, Serialize)]
pub struct Fitted {
    pub values: BTreeMap<String, SettingValue>,
    pub metrics_before: BTreeMap<&'static str, Summary>,
    /// The errors of each row in a fit that it was left out of. `None` if the table is too short for that.
    pub metrics_held_out: Option<BTreeMap<&'static str, Summary>>,
    /// The whole profile.
    pub toml: String,
}

impl Fitted {
    pub fn held_out(&self, column: &str) -> Option<&Summary> {
        self.metrics_held_out.as_ref()?.get(column)
    }
}

impl Correlation {
    pub fn new(table_name: &str, profile: &str, table: &Table, figures: &Figures) -> Self {
        let cases = table.cases.iter().zip(figures).map(|(case, figures)| {
            let columns = table.metrics.iter().zip(&case.references).zip(figures);
            let metrics = columns.filter_map(|((metric, &reference), &model)| {
                let reference = reference?;
                Some((
                    metric.name,
                    Comparison { reference, model, error_pct: 100.0 * (model / reference - 1.0) },
                ))
            });
            CaseResult { name: case.name.clone(), metrics: metrics.collect() }
        });
        let cases: Vec<CaseResult> = cases.collect();
        let metrics =
            table.metrics.iter().filter_map(|metric| Some((metric.name, summarize(&cases, metric.name)?)));
        Self {
            table: table_name.into(),
            profile: profile.into(),
            metrics: metrics.collect(),
            cases,
            fit: None,
        }
    }
}

fn summarize(cases: &[CaseResult], column: &str) -> Option<Summary> {
    let errors =
        cases.iter().filter_map(|case| Some((case.metrics.get(column)?.error_pct.abs(), &case.name)));
    let (max_error_pct, worst_case) = errors.clone().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let mean_error_pct = errors.clone().map(|(error, _)| error).sum::<f64>() / errors.count() as f64;
    Some(Summary { mean_error_pct, max_error_pct, worst_case: worst_case.clone() })
}

/// Five significant digits, or all the whole ones.
fn figure(value: f64) -> String {
    let decimals = (4.0 - value.max(1e-6).log10().floor()).max(0.0) as usize;
    format!("{value:.decimals$}")
}

impl fmt::Display for Correlation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {} cases against profile {}\n", self.table, self.cases.len(), self.profile)?;
        let titles = self.metrics.keys().flat_map(|&column| [column, "model", "error"]);
        let header: Vec<String> = ["case"].into_iter().chain(titles).map(String::from).collect();
        let rows = self.cases.iter().map(|case| {
            let cells = self.metrics.keys().flat_map(|column| match case.metrics.get(column) {
                Some(pair) => {
                    [figure(pair.reference), figure(pair.model), format!("{:+.2}%", pair.error_pct)]
                }
                None => ["-"; 3].map(String::from),
            });
            [case.name.clone()].into_iter().chain(cells).collect()
        });
        writeln!(f, "{}", terminal::table([header].into_iter().chain(rows)))?;
        for (column, Summary { mean_error_pct: mean, max_error_pct: max, worst_case }) in &self.metrics {
            write!(f, "{column}: mean error {mean:.2}%, worst {max:.2}% ({worst_case})")?;
            if let Some(before) = self.fit.as_ref().and_then(|fit| fit.metrics_before.get(column)) {
                write!(f, "; before the fit {:.2}% and {:.2}%", before.mean_error_pct, before.max_error_pct)?;
            }
            writeln!(f)?;
            if let Some(held_out) = self.fit.as_ref().and_then(|fit| fit.held_out(column)) {
                let Summary { mean_error_pct: mean, max_error_pct: max, worst_case } = held_out;
                writeln!(
                    f,
                    "{column} on rows left out of the fit: mean error {mean:.2}%, worst {max:.2}% ({worst_case})"
                )?;
            }
        }
        let mut fitted = self.fit.iter().flat_map(|fit| &fit.values);
        fitted.try_for_each(|(key, value)| writeln!(f, "fitted {key} = {value}"))
    }
}
