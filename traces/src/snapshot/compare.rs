//! Comparing with a snapshot.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Lines};
use std::iter::Peekable;
use std::path::{Path, PathBuf};

use lumasim_media::AtomicFile;

use super::files::{Picture, READS, parse_row};
use super::image;
use crate::error::{Cause, Result, cannot};
use crate::readback::{Difference, Frame};

/// After this many, mismatches are only counted.
const MOST_TOLD: usize = 10;

/// What a comparison found.
#[derive(Debug, thiserror::Error)]
pub(crate) struct Mismatches {
    folder: PathBuf,
    told: Vec<String>,
    count: usize,
}

impl Mismatches {
    fn push(&mut self, describe: impl FnOnce() -> String) {
        self.count += 1;
        self.told.extend((self.count <= MOST_TOLD).then(describe));
    }
}

impl fmt::Display for Mismatches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the snapshot in {} does not match:", self.folder.display())?;
        self.told.iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        match self.count - self.told.len() {
            0 => Ok(()),
            untold => write!(f, "\n  and {untold} more"),
        }
    }
}

pub(super) struct Comparison {
    folder: PathBuf,
    pub tolerance: u8,
    /// The size and the file of each frame that has not come yet.
    frames: BTreeMap<u64, ((u32, u32), String)>,
    reads: Peekable<Lines<BufReader<File>>>,
    mismatches: Mismatches,
}

impl Comparison {
    pub fn new(folder: &Path, tolerance: u8) -> Result<Self> {
        let path = folder.join(READS);
        let reads = match File::open(&path) {
            Err(_) if !path.exists() => {
                return Err(Cause::NoSnapshot { folder: folder.display().to_string() }.into());
            }
            file => BufReader::new(file.map_err(cannot("read", path.display()))?).lines().peekable(),
        };
        let mut frames = BTreeMap::new();
        let pictures = Picture::all_in(folder)?;
        let counts_from_zero =
            pictures.iter().any(|picture| matches!(picture, Picture::Frame { number: 0, .. }));
        for picture in pictures {
            match picture {
                Picture::Frame { number, width, height } => {
                    frames.insert(
                        number.saturating_add(counts_from_zero.into()),
                        ((width, height), picture.file_name()),
                    );
                }
                // It would mislead if this run is right. In a read-only folder it has to stay.
                Picture::Diff { .. } => drop(fs::remove_file(folder.join(picture.file_name()))),
            }
        }
        let mismatches = Mismatches { folder: folder.to_owned(), told: Vec::new(), count: 0 };
        Ok(Self { folder: folder.to_owned(), tolerance, frames, reads, mismatches })
    }

    pub fn add_frame(&mut self, number: u64, actual: &Frame) {
        let (width, height) = (actual.width(), actual.height());
        match self.frames.remove(&number) {
            None => self.mismatches.push(|| format!("frame {number} is not in the snapshot")),
            Some((expected, _)) if expected != (width, height) => {
                let difference = Difference::Size { actual: (width, height), expected };
                self.mismatches.push(|| format!("frame {number}: {difference}"));
            }
            Some((_, name)) => {
                let path = self.folder.join(name);
                match image::decode(&path, actual) {
                    Ok(expected) => self.compare(number, &expected, actual),
                    Err(error) => {
                        self.mismatches.push(|| format!("frame {number}: {}: {error}", path.display()))
                    }
                }
            }
        }
    }

    fn compare(&mut self, number: u64, expected: &Frame, actual: &Frame) {
        let Some(difference) = actual.difference(expected, self.tolerance) else { return };
        let path = self.folder.join(Picture::Diff { number }.file_name());
        self.mismatches.push(|| {
            match AtomicFile::write(&path, &image::side_by_side(expected, actual, self.tolerance)) {
                Ok(()) => format!("frame {number}: {difference}; see {}", path.display()),
                Err(error) => format!("frame {number}: {difference}; {error}"),
            }
        });
    }

    pub fn add_bytes(&mut self, index: u64, actual: &[u8]) -> Result<()> {
        let Some(expected) = self.take_read(index)? else {
            self.mismatches.push(|| format!("read {index} is not in the snapshot"));
            return Ok(());
        };
        if actual != expected {
            self.mismatches.push(|| match actual.iter().zip(&expected).position(|(a, b)| a != b) {
                Some(at) => {
                    format!("read {index}: byte {at} is {:#04x}, not {:#04x}", actual[at], expected[at])
                }
                None => format!("read {index}: it has {} bytes, not {}", actual.len(), expected.len()),
            });
        }
        Ok(())
    }

    /// The bytes of the next rows, if they are those of read `index`.
    fn take_read(&mut self, index: u64) -> Result<Option<Vec<u8>>> {
        let mut bytes: Option<Vec<u8>> = None;
        while let Some((_, row)) = self.peek_row()?.filter(|&(read, _)| read == index) {
            bytes.get_or_insert_default().extend(row);
            self.reads.next();
        }
        Ok(bytes)
    }

    fn peek_row(&mut self) -> Result<Option<(u64, Vec<u8>)>> {
        let is_comment =
            |line: &str| matches!(line.trim_start_matches('\u{feff}').trim().as_bytes(), [] | [b'#', ..]);
        while self.reads.next_if(|line| line.as_deref().is_ok_and(is_comment)).is_some() {}
        let row = self.reads.peek().map(|line| match line {
            Ok(line) => {
                parse_row(line).ok_or_else(|| io::Error::other(format!("`{line:.80}` is no row of bytes")))
            }
            Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
        });
        row.transpose().map_err(|error| cannot("read", self.folder.join(READS).display())(error))
    }

    pub fn finish(mut self) -> Result<()> {
        for number in self.frames.keys() {
            self.mismatches.push(|| format!("frame {number} is in the snapshot, but was not read back"));
        }
        while let Some((index, _)) = self.peek_row()? {
            self.take_read(index)?;
            self.mismatches.push(|| format!("read {index} is in the snapshot, but was not made"));
        }
        if self.mismatches.count == 0 { Ok(()) } else { Err(Cause::Mismatches(self.mismatches).into()) }
    }
}
