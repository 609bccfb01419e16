//! Reading clips. A demuxer turns a container into packets, and a [`Source`] turns those into frames.
//!
//! The demuxers read forwards through a small window and trust no stated size, so that they work on pipes
//! and on cut-off files, in flat memory.

mod avi;
mod codec;
mod error;
mod fields;
mod folder;
mod format;
mod matroska;
mod mp4;
mod source;
mod splitter;
mod stream;

pub use error::{InputError, Problem};
pub(crate) use folder::{files_in, is_jpeg_file};
pub use source::{CodedFrame, Source};

use crate::{FrameRate, Warning};

/// What a container says of its video.
#[derive(Clone, Debug, Default)]
struct Track {
    /// The codec's name, unless it is known to be JPEG.
    foreign_codec: Option<String>,
    frame_rate: Option<FrameRate>,
    frame_count: Option<u64>,
    /// The height of a whole frame, which is twice that of a field.
    height: Option<u32>,
    bottom_field_first: bool,
}

/// A reader of one kind of container.
trait Demuxer: Send {
    /// What the container's headers say.
    fn track(&self) -> Track {
        Track::default()
    }

    /// The bytes that the container holds for the next frame.
    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Vec<u8>>, Problem>;
}

/// The number that up to eight bytes spell, most significant first.
fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
