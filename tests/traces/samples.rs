//! The sample traces and their snapshots.

use std::collections::BTreeSet;

use lumasim::trace::{Readback, Snapshot};

use crate::programs;
use crate::rig::{assert_says, builtin, captured, open, readbacks, sample, sample_trace};

#[test]
fn each_sample_replays_to_its_snapshot_on_two_designs() {
    let files = std::fs::read_dir(sample("")).unwrap().map(|entry| entry.unwrap().path());
    let stored: BTreeSet<_> =
        files.filter(|path| path.extension().is_some_and(|end| end == "trace")).collect();
    assert_eq!(stored, programs::ALL.iter().map(|(name, _)| sample(name).with_extension("trace")).collect());
    for (name, _) in programs::ALL {
        let trace = sample_trace(name);
        for replay in
            [trace.replay(), trace.replay().profile(builtin("integrated")).set("mmu.scatter_pages", "true")]
        {
            let summary = Snapshot::compare(sample(name), 0).unwrap().check(replay).unwrap();
            assert_eq!(summary.warnings, [""; 0], "{name}");
        }
    }
}

#[test]
fn the_samples_programs_still_give_the_snapshots() {
    for (name, program) in programs::ALL {
        let (bytes, ()) = captured(|capture| program(capture).unwrap());
        Snapshot::compare(sample(name), 0).unwrap().check(open(&bytes).replay()).unwrap();
    }
}

#[test]
fn the_three_camera_paths_give_the_same_frames() {
    let [staging, vpblit, direct] =
        ["staging", "vpblit", "direct"].map(|path| readbacks(&sample_trace(&format!("camera-{path}"))));
    assert_eq!((&staging, &direct), (&vpblit, &vpblit));
    let lines: Vec<_> = vpblit.iter().filter_map(Readback::frame).map(ToString::to_string).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn the_views_read_what_their_offsets_say() {
    let word = |offset: u8| [0, 1, 2, 3].map(|i| offset + i);
    let within = |inside: bool, bytes: [u8; 4]| if inside { bytes } else { [0; 4] };
    let expected = (0..8).flat_map(|i| {
        let (triple, pair) = (4 + 12 * i, 20 + 4 * i);
        let [a, c] = [0, 8].map(|field| within(i < 6, word(triple + field)));
        [a, c, within(i < 7, [pair + 2, pair + 3, 0, 0]), within(i < 5, word(80 + 4 * i))].concat()
    });
    assert_eq!(readbacks(&sample_trace("byte-offset-views")), [Readback::Bytes(expected.collect())]);
}

#[test]
fn the_blit_turns_the_disc_to_the_top_right() {
    let [Readback::Frame(frame)] = &readbacks(&sample_trace("scaled-rotated-blit"))[..] else {
        panic!("one frame")
    };
    // Its centre was (20, 20) of 96x64, and the scale is 5/8.
    let luma = |x: usize, y: usize| frame.nv12()[y * 40 + x];
    assert_eq!((frame.width(), frame.height(), luma(27, 12)), (40, 60, 255));
    assert!(luma(12, 12) < 200 && luma(27, 47) < 200);
}

#[test]
fn each_of_two_adapters_has_its_own_profile_and_work() {
    let summary = sample_trace("two-adapters").replay().finish().unwrap();
    let work = summary.devices.iter().map(|device| {
        (device.profile.name(), device.report.engines.vpblit.jobs, device.report.engines.copy.jobs > 0)
    });
    assert_eq!(work.collect::<Vec<_>>(), [("discrete", 1, false), ("integrated", 0, true)]);
}

#[test]
fn a_removed_device_tells_why_and_keeps_its_report() {
    let summary = sample_trace("page-fault").replay().finish().unwrap();
    assert_says(summary.devices[0].removed.as_ref().unwrap(), &["evicted"]);
    assert_eq!(summary.devices[0].report.engines.copy.jobs, 1);
}
