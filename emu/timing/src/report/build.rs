//! From a finished machine's ledger to a report.

use lumasim_isa::Pool;
use lumasim_isa::activity::Engine;

use super::pace::{Bottleneck, bottleneck, max_fps};
use super::{
    AreaParts, CacheReport, CpuReport, DispatchReport, EnergyParts, EngineReport, EngineTime, Engines,
    LatencyParts, LinkReport, MemoryReport, NamedJobs, Report,
};
use crate::Time;
use crate::machine::{Activity, EngineLedger, Ledger, Machine};
use crate::operation::Operation;
use crate::plan::{LINK, Usage};
use crate::power::millijoules;
use crate::prices::Prices;

const MS_PER_PS: f64 = 1e-9;

fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| (part / whole).clamp(0.0, 1.0))
}

impl Report {
    pub(crate) fn new(prices: &Prices, paced: &Machine, flat_out: &Machine) -> Self {
        let Ledger { usage, frames, window, .. } = &paced.ledger;
        let (start, end) = window.unwrap_or_default();
        let duration = end - start;
        let per_frame = 1.0 / frames.count.max(1) as f64;
        let [decoder, vpblit, copy, shader, command_processor] =
            Engine::ALL.map(|engine| engine_report(prices, paced, engine, duration, end));
        let engines = Engines { decoder, vpblit, copy, shader, command_processor };
        let [l0, l1] = [0, 1].map(|pool| memory_report(prices, paced, pool, duration, end));
        let (link, cpu) = (link_report(prices, usage, duration), cpu_report(prices, paced));
        let energy = EnergyParts {
            decoder_mj: engines.decoder.energy_mj * per_frame,
            vpblit_mj: engines.vpblit.energy_mj * per_frame,
            copy_mj: engines.copy.energy_mj * per_frame,
            shader_mj: engines.shader.energy_mj * per_frame,
            command_processor_mj: engines.command_processor.energy_mj * per_frame,
            memory_mj: (l0.energy_mj + l1.energy_mj) * per_frame,
            link_mj: link.energy_mj * per_frame,
            cpu_mj: cpu.energy_mj * per_frame,
        };
        let energy_mj: f64 = energy.iter().map(|(_, mj)| mj).sum();
        let idle_energy_mj = engines.iter().map(|(_, engine)| engine.idle_energy_mj).sum::<f64>() * per_frame;
        let percentile =
            |percent| if frames.count > 0 { frames.percentile(percent) } else { duration }.as_ms();
        let (latency_ms, latency) = latency(&paced.ledger, duration);
        let Bottleneck { name, cause, busy } = bottleneck(flat_out);
        let (max_fps, source_fps) = (max_fps(&flat_out.ledger, busy), frames.source_fps());
        let unused = engines.iter().zip(&prices.engines).filter(|((_, engine), _)| engine.jobs == 0);
        let unused_mj = millijoules(unused.map(|(_, power)| power.gated_mw).sum(), duration.ps());
        let standby_energy_mj = (l0.standby_energy_mj + l1.standby_energy_mj + unused_mj) * per_frame;
        let area = area(prices);
        Self {
            frames: frames.count,
            latency_ms,
            latency_p50_ms: percentile(50),
            latency_p99_ms: percentile(99),
            latency_max_ms: percentile(100),
            budget_ms: paced.design.budget.as_ms(),
            frames_over_budget: frames.late,
            energy_mj,
            active_energy_mj: energy_mj - idle_energy_mj,
            idle_energy_mj,
            standby_energy_mj,
            total_energy_mj: energy_mj + standby_energy_mj,
            area_mm2: area.iter().map(|(_, mm2)| mm2).sum(),
            max_fps,
            source_fps,
            keeps_up: source_fps.is_none_or(|offered| max_fps >= offered),
            bottleneck: name.to_owned(),
            bottleneck_cause: cause.to_owned(),
            duration_ms: duration.as_ms(),
            blocked_waits: paced.blocked() as u64,
            latency,
            energy,
            area,
            engines,
            l0,
            l1,
            link,
            cpu,
            tlb: cache_report(usage.operations[Operation::TlbLookup], usage.operations[Operation::Walk]),
            page_table_reads: usage.table_reads as u64,
            descriptor_cache: cache_report(
                usage.operations[Operation::DescriptorLookup],
                usage.descriptor_reads,
            ),
            jobs: named_jobs(prices, &paced.ledger),
            dispatch_count: paced.ledger.dispatch_count,
            dispatches: dispatches(prices, &paced.ledger),
            uncertainty: None,
        }
    }
}

