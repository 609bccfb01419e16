//! What work, size and rest cost.

use lumasim_isa::activity::Engine;
use lumasim_timing::{Profile, Report, Simulator};

use crate::workload::*;

fn blit(spec: &str) -> Report {
    run_job(spec, transfer(Engine::VpBlit, LOCAL, LOCAL + 16 * MIB, 4 * MIB))
}

fn decode_on(profile: &Profile) -> Report {
    let mut simulator = Simulator::new(profile);
    simulator.feed(&submit(0, [decode(8)]));
    simulator.report()
}

fn decoder_mw(report: &Report) -> f64 {
    report.engines.decoder.energy_mj / report.engines.decoder.busy_ms * 1e3
}

#[test]
fn the_nominal_design_draws_its_active_power() {
    let copy = run_job("discrete", transfer(Engine::Copy, LOCAL, LOCAL + 16 * MIB, 8 * MIB)).engines.copy;
    assert_near(copy.energy_mj / copy.busy_ms * 1e3, 300.0, 0.02);
    let spec = "discrete decoder.wake_us=0 decoder.active_mw";
    for mw in [60.0, 200.0] {
        assert_near(decoder_mw(&run_job(&format!("{spec}={mw}"), decode(8))), mw, 0.03);
    }
}

#[test]
fn a_file_that_states_a_power_states_it_for_its_own_design() {
    let design = "[decoder]\nwake_us = 0\ntransform_cycles_per_block = 2\ncycles_per_symbol = 0.5\n";
    let [inherited, own] =
        ["", "active_mw = 60"].map(|line| Profile::from_toml(&format!("{design}{line}")).unwrap());
    assert_near(decoder_mw(&decode_on(&own)), 60.0, 0.04);
    assert!(decoder_mw(&decode_on(&inherited)) > 110.0);
}

#[test]
fn a_profile_of_the_first_release_keeps_its_powers_and_has_no_new_dram_states() {
    let report = decode_on(&Profile::from_toml(include_str!("format-1.toml")).unwrap());
    assert_eq!((report.l0.io_energy_mj, report.l0.self_refresh_ms, report.l0.power_down_ms), (0.0, 0.0, 0.0));
    assert!(report.engines.decoder.work_energy_mj > 0.0);
}

#[test]
fn the_same_work_in_three_times_the_cycles_costs_little_more() {
    let [fast, slow] = [1, 3].map(|cycles| {
        run_job(&format!("discrete decoder.cycles_per_symbol={cycles}"), decode(20)).engines.decoder
    });
    assert_near(slow.busy_ms / fast.busy_ms, 3.0, 0.01);
    assert_near(slow.work_energy_mj, fast.work_energy_mj, 1e-12);
    assert!((1.1..1.7).contains(&(slow.energy_mj / fast.energy_mj)), "{slow:?} {fast:?}");
}

#[test]
fn hardware_that_does_not_help_costs_energy_and_area() {
    let usual = blit("discrete");
    for bigger in ["mmu.tlb_entries=4096", "vpblit.pixels_per_cycle=32", "vpblit.outstanding_requests=256"] {
        let report = blit(&format!("discrete {bigger}"));
        assert!(report.engines.vpblit.energy_mj > 1.05 * usual.engines.vpblit.energy_mj, "{bigger}");
        assert!(report.area.vpblit_mm2 > 1.1 * usual.area.vpblit_mm2, "{bigger}");
    }
    for bigger in ["l0.channels=4", "shader.instructions_per_cycle=16"] {
        let report = blit(&format!("discrete {bigger}"));
        assert!(
            report.total_energy_mj > usual.total_energy_mj && report.area_mm2 > usual.area_mm2,
            "{bigger}"
        );
    }
}

/// TSMC's cells are 0.242 µm² at 40 nm and 0.127 at 28 (WikiChip), and Wang et al.'s 0.667 at 65.
#[test]
fn a_bit_of_storage_takes_about_the_area_of_published_cells() {
    for (node, um2) in [(65, 0.667), (40, 0.242), (28, 0.127)] {
        let [small, large] = [1024, 1024 + 125_000].map(|bytes| {
            let spec = format!("discrete technology.node_nm={node} technology.sram_efficiency=1");
            run(&format!("{spec} vpblit.line_store_bytes={bytes}"), &[]).area_mm2
        });
        assert_near(large - small, um2, 0.1);
    }
}

#[test]
fn idle_memory_sinks_into_its_cheapest_state() {
    // Two ranks of eight chips at 1.2 V, for a second.
    let millijoules = |milliamps: f64| milliamps * 2.0 * 8.0 * 1.2;
    let refresh = (250.0 - 52.0) * 560.0 / 12480.0;
    let standby =
        |settings| run(&format!("integrated {settings}"), &camera(3, 1.0, 4)).l0.standby_energy_mj / 3.0;
    assert_near(standby(""), millijoules(30.0), 0.002);
    assert_near(standby("l0.self_refresh_after_us=0"), millijoules(25.0 + refresh), 0.002);
    assert_near(standby("l0.preset=ddr4"), millijoules(37.0 + refresh), 0.002);
}

#[test]
fn leaving_self_refresh_takes_time() {
    let [quick, slow] = [0, 100_000]
        .map(|cycles| run(&format!("integrated l1.t_xs=0 l0.t_xs={cycles}"), &camera(3, 30.0, 4)));
    assert_near(slow.latency_ms - quick.latency_ms, 100_000.0 * 0.63e-6, 0.001);
    let idle = quick.l0.power_down_ms + quick.l0.self_refresh_ms;
    assert_near(idle, 100.0 - 3.0 * quick.latency_ms, 0.005);
}

#[test]
fn every_bit_that_moves_pays_for_the_pins() {
    let report = blit("discrete l1.io_pj_per_bit=5");
    assert_near(report.l1.io_energy_mj, (8 * MIB * 8) as f64 * 5e-9, 0.001);
    assert_eq!(blit("discrete l1.preset=gddr6").l1.io_energy_mj, 0.0);
}

#[test]
fn the_total_has_the_standby() {
    let report = run("discrete", &camera(3, 30.0, 4));
    let dram = (report.l0.standby_energy_mj + report.l1.standby_energy_mj) / 3.0;
    // The copy engine, the shader core and the command processor never leave the gated state.
    assert_near(report.total_energy_mj, report.energy_mj + dram + (0.5 + 5.0 + 0.1) / 30.0, 1e-6);
}
