//! A memory's latency, and its energy from the data sheet's currents.

use super::LineRates;
use crate::power::millijoules;
use crate::profile::keys::{DramConfig, DramElectrical};

/// Prices of one memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DramCost {
    pub cycle_ps: f64,
    /// The round trip of a request that finds its bank closed and the memory otherwise idle.
    pub latency_ps: f64,
    /// Standby with all rows closed, and refresh, for all ranks.
    pub standby_mw: f64,
    /// What a lone read takes, such as that of a page table entry.
    pub lone_read: LineRates,
    burst_mj: [f64; 2],
    activate_mj: f64,
    open_rank_cycle_mj: f64,
}

impl DramCost {
    pub fn new(config: &DramConfig, chip: &DramElectrical) -> Self {
        let cycle_ps = chip.t_ck_ns * 1e3;
        let rank_mw = |ma: f64| ma.max(0.0) * chip.vdd * f64::from(chip.chips);
        let rank_mj = |ma: f64, cycles: u64| millijoules(rank_mw(ma), cycles as f64 * cycle_ps);
        let refresh_ma = (chip.idd5_ma - chip.idd3n_ma).max(0.0) * config.t_rfc as f64 / config.t_refi as f64;
        Self {
            cycle_ps,
            latency_ps: chip.controller_ns * 1e3
                + (config.t_rcd + config.cl + config.burst_cycles) as f64 * cycle_ps,
            standby_mw: rank_mw(chip.idd2n_ma + refresh_ma) * (config.ranks * config.channels) as f64,
            lone_read: LineRates {
                cycles: config.burst_cycles as f64 / config.channels as f64,
                activates: 1.0,
                open_rank_cycles: 0.0,
            },
            burst_mj: [chip.idd4r_ma, chip.idd4w_ma]
                .map(|ma| rank_mj(ma - chip.idd3n_ma, config.burst_cycles)),
            activate_mj: rank_mj(chip.idd0_ma - chip.idd3n_ma, config.t_ras)
                + rank_mj(chip.idd0_ma - chip.idd2n_ma, config.t_rp),
            open_rank_cycle_mj: rank_mj(chip.idd3n_ma - chip.idd2n_ma, 1),
        }
    }

    /// The energy of so many reads and writes, with standby and refresh for as long as they take.
    pub fn energy_mj(&self, [reads, writes]: [f64; 2], rates: LineRates) -> f64 {
        let per_line = rates.activates * self.activate_mj
            + rates.open_rank_cycles * self.open_rank_cycle_mj
            + millijoules(self.standby_mw, rates.cycles * self.cycle_ps);
        reads * self.burst_mj[0] + writes * self.burst_mj[1] + (reads + writes) * per_line
    }
}
