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
        assert!(mean <= 5.0 && worst <= 15.0, "{column}: {mean} {worst}");
    }
}
