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
    let rows = rows(&Folder::new().stdout(&format!("{SWEEP} --path vpblit --vary copy.active_mw=100,500")));
    let points: Vec<_> =
        rows.iter().map(|row| (number(row, "latency_ms"), number(row, "energy_mj"))).collect();
    for (row, own) in rows.iter().zip(&points) {
        let beaten = points.iter().any(|other| other.0 <= own.0 && other.1 <= own.1 && other != own);
        assert_eq!(row["pareto"], (!beaten).to_string());
    }
    assert!((4..rows.len()).contains(&rows.iter().filter(|row| row["pareto"] == "true").count()));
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
        (&huge, "--shard K/10"),
    ];
    for (args, cause) in cases {
        folder.assert_refused(&format!("sweep clip.mjpeg {args} -o out.csv"), cause);
    }
    folder.assert_refused("sweep clip.mjpeg --vary cpu.wake_us=1 -o clip.mjpeg", "clip.mjpeg");
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
}
