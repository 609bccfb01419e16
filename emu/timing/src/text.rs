//! Text files as editors and spreadsheets save them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Far more than any profile or table, so that a clip given by mistake is not read whole.
const MAX_BYTES: u64 = 16 << 20;

/// Reads UTF-8 or UTF-16 of either byte order, with or without a byte-order mark, and ends lines with `\n`.
///
/// Bytes of a legacy code page become U+FFFD: harmless in a comment, and visible in any other error.
pub fn read_text(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    let text = decode(&bytes);
    if bytes.len() as u64 > MAX_BYTES || text.contains('\0') {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "it is not a text file of at most 16 MiB"));
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode(bytes: &[u8]) -> String {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
}
