//! One device's results.

use lumasim_timing::{Profile, Report, Timeline};

/// What a program cost on one device: a camera path, or a device of a trace.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    /// What tells it from the page's other runs.
    pub name: String,
    /// The hardware.
    pub profile: &'a Profile,
    /// Its time and energy.
    pub report: &'a Report,
    /// What happened when, if that was kept.
    pub timeline: Option<&'a Timeline>,
}
