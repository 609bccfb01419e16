//! The host's side of JPEG decoding (ITU-T T.81, annex B): it finds images in bytes and turns their
//! headers into the [`Frame`] that the decode engine takes. It never decodes a coefficient.
//!
//! It forgives what cameras get wrong. Damage in the coded data is for the engine to find, so an image
//! parses as long as its headers are sound up to the first scan.

mod error;
mod fields;
mod fit;
mod frame_header;
mod marker;
mod outline;
mod picture;
mod scan_header;
pub mod segment;
mod standard_tables;
mod table_store;
mod tables;
mod walker;

pub use error::{Damage, ParseError, Unsupported};
pub use fields::parse_fields;
use lumasim_isa::decode::Frame;
pub use marker::{FRAME_HEADER_SIGNATURE, Search, continues_headers, find_image, has_frame_header};
pub use outline::{Outline, Polarity};
pub use table_store::{TableStore, is_tables_only};
pub use walker::{ImageEnd, Walker};

/// The most scans in a picture. A colour picture with a scan for every coefficient has 192.
pub const MAX_SCANS: usize = 256;

/// The most bytes in a coded frame.
pub const MAX_FRAME_BYTES: usize = 256 << 20;

/// Parses the first image in `bytes`. Scan offsets count from the start of `bytes`.
pub fn parse(bytes: &[u8]) -> Result<Frame, ParseError> {
    Ok(Frame { picture: picture::parse(bytes, 0)?, bottom_field: None })
}
