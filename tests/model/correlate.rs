//! `lumasim correlate`.

use jpeg_encoder::SamplingFactor;
use serde_json::Value;

use crate::Folder;
use crate::common::{jpeg, json, lumasim, shared};

const WALKS: &str = "\
streams\tpitch\twidth\theight\ttile_width\ttile_height\ttime_us\tenergy_uj
r\t2048\t1920\t32\t1920\t1\t2.5\t1250.75
rw\t1024\t1024\t32\t64\t16\t3.125\t
";

fn errors(results: &Value, column: &str) -> [f64; 2] {
    ["mean_error_pct", "max_error_pct"].map(|field| results["metrics"][column][field].as_f64().unwrap())
}

/// Writes `table.tsv`, with the decoder cycles that `camera` reports for three pictures.
fn measure(folder: &Folder, settings: &str) {
    let mut table = String::from("file\tcycles\n");
    let pictures =
        [(32, SamplingFactor::R_4_2_0), (64, SamplingFactor::R_4_4_4), (200, SamplingFactor::R_4_2_2)];
    for (side, sampling) in pictures {
        folder.write(&format!("{side}.jpg"), jpeg(side, side, sampling, 1));
        let report = folder.json(&format!("camera {side}.jpg --path vpblit --profile fpga {settings}"));
        table += &format!("{side}.jpg\t{}\n", report["paths"]["vpblit"]["engines"]["decoder"]["busy_cycles"]);
    }
    folder.write("table.tsv", table);
}

#[test]
fn the_model_is_that_of_camera_and_files_are_found_beside_the_table() {
    let folder = Folder::new();
    measure(&folder, "");
    let results =
        json(lumasim().arg("correlate").arg(folder.0.path().join("table.tsv")).arg("--profile=fpga"));
    assert_eq!(errors(&results, "cycles"), [0.0; 2]);
    assert_eq!(results["cases"].as_array().unwrap().len(), 3);
}

#[test]
fn a_fit_finds_the_values_behind_a_table() {
    let folder = Folder::new();
    measure(&folder, "--set decoder.cycles_per_symbol=7.5 --set decoder.tall_mcu_stall_cycles=600");
    let keys = "decoder.cycles_per_symbol,decoder.tall_mcu_stall_cycles,shader.clock_mhz";
    let fit =
        folder.json(&format!("correlate table.tsv --profile fpga --fit {keys} -o fit.toml"))["fit"].clone();
    let value = |key: &str| fit["values"][key].as_f64().unwrap();
    assert!((value("decoder.cycles_per_symbol") - 7.5).abs() < 0.02, "{}", fit["values"]);
    assert!((value("decoder.tall_mcu_stall_cycles") - 600.0).abs() < 3.0, "{}", fit["values"]);
    assert_eq!(value("shader.clock_mhz"), 1000.0);
    assert!(errors(&folder.json("correlate table.tsv --profile fit.toml"), "cycles")[1] < 0.1);
    assert!(folder.text("fit.toml").contains("decoder.cycles_per_symbol = \"fitted: table.tsv\""));
}

#[test]
fn errors_are_relative_to_the_measurement() {
    let folder = Folder::new();
    folder.write("walks.tsv", WALKS);
    let results = folder.json("correlate walks.tsv --profile integrated");
    let error = |case: usize, reference: f64| {
        100.0 * (results["cases"][case]["time_us"]["model"].as_f64().unwrap() / reference - 1.0).abs()
    };
    let (first, second) = (error(0, 2.5), error(1, 3.125));
    assert_eq!(errors(&results, "time_us"), [(first + second) / 2.0, first.max(second)]);
    assert!(results["cases"][1]["energy_uj"].is_null());
    assert!(folder.stdout("correlate walks.tsv").contains("time_us: mean error"));
}

