//! Storing a snapshot.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::files::{Picture, READS, READS_HEADING, rows};
use super::image;
use crate::error::{Result, cannot};
use crate::readback::Frame;

/// A new snapshot in a temporary folder, so that a run which fails leaves the old one as it was.
pub(super) struct Update {
    folder: PathBuf,
    // Declared before `staging`, so that it closes first: Windows cannot remove an open file.
    reads: BufWriter<File>,
    staging: TempDir,
}

impl Update {
    pub fn new(folder: &Path) -> Result<Self> {
        let start = || {
            fs::create_dir_all(folder)?;
            let staging = TempDir::with_prefix_in(".lumasim-", folder)?;
            let mut reads = BufWriter::new(File::create(staging.path().join(READS))?);
            writeln!(reads, "{READS_HEADING}")?;
            Ok(Self { folder: folder.to_owned(), reads, staging })
        };
        start().map_err(cannot("write to", folder.display()))
    }

    pub fn add_frame(&self, number: u64, frame: &Frame) -> Result<()> {
        let name = Picture::Frame { number, width: frame.width(), height: frame.height() }.file_name();
        let written = image::encode(frame).and_then(|png| fs::write(self.staging.path().join(name), png));
        written.map_err(cannot("write to", self.folder.display()))
    }

    pub fn add_bytes(&mut self, index: u64, bytes: &[u8]) -> Result<()> {
        let written = rows(index, bytes).try_for_each(|row| writeln!(self.reads, "{row}"));
        written.map_err(cannot("write to", self.folder.display()))
    }

    pub fn finish(self) -> Result<()> {
        let Self { folder, reads, staging } = self;
        let (old, new) = (Picture::all_in(&folder)?, Picture::all_in(staging.path())?);
        let replace = || -> io::Result<()> {
            drop(reads.into_inner()?);
            old.iter().try_for_each(|picture| fs::remove_file(folder.join(picture.file_name())))?;
            let mut names = new.iter().map(|picture| picture.file_name()).chain([READS.to_owned()]);
            names.try_for_each(|name| fs::rename(staging.path().join(&name), folder.join(&name)))
        };
        replace().map_err(cannot("write to", folder.display()))
    }
}
