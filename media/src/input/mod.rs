//! Reading clips. A demuxer turns a container into packets, and a [`Source`] turns those into frames.
//!
//! The demuxers read forwards through a small window and trust no stated size, so that they work on pipes
//! and on cut-off files, in flat memory.

mod avi;
mod cadence;
mod codec;
mod error;
mod fields;
mod folder;
mod format;
mod http;
mod matroska;
mod mp4;
mod relay;
mod source;
mod splitter;
mod stream;
mod timeline;

use std::time::Instant;

pub use error::{InputError, Label, Problem};
pub(crate) use folder::{files_in, is_jpeg_file};
pub use source::{CodedFrame, Source};
pub use timeline::Arrival;

use crate::{FrameRate, Look, Matrix, Turn, Warning};

/// What a container says of its video.
#[derive(Clone, Debug, Default)]
struct Track {
    /// The codec's name, unless it is known to be JPEG.
    foreign_codec: Option<String>,
    /// The rate that it states, which may be a mere clock's.
    frame_rate: Option<FrameRate>,
    /// The seconds between two timestamps that differ by one, or zero if it has no timestamps.
    tick: f64,
    frame_count: Option<u64>,
    /// Its length in seconds, where that says more than a count.
    duration: Option<f64>,
    /// The height of a whole frame, which is twice that of a field.
    height: Option<u32>,
    look: Look,
    /// What it asks for that is not done.
    warnings: Vec<Warning>,
}

impl Track {
    /// Takes the container's transformation, as [`Turn::from_matrix`] does.
    fn transform(&mut self, matrix: [f64; 4]) {
        match Turn::from_matrix(matrix) {
            Some(turn) => self.look.turn = Some(turn).filter(|&turn| turn != Turn::default()),
            None if matrix == [0.0; 4] => {}
            None => self.warnings.push(Warning::Askew),
        }
    }

    /// Takes the number that ITU-T H.273 gives to the colour matrix.
    fn set_matrix(&mut self, code: u64) {
        self.look.matrix = match code {
            1 => Some(Matrix::Bt709),
            5 | 6 => Some(Matrix::Bt601),
            9 => Some(Matrix::Bt2020),
            _ => None,
        };
    }
}

/// The bytes that a container holds for a frame.
struct Packet {
    bytes: Vec<u8>,
    /// Its timestamp in seconds.
    stamp: Option<f64>,
}

impl Packet {
    fn untimed(bytes: Vec<u8>) -> Self {
        Self { bytes, stamp: None }
    }
}

/// A reader of one kind of container.
trait Demuxer: Send {
    /// What the container's headers say.
    fn track(&self) -> Track {
        Track::default()
    }

    /// Waits until [`Self::next_packet`] would not have to, but not past `deadline`.
    fn is_ready_by(&mut self, _deadline: Instant) -> bool {
        true
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Packet>, Problem>;
}

/// The number that up to eight bytes spell, most significant first.
fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
