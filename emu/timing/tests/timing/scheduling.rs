//! Threads, queues, contention and frames.

use lumasim_isa::activity::Engine;
use lumasim_timing::{CpuOp, Ensemble, Event, Report, Simulator, ThreadId, Time};

use crate::workload::*;

#[test]
fn overlapping_engines_share_a_saturated_link() {
    let spec = "discrete link.gb_per_s=0.5";
    let copy = submit(0, [transfer(Engine::Copy, LOCAL, SYSTEM, 2 * MIB)]);
    let blit = submit(1, [transfer(Engine::VpBlit, LOCAL + 8 * MIB, SYSTEM + 8 * MIB, 2 * MIB)]);
    let alone = run(spec, std::slice::from_ref(&copy)).engines.copy;
    let together = run(spec, &[copy, blit]);
    assert_near(together.engines.copy.busy_ms, 2.0 * alone.busy_ms, 0.03);
    assert_near(together.engines.copy.time.contention_ms, alone.busy_ms, 0.05);
    assert!(alone.time.contention_ms < 1e-6 && together.link.utilization > 0.97);
}

#[test]
fn the_cpu_slows_an_engine_on_the_same_memory_only() {
    let copy_ms = |place, cpu_bytes| {
        let job = submit(0, [transfer(Engine::Copy, place, place + 16 * MIB, MIB)]);
        let spec = "discrete copy.outstanding_requests=2 cpu.copy_gb_per_s=100";
        run(spec, &[job, on(0, CpuOp::Copy { bytes: cpu_bytes })]).engines.copy.busy_ms
    };
    assert!(copy_ms(SYSTEM, 100 * MIB) > 1.5 * copy_ms(SYSTEM, 0));
    assert_near(copy_ms(LOCAL, 100 * MIB), copy_ms(LOCAL, 0), 1e-6);
}

#[test]
fn an_engine_runs_one_job_at_a_time() {
    let report = run("discrete", &[submit(0, [decode(20)]), submit(1, [decode(20)])]);
    assert_near(report.latency_ms, 2.0 * run_job("discrete", decode(20)).engines.decoder.busy_ms, 0.02);
    assert_eq!((report.frames, report.engines.decoder.wake_ups), (0, 1));
    assert_near(report.max_fps, 1e3 / report.latency_ms, 1e-9);
}

#[test]
fn a_frames_latency_is_the_chain_of_its_steps() {
    let report = run("discrete l0.t_xp=0", &camera(1, 30.0, 4));
    // Submit, doorbell, power-up, decode, fence, power-up, blit, wake-up, copy.
    let fixed_us = 10.08 + 5.0 + 10.0 + 2.0 + 10.0 + 30.0 + MIB as f64 / 3200.0;
    let engines = &report.engines;
    assert_near(report.latency.cpu_copy_ms, MIB as f64 / 3.2e6, 1e-6);
    assert_near(report.latency_ms, engines.decoder.busy_ms + engines.vpblit.busy_ms + fixed_us * 1e-3, 1e-6);
    assert_near(report.latency_p50_ms, report.latency_ms, 1e-12);
    assert!(report.latency.queued_ms < 1e-9);
    // The second submission hides behind the decode.
    assert_near(report.latency.decoder_ms, engines.decoder.busy_ms, 1e-9);
    assert_near(report.max_fps, 1e3 / engines.decoder.busy_ms, 0.03);
}

#[test]
fn the_sustainable_rate_is_where_frames_start_to_queue() {
    for in_flight in [1, 4] {
        let relaxed = run("discrete", &camera(200, 30.0, in_flight));
        let at = |factor: f64| {
            run("discrete model.budget_ms=5", &camera(200, relaxed.max_fps * factor, in_flight))
        };
        let (under, over, flooded) = (at(0.97), at(1.05), at(100.0));
        assert!(under.latency_p99_ms < 1.1 * relaxed.latency_ms && under.frames_over_budget == 0);
        assert!(over.latency_p99_ms > 4.0 * relaxed.latency_ms && over.frames_over_budget > 50);
        assert_eq!([&under, &over].map(|report| report.keeps_up), [true, false]);
        assert_near(200e3 / flooded.duration_ms, relaxed.max_fps, 0.01);
        assert_near(flooded.latency.iter().map(|(_, ms)| ms).sum(), flooded.latency_ms, 1e-9);
        assert_near(flooded.latency.cpu_copy_ms, relaxed.latency.cpu_copy_ms, 0.01);
    }
}

