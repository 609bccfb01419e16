//! The trace file: a header, then checksummed chunks.

mod chunk;
mod join;
mod payloads;
mod reader;
mod seal;
mod writer;

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use chunk::MAX_PAYLOAD_BYTES;
use lumasim_timing::Profile;
pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

use crate::calls::CoreCall;
use crate::entry::{pace, parse_profile};
use crate::error::{Cause, Result, TraceError, cannot};

/// As in PNG, the odd bytes show up a transfer that took the file for text.
const MAGIC: [u8; 12] = *b"\x89lumasim\r\n\x1a\n";
/// It rises only if the chunks or records change. New calls and fields leave it as it is.
pub(crate) const VERSION: u32 = 1;
const HEADER_BYTES: u64 = MAGIC.len() as u64 + 4;

/// How far into a trace the first frame is looked for, to learn the frame rate.
const OPENING_CALLS: u64 = 10_000;

trait Source: Read + Seek + Send {}
impl<T: Read + Seek + Send> Source for T {}

/// A trace to replay. It is read as it is needed, and clones share the open file.
#[derive(Clone)]
pub struct Trace {
    name: Arc<str>,
    source: Arc<Mutex<dyn Source>>,
    /// The length when it was opened. A capture may still be adding to it.
    len: u64,
    version: u32,
}

/// Whether `path` is a regular file that starts as a trace does.
pub fn is_trace(path: &Path) -> bool {
    let mut magic = [0; MAGIC.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == MAGIC
}

impl Trace {
    /// Opens a file and checks its header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, TraceError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let file = File::open(path).map_err(cannot("read", &name))?;
        if path.is_file() { Self::new(file, &name) } else { Self::from_reader(file, &name) }
    }

    /// A trace in memory, such as one from `include_bytes!`.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Result<Self, TraceError> {
        Self::new(Cursor::new(bytes), "the trace")
    }

    /// Reads a stream to its end. That goes to a temporary file, as a call may use any earlier payload.
    #[doc(hidden)]
    pub fn from_reader(mut stream: impl Read, name: &str) -> Result<Self, TraceError> {
        let (header, _) = read_header(&mut stream, name)?;
        let spool = tempfile::tempfile().and_then(|mut file| {
            file.write_all(&header)?;
            io::copy(&mut stream, &mut file)?;
            file.rewind().map(|()| file)
        });
        Self::new(spool.map_err(cannot("make a temporary copy of", name))?, name)
    }

    fn new(mut source: impl Source + 'static, name: &str) -> Result<Self> {
        let (_, version) = read_header(&mut source, name)?;
        let len = source.seek(SeekFrom::End(0)).map_err(cannot("read", name))?;
        Ok(Self { name: name.into(), source: Arc::new(Mutex::new(source)), len, version })
    }

    /// What messages call it.
    #[doc(hidden)]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The profile of its first device, if it has any.
    pub fn profile(&self) -> Result<Option<Profile>, TraceError> {
        let mut reader = self.reader()?;
        while let Some(entry) = reader.next()? {
            if let Some(CoreCall::CreateDevice { profile, .. }) = entry.core() {
                return Ok(Some(parse_profile(profile).map_err(Cause::Profile)?));
            }
        }
        Ok(None)
    }

    /// The frames a second of its first frame's source, if that has a pace.
    #[doc(hidden)]
    pub fn fps(&self) -> Result<Option<f64>, TraceError> {
        let mut reader = self.reader()?;
        while let Some(entry) = reader.next()?.filter(|entry| entry.label.number < OPENING_CALLS) {
            if let Some(&CoreCall::BeginFrame { start, .. }) = entry.core() {
                let period = pace(start).map(|(_, period)| period).filter(|period| !period.is_zero());
                return Ok(period.map(|period| 1.0 / period.as_secs_f64()));
            }
        }
        Ok(None)
    }

    pub(crate) fn reader(&self) -> Result<Reader> {
        Reader::new(self.clone())
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    pub(crate) fn version(&self) -> u32 {
        self.version
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let mut source = self.source.lock().unwrap_or_else(PoisonError::into_inner);
        let read = source.seek(SeekFrom::Start(offset)).and_then(|_| source.read_exact(bytes));
        read.map_err(cannot("read", &self.name))
    }

    fn damaged(&self, offset: u64, problem: &'static str) -> TraceError {
        Cause::Damaged { name: self.name.to_string(), offset, problem }.into()
    }
}

/// The header's bytes, and the version in them.
fn read_header(stream: &mut impl Read, name: &str) -> Result<(Vec<u8>, u32)> {
    let mut header = Vec::new();
    stream.take(HEADER_BYTES).read_to_end(&mut header).map_err(cannot("read", name))?;
    let version = header.strip_prefix(&MAGIC).and_then(|rest| rest.try_into().ok()).map(u32::from_le_bytes);
    let name = name.to_owned();
    match version {
        Some(version @ 1..=VERSION) => Ok((header, version)),
        Some(0) => {
            Err(Cause::Damaged { name, offset: MAGIC.len() as u64, problem: "its version is 0" }.into())
        }
        Some(version) => Err(Cause::NewerVersion { name, version }.into()),
        None => Err(Cause::NotATrace { name, hint: hint(&header) }.into()),
    }
}

fn hint(header: &[u8]) -> &'static str {
    match header {
        [] => ": it is empty",
        [b'{' | b'#', ..] => ": if it is a dump, `lumasim trace build` makes a trace of it",
        [0xff, 0xd8, ..] | [b'R', b'I', b'F', b'F', ..] => {
            ": if it is a clip, `lumasim camera --capture` records one"
        }
        _ if header.starts_with(&MAGIC[..8]) => ": its header is cut off, or its line ends were converted",
        _ => "",
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").field("name", &self.name).field("len", &self.len).finish_non_exhaustive()
    }
}
