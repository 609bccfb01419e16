//! The default profile against the figures of the GUID texture layout spec.

use jpeg_encoder::SamplingFactor;
use serde_json::Value;

use crate::Folder;
use crate::common::jpeg;

fn figure(report: &Value, path: &str, field: &str) -> f64 {
    report["paths"][path][field].as_f64().unwrap()
}

#[test]
fn vpblit_saves_about_two_milliseconds_at_1080p_and_less_at_720p() {
    let folder = Folder::new();
    folder.write("720.jpg", jpeg(1280, 720, SamplingFactor::R_4_2_2, 0));
    let (large, small) = (folder.json("camera --frames 1"), folder.json("camera 720.jpg"));
    let saving = |report| figure(report, "staging", "latency_ms") - figure(report, "vpblit", "latency_ms");
    assert!((1.5..=2.5).contains(&saving(&large)), "{}", saving(&large));
    assert!((0.3..0.6).contains(&(saving(&small) / saving(&large))), "{}", saving(&small));
    for field in ["latency_ms", "energy_mj"] {
        assert!(
            ["direct", "vpblit", "staging"].map(|path| figure(&large, path, field)).is_sorted(),
            "{field}"
        );
    }
}

#[test]
fn a_tiny_tlb_slows_every_path() {
    let folder = Folder::new();
    folder.write("wide.jpg", jpeg(1280, 64, SamplingFactor::R_4_2_2, 0));
    let [tiny, usual] =
        ["--set mmu.tlb_entries=2", ""].map(|set| folder.json(&format!("camera wide.jpg {set}")));
    for path in ["staging", "vpblit", "direct"] {
        assert!(figure(&tiny, path, "latency_ms") > figure(&usual, path, "latency_ms"), "{path}");
    }
}
