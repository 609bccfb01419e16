//! What sets the pace and the energy of one job.

use lumasim_isa::activity::Engine;

use crate::workload::*;

fn copy_ms(spec: &str) -> f64 {
    run_job(spec, transfer(Engine::Copy, LOCAL, SYSTEM, 4 * MIB)).engines.copy.busy_ms
}

/// A copy engine that is never the limit itself.
const FAST: &str = "copy.bytes_per_cycle=4096 copy.outstanding_requests=4096 mmu.miss_ns=0";

#[test]
fn half_the_clock_doubles_a_compute_bound_job() {
    let [full, half] =
        [200, 100].map(|mhz| run_job(&format!("discrete decoder.clock_mhz={mhz}"), decode(30)));
    assert_near(half.engines.decoder.busy_ms, 2.0 * full.engines.decoder.busy_ms, 0.005);
    assert_near(full.engines.decoder.busy_cycles as f64, 30.0 * 32.0 * 512.0, 0.005);
    assert_eq!((&*full.bottleneck, &*full.bottleneck_cause), ("decoder", "compute"));
}

#[test]
fn a_busy_picture_costs_more_than_a_flat_one() {
    let [flat, busy] = [2, 24].map(|symbols| run_job("discrete", decode(symbols)).engines.decoder);
    assert_near(busy.busy_ms / flat.busy_ms, 24.0 / 8.0, 0.02);
    assert!(busy.energy_mj > 1.5 * flat.energy_mj && busy.work_energy_mj > 1.5 * flat.work_energy_mj);
}

#[test]
fn no_engine_beats_its_memory() {
    let job = transfer(Engine::Copy, SYSTEM, SYSTEM + 16 * MIB, 4 * MIB);
    let report = run_job(&format!("integrated {FAST}"), job);
    let peak_ms = (8 * MIB / 64) as f64 * 4.0 * 0.63e-6;
    assert!((peak_ms..1.3 * peak_ms).contains(&report.engines.copy.busy_ms), "{report}");
    assert_eq!(report.bottleneck_cause, "l0");
    assert_eq!((report.l0.write_bytes, report.link.bytes), (4 * MIB, 0));
}

#[test]
fn no_engine_beats_the_link() {
    let job = transfer(Engine::Copy, LOCAL, SYSTEM, 4 * MIB);
    let report = run_job(&format!("discrete {FAST} link.gb_per_s=0.5 link.header_bytes=32"), job);
    let bytes = (4 * MIB) as f64 * (256.0 + 32.0) / 256.0;
    assert_near(report.engines.copy.busy_ms, bytes / 0.5e6, 0.015);
    assert_near(report.link.energy_mj, bytes * 8.0 * 10e-9, 0.005);
    assert_eq!(report.bottleneck_cause, "link");
}

#[test]
fn few_small_requests_cannot_cover_the_round_trip() {
    let round_trip_ms = (600.0 + 60.0 + 48.0 * 0.63) * 1e-6;
    for (requests, burst) in [(1, 256), (2, 256), (2, 64)] {
        let ms = copy_ms(&format!("discrete copy.outstanding_requests={requests} copy.burst_bytes={burst}"));
        assert_near(ms, (4 * MIB / burst / requests) as f64 * round_trip_ms, 0.025);
    }
}

#[test]
fn switching_energy_follows_the_square_of_the_voltage() {
    let energy = |mhz| {
        let spec = format!("discrete decoder.clock_mhz={mhz} decoder.wake_us=0");
        let decoder = run_job(&spec, decode(60)).engines.decoder;
        decoder.work_energy_mj
    };
    assert_near(energy(800) / energy(243), (0.975f64 / 0.75).powi(2), 1e-4);
}

#[test]
fn gating_trades_idle_energy_for_latency() {
    let events = camera(10, 100.0, 4);
    let gated = run("discrete decoder.wake_us=100", &events);
    let awake = run("discrete decoder.wake_us=100 decoder.gate_after_us=1000000", &events);
    assert_eq!((gated.engines.decoder.wake_ups, awake.engines.decoder.wake_ups), (10, 1));
    assert_near(gated.latency_ms - awake.latency_ms, 0.09, 0.01);
    assert_near(awake.engines.decoder.idle_energy_mj, 6e-3 * (100.0 - awake.engines.decoder.busy_ms), 0.01);
    assert!(gated.idle_energy_mj < awake.idle_energy_mj / 5.0);
}

#[test]
fn energy_parts_sum_to_the_total() {
    let report = run("discrete", &camera(5, 30.0, 4));
    let engines: f64 = report.engines.iter().map(|(_, engine)| engine.energy_mj).sum();
    let others = [report.l0.energy_mj, report.l1.energy_mj, report.link.energy_mj, report.cpu.energy_mj];
    assert!(others.iter().all(|&mj| mj > 0.0));
    assert_near(engines + others.iter().sum::<f64>(), 5.0 * report.energy_mj, 1e-12);
    assert_eq!(report.engines.copy.energy_mj, 0.0);
}

#[test]
fn only_idle_energy_depends_on_the_frame_rate() {
    // Memory that never sleeps, since a deeper sleep in longer pauses would save some standby.
    let spec = "discrete l0.preset=ddr4 l1.preset=gddr6";
    let [slow, fast] = [1.0, 100.0].map(|fps| run(spec, &camera(5, fps, 4)));
    assert_near(slow.active_energy_mj, fast.active_energy_mj, 1e-9);
    assert!(slow.idle_energy_mj > 10.0 * fast.idle_energy_mj);
    assert_near(slow.standby_energy_mj, 100.0 * fast.standby_energy_mj, 0.02);
}
