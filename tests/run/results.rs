//! Figures, traces and gates, however the program ends.

use std::fs;

use serde_json::json;

use crate::common::{Folder, json};
use crate::rig::{folder, jobs, stderr};

const CAPTURE: &str = "--capture app.trace";

#[test]
fn the_figures_are_those_of_the_trace_however_the_program_ends() {
    let folder = folder();
    for (ending, status, expected) in [
        ("", 0, 2),
        ("leak", 0, 2),
        ("exit:3", 3, 2),
        ("submit exit:0", 0, 3),
        ("abort", 134, 2),
        ("submit abort", 134, 3),
    ] {
        let script = format!("exec ./app open copy copy {ending}");
        let (results, printed) = folder.results(&format!("{CAPTURE} --profile integrated"), &script, status);
        assert_eq!((jobs(&results), &results["complete"]), (expected, &json!(true)), "{ending}");
        assert_eq!((&results["profile"], &results["exit_status"]), (&json!("integrated"), &json!(status)));
        assert_eq!(printed.contains("was ended by SIGABRT"), status == 134, "{printed}");
        assert!(printed.contains("Busy cycles"), "{printed}");
        folder.assert_replays_as(&results);
    }
}

#[test]
fn a_crash_without_a_capture_is_reported_up_to_the_last_wait() {
    let folder = folder();
    let (whole, _) = folder.results("", "./app open copy copy", 0);
    assert_eq!(jobs(&whole), 2);
    let (crashed, printed) = folder.results("", "exec ./app open copy copy abort", 134);
    assert_eq!((&crashed["engines"], &crashed["complete"]), (&whole["engines"], &json!(true)));
    assert!(!printed.contains("not counted"), "{printed}");

    let (crashed, printed) = folder.results("", "exec ./app open copy copy submit abort", 134);
    assert_eq!((&crashed["engines"], &crashed["complete"]), (&whole["engines"], &json!(false)));
    assert!(printed.contains("without waiting for its last work"), "{printed}");
}

#[test]
fn devices_that_only_probe_are_left_out() {
    let folder = folder();
    let (results, _) = folder.results(CAPTURE, "./app open; ./app open copy; ./app draw", 0);
    assert!(results["latency_ms"].as_f64().unwrap() > 0.0);
    folder.assert_replays_as(&results);

    let (_, printed) = folder.results("", "./app open", 0);
    assert!(printed.contains("sh gave its device no work") && !printed.contains("latency"), "{printed}");
}

#[test]
fn several_devices_and_processes_share_one_report_and_one_trace() {
    let folder = folder();
    let script = "./app open copy open copy copy leak; ./app open copy abort & ./app open copy & wait";
    let (results, _) = folder.results(CAPTURE, script, 0);
    let devices = results["devices"].as_array().unwrap();
    assert_eq!(devices.iter().map(|device| jobs(&device["report"])).collect::<Vec<_>>(), [1, 2, 1, 1]);
    folder.assert_replays_as(&results);
}

#[test]
fn a_process_that_outlives_the_program_is_waited_for() {
    let script = "(sleep 0.2; exec ./app open sleep:2300 copy) >/dev/null 2>&1 &";
    let (results, printed) = folder().results("", script, 0);
    assert_eq!(jobs(&results), 1);
    assert!(printed.contains("waiting for run-"), "{printed}");
}

#[test]
fn frames_arrive_at_the_given_rate() {
    let folder = folder();
    let (paced, _) = folder.results(&format!("--fps 50 {CAPTURE}"), "./app open frames:5 leak", 0);
    assert_eq!((&paced["frames"], &paced["duration_ms"]), (&json!(5), &json!(100.0)));
    folder.assert_replays_as(&paced);
    assert!(folder.results("", "./app open frames:5", 0).0["duration_ms"].as_f64().unwrap() < 10.0);
}

#[test]
fn the_range_of_the_figures_is_given_when_asked_for() {
    let options = format!("--uncertainty --expect uncertainty.latency_ms.high<=100 {CAPTURE}");
    for (script, status) in [("./app open copy", 0), ("exec ./app open submit abort", 134)] {
        let (results, _) = folder().results(&options, script, status);
        let [low, high] =
            ["low", "high"].map(|end| results["uncertainty"]["latency_ms"][end].as_f64().unwrap());
        assert!(low < high && (low..=high).contains(&results["latency_ms"].as_f64().unwrap()), "{script}");
    }
}

