//! A channel's end in the program.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use borsh::BorshSerialize;

use super::{BROKEN, MAX_UNREAD_SEGMENTS, OWNER, Presence, SEGMENT_BYTES, numbered};
use crate::message::Message;

const PAUSE: Duration = Duration::from_millis(2);

pub(crate) struct Sender {
    session: PathBuf,
    number: u64,
    _presence: Presence,
    segment: u64,
    file: File,
    written: usize,
    buffer: Vec<u8>,
}

impl Sender {
    /// Takes the first number that is free, so channels are numbered in the order of their making.
    pub fn claim(session: &Path) -> io::Result<Self> {
        let mut number = 1;
        while let Err(error) = fs::create_dir(numbered(session, number)) {
            if error.kind() != io::ErrorKind::AlreadyExists {
                return Err(error);
            }
            number += 1;
        }
        let folder = numbered(session, number);
        let (_presence, file) = (Presence::hold(&folder.join(OWNER))?, File::create(numbered(&folder, 0))?);
        Ok(Self { session: session.into(), number, _presence, segment: 0, file, written: 0, buffer: vec![] })
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// Once this returns, the message outlasts the process. After an error the sender is of no more use.
    pub fn send(&mut self, message: &Message<'_>) -> io::Result<()> {
        self.append(message).inspect_err(|_| {
            let folder = numbered(&self.session, self.number);
            // If this fails too, the folder has gone and nobody is left to tell.
            let _ = fs::rename(folder.join(OWNER), folder.join(BROKEN));
        })
    }

    fn append(&mut self, message: &Message<'_>) -> io::Result<()> {
        if self.written >= SEGMENT_BYTES {
            self.start_segment()?;
        }
        self.buffer.clear();
        self.buffer.extend([0; 4]);
        message.serialize(&mut self.buffer)?;
        let len = u32::try_from(self.buffer.len() - 4).map_err(io::Error::other)?;
        self.buffer[..4].copy_from_slice(&len.to_le_bytes());
        self.written += self.buffer.len();
        self.file.write_all(&self.buffer)
    }

    fn start_segment(&mut self) -> io::Result<()> {
        let folder = numbered(&self.session, self.number);
        self.segment += 1;
        let oldest = self.segment.checked_sub(MAX_UNREAD_SEGMENTS).map(|oldest| numbered(&folder, oldest));
        while oldest.as_ref().is_some_and(|oldest| oldest.exists()) {
            match Presence::is_held(&self.session.join(OWNER)) {
                Some(true) => thread::sleep(PAUSE),
                Some(false) => return Err(io::Error::other("it has ended")),
                None => break,
            }
        }
        (self.file, self.written) = (File::create(numbered(&folder, self.segment))?, 0);
        Ok(())
    }
}
