//! The results of a run. Field names are those of the JSON.

mod build;
mod dispatches;
mod pace;
mod parts;
mod text;
mod uncertainty;
mod units;

use serde::Serialize;

pub use self::dispatches::{Bound, DispatchReport, Misalignment, ShaderCacheReport};
pub use self::parts::{AreaParts, EnergyParts, LatencyParts};
pub use self::uncertainty::{Interval, KeyEffect, Order, Ranking, Uncertainty};
pub use self::units::{
    CacheReport, CpuReport, EngineReport, EngineTime, Engines, LinkReport, MemoryReport, NamedJobs,
};

macro_rules! results {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, Default, PartialEq, Serialize)]
        #[non_exhaustive]
        $item
    )*};
}
pub(crate) use results;

fn is_zero(count: &u64) -> bool {
    *count == 0
}

results! {
    /// Time and energy of a program on one design.
    ///
    /// Figures "a frame" are means. For a program with no frames they describe the whole run.
    pub struct Report {
        /// Frames that reached their consumer.
        pub frames: u64,
        /// From a frame's arrival until its consumer has it.
        pub latency_ms: f64,
        /// The median latency.
        pub latency_p50_ms: f64,
        /// The latency that 99% of the frames do not exceed.
        pub latency_p99_ms: f64,
        /// The longest latency.
        pub latency_max_ms: f64,
        /// The profile's `model.budget_ms`.
        pub budget_ms: f64,
        /// Frames whose latency is over the budget.
        pub frames_over_budget: u64,
        /// Energy a frame: the sum of [`Self::energy`], and also that of the active and the idle energy.
        pub energy_mj: f64,
        /// The part of it that does work, whatever the frame rate.
        pub active_energy_mj: f64,
        /// The part of it that engines draw while idle or gated. It grows with the time between frames.
        pub idle_energy_mj: f64,
        /// What is drawn a frame by DRAM that no request needs, and by engines that never get a job. The
        /// machine pays this whether or not the program runs, so it is not in [`Self::energy_mj`].
        pub standby_energy_mj: f64,
        /// The energy a frame with that standby: the figure to compare designs by.
        pub total_energy_mj: f64,
        /// The GPU's area at the profile's `technology.node_nm`: the sum of [`Self::area`].
        pub area_mm2: f64,
        /// The rate at which frames come out when the source never makes the program wait.
        pub max_fps: f64,
        /// The rate at which they arrive, over all sources. `None` if they have no times of their own.
        pub source_fps: Option<f64>,
        /// Whether the design holds that rate, so that frames do not pile up.
        pub keeps_up: bool,
        /// What is busiest at that rate: an engine's name, `cpu` or `queue`.
        pub bottleneck: String,
        /// What the bottleneck spends most time on: a field's name in [`EngineTime`] without its unit, or
        /// the name of the thread or queue.
        pub bottleneck_cause: String,
        /// From the first arrival or work until the last work or the end of the last frame's period.
        pub duration_ms: f64,
        /// Threads and queues left waiting for a fence that nothing signals. Their later work is not counted.
        pub blocked_waits: u64,
        /// Where a frame's latency goes.
        pub latency: LatencyParts,
        /// Where a frame's energy goes.
        pub energy: EnergyParts,
        /// Where the area goes.
        pub area: AreaParts,
        /// Totals for each engine.
        pub engines: Engines,
        /// Totals for system memory.
        pub l0: MemoryReport,
        /// Totals for local memory.
        pub l1: MemoryReport,
        /// Totals for the link between them.
        pub link: LinkReport,
        /// Totals for the CPU.
        pub cpu: CpuReport,
        /// The TLBs of all engines. Each memory request is a lookup.
        pub tlb: CacheReport,
        /// Lines of page tables that walks read from memory.
        pub page_table_reads: u64,
        /// The shader core's descriptor cache.
        pub descriptor_cache: CacheReport,
        /// Totals for the jobs that the program has named, by falling time.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub jobs: Vec<NamedJobs>,
        /// The dispatches that have run.
        #[serde(skip_serializing_if = "is_zero")]
        pub dispatch_count: u64,
        /// Each of them, in order. Of more than 1000, the longest.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pub dispatches: Vec<DispatchReport>,
        /// How far the profile's assumed values can move these figures, if that was asked for.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub uncertainty: Option<Uncertainty>,
    }
}