#[test]
fn jobs_have_the_programs_own_names() {
    let folder = folder();
    let (results, printed) =
        folder.results("--report out.html --timeline timeline.json", "./app open copy", 0);
    let [page, timeline] =
        ["out.html", "timeline.json"].map(|name| String::from_utf8(folder.read(name)).unwrap());
    for text in [&results["jobs"].to_string(), &printed, &page, &timeline] {
        assert!(text.contains("upload phase") && text.contains("weights"), "{text}");
    }
    assert!(!printed.contains("0 frames"), "{printed}");
}

#[test]
fn unsupported_calls_and_removals_are_told() {
    let options = "--report out.html --timeline timeline.json";
    let folder = folder();
    let (results, printed) = folder.results(options, "./app draw warn warn open submit drop-in-use draw", 0);
    assert_eq!(results["unsupported"], json!({ "ID3D12GraphicsCommandList::DrawInstanced": 2 }));
    assert!(results["removed"].as_str().unwrap().contains("weights"), "{results}");
    let page = String::from_utf8(folder.read("out.html")).unwrap();
    for text in ["DrawInstanced (2 calls)", "a frame is damaged (2 times)"] {
        assert!(printed.contains(text) && page.contains(text), "{text}: {printed}");
    }
}

#[test]
fn a_gate_fails_only_a_program_that_succeeded() {
    let folder = folder();
    let (results, printed) = folder.results("--expect latency_ms<=0.000001", "./app open copy", 1);
    assert!(printed.contains(results["failed_checks"][0].as_str().unwrap()));
    fs::rename(folder.path("out.json"), folder.path("old.json")).unwrap();
    folder.results("--baseline old.json --expect unsupported_calls<=0", "./app open copy", 0);
    folder.results("--baseline old.json", "./app open copy copy", 1);
    folder.results("--baseline old.json", "./app open copy copy exit:7", 7);
    folder.results("--expect latency_ms<=100", "true", 1);
}

#[test]
fn a_program_without_a_device_is_named_and_leaves_the_old_trace() {
    let folder = folder();
    folder.write("app.trace", "old");
    let (results, printed) = folder.results(CAPTURE, "true", 0);
    assert!(printed.contains("sh made no device") && printed.contains("tools/install"), "{printed}");
    assert_eq!((&results["devices"], folder.read("app.trace")), (&json!([]), b"old".to_vec()));
}

#[test]
fn a_capture_follows_a_link_and_the_program_may_change_its_folder() {
    let folder = folder();
    std::os::unix::fs::symlink("lib/real.trace", folder.path("app.trace")).unwrap();
    let (results, _) = folder.results(CAPTURE, "cd lib && ../app open copy", 0);
    assert!(folder.path("lib/real.trace").is_file());
    folder.assert_replays_as(&results);
}

#[test]
fn a_trace_that_cannot_be_written_is_an_error() {
    let folder = folder();
    let (results, printed) = folder.results(CAPTURE, "rmdir \"$LUMASIM_CAPTURE\"; ./app open copy; true", 2);
    assert!(printed.contains("no trace of run-") && !folder.path("app.trace").exists(), "{printed}");
    assert_eq!(results["complete"], false);
}

fn alone(folder: &Folder, steps: &str) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(folder.path("app"));
    command.current_dir(&folder.0).args(steps.split(' '));
    command
}

#[test]
fn the_libraries_work_without_run() {
    let folder = folder();
    let variables = [
        ("LUMASIM_PROFILE", "integrated"),
        ("LUMASIM_SET", "cpu.clock_mhz=900"),
        ("LUMASIM_CAPTURE", "app.trace"),
    ];
    let printed =
        stderr(alone(&folder, "open copy draw draw leak").envs(variables).assert().success().get_output());
    assert_eq!(printed.matches("lumasim: ID3D12GraphicsCommandList::DrawInstanced is not").count(), 1);
    let replayed = json(&mut folder.command("replay app.trace"));
    let (results, _) = folder.results("--profile integrated --set cpu.clock_mhz=900", "./app open copy", 0);
    assert_eq!(replayed["latency"], results["latency"]);

    for (name, value) in [("LUMASIM_PROFILE", "none"), ("LUMASIM_SET", "x"), ("LUMASIM_FPS", "0")] {
        let printed = stderr(alone(&folder, "open").env(name, value).assert().code(9).get_output());
        assert!(printed.contains(&format!("lumasim: {name}")), "{printed}");
    }
}
