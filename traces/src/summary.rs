//! The results of a program that ran by itself, in the form of a replay's.

use lumasim_timing::{Profile, Report, Timeline};

use crate::replay::{DeviceSummary, Summary};

impl Summary {
    /// Its calls and the frames that it read are not known.
    #[doc(hidden)]
    pub fn of_devices(devices: Vec<DeviceSummary>) -> Self {
        Self { calls: 0, frames: 0, devices, warnings: Vec::new() }
    }
}

impl DeviceSummary {
    #[doc(hidden)]
    pub fn new(
        profile: Profile,
        removed: Option<String>,
        report: Report,
        timeline: Option<Timeline>,
    ) -> Self {
        Self { profile, removed, report, timeline }
    }
}
