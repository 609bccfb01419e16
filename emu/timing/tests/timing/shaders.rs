//! The compute units, on records whose times can be worked out by hand.

use lumasim_isa::activity::{Engine, Work};
use lumasim_isa::waves::*;
use lumasim_timing::report::DispatchReport;

use crate::workload::*;

/// Groups of 256 threads, whose waves run these instructions `turns` times. Each uses the last one's result.
fn chain(groups: u32, turns: u64, units: &[Unit]) -> WaveWork {
    let executions = 8 * u64::from(groups) * turns;
    let requests = Requests {
        measured: 1,
        lanes: 32,
        bytes: 128,
        lines: 1,
        sectors: 4,
        passes: [2, 1, 1],
        ..Requests::default()
    };
    let instructions =
        units.iter().map(|&unit| InstructionWork { unit, operations: 1, executions, shared: requests });
    let path = (0..100 * units.len())
        .map(|place| PathStep { instruction: (place % units.len()) as u32, inputs: [1, 0, 0, 0] });
    let longest_group = turns * units.len() as u64;
    let core = CoreWork {
        groups: [groups, 1, 1],
        group_threads: 256,
        registers: 16,
        shared_bytes: 0,
        instructions: instructions.collect(),
        path: path.collect(),
        critical_instructions: u64::from(groups) * longest_group,
        longest_group,
    };
    WaveWork {
        core,
        memory: MemoryWork { requests: vec![requests; units.len()], ..MemoryWork::default() },
        ..WaveWork::default()
    }
}

/// A dispatch that has work for every unit, and reuses at every distance.
pub fn every_unit() -> WaveWork {
    use Unit::*;
    let units = [
        Integer,
        Float,
        Transcendental,
        Double,
        Branch,
        Barrier,
        Shared,
        SharedAtomic,
        Load,
        Sampler,
        Store,
        Atomic,
    ];
    let mut work = chain(500, 10, &units);
    work.core.shared_bytes = 8192;
    work.core.path.iter_mut().step_by(5).for_each(|step| step.inputs[0] = 0);
    work.memory.requests[9] = Requests { texels: 32, lines: 20, jumps: 5, ..work.memory.requests[9] };
    work.memory.requests[11].collisions = 3;
    let reuses: Vec<_> =
        (1..400).map(|nth| Reuse { amount: 5000, distance: nth * nth / 16, groups: 50 }).collect();
    work.memory.group = GroupLocality { groups: 1, lines: 100, first_reads: 400, rereads: reuses.clone() };
    let again = [reuses.clone(), reuses];
    work.memory.grid =
        GridLocality { lines: 20_000, visits: 50_000, common_visits: 900, first_bytes: [1 << 20; 2], again };
    work
}

fn dispatch(spec: &str, work: WaveWork) -> DispatchReport {
    run_job(spec, job(Engine::Shader, [(Work::Waves(Box::new(work)), vec![])])).dispatches.remove(0)
}

/// At 1 GHz.
fn cycles(report: &DispatchReport, bound: &str) -> f64 {
    report.bounds.iter().find(|known| known.name == bound).unwrap().ms * 1e6
}

#[test]
fn a_unit_works_at_its_share_of_the_issue_rate() {
    for (unit, name, each) in [
        (Unit::Transcendental, "transcendental", 2.0),
        (Unit::Double, "double", 8.0),
        (Unit::Load, "l1_cache", 2.0),
    ] {
        let report = dispatch("discrete shader.compute_units=4", chain(64, 1000, &[unit]));
        assert_near(cycles(&report, name), 16.0 * 8.0 * 1000.0 * each, 1e-9);
    }
}

#[test]
fn other_waves_hide_latency() {
    let run = |resident| {
        dispatch(&format!("discrete shader.groups_per_unit={resident}"), chain(64, 1000, &[Unit::Float]))
    };
    let [alone, crowded] = [1, 8].map(run);
    assert_eq!([alone.limited_by, crowded.limited_by], ["dependencies", "issue"]);
    // A round is a launch of 100 + 8 × 2 cycles, and 1000 steps of 4.
    assert_near(cycles(&alone, "dependencies"), 64.0 * 4116.0, 0.015);
    assert_near(crowded.busy_ms * 1e6, 64.0 * 8.0 * 1000.0 / 4.0, 0.02);
}

#[test]
fn the_scarcest_resource_sets_the_occupancy() {
    let occupancy = |groups, registers, shared_bytes| {
        let mut work = chain(groups, 1, &[Unit::Float]);
        (work.core.registers, work.core.shared_bytes) = (registers, shared_bytes);
        let report = dispatch("discrete", work);
        (report.occupancy_limited_by, report.resident_groups, report.occupancy)
    };
    assert_eq!(occupancy(99, 16, 0), ("threads", 8, 1.0));
    assert_eq!(occupancy(99, 60, 0), ("registers", 4, 0.5));
    assert_eq!(occupancy(99, 16, 30_000), ("group_memory", 2, 0.25));
    assert_eq!(occupancy(1, 16, 0), ("dispatch_size", 1, 0.125));
}

#[test]
fn of_many_dispatches_the_longest_are_kept() {
    let one = |turns| job(Engine::Shader, [(Work::Waves(Box::new(chain(1, turns, &[Unit::Float]))), vec![])]);
    let report =
        run("discrete", &[submit(0, (0..1100).map(|index| one(if index == 1050 { 99 } else { 1 })))]);
    assert_eq!((report.dispatch_count, report.dispatches.len()), (1100, 1000));
    assert_eq!(report.dispatches[999].index, 1050);
    assert!(report.to_string().contains("limited by dependencies: #1050 (1x1x1 groups of 256)"), "{report}");
}
