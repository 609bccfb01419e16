//! An engine's power in each state, at its clock and the voltage which that needs.

use crate::profile::keys::EngineConfig;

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

    fn volts(&self, mhz: f64) -> f64 {
        let above = self.0.partition_point(|point| point.0 < mhz);
        let (low, high) = (self.0[above.saturating_sub(1)], self.0[above.min(self.0.len() - 1)]);
        if low == high { low.1 } else { low.1 + (high.1 - low.1) * (mhz - low.0) / (high.0 - low.0) }
    }
}

/// Milliwatts in each state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EnginePower {
    pub active_mw: f64,
    pub idle_mw: f64,
    pub gated_mw: f64,
}

impl EnginePower {
    /// Switching power goes with f·V², and leakage with V.
    pub fn new(engine: &EngineConfig) -> Self {
        let curve = &engine.voltage_points;
        let voltage = curve.volts(engine.clock_mhz) / curve.volts(engine.nominal_mhz);
        Self {
            active_mw: engine.active_mw * (engine.clock_mhz / engine.nominal_mhz) * voltage * voltage,
            idle_mw: engine.idle_mw * voltage,
            gated_mw: engine.gated_mw * voltage,
        }
    }
}

/// The energy of drawing `mw` for `ps` picoseconds.
pub(crate) fn millijoules(mw: f64, ps: f64) -> f64 {
    mw * ps * 1e-12
}
