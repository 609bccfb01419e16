//! From a scan's bytes to coefficient blocks.

mod bits;
mod grid;
mod huffman;
mod intervals;
mod progressive;
mod scan;
mod sequential;
mod stream;

pub use grid::Grid;
pub use scan::{Coefficients, ScanDecoder};
pub use stream::Stream;

/// The bits do not decode: an unknown code, a coefficient outside its band, or the end of the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Corrupt;
