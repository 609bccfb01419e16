//! The file: its size, and what becomes of one that is cut off, damaged or too new.

use std::io::{self, Write};

use lumasim::camera::{Camera, CameraOptions, CameraPath, CodedFrame};
use lumasim::d3d12::HeapType;
use lumasim::trace::{Capture, Trace, TraceError, TraceErrorKind as Kind};
use twox_hash::XxHash3_128;

use crate::common::{pattern, upload};
use crate::rig::*;

const FILE_HEADER: &[u8] = b"\x89lumasim\r\n\x1a\n\x01\0\0\0";
const CHUNK_HEADER_BYTES: usize = 21;

/// Appends a chunk as `docs/traces.md` has it, with none of the product's code.
fn push_chunk(file: &mut Vec<u8>, kind: u8, body: &[u8], len: u32) {
    let check = |bytes: &[u8]| XxHash3_128::oneshot(bytes).to_le_bytes();
    let fields =
        [&[kind][..], &(body.len() as u32).to_le_bytes(), &len.to_le_bytes(), &check(body)[..8]].concat();
    let header_check = check(&[&(file.len() as u64).to_le_bytes()[..], &fields].concat());
    file.extend([&fields, &header_check[..4], body].concat());
}

/// A record that succeeded and read nothing.
fn record(json: &str, payload_chunk: Option<u64>) -> Vec<u8> {
    let payload = payload_chunk.map_or(vec![0; 5], |offset| [&[1][..], &offset.to_le_bytes()].concat());
    [&(json.len() as u32).to_le_bytes(), json.as_bytes(), &payload, &[0, 0]].concat()
}

/// A Zstandard frame of one raw block.
fn stored(bytes: &[u8]) -> Vec<u8> {
    [&[0x28, 0xb5, 0x2f, 0xfd, 0, 0x50], &((bytes.len() as u32) << 3 | 1).to_le_bytes()[..3], bytes].concat()
}

fn push_calls(file: &mut Vec<u8>, records: &[u8]) {
    push_chunk(file, b'C', &stored(records), records.len() as u32);
}

fn forged(chunks: impl FnOnce(&mut Vec<u8>)) -> Result<lumasim_traces::Info, TraceError> {
    let mut file = FILE_HEADER.to_vec();
    chunks(&mut file);
    push_chunk(&mut file, b'E', &[], 0);
    lumasim_traces::info(&Trace::from_bytes(file)?)
}

/// The offset of each chunk.
fn chunks(file: &[u8]) -> Vec<usize> {
    let next = |&at: &usize| {
        Some(at + CHUNK_HEADER_BYTES + u32::from_le_bytes(*file.get(at + 1..)?.first_chunk()?) as usize)
    };
    std::iter::successors(Some(FILE_HEADER.len()), next).collect()
}

const WRITE: &str = r#"{"call":"write_mapped","mapping":1,"offset":0}"#;

