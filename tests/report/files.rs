use std::fs;

use serde_json::Value;

use crate::Folder;
use crate::common::json;

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

fn data(html: &str) -> Value {
    let (_, rest) = html.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn the_page_has_the_figures_of_the_json_and_changes_none() {
    let folder = Folder::new();
    let plain = json(&mut folder.command("camera clip.mjpeg"));
    assert_eq!(json(&mut folder.command("camera clip.mjpeg --report r.html --timeline t.json")), plain);
    let html = text(&folder, "r.html");
    let data = data(&html);
    for (index, path) in ["staging", "vpblit", "direct"].into_iter().enumerate() {
        assert_eq!(data["runs"][index]["report"], plain["paths"][path]);
    }
    assert_eq!(data["thumbnails"].as_array().unwrap().len(), 5);

    let paths = plain["paths"].as_object().unwrap();
    let latency = |path: &str| paths[path]["latency_ms"].as_f64().unwrap();
    let fastest = paths.keys().min_by(|a, b| latency(a).total_cmp(&latency(b))).unwrap();
    assert!(html.contains(&format!("<h1>The {fastest} path ")));
}

#[test]
fn the_files_are_the_same_for_any_thread_count() {
    let folder = Folder::new();
    folder.run("camera clip.mjpeg --threads 1 --report 1.html --timeline 1.json");
    folder.run("camera clip.mjpeg --threads 3 --report 3.html --timeline 3.json");
    assert!(folder.read("1.html") == folder.read("3.html") && folder.read("1.json") == folder.read("3.json"));
}

#[test]
fn the_page_tells_of_damage_and_of_a_missing_path_even_if_strict_fails() {
    let folder = Folder::new();
    let mut clip = folder.read("clip.mjpeg");
    let end = clip.len();
    clip.drain(end - 900..end - 2);
    fs::write(folder.path("clip.mjpeg"), clip).unwrap();
    folder
        .command("camera clip.mjpeg --strict --set decoder.row_major_rows=0 --report r.html")
        .assert()
        .code(1);
    let html = text(&folder, "r.html");
    assert!(html.contains("damage in 1 frame of 5") && html.contains("The direct path is not available"));
}

#[test]
fn the_page_warns_of_a_path_that_cannot_keep_up() {
    let folder = Folder::new();
    for (fps, warns) in [(30, false), (100_000, true)] {
        folder.run(&format!("camera clip.mjpeg --path direct --fps {fps} --report r.html"));
        assert_eq!(text(&folder, "r.html").contains("The direct path cannot keep up"), warns);
    }
}

#[test]
fn a_bad_destination_is_refused_and_nothing_is_touched() {
    let folder = Folder::new();
    fs::write(folder.path("mine.toml"), "name = \"mine\"").unwrap();
    let clip = folder.read("clip.mjpeg");
    for (options, message) in [
        ("--report clip.mjpeg", "overwrite the input"),
        ("--timeline ./clip.mjpeg", "overwrite the input"),
        ("--capture clip.mjpeg", "overwrite the input"),
        ("--profile mine.toml --report mine.toml", "overwrite the input"),
        ("--report x --timeline ./x", "--report and --timeline both name"),
        ("-o x.nv12 --capture x.nv12", "-o and --capture both name"),
        ("--report -", "needs a file name"),
        ("--capture -", "needs a file name"),
        ("--report r.html --capture c.trace --timeline no/t.json", "t.json"),
        ("--report .", "cannot write"),
    ] {
        let refusal = folder.refusal(&format!("camera clip.mjpeg {options}"));
        assert!(refusal.contains(message), "{options}: {refusal}");
        assert_eq!(folder.names(), ["clip.mjpeg", "mine.toml"], "{options}");
    }
    assert!(folder.read("clip.mjpeg") == clip);
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_leaves_the_other_file_as_it_was() {
    let folder = Folder::new();
    fs::write(folder.path("r.html"), "earlier").unwrap();
    let refusal =
        folder.refusal("camera clip.mjpeg --frames 1 --path direct --report r.html --timeline /dev/full");
    assert!(refusal.contains("cannot write /dev/full"), "{refusal}");
    assert!(text(&folder, "r.html") == "earlier");
    assert_eq!(folder.names(), ["clip.mjpeg", "r.html"]);
}

#[test]
fn a_sweep_has_its_rows_and_a_merge_has_the_same() {
    let folder = Folder::new();
    let sweep =
        "sweep clip.mjpeg --frames 1 --vary profile=discrete,integrated --vary decoder.row_major_rows=0,4";
    let rows = json(&mut folder.command(&format!("{sweep} --report r.html")))["rows"].take();
    let html = text(&folder, "r.html");
    let whole = data(&html);
    let latencies = |rows: &Value, pareto: bool| {
        let rows = rows.as_array().unwrap().iter().filter(|row| row["pareto"] == pareto);
        rows.filter_map(|row| row["latency_ms"].as_f64()).collect::<Vec<_>>()
    };
    for pareto in [true, false] {
        assert_eq!(latencies(&whole["sweep"]["designs"], pareto), latencies(&rows, pareto));
    }
    assert!(html.contains("Left out: 2 designs. The direct path is not available"));
    assert!(
        whole["profiles"]
            .as_array()
            .unwrap()
            .iter()
            .map(|profile| &profile["name"])
            .eq(&["discrete", "integrated"])
    );

    [1, 2].iter().for_each(|part| folder.run(&format!("{sweep} --shard {part}/2 -o {part}.csv")));
    assert!(folder.refusal("sweep --merge 1.csv 2.csv --report 2.csv").contains("overwrite the input"));
    fs::write(folder.path("mine.toml"), "extends = 'integrated'").unwrap();
    assert!(
        folder.refusal("sweep --vary profile=fpga,mine.toml -o mine.toml").contains("overwrite the input")
    );
    folder.run("sweep --merge 1.csv 2.csv --report merged.html");
    assert_eq!(data(&text(&folder, "merged.html"))["sweep"], whole["sweep"]);
}

#[test]
fn a_fit_shows_the_fitted_profile_and_spares_the_tables_clips() {
    let folder = Folder::with_clip(1, 160, 120);
    fs::write(folder.path("t.tsv"), "file\tdecode_ms\nclip.mjpeg\t0.1\n").unwrap();
    assert!(folder.refusal("correlate t.tsv --report clip.mjpeg").contains("overwrite the input"));
    let results = json(&mut folder.command("correlate t.tsv --fit decoder.clock_mhz --report r.html"));
    let data = data(&text(&folder, "r.html"));
    assert_eq!(data["metrics"][0]["cases"][0]["model"], results["cases"][0]["decode_ms"]["model"]);
    let settings = data["profiles"][0]["settings"].as_array().unwrap();
    let clock = settings.iter().find(|setting| setting["key"] == "decoder.clock_mhz").unwrap();
    assert_eq!(clock["value"], results["fit"]["values"]["decoder.clock_mhz"]);
    assert_eq!(clock["source"]["kind"], "fitted");
}
