//! Replays against live runs, on the same and on other hardware.

use lumasim::camera::CameraPath;
use lumasim::d3d12::*;
use lumasim::trace::TraceErrorKind;
use serde_json::{Value, json};

use crate::common::{contents, profile, upload};
use crate::rig::*;

#[test]
fn a_replay_has_the_frames_and_the_report_of_a_live_run_on_its_profile() {
    // The size changes on the way, to an odd one.
    let clip = [clip(6, 64, 48), clip(3, 33, 17)].concat();
    for &path in CameraPath::ALL {
        let (bytes, live) = camera_trace(path, &clip);
        let integrated =
            run_camera(&Device::builder().profile(builtin("integrated")).build().unwrap(), path, &clip);
        assert_ne!(live.report, integrated.report);
        let trace = open(&bytes);
        for (mut replay, live) in
            [(trace.replay(), live), (trace.replay().profile(builtin("integrated")), integrated)]
        {
            assert!(frames(&mut replay).unwrap() == live.frames, "{path}");
            let summary = replay.finish().unwrap();
            assert_eq!((summary.frames, &summary.devices[0].report), (9, &live.report), "{path}");
        }
    }
}

#[test]
fn the_command_gives_what_camera_gave() {
    let folder = Folder::with(&[("clip.mjpeg", &clip(5, 64, 48).concat())]);
    let json = |words| serde_json::from_str::<Value>(&folder.run(words, 0).0).unwrap();
    let live = json(
        "camera clip.mjpeg --fps 30000/1001 --set copy.active_mw=77 --path staging --capture t -o live.y4m --json",
    );
    let replayed = json("replay t -o replayed.y4m --json");
    assert_eq!((&replayed["schema"], &replayed["frames"]), (&json!(1), &json!(5)));
    assert_eq!(replayed["engines"], live["paths"]["staging"]["engines"]);
    assert!(folder.read("live.y4m") == folder.read("replayed.y4m"));

    // So small a picture is decoded while the CPU still submits, so only a slower decoder shows.
    let slower = json("replay t --set decoder.clock_mhz=10 --json");
    assert!(slower["latency_ms"].as_f64() > replayed["latency_ms"].as_f64());
    assert_eq!(slower["engines"]["copy"]["busy_cycles"], replayed["engines"]["copy"]["busy_cycles"]);

    let piped = folder.command("replay - -o -").write_stdin(folder.read("t")).assert().success();
    assert_eq!(piped.get_output().stdout.len(), 5 * 64 * 48 * 3 / 2);
    assert_says(folder.run("replay clip.mjpeg", 2).1, &["not a lumasim trace", "--capture"]);
    assert_says(folder.run("camera t", 2).1, &["it is a trace for `lumasim replay`"]);
    assert_says(folder.run("replay t --set decoder.clock=1", 2).1, &["decoder.clock_mhz"]);
}

#[test]
fn frames_are_recorded_and_checked_even_if_nobody_takes_them() {
    let folder = Folder::with(&[("clip.mjpeg", &clip(3, 70, 45).concat())]);
    folder.run("camera clip.mjpeg --capture taken -o out.nv12", 0);
    folder.run("camera clip.mjpeg --capture left", 0);
    assert!(folder.read("taken") == folder.read("left"));

    let shift = |call: &mut Value| call["region"]["planes"][1]["offset"] = json!(0);
    let folder = Folder::with(&[("t", &edited(&open(&folder.read("left")), ("read_frame", 1), shift))]);
    let [left, taken] = ["replay t", "replay t -o out.nv12"].map(|words| folder.run(words, 1).1);
    assert_says(&left, &["frame 2 differs"]);
    assert_eq!(left, taken);
}

#[test]
fn the_engines_of_several_devices_add_up() {
    let folder = Folder::with(&[("t", &std::fs::read(sample("two-adapters.trace")).unwrap())]);
    let results: Value = serde_json::from_str(&folder.run("replay t --json", 0).0).unwrap();
    for (engine, device) in [("vpblit", 0), ("copy", 1)] {
        let cycles = &results["engines"][engine]["busy_cycles"];
        assert!(cycles.as_u64().unwrap() > 0);
        assert_eq!(cycles, &results["devices"][device]["report"]["engines"][engine]["busy_cycles"]);
    }
}

