//! Wrong programs and extreme designs end, with finite numbers.

use lumasim_isa::activity::Engine;
use lumasim_timing::{CpuOp, Event, FenceId, Profile, QueueId, QueueOp, Report, Simulator, ThreadId, Time};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::workload::*;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() }
}

fn assert_sane(report: &Report) {
    let text = format!("{report:?}");
    assert!(!["NaN", "inf", ": -"].iter().any(|bad| text.contains(bad)), "{text}");
    assert_near(report.latency.iter().map(|(_, ms)| ms).sum(), report.latency_ms, 1e-6);
}

#[test]
fn an_empty_program_reports_zeros() {
    let report = run("discrete", &[]);
    assert_sane(&report);
    assert_eq!((report.latency_ms, report.energy_mj, &*report.bottleneck), (0.0, 0.0, "none"));
}

#[test]
fn a_wait_that_nothing_ends_is_reported() {
    let stuck = submit(0, [QueueOp::Wait { fence: FenceId(9), value: 1 }, decode(5)]);
    let report = run("discrete", &[stuck, submit(1, [decode(5)])]);
    assert_eq!((report.blocked_waits, report.engines.decoder.jobs), (1, 1));
    assert!(report.to_string().contains("nothing signals"));
}

#[test]
fn a_silent_thread_does_not_make_the_program_pile_up() {
    let mut simulator = Simulator::new(&Profile::default());
    simulator.feed(&on(0, CpuOp::Spawn { thread: ThreadId(7), name: "silent".into() }));
    let job = transfer(Engine::Copy, LOCAL, LOCAL + 32 * MIB, 32 * MIB);
    (0..700).for_each(|_| simulator.feed(&submit(0, [job.clone()])));
    // Time has gone on without it, so what it does now comes after the first submissions.
    simulator.feed(&on(7, CpuOp::EndFrame { frame: 0 }));
    let report = simulator.report();
    assert!(report.latency_ms > 100.0 && report.engines.copy.jobs == 700, "{report}");
}

fn any_event() -> impl Strategy<Value = Event> {
    let size = || prop_oneof![9 => 0..100_000u64, 1 => any::<u64>()];
    let fence = || ((0..3u64).prop_map(FenceId), 0..4u64);
    let time = || prop::option::of(size().prop_map(Time));
    let op = prop_oneof![
        (0..3u32).prop_map(|id| CpuOp::Spawn { thread: ThreadId(id), name: String::new() }),
        Just(CpuOp::Exit),
        size().prop_map(|bytes| CpuOp::Submit { bytes }),
        size().prop_map(|bytes| CpuOp::Copy { bytes }),
        size().prop_map(|cycles| CpuOp::Compute { cycles }),
        fence().prop_map(|(fence, value)| CpuOp::Wait { fence, value }),
        fence().prop_map(|(fence, value)| CpuOp::Signal { fence, value }),
        (0..3u64, time(), time()).prop_map(|(frame, arrival, period)| CpuOp::BeginFrame {
            frame,
            arrival,
            period
        }),
        (0..3u64).prop_map(|frame| CpuOp::EndFrame { frame }),
    ];
    let queue_op = prop_oneof![
        fence().prop_map(|(fence, value)| QueueOp::Wait { fence, value }),
        fence().prop_map(|(fence, value)| QueueOp::Signal { fence, value }),
        // The last of these addresses is not mapped.
        (0..5usize, 0..3u64, 0..2u64).prop_map(|(engine, to, slices)| {
            transfer(Engine::ALL[engine], LOCAL, SYSTEM + to * 64 * MIB, slices << 16)
        }),
    ];
    let released = prop::collection::vec(((0..3u32).prop_map(QueueId), queue_op), 0..3);
    (0..3u32, op, released).prop_map(|(thread, op, released)| Event {
        thread: ThreadId(thread),
        op,
        released,
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_program_ends(events in prop::collection::vec(any_event(), 0..30)) {
        let mut simulator = Simulator::new(&profile("discrete model.dram_sample_requests=1024")).with_timeline();
        events.iter().for_each(|event| simulator.feed(event));
        assert_sane(&simulator.report());
        let timeline = simulator.timeline().unwrap();
        prop_assert!(timeline.spans.iter().all(|span| (span.energy_mj + span.memory_mj + span.link_mj).is_finite()));
    }

    #[test]
    fn any_design_ends(corners in prop::collection::vec(0..3u8, 400)) {
        let mut design = Profile::default();
        for (setting, corner) in design.settings().iter().zip(corners).filter(|&(_, corner)| corner < 2) {
            if let Some(value) = Profile::nearest_valid(setting.key, f64::from(corner) * 1e18) {
                design.set(setting.key, &value.to_string()).unwrap();
            }
        }
        design.set("model.dram_sample_requests", "1024").unwrap();
        let mut simulator = Simulator::new(&design);
        camera(2, 1000.0, 4).iter().for_each(|event| simulator.feed(event));
        let report = simulator.report();
        assert_sane(&report);
        prop_assert_eq!(report.frames, 2);
    }
}
