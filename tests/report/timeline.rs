//! The trace events, read as a viewer would, against the JSON report of the same run.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde_json::Value;

use crate::Folder;
use crate::common::json;

const FRAMES: usize = 5;

/// One path's events and its report.
struct Process {
    name: String,
    events: Vec<Value>,
    report: Value,
}

/// At this frame rate the frames overlap, and wait for each other.
static PATHS: LazyLock<Vec<Process>> = LazyLock::new(|| {
    let folder = Folder::new();
    let results = json(&mut folder.command("camera clip.mjpeg --fps 20000 --timeline t.json"));
    let trace: Value = serde_json::from_slice(&folder.read("t.json")).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    let processes = events.iter().filter(|event| event["name"] == "process_name").map(|process| {
        let name = process["args"]["name"].as_str().unwrap().to_owned();
        let events = events.iter().filter(|event| event["pid"] == process["pid"]).cloned().collect();
        Process { report: results["paths"][&name].clone(), name, events }
    });
    processes.collect()
});

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn ns(us: &Value) -> i64 {
    (number(us) * 1e3).round() as i64
}

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!(expected > 0.0 && (actual / expected - 1.0).abs() < 1e-3, "{actual} is not near {expected}");
}

impl Process {
    fn phase(&self, phase: &str) -> impl Iterator<Item = &Value> {
        self.events.iter().filter(move |event| event["ph"] == phase)
    }

    fn track_of(&self, event: &Value) -> &str {
        let name = self.phase("M").find(|meta| meta["name"] == "thread_name" && meta["tid"] == event["tid"]);
        name.unwrap()["args"]["name"].as_str().unwrap()
    }

    fn slice_around(&self, event: &Value) -> &Value {
        let holds = |slice: &Value| (0..ns(&slice["dur"])).contains(&(ns(&event["ts"]) - ns(&slice["ts"])));
        self.phase("X").find(|slice| slice["tid"] == event["tid"] && holds(slice)).unwrap()
    }

    /// The area under the counters whose names start so, in their unit times seconds.
    fn area(&self, prefix: &str) -> f64 {
        let (mut last, mut area) = (BTreeMap::new(), 0.0);
        for event in self.phase("C").filter(|event| event["name"].as_str().unwrap().starts_with(prefix)) {
            let (now, level) = (number(&event["ts"]), number(&event["args"]["value"]));
            let (then, held) = last.insert(event["name"].as_str(), (now, level)).unwrap_or_default();
            area += held * (now - then) * 1e-6;
        }
        assert!(last.values().all(|&(_, level)| level == 0.0));
        area
    }
}

#[test]
fn each_engine_has_a_track_with_its_busy_time_and_no_overlap() {
    assert!(PATHS.iter().map(|path| &path.name).eq(["staging", "vpblit", "direct"]));
    for path in &*PATHS {
        let (mut ends, mut busy_ms) = (BTreeMap::new(), BTreeMap::new());
        for slice in path.phase("X") {
            let (track, start) = (path.track_of(slice), ns(&slice["ts"]));
            assert!(ends.insert(track, start + ns(&slice["dur"])).unwrap_or(0) <= start, "{slice}");
            if slice["name"] != "power-up" {
                *busy_ms.entry(track.to_owned()).or_insert(0.0) += number(&slice["dur"]) / 1e3;
            }
        }
        for (name, engine) in path.report["engines"].as_object().unwrap() {
            match busy_ms.get(&format!("{name} (engine)")) {
                Some(&ms) => assert_near(ms, number(&engine["busy_ms"])),
                None => assert_eq!(engine["jobs"], 0),
            }
        }
        assert!(busy_ms.contains_key("consumer (thread)"));
    }
}

#[test]
fn the_counters_add_up_to_the_energy_and_the_traffic() {
    for path @ Process { report, .. } in &*PATHS {
        assert_near(path.area("power"), number(&report["active_energy_mj"]) * FRAMES as f64);
        let l0_bytes = number(&report["l0"]["read_bytes"]) + number(&report["l0"]["write_bytes"]);
        assert_near(path.area("bandwidth l0") * 1e9, l0_bytes);
        assert_near(path.area("bandwidth link") * 1e9, number(&report["link"]["bytes"]));
    }
}

#[test]
fn frames_last_as_long_as_their_latency() {
    for path in &*PATHS {
        let sum = |phase| path.phase(phase).map(|event| number(&event["ts"])).sum::<f64>();
        assert_near((sum("e") - sum("b")) / 1e3, number(&path.report["latency_ms"]) * FRAMES as f64);
    }
}

#[test]
fn flows_join_slices_and_lead_from_the_last_engine_to_the_consumer() {
    let mut ids = Vec::new();
    // The decode queue ends each frame by resolving the query for damage.
    let last_engines = ["copy (engine)", "vpblit (engine)", "command_processor (engine)"];
    for (path, last_engine) in PATHS.iter().zip(last_engines) {
        let mut sources = Vec::new();
        for start in path.phase("s") {
            let finish = path.phase("f").find(|finish| finish["id"] == start["id"]).unwrap();
            assert_eq!([&start["name"], &start["cat"]], [&finish["name"], &finish["cat"]]);
            assert!(finish["bp"] == "e" && ns(&start["ts"]) < ns(&finish["ts"]));
            let (from, to) = (path.slice_around(start), path.slice_around(finish));
            if start["cat"] == "fence" && path.track_of(to) == "consumer (thread)" {
                sources.push(path.track_of(from));
            }
            ids.push(start["id"].as_u64().unwrap());
        }
        assert!(!sources.is_empty() && sources.iter().all(|&track| track == last_engine), "{sources:?}");
    }
    assert!(ids.is_sorted_by(|a, b| a < b));
}
