//! `trace dump`, `build`, `info` and `diff`.

use lumasim::camera::CameraPath;
use lumasim::trace::Readback;
use serde_json::{Value, json};

use crate::rig::*;

/// The example of the manual.
fn handwritten() -> &'static str {
    let (_, rest) = include_str!("../../docs/traces.md").split_once("```jsonl\n").unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
fn a_handwritten_trace_needs_no_hashes() {
    assert_eq!(readbacks(&open(&build(handwritten()).unwrap())), [Readback::Bytes(vec![0, 0, 0xca, 0xfe])]);
}

#[test]
fn text_can_be_saved_as_any_editor_does() {
    let text = format!("# Grüße\n\n{}", handwritten());
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let variants = [
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        marked.clone().into(),
    ];
    let plain = build(&text).unwrap();
    variants.iter().for_each(|variant| assert!(build(variant).unwrap() == plain));
    assert_says(build(marked + "{").unwrap_err(), &[&format!("line {}:", text.lines().count() + 1)]);
}

#[test]
fn a_mistake_is_reported_with_its_line_and_field() {
    let calls = calls(&sample_trace("camera-vpblit"));
    let check = |name: &str, change: fn(&mut Value), says: &str| {
        let line = calls.iter().position(|call| call["call"] == name).unwrap();
        let mut calls = calls[..=line].to_vec();
        change(&mut calls[line]);
        let error = build(calls.iter().map(|call| format!("{call}\n")).collect::<String>()).unwrap_err();
        assert_says(error, &[&format!("text, line {}: ", line + 1), says]);
    };
    fn remove(object: &mut Value, field: &str) {
        object.as_object_mut().unwrap().shift_remove(field).unwrap();
    }
    let (create, decode) = ("create_committed_resource", "decode_frame");
    check(create, |call| call["desc"]["width"] = json!("wide"), "field `desc.width`: invalid type");
    check(create, |call| call["desc"]["height"] = json!(-1), "field `desc.height`: invalid value");
    check(create, |call| call["desc"]["format"] = json!("NV13"), "field `desc.format`: unknown");
    check(create, |call| call["desc"]["flags"] = json!("FAST"), "field `desc.flags`");
    check(create, |call| call["desc"]["widht"] = json!(1), "field `desc.widht`: unknown field");
    check(create, |call| call["device"] = json!({}), "field `device`: invalid type");
    check(create, |call| remove(call, "resource"), "missing field `resource`");
    check(create, |call| remove(&mut call["desc"], "width"), "missing field `desc.width`");
    check(
        create,
        |call| remove(&mut call["desc"]["sampler_feedback_mip_region"], "width"),
        "mip_region.width`",
    );
    check(
        create,
        |call| call["call"] = json!("create_comitted_resource"),
        "mean `create_committed_resource`?",
    );
    check(create, |call| call["call"] = json!("x".repeat(1 << 20)), &format!("`{}...`", "x".repeat(64)));
    check(create, |call| remove(call, "call"), "missing field `call`");
    check(create, |call| call["error"] = json!({ "result": 1 }), "field `error`");
    check(
        decode,
        |call| call["headers"]["picture"]["quant_tables"][1][2][3] = json!(0.5),
        "quant_tables[1][2][3]`",
    );
    check(
        decode,
        |call| call["headers"]["picture"]["quant_tables"][1][2] = json!([1]),
        "quant_tables[1][2]`",
    );
    check("write_mapped", |call| call["payload"] = json!({ "hex": "abc" }), "field `payload`: bad hex");
    check("write_mapped", |call| call["payload"] = json!({ "file": "x" }), "field `payload`");
    check("read_frame", |call| call["read"] = json!("12"), "field `read`");
    check("create_device", |call| call["profile"] = json!("fpag"), "field `profile`");
    assert_says(build("\n{\"call\": \"flush\" \"device\": 1}").unwrap_err(), &["line 2: column 18"]);
    assert_says(build([0; 100]).unwrap_err(), &["line 1"]);
    assert_says(build("# nothing").unwrap_err(), &["no calls"]);
}

