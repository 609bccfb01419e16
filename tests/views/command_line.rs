//! `lumasim view`.

use serde_json::{Value, json};

use crate::common::lumasim;
use crate::rig::noise;

/// The exit status, standard output and standard error.
fn view(bytes: &[u8], options: &str) -> (i32, String, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let output = lumasim().arg("view").arg(file.path()).args(options.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn view_json(bytes: &[u8], options: &str) -> (i32, Value) {
    let (status, out, _) = view(bytes, &format!("{options} --json"));
    (status, serde_json::from_str(&out).unwrap())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn structures_and_words_are_listed_as_their_bytes() {
    let bytes = noise(600_000);
    for (options, offset, size) in
        [("--stride 14 --offset 2 --uav", 2, 14), ("--raw --offset 599008", 599_008, 4)]
    {
        let data: Vec<_> = bytes[offset..].chunks_exact(size).map(hex).collect();
        assert!(
            view_json(&bytes, options) == (0, json!({ "schema": 1, "elements": data.len(), "data": data })),
            "{options}"
        );
    }
    let listing = "1 element\n     0: 03040506\n     1: 00000000  (past the end)\n";
    assert_eq!(
        view(&[0, 0, 0, 0, 3, 4, 5, 6, 7], "--stride 4 --offset 4 --count 2"),
        (0, listing.into(), String::new())
    );
}

#[test]
fn texels_are_listed_as_four_numbers() {
    let data = |bytes, options| view_json(bytes, options).1["data"].clone();
    assert_eq!(
        data(&[0, 0xff, 2], "--format R8_SINT --offset 1 --count 3"),
        json!([[-1, 0, 0, 1], [2, 0, 0, 1], [0, 0, 0, 1]])
    );
    assert_eq!(data(&[0xff; 4], "--format r32_uint --uav"), json!([[u32::MAX, 0, 0, 1]]));
    let halves = [0x00, 0xb8, 0x00, 0x7c, 0x00, 0xfc, 0x01, 0x7e];
    assert_eq!(data(&halves, "--format R16G16B16A16_FLOAT"), json!([[-0.5, "Infinity", "-Infinity", "NaN"]]));
}

#[test]
fn a_rejected_view_has_status_1_and_names_the_rule() {
    let cases = [
        ("--stride 12 --offset 6", "aligned to 4 bytes"),
        ("--stride 0", "stride of 0"),
        ("--raw --size 6", "multiple of 4"),
        ("--format NV12", "cannot be NV12"),
        ("--raw --offset 80", "inside a buffer of 64"),
        ("--raw --set driver.ddi_version=120", "DDI version 121"),
    ];
    for (options, words) in cases {
        let (status, answer) = view_json(&[0; 64], options);
        assert_eq!((status, &answer["error"]["hresult"]), (1, &json!("E_INVALIDARG")));
        assert!(answer["error"]["message"].as_str().unwrap().contains(words), "{answer}");
    }
}

#[test]
fn bad_usage_and_bad_input_have_status_2() {
    for (bytes, options) in [
        (&[][..], "--raw"),
        (&[0; 4], "--raw --stride 4"),
        (&[0; 4], "--uav"),
        (&[0; 4], "--format R1_UNORM"),
    ] {
        let (status, out, error) = view(bytes, options);
        assert!(status == 2 && out.is_empty() && error.starts_with("error"), "{options}: {error}");
    }
}
