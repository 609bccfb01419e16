//! What surrounds frames: HTTP, elements that we do not know, and containers that we do not read.

use std::io::{Cursor, Read};

use lumasim_media::{Problem, Source, Warning};

use crate::containers::{Clip, Container, element};
use crate::reading::Future;
use crate::rig::{HEIGHT, Reading, frames, read};

const CHUNKED: &[u8] = b"HTTP/1.1 200 OK\r\ntransfer-encoding:  Chunked\r\n\r\n";

fn in_chunks(body: &[u8], size: usize) -> Vec<u8> {
    let chunk = |data: &[u8]| [format!("{:X};x=y\r\n", data.len()).as_bytes(), data, b"\r\n"].concat();
    body.chunks(size).flat_map(chunk).collect()
}

#[test]
fn chunks_of_any_size_hold_any_container() {
    let packets = frames(3);
    for container in Container::ALL {
        let body = container.wrap(&packets, HEIGHT);
        let coded =
            [1, 7, 300, 1 << 20].map(|size| [&in_chunks(&body, size)[..], b"0\r\nA: b\r\n\r\n"].concat());
        // `curl -i` undoes the coding and keeps the header.
        for rest in coded.into_iter().chain([body]) {
            let reading = read(&[b"HTTP/1.1 302 Found\r\n\r\n", CHUNKED, &rest].concat()).unwrap();
            assert!(reading.packets() == packets, "{container:?}");
        }
    }
    let raw = in_chunks(&Container::Multipart.wrap(&packets, HEIGHT), 100);
    assert!(read(&raw).unwrap().packets() == packets, "without headers");
}

#[test]
fn a_frame_does_not_wait_for_the_next_chunk() {
    let frame = frames(1).remove(0);
    let sent = [CHUNKED, &in_chunks(&frame, 200)].concat();
    let mut source = Source::from_reader(Cursor::new(sent).chain(Future), "live").unwrap();
    assert!(source.next_frame().unwrap().unwrap().bytes == frame);
}

#[test]
fn a_servers_refusal_is_quoted() {
    let error = read(b"HTTP/1.0 401 Unauthorized\r\nServer: x\r\n\r\n<html>").unwrap_err();
    assert!(error.to_string().ends_with("HTTP/1.0 401 Unauthorized"), "{error}");
}

#[test]
fn unknown_matroska_elements_are_skipped() {
    let packets = frames(3);
    let unknown = [
        element(0x5854, &[&element(0x58d7, &[&[1]])]),
        element(0x1abc_def0, &[&[0xa3; 300]]),
        element(0xaf, &[]),
    ];
    for container in [Container::Matroska, Container::LiveMatroska] {
        let bytes =
            container.wrap_clip(Clip { in_clusters: &unknown.concat(), ..Clip::new(&packets, HEIGHT) });
        let reading = read(&[&bytes[..], &unknown[1]].concat()).unwrap();
        assert!(reading.packets() == packets && reading.warnings.is_empty(), "{:?}", reading.warnings);
    }
}

#[test]
fn a_block_with_a_corrupt_id_is_not_taken_for_an_unknown_element() {
    let packets = frames(3);
    let mut bytes = Container::Matroska.wrap(&packets, HEIGHT);
    let block = memchr::memmem::find(&bytes, &packets[1]).unwrap() - 9;
    bytes[block] = 0xa5;
    assert!(matches!(read(&bytes).unwrap().warnings[..], [Warning::Corrupt { .. }]));
}

#[test]
fn jpeg_in_another_container_is_to_be_repacked_and_not_coded_again() {
    for start in [&b"nut/multimedia container\0"[..], b"\x30\x26\xb2\x75\x8e\x66\xcf\x11", b"OggS\0\x02"] {
        let message = |content: &[u8]| read(&[start, &[0; 90], content].concat()).unwrap_err().to_string();
        assert!(message(&frames(1)[0]).ends_with("-an -c copy converted.avi"));
        assert!(message(&[7; 900]).contains("-c:v mjpeg"));
    }
    let unknown = read(&[b"ACME\0\0\0\x01", &frames(2).concat()[..]].concat()).unwrap();
    assert_eq!((unknown.frames.len(), unknown.warnings), (2, vec![Warning::UnknownWrapping { bytes: 8 }]));
}

#[test]
fn a_file_that_shrinks_is_an_error() {
    let packets = vec![[frames(1).remove(0), vec![0; 4000]].concat(); 300];
    for container in Container::ALL {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, container.wrap(&packets, HEIGHT)).unwrap();
        let source = Source::open(file.path()).unwrap();
        file.as_file().set_len(1000).unwrap();
        assert!(matches!(Reading::of(source).unwrap_err().problem, Problem::Shrunk), "{container:?}");
    }
}
