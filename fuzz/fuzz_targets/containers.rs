//! Every demuxer. The frames must be the same from a file as from a pipe that gives a few bytes a time,
//! and their number must be bounded by the input's size.

#![no_main]

use std::io::{self, Cursor, Read, Write};

use libfuzzer_sys::fuzz_target;
use lumasim_media::{CodedFrame, InputError, Source};

struct Trickle {
    bytes: Cursor<Vec<u8>>,
    step: usize,
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let step = self.step.min(buffer.len());
        self.bytes.read(&mut buffer[..step])
    }
}

/// The frames up to the end or the first error. `None` if the input is refused.
fn frames(source: Result<Source, InputError>, limit: usize) -> Option<Vec<CodedFrame>> {
    let mut source = source.map_err(|error| assert!(!error.to_string().contains('\n'))).ok()?;
    // The rate that a pipe's first frames know of depends on how fast it is.
    let next = || Some(CodedFrame { arrival: None, ..source.next_frame().ok()?? });
    let frames: Vec<_> = std::iter::from_fn(next).take(limit + 1).collect();
    assert!(frames.len() <= limit, "more frames than bytes");
    Some(frames)
}

fuzz_target!(|bytes: &[u8]| {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let from_file = frames(Source::open(file.path()), bytes.len());
    let pipe = Trickle { bytes: Cursor::new(bytes.to_vec()), step: 1 + bytes.len() % 97 };
    let from_pipe = frames(Source::from_reader(pipe, "pipe"), bytes.len());
    assert!(from_file == from_pipe, "a file and a pipe differ");
    for frame in from_file.into_iter().flatten() {
        let _ = frame.parse();
    }
});
