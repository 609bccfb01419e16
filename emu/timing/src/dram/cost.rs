//! A memory's energy, from the data sheet's currents.

use super::{LINE_BYTES, LineRates, Rest};
use crate::plan::add_each;
use crate::power::millijoules;
use crate::profile::keys::{DramConfig, DramElectrical};

/// What a memory has done. Arrays go by direction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DramCounts {
    pub lines: [f64; 2],
    pub bursts: [f64; 2],
    pub activates: f64,
    pub open_rank_cycles: f64,
}

impl DramCounts {
    pub fn of(lines: [f64; 2], rates: LineRates) -> Self {
        let all = lines[0] + lines[1];
        Self {
            lines,
            bursts: [0, 1].map(|access| lines[access] * rates.bursts[access]),
            activates: all * rates.activates,
            open_rank_cycles: all * rates.open_rank_cycles,
        }
    }

    pub fn add(&mut self, other: &Self) {
        add_each(&mut self.lines, other.lines);
        add_each(&mut self.bursts, other.bursts);
        self.activates += other.activates;
        self.open_rank_cycles += other.open_rank_cycles;
    }

    /// Bytes read, and bytes written.
    pub fn bytes(&self) -> [f64; 2] {
        self.lines.map(|lines| lines * LINE_BYTES as f64)
    }
}

/// Prices of one memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DramCost {
    /// With all rows closed, and with refresh, for all ranks.
    standby_mw: f64,
    power_down_mw: f64,
    self_refresh_mw: f64,
    burst_mj: [f64; 2],
    burst_io_mj: f64,
    activate_mj: f64,
    open_rank_cycle_mj: f64,
}

impl DramCost {
    pub fn new(config: &DramConfig, cycle_ps: f64, chip: &DramElectrical) -> Self {
        let rank_mw = |ma: f64| ma.max(0.0) * chip.vdd * f64::from(chip.chips);
        let rank_mj = |ma: f64, cycles: u64| millijoules(rank_mw(ma), cycles as f64 * cycle_ps);
        let all_mw = |ma: f64| rank_mw(ma) * (config.ranks * config.channels) as f64;
        let refresh_ma = (chip.idd5_ma - chip.idd3n_ma).max(0.0) * config.t_rfc as f64 / config.t_refi as f64;
        let standby_mw = all_mw(chip.idd2n_ma + refresh_ma);
        Self {
            standby_mw,
            // No controller enters a state that saves nothing.
            power_down_mw: all_mw(chip.idd2p_ma + refresh_ma).min(standby_mw),
            self_refresh_mw: all_mw(chip.idd6_ma).min(standby_mw),
            burst_mj: [chip.idd4r_ma, chip.idd4w_ma]
                .map(|ma| rank_mj(ma - chip.idd3n_ma, config.burst_cycles)),
            burst_io_mj: config.request_bytes as f64 * 8.0 * chip.io_pj_per_bit * 1e-9,
            activate_mj: rank_mj(chip.idd0_ma - chip.idd3n_ma, config.t_ras)
                + rank_mj(chip.idd0_ma - chip.idd2n_ma, config.t_rp),
            open_rank_cycle_mj: rank_mj(chip.idd3n_ma - chip.idd2n_ma, 1),
        }
    }

    /// The energy of the chips' cores, with standby and refresh for the `ps` that the work took.
    pub fn core_mj(&self, counts: &DramCounts, ps: f64) -> f64 {
        counts.bursts[0] * self.burst_mj[0]
            + counts.bursts[1] * self.burst_mj[1]
            + counts.activates * self.activate_mj
            + counts.open_rank_cycles * self.open_rank_cycle_mj
            + millijoules(self.standby_mw, ps)
    }

    pub fn io_mj(&self, counts: &DramCounts) -> f64 {
        (counts.bursts[0] + counts.bursts[1]) * self.burst_io_mj
    }

    /// The energy of the `gaps_ps` between the requests of running jobs. Rows stay open through them as
    /// they do in the `busy_ps`.
    pub fn gaps_mj(&self, counts: &DramCounts, busy_ps: f64, gaps_ps: f64) -> f64 {
        let open_mj = counts.open_rank_cycles * self.open_rank_cycle_mj * gaps_ps / busy_ps.max(1.0);
        millijoules(self.standby_mw, gaps_ps) + open_mj
    }

    pub fn rest_mj(&self, rest: Rest) -> f64 {
        millijoules(self.standby_mw, rest.standby.ps())
            + millijoules(self.power_down_mw, rest.power_down.ps())
            + millijoules(self.self_refresh_mw, rest.self_refresh.ps())
    }
}
