//! `trace trim`.

use std::ops::Range;

use lumasim::camera::CameraPath;
use lumasim::d3d12::*;
use lumasim::trace::{Capture, Readback, Trace};

use crate::common::{json, pattern, record};
use crate::rig::*;

/// The trimmed trace, and how many earlier frames' work it kept.
fn trim(trace: &Trace, frames: Range<usize>) -> (Vec<u8>, u64) {
    let mut bytes = Vec::new();
    let trimmed = lumasim_traces::trim(trace, frames.start as u64, frames.end as u64, &mut bytes).unwrap();
    (bytes, trimmed.earlier_frames)
}

#[test]
fn a_camera_trace_keeps_only_the_chosen_frames_work() {
    let clip = [clip(9, 32, 16), clip(5, 48, 24)].concat();
    for &path in CameraPath::ALL {
        let (bytes, live) = camera_trace(path, &clip);
        for range in [0..1, 0..14, 2..3, 5..8, 7..12, 11..14, 13..14] {
            let trimmed = open(&trim(&open(&bytes), range.clone()).0);
            let mut replay = trimmed.replay().threads(1);
            assert!(frames(&mut replay).unwrap() == live.frames[range.clone()], "{path} {range:?}");
            let (report, count) = (replay.finish().unwrap().devices.remove(0).report, range.len() as u64);
            assert_eq!((report.frames, report.engines.decoder.jobs, report.blocked_waits), (count, count, 0));
            let made = |name| calls(&trimmed).iter().filter(|call| call["call"] == name).count();
            assert_eq!(["write_mapped", "decode_frame", "read_mapped"].map(made), [range.len(); 3]);
        }
    }
}

#[test]
fn trimmed_frames_cost_what_a_run_of_only_those_does() {
    let clip = clip(30, 64, 48);
    let (bytes, _) = camera_trace(CameraPath::Staging, &clip);
    let part = open(&trim(&open(&bytes), 12..24).0).replay().finish().unwrap().devices.remove(0).report;
    let alone = camera_trace(CameraPath::Staging, &clip[12..24]).1.report;
    for (part, alone) in [(part.latency_p50_ms, alone.latency_p50_ms), (part.energy_mj, alone.energy_mj)] {
        assert!((part / alone - 1.0).abs() < 0.05, "{part} against {alone}");
    }
}

const SIDE: u32 = 16;
const FRAME_BYTES: u64 = 384;

/// Twenty frames without marks. For each, the CPU writes new bytes and the GPU copies them to the part of
/// the picture that `region` gives. So a frame shows what earlier ones have left elsewhere.
fn painter(capture: &Capture, region: impl Fn(u64) -> Range<u64>) -> Result<()> {
    let device = device_on(capture);
    let [source, canvas] =
        [HeapType::Upload, HeapType::Readback].map(|heap| device.create_buffer(heap, FRAME_BYTES));
    let (source, canvas) = (source?, canvas?);
    let (queue, fence) =
        (device.create_command_queue(CommandListType::Copy)?, device.create_fence(0, FenceFlags::empty())?);
    let planes = [0, 256].map(|offset| PlaneRegion { offset, row_pitch: SIDE });
    for frame in 0..20 {
        let Range { start, end } = region(frame);
        source.map(0)?.write(0, &pattern(FRAME_BYTES as usize, 1000 * frame as u32 + 1))?;
        let copy = |list: &mut CommandList| list.copy_buffer_region(&canvas, start, &source, 0, end - start);
        queue.execute(&[&record(&device, CommandListType::Copy, copy)])?;
        queue.signal(&fence, frame + 1)?;
        fence.wait(frame + 1)?;
        canvas
            .map(0)?
            .read_frame(&FrameRegion::new(SIDE, SIDE, planes, ColorSpace::JPEG), &mut Vec::new())?;
    }
    Ok(())
}

#[test]
fn earlier_work_stays_as_far_as_the_frames_need_it() {
    type Region = fn(u64) -> Range<u64>;
    let cases: [(Region, u64); 4] = [
        (|_| 0..FRAME_BYTES, 0),
        (|frame| if frame == 0 { 0..FRAME_BYTES } else { 0..16 }, 1),
        (|frame| frame % 3 * 128..frame % 3 * 128 + 128, 3),
        (|frame| frame * 16..frame * 16 + 16, 18),
    ];
    for (region, earlier_frames) in cases {
        let trace = open(&captured(|capture| painter(capture, region).unwrap()).0);
        let (trimmed, kept) = trim(&trace, 18..19);
        assert_eq!((&readbacks(&open(&trimmed))[..], kept), (&readbacks(&trace)[18..19], earlier_frames));
    }
}

