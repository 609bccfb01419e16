//! The results of a run. Field names are those of the JSON.

mod build;
mod text;

use serde::Serialize;

macro_rules! results {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, Default, PartialEq, Serialize)]
        #[non_exhaustive]
        $item
    )*};
}
pub(crate) use results;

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
        /// What the DRAM draws a frame while no request needs it. The machine pays this whether or not the
        /// program runs, so it is not in [`Self::energy_mj`].
        pub standby_energy_mj: f64,
        /// The rate at which frames come out when the source never makes the program wait.
        pub max_fps: f64,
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
    }

    /// The parts of a frame's latency, which sum to it.
    pub struct LatencyParts {
        /// Decoding.
        pub decoder_ms: f64,
        /// Video processing.
        pub vpblit_ms: f64,
        /// The copy engine.
        pub copy_ms: f64,
        /// Compute shaders.
        pub shader_ms: f64,
        /// The command processor's own copies.
        pub command_processor_ms: f64,
        /// Engines leaving the gated state.
        pub power_up_ms: f64,
        /// Queues answering doorbells and fences.
        pub dispatch_ms: f64,
        /// The CPU submitting commands.
        pub cpu_submit_ms: f64,
        /// The CPU copying.
        pub cpu_copy_ms: f64,
        /// The CPU computing.
        pub cpu_compute_ms: f64,
        /// Threads waking from fences.
        pub cpu_wake_ms: f64,
        /// Waiting behind other frames.
        pub queued_ms: f64,
    }

    /// The parts of a frame's energy, which sum to it.
    pub struct EnergyParts {
        /// The decoder.
        pub decoder_mj: f64,
        /// The video processor.
        pub vpblit_mj: f64,
        /// The copy engine.
        pub copy_mj: f64,
        /// The shader core.
        pub shader_mj: f64,
        /// The command processor.
        pub command_processor_mj: f64,
        /// Both memories.
        pub memory_mj: f64,
        /// The link.
        pub link_mj: f64,
        /// The CPU.
        pub cpu_mj: f64,
    }

    /// Totals for each engine.
    pub struct Engines {
        /// The MJPEG decoder.
        pub decoder: EngineReport,
        /// The video processor.
        pub vpblit: EngineReport,
        /// The copy engine.
        pub copy: EngineReport,
        /// The shader core.
        pub shader: EngineReport,
        /// The command processor.
        pub command_processor: EngineReport,
    }

    /// One engine over the whole run. An engine that gets no job stays off and costs nothing.
    pub struct EngineReport {
        /// Jobs run.
        pub jobs: u64,
        /// Cycles of its own clock with a job in hand, stalls included.
        pub busy_cycles: u64,
        /// The same in time.
        pub busy_ms: f64,
        /// Its busy share of the run, from 0 to 1.
        pub utilization: f64,
        /// Times that it left the gated state.
        pub wake_ups: u64,
        /// Its energy in all states.
        pub energy_mj: f64,
        /// The part of that drawn while idle or gated.
        pub idle_energy_mj: f64,
        /// Its busy time by cause.
        pub time: EngineTime,
    }

    /// An engine's busy time, by what set its pace.
    pub struct EngineTime {
        /// Its arithmetic or the width of its port.
        pub compute_ms: f64,
        /// Starting jobs, and having too few requests in flight to cover the round trip.
        pub memory_latency_ms: f64,
        /// Page walks and descriptor fetches.
        pub translation_ms: f64,
        /// The bandwidth of system memory.
        pub l0_ms: f64,
        /// The bandwidth of local memory.
        pub l1_ms: f64,
        /// The bandwidth of the link.
        pub link_ms: f64,
        /// Other engines and the CPU, using the same memory or link.
        pub contention_ms: f64,
    }

    /// One memory over the whole run.
    pub struct MemoryReport {
        /// Bytes read, in whole 64-byte lines.
        pub read_bytes: u64,
        /// Bytes written, likewise.
        pub write_bytes: u64,
        /// The time that they took it for.
        pub busy_ms: f64,
        /// That time's share of the run, from 0 to 1.
        pub utilization: f64,
        /// The share of requests that found their row open. `None` if there were none.
        pub row_hit_rate: Option<f64>,
        /// Bursts and activates, and standby and refresh while busy.
        pub energy_mj: f64,
    }

    /// The link over the whole run.
    pub struct LinkReport {
        /// Bytes both ways, with packet overhead.
        pub bytes: u64,
        /// The busier direction's share of the run, from 0 to 1.
        pub utilization: f64,
        /// Its energy.
        pub energy_mj: f64,
    }

    /// The CPU over the whole run.
    pub struct CpuReport {
        /// The working time of all threads.
        pub busy_ms: f64,
        /// Its energy.
        pub energy_mj: f64,
    }

    /// A cache over the whole run.
    pub struct CacheReport {
        /// Lookups.
        pub lookups: u64,
        /// Lookups that missed.
        pub misses: u64,
        /// The share that hit. `None` if there were no lookups.
        pub hit_rate: Option<f64>,
    }
}

impl LatencyParts {
    /// Each part with a label.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        IntoIterator::into_iter([
            ("decoder", self.decoder_ms),
            ("vpblit", self.vpblit_ms),
            ("copy", self.copy_ms),
            ("shader", self.shader_ms),
            ("command processor", self.command_processor_ms),
            ("power-up", self.power_up_ms),
            ("dispatch", self.dispatch_ms),
            ("CPU submit", self.cpu_submit_ms),
            ("CPU copy", self.cpu_copy_ms),
            ("CPU compute", self.cpu_compute_ms),
            ("CPU wake-up", self.cpu_wake_ms),
            ("queued", self.queued_ms),
        ])
    }
}

impl EnergyParts {
    /// Each part with a label.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        IntoIterator::into_iter([
            ("decoder", self.decoder_mj),
            ("vpblit", self.vpblit_mj),
            ("copy", self.copy_mj),
            ("shader", self.shader_mj),
            ("command processor", self.command_processor_mj),
            ("memory", self.memory_mj),
            ("link", self.link_mj),
            ("CPU", self.cpu_mj),
        ])
    }
}

impl Engines {
    /// Each engine with its name in profiles.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &EngineReport)> {
        let names = lumasim_isa::activity::Engine::ALL.map(|engine| engine.name());
        names.into_iter().zip([
            &self.decoder,
            &self.vpblit,
            &self.copy,
            &self.shader,
            &self.command_processor,
        ])
    }
}

impl EngineTime {
    /// Each cause with its field's name, without the unit.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        IntoIterator::into_iter([
            ("compute", self.compute_ms),
            ("memory_latency", self.memory_latency_ms),
            ("translation", self.translation_ms),
            ("l0", self.l0_ms),
            ("l1", self.l1_ms),
            ("link", self.link_ms),
            ("contention", self.contention_ms),
        ])
    }
}
