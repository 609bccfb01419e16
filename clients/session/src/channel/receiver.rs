//! A channel's end in `run`.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::{BROKEN, OWNER, Presence, numbered};
use crate::message::Message;

/// It keeps no file open, since a program may start any number of processes.
#[derive(Debug)]
pub(crate) struct Receiver {
    folder: PathBuf,
    segment: u64,
    /// Where the segment's next message starts.
    offset: u64,
}

impl Receiver {
    /// The channel of this number, if it has been claimed.
    pub fn find(session: &Path, number: u64) -> Option<Self> {
        let folder = numbered(session, number);
        folder.exists().then_some(Self { folder, segment: 0, offset: 0 })
    }

    /// Shows `take` the whole messages that are new in one segment, and returns whether it got anywhere.
    pub fn receive(&mut self, take: &mut impl FnMut(Message<'_>)) -> io::Result<bool> {
        // In this order: a segment that has a successor does not grow any more.
        let is_complete = numbered(&self.folder, self.segment + 1).exists();
        let path = numbered(&self.folder, self.segment);
        let mut file = match File::open(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
            file => file?,
        };
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(self.offset))?;
        file.read_to_end(&mut bytes)?;
        drop(file);

        let mut rest = &bytes[..];
        while let Some((message, after)) = split_message(rest) {
            take(borsh::from_slice(message)?);
            rest = after;
        }
        self.offset += (bytes.len() - rest.len()) as u64;
        if is_complete {
            fs::remove_file(path)?;
            (self.segment, self.offset) = (self.segment + 1, 0);
        }
        Ok(is_complete || rest.len() < bytes.len())
    }

    pub fn has_sender(&self) -> bool {
        Presence::is_held(&self.folder.join(OWNER)).unwrap_or(false)
    }

    /// Whether the sender had more to say than it could.
    pub fn is_broken(&self) -> bool {
        self.folder.join(BROKEN).exists()
    }

    /// Makes the sender fail, rather than wait for a receiver that has stopped.
    pub fn hang_up(&self) {
        let _ = fs::rename(&self.folder, self.folder.with_extension("closed"));
        // The number stays taken, and a file in the folder's place lets no segment be made.
        let _ = File::create(&self.folder);
    }
}

fn split_message(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (len, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*len) as usize)
}
