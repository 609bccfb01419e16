//! The pages in a real browser.

#[cfg(unix)]
use std::fs;

use lumasim::d3d12::{CommandListType, Device, HeapType};
use lumasim::trace::Capture;
use serde_json::{Value, json};

use crate::{Folder, chromium, common};

const DECODER_BLUE: &str = "#1676bd";
const MEMORY_SKY: &str = "#6cc0ef";
const RUN_SECTIONS: [&str; 5] = ["Breakdown", "Timeline", "Frames", "Figures", "Profile"];
const WIDE: u32 = 1280;
/// The least that Chromium gives a window.
const NARROW: u32 = 500;
/// A valid file name on Unix.
#[cfg(unix)]
const ODD: &str = "<blink>&amp;\"'<!--<script>{{data}}";

/// Opens `r.html`, which must work and fit its window.
fn open(folder: &Folder, width: u32) -> Value {
    let seen = chromium::probe(&folder.path("r.html"), width);
    assert_eq!([&seen["errors"], &seen["overflow"], &seen["injected"]], [&json!([]), &json!(0), &json!(0)]);
    assert!(seen["theme"].is_string(), "the theme's button does nothing");
    assert!(!has(&seen["text"], "NaN") && !has(&seen["text"], "undefined") && !has(&seen["tips"], "NaN"));
    seen
}

