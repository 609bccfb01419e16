//! A sweep's rows.

use lumasim::Report;
use lumasim_timing::report::{Interval, Uncertainty};
use serde::{Deserialize, Serialize};

use super::front::Steadiness;

#[derive(Debug, Serialize)]
pub struct Sweep {
    /// The varied keys.
    pub keys: Vec<String>,
    pub rows: Vec<Row>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ranking: Option<Steadiness>,
}

/// One design on one path.
#[derive(Debug, Serialize)]
pub struct Row {
    /// The value of each varied key.
    pub values: Vec<String>,
    #[serde(flatten)]
    pub outcome: Outcome,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<Spread>,
}

/// How far the assumed values can move a row.
#[derive(Debug, Serialize)]
pub struct Spread {
    pub latency_ms: Bounds,
    pub energy_mj: Bounds,
    pub total_energy_mj: Bounds,
    /// The share of the draws in which it is on the front.
    pub pareto_share: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
    #[serde(skip)]
    pub draws: Vec<f64>,
}

impl From<&Uncertainty> for Spread {
    fn from(all: &Uncertainty) -> Self {
        let [latency_ms, energy_mj, total_energy_mj] =
            [&all.latency_ms, &all.energy_mj, &all.total_energy_mj].map(
                |Interval { low, high, draws, .. }| Bounds { low: *low, high: *high, draws: draws.clone() },
            );
        Self { latency_ms, energy_mj, total_energy_mj, pareto_share: None }
    }
}

/// The figures are `None` on a path that the design cannot take.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    pub path: String,
    pub latency_ms: Option<f64>,
    pub energy_mj: Option<f64>,
    pub max_fps: Option<f64>,
    /// Whether it is on the front of the rows that do the same work. A shard cannot tell.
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
    pub total_energy_mj: Option<f64>,
    pub area_mm2: Option<f64>,
    pub keeps_up: Option<bool>,
    /// Whether it meets every `--expect`. `None` without any.
    pub as_expected: Option<bool>,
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
            total_energy_mj: report.map(|report| report.total_energy_mj),
            area_mm2: report.map(|report| report.area_mm2),
            keeps_up: report.map(|report| report.keeps_up),
            as_expected: None,
        }
    }
}
