//! What a design's work and time cost in energy, and its area. None of this changes when anything happens.

use lumasim_isa::activity::Engine;

use crate::dram::DramCost;
use crate::plan::Usage;
use crate::power::{EnginePower, millijoules};
use crate::profile::keys::{
    CpuConfig, CpuPower, DramClock, DramConfig, DramElectrical, LinkConfig, LinkCost, LocalPool,
};
use crate::{Profile, Time};

#[derive(Clone, Debug)]
pub(crate) struct Prices {
    pub engines: [EnginePower; Engine::ALL.len()],
    pub dram: [DramCost; 2],
    pub interfaces_mm2: f64,
    pub link_mm2: f64,
    link_pj_per_bit: f64,
    cpu_mw: f64,
}

impl Prices {
    pub fn new(profile: &Profile) -> Self {
        let memories = ["l0", "l1"].map(|pool| {
            let (config, chip) = (DramConfig::read(profile, pool), DramElectrical::read(profile, pool));
            let cycle_ps = DramClock::read(profile, pool).t_ck_ns * 1e3;
            (DramCost::new(&config, cycle_ps, &chip), config.channels as f64 * chip.interface_mm2)
        });
        let discrete = f64::from(LocalPool::read(profile, "l1").bytes > 0);
        let link = LinkCost::read(profile, "link");
        let (cpu, power) = (CpuConfig::read(profile, "cpu"), CpuPower::read(profile, "cpu"));
        let voltage = power.voltage_points.ratio(cpu.clock_mhz, cpu.nominal_mhz);
        Self {
            engines: Engine::ALL.map(|engine| EnginePower::new(profile, engine)),
            dram: memories.map(|(cost, _)| cost),
            interfaces_mm2: memories[0].1 + memories[1].1 * discrete,
            link_mm2: LinkConfig::read(profile, "link").gb_per_s * link.mm2_per_gb_per_s * discrete,
            link_pj_per_bit: link.pj_per_bit,
            cpu_mw: power.active_mw * (cpu.clock_mhz / cpu.nominal_mhz) * voltage * voltage,
        }
    }

    /// The energy of traffic in both memories.
    pub fn memory_mj(&self, usage: &Usage) -> f64 {
        let of = |pool: usize| {
            let (cost, counts) = (&self.dram[pool], &usage.dram[pool]);
            cost.core_mj(counts, usage.demand[pool]) + cost.io_mj(counts)
        };
        of(0) + of(1)
    }

    pub fn link_mj(&self, usage: &Usage) -> f64 {
        usage.link_bytes * 8.0 * self.link_pj_per_bit * 1e-9
    }

    pub fn cpu_mj(&self, busy: Time) -> f64 {
        millijoules(self.cpu_mw, busy.ps())
    }
}
