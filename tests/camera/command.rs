use std::fs;
use std::path::PathBuf;

use jpeg_encoder::SamplingFactor;
use tempfile::TempDir;

use crate::common::*;

fn clip() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clip.mjpeg");
    fs::write(&path, (0..6).flat_map(|seed| jpeg(160, 120, SamplingFactor::F_2_1, seed)).collect::<Vec<_>>())
        .unwrap();
    (folder, path)
}

fn stdout(command: &mut assert_cmd::Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

#[test]
fn the_sample_report_is_as_stored() {
    insta::assert_snapshot!(stdout(lumasim().arg("camera")));
}

#[test]
fn the_json_has_the_promised_fields() {
    let (_folder, clip) = clip();
    let report = json(lumasim().arg("camera").arg(clip).args(["--frames", "5"]));
    let head = ["schema", "frames", "damaged_frames", "width", "height"]
        .map(|field| report[field].as_u64().unwrap());
    assert_eq!(head, [1, 5, 0, 160, 120]);
    for (path, used) in
        [("staging", [true; 3]), ("vpblit", [true, true, false]), ("direct", [true, false, false])]
    {
        let path = &report["paths"][path];
        assert!(
            ["latency_ms", "energy_mj", "max_fps"].iter().all(|field| path[field].as_f64().unwrap() > 0.0)
        );
        for field in ["busy_cycles", "energy_mj"] {
            assert_eq!(
                ["decoder", "vpblit", "copy"]
                    .map(|engine| path["engines"][engine][field].as_f64().unwrap() > 0.0),
                used
            );
        }
    }
}

#[test]
fn threads_and_instruction_set_change_neither_frames_nor_json() {
    let (folder, clip) = clip();
    let run = |threads: &str, simd: &str| {
        let out = folder.path().join(format!("{threads}-{simd}.nv12"));
        let mut command = lumasim();
        command
            .env("LUMASIM_SIMD", simd)
            .arg("camera")
            .arg(&clip)
            .args(["--json", "--threads", threads, "-o"])
            .arg(&out);
        (stdout(&mut command), fs::read(out).unwrap())
    };
    let first = run("1", "auto");
    assert_eq!(first.1.len(), 6 * 160 * 120 * 3 / 2);
    assert!(first == run("2", "auto") && first == run("2", "avx2") && first == run("2", "portable"));
}

#[test]
fn frames_in_flight_change_the_buffers_but_no_frame() {
    let (folder, clip) = clip();
    let run = |options: &str| {
        let out = folder.path().join("out.nv12");
        let mut command = lumasim();
        command.arg("camera").arg(&clip).args(["--path", "vpblit", "--json", "-o"]).arg(&out);
        (stdout(command.args(options.split(' '))), fs::read(out).unwrap())
    };
    let (usual, deep) = (run("--threads 3"), run("--threads 3 --in-flight auto"));
    assert!(usual == run("--threads 1 --in-flight 4") && deep == run("--threads 1 --in-flight 6"));
    let single = run("--in-flight 1");
    assert!(usual.1 == deep.1 && usual.1 == single.1);
    assert_ne!(usual.0, single.0);
}

#[test]
fn frames_on_standard_output_push_the_table_to_standard_error() {
    let (_folder, clip) = clip();
    let output = lumasim().arg("camera").arg(clip).args(["-o", "-"]).assert().success().get_output().clone();
    assert_eq!(output.stdout.len(), 6 * 160 * 120 * 3 / 2);
    assert!(String::from_utf8(output.stderr).unwrap().contains("Latency"));
}

#[test]
fn a_path_that_the_hardware_lacks_gives_the_reason_from_the_caps() {
    let (_folder, clip) = clip();
    let command = || {
        let mut command = lumasim();
        command.arg("camera").arg(&clip).args(["--set", "decoder.row_major_rows=0"]);
        command
    };
    let reason = "the decode caps say DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED";
    assert!(stdout(&mut command()).contains(&format!("direct is not available: {reason}")));
    assert_eq!(json(&mut command())["unsupported_paths"]["direct"], reason);
    let alone = command().args(["--path", "direct", "--json"]).assert().code(1).get_output().stdout.clone();
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&alone).unwrap()["error"]["hresult"],
        "DXGI_ERROR_UNSUPPORTED"
    );
}

#[test]
fn a_missing_empty_or_foreign_input_gets_one_line_and_leaves_no_file() {
    for content in [None, Some(&b""[..]), Some(b"just some text, and no picture at all\n")] {
        let folder = tempfile::tempdir().unwrap();
        content.inspect(|content| fs::write(folder.path().join("in.jpg"), content).unwrap());
        let mut command = lumasim();
        let output = command
            .current_dir(&folder)
            .args(["camera", "in.jpg", "-o", "out.y4m"])
            .assert()
            .code(2)
            .get_output()
            .clone();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            message.starts_with("error: ") && message.contains("in.jpg") && message.lines().count() == 1,
            "{message}"
        );
        assert_eq!(
            (output.stdout.len(), fs::read_dir(&folder).unwrap().count()),
            (0, usize::from(content.is_some()))
        );
    }
}