fn engine_report(
    prices: &Prices,
    machine: &Machine,
    engine: Engine,
    duration: Time,
    end: Time,
) -> EngineReport {
    let ledger = &machine.ledger.engines[engine as usize];
    let Some(last_end) = ledger.last_end else { return EngineReport::default() };
    let (config, power) = (&machine.design.engines[engine as usize], &prices.engines[engine as usize]);
    let active = ledger.busy + ledger.waking;
    let idle = ledger.idle + (end - last_end).min(Time::from_us(config.gate_after_us));
    let idle_energy_mj =
        millijoules(power.idle_mw, idle.ps()) + millijoules(power.gated_mw, (duration - active - idle).ps());
    EngineReport {
        jobs: ledger.jobs,
        busy_cycles: (ledger.busy.ps() * config.clock_mhz * 1e-6).round() as u64,
        busy_ms: ledger.busy.as_ms(),
        utilization: ratio(ledger.busy.ps(), duration.ps()).unwrap_or_default(),
        wake_ups: ledger.wake_ups,
        energy_mj: power.jobs_mj(&ledger.operations, ledger.busy)
            + millijoules(power.waking_mw, ledger.waking.ps())
            + idle_energy_mj,
        work_energy_mj: power.work_mj(&ledger.operations),
        idle_energy_mj,
        time: engine_time(ledger),
    }
}

pub(super) fn engine_time(ledger: &EngineLedger) -> EngineTime {
    let limits = &ledger.limits;
    let [l0_ms, l1_ms, reading, writing] = limits.resources.map(|ps| ps * MS_PER_PS);
    let mut time = EngineTime {
        compute_ms: limits.compute * MS_PER_PS,
        memory_latency_ms: limits.latency * MS_PER_PS,
        translation_ms: limits.stall * MS_PER_PS,
        l0_ms,
        l1_ms,
        link_ms: reading + writing,
        contention_ms: 0.0,
    };
    time.contention_ms = (ledger.busy.as_ms() - time.iter().map(|(_, ms)| ms).sum::<f64>()).max(0.0);
    time
}

fn memory_report(prices: &Prices, machine: &Machine, pool: usize, duration: Time, end: Time) -> MemoryReport {
    if pool == Pool::L1 as usize && machine.design.link.is_none() {
        return MemoryReport::default();
    }
    let (usage, ledger) = (&machine.ledger.usage, &machine.ledger.memories[pool]);
    let (cost, timing) = (&prices.dram[pool], &machine.design.dram[pool]);
    let (counts, busy_ps) = (&usage.dram[pool], usage.demand[pool]);
    let mut rest = ledger.rest;
    rest.add(timing.rest(ledger.since.map_or(Time(0), |since| end - since)));
    rest.add(timing.asleep(duration - ledger.in_use - rest.total()));
    let gaps_ps = (ledger.in_use.ps() - busy_ps).max(0.0);
    let ([read_bytes, write_bytes], bursts) = (counts.bytes(), counts.bursts[0] + counts.bursts[1]);
    MemoryReport {
        read_bytes: read_bytes as u64,
        write_bytes: write_bytes as u64,
        busy_ms: busy_ps * MS_PER_PS,
        utilization: ratio(busy_ps, duration.ps()).unwrap_or_default(),
        row_hit_rate: ratio(bursts - counts.activates, bursts),
        energy_mj: cost.core_mj(counts, busy_ps) + cost.io_mj(counts),
        io_energy_mj: cost.io_mj(counts),
        standby_energy_mj: cost.gaps_mj(counts, busy_ps, gaps_ps) + cost.rest_mj(rest),
        power_down_ms: rest.power_down.as_ms(),
        self_refresh_ms: rest.self_refresh.as_ms(),
    }
}

