//! From a scan's bytes to coefficient blocks.

mod bits;
mod burst;
mod grid;
mod huffman;
mod intervals;
#[cfg(target_arch = "x86_64")]
mod lanes;
mod progressive;
mod scan;
mod sequential;
mod steps;
mod stream;

pub use burst::BURST_BLOCKS;
pub use grid::Grid;
pub use scan::{Coefficients, ScanDecoder, SinglePassBuffers};
pub use stream::Stream;

/// The bits do not decode: an unknown code, a coefficient outside its band, or the end of the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Corrupt;
