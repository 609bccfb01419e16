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
fn vpblit_draws_about_25_milliwatts() {
    let report = Folder::new().json("camera --frames 1 --path staging");
    let of = |field: &str| report["paths"]["staging"]["engines"]["vpblit"][field].as_f64().unwrap();
    let mw = (of("energy_mj") - of("idle_energy_mj")) / of("busy_ms") * 1e3;
    assert!((mw - 25.0).abs() < 1.0, "{mw}");
}

/// The model's errors in percent, for published times of pictures of these sizes.
fn errors<const N: usize>(
    profile: &str,
    column: &str,
    sampling: SamplingFactor,
    rows: [(u16, u16, f64); N],
) -> [f64; N] {
    let folder = Folder::new();
    let lines = rows.map(|(width, height, time)| {
        let name = format!("{width}x{height}.jpg");
        let (mut bytes, grey) = (Vec::new(), vec![128; 3 * usize::from(width) * usize::from(height)]);
        let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, 80);
        encoder.set_sampling_factor(sampling);
        encoder.encode(&grey, width, height, jpeg_encoder::ColorType::Rgb).unwrap();
        folder.write(&name, bytes);
        format!("{name},{time}\n")
    });
    folder.write("table.csv", format!("file,{column}\n{}", lines.concat()));
    let cases = folder.json(&format!("correlate table.csv --profile {profile}"))["cases"].take();
    let errors = std::array::from_fn(|case| cases[case][column]["error_pct"].as_f64().unwrap());
    println!("{profile}: {errors:+.2?}");
    errors
}

/// Frame rates from the JPEG page of Espressif's ESP-IDF manual. The profile is fitted to the first two.
#[test]
fn the_esp32_p4_decodes_at_its_published_rates() {
    let rates =
        [(1920, 1080, 48.0), (320, 480, 571.0), (1280, 720, 109.0), (800, 480, 253.0), (640, 480, 307.0)];
    let rows = rates.map(|(width, height, fps)| (width, height, 1e3 / fps));
    let errors = errors("esp32-p4", "decode_ms", SamplingFactor::R_4_2_2, rows).map(f64::abs);
    assert!(errors[..2].iter().all(|&error| error < 0.5) && errors.iter().all(|&error| error < 5.0));
}

/// Copies with physical addresses, from Rockchip's RGA FAQ. The profile is fitted to the first two.
#[test]
fn the_rga2_copies_in_its_published_times() {
    let rows = [(1280, 720, 2.0), (3840, 2160, 15.6), (1920, 1080, 4.1)];
    let errors = errors("rga2", "vpblit_ms", SamplingFactor::R_4_2_0, rows).map(f64::abs);
    assert!(errors[..2].iter().all(|&error| error < 0.5) && errors[2] < 5.0);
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
