//! The model against measurements.

use serde::Serialize;

/// One column of a table of measurements.
#[derive(Clone, Debug, Serialize)]
pub struct Metric<'a> {
    /// The column's name, which ends in its unit.
    pub name: &'a str,
    /// Over all cases.
    pub errors: Errors,
    /// Those of the profile that a fit started from.
    pub errors_before_fit: Option<Errors>,
    /// Those of each row in a fit that it was left out of.
    pub errors_held_out: Option<Errors>,
    /// The rows that have a measurement in this column.
    pub cases: Vec<Case<'a>>,
}

/// A summary of the errors' absolute values.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Errors {
    /// Their mean, in percent.
    pub mean_pct: f64,
    /// The largest, in percent.
    pub max_pct: f64,
}

/// One measurement.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Case<'a> {
    /// What was run.
    pub name: &'a str,
    /// What was measured.
    pub reference: f64,
    /// What the model gives.
    pub model: f64,
    /// Positive where the model is higher.
    pub error_pct: f64,
}
