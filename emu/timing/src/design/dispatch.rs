//! A dispatch as a step: its compute units' time, joined with that of the memories behind the L2.

use lumasim_isa::Access;
use lumasim_isa::activity::Engine;
use lumasim_isa::waves::{MemoryWork, WaveWork};

use super::Design;
use crate::analysis::{Counts, SliceTraffic};
use crate::dram::{DramCounts, LineRates};
use crate::operation::Operation;
use crate::plan::{LINK, Step, Usage, longer};
use crate::shader::{Execution, with_queueing};

/// What a report says of a dispatch, but for what depends on when it runs.
#[derive(Clone, Debug)]
pub(crate) struct Dispatched {
    pub groups: [u32; 3],
    pub group_threads: u32,
    pub registers: u32,
    pub execution: Execution,
    /// The picoseconds that each thing would take on its own.
    pub bounds: Vec<(&'static str, f64)>,
    /// The picoseconds and the bytes at the L1 that aligned views would save, if any view is misaligned.
    pub misalignment: Option<[f64; 2]>,
}

impl Design {
    /// Adds to `usage` all of slice `index` but its TLB's and descriptor cache's first misses.
    pub(super) fn dispatch(
        &self,
        work: &WaveWork,
        counts: &Counts<'_>,
        index: usize,
        usage: &mut Usage,
    ) -> (Step, Dispatched) {
        let (step, mut dispatched) = self.dispatch_with(work, &work.memory, counts, index, usage);
        dispatched.misalignment = work.aligned.as_ref().map(|memory| {
            let (aligned_step, aligned) =
                self.dispatch_with(work, memory, counts, index, &mut Usage::default());
            let bytes = |dispatched: &Dispatched| dispatched.execution.flow.l1_bytes.iter().sum::<f64>();
            [step.duration(1.0) - aligned_step.duration(1.0), bytes(&dispatched) - bytes(&aligned)]
        });
        (step, dispatched)
    }

    fn dispatch_with(
        &self,
        work: &WaveWork,
        memory: &MemoryWork,
        counts: &Counts<'_>,
        index: usize,
        usage: &mut Usage,
    ) -> (Step, Dispatched) {
        let (engine, swept) = (&self.engines[Engine::Shader as usize], &counts.traffic.slices[index]);
        let cycle_ps = 1e6 / engine.clock_mhz;
        let read = swept.map(|pool| pool[Access::Read as usize].bytes as f64);
        let round_trip_ps = (read[0] * self.round_trip_ps[0] + read[1] * self.round_trip_ps[1])
            / longer(read[0] + read[1], 1.0);
        let execution = self.shader.execute(work, memory, counts.warmth, round_trip_ps / cycle_ps);
        let Execution { demand, flow, occupancy, .. } = &execution;

        // The record's transfers say where the dispatch goes, and the caches how much gets there.
        let traffic = scaled(swept, flow.dram_bytes);
        let rates =
            [0, 1].map(|pool| mixed(counts.rates[pool], counts.scattered_rates[pool], demand.scatter));
        let mut step = self.transfer(engine, &traffic, rates, usage);
        usage.operations.add(&demand.operations);
        for (pool, streams) in traffic.iter().enumerate() {
            usage.dram[pool].add(&DramCounts::of(streams.map(|stream| stream.lines as f64), rates[pool]));
            usage.operations[Operation::Byte] +=
                streams.iter().map(|stream| stream.bytes as f64).sum::<f64>();
        }
        // A sweep misses the TLB once a page. Scattered requests miss as often as their pages do not fit it.
        let pages = counts.translated.dispatch_pages as f64;
        let lines: f64 = traffic.iter().flatten().map(|stream| stream.lines as f64).sum();
        let walks = lines * demand.scatter * longer(1.0 - self.tlb_entries as f64 / longer(pages, 1.0), 0.0);
        usage.operations[Operation::Walk] += walks;
        step.stall = walks * self.miss_ps;

        let mut bounds = demand.units().map(|(name, cycles)| (name, cycles * cycle_ps)).to_vec();
        bounds.push(("memory_port", step.compute));
        step.compute = bounds.iter().fold(0.0, |most, bound| longer(most, bound.1));
        let link = longer(step.demand[LINK[0]], step.demand[LINK[1]]);
        let system = [
            ("requests_in_flight", step.latency),
            ("system_memory", step.demand[0]),
            ("local_memory", step.demand[1]),
            ("link", link),
        ];
        bounds.extend(system);
        let busy = bounds.iter().fold(0.0, |most, bound| longer(most, bound.1));

        let latency = execution.latency * cycle_ps;
        let own = execution.latency - execution.memory_latency - execution.launch_latency;
        if execution.memory_latency >= longer(own, execution.launch_latency) {
            bounds.push(("memory_latency", latency));
            step.latency = longer(step.latency, latency);
        } else {
            bounds.push((if own > execution.launch_latency { "dependencies" } else { "launch" }, latency));
            step.compute = longer(step.compute, latency);
        }
        let others = 1.0 - 1.0 / (occupancy.running() * occupancy.waves).max(1) as f64;
        step.queued = longer(with_queueing(latency, busy) - longer(latency, busy), 0.0) * others;
        let core = &work.core;
        let (groups, group_threads, registers) = (core.groups, core.group_threads, core.registers);
        (step, Dispatched { groups, group_threads, registers, execution, bounds, misalignment: None })
    }
}

/// The same streams with so many bytes in each direction.
fn scaled(traffic: &SliceTraffic, bytes: [f64; 2]) -> SliceTraffic {
    let mut scaled = *traffic;
    for (access, wanted) in bytes.into_iter().enumerate() {
        let factor = wanted / longer((traffic[0][access].bytes + traffic[1][access].bytes) as f64, 1.0);
        for stream in scaled.iter_mut().map(|pool| &mut pool[access]) {
            for count in [&mut stream.bytes, &mut stream.runs, &mut stream.lines] {
                *count = (*count as f64 * factor).round() as u64;
            }
        }
    }
    scaled
}

/// The rates of traffic of which a share is scattered.
fn mixed(swept: LineRates, scattered: LineRates, share: f64) -> LineRates {
    let mix = |swept: f64, scattered: f64| swept + longer(scattered - swept, 0.0) * share;
    LineRates {
        cycles: mix(swept.cycles, scattered.cycles),
        bursts: [0, 1].map(|access| mix(swept.bursts[access], scattered.bursts[0])),
        activates: mix(swept.activates, scattered.activates),
        open_rank_cycles: mix(swept.open_rank_cycles, scattered.open_rank_cycles),
    }
}
