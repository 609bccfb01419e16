//! From a finished machine's ledger to a report.

use lumasim_isa::activity::Engine;

use super::{
    CacheReport, CpuReport, EnergyParts, EngineReport, EngineTime, Engines, LatencyParts, LinkReport,
    MemoryReport, Report,
};
use crate::Time;
use crate::design::Design;
use crate::dram::LINE_BYTES;
use crate::machine::{Activity, EngineLedger, Ledger, Machine};
use crate::plan::{LINK, Usage};
use crate::power::millijoules;

const MS_PER_PS: f64 = 1e-9;

fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| (part / whole).clamp(0.0, 1.0))
}

impl Report {
    pub(crate) fn new(design: &Design, paced: &Machine, flat_out: &Machine) -> Self {
        let Ledger { usage, frames, window, .. } = &paced.ledger;
        let (start, end) = window.unwrap_or_default();
        let duration = end - start;
        let per_frame = 1.0 / frames.count.max(1) as f64;
        let [decoder, vpblit, copy, shader, command_processor] = Engine::ALL.map(|engine| {
            engine_report(design, engine, &paced.ledger.engines[engine as usize], duration, end)
        });
        let engines = Engines { decoder, vpblit, copy, shader, command_processor };
        let [l0, l1] = [0, 1].map(|pool| memory_report(usage, pool, duration));
        let (link, cpu) = (link_report(usage, duration), cpu_report(design, paced));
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
        Self {
            frames: frames.count,
            latency_ms,
            latency_p50_ms: percentile(50),
            latency_p99_ms: percentile(99),
            latency_max_ms: percentile(100),
            budget_ms: design.budget.as_ms(),
            frames_over_budget: frames.late,
            energy_mj,
            active_energy_mj: energy_mj - idle_energy_mj,
            idle_energy_mj,
            standby_energy_mj: standby_mj(design, usage, duration) * per_frame,
            max_fps: max_fps(&flat_out.ledger, busy),
            bottleneck: name.to_owned(),
            bottleneck_cause: cause.to_owned(),
            duration_ms: duration.as_ms(),
            blocked_waits: paced.blocked() as u64,
            latency,
            energy,
            engines,
            l0,
            l1,
            link,
            cpu,
            tlb: cache_report(usage.requests, usage.walks),
            page_table_reads: usage.table_reads as u64,
            descriptor_cache: cache_report(usage.descriptor_lookups, usage.descriptor_reads),
        }
    }
}

fn engine_report(
    design: &Design,
    engine: Engine,
    ledger: &EngineLedger,
    duration: Time,
    end: Time,
) -> EngineReport {
    let Some(last_end) = ledger.last_end else { return EngineReport::default() };
    let (config, power) = (&design.engines[engine as usize], design.powers[engine as usize]);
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
        energy_mj: millijoules(power.active_mw, active.ps()) + idle_energy_mj,
        idle_energy_mj,
        time: engine_time(ledger),
    }
}

fn engine_time(ledger: &EngineLedger) -> EngineTime {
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

fn memory_report(usage: &Usage, pool: usize, duration: Time) -> MemoryReport {
    let [reads, writes] = usage.lines[pool];
    MemoryReport {
        read_bytes: (reads * LINE_BYTES as f64) as u64,
        write_bytes: (writes * LINE_BYTES as f64) as u64,
        busy_ms: usage.demand[pool] * MS_PER_PS,
        utilization: ratio(usage.demand[pool], duration.ps()).unwrap_or_default(),
        row_hit_rate: ratio(reads + writes - usage.activates[pool], reads + writes),
        energy_mj: usage.dram_mj[pool],
    }
}

fn standby_mj(design: &Design, usage: &Usage, duration: Time) -> f64 {
    let pools = 0..if design.link.is_some() { 2 } else { 1 };
    let unused = |pool: usize| (duration.ps() - usage.demand[pool]).max(0.0);
    pools.map(|pool| millijoules(design.dram[pool].standby_mw, unused(pool))).sum()
}

fn link_report(usage: &Usage, duration: Time) -> LinkReport {
    let busy = usage.demand[LINK[0]].max(usage.demand[LINK[1]]);
    let utilization = ratio(busy, duration.ps()).unwrap_or_default();
    LinkReport { bytes: usage.link_bytes as u64, utilization, energy_mj: usage.link_mj }
}

fn cpu_report(design: &Design, machine: &Machine) -> CpuReport {
    let threads = machine.actors.iter().filter(|actor| actor.is_thread);
    let busy = threads.fold(Time(0), |sum, thread| sum + thread.busy);
    CpuReport { busy_ms: busy.as_ms(), energy_mj: millijoules(design.cpu.active_mw, busy.ps()) }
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

struct Bottleneck<'a> {
    name: &'static str,
    cause: &'a str,
    busy: Time,
}

/// The busiest engine or thread. A queue is always a little busier than its engine, so it is named only
/// when it spends a good part of its time elsewhere.
fn bottleneck(machine: &Machine) -> Bottleneck<'_> {
    let engines = Engine::ALL.into_iter().zip(&machine.ledger.engines).map(|(engine, ledger)| {
        let cause =
            engine_time(ledger).iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or("", |(cause, _)| cause);
        Bottleneck { name: engine.name(), cause, busy: ledger.busy + ledger.waking }
    });
    let actors = |threads: bool, name| {
        let actors = machine.actors.iter().filter(move |actor| actor.is_thread == threads);
        actors.map(move |actor| Bottleneck { name, cause: &actor.name, busy: actor.busy })
    };
    let unit =
        engines.chain(actors(true, "cpu")).filter(|unit| unit.busy > Time(0)).max_by_key(|unit| unit.busy);
    let unit = unit.unwrap_or(Bottleneck { name: "none", cause: "", busy: Time(0) });
    match actors(false, "queue").max_by_key(|queue| queue.busy) {
        Some(queue) if queue.busy.ps() > 1.5 * unit.busy.ps() => queue,
        Some(queue) => Bottleneck { busy: unit.busy.max(queue.busy), ..unit },
        None => unit,
    }
}

/// Frames cannot come faster than the bottleneck takes them, nor faster than they were seen to.
fn max_fps(flat_out: &Ledger, bottleneck_busy: Time) -> f64 {
    let frames = &flat_out.frames;
    let (start, end) = flat_out.window.unwrap_or_default();
    let period_ps = match frames.count {
        0 => (end - start).ps(),
        1 => bottleneck_busy.ps(),
        count => {
            let seen = (frames.last_end - frames.first_end).ps() / (count - 1) as f64;
            seen.max(bottleneck_busy.ps() / count as f64)
        }
    };
    if period_ps > 0.0 { 1e12 / period_ps } else { 0.0 }
}
