//! The totals of each unit over a whole run.

use serde::Serialize;

use super::results;

results! {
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

    /// One engine over the whole run. An engine that gets no job counts as standby, and has only zeros.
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
        /// The part of that which its operations take, however long they last.
        pub work_energy_mj: f64,
        /// The part drawn while idle or gated.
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
        /// Bursts, activates and I/O, and standby and refresh while busy.
        pub energy_mj: f64,
        /// The part of that which drivers and termination take.
        pub io_energy_mj: f64,
        /// Its energy at all other times.
        pub standby_energy_mj: f64,
        /// Its time in power-down.
        pub power_down_ms: f64,
        /// Its time in self-refresh.
        pub self_refresh_ms: f64,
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

    /// The jobs of one name on one engine.
    pub struct NamedJobs {
        /// The program's markers and object names. After 256 names, new ones count as `(others)`.
        pub name: String,
        /// The engine's name in profiles.
        pub engine: &'static str,
        /// Jobs run.
        pub jobs: u64,
        /// Their time on the engine.
        pub busy_ms: f64,
        /// Their energy in the engine, the memories and the link.
        pub energy_mj: f64,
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
