//! `lumasim sweep`.

use std::collections::HashMap;

use lumasim::Profile;
use lumasim::camera::{Camera, CameraOptions, CameraPath, Clip};
use lumasim::d3d12::Device;
use lumasim::trace::Capture;

use crate::Folder;

/// Twelve designs. The last key changes the caps, so they need two runs.
const SWEEP: &str = "sweep clip.mjpeg --vary decoder.clock_mhz=100,300,900 --vary mmu.tlb_entries=1,64 --vary l0.page_bytes=4096,65536";

type Row = HashMap<String, String>;

fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn a_row_equals_the_same_run_alone() {
    let folder = Folder::new();
    let rows = rows(&folder.stdout(&format!("{SWEEP} --fps 5000")));
    assert_eq!(rows.len(), 12 * 3);
    for design in rows.chunks(3).step_by(3) {
        let keys = ["decoder.clock_mhz", "mmu.tlb_entries", "l0.page_bytes"];
        let settings = keys.map(|key| format!("--set {key}={}", design[0][key])).join(" ");
        let alone = folder.json(&format!("camera clip.mjpeg --fps 5000 {settings}"));
        for (row, column) in
            design.iter().flat_map(|row| ["latency_ms", "energy_mj", "max_fps"].map(|c| (row, c)))
        {
            assert_eq!(alone["paths"][&row["path"]][column], number(row, column), "{settings} {column}");
        }
    }
}

#[test]
fn the_front_is_the_rows_that_none_beats() {
    let rows = rows(&Folder::new().stdout(&format!("{SWEEP} --path vpblit --vary copy.gated_mw=1,5")));
    let point = |row: &Row| ["latency_ms", "total_energy_mj", "area_mm2"].map(|column| number(row, column));
    for (row, own) in rows.iter().map(|row| (row, point(row))) {
        let beats = |other: [f64; 3]| other != own && (0..3).all(|figure| other[figure] <= own[figure]);
        assert_eq!(row["pareto"], (!rows.iter().map(point).any(beats)).to_string());
    }
    assert!((2..rows.len()).contains(&rows.iter().filter(|row| row["pareto"] == "true").count()));
}

