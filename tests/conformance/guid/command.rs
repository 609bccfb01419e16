//! `lumasim layout`.

use serde_json::{Value, json};

use crate::common::{json, lumasim};
use crate::rig::PRIVATE;

fn layout(arguments: &str) -> assert_cmd::Command {
    let mut command = lumasim();
    command.arg("layout").args(arguments.split(' '));
    command
}

#[test]
fn it_prints_planes_padding_and_the_copy_footprint() {
    let expected = "\
1280x720 NV12 in layout row-major takes 1441792 bytes of a heap, aligned to 65536.
plane  offset  row pitch  row padding  rows   bytes
0           0       1280            0   720  921600
1      921600       1280            0   360  460800

Its copy in a buffer takes 1658624 bytes.
plane   offset  row pitch  row bytes  rows
0            0       1536       1280   720
1      1105920       1536       1280   360
";
    layout("1280x720 nv12").assert().success().stdout(expected);
}

#[test]
fn its_json_has_the_layout_info() {
    let answer = json(&mut layout("1920x1080 NV12"));
    let plane = |offset, rows: u32| json!({"offset": offset, "row_pitch": 2048, "height_in_rows": rows, "size_in_bytes": rows * 2048, "row_padding_bytes": 128});
    assert_eq!(answer["planes"], json!([plane(0, 1080), plane(2211840, 540)]));
    assert_eq!([&answer["schema"], &answer["copy"]["total_bytes"]], [1, 3317632]);
}

#[test]
fn an_opaque_layout_has_a_footprint_and_no_planes() {
    for name in ["unknown", "standard-swizzle", &PRIVATE[0].to_string()] {
        let answer = json(&mut layout(&format!("4x4 NV12 --layout {name}")));
        assert_eq!([&answer["planes"], &answer["copy"]["total_bytes"]], [&json!([]), &json!(2564)]);
    }
}

#[test]
fn a_refusal_has_status_1_the_rule_and_the_nearest_sizes() {
    let cases = [
        ("640x360 NV12", "sizes are 640x352 and 640x368", "4096 bytes"),
        ("1920x1080 NV12 --layout row-major-8", "sizes are 1920x1072 and 1920x1088", "540 rows"),
        ("641x480 YUY2", "sizes are 640x480 and 642x480", "multiples of 2"),
        ("0x0 NV12", "size is 2x16", "1 to 16384"),
        ("99999x16 NV12", "size is 16384x16", "1 to 16384"),
        ("64x64 NV12 --layout plain-row-major", "layout plain-row-major: ", "YUV"),
    ];
    for (arguments, hint, rule) in cases {
        let output = layout(arguments).arg("--json").assert().code(1).get_output().clone();
        let error = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["error"];
        let message = error["message"].as_str().unwrap();
        assert!(
            error["hresult"] == "E_INVALIDARG" && message.contains(hint) && message.contains(rule),
            "{error}"
        );
    }
}

#[test]
fn bad_usage_has_status_2() {
    for arguments in ["1920 NV12", "1920x1080 NV13", "1920x1080 NV12 --layout diagonal", "1920x1080"] {
        layout(arguments).assert().code(2).stdout("");
    }
}