#[test]
fn a_file_made_by_the_documentation_opens() {
    let info = forged(|file| {
        push_chunk(file, b'P', b"plain", 5);
        push_calls(
            file,
            &[record(r#"{"device":1,"call":"create_device"}"#, None), record(WRITE, Some(16))].concat(),
        );
    });
    let info = info.unwrap();
    assert_eq!(
        (info.complete, info.calls, info.payload_bytes, info.profiles),
        (true, 2, 5, vec!["discrete".into()])
    );
}

#[test]
fn chunks_that_lie_are_refused() {
    let refusal = |chunks: &dyn Fn(&mut Vec<u8>)| forged(chunks).unwrap_err();
    let write = record(WRITE, Some(16));
    assert_says(refusal(&|file| push_chunk(file, b'C', &stored(&write), u32::MAX)), &["byte 16", "limit"]);
    assert_says(refusal(&|file| push_chunk(file, b'Z', &[], u32::MAX)), &["limit"]);
    assert_says(refusal(&|file| push_chunk(file, b'?', &[], 0)), &["unknown kind"]);
    for len in [0, write.len() - 1, write.len() + 1] {
        assert_says(refusal(&|file| push_chunk(file, b'C', &stored(&write), len as u32)), &["decompress"]);
    }
    let short_payload = |file: &mut Vec<u8>| {
        push_chunk(file, b'Z', &stored(b"little"), 1 << 30);
        push_calls(file, &write);
    };
    assert_says(refusal(&short_payload), &["decompress"]);
    for offset in [16, 17, u64::MAX] {
        assert_says(refusal(&|file| push_calls(file, &record(WRITE, Some(offset)))), &["payload is missing"]);
    }
    assert_says(refusal(&|file| push_calls(file, &[0xff; 9])), &["malformed"]);
    assert_says(refusal(&|file| push_chunk(file, b'E', &[], 0)), &["after its end"]);
}

#[test]
fn what_a_later_release_wrote_is_refused_as_newer() {
    for call in [r#"{"call":"draw","list":1}"#, r#"{"call":"flush","device":1,"deep":true}"#] {
        assert_eq!(forged(|file| push_calls(file, &record(call, None))).unwrap_err().kind(), Kind::Newer);
    }
    let mut file = std::fs::read(sample("camera-direct.trace")).unwrap();
    file[12] = 2;
    assert_says(Folder::with(&[("t", &file)]).run("replay t", 2).1, &["version 2", "newer"]);
}

/// Two frames whose payloads have chunks of their own.
fn two_frames() -> (Vec<u8>, Live) {
    let padded =
        |jpeg: Vec<u8>| [&jpeg[..2], &[0xff, 0xfe, 0x20, 2], &pattern(0x2000, 1), &jpeg[2..]].concat();
    camera_trace(CameraPath::Direct, &clip(2, 16, 16).into_iter().map(padded).collect::<Vec<_>>())
}

#[test]
fn any_damaged_byte_is_refused() {
    let (file, _) = two_frames();
    let headers = chunks(&file).into_iter().flat_map(|at| at..at + CHUNK_HEADER_BYTES);
    for at in (0..FILE_HEADER.len())
        .chain(headers)
        .chain((0..file.len()).step_by(211))
        .filter(|&at| at < file.len())
    {
        let mut damaged = file.clone();
        damaged[at] ^= 1 << (at % 8);
        let error = Trace::from_bytes(damaged).and_then(|trace| lumasim_traces::info(&trace)).unwrap_err();
        assert!(matches!(error.kind(), Kind::Invalid | Kind::Newer), "byte {at}: {error}");
    }
}

#[test]
fn a_lost_chunk_is_damage_and_leaves_no_output() {
    let (file, _) = two_frames();
    let starts = chunks(&file);
    let folder = Folder::with(&[("t", &[&file[..starts[3]], &file[starts[4]..]].concat())]);
    assert_says(folder.run("replay t -o out.nv12", 2).1, &[&format!("damaged at byte {}", starts[3])]);
    assert!(!folder.path("out.nv12").exists());
}

#[test]
fn a_file_that_is_cut_anywhere_replays_up_to_its_last_whole_chunk() {
    let (file, live) = two_frames();
    let mut counts = Vec::new();
    for len in chunks(&file).into_iter().flat_map(|at| [at, at + 1, at + 30]).filter(|&len| len < file.len())
    {
        let mut replay = open(&file[..len]).replay().threads(1);
        let frames = frames(&mut replay).unwrap();
        assert!(live.frames.starts_with(&frames));
        assert_eq!(replay.finish().unwrap_err().kind(), Kind::CutOff);
        counts.push(frames.len());
    }
    counts.dedup();
    assert_eq!(counts, [0, 1, 2]);
}

#[test]
fn a_killed_capture_has_every_frame_that_was_finished() {
    let buffer = Buffer::default();
    let capture = Capture::to_writer(io::BufWriter::new(buffer.clone())).unwrap();
    let mut camera = Camera::new(&device_on(&capture), CameraPath::VpBlit, CameraOptions::default()).unwrap();
    let mut finished = Vec::new();
    for jpeg in clip(6, 32, 16) {
        camera.push(&CodedFrame::from_jpeg(jpeg).unwrap()).unwrap();
        finished.extend(camera.pop_ready().unwrap().map(|frame| frame.nv12.clone()));
    }
    let folder = Folder::with(&[("t", &buffer.bytes())]);
    let (results, warning) = folder.run("replay t -o out.nv12 --json", 1);
    assert_says(results, &["\"frames\": 3", "\"complete\": false"]);
    assert_says(warning, &["warning: t is cut off"]);
    assert!(folder.read("out.nv12") == finished.concat());
    assert_says(folder.run("trace info t", 1).0, &["cut off", "3 read back at 32x16"]);
    assert_says(folder.run("trace dump t", 1).0, &["end_frame"]);
}

#[test]
fn a_capture_that_is_dropped_early_ends_with_its_device() {
    let buffer = Buffer::default();
    let device = device_on(&Capture::to_writer(buffer.clone()).unwrap());
    drop(device.create_buffer(HeapType::Default, 1));
    drop(device);
    assert_eq!(open(&buffer.bytes()).replay().finish().unwrap().calls, 4);
}

#[test]
fn a_full_disk_stops_the_capture_and_not_the_program() {
    struct Disk(usize);
    impl Write for Disk {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let capture = Capture::to_writer(Disk(100)).unwrap();
    capture.check().unwrap();
    assert_eq!(run_camera(&device_on(&capture), CameraPath::Direct, &clip(2, 16, 16)).frames.len(), 2);
    assert_eq!(capture.check().unwrap_err().kind(), Kind::Io);
    assert_eq!(capture.finish().unwrap_err().kind(), Kind::Io);
}

#[test]
fn payloads_are_stored_once_and_compressed_where_that_pays() {
    let noise = |len: usize, seed: u64| -> Vec<u8> {
        (0..len as u64 / 16)
            .flat_map(|i| XxHash3_128::oneshot_with_seed(seed, &i.to_le_bytes()).to_le_bytes())
            .collect()
    };
    let size = |payloads: &[&[u8]]| {
        let (bytes, ()) = captured(|capture| {
            let device = device_on(capture);
            payloads.iter().for_each(|payload| drop(crate::common::contents(&upload(&device, payload))));
        });
        open(&bytes).replay().finish().unwrap();
        bytes.len()
    };
    let (empty, large, small) = (size(&[]), noise(2_000_000, 1), noise(4000, 2));
    assert!(size(&[&large, &small, &large, &small, &large, &small]) - empty < 2_004_000 + 2000);
    assert!(size(&[&small, &vec![7; 2_000_000]]) - empty < 4000 + 2000);

    // Small payloads that come round again only after the compressor has forgotten them.
    let many: Vec<_> = (0..150).map(|seed| noise(8000, seed)).collect();
    let rounds = |count| size(&many.iter().map(Vec::as_slice).collect::<Vec<_>>().repeat(count));
    assert!(rounds(3) - rounds(2) < 150 * 200);
}

#[test]
fn a_camera_trace_is_little_larger_than_its_clip_even_of_small_frames() {
    for (frames, width, height) in [(100, 160, 120), (300, 32, 32)] {
        let clip = clip(frames, width, height);
        let ratio = camera_trace(CameraPath::VpBlit, &clip).0.len() as f64 / clip.concat().len() as f64;
        assert!(ratio <= 1.1, "{width}x{height}: {ratio}");
    }
}