#[test]
fn a_missing_cap_is_named_with_its_call() {
    let (bytes, _) = camera_trace(CameraPath::Direct, &clip(1, 64, 48));
    let replay = open(&bytes).replay().profile(builtin("integrated")).set("decoder.row_major_rows", "0");
    let error = replay.finish().unwrap_err();
    assert_eq!(error.kind(), TraceErrorKind::MissingCap);
    assert_says(&error, &["(decode_frame)", "(decoder.row_major_rows is 0, and was 4 in the capture)"]);

    let (json, error) = Folder::with(&[("t", &bytes)]).run("replay t --set driver.ddi_version=117 --json", 1);
    assert_says(error, &["(create_committed_resource)", "driver.ddi_version is 117"]);
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["error"]["hresult"], "E_INVALIDARG");
}

#[test]
fn a_program_that_fell_back_replays_on_hardware_that_has_the_feature() {
    let (bytes, ()) = captured(|capture| {
        let old = Device::builder()
            .profile(profile(&[("driver.ddi_version", "117")]))
            .capture(capture)
            .build()
            .unwrap();
        let desc = ResourceDesc::texture_2d(Format::NV12, 64, 64).with_layout_guid(LayoutGuid::ROW_MAJOR);
        old.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, BarrierLayout::Common)
            .unwrap_err();
        contents(&upload(&old, b"fallback"));
    });
    let trace = open(&bytes);
    assert_eq!(trace.replay().finish().unwrap().warnings, [""; 0]);
    let summary = trace.replay().profile(builtin("discrete")).finish().unwrap();
    assert_says(&summary.warnings[0], &["call 2 (create_committed_resource)", "now succeeds"]);
}

#[test]
fn another_result_is_a_failure_but_other_words_are_not() {
    let trace = sample_trace("byte-offset-views");
    let outcome = |nth, change: fn(&mut Value)| {
        open(&edited(&trace, ("create_shader_resource_view", nth), change)).replay().finish()
    };
    outcome(3, |call| call["error"] = json!({ "hresult": "E_INVALIDARG", "message": "older words" }))
        .unwrap();
    for (error, says) in [
        (
            outcome(3, |call| call["error"] = Value::Null),
            "succeeded in the capture, but now fails with E_INVALIDARG",
        ),
        (outcome(3, |call| call["error"]["hresult"] = json!("E_FAIL")), "failed with E_FAIL in the capture"),
        (outcome(0, |call| call["error"] = json!({ "hresult": "E_FAIL" })), "but now succeeds"),
    ] {
        assert_eq!(error.as_ref().unwrap_err().kind(), TraceErrorKind::Diverged);
        assert_says(error.unwrap_err(), &["(create_shader_resource_view)", says]);
    }
    assert_says(outcome(0, |call| call["resource"] = json!(77)).unwrap_err(), &["field `resource`", "#77"]);
}

#[test]
fn another_hash_is_a_failure_whose_frames_can_still_be_seen() {
    let trace = sample_trace("camera-vpblit");
    let wrong = |name, nth| edited(&trace, (name, nth), |call| call["read"] = json!("0".repeat(32)));
    let folder = Folder::with(&[("frame", &wrong("read_frame", 1)), ("status", &wrong("read_mapped", 2))]);
    assert_says(folder.run("replay frame -o out.nv12", 1).1, &["frame 2 differs from the capture"]);
    assert_eq!(folder.read("out.nv12").len(), 3 * 96 * 64 * 3 / 2);
    assert_says(folder.run("replay status", 1).1, &["(read_mapped)"]);
    folder.run("replay frame --ignore-hashes", 0);
}

#[test]
fn host_threads_can_share_a_capture() {
    let (bytes, ()) = captured(|capture| {
        let clip = clip(5, 32, 16);
        std::thread::scope(|scope| {
            for &path in CameraPath::ALL {
                let clip = &clip;
                scope.spawn(move || run_camera(&device_on(capture), path, clip));
            }
        });
    });
    let summary = open(&bytes).replay().finish().unwrap();
    assert_eq!((summary.frames, summary.devices.len()), (15, 3));
}
