//! The pages in a real browser.

use std::fs;

use serde_json::{Value, json};

use crate::{Folder, chromium};

const DECODER_BLUE: &str = "#1676bd";
const MEMORY_SKY: &str = "#6cc0ef";
const RUN_SECTIONS: [&str; 5] = ["Breakdown", "Timeline", "Frames", "Figures", "Profile"];
const WIDE: u32 = 1280;
/// The least that Chromium gives a window.
const NARROW: u32 = 500;
/// A valid file name on Unix.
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
        assert!(["decode on decoder", "Frame 0", "Active power: "].iter().all(|tip| has(&seen["tips"], tip)));
        let keys = &seen["keys"];
        assert!(has(&seen["view"], "from 0.000 ms") && has(&keys["n"]["view"], "from 33."));
        assert!(has(&keys["."]["spoken"], "Frame 1, Starts at 33.333 ms"));
        assert!(keys["+"]["view"] != keys["."]["view"] && keys["ArrowRight"]["view"] != keys["+"]["view"]);
        assert!(has(&keys["Home"]["view"], "from 0.000 ms"));
    }
}

#[test]
#[ignore = "needs chromium"]
fn ten_thousand_frames_make_a_small_page_that_shows_them_all() {
    let folder = Folder::with_clip(10_000, 32, 16);
    folder.run("camera clip.mjpeg --report r.html");
    assert!(folder.read("r.html").len() < 2_000_000);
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
