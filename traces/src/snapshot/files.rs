//! The files of a snapshot. Their names are particular enough to tell them from any others in the folder.

use std::fs;
use std::path::Path;

use crate::error::{Result, cannot};

/// The reads that are not frames, as a hex dump. Every snapshot has this file.
pub(super) const READS: &str = "reads.lumasim.txt";
pub(super) const READS_HEADING: &str = "# lumasim snapshot 1: read, offset, bytes";
const ROW_BYTES: usize = 32;

/// A picture in a snapshot's folder. Frames are numbered from 1, but from 0 in the first release's snapshots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Picture {
    Frame {
        number: u64,
        width: u32,
        height: u32,
    },
    /// What a comparison found.
    Diff {
        number: u64,
    },
}

impl Picture {
    pub fn file_name(self) -> String {
        match self {
            Self::Frame { number, width, height } => format!("frame-{number:05}.{width}x{height}.nv12.png"),
            Self::Diff { number } => format!("frame-{number:05}.nv12.diff.png"),
        }
    }

    fn parse(name: &str) -> Option<Self> {
        let (number, rest) = name.strip_prefix("frame-")?.split_once('.')?;
        let number = number.parse().ok()?;
        let picture = match rest.split('.').next()?.split_once('x') {
            Some((width, height)) => {
                Self::Frame { number, width: width.parse().ok()?, height: height.parse().ok()? }
            }
            None => Self::Diff { number },
        };
        (picture.file_name() == name).then_some(picture)
    }

    pub fn all_in(folder: &Path) -> Result<Vec<Self>> {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let entries = entries.map_err(cannot("read", folder.display()))?;
        Ok(entries.iter().filter_map(|entry| Self::parse(entry.file_name().to_str()?)).collect())
    }
}

/// The lines of [`READS`] for one read.
pub(super) fn rows(index: u64, bytes: &[u8]) -> impl Iterator<Item = String> {
    (0..bytes.len().div_ceil(ROW_BYTES).max(1)).map(move |row| {
        let start = row * ROW_BYTES;
        let words = bytes[start..bytes.len().min(start + ROW_BYTES)].chunks(4);
        words.fold(format!("{index} {start:06x}"), |line, word| line + " " + &hex::encode(word))
    })
}

/// The read that a line belongs to, and its bytes.
pub(super) fn parse_row(line: &str) -> Option<(u64, Vec<u8>)> {
    let mut words = line.split_whitespace();
    let (index, _offset) = (words.next()?.parse().ok()?, words.next()?);
    Some((index, hex::decode(words.collect::<String>()).ok()?))
}
