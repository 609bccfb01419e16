//! A design's rates and delays, which turn a job's counts into a plan.

mod dispatch;

use lumasim_isa::activity::{Engine, Work};
use lumasim_isa::{Access, Pool};

pub(crate) use self::dispatch::Dispatched;
use crate::analysis::{Counts, Misses, SliceTraffic};
use crate::dram::{DramCounts, DramTiming, LINE_BYTES, LineRates};
use crate::operation::Operation;
use crate::plan::{LINK, Plan, Step, Usage, add_each, longer};
use crate::profile::keys::{
    BlitConfig, CpuConfig, DramClock, DramConfig, EngineConfig, HeaderConfig, LinkConfig, LocalPool,
    MmuConfig, ModelConfig, QueueConfig, TlbConfig,
};
use crate::shader::ShaderDesign;
use crate::{Profile, Time};

const L0: usize = Pool::L0 as usize;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Design {
    pub engines: [EngineConfig; Engine::ALL.len()],
    pub dram: [DramTiming; 2],
    /// `None` for a GPU with no local memory.
    pub link: Option<LinkConfig>,
    /// With its times and its copy rate at its own clock.
    pub cpu: CpuConfig,
    pub queues: QueueConfig,
    pub budget: Time,
    headers: HeaderConfig,
    blit: BlitConfig,
    shader: ShaderDesign,
    tlb_entries: usize,
    miss_ps: f64,
    /// From an engine to each pool and back.
    round_trip_ps: [f64; 2],
}

impl Design {
    pub fn new(profile: &Profile) -> Self {
        let dram = ["l0", "l1"]
            .map(|pool| DramTiming::new(&DramConfig::read(profile, pool), &DramClock::read(profile, pool)));
        let link = (LocalPool::read(profile, "l1").bytes > 0).then(|| LinkConfig::read(profile, "link"));
        let link_ps = link.as_ref().map_or(0.0, |link| link.latency_ns * 1e3);
        let stated = CpuConfig::read(profile, "cpu");
        let speed = stated.clock_mhz / stated.nominal_mhz;
        Self {
            engines: Engine::ALL.map(|engine| EngineConfig::read(profile, engine.name())),
            dram,
            link,
            cpu: CpuConfig {
                submit_us: stated.submit_us / speed,
                wake_us: stated.wake_us / speed,
                copy_gb_per_s: stated.copy_gb_per_s * speed,
                ..stated
            },
            queues: QueueConfig::read(profile, "command_processor"),
            budget: Time::from_us(ModelConfig::read(profile, "model").budget_ms * 1e3),
            headers: HeaderConfig::read(profile, "decoder"),
            blit: BlitConfig::read(profile, "vpblit"),
            shader: ShaderDesign::new(profile),
            tlb_entries: TlbConfig::read(profile, "mmu").tlb_entries,
            miss_ps: MmuConfig::read(profile, "mmu").miss_ns * 1e3,
            round_trip_ps: [dram[0].latency_ps + link_ps, dram[1].latency_ps],
        }
    }

    pub fn plan_job(&self, counts: Counts<'_>) -> Plan {
        let Counts { record, traffic, translated, rates, .. } = counts;
        let engine = &self.engines[record.engine as usize];
        let cycle_ps = 1e6 / engine.clock_mhz;
        let mut usage = Usage { operations: traffic.operations, ..Usage::default() };
        usage.operations[Operation::DescriptorLookup] = translated.descriptor_lookups as f64;
        let mut lone_reads = [0.0; 2];
        let mut steps = Vec::with_capacity(record.slices.len() + 1);
        steps.push(self.start_up(engine, &traffic.total));
        let (mut lines, mut dispatched) = (traffic.total.map(|pool| pool.map(|stream| stream.lines)), None);
        for (index, slice) in record.slices.iter().enumerate() {
            let moved = &traffic.slices[index];
            let mut step = if let Work::Waves(work) = &slice.work {
                // It counts its own traffic, which is what gets past the caches.
                for (lines, stream) in lines.iter_mut().flatten().zip(moved.iter().flatten()) {
                    *lines -= stream.lines;
                    usage.operations[Operation::Byte] -= stream.bytes as f64;
                }
                let (step, found) = self.dispatch(work, &counts, index, &mut usage);
                dispatched = Some(Box::new(found));
                step
            } else {
                self.transfer(engine, moved, rates, &mut usage)
            };
            let cycles = self.work_cycles(&slice.work, engine, counts.decode_cycles.get(index));
            step.compute = longer(step.compute, cycles * cycle_ps);
            add_each(&mut lone_reads, self.stall(&translated.slices[index], &mut step, &mut usage));
            if record.engine == Engine::Shader {
                step.stall /= self.shader.memory.parallel_walks as f64;
            }
            steps.push(step);
        }
        for (pool, counts) in usage.dram.iter_mut().enumerate() {
            counts.add(&DramCounts::of(lines[pool].map(|lines| lines as f64), rates[pool]));
            counts.add(&DramCounts::of([lone_reads[pool], 0.0], self.dram[pool].lone_read));
        }
        Plan { dispatched, ..Plan::new(Some(record.engine), steps, usage) }
    }

