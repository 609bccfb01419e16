use std::time::Duration;

use lumasim_drv_video::sys::Id;
use lumasim_runtime::d3d12::FrameStart;

use crate::jpeg::{Parsed, SIZE, sample};
use crate::rig::*;

fn at_25_fps(index: u64) -> FrameStart {
    FrameStart::at(Duration::from_millis(40 * index), Duration::from_millis(40))
}

/// Frames, and the jobs of the decoder, VPBlit and the copy engine.
fn counts(display: &Display) -> (u64, [u64; 3]) {
    let report = display.device.report().unwrap();
    (report.frames, [report.engines.decoder.jobs, report.engines.vpblit.jobs, report.engines.copy.jobs])
}

fn decode(display: &Display, context: Id) -> Id {
    let surface = display.surface("NV12", SIZE);
    ok(Parsed::new(&sample(0)).decode(display, context, surface));
    surface
}

#[test]
fn a_download_is_a_copy_and_a_mapping_is_none_after_the_first() {
    let (fetching, mapping) = (Display::new(), Display::new());
    let contexts = [fetching.decoder(), mapping.decoder()];
    for _ in 0..5 {
        assert_eq!(
            fetching.download(decode(&fetching, contexts[0]), "NV12", SIZE),
            mapping.mapped(decode(&mapping, contexts[1]))
        );
    }
    assert_eq!(counts(&fetching), (5, [5, 0, 10]));
    assert_eq!(counts(&mapping), (5, [5, 0, 2]));
}

#[test]
fn only_pictures_that_are_taken_count_and_each_once() {
    let display = Display::new();
    let (decoder, processor) = (display.decoder(), display.processor());
    let (_dropped, source) = (decode(&display, decoder), decode(&display, decoder));
    let upload = display.upload("NV12", SIZE, &noise("NV12", SIZE, 1));
    assert_eq!(counts(&display).0, 0);
    for (source, frames) in [(source, 1), (source, 2), (upload, 3)] {
        let target = display.surface("NV12", (8, 8));
        ok(display.process(processor, target, &[layer(source)]));
        assert_eq!(display.download(target, "NV12", (8, 8)), display.mapped(target));
        display.mapped(target);
        assert_eq!(counts(&display).0, frames);
    }
}

#[test]
fn reading_ahead_does_not_add_to_a_paced_frames_latency() {
    let [serial, ahead] = [1, 4].map(|depth| {
        let display = Display::with(&[], at_25_fps);
        let context = display.decoder();
        for _ in 0..8 / depth {
            let surfaces: Vec<_> = (0..depth).map(|_| decode(&display, context)).collect();
            surfaces.into_iter().for_each(|surface| _ = display.download(surface, "NV12", SIZE));
        }
        display.device.report().unwrap()
    });
    for report in [&serial, &ahead] {
        assert_eq!((report.frames, report.keeps_up), (8, true));
        assert!(
            report.latency.copy_ms > 0.0 && report.latency.queued_ms < 0.1 * report.latency_ms,
            "{report}"
        );
        assert!((280.0..321.0).contains(&report.duration_ms), "{report}");
    }
    assert!(serial.latency_max_ms < 1.0 && ahead.latency_max_ms < 1.0, "{serial}{ahead}");
}

#[test]
fn a_paced_program_may_skip_many_pictures() {
    let display = Display::with(&[], at_25_fps);
    let (context, surface, parsed) =
        (display.decoder(), display.surface("NV12", SIZE), Parsed::new(&sample(0)));
    (0..70).for_each(|_| ok(parsed.decode(&display, context, surface)));
    display.download(surface, "NV12", SIZE);
    let report = display.device.report().unwrap();
    assert!(report.frames == 1 && report.latency_ms < 1.0, "{report}");
}

#[test]
fn two_streams_arrive_side_by_side() {
    let display = Display::with(&[], at_25_fps);
    let contexts = [display.decoder(), display.decoder()];
    for _ in 0..3 {
        contexts.into_iter().for_each(|context| _ = display.mapped(decode(&display, context)));
    }
    let report = display.device.report().unwrap();
    assert_eq!(report.frames, 6);
    assert!((80.0..121.0).contains(&report.duration_ms), "{report}");
}
