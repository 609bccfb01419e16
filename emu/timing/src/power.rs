//! An engine's energy: its work, and the clock and leakage of its area, at the voltage that its clock needs.

use lumasim_isa::activity::Engine;

use crate::operation::Operations;
use crate::profile::keys::{EngineConfig, PowerConfig, Technology};
use crate::silicon::Silicon;
use crate::{Profile, Time};

/// Supply voltage against clock: straight between the points, level outside them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VoltageCurve(Vec<(f64, f64)>);

impl VoltageCurve {
    /// Reads `MHz:volts` pairs.
    pub fn parse(text: &str) -> Option<Self> {
        let points = text.split([' ', ',']).filter(|pair| !pair.is_empty()).map(|pair| {
            let (mhz, volts) = pair.split_once(':')?;
            let (mhz, volts) = (mhz.parse().ok()?, volts.parse().ok()?);
            ((1.0..=1e4).contains(&mhz) && (0.3..=2.0).contains(&volts)).then_some((mhz, volts))
        });
        let points: Vec<(f64, f64)> = points.collect::<Option<_>>()?;
        (!points.is_empty() && points.is_sorted_by(|a, b| a.0 < b.0)).then_some(Self(points))
    }

    /// The voltage at one clock over that at another.
    pub fn ratio(&self, mhz: f64, nominal_mhz: f64) -> f64 {
        self.volts(mhz) / self.volts(nominal_mhz)
    }

    fn volts(&self, mhz: f64) -> f64 {
        let above = self.0.partition_point(|point| point.0 < mhz);
        let (low, high) = (self.0[above.saturating_sub(1)], self.0[above.min(self.0.len() - 1)]);
        if low == high { low.1 } else { low.1 + (high.1 - low.1) * (mhz - low.0) / (high.0 - low.0) }
    }
}

/// The prices of one engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EnginePower {
    pub area_mm2: f64,
    operation_mj: Operations,
    /// Clock and leakage while it has a job.
    busy_mw: f64,
    pub waking_mw: f64,
    pub idle_mw: f64,
    pub gated_mw: f64,
}

impl EnginePower {
    /// At the nominal design and its reference load, work, clock and leakage sum to `active_mw`. Switching
    /// goes with V², and leakage with V.
    pub fn new(profile: &Profile, engine: Engine) -> Self {
        let (stated, silicon) = (PowerConfig::read(profile, engine.name()), Silicon::of(profile, engine));
        let clock_mw = stated.active_mw * Technology::read(profile, "technology").clock_share;
        let leakage_mw = stated.idle_mw.min(stated.active_mw - clock_mw);
        let work_mw = (stated.active_mw - clock_mw - leakage_mw).max(0.0);
        let calibration = work_mw * 1e3 / (stated.nominal_mhz * stated.nominal_pj_per_cycle);

        let mhz = EngineConfig::read(profile, engine.name()).clock_mhz;
        let voltage = stated.voltage_points.ratio(mhz, stated.nominal_mhz);
        let size = silicon.area_mm2 / stated.nominal_mm2;
        let (switching, leaking) = (size * (mhz / stated.nominal_mhz) * voltage * voltage, size * voltage);
        Self {
            area_mm2: silicon.area_mm2,
            operation_mj: silicon.operation_pj.scaled(calibration * voltage * voltage * 1e-9),
            busy_mw: clock_mw * switching + leakage_mw * leaking,
            waking_mw: stated.active_mw * switching,
            idle_mw: stated.idle_mw * leaking,
            gated_mw: stated.gated_mw * leaking,
        }
    }

    pub fn work_mj(&self, operations: &Operations) -> f64 {
        operations.at(&self.operation_mj)
    }

    /// The energy of jobs that did this work in this time.
    pub fn jobs_mj(&self, operations: &Operations, busy: Time) -> f64 {
        self.work_mj(operations) + millijoules(self.busy_mw, busy.ps())
    }
}

/// The energy of drawing `mw` for `ps` picoseconds.
pub(crate) fn millijoules(mw: f64, ps: f64) -> f64 {
    mw * ps * 1e-12
}