    pub fn plan_cpu_copy(&self, bytes: u64, rates: LineRates) -> Plan {
        let lines = bytes.div_ceil(LINE_BYTES) as f64;
        let mut step = Step { compute: self.cpu_copy_time(bytes).ps(), ..Step::default() };
        step.demand[L0] = 2.0 * lines * rates.cycles * self.dram[L0].cycle_ps;
        let mut usage = Usage::default();
        usage.dram[L0] = DramCounts::of([lines; 2], rates);
        Plan::new(None, vec![step], usage)
    }

    pub fn cpu_copy_time(&self, bytes: u64) -> Time {
        Time::from_us(bytes as f64 / self.cpu.copy_gb_per_s * 1e-3)
    }

    /// Setting up, and then the first read and the last write, which nothing overlaps.
    fn start_up(&self, engine: &EngineConfig, total: &SliceTraffic) -> Step {
        let round_trip = |access: Access| {
            let pools = (0..2).filter(|&pool| total[pool][access as usize].bytes > 0);
            pools.map(|pool| self.round_trip_ps[pool]).fold(0.0, longer)
        };
        let set_up = engine.setup_cycles * 1e6 / engine.clock_mhz;
        Step { latency: set_up + round_trip(Access::Read) + round_trip(Access::Write), ..Step::default() }
    }

    /// The cycles of a slice's arithmetic. The units of an engine work side by side.
    #[inline]
    fn work_cycles(&self, work: &Work, engine: &EngineConfig, decode_cycles: Option<&f64>) -> f64 {
        match work {
            Work::Decode(row) => {
                f64::from(row.header_bytes) * self.headers.cycles_per_header_byte
                    + decode_cycles.copied().unwrap_or_default()
            }
            Work::Blit(blit) => longer(
                f64::from(blit.source_pixels.max(blit.output_pixels)) / self.blit.pixels_per_cycle,
                blit.multiplies as f64 / self.blit.multiplies_per_cycle,
            ),
            Work::Waves(_) => 0.0,
            Work::Copy { bytes } => *bytes as f64 / engine.bytes_per_cycle,
        }
    }

    /// What a slice's data needs of the engine's port, the link and the memories.
    #[inline]
    fn transfer(
        &self,
        engine: &EngineConfig,
        traffic: &SliceTraffic,
        rates: [LineRates; 2],
        usage: &mut Usage,
    ) -> Step {
        let mut step = Step::default();
        for (access, lane) in LINK.into_iter().enumerate() {
            let (mut bytes, mut in_flight) = (0.0, 0.0);
            for pool in (0..2).filter(|&pool| traffic[pool][access].bytes > 0) {
                let stream = traffic[pool][access];
                let requests = stream.requests(engine.burst_bytes) as f64;
                bytes += stream.bytes as f64;
                in_flight += requests * self.round_trip_ps[pool];
                usage.operations[Operation::TlbLookup] += requests;
                step.demand[pool] += stream.lines as f64 * rates[pool].cycles * self.dram[pool].cycle_ps;
                if pool == L0 {
                    step.demand[lane] = self.cross_link(stream.bytes as f64, requests, usage);
                }
            }
            step.compute = longer(step.compute, bytes * (1e6 / (engine.bytes_per_cycle * engine.clock_mhz)));
            step.latency = longer(step.latency, in_flight / f64::from(engine.outstanding_requests));
        }
        step
    }

    /// Adds a slice's misses to its step, and returns the lines that they read from each pool.
    #[inline]
    fn stall(&self, misses: &Misses, step: &mut Step, usage: &mut Usage) -> [f64; 2] {
        let reads = [0, 1].map(|pool| (misses.table_reads[pool] + misses.descriptor_reads[pool]) as f64);
        step.stall += misses.walks as f64 * self.miss_ps;
        for pool in (0..2).filter(|&pool| reads[pool] > 0.0) {
            let dram = &self.dram[pool];
            step.stall += reads[pool] * self.round_trip_ps[pool];
            step.demand[pool] += reads[pool] * dram.lone_read.cycles * dram.cycle_ps;
            usage.table_reads += misses.table_reads[pool] as f64;
            usage.descriptor_reads += misses.descriptor_reads[pool] as f64;
            usage.operations[Operation::TlbLookup] += misses.descriptor_reads[pool] as f64;
        }
        step.demand[LINK[Access::Read as usize]] +=
            self.cross_link(reads[L0] * LINE_BYTES as f64, reads[L0], usage);
        usage.operations[Operation::Walk] += misses.walks as f64;
        reads
    }

    /// The time for which these requests take the link, if there is one.
    #[inline]
    fn cross_link(&self, bytes: f64, requests: f64, usage: &mut Usage) -> f64 {
        let Some(link) = &self.link else { return 0.0 };
        let bytes = bytes + requests * link.header_bytes;
        usage.link_bytes += bytes;
        bytes * (1e3 / link.gb_per_s)
    }
}
