//! A folder of JPEG files, each a frame.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lumasim_jpeg::MAX_FRAME_BYTES;

use super::{Demuxer, Packet, Problem, Track};
use crate::Warning;

pub(super) struct Folder {
    files: std::vec::IntoIter<PathBuf>,
    warned: bool,
}

impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut files = files_in(path)?;
        alphanumeric_sort::sort_path_slice(&mut files);
        Ok(Self { files: files.into_iter(), warned: false })
    }
}

impl Demuxer for Folder {
    fn track(&self) -> Track {
        Track { frame_count: Some(self.files.len() as u64), ..Track::default() }
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Packet>, Problem> {
        for path in &mut self.files {
            let named =
                |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
            if is_jpeg_file(&path).map_err(named)? {
                if fs::metadata(&path).map_err(named)?.len() > MAX_FRAME_BYTES as u64 {
                    return Err(Problem::FrameTooLarge);
                }
                return Ok(Some(Packet::untimed(fs::read(&path).map_err(named)?)));
            }
            if !std::mem::replace(&mut self.warned, true) {
                warnings.push(Warning::NotJpeg { path });
            }
        }
        Ok(None)
    }
}

/// The regular files in a folder, without hidden ones.
pub(crate) fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") && entry.path().is_file() {
            files.push(entry.path());
        }
    }
    Ok(files)
}

/// Whether a file starts as a JPEG image does.
pub(crate) fn is_jpeg_file(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(2).read_to_end(&mut start)?;
    Ok(start == [0xff, 0xd8])
}