#[test]
fn a_slow_consumer_is_named() {
    let report = run("discrete cpu.copy_gb_per_s=0.1", &camera(10, 30.0, 4));
    assert_eq!((&*report.bottleneck, &*report.bottleneck_cause), ("cpu", "consumer"));
    assert_near(report.max_fps, 0.1e9 / MIB as f64, 0.01);
}

#[test]
fn percentiles_go_by_rank() {
    let frames = (0..200).flat_map(|frame| {
        let work = CpuOp::Compute { cycles: (frame * 77 % 200 + 1) * 3_000_000 };
        [CpuOp::BeginFrame { frame, arrival: None, period: None }, work, CpuOp::EndFrame { frame }]
    });
    let report = run("discrete", &frames.map(|op| on(0, op)).collect::<Vec<_>>());
    assert_eq!([report.latency_p50_ms, report.latency_p99_ms, report.latency_max_ms], [100.0, 198.0, 200.0]);
    assert_eq!((report.frames, report.frames_over_budget), (200, 180));
}

#[test]
fn program_order_between_threads_does_not_matter() {
    let events = camera(12, 5000.0, 4);
    let (producer, consumer): (Vec<Event>, _) = events.iter().cloned().partition(|e| e.thread == ThreadId(0));
    assert_eq!(run("discrete", &[producer, consumer].concat()), run("discrete", &events));
}

#[test]
fn a_report_does_not_disturb_the_run() {
    let events = camera(3, 2000.0, 4);
    let mut simulator = Simulator::new(&profile("discrete"));
    for event in &events {
        simulator.feed(event);
        simulator.report();
    }
    assert_eq!(simulator.report(), run("discrete", &events));
}

#[test]
fn designs_that_share_stages_get_their_own_results() {
    let changes = [
        "",
        "decoder.clock_mhz=99",
        "mmu.tlb_entries=1",
        "l1.t_ccd_s=9",
        "decoder.cycles_per_symbol=2",
        "cpu.active_mw=9",
    ];
    let specs = changes.map(|change| format!("discrete {change}"));
    let events = camera(4, 1000.0, 4);
    let mut ensemble = Ensemble::new(&specs.each_ref().map(|spec| profile(spec)));
    events.iter().for_each(|event| ensemble.feed(event));
    let reports: Vec<Report> = ensemble.reports().collect();
    assert_eq!(reports, specs.map(|spec| run(&spec, &events)));
    assert!(reports[1..].iter().all(|report| *report != reports[0]));
}

#[test]
fn the_timeline_agrees_with_the_report() {
    let mut simulator = Simulator::new(&profile("discrete")).with_timeline();
    camera(6, 3000.0, 4).iter().for_each(|event| simulator.feed(event));
    let (report, timeline) = (simulator.report(), simulator.timeline().unwrap());
    let energies = timeline.spans.iter().map(|span| span.energy_mj + span.memory_mj + span.link_mj);
    assert_near(energies.sum(), 6.0 * report.active_energy_mj, 1e-9);
    assert_near(timeline.frames.iter().map(|frame| frame.latency_ms).sum(), 6.0 * report.latency_ms, 1e-9);
    for name in ["decode", "blit", "copy"] {
        let spans: Vec<_> = timeline.spans.iter().filter(|span| span.name == name).collect();
        assert!(spans.iter().map(|span| span.frame).eq((0..6).map(Some)), "{name}");
        assert!(spans.is_sorted_by(|a, b| a.start_us + a.duration_us <= b.start_us + 1e-6));
    }
    let to_consumer = |track: usize| timeline.tracks[track].name == "consumer";
    assert_eq!(
        timeline.flows.iter().filter(|flow| flow.fence.is_some() && to_consumer(flow.to_track)).count(),
        6
    );
    assert!(Simulator::new(&profile("discrete")).timeline().is_none());
}

#[test]
fn a_late_start_is_not_idle_time() {
    let begin = CpuOp::BeginFrame { frame: 0, arrival: Some(Time(1 << 50)), period: None };
    let ops = [begin, CpuOp::Compute { cycles: 3_000_000 }, CpuOp::EndFrame { frame: 0 }];
    assert_eq!(run("discrete", &ops.map(|op| on(0, op))).duration_ms, 1.0);
}
