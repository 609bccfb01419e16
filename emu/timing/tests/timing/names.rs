//! What a program asks of the model itself: timestamps, and names for its jobs.

use lumasim_isa::VirtAddr;
use lumasim_timing::{Profile, QueueOp, Simulator, Time};

use crate::workload::*;

fn name(text: &str) -> QueueOp {
    QueueOp::Name(Some(text.into()))
}

#[test]
fn timestamps_bracket_a_job() {
    let slots = [8, 16, 24].map(VirtAddr);
    let mut simulator = Simulator::new(&Profile::default());
    simulator.feed(&submit(
        0,
        [decode(5), QueueOp::Timestamp(slots[0]), decode(20), QueueOp::Timestamp(slots[1])],
    ));
    let times = simulator.timestamps(&slots);
    assert_near((times[1] - times[0]).as_ms(), run_job("discrete", decode(20)).engines.decoder.busy_ms, 0.01);
    assert_eq!((times[1], times[2]), (simulator.end_time(), Time(0)));
    simulator.feed(&submit(0, [decode(5), QueueOp::Timestamp(slots[0])]));
    let later = simulator.timestamps(&slots);
    assert!(later[0] > times[1] && later[1] == times[1]);
}

#[test]
fn named_jobs_are_summed_and_labelled() {
    let mut simulator = Simulator::new(&Profile::default()).with_timeline();
    let ops = [name("flat"), decode(2), name("busy"), decode(20), decode(20), QueueOp::Name(None), decode(2)];
    simulator.feed(&submit(0, ops));
    let (report, timeline) = (simulator.report(), simulator.timeline().unwrap());
    assert!(report.jobs.iter().map(|jobs| (&*jobs.name, jobs.jobs)).eq([("busy", 2), ("flat", 1)]));
    let decodes: Vec<_> = timeline.spans.iter().filter(|span| span.name == "decode").collect();
    assert!(decodes.iter().map(|span| span.label.as_deref()).eq([
        Some("flat"),
        Some("busy"),
        Some("busy"),
        None
    ]));
    assert_near(
        report.jobs[1].energy_mj,
        decodes[0].energy_mj + decodes[0].memory_mj + decodes[0].link_mj,
        1e-12,
    );
}

#[test]
fn the_names_are_bounded() {
    let job = decode(1);
    let report =
        run("discrete", &[submit(0, (0..300).flat_map(|nth| [name(&nth.to_string()), job.clone()]))]);
    assert_eq!((report.jobs.len(), &*report.jobs[0].name, report.jobs[0].jobs), (257, "(others)", 44));
}
