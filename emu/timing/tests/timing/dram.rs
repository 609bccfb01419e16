//! The DRAM against bounds worked out from its data sheet.

use lumasim_timing::report::MemoryReport;
use lumasim_timing::{SurfaceWalk, WalkError};

use crate::workload::*;

const NO_REFRESH: &str = "integrated l0.t_refi=1000000 l0.t_rfc=1 l0.idd5_ma=52 l0.io_pj_per_bit=0";

fn walk(streams: &str, [pitch, width, height, tile_width, tile_height]: [u32; 5]) -> SurfaceWalk {
    SurfaceWalk { streams: streams.into(), pitch, width, height, tile_width, tile_height }
}

fn memory(spec: &str, streams: &str, shape: [u32; 5]) -> MemoryReport {
    run(spec, &[walk(streams, shape).event().unwrap()]).l0
}

fn cycles_per_line(spec: &str, streams: &str, shape: [u32; 5]) -> f64 {
    let memory = memory(spec, streams, shape);
    memory.busy_ms / 0.63e-6 / (streams.len() as u32 * shape[1] / 64 * shape[2]) as f64
}

const LINEAR: [u32; 5] = [4096, 4096, 256, 4096, 1];

#[test]
fn a_linear_read_fills_the_bus() {
    assert_near(cycles_per_line(NO_REFRESH, "r", LINEAR), 4.0, 0.005);
    assert_near(cycles_per_line(&format!("{NO_REFRESH} l0.channels=4"), "r", LINEAR), 1.0, 0.01);
    assert_near(memory(NO_REFRESH, "r", LINEAR).row_hit_rate.unwrap(), 127.0 / 128.0, 0.002);
}

#[test]
fn one_bank_group_runs_at_the_long_column_delay() {
    let spec = format!("{NO_REFRESH} l0.ranks=1");
    assert_near(cycles_per_line(&spec, "r", [256, 64, 8192, 64, 1]), 8.0, 0.01);
}

#[test]
fn one_bank_opens_a_row_every_row_cycle() {
    let shape = [1 << 18, 64, 1000, 64, 1];
    assert_near(cycles_per_line(NO_REFRESH, "r", shape), 52.0 + 22.0, 0.03);
    assert_near(cycles_per_line(NO_REFRESH, "w", shape), 22.0 + 16.0 + 4.0 + 24.0 + 22.0, 0.03);
    assert_eq!(memory(NO_REFRESH, "r", shape).row_hit_rate, Some(0.0));
}

#[test]
fn a_rank_opens_four_rows_in_a_window() {
    let spec = format!("{NO_REFRESH} l0.ranks=1 l0.t_faw=100");
    assert_near(cycles_per_line(&spec, "r", [1 << 15, 256, 1000, 256, 1]), 25.0, 0.02);
}

#[test]
fn refresh_takes_its_share_of_a_single_rank() {
    let lost = (560.0 + 22.0 + 22.0) / 12480.0;
    let spec = "integrated l0.ranks=1 model.dram_sample_requests=65536";
    assert_near(cycles_per_line(spec, "r", [4096, 4096, 1024, 4096, 1]), 4.0 / (1.0 - lost), 0.005);
}

#[test]
fn turning_the_bus_round_costs_time() {
    let spec = format!("{NO_REFRESH} l0.ranks=1");
    let [same, mixed] = ["rr", "rw"].map(|streams| cycles_per_line(&spec, streams, LINEAR));
    let slow_turn = cycles_per_line(&format!("{spec} l0.t_wtr_s=100 l0.t_wtr_l=100"), "rw", LINEAR);
    assert!(same * 1.03 < mixed && mixed * 1.1 < slow_turn, "{same} {mixed} {slow_turn}");
}

#[test]
fn energy_follows_from_the_currents() {
    let memory = memory(&format!("{NO_REFRESH} l0.ranks=1"), "r", LINEAR);
    // A rank that reads all the time draws IDD4R, and each 8 KiB row is opened once.
    let milliamp_cycles = 16384.0 * 4.0 * 168.0 + 128.0 * (57.0 * 74.0 - 52.0 * 52.0 - 37.0 * 22.0);
    assert_near(memory.energy_mj, milliamp_cycles * 8.0 * 1.2 * 0.63e-9, 0.005);
}

#[test]
fn the_stock_map_keeps_a_linear_read_in_one_bank_group() {
    let spec = format!("{NO_REFRESH} l0.address_map=row-rank-bank-group-column l0.queue_entries=1");
    assert!((7.0..8.0).contains(&cycles_per_line(&spec, "r", LINEAR)));
}

#[test]
fn a_request_is_moved_whole() {
    let spec = format!("{NO_REFRESH} l0.request_bytes=256");
    assert_near(cycles_per_line(&spec, "r", LINEAR), 1.0, 0.01);
    assert_near(cycles_per_line(&spec, "r", [256, 64, 8192, 64, 1]), 4.0, 0.01);
}

#[test]
fn writes_have_their_own_row_delay() {
    let spec = format!("{NO_REFRESH} l0.t_rcd_write=60");
    let shape = [1 << 18, 64, 1000, 64, 1];
    assert_near(cycles_per_line(&spec, "w", shape), 60.0 + 16.0 + 4.0 + 24.0 + 22.0, 0.03);
    assert_near(cycles_per_line(&spec, "r", shape), 52.0 + 22.0, 0.03);
}

#[test]
fn a_rank_limits_its_activates_over_a_long_window_and_its_precharges() {
    let shape = [1 << 15, 256, 1000, 256, 1];
    assert_near(cycles_per_line(&format!("{NO_REFRESH} l0.ranks=1 l0.t_32aw=960"), "r", shape), 30.0, 0.02);
    assert_near(cycles_per_line(&format!("{NO_REFRESH} l0.ranks=1 l0.t_ppd=20"), "r", shape), 20.0, 0.02);
}

#[test]
fn a_lone_read_of_an_open_row_takes_its_column_delay() {
    let paced = walk("r", LINEAR).paced(&profile(NO_REFRESH), Some(0.05)).unwrap();
    assert_near(paced.time_us, 16384.0 * 4.0 / 0.05 * 0.63e-3, 0.001);
    // It spends a cycle in the queue, and one in 128 opens a row.
    assert_near(paced.read_latency_ns.unwrap(), (1.0 + 22.0 + 4.0 + 44.0 / 128.0) * 0.63, 0.01);
}

#[test]
fn impossible_walks_are_refused() {
    let error = |streams, shape| walk(streams, shape).event().unwrap_err();
    assert_eq!(error("rx", LINEAR), WalkError::Streams("rx".into()));
    assert_eq!(error("r", [64, 64, 1, 0, 1]), WalkError::Empty);
    assert_eq!(error("r", [64, 128, 1, 64, 1]), WalkError::Pitch { width: 128, pitch: 64 });
    assert!(matches!(error("rw", [u32::MAX, u32::MAX, u32::MAX, 1, 1]), WalkError::TooLarge { .. }));
}
