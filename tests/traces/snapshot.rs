//! Snapshots, from Rust and from the command line.

use std::fs;
use std::path::Path;

use lumasim::camera::CameraPath;
use lumasim::d3d12::ColorSpace;
use lumasim::trace::{Frame, Snapshot, TraceError, TraceErrorKind};
use serde_json::json;

use crate::common::pattern;
use crate::rig::*;

/// A 5x3 frame, whose chroma planes are 3x2, with errors added to some of its bytes.
fn frame(errors: &[(usize, u8)]) -> Frame {
    let mut nv12: Vec<u8> = (0..27).map(|index| 5 * index).collect();
    errors.iter().for_each(|&(index, error)| nv12[index] += error);
    Frame::new(5, 3, nv12, ColorSpace::JPEG).unwrap()
}

fn feed(snapshot: Result<Snapshot, TraceError>, frames: &[Frame], reads: &[&[u8]]) -> Result<(), TraceError> {
    let mut snapshot = snapshot?;
    frames.iter().try_for_each(|frame| snapshot.add_frame(frame))?;
    reads.iter().try_for_each(|bytes| snapshot.add_bytes(bytes))?;
    snapshot.finish()
}

fn files(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_mismatch_names_frame_plane_pixel_and_psnr_and_leaves_a_picture() {
    let folder = &tempfile::tempdir().unwrap();
    feed(Snapshot::update(folder), &[frame(&[]), frame(&[])], &[]).unwrap();
    let compare =
        |errors, tolerance| feed(Snapshot::compare(folder, tolerance), &[frame(&[]), frame(errors)], &[]);
    // 10 log10(255² × 27 / 3²) is 52.90.
    assert_says(
        compare(&[(13, 3)], 0).unwrap_err(),
        &["frame 2: plane Y, first at pixel (3, 2), is 68, not 65", "52.90 dB"],
    );
    assert_says(
        compare(&[(0, 2), (19, 3)], 2).unwrap_err(),
        &["plane U, first at pixel (4, 0)", "1 sample(s)"],
    );
    assert_says(compare(&[(24, 1)], 0).unwrap_err(), &["plane V, first at pixel (2, 2)"]);

    let picture = folder.path().join("frame-00002.nv12.diff.png");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(fs::read(&picture).unwrap())).read_info().unwrap();
    let mut rgb = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut rgb).unwrap();
    assert_eq!(reader.info().size(), (3 * 5 + 2 * 4, 3));
    let marked = (0..15).filter(|i| rgb[3 * (i / 5 * 23 + 18 + i % 5) + 2] > 128).map(|i| (i % 5, i / 5));
    assert_eq!(marked.collect::<Vec<_>>(), [(2, 2), (3, 2)]);

    compare(&[(0, 2), (26, 2)], 2).unwrap();
    assert!(!picture.exists());
}

#[test]
fn anything_missing_extra_or_unreadable_fails() {
    let (folder, bytes) = (&tempfile::tempdir().unwrap(), &pattern(70, 1)[..]);
    let two = [frame(&[]), frame(&[])];
    let compare = |frames: &[Frame], reads: &[&[u8]]| feed(Snapshot::compare(folder, 255), frames, reads);
    assert_eq!(compare(&two, &[]).unwrap_err().kind(), TraceErrorKind::Snapshot);
    assert_says(feed(Snapshot::update(folder), &[], &[]).unwrap_err(), &["nothing was read back"]);
    feed(Snapshot::update(folder), &two, &[bytes, &[]]).unwrap();
    compare(&two, &[bytes, &[]]).unwrap();

    let larger = Frame::new(6, 3, vec![0; 30], ColorSpace::JPEG).unwrap();
    for (outcome, says) in [
        (compare(&two[..1], &[bytes, &[]]), "frame 2 is in the snapshot, but was not read back"),
        (compare(&[&two[..], &two].concat(), &[bytes, &[]]), "frame 3 is not in the snapshot"),
        (compare(&[frame(&[]), larger], &[bytes, &[]]), "frame 2: it is 6x3, not 5x3"),
        (compare(&two, &[bytes]), "read 1 is in the snapshot, but was not made"),
        (compare(&two, &[bytes, &[], &[1]]), "read 2 is not in the snapshot"),
        (compare(&two, &[&bytes[..64], &[]]), "read 0: it has 64 bytes, not 70"),
        (compare(&two, &[&[&bytes[..69], &[!bytes[69]]].concat(), &[]]), "read 0: byte 69 is"),
    ] {
        assert_says(outcome.unwrap_err(), &[says]);
    }
    // Git may have changed the line ends.
    let reads = folder.path().join("reads.lumasim.txt");
    fs::write(&reads, fs::read_to_string(&reads).unwrap().replace('\n', "\r\n")).unwrap();
    compare(&two, &[bytes, &[]]).unwrap();
    fs::write(folder.path().join("frame-00001.5x3.nv12.png"), "a Git LFS pointer").unwrap();
    assert_says(compare(&two, &[bytes, &[]]).unwrap_err(), &["frame 1", "5x3.nv12.png"]);
}

