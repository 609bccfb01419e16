//! The option that asks how far the assumed values can move the results.

/// The fields that it adds to a report.
pub const BOUND_FIELDS: [&str; 6] = [
    "uncertainty.latency_ms.low",
    "uncertainty.latency_ms.high",
    "uncertainty.energy_mj.low",
    "uncertainty.energy_mj.high",
    "uncertainty.total_energy_mj.low",
    "uncertainty.total_energy_mj.high",
];

#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Results")]
pub struct UncertaintyArgs {
    /// Give the range of latency and energy that the profile's assumed values allow
    #[arg(long = "uncertainty")]
    pub wanted: bool,
}

impl UncertaintyArgs {
    /// A command's own numeric fields, and those that this option adds.
    pub fn fields(self, own: &[&'static str]) -> Vec<&'static str> {
        own.iter().copied().chain(BOUND_FIELDS.into_iter().filter(|_| self.wanted)).collect()
    }
}
