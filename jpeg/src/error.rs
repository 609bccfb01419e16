//! Why an image cannot be given to the engine.

use lumasim_isa::MAX_SIDE;

use crate::{MAX_FRAME_BYTES, MAX_SCANS};

/// Why an image cannot be given to the engine.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    /// A kind of JPEG that the engine does not decode, or one past its limits.
    #[error(transparent)]
    Unsupported(#[from] Unsupported),
    /// Headers that are corrupt or cut off. A stream can go on with its next frame.
    #[error(transparent)]
    Damaged(#[from] Damage),
}

/// A kind of JPEG that the engine does not decode.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Unsupported {
    #[error("{bits}-bit JPEG is not supported, only 8-bit")]
    Precision { bits: u8 },
    #[error("CMYK JPEG (4 components) is not supported, only grey, YCbCr and RGB")]
    Cmyk,
    #[error("JPEG with {count} components is not supported, only with 1 or 3")]
    Components { count: u8 },
    #[error("arithmetic-coded JPEG is not supported, only Huffman-coded")]
    Arithmetic,
    #[error("lossless JPEG is not supported, only DCT-coded")]
    Lossless,
    #[error("hierarchical JPEG is not supported, only sequential and progressive")]
    Hierarchical,
    #[error("a picture of {width}x{height} is over the limit of {MAX_SIDE} pixels a side")]
    Size { width: u32, height: u32 },
    #[error("the picture has more than the limit of {MAX_SCANS} scans")]
    Scans,
    #[error("a coded frame is over the limit of {} MiB", MAX_FRAME_BYTES >> 20)]
    Bytes,
}

/// What is wrong with the headers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Damage {
    #[error("not a JPEG image: it has no start marker")]
    NoImage,
    #[error("the JPEG image is cut off before its first scan")]
    NoScan,
    #[error("the JPEG image has a scan before any frame header")]
    NoFrameHeader,
    #[error("the JPEG image has a corrupt {name} segment")]
    Segment { name: &'static str },
    #[error("the JPEG image has an empty size, {width}x{height}")]
    EmptySize { width: u16, height: u16 },
    #[error("the JPEG image uses quantisation table {slot}, which it does not define")]
    NoQuantTable { slot: u8 },
    #[error("the JPEG image uses Huffman table {slot}, which is missing or invalid")]
    NoHuffmanTable { slot: u8 },
}