#[test]
fn spreadsheets_forms_read_alike() {
    let folder = Folder::new();
    let read = |bytes: Vec<u8>| {
        folder.write("table.txt", bytes);
        folder.json("correlate table.txt")
    };
    let german =
        WALKS.replace('\t', ";").replace('.', ",").replace("1250", "1.250").replace("time_us", "Time (µs)");
    let quoted = WALKS.replace('\t', ",").replace("1250.75", "\"1,250.75\"").replace('\n', ",\r\n");
    let unicode = format!("\u{feff}{WALKS}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let plain = read(WALKS.into());
    for form in
        [format!("sep=;\nMessung;;\n\n{german};;;\n").into(), format!("\u{feff}{quoted}").into(), unicode]
    {
        assert_eq!(read(form), plain);
    }
}

#[test]
fn a_fit_is_tested_on_rows_that_it_has_not_seen() {
    let folder = Folder::new();
    measure(&folder, "");
    let fit = |table: &str| {
        folder.json(&format!("correlate {table} --profile fpga --fit decoder.cycles_per_symbol"))
    };
    assert!(fit("table.tsv")["fit"]["metrics_held_out"]["cycles"]["max_error_pct"].as_f64().unwrap() < 0.01);
    // Two measurements of one picture that disagree: a fit to either alone misses the other by all of that.
    folder.write("two.csv", "file,cycles\n64.jpg,100000\n64.jpg,120000\n");
    let two = fit("two.csv");
    let held_out = two["fit"]["metrics_held_out"]["cycles"]["max_error_pct"].as_f64().unwrap();
    assert!((held_out - 20.0).abs() < 0.1 && errors(&two, "cycles")[1] < 11.0, "{held_out}");
    folder.write("one.csv", "file,cycles\n64.jpg,100000\n");
    assert!(fit("one.csv")["fit"]["metrics_held_out"].is_null());
}

#[test]
fn keys_that_the_table_cannot_tell_apart_are_refused() {
    let folder = Folder::new();
    measure(&folder, "");
    folder.write("times.csv", "file,latency_ms\n32.jpg,0.3\n64.jpg,0.8\n200.jpg,3\n");
    // Both add a constant to every frame.
    let keys = "cpu.wake_us,decoder.clock_mhz,decoder.wake_us";
    let command = format!("correlate times.csv --profile fpga --fit {keys} -o fit.toml");
    folder.assert_refused(&command, "cannot tell `cpu.wake_us`, `decoder.wake_us` apart");
    assert!(!folder.path("fit.toml").exists());
}

#[test]
fn a_case_can_be_a_trace() {
    let folder = Folder::new();
    folder.stdout("camera clip.mjpeg --path staging --capture run.trace");
    let alone = folder.json("replay run.trace --profile fpga");
    folder.write(
        "table.csv",
        format!("file,latency_ms,energy_mj\nrun.trace,{},{}", alone["latency_ms"], alone["energy_mj"]),
    );
    let results = folder.json("correlate table.csv --profile fpga");
    assert_eq!([errors(&results, "latency_ms"), errors(&results, "energy_mj")], [[0.0; 2]; 2]);
}

#[test]
fn units_are_converted_and_gaps_are_no_measurement() {
    let folder = Folder::new();
    let rows = "clip.mjpeg,2500,0.004,-\nclip.mjpeg,N/A,–,7\n";
    folder.write("table.csv", format!("File,Latency (µs),Energy [J],Decode time (ns)\n{rows}"));
    let cases = folder.json("correlate table.csv")["cases"].take();
    let references = |case: usize| {
        ["latency_ms", "energy_mj", "decode_ms"].map(|name| cases[case][name]["reference"].as_f64())
    };
    assert_eq!([references(0), references(1)], [[Some(2.5), Some(4.0), None], [None, None, Some(7e-6)]]);
}

#[test]
fn a_load_sets_a_walks_pace() {
    let folder = Folder::new();
    let rows = ["0.05", "50%"].map(|load| format!("r,4096,4096,64,4096,1,{load},1,1\n")).concat();
    folder.write(
        "paced.csv",
        format!("streams,pitch,width,height,tile_width,tile_height,load,time_us,read_latency_ns\n{rows}"),
    );
    let cases = folder.json("correlate paced.csv --set l0.preset=lpddr4")["cases"].take();
    let model = |case: usize, name: &str| cases[case][name]["model"].as_f64().unwrap();
    // 2048 bursts of 8 cycles at 0.83 ns. A read takes at least CL and its burst.
    for (case, load) in [(0, 0.05), (1, 0.5)] {
        assert!((model(case, "time_us") * load / (2048.0 * 8.0 * 0.83e-3) - 1.0).abs() < 0.01);
    }
    assert!([25.0 * 0.83, model(0, "read_latency_ns"), model(1, "read_latency_ns")].is_sorted());
}

#[test]
fn a_column_can_set_a_profile_key() {
    let folder = Folder::new();
    folder.write("clocks.csv", "file,decoder.clock_mhz,decode_ms\nclip.mjpeg,2,1\nclip.mjpeg,1,1\n");
    let results = folder.json("correlate clocks.csv");
    let model = |case: usize| results["cases"][case]["decode_ms"]["model"].as_f64().unwrap();
    assert!((model(1) / model(0) - 2.0).abs() < 0.01);
}

#[test]
fn bad_tables_name_the_line_and_the_cause() {
    let folder = Folder::new();
    let cases = [
        ("", "no header"),
        ("file,cycles\n", "no measurements"),
        ("file,speed\nclip.mjpeg,1\n", "name one `cycles`"),
        ("file,cycles\n\nclip.mjpeg,many\n", "line 3: column `cycles`: `many` is not a number"),
        ("file,cycles\nclip.mjpeg,0\n", "above zero"),
        ("file,cycles\nclip.mjpeg,79,746\n", "line 2 has 3 cells"),
        ("file;latency_ms\nclip.mjpeg;1,250\n", "could be 1250 or 1.25"),
        ("file,latency_us,latency_s\nclip.mjpeg,1,1\n", "measure the same"),
        (&WALKS.replace("energy_uj", "load"), "a share of the peak rate"),
        ("file,cycles\nabsent.jpg,5\n", "absent.jpg"),
        (&WALKS.replace("rw", "rx"), "line 3: streams `rx`"),
        (&WALKS.replace("pitch", "stride"), "no `pitch` column"),
    ];
    for (table, cause) in cases {
        folder.write("table.csv", table);
        folder.assert_refused("correlate table.csv", cause);
    }
    folder.assert_refused("correlate table.csv --fit driver.ddi_version", "cannot be fitted");
    folder.assert_refused("correlate table.csv --fit mmu.scatter_pages", "no quantity");
}

fn reference(table: &str, profile: &str) -> Value {
    json(lumasim().arg("correlate").arg(shared(table)).args(["--profile", profile]))
}

#[test]
#[ignore = "needs ../shared"]
fn the_decoder_agrees_with_the_verilog_core() {
    let [mean, worst] = errors(&reference("reference/jpeg-rtl/cycles.tsv", "fpga"), "cycles");
    assert!(mean <= 1.5 && worst <= 4.0, "{mean} {worst}");
}

#[test]
#[ignore = "needs ../shared"]
fn a_fit_from_far_away_finds_the_verilog_cores_structure() {
    let keys = [
        "cycles_per_symbol",
        "entropy_cycles_per_block",
        "transform_cycles_per_block",
        "tall_mcu_stall_cycles",
        "queue_blocks",
    ];
    let mut command = lumasim();
    command.arg("correlate").arg(shared("reference/jpeg-rtl/cycles.tsv")).args(["--profile", "integrated"]);
    let fit = json(command.args(keys.map(|key| format!("--fit=decoder.{key}"))));
    let found = keys.map(|key| fit["fit"]["values"][format!("decoder.{key}")].as_f64().unwrap());
    let expected = [3.0, 5.0, 66.0, 152.0, 4.0];
    assert!(
        found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 0.1),
        "{found:?}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_memory_agrees_with_dramsim3() {
    let results = reference("reference/dram.tsv", "integrated");
    for column in ["time_us", "energy_uj"] {
        let [mean, worst] = errors(&results, column);
        assert!(mean <= 3.0 && worst <= 10.0, "{column}: {mean} {worst}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_presets_agree_with_dramsim3() {
    for table in ["ddr4", "lpddr4", "gddr6", "lpddr4-light"] {
        let preset = format!("--set=l0.preset={}", table.trim_end_matches("-light"));
        let file = shared(&format!("reference/dram/{table}.tsv"));
        let results = json(lumasim().arg("correlate").arg(file).args(["--profile=integrated", &preset]));
        let latency = table.ends_with("light").then_some("read_latency_ns");
        for column in ["time_us", "energy_uj"].into_iter().chain(latency) {
            let [mean, worst] = errors(&results, column);
            assert!(mean <= 3.0 && worst <= 10.0, "{table} {column}: {mean} {worst}");
        }
    }
}
