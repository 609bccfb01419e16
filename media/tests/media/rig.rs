//! Reads a whole input.

use std::io::{self, Cursor, Read};

use lumasim_media::{CodedFrame, InputError, Source, Warning};

use crate::camera::Shot;

/// All that an input gave.
#[derive(Debug)]
pub struct Reading {
    pub frames: Vec<CodedFrame>,
    pub warnings: Vec<Warning>,
    pub fps: Option<f64>,
}

impl Reading {
    pub fn of(mut source: Source) -> Result<Self, InputError> {
        let frames = std::iter::from_fn(|| source.next_frame().transpose()).collect::<Result<_, _>>()?;
        Ok(Self { frames, warnings: source.take_warnings(), fps: source.frame_rate().map(|rate| rate.fps()) })
    }

    pub fn packets(&self) -> Vec<Vec<u8>> {
        self.frames.iter().map(|frame| frame.bytes.clone()).collect()
    }
}

/// A pipe that gives a few bytes at a time.
struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(1 + self.0.position() as usize % 61);
        self.0.read(&mut buffer[..count])
    }
}

/// Reads `bytes` from a file with a misleading name, and checks that a slow pipe gives the same frames.
pub fn read(bytes: &[u8]) -> Result<Reading, InputError> {
    let file = tempfile::Builder::new().suffix(".txt").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let from_file = Source::open(file.path()).and_then(Reading::of);
    let from_pipe = Source::from_reader(Trickle(Cursor::new(bytes.to_vec())), "pipe").and_then(Reading::of);
    // The rate that a pipe's first frames know of depends on how fast it is.
    let frames = |read: &Reading| -> Vec<_> {
        read.frames.iter().map(|frame| CodedFrame { arrival: None, ..frame.clone() }).collect()
    };
    let [file, pipe] =
        [&from_file, &from_pipe].map(|read| read.as_ref().ok().map(|read| (frames(read), read.fps)));
    assert!(file == pipe);
    from_file
}

/// The height of [`frames`].
pub const HEIGHT: u16 = 16;

/// Different sound frames of one size.
pub fn frames(count: u32) -> Vec<Vec<u8>> {
    (0..count).map(|seed| Shot::new(32, HEIGHT, seed).encode()).collect()
}
