//! What limited each dispatch.

use std::fmt;

use serde::Serialize;

use super::results;
use crate::machine::DispatchLedger;
use crate::prices::Prices;
use lumasim_isa::activity::Engine;

const MS_PER_PS: f64 = 1e-9;
/// Bounds under this share of the longest are not listed.
const LEAST_BOUND: f64 = 0.01;

results! {
    /// One dispatch.
    pub struct DispatchReport {
        /// Its place among the run's dispatches, from 0, in the order in which they ended.
        pub index: u64,
        /// The program's name for it.
        pub name: Option<String>,
        /// Its groups along each axis.
        pub groups: [u32; 3],
        /// The threads of a group.
        pub group_threads: u32,
        /// The registers of a thread.
        pub registers: u32,
        /// Its time on the shader engine.
        pub busy_ms: f64,
        /// The energy of the engine in that time, and of the dispatch's traffic.
        pub energy_mj: f64,
        /// The name of the first of [`Self::bounds`].
        pub limited_by: &'static str,
        /// The time that each unit or wait would take on its own, the longest first.
        pub bounds: Vec<Bound>,
        /// The share of the compute units' threads that are resident, from 0 to 1.
        pub occupancy: f64,
        /// What keeps more groups out: `threads`, `registers`, `group_memory`, `group_slots` or `dispatch_size`.
        pub occupancy_limited_by: &'static str,
        /// The groups on a compute unit at once.
        pub resident_groups: u64,
        /// Instructions, counted once a wave.
        pub instructions: u64,
        /// The requests of loads, stores and the sampler. Only reads can hit.
        pub l1_cache: ShaderCacheReport,
        /// What gets past the L1s.
        pub l2_cache: ShaderCacheReport,
        /// Bytes read from either memory.
        pub dram_read_bytes: u64,
        /// Bytes written to either memory.
        pub dram_write_bytes: u64,
        /// Passes over group memory for each that would do without conflicts. `None` if it is not used.
        pub bank_conflict_factor: Option<f64>,
        /// `None` if every buffer view starts on a line.
        pub misalignment: Option<Misalignment>,
    }

    /// A time that a dispatch cannot be shorter than.
    pub struct Bound {
        /// What sets it. `docs/gpu-model.md` lists the names.
        pub name: &'static str,
        /// The time.
        pub ms: f64,
    }

    /// The traffic into one level of the shader engine's caches, in whole sectors of 32 bytes.
    pub struct ShaderCacheReport {
        /// Bytes read.
        pub read_bytes: u64,
        /// Bytes written.
        pub write_bytes: u64,
        /// The share of the bytes read that it had, from 0 to 1. `None` if none were.
        pub hit_rate: Option<f64>,
    }

    /// What a dispatch would save if each buffer view began at the start of its 128-byte line.
    pub struct Misalignment {
        /// Time.
        pub extra_ms: f64,
        /// Bytes at the L1.
        pub extra_bytes: i64,
    }
}

impl DispatchReport {
    pub(super) fn new(prices: &Prices, ledger: &DispatchLedger) -> Option<Self> {
        let (plan, dispatched) = (&ledger.plan, ledger.plan.dispatched.as_deref()?);
        let (execution, usage) = (&dispatched.execution, &plan.usage);
        let (flow, passes) = (&execution.flow, execution.demand.passes);
        let around = [("setup", plan.steps[0].duration(1.0)), ("translation", plan.limits.stall)];
        let bounds =
            dispatched.bounds.iter().chain(&around).map(|&(name, ps)| Bound { name, ms: ps * MS_PER_PS });
        let mut bounds: Vec<_> = bounds.collect();
        bounds.sort_by(|a, b| b.ms.total_cmp(&a.ms));
        let Bound { name: limited_by, ms: longest } = bounds[0];
        bounds.retain(|bound| bound.ms >= LEAST_BOUND * longest);
        let cache = |[read, written]: [f64; 2], miss_rate: f64| ShaderCacheReport {
            read_bytes: read.round() as u64,
            write_bytes: written.round() as u64,
            hit_rate: (read > 0.0).then_some(1.0 - miss_rate),
        };
        Some(Self {
            index: ledger.index,
            name: ledger.name.as_deref().map(str::to_owned),
            groups: dispatched.groups,
            group_threads: dispatched.group_threads,
            registers: dispatched.registers,
            busy_ms: ledger.busy.as_ms(),
            energy_mj: prices.engines[Engine::Shader as usize].jobs_mj(&usage.operations, ledger.busy)
                + prices.memory_mj(usage)
                + prices.link_mj(usage),
            limited_by,
            bounds,
            occupancy: execution.occupancy.share,
            occupancy_limited_by: execution.occupancy.limit,
            resident_groups: execution.occupancy.resident,
            instructions: execution.demand.instructions as u64,
            l1_cache: cache(flow.l1_bytes, flow.l1_miss_rate()),
            l2_cache: cache(flow.l2_bytes, flow.l2_read_miss_rate()),
            dram_read_bytes: flow.dram_bytes[0].round() as u64,
            dram_write_bytes: flow.dram_bytes[1].round() as u64,
            bank_conflict_factor: (passes[1] > 0.0).then(|| passes[0] / passes[1]),
            misalignment: dispatched.misalignment.map(|[ps, bytes]| Misalignment {
                extra_ms: ps * MS_PER_PS,
                extra_bytes: bytes.round() as i64,
            }),
        })
    }
}

/// Two lines, the second indented as in a [`Report`](super::Report).
impl fmt::Display for DispatchReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self { index, busy_ms, group_threads, .. }, [x, y, z]) = (self, self.groups);
        let [limit, room] = [self.limited_by, self.occupancy_limited_by].map(|name| name.replace('_', " "));
        write!(f, "{busy_ms:.3} ms, limited by {limit}: #{index}")?;
        if let Some(name) = &self.name {
            write!(f, " {}", name.replace(char::is_control, " "))?;
        }
        writeln!(f, " ({x}x{y}x{z} groups of {group_threads})")?;
        write!(f, "{:13}occupancy {:.0}% ({room})", "", self.occupancy * 100.0)?;
        for (name, cache) in [("L1", &self.l1_cache), ("L2", &self.l2_cache)] {
            if let Some(rate) = cache.hit_rate {
                write!(f, ", {name} hits {:.0}%", rate * 100.0)?;
            }
        }
        let [read, written] = [self.dram_read_bytes, self.dram_write_bytes].map(|bytes| bytes as f64 * 1e-6);
        write!(f, ", DRAM {read:.3} MB read, {written:.3} written")?;
        if let Some(factor) = self.bank_conflict_factor.filter(|&factor| factor >= 1.05) {
            write!(f, ", bank conflicts {factor:.1}x")?;
        }
        if let Some(Misalignment { extra_ms, .. }) = self.misalignment {
            write!(f, ", misaligned views {:+.1}%", 100.0 * extra_ms / (busy_ms - extra_ms).max(1e-12))?;
        }
        Ok(())
    }
}
