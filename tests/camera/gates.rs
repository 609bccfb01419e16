//! `--expect` and `--baseline`.

use jpeg_encoder::SamplingFactor;
use serde_json::{Value, json};

use crate::common::*;

fn folder() -> Folder {
    let clip: Vec<_> = (0..3).flat_map(|seed| jpeg(160, 128, SamplingFactor::F_2_1, seed)).collect();
    Folder::with(&[("clip.mjpeg", &clip)])
}

/// The exit status and standard error.
fn outcome(folder: &Folder, words: &str) -> (i32, String) {
    let output = folder.command(words).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn each_relation_is_exact_at_the_bound() {
    let folder = folder();
    let report = json(&mut folder.command("camera clip.mjpeg --capture run.trace"));
    let latency = &report["paths"]["vpblit"]["latency_ms"];
    for (sign, status) in [("<", 1), ("<=", 0), ("==", 0), (">=", 0), (">", 1)] {
        for command in ["camera clip.mjpeg --path vpblit", "replay run.trace"] {
            let words = format!("{command} --expect latency_ms{sign}{latency}");
            assert_eq!(outcome(&folder, &words).0, status, "{words}");
        }
    }
}

#[test]
fn an_expectation_holds_for_each_path_unless_it_names_one() {
    let folder = folder();
    let (status, errors) = outcome(&folder, "camera clip.mjpeg --expect engines.vpblit.jobs==0");
    let failed: Vec<_> = errors.lines().map(|line| line.split(": ").nth(1).unwrap()).collect();
    assert_eq!((status, failed), (1, vec!["staging", "vpblit"]), "{errors}");
    for (expectation, status) in [
        ("paths.direct.engines.vpblit.jobs==0", 0),
        ("paths.staging.engines.vpblit.jobs==0", 1),
        ("damaged_frames==0", 0),
        ("width>160", 1),
        ("descriptor_cache.hit_rate>=0", 1),
    ] {
        assert_eq!(outcome(&folder, &format!("camera clip.mjpeg --expect {expectation}")).0, status);
    }
}

#[test]
fn a_malformed_expectation_is_bad_usage_before_anything_is_written() {
    let folder = folder();
    for (expectation, hint) in [
        ("latancy_ms<4", "did you mean `latency_ms`?"),
        ("latency<4", "did you mean `latency_ms`?"),
        ("paths.direct.engines.decodr.jobs<4", "did you mean `paths.direct.engines.decoder.jobs`?"),
        ("bottleneck==4", "no numeric field"),
        ("latency_ms", "in quotes"),
        ("latency_ms=4", "in quotes"),
        ("latency_ms<4ms", "not a number"),
        ("latency_ms<NaN", "not a number"),
    ] {
        let (status, errors) =
            outcome(&folder, &format!("camera clip.mjpeg -o out.y4m --expect {expectation}"));
        assert!(status == 2 && errors.contains(hint), "{expectation}: {errors}");
    }
    assert!(!folder.path("out.y4m").exists());
}

#[test]
fn a_slower_design_fails_the_baseline_and_the_engine_is_named() {
    let folder = folder();
    folder.write("old.json", json(&mut folder.command("camera clip.mjpeg")).to_string());
    let same = outcome(&folder, "camera clip.mjpeg --baseline old.json --margin 0");
    assert_eq!(same, (0, "Nothing moved since old.json.\n".into()));
    let slower = "camera clip.mjpeg --baseline old.json --set decoder.clock_mhz=100";
    let (status, errors) = outcome(&folder, slower);
    assert!(status == 1 && errors.contains("  decoder_ms") && !errors.contains("CPU wake"), "{errors}");
    assert_eq!(outcome(&folder, &format!("{slower} --margin 10000%")).0, 0);
    let (status, errors) =
        outcome(&folder, "camera clip.mjpeg --baseline old.json --size 80x64 --margin 1000");
    assert!(status == 1 && errors.contains("direct ran in the baseline"), "{errors}");
}

#[test]
fn each_figure_has_its_direction_and_a_margin_of_one_percent() {
    let folder = folder();
    let report = json(&mut folder.command("camera clip.mjpeg --capture run.trace"));
    for (field, worse) in [("latency_ms", 1.0), ("energy_mj", 1.0), ("max_fps", -1.0)] {
        for (percent, status) in [(-50.0, 0), (0.9, 0), (1.1, 1)] {
            let mut old = report.clone();
            let figure = &mut old["paths"]["vpblit"][field];
            *figure = json!(figure.as_f64().unwrap() / (1.0 + worse * percent / 100.0));
            folder.write("old.json", old.to_string());
            assert_eq!(
                outcome(&folder, "replay run.trace --baseline old.json").0,
                status,
                "{field} {percent}"
            );
        }
    }
}

#[test]
fn a_baseline_that_says_nothing_of_the_run_is_refused() {
    let folder = folder();
    let direct = json(&mut folder.command("camera clip.mjpeg --path direct")).to_string();
    for text in ["", "[]", "{}", "Latency 4 ms", r#"{"paths":{}}"#, &direct] {
        folder.write("old.json", text);
        let (status, errors) = outcome(&folder, "camera clip.mjpeg --path vpblit --baseline old.json");
        assert!(status == 2 && errors.contains("old.json"), "{text}: {errors}");
    }
    let utf16: Vec<_> =
        "\u{feff}".encode_utf16().chain(direct.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    folder.write("old.json", utf16);
    assert_eq!(outcome(&folder, "camera clip.mjpeg --path direct --baseline old.json").0, 0);
    assert_eq!(outcome(&folder, "camera clip.mjpeg --baseline old.json --report old.json").0, 2);
}

#[test]
fn a_failure_is_in_the_json_and_opens_the_page() {
    let folder = folder();
    let words = "camera clip.mjpeg --path direct --expect latency_ms<0 --report page.html --json";
    let output = folder.command(words).assert().code(1).get_output().stdout.clone();
    let report: Value = serde_json::from_slice(&output).unwrap();
    let failure = report["failed_checks"][0].as_str().unwrap().replace('<', "&lt;");
    let page = String::from_utf8(folder.read("page.html")).unwrap();
    assert!(page.contains("<title>Failed: "));
    assert!(page.find(&failure).unwrap() < page.find("id=\"answer\"").unwrap());
}

#[test]
fn a_snapshot_needs_no_trace() {
    let folder = folder();
    assert_eq!(outcome(&folder, "camera clip.mjpeg --snapshot stored").0, 1);
    let state = |words: &str| json(&mut folder.command(words))["snapshot"].clone();
    assert_eq!(state("camera clip.mjpeg --snapshot stored --update"), "updated");
    assert_eq!(state("camera clip.mjpeg --snapshot stored --path direct"), "matches");
    folder.command("camera clip.mjpeg --capture run.trace").assert().success();
    assert_eq!(state("replay run.trace --snapshot stored"), "matches");
    for change in ["--range studio", "--frames 2"] {
        let (status, errors) = outcome(&folder, &format!("camera clip.mjpeg --snapshot stored {change}"));
        assert!(status == 1 && errors.contains("does not match"), "{errors}");
    }
    assert_eq!(state("camera clip.mjpeg --snapshot stored --range studio --tolerance 21"), "matches");
}

#[test]
fn uncertainty_brackets_each_figure_and_can_be_checked() {
    let folder = folder();
    let words = "camera clip.mjpeg --expect uncertainty.latency_ms.high<99";
    assert!(outcome(&folder, words).1.contains("it needs --uncertainty"));
    let results = json(&mut folder.command(&format!("{words} --uncertainty")));
    folder.command("camera clip.mjpeg --capture run.trace").assert().success();
    let replayed =
        json(&mut folder.command("replay run.trace --uncertainty --expect uncertainty.energy_mj.low>0"));
    assert_eq!(replayed["uncertainty"], results["paths"]["vpblit"]["uncertainty"]);
    assert_eq!(results["ranking"]["latency_ms"]["names"][2], "staging");
    for (report, figure) in
        results["paths"].as_object().unwrap().values().zip(["latency_ms", "energy_mj", "latency_ms"])
    {
        let range = &report["uncertainty"][figure];
        let [low, value, high] =
            [&range["low"], &report[figure], &range["high"]].map(|x| x.as_f64().unwrap());
        assert!(low < value && value < high, "{report}");
    }
}

#[test]
fn streams_share_one_gpu() {
    let folder = folder();
    let run = |streams: u32| {
        let words = format!("camera clip.mjpeg --fps 1000 --streams {streams} -o {streams}.nv12");
        json(&mut folder.command(&words))
    };
    let (one, three, many) = (run(1), run(3), run(64));
    assert!(folder.read("1.nv12") == folder.read("3.nv12") && three["frames"] == 3);
    for path in ["staging", "vpblit", "direct"] {
        let [one, three, many] = [&one, &three, &many].map(|results| &results["paths"][path]);
        assert_eq!((&three["frames"], &three["engines"]["decoder"]["jobs"]), (&json!(9), &json!(9)));
        assert!(three["latency_ms"].as_f64() > one["latency_ms"].as_f64(), "{path}");
        assert_eq!((&one["keeps_up"], &many["keeps_up"]), (&json!(true), &json!(false)), "{path}");
    }
}
