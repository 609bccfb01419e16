//! What a table can measure, and the units that a header may give it in.

use lumasim::Report;
use lumasim_timing::WalkCost;
use lumasim_timing::report::EngineReport;

use super::kernel::Rates;

/// Where the model's figure comes from.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    Report(fn(&Report) -> f64),
    Walk(fn(&WalkCost) -> Option<f64>),
    Kernel(fn(Rates) -> f64),
}

/// A column of measurements.
#[derive(Debug)]
pub struct Metric {
    pub name: &'static str,
    pub source: Source,
}

const fn of_report(name: &'static str, of: fn(&Report) -> f64) -> Metric {
    Metric { name, source: Source::Report(of) }
}

const fn of_walk(name: &'static str, of: fn(&WalkCost) -> Option<f64>) -> Metric {
    Metric { name, source: Source::Walk(of) }
}

/// A program that marks no frames counts as one.
fn frames(report: &Report) -> f64 {
    report.frames.max(1) as f64
}

fn busy_ms(engine: &EngineReport, report: &Report) -> f64 {
    engine.busy_ms / frames(report)
}

pub const FILE_METRICS: &[Metric] = &[
    of_report("cycles", |report| report.engines.decoder.busy_cycles as f64 / frames(report)),
    of_report("decode_ms", |report| busy_ms(&report.engines.decoder, report)),
    of_report("vpblit_ms", |report| busy_ms(&report.engines.vpblit, report)),
    of_report("copy_ms", |report| busy_ms(&report.engines.copy, report)),
    of_report("shader_ms", |report| busy_ms(&report.engines.shader, report)),
    of_report("latency_ms", |report| report.latency_ms),
    of_report("energy_mj", |report| report.energy_mj),
    of_report("total_energy_mj", |report| report.total_energy_mj),
    of_report("max_fps", |report| report.max_fps),
];

pub const READ_LATENCY: &str = "read_latency_ns";
pub const WALK_METRICS: &[Metric] = &[
    of_walk("time_us", |walk| Some(walk.time_us)),
    of_walk("energy_uj", |walk| Some(walk.energy_uj)),
    of_walk("io_energy_uj", |walk| Some(walk.io_energy_uj)),
    of_walk(READ_LATENCY, |walk| walk.read_latency_ns),
];

/// The last three are one figure: the cycles for each load by a wave of a group.
pub const KERNEL_METRICS: &[Metric] = &[
    Metric { name: "gb_per_s", source: Source::Kernel(|rates| rates.gb_per_s) },
    Metric { name: "latency_cycles", source: Source::Kernel(|rates| rates.cycles_per_load) },
    Metric { name: "cycles_per_load", source: Source::Kernel(|rates| rates.cycles_per_load) },
    Metric { name: "cycles", source: Source::Kernel(|rates| rates.cycles_per_load) },
];

/// The power of ten of a unit of time or energy, and its base unit.
fn unit(text: &str) -> Option<(i32, char)> {
    let bases = [("seconds", 's'), ("sec", 's'), ("s", 's'), ("joules", 'j'), ("j", 'j')];
    bases.into_iter().find_map(|(name, base)| {
        let power = match text.strip_suffix(name)? {
            "" => 0,
            "m" | "milli" => -3,
            "u" | "micro" => -6,
            "n" | "nano" => -9,
            "p" | "pico" => -12,
            _ => return None,
        };
        Some((power, base))
    })
}

/// Turns a column's numbers into its metric's unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale(i32);

impl Scale {
    pub fn apply(self, value: f64) -> f64 {
        // A thousandth has no exact form, so 2500 us would not give 2.5 ms by multiplying.
        let factor = 10u64.pow(self.0.unsigned_abs()) as f64;
        if self.0 < 0 { value / factor } else { value * factor }
    }
}

impl Metric {
    /// `None` unless the column of this name holds the metric, in some unit.
    pub fn scale_of(&self, column: &str) -> Option<Scale> {
        if column == self.name {
            return Some(Scale(0));
        }
        let ((own_stem, own), (stem, given)) = self.name.rsplit_once('_').zip(column.rsplit_once('_'))?;
        let (own, given) = unit(own).zip(unit(given))?;
        let stem = stem.strip_suffix("_time").filter(|_| own.1 == 's').unwrap_or(stem);
        (stem == own_stem && own.1 == given.1).then_some(Scale(given.0 - own.0))
    }
}
