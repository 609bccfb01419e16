//! A window that slides over a file or a pipe.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use lumasim_jpeg::MAX_FRAME_BYTES;

use super::Problem;

/// The most bytes to read at once: small enough that they are still in cache when they are searched.
const READ_BYTES: usize = 128 << 10;

enum Origin {
    File {
        file: File,
        length: u64,
    },
    Pipe(Box<dyn Read + Send>),
    /// A pipe, and a file that holds the `length` bytes that it has given so far.
    Spool {
        pipe: Box<dyn Read + Send>,
        file: File,
        length: u64,
    },
}

impl Origin {
    /// Reads once, at `position`, which is where the last read or seek ended.
    fn read(&mut self, position: u64, buffer: &mut [u8]) -> Result<usize, Problem> {
        match self {
            Self::File { file, length } => match read_once(file, buffer)? {
                0 if position < *length && file.metadata()?.len() < *length => Err(Problem::Shrunk),
                count => Ok(count),
            },
            Self::Pipe(pipe) => Ok(read_once(pipe, buffer)?),
            Self::Spool { file, length, .. } if position < *length => Ok(read_once(file, buffer)?),
            Self::Spool { pipe, file, length } => {
                let count = read_once(pipe, buffer)?;
                file.write_all(&buffer[..count])?;
                *length += count as u64;
                Ok(count)
            }
        }
    }
}

fn read_once(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Buffered input. It waits only for bytes that were asked for, so a live frame is never held back.
pub(super) struct Stream {
    origin: Origin,
    buffer: Vec<u8>,
    /// The unconsumed part of `buffer`.
    window: std::ops::Range<usize>,
    position: u64,
}

impl Stream {
    pub fn from_file(mut file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_file() && file.stream_position()? == 0 {
            Ok(Self::new(Origin::File { file, length: metadata.len() }))
        } else {
            Ok(Self::from_pipe(file))
        }
    }

    pub fn from_pipe(reader: impl Read + Send + 'static) -> Self {
        Self::new(Origin::Pipe(Box::new(reader)))
    }

    fn new(origin: Origin) -> Self {
        Self { origin, buffer: Vec::new(), window: 0..0, position: 0 }
    }

    /// Whether a read may have to wait for bytes that do not exist yet.
    pub fn is_live(&self) -> bool {
        !matches!(self.origin, Origin::File { .. })
    }

    /// Makes a stream seekable that nothing has been consumed of. A pipe is copied to a nameless temporary
    /// file as it is read.
    pub fn into_seekable(self) -> io::Result<Self> {
        let Origin::Pipe(pipe) = self.origin else { return Ok(self) };
        let mut file = tempfile::tempfile()?;
        file.write_all(&self.buffer[self.window.clone()])?;
        Ok(Self { origin: Origin::Spool { pipe, file, length: self.window.len() as u64 }, ..self })
    }

    /// The place in the input of the first unconsumed byte.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The bytes that were read and are not consumed yet.
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.window.clone()]
    }

    /// Adds to the window what one read gives. It is false at the end of the input.
    pub fn fill(&mut self) -> Result<bool, Problem> {
        if self.window.len() > MAX_FRAME_BYTES {
            return Err(Problem::FrameTooLarge);
        }
        if self.window.start > 0 {
            self.buffer.copy_within(self.window.clone(), 0);
            self.window = 0..self.window.len();
        }
        let room = self.window.end..self.window.end + READ_BYTES;
        self.buffer.resize(self.buffer.len().max(room.end), 0);
        let count = self.origin.read(self.position + self.window.len() as u64, &mut self.buffer[room])?;
        self.window.end += count;
        Ok(count > 0)
    }

    /// The next `count` bytes, or fewer at the end of the input.
    pub fn peek(&mut self, count: usize) -> Result<&[u8], Problem> {
        while self.window.len() < count && self.fill()? {}
        Ok(&self.window()[..count.min(self.window.len())])
    }

    /// The next `N` bytes, if the input has that many.
    pub fn peek_array<const N: usize>(&mut self) -> Result<Option<[u8; N]>, Problem> {
        Ok(self.peek(N)?.first_chunk().copied())
    }

    /// Drops `count` bytes of the window.
    pub fn consume(&mut self, count: usize) {
        debug_assert!(count <= self.window.len());
        self.window.start += count;
        self.position += count as u64;
    }

    /// Consumes the next `count` bytes, or fewer at the end of the input.
    pub fn take_bytes(&mut self, count: usize) -> Result<Vec<u8>, Problem> {
        let bytes = self.peek(count)?.to_vec();
        self.consume(bytes.len());
        Ok(bytes)
    }

    /// Passes over `count` bytes. It is false if the input ends first.
    pub fn skip(&mut self, count: u64) -> Result<bool, Problem> {
        let target = self.position.saturating_add(count);
        self.seek(target)?;
        Ok(self.position == target)
    }

    /// Goes to `target`, or to the end of the input if that comes first. A pipe only goes forwards.
    pub fn seek(&mut self, target: u64) -> Result<(), Problem> {
        let in_window = (self.position..=self.position + self.window.len() as u64).contains(&target);
        if !in_window
            && let Origin::File { file, length } | Origin::Spool { file, length, .. } = &mut self.origin
        {
            self.position = file.seek(SeekFrom::Start(target.min(*length)))?;
            self.window = 0..0;
            if !self.is_live() {
                return Ok(());
            }
        }
        while self.position < target && (!self.window.is_empty() || self.fill()?) {
            self.consume((target - self.position).min(self.window.len() as u64) as usize);
        }
        Ok(())
    }

    /// Consumes bytes up to the first place that `find` picks, or all of them. What it looks for must be
    /// at most `longest` bytes long.
    pub fn skip_to(&mut self, longest: usize, find: impl Fn(&[u8]) -> Option<usize>) -> Result<(), Problem> {
        loop {
            if let Some(at) = find(self.window()) {
                self.consume(at);
                return Ok(());
            }
            self.consume(self.window.len().saturating_sub(longest));
            if !self.fill()? {
                self.consume(self.window.len());
                return Ok(());
            }
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.peek(1).map_err(io::Error::other)?;
        let count = self.window().read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