#[test]
fn without_hashes_to_prove_it_needless_all_earlier_work_stays() {
    let trace = open(&captured(|capture| painter(capture, |frame| frame * 16..frame * 16 + 16).unwrap()).0);
    let unhashed = open(&edited(&trace, ("read_frame", 10), |call| call["read"] = serde_json::Value::Null));
    assert_eq!(readbacks(&open(&trim(&unhashed, 10..11).0)), readbacks(&trace)[10..11]);
}

#[test]
fn a_program_that_only_marks_its_frames_is_cut_by_the_marks() {
    let (bytes, ()) = captured(|capture| {
        let device = device_on(capture);
        let mapping = device.create_buffer(HeapType::SYSTEM, 1).unwrap().map(0).unwrap();
        for frame in 0..5 {
            device.begin_frame(frame, FrameStart::NOW).unwrap();
            mapping.write(0, &[frame as u8]).unwrap();
            mapping.read(0, 1).unwrap();
            device.end_frame(frame).unwrap();
        }
    });
    assert_eq!(
        readbacks(&open(&trim(&open(&bytes), 2..4).0)),
        [2, 3].map(|byte| Readback::Bytes(vec![byte]))
    );
}

#[test]
fn the_command_takes_ranges_as_rust_writes_them() {
    let (bytes, live) = camera_trace(CameraPath::Direct, &clip(6, 16, 16));
    let folder = Folder::with(&[("t", &bytes)]);
    for (text, range) in
        [("2..4", 2..4), ("2..=4", 2..5), ("4..", 4..6), ("..1", 0..1), ("3", 3..4), ("5..9", 5..6)]
    {
        folder.run(&format!("trace trim t --frames {text} -o part"), 0);
        assert!(frames(&mut open(&folder.read("part")).replay()).unwrap() == live.frames[range], "{text}");
    }
    for (text, says) in [("6..", "none of the 6 frames"), ("3..3", "stops before"), ("a-b", "A..B")] {
        assert_says(folder.run(&format!("trace trim t --frames {text} -o none"), 2).1, &[says]);
    }
    assert!(!folder.path("none").exists());
}

#[test]
fn info_says_which_frames_a_trimmed_trace_has() {
    let folder = Folder::with(&[("t", &camera_trace(CameraPath::Direct, &clip(9, 16, 16)).0)]);
    folder.run("trace trim t --frames 2..8 -o part", 0);
    folder.run("trace trim part --frames 1..3 -o less", 0);
    assert!(!folder.run("trace info t", 0).0.contains("trimmed"));
    assert_says(folder.run("trace info part", 0).0, &["trimmed to frames 3 to 8 of 9"]);
    let info = json(&mut folder.command("trace info less"));
    assert_eq!(info["trimmed"], serde_json::json!({ "first": 3, "end": 5, "of": 9 }));
}

#[test]
fn a_replay_of_some_frames_writes_and_reports_only_those() {
    let folder = Folder::with(&[("clip", &clip(9, 32, 16).concat())]);
    for streams in [1, 3] {
        folder.run(&format!("camera clip --path staging --streams {streams} --capture t -o all/%d.png"), 0);
        folder.run("trace trim t --frames 5..7 -o part", 0);
        let some = json(&mut folder.command("replay t --frames 5..7 -o some/%d.png"));
        assert_eq!(
            (&some["frames"], &some["engines"]["decoder"]["jobs"]),
            (&2.into(), &(2 * streams).into())
        );
        assert_eq!(some["latency"], json(&mut folder.command("replay part"))["latency"]);
        assert_eq!(std::fs::read_dir(folder.path("some")).unwrap().count(), 2);
        assert!(
            ["6.png", "7.png"]
                .iter()
                .all(|name| folder.read(&format!("some/{name}")) == folder.read(&format!("all/{name}")))
        );
    }
    assert_says(folder.run("replay t --frames 9..", 2).1, &["none of the 9 frames"]);
}

#[test]
fn a_frame_has_one_number_everywhere() {
    let mut images = clip(4, 32, 16);
    let folder = Folder::with(&[("sound", &images.concat())]);
    let length = images[2].len();
    images[2].truncate(length - 40);
    folder.write("damaged", images.concat());
    folder.run("camera sound --snapshot s --update -o a/%04d.png", 0);
    let said = folder.run("camera damaged --snapshot s -o b/%04d.png --report page.html", 1).1;
    assert_says(said, &["frame 3 is damaged", "frame 3: plane Y", "frame-00003.nv12.diff.png"]);
    let differs = |number: &u32| {
        folder.read(&format!("a/{number:04}.png")) != folder.read(&format!("b/{number:04}.png"))
    };
    assert!((1..=4).filter(differs).eq([3]) && folder.path("s/frame-00004.32x16.nv12.png").exists());
    let page = String::from_utf8(folder.read("page.html")).unwrap();
    assert!(page.contains(r#"{"frame":4,"size""#) && !page.contains(r#"{"frame":0,"size""#));
}