fn column(rows: &[Row], name: &str) -> String {
    rows.iter().map(|row| &*row[name]).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_design_that_is_too_slow_is_off_the_front_however_small() {
    let sweep = "sweep clip.mjpeg --path direct --vary decoder.transform_cycles_per_block=8,1000";
    let rows = rows(&Folder::new().stdout(&format!("{sweep} --vary fps=30,2000")));
    assert!(number(&rows[2], "area_mm2") < number(&rows[0], "area_mm2"));
    assert_eq!(column(&rows, "keeps_up"), "true true true false");
    assert_eq!(column(&rows, "pareto"), "true true true false");
}

#[test]
fn expectations_limit_the_front_in_shards_and_in_a_merge() {
    let folder = Folder::new();
    let sweep = "sweep clip.mjpeg --path direct --vary decoder.transform_cycles_per_block=8,200,1000";
    let free = rows(&folder.stdout(sweep));
    let (fast, small) = (&free[1]["latency_ms"], &free[1]["area_mm2"]);
    let limits = [format!("--expect latency_ms<={fast}"), format!("--expect area_mm2<={small}")];
    let whole = folder.stdout(&format!("{sweep} {}", limits.join(" ")));
    assert_eq!(
        [column(&free, "pareto"), column(&rows(&whole), "pareto")],
        ["true true true", "false true false"]
    );
    for part in [1, 2] {
        folder.stdout(&format!("{sweep} {} --shard {part}/2 -o {part}.csv", limits[0]));
    }
    assert_eq!(folder.stdout(&format!("sweep --merge 1.csv 2.csv {}", limits[1])), whole);
    folder.command(&format!("{sweep} --expect engines.decoder.busy_ms<0")).assert().code(1);
    folder.assert_refused(&format!("{sweep} --expect area<1"), "did you mean `area_mm2`");
    folder.assert_refused("sweep --merge 1.csv 2.csv --expect l0.busy_ms<1", "no numeric field");
}

#[test]
fn each_input_and_scene_equals_its_camera_run_and_has_a_front_of_its_own() {
    let folder = Folder::new();
    folder.write("b.jpg", crate::common::jpeg(200, 120, jpeg_encoder::SamplingFactor::R_4_2_0, 1));
    let sweep =
        "sweep clip.mjpeg b.jpg --path vpblit --vary streams=1..3:2 --vary size=64x32,320x240 --vary fps=100";
    let whole = folder.stdout(sweep);
    let rows = rows(&whole);
    assert_eq!(column(&rows, "pareto"), ["true"; 8].join(" "));
    for row in &rows {
        let [input, streams, size] = ["input", "streams", "size"].map(|key| &row[key]);
        let alone =
            folder.json(&format!("camera {input} --path vpblit --fps 100 --streams {streams} --size {size}"));
        for column in ["latency_ms", "total_energy_mj", "area_mm2"] {
            assert_eq!(alone["paths"]["vpblit"][column], number(row, column), "{row:?}");
        }
    }
    for part in 1..=3 {
        folder.stdout(&format!("{sweep} --shard {part}/3 -o {part}.csv"));
    }
    assert_eq!(folder.stdout("sweep --merge 1.csv 2.csv 3.csv"), whole);
}

#[test]
fn uncertainty_says_whether_the_front_holds() {
    let folder = Folder::new();
    let sweep =
        |vary: &str| folder.json(&format!("sweep clip.mjpeg --path direct --uncertainty --vary {vary}"));
    // A later wake-up of the CPU is worse whatever else is assumed.
    let clear = sweep("cpu.wake_us=10,500");
    assert_eq!(clear["ranking"]["holds"], true);
    assert_eq!(
        [0, 1].map(|row| clear["rows"][row]["uncertainty"]["pareto_share"].as_f64()),
        [Some(1.0), Some(0.0)]
    );
    let (own, bounds) = (&clear["rows"][0]["latency_ms"], &clear["rows"][0]["uncertainty"]["latency_ms"]);
    assert!(bounds["low"].as_f64() < own.as_f64() && own.as_f64() < bounds["high"].as_f64());
    // One is a little better than the assumed value that the other keeps.
    folder.write("known.toml", "[cpu]\nwake_us = 29");
    let close = sweep("profile=discrete,known.toml");
    assert_eq!(
        (close["rows"][0]["pareto"].as_bool(), close["ranking"]["holds"].as_bool()),
        (Some(false), Some(false))
    );
}

#[test]
fn shards_of_the_first_release_still_merge() {
    let folder = Folder::new();
    let csv = folder.stdout("sweep clip.mjpeg --path direct --vary cpu.wake_us=10,500");
    let old = csv.lines().map(|line| line.split(',').take(17).collect::<Vec<_>>().join(",") + "\n");
    folder.write("old.csv", old.collect::<String>());
    assert_eq!(column(&rows(&folder.stdout("sweep --merge old.csv")), "pareto"), "true false");
}

#[test]
fn shards_merge_into_the_whole_whatever_the_threads() {
    let (folder, sweep) = (Folder::new(), format!("{SWEEP} --path direct"));
    for part in 1..=5 {
        folder.stdout(&format!("{sweep} --shard {part}/5 --threads {part} -o {part}.csv"));
    }
    assert_eq!(folder.stdout("sweep --merge 5.csv 1.csv 2.csv 4.csv 3.csv"), folder.stdout(&sweep));
    assert_eq!(rows(&folder.text("2.csv"))[0]["pareto"], "");
    folder.assert_refused("sweep --merge 1.csv 2.csv 3.csv 4.csv", "row 10 of 12 is in none");
    folder.assert_refused("sweep --merge 1.csv 1.csv", "row 1 is in two");
    folder.assert_refused("sweep --merge clip.mjpeg", "cannot merge clip.mjpeg");
    assert!(rows(&folder.stdout(&format!("{sweep} --shard 1/50"))).is_empty());
}

#[test]
#[ignore = "needs GNU parallel"]
fn shards_run_under_gnu_parallel() {
    let folder = Folder::new();
    let mut parallel = assert_cmd::Command::new("parallel");
    parallel.current_dir(folder.0.path()).env("PARALLEL_HOME", folder.0.path());
    parallel.args(["--halt", "now,fail=1", "--quote", env!("CARGO_BIN_EXE_lumasim")]).args(SWEEP.split(' '));
    parallel.args("--shard {}/3 -o part{}.csv ::: 1 2 3".split(' ')).assert().success();
    assert_eq!(folder.stdout("sweep --merge part1.csv part2.csv part3.csv"), folder.stdout(SWEEP));
}

#[test]
fn a_path_that_a_design_lacks_has_no_figures() {
    let folder = Folder::new();
    let rows = rows(&folder.stdout("sweep clip.mjpeg --path direct --vary decoder.row_major_rows=0,8"));
    assert_eq!(
        [&rows[0]["latency_ms"], &rows[0]["bottleneck"], &rows[0]["pareto"]],
        ["", "unsupported", "false"]
    );
    assert_eq!(rows[1]["pareto"], "true");
    folder.command("sweep clip.mjpeg --path direct --vary decoder.row_major_rows=0").assert().code(1);
}

#[test]
fn a_traces_row_equals_its_replay() {
    let folder = Folder::new();
    let capture = Capture::create(folder.0.path().join("run.trace")).unwrap();
    let device =
        Device::builder().profile(Profile::builtin("integrated").unwrap()).capture(&capture).build().unwrap();
    let mut camera = Camera::new(&device, CameraPath::Direct, CameraOptions::default()).unwrap();
    camera
        .push(&Clip::open(folder.0.path().join("clip.mjpeg")).unwrap().next_frame().unwrap().unwrap())
        .unwrap();
    camera.pop().unwrap();
    capture.finish().unwrap();

    let rows = rows(
        &folder.stdout("sweep run.trace --vary decoder.row_major_rows=4,0 --vary decoder.clock_mhz=50,99"),
    );
    let alone = folder.json("replay run.trace --set decoder.clock_mhz=99");
    for column in ["latency_ms", "energy_mj", "max_fps"] {
        assert_eq!(alone[column], number(&rows[1], column), "{column}");
    }
    assert_eq!([&rows[0]["path"], &rows[3]["bottleneck"]], ["trace", "unsupported"]);
    folder.assert_refused("sweep run.trace --vary cpu.wake_us=1 --fps 60", "is a trace");
}

#[test]
fn a_profiles_file_name_is_no_formula() {
    let folder = Folder::new();
    folder.write("=1+1.toml", "extends = 'fpga'");
    let rows = rows(&folder.stdout("sweep clip.mjpeg --path vpblit --vary profile=fpga,=1+1.toml,discrete"));
    assert_eq!(rows[1]["profile"], "'=1+1.toml");
    assert_eq!(rows[0]["latency_ms"], rows[1]["latency_ms"]);
    assert!(number(&rows[2], "latency_ms") < number(&rows[0], "latency_ms"));
}

#[test]
fn a_pipe_serves_one_run_only() {
    let folder = Folder::new();
    let piped = |vary: &str| {
        let clip = folder.0.path().join("clip.mjpeg");
        folder.command(&format!("sweep - --vary {vary}")).pipe_stdin(clip).unwrap().assert()
    };
    piped("cpu.wake_us=1,2").success().stdout(folder.stdout("sweep clip.mjpeg --vary cpu.wake_us=1,2"));
    piped("mmu.scatter_pages=false,true").code(2);
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let folder = Folder::new();
    let hundred = (1..=100).map(|n| n.to_string()).collect::<Vec<_>>().join(",");
    let huge =
        ["decoder", "vpblit", "copy"].map(|unit| format!("--vary {unit}.clock_mhz={hundred}")).join(" ");
    let cases = [
        ("--vary decoder.clock=1,2", "did you mean `decoder.clock_mhz`"),
        ("--vary decoder.clock_mhz=1,0 --shard 1/2", "from 1 to 10000"),
        ("--vary decoder.clock_mhz", "KEY=A,B,C"),
        ("--vary cpu.wake_us=1 --vary cpu.wake_us=2", "varied twice"),
        ("--vary cpu.wake_us=1 --shard 0/2", "from 1 to N"),
        ("--vary stream=1,2", "did you mean `streams`"),
        ("--vary streams=0", "from 1 to 64"),
        ("--vary size=big", "WIDTHxHEIGHT"),
        ("--vary fps=30,60 --fps 5", "leave out --fps"),
        ("--vary decoder.clock_mhz=800..100", "ends before it starts"),
        (&huge, "--shard K/10"),
    ];
    for (args, cause) in cases {
        folder.assert_refused(&format!("sweep clip.mjpeg {args} -o out.csv"), cause);
    }
    folder.assert_refused("sweep clip.mjpeg --vary cpu.wake_us=1 -o clip.mjpeg", "clip.mjpeg");
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
}
