//! Inputs that are refused, each with its cause.

use std::io::{self, Cursor, Read};
use std::path::Path;

use lumasim_media::{Problem, Source};

use crate::containers::{Clip, Container};
use crate::rig::{frames, read};

fn refusal(reader: impl Read + Send + 'static) -> String {
    Source::from_reader(reader, "my clip").err().unwrap().to_string()
}

#[test]
fn another_codec_is_named_with_the_command_that_converts_it() {
    let packets = [b"\0\0\0\x01\x67 not JPEG".to_vec()];
    let clip = Clip { codec: b"avc1", ..Clip::new(&packets, 16) };
    for container in [Container::Avi, Container::Mov, Container::FragmentedMp4, Container::Matroska] {
        assert_eq!(
            refusal(Cursor::new(container.wrap_clip(clip))),
            "cannot read my clip: it is H.264 video (avc1), not JPEG or Motion JPEG; convert it with: \
             ffmpeg -i 'my clip' -an -c:v mjpeg -q:v 2 -pix_fmt yuvj422p converted.avi"
        );
    }
}

#[test]
fn other_files_get_their_cause() {
    let cases: [(&[u8], &str); 8] = [
        (b"", "it is empty"),
        (b"x", "it is not JPEG"),
        (b"text with \xff\xd8\xff\xe0 in it \xff\xd8", "it is not JPEG"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0", "a PNG image"),
        (&[b"%PDF-1.7\n", &frames(1)[0][..]].concat(), "a PDF document"),
        (b"--a\r\nContent-Type: image/png\r\n\r\n\x89PNG and so on", "multipart stream of image/png"),
        (b"RIFF\0\0\0\0AVI LIST", "headers are corrupt or cut off"),
        (&Container::Avi.wrap(&[], 16), "no JPEG frames"),
    ];
    for (bytes, cause) in cases {
        let message = read(bytes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_missing_file_and_an_empty_folder_are_named() {
    let missing = Source::open(Path::new("missing.avi")).err().unwrap();
    assert!(missing.to_string().starts_with("cannot read missing.avi: "));
    assert!(matches!(missing.problem, Problem::Io(cause) if cause.kind() == io::ErrorKind::NotFound));
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(Source::open(folder.path()).err().unwrap().problem, Problem::NoFrames));
}

#[test]
fn an_endless_input_of_another_kind_is_refused() {
    assert!(refusal(io::repeat(0)).contains("it is not JPEG"));
}

#[test]
#[ignore = "needs 300 MB of memory, and is slow unoptimised"]
fn a_frame_that_never_ends_is_refused() {
    let start = Cursor::new(frames(1)[0][..700].to_vec());
    assert!(refusal(start.chain(io::repeat(0))).ends_with("over the limit of 256 MiB"));
}