/// Whether a string, or any of a list, contains `text`.
fn has(seen: &Value, text: &str) -> bool {
    match seen {
        Value::Array(items) => items.iter().any(|item| has(item, text)),
        other => other.as_str().unwrap().contains(text),
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_camera_page_draws_and_follows_pointer_and_keys() {
    let folder = Folder::with_clip(5, 640, 480);
    folder.run("camera clip.mjpeg --report r.html");
    for width in [WIDE, NARROW] {
        let seen = open(&folder, width);
        assert_eq!(seen["sections"], json!(RUN_SECTIONS));
        assert_eq!(seen["images"], json!(vec![320; 5]));
        assert!(has(&seen["colors"][1], DECODER_BLUE) && has(&seen["colors"][1], MEMORY_SKY));
        assert!(["decode on decoder", "Frame 1", "Active power: "].iter().all(|tip| has(&seen["tips"], tip)));
        let keys = &seen["keys"];
        assert!(has(&seen["view"], "from 0.000 ms") && has(&keys["n"]["view"], "from 33."));
        assert!(has(&keys["."]["spoken"], "Frame 2, Starts at 33.333 ms"));
        assert!(keys["+"]["view"] != keys["."]["view"] && keys["ArrowRight"]["view"] != keys["+"]["view"]);
        assert!(has(&keys["Home"]["view"], "from 0.000 ms"));
    }
}

#[test]
#[ignore = "needs chromium"]
fn power_and_bandwidth_are_those_of_the_span_under_the_pointer() {
    let folder = Folder::with_clip(1, 640, 480);
    folder
        .run("camera clip.mjpeg --path direct --set decoder.clock_mhz=50 --report r.html --timeline t.json");
    let trace: Value = serde_json::from_slice(&folder.read("t.json")).unwrap();
    let decode =
        trace["traceEvents"].as_array().unwrap().iter().find(|event| event["name"] == "decode").unwrap();
    let per_us = |amount: &str| decode["args"][amount].as_f64().unwrap() / decode["dur"].as_f64().unwrap();
    let seen = open(&folder, WIDE);
    for (title, unit, level) in
        [("Active power: ", " mW", per_us("energy_mj") * 1e6), ("Link: ", " MB/s", per_us("link_bytes"))]
    {
        let tips = seen["tips"].as_array().unwrap().iter().filter_map(Value::as_str);
        let mut shown =
            tips.filter_map(|tip| tip.strip_prefix(title)?.strip_suffix(unit)?.parse::<f64>().ok());
        assert!(shown.any(|shown| (shown / level - 1.0).abs() < 0.005), "{title}{level}: {}", seen["tips"]);
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_trace_with_no_frames_and_several_devices_has_a_page() {
    let folder = Folder::new();
    let capture = Capture::create(folder.path("c.trace")).unwrap();
    for bytes in [None, Some(4096), Some(1 << 20)] {
        let device = Device::builder().capture(&capture).build().unwrap();
        let Some(bytes) = bytes else { continue };
        let [from, to] =
            [HeapType::Upload, HeapType::Readback].map(|heap| device.create_buffer(heap, bytes).unwrap());
        common::run(&device, CommandListType::Copy, |list| list.copy_resource(&to, &from)).unwrap();
    }
    capture.finish().unwrap();
    folder.run("replay c.trace --report r.html");
    let seen = open(&folder, WIDE);
    assert_eq!(seen["sections"], json!(["Breakdown", "Timeline", "Figures", "Profile"]));
    assert!(
        has(&seen["text"], "The bottleneck of device 3 is the copy engine")
            && has(&seen["tips"], "copy on copy")
    );
}

#[test]
#[ignore = "needs chromium"]
fn ten_thousand_frames_make_a_small_page_that_shows_them_all() {
    let folder = Folder::with_clip(10_000, 32, 16);
    folder.run("camera clip.mjpeg --path staging --report r.html");
    assert!(folder.read("r.html").len() < 1_000_000);
    let seen = open(&folder, WIDE);
    assert!(has(&seen["text"], "10,000 frames") && !has(&seen["text"], "only the first"));
    let whole = &seen["keys"]["Home"];
    assert!(has(&whole["view"], "343 s from 0.000 ms") && has(&whole["colors"], DECODER_BLUE));
}

#[test]
#[cfg(unix)]
#[ignore = "needs chromium"]
fn odd_names_in_a_replay_stay_text() {
    let folder = Folder::new();
    let label = format!("</script></title>{ODD}");
    fs::write(folder.path("mine.toml"), format!("name = {}", json!(label))).unwrap();
    folder.run(&format!("camera clip.mjpeg --profile mine.toml --capture {ODD}"));
    folder.run(&format!("replay {ODD} --report r.html"));
    let seen = open(&folder, NARROW);
    assert_eq!(seen["sections"], json!(RUN_SECTIONS));
    assert!(has(&seen["title"], ODD) && has(&seen["text"], "The bottleneck is"));
    assert_eq!(seen["text"].as_str().unwrap().matches(&label).count(), 2);
}

#[test]
#[ignore = "needs chromium"]
fn the_sweep_page_plots_the_front() {
    let folder = Folder::new();
    folder.run(
        "sweep clip.mjpeg --vary decoder.clock_mhz=50,243,1000 --vary mmu.tlb_entries=16,128 --report r.html",
    );
    let seen = open(&folder, NARROW);
    assert_eq!(seen["sections"], json!(["Pareto plot", "Designs", "Profile"]));
    assert!(has(&seen["colors"], DECODER_BLUE) && has(&seen["tips"], "On the Pareto front"));
    assert!(has(
        &seen["keys"]["ArrowRight"]["spoken"],
        "On the Pareto front, path direct, decoder.clock_mhz 1000"
    ));
    assert!(has(&seen["text"], "50, 243, 1000MHzvaried"));
}

#[test]
#[cfg(unix)]
#[ignore = "needs chromium"]
fn odd_names_in_a_correlation_stay_text() {
    let folder = Folder::new();
    fs::rename(folder.path("clip.mjpeg"), folder.path(ODD)).unwrap();
    fs::write(folder.path("t.tsv"), format!("file\tcycles\tlatency_ms\n{ODD}\t9000\t0.2\n")).unwrap();
    folder.run("correlate t.tsv --report r.html");
    let seen = open(&folder, WIDE);
    assert_eq!(seen["sections"], json!(["Model against reference", "Profile"]));
    assert!(has(&seen["colors"][0], DECODER_BLUE) && has(&seen["colors"][1], DECODER_BLUE));
    assert!(has(&seen["tips"], ODD) && has(&seen["keys"]["ArrowRight"]["spoken"], ODD));
    assert_eq!(seen["text"].as_str().unwrap().matches(ODD).count(), 4);
}