fn area(prices: &Prices) -> AreaParts {
    let [decoder_mm2, vpblit_mm2, copy_mm2, shader_mm2, command_processor_mm2] =
        prices.engines.each_ref().map(|engine| engine.area_mm2);
    let (memory_mm2, link_mm2) = (prices.interfaces_mm2, prices.link_mm2);
    AreaParts { decoder_mm2, vpblit_mm2, copy_mm2, shader_mm2, command_processor_mm2, memory_mm2, link_mm2 }
}

fn named_jobs(prices: &Prices, ledger: &Ledger) -> Vec<NamedJobs> {
    let jobs = ledger.named.iter().map(|((name, engine), named)| NamedJobs {
        name: name.as_deref().unwrap_or("(others)").to_owned(),
        engine: engine.name(),
        jobs: named.jobs,
        busy_ms: named.busy.as_ms(),
        energy_mj: prices.engines[*engine as usize].jobs_mj(&named.usage.operations, named.busy)
            + prices.memory_mj(&named.usage)
            + prices.link_mj(&named.usage),
    });
    let mut jobs: Vec<_> = jobs.collect();
    jobs.sort_by(|a, b| b.busy_ms.total_cmp(&a.busy_ms));
    jobs
}

fn dispatches(prices: &Prices, ledger: &Ledger) -> Vec<DispatchReport> {
    let mut reports: Vec<_> =
        ledger.dispatches.values().filter_map(|own| DispatchReport::new(prices, own)).collect();
    reports.sort_by_key(|report| report.index);
    reports
}

fn link_report(prices: &Prices, usage: &Usage, duration: Time) -> LinkReport {
    let busy = usage.demand[LINK[0]].max(usage.demand[LINK[1]]);
    let utilization = ratio(busy, duration.ps()).unwrap_or_default();
    LinkReport { bytes: usage.link_bytes as u64, utilization, energy_mj: prices.link_mj(usage) }
}

fn cpu_report(prices: &Prices, machine: &Machine) -> CpuReport {
    let threads = machine.actors.iter().filter(|actor| actor.is_thread);
    let busy = threads.fold(Time(0), |sum, thread| sum + thread.busy);
    CpuReport { busy_ms: busy.as_ms(), energy_mj: prices.cpu_mj(busy) }
}

fn cache_report(lookups: f64, misses: f64) -> CacheReport {
    // A request that straddles two pages is counted once, and may miss twice.
    let lookups = lookups.max(misses);
    CacheReport { lookups: lookups as u64, misses: misses as u64, hit_rate: ratio(lookups - misses, lookups) }
}

/// The mean latency and its parts.
fn latency(ledger: &Ledger, duration: Time) -> (f64, LatencyParts) {
    let frames = &ledger.frames;
    let (total, parts) = match frames.count {
        0 => (duration.ps(), ledger.unframed.parts.map(Time::ps)),
        _ => (frames.latency_ps, frames.parts_ps),
    };
    let mean = |ps: f64| ps * MS_PER_PS / frames.count.max(1) as f64;
    let part = |activity: Activity| mean(parts[activity.index()]);
    let parts = LatencyParts {
        decoder_ms: part(Activity::Job(Engine::Decoder)),
        vpblit_ms: part(Activity::Job(Engine::VpBlit)),
        copy_ms: part(Activity::Job(Engine::Copy)),
        shader_ms: part(Activity::Job(Engine::Shader)),
        command_processor_ms: part(Activity::Job(Engine::CommandProcessor)),
        power_up_ms: part(Activity::PowerUp(Engine::Decoder)),
        dispatch_ms: part(Activity::Dispatch),
        cpu_submit_ms: part(Activity::Submit),
        cpu_copy_ms: part(Activity::Copy),
        cpu_compute_ms: part(Activity::Compute),
        cpu_wake_ms: part(Activity::WakeUp),
        queued_ms: mean((total - parts.iter().sum::<f64>()).max(0.0)),
    };
    (mean(total), parts)
}