#[test]
fn an_update_replaces_its_own_files_and_only_once_it_is_finished() {
    let folder = &tempfile::tempdir().unwrap();
    let foreign = ["frame-00001.png", "frame-1.5x3.nv12.png", "notes.txt"];
    foreign.iter().for_each(|name| fs::write(folder.path().join(name), "mine").unwrap());
    feed(Snapshot::update(folder), &[frame(&[]), frame(&[])], &[]).unwrap();
    Snapshot::update(folder).unwrap().add_frame(&frame(&[(0, 9)])).unwrap();
    feed(Snapshot::compare(folder, 0), &[frame(&[]), frame(&[])], &[]).unwrap();

    feed(Snapshot::update(folder), &[frame(&[(0, 9)])], &[]).unwrap();
    assert_eq!(
        files(folder.path()),
        [&["frame-00001.5x3.nv12.png"][..], &foreign, &["reads.lumasim.txt"]].concat()
    );
}

#[test]
fn the_command_stores_compares_and_fails_with_status_1() {
    let (good, _) = camera_trace(CameraPath::VpBlit, &clip(2, 32, 16));
    // As if a later decoder gave other pixels: the hashes are still those of the capture.
    let changed = edited(&open(&good), ("decode_frame", 1), |call| {
        let entry = &mut call["headers"]["picture"]["quant_tables"][0][0][1];
        *entry = json!(entry.as_u64().unwrap() + 1);
    });
    let folder = Folder::with(&[("good", &good), ("changed", &changed), ("cut", &good[..good.len() - 1])]);
    assert_says(folder.run("replay good --snapshot s", 1).1, &["no snapshot in s", "--update"]);
    assert!(!folder.path("s").exists());
    assert_says(folder.run("replay good --snapshot s --update", 0).0, &["snapshot updated"]);
    assert_says(folder.run("replay good --snapshot s --profile integrated", 0).0, &["snapshot matches"]);

    assert_says(folder.run("replay changed --snapshot s", 1).1, &["frame 2: plane Y", "PSNR", "diff.png"]);
    assert!(folder.path("s/frame-00002.nv12.diff.png").exists());
    folder.run("replay changed --snapshot s --tolerance 10", 0);
    Snapshot::compare(folder.path("s"), 10).unwrap().check(open(&changed).replay()).unwrap();

    for trace in ["changed", "cut"] {
        assert_says(folder.run(&format!("replay {trace} --snapshot s --update"), 1).1, &["not updated"]);
        Snapshot::update(folder.path("s")).unwrap().check(open(&folder.read(trace)).replay()).unwrap_err();
    }
    folder.run("replay good --snapshot s", 0);
    folder.run("replay changed --snapshot s --update --ignore-hashes", 0);
    folder.run("replay good --snapshot s", 1);
}

#[test]
fn a_frame_must_have_the_bytes_of_its_size() {
    for (width, height, len) in [(0, 3, 0), (5, 3, 26), (u32::MAX, u32::MAX, 27)] {
        assert_eq!(Frame::new(width, height, vec![0; len], ColorSpace::JPEG), None);
    }
}