#[test]
fn the_commands_turn_a_trace_to_text_and_back_byte_for_byte() {
    let (bytes, _) = camera_trace(CameraPath::Staging, &clip(5, 200, 150));
    let folder = Folder::with(&[("t", &bytes)]);
    let (text, _) = folder.run("trace dump t", 0);
    folder.command("trace build - -o piped").write_stdin(text).assert().success();
    std::fs::create_dir(folder.path("sub")).unwrap();
    folder.run("trace dump t -o sub/t.jsonl --payload-files", 0);
    assert_eq!(std::fs::read_dir(folder.path("sub/t.jsonl.payloads")).unwrap().count(), 5);
    folder.run("trace build sub/t.jsonl -o built", 0);
    assert!(folder.read("piped") == bytes && folder.read("built") == bytes);
    assert_eq!(folder.run("trace diff t built", 0).0, "the traces are the same\n");

    assert_says(folder.run("trace dump t -o t", 2).1, &["overwrite"]);
    folder.command("trace build - -o built").write_stdin("{}").assert().code(2);
    assert!(folder.read("t") == bytes && folder.read("built") == bytes);
}

#[test]
fn info_counts_what_a_trace_holds() {
    let clip = clip(5, 48, 32);
    let folder = Folder::with(&[("t", &camera_trace(CameraPath::VpBlit, &clip).0)]);
    let info: Value = serde_json::from_str(&folder.run("trace info t --json", 0).0).unwrap();
    // The end-of-image marker is not uploaded.
    let expected = json!({
        "version": 1, "complete": true, "profiles": ["discrete"], "frames": 5, "width": 48, "height": 32,
        "frame_marks": 5, "failed_calls": 0, "hashes": 10, "payload_bytes": clip.concat().len() - 5 * 2,
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(field, value)| assert_eq!(&info[field], value, "{field}"));
    assert_eq!(info["calls_by_name"]["decode_frame"], 5);
}

#[test]
fn the_packets_are_those_of_the_path() {
    let folder = Folder::with(&[("t", &std::fs::read(sample("camera-staging.trace")).unwrap())]);
    let (listing, _) = folder.run("trace dump t --packets", 0);
    let count = |mnemonic| listing.matches(&format!(": {mnemonic} ")).count();
    assert_eq!(["DECODE", "BLIT", "COPY", "WAIT", "SIGNAL"].map(count), [3, 3, 6, 6, 9]);
    assert_says(listing, &["(execute_command_lists)\n  device 1 ring"]);
}

#[test]
fn diff_names_the_first_call_and_the_first_frame() {
    let mut clip = clip(4, 32, 16);
    let (first, _) = camera_trace(CameraPath::VpBlit, &clip);
    let slower = edited(&open(&first), ("create_device", 0), |call| {
        call["profile"] = json!("decoder.clock_mhz = 100")
    });
    let longer = edited(&open(&first), ("begin_frame", 1), |call| call["start"]["period_ns"] = json!(5));
    clip.swap(2, 3);
    let swapped = camera_trace(CameraPath::VpBlit, &clip).0;
    let files = [("a", &first[..]), ("swapped", &swapped), ("slower", &slower), ("longer", &longer)];
    let folder = Folder::with(&[&files[..], &[("cut", &first[..first.len() - 1])]].concat());
    let diff = |other| folder.run(&format!("trace diff a {other}"), 1).0;
    assert_says(diff("swapped"), &["frame 3 differs: in swapped, plane Y, first at pixel (0, 0)", "PSNR"]);
    assert_says(
        diff("slower"),
        &["call 1 differs", "`profile.decoder.clock_mhz`", "all 4 frame(s) are the same"],
    );
    assert_says(diff("longer"), &["begin_frame: `start.period_ns` is 33333333 against 5"]);
    assert_says(diff("cut"), &["cut is cut off"]);
}
