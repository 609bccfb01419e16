//! Containers that ffmpeg and real cameras wrote.

use std::fs;
use std::path::Path;
use std::process::Command;

use lumasim_media::Source;

use crate::rig::{Reading, read};

/// Six frames with sound, coded with `options`, to a file or a pipe.
fn ffmpeg(options: &str, piped: bool) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let inputs =
        "-v error -f lavfi -i testsrc=size=96x64:rate=30000/1001:duration=0.2 -f lavfi -i sine=duration=0.2";
    let mut command = Command::new("ffmpeg");
    command.args(inputs.split(' ')).args(options.split(' ')).arg(if piped { "-" } else { "out" });
    let output = command.current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    if piped { output.stdout } else { fs::read(folder.path().join("out")).unwrap() }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpegs_containers_give_the_frames_of_its_raw_stream() {
    let motion_jpeg =
        |options: &str, piped| ffmpeg(&format!("-c:v mjpeg -q:v 3 -vsync passthrough {options}"), piped);
    let raw = motion_jpeg("-f mjpeg", true);
    let cases = [
        ("-c:a pcm_s16le -f avi", false),
        ("-c:a pcm_s16le -f avi", true),
        ("-c:a pcm_s16le -f matroska", false),
        ("-c:a pcm_s16le -f matroska", true),
        ("-f mov", false),
        ("-f mp4", false),
        ("-movflags faststart -f mp4", false),
        ("-an -movflags frag_keyframe -f mp4", true),
        ("-c:a pcm_s16le -movflags frag_keyframe+empty_moov+default_base_moof -f mov", true),
        ("-c:a pcm_s16le -movflags empty_moov+omit_tfhd_offset -frag_duration 100000 -f mov", true),
        ("-f mpjpeg", true),
    ];
    for (options, piped) in cases {
        let reading = read(&motion_jpeg(options, piped)).unwrap();
        assert!(reading.frames.len() == 6 && reading.packets().concat() == raw, "{options}");
        assert_eq!(reading.warnings, [], "{options}");
        assert_eq!(reading.fps, (options != "-f mpjpeg").then_some(30000.0 / 1001.0), "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpegs_other_codecs_are_named() {
    let cases = [
        ("-c:v libx264 -f mp4", "H.264"),
        ("-c:v libx264 -f matroska", "H.264"),
        ("-c:v libx264 -f h264", "H.264"),
        ("-c:v mpeg4 -f avi", "MPEG-4"),
        ("-c:v mpeg4 -f mp4", "MPEG-4"),
        ("-c:v libvpx-vp9 -f webm", "VP9"),
        ("-c:v rawvideo -pix_fmt bgr24 -f avi", "uncompressed"),
        ("-f mpegts", "MPEG transport stream"),
        ("-vn -f mp4", "no video track"),
    ];
    for (options, name) in cases {
        let message = read(&ffmpeg(options, false)).unwrap_err().to_string();
        assert!(message.contains(name), "{options}: {message}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_corpus_has_its_frames_and_sizes() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    let table = fs::read_to_string(corpus.join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 100);
    for row in table.lines().skip(1) {
        let [file, _, check, count, width, height, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let reading = Reading::of(Source::open(&corpus.join(file)).unwrap()).unwrap();
        assert_eq!(reading.warnings, [], "{file}");
        let sizes: Vec<_> =
            reading.frames.iter().map(|frame| frame.parse().ok().map(|frame| frame.size())).collect();
        if check == "refuse" {
            assert_eq!(sizes, [None], "{file}");
        } else {
            let count = count.parse::<usize>().unwrap() + usize::from(row.contains("no EOI (frame"));
            assert_eq!(sizes, vec![Some((width.parse().unwrap(), height.parse().unwrap())); count], "{file}");
        }
    }
}
