//! The time of a dispatch on a design's compute units. `docs/gpu-model.md` has the equations.
//!
//! `occupancy` finds how many groups run at once, and `caches` where their requests end. `demand` adds up what
//! each unit has to get through, and `path` how long one wave takes. The longest of those times limits the
//! dispatch.

mod caches;
mod demand;
mod occupancy;
mod path;

use lumasim_isa::waves::{CoreWork, MemoryWork, WaveWork};

pub(crate) use self::caches::Flow;
pub(crate) use self::demand::Demand;
pub(crate) use self::occupancy::Occupancy;
use self::path::Waits;
use crate::Profile;
use crate::analysis::Warmth;
use crate::profile::keys::{LatencyConfig, ShaderConfig, ShaderMemoryConfig, UnitConfig};

/// A design's compute units and caches.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ShaderDesign {
    pub units: UnitConfig,
    pub rates: ShaderConfig,
    latencies: LatencyConfig,
    pub memory: ShaderMemoryConfig,
}

/// A dispatch as far as the L2. Times are in cycles.
#[derive(Clone, Debug)]
pub(crate) struct Execution {
    pub occupancy: Occupancy,
    pub demand: Demand,
    pub flow: Flow,
    /// The time that it takes if no wave ever finds a unit taken.
    pub latency: f64,
    /// The part of that in which waves wait for memory.
    pub memory_latency: f64,
    /// The part in which no wave runs, as groups are launched.
    pub launch_latency: f64,
}

impl ShaderDesign {
    pub fn new(profile: &Profile) -> Self {
        Self {
            units: UnitConfig::read(profile, "shader"),
            rates: ShaderConfig::read(profile, "shader"),
            latencies: LatencyConfig::read(profile, "shader"),
            memory: ShaderMemoryConfig::read(profile, "shader"),
        }
    }

    /// `memory` is one of the dispatch's two, and a request that misses the L2 takes `dram_cycles` more.
    pub fn execute(
        &self,
        work: &WaveWork,
        memory: &MemoryWork,
        warmth: &[Warmth],
        dram_cycles: f64,
    ) -> Execution {
        let core = &work.core;
        let occupancy = Occupancy::of(self, core);
        let mut demand = Demand::of(self, core, memory);
        let flow = Flow::of(self, &occupancy, memory, &demand, warmth);
        demand.spread(self, &occupancy, &flow, memory);

        let beyond_l1 = self.latencies.l2_cycles + flow.l2_read_miss_rate() * dram_cycles;
        let load = self.latencies.l1_cycles + flow.l1_miss_rate() * beyond_l1;
        let (sample, atomic) = (load + self.latencies.sampler_cycles, self.latencies.l1_cycles + beyond_l1);
        let [path, unhindered] = [Waits { load, sample, atomic }, Waits::default()]
            .map(|waits| path::cycles(self, core, memory, waits));
        let launch =
            self.latencies.group_launch_cycles + self.rates.wave_launch_cycles * occupancy.waves as f64;
        let (launch_latency, scale) = (occupancy.rounds as f64 * launch, critical_share(core, &occupancy));
        Execution {
            latency: launch_latency + path * scale,
            memory_latency: (path - unhindered) * scale,
            launch_latency,
            occupancy,
            demand,
            flow,
        }
    }
}

/// The share of all waves' instructions that lie end to end: a mean group's critical path for each round, or
/// the longest group's if that is more.
fn critical_share(core: &CoreWork, occupancy: &Occupancy) -> f64 {
    let issued: f64 = core.instructions.iter().map(|work| work.executions as f64).sum();
    let mean = core.critical_instructions as f64 / occupancy.groups.max(1) as f64;
    (mean * occupancy.rounds as f64).max(core.longest_group as f64) / issued.max(1.0)
}

/// The time of work that takes `latency` if nothing is in its way, and `busy` of its busiest unit. Where the
/// two are close, waves queue now and then, and it takes up to a fifth longer than either.
pub(crate) fn with_queueing(latency: f64, busy: f64) -> f64 {
    let fourth = |time: f64| (time * time) * (time * time);
    (fourth(latency) + fourth(busy)).sqrt().sqrt()
}
