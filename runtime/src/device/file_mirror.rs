//! Memory that follows a file, and a file that follows the memory.
//!
//! Mapping the file would be unsound: any process may shrink it, or write it under an engine's hands. So the
//! GPU works on a copy, and both sides' changes are exchanged wherever a program orders its accesses.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Mutex;

use lumasim_driver::HostMemory;
use same_file::Handle;

use super::sync::lock;

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Debug)]
pub(crate) struct FileMirror {
    pub memory: HostMemory,
    pub file: Handle,
    /// What both had after the last exchange.
    agreed: Mutex<Vec<u8>>,
}

impl FileMirror {
    /// Even a write of nothing fails on a file that is open only for reading.
    pub fn check_writable(file: &Handle) -> io::Result<()> {
        write_at(file.as_file(), &[], 0).map(drop)
    }

    /// Fills zeroed `memory` from a file of its size.
    pub fn new(file: Handle, memory: HostMemory) -> io::Result<Self> {
        let mirror = Self { agreed: Mutex::new(vec![0; memory.size()]), memory, file };
        mirror.exchange().map(|()| mirror)
    }

    /// Gives each side the bytes that the other has changed. Where both have, the memory's count.
    pub fn exchange(&self) -> io::Result<()> {
        let (file, mut agreed) = (self.file.as_file(), lock(&self.agreed));
        let (size, len) = (self.memory.size(), file.metadata()?.len());
        if len < size as u64 {
            return Err(io::Error::other(format!("it has shrunk from {size} to {len} bytes")));
        }
        let (mut theirs, mut ours) = (vec![0; CHUNK_BYTES], vec![0; CHUNK_BYTES]);
        for (start, agreed) in (0..).step_by(CHUNK_BYTES).zip(agreed.chunks_mut(CHUNK_BYTES)) {
            read_exact_at(file, &mut theirs, start as u64)?;
            self.memory.read(start, CHUNK_BYTES, |memory| ours.copy_from_slice(memory));
            if ours == agreed && theirs == agreed {
                continue;
            }
            for run in runs(|at| theirs[at] != agreed[at] && ours[at] == agreed[at]) {
                self.memory.write_as_program(start + run.start, &theirs[run.clone()]);
                ours[run.clone()].copy_from_slice(&theirs[run]);
            }
            // Nothing else is written, since another process may be writing the bytes in between.
            for run in runs(|at| ours[at] != theirs[at]) {
                write_all_at(file, &ours[run.clone()], (start + run.start) as u64)?;
            }
            agreed.copy_from_slice(&ours);
        }
        Ok(())
    }
}

impl Drop for FileMirror {
    fn drop(&mut self) {
        // Nobody is left to tell.
        let _ = self.exchange();
    }
}

/// The runs of a chunk's offsets for which `holds`.
fn runs(holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for at in (0..CHUNK_BYTES).filter(|&at| holds(at)) {
        match runs.last_mut() {
            Some(run) if run.end == at => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

fn read_exact_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    let mut done = 0;
    while done < bytes.len() {
        match read_at(file, &mut bytes[done..], offset + done as u64)? {
            0 => return Err(io::Error::other("it has shrunk")),
            count => done += count,
        }
    }
    Ok(())
}

fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    let mut done = 0;
    while done < bytes.len() {
        match write_at(file, &bytes[done..], offset + done as u64)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => done += count,
        }
    }
    Ok(())
}

fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, bytes, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, bytes, offset);
}

fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::write_at(file, bytes, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_write(file, bytes, offset);
}
