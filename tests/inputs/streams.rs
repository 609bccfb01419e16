//! Containers, fields, changes of size, and live input.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::camera::Shot;
use crate::common::lumasim;
use crate::containers::{Clip, Container, FPS};
use crate::rig::{FRAME_BYTES, HEIGHT, Outcome, WIDTH, decode, frames};

#[test]
fn every_container_gives_the_same_frames_on_standard_input() {
    let packets = frames(3);
    let wanted = decode(&packets.concat());
    for container in Container::ALL {
        let mut command = lumasim();
        command
            .args(["camera", "-", "--path", "vpblit", "-o", "-"])
            .write_stdin(container.wrap(&packets, HEIGHT));
        assert!(command.assert().success().get_output().stdout == wanted, "{container:?}");
    }
}

#[test]
fn the_containers_rate_is_the_default() {
    let header = |options: &[&str]| {
        let mut command = lumasim();
        command
            .args(["camera", "-", "-o", "y4m:-"])
            .args(options)
            .write_stdin(Container::Avi.wrap(&frames(1), HEIGHT));
        let video = command.assert().success().get_output().stdout.clone();
        String::from_utf8(video[..video.len() - FRAME_BYTES].to_vec()).unwrap()
    };
    let wanted = |rate: &str| format!("YUV4MPEG2 W64 H48 F{rate} Ip A1:1 C420jpeg XCOLORRANGE=FULL\nFRAME\n");
    assert_eq!(header(&[]), wanted(&format!("{FPS}:1")));
    assert_eq!(header(&["--fps", "59.94"]), wanted("60000:1001"));
}

#[test]
fn a_folder_is_a_clip() {
    let (folder, packets) = (tempfile::tempdir().unwrap(), frames(3));
    for (number, packet) in (9..).zip(&packets) {
        std::fs::write(folder.path().join(format!("{number}.jpg")), packet).unwrap();
    }
    assert!(Outcome::of_path(folder.path(), &[]).pixels(0) == decode(&packets.concat()));
}

#[test]
fn another_codec_gets_the_command_that_converts_it() {
    let clip = Container::Mov.wrap_clip(Clip { codec: b"hvc1", ..Clip::new(&[vec![7; 99]], HEIGHT) });
    Outcome::of(&clip, &[])
        .assert_refused("H.265 (HEVC) video (hvc1), not JPEG or Motion JPEG; convert it with: ffmpeg");
}

#[test]
fn two_fields_are_woven() {
    let field = |seed| Shot::new(WIDTH, HEIGHT / 2, seed);
    let (top, bottom) = (decode(&field(1).encode()), decode(&field(2).encode()));
    let rows = top.chunks(WIDTH.into()).zip(bottom.chunks(WIDTH.into())).take(usize::from(HEIGHT / 2));
    let luma: Vec<u8> = rows.flat_map(|(top, bottom)| [top, bottom].concat()).collect();
    let top_first = [field(1).encode_field(1), field(2).encode_field(2)].concat();
    let bottom_first = [field(2).encode_field(2), field(1).encode_field(1)].concat();
    let woven = decode(&Container::Avi.wrap(&[top_first, bottom_first], HEIGHT));
    assert!(
        woven.len() == 2 * FRAME_BYTES && woven.chunks(FRAME_BYTES).all(|frame| frame.starts_with(&luma))
    );
}

#[test]
fn a_change_of_size_is_fitted_to_the_output_and_said() {
    let (first, small) = (frames(1).remove(0), Shot::new(WIDTH, 16, 5).encode());
    let outcome = Outcome::of(&[&first[..], &small, &first].concat(), &[]);
    let [before, padded, after] = outcome.pixels(0).chunks(FRAME_BYTES).collect::<Vec<_>>()[..] else {
        panic!()
    };
    assert!(before == decode(&first) && after == before);
    let (small, row) = (decode(&small), usize::from(WIDTH));
    assert!(
        padded == [&small[..16 * row], &vec![0; 32 * row], &small[16 * row..], &vec![128; 16 * row]].concat()
    );
    assert!(
        outcome.stderr.contains("64x16, but the output stays 64x48: frames are padded"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn frames_come_out_while_a_live_stream_is_open() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lumasim"));
    command
        .args(["camera", "-", "-o", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let (mut child, image) = (command.spawn().unwrap(), frames(1).remove(0));
    let mut stdout = child.stdout.take().unwrap();
    let reader = std::thread::spawn(move || {
        let mut first = vec![0; FRAME_BYTES];
        stdout.read_exact(&mut first).map(|()| first)
    });
    // The pipe holds only so much, so the program must take most of these. It ends once the reader has
    // its frame and leaves, and is never shown the end of its input.
    let stdin = child.stdin.as_mut().unwrap();
    let ended_by_itself = (0..2000).any(|_| stdin.write_all(&image).is_err());
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(ended_by_itself && reader.join().unwrap().unwrap() == decode(&image));
}
