//! Ending a trace whose program could not.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::path::Path;

use super::chunk::{ChunkWriter, Header, Kind};
use super::{HEADER_BYTES, Trace};
use crate::error::{TraceError, cannot};

impl Trace {
    /// Makes a cut-off trace whole, as one that ends with its last whole chunk. Nothing may be writing to it.
    #[doc(hidden)]
    pub fn seal(path: &Path) -> Result<(), TraceError> {
        let reader = Self::open(path)?.reader()?;
        let mut offset = HEADER_BYTES;
        while let Some(header) = reader.header_at(offset)? {
            if header.kind == Kind::End {
                return Ok(());
            }
            offset += Header::BYTES as u64 + u64::from(header.stored_len);
        }
        let ended = File::options().write(true).open(path).and_then(|mut out| {
            out.set_len(offset)?;
            out.seek(SeekFrom::Start(offset))?;
            ChunkWriter { out, offset }.write(Kind::End, &[], 0)
        });
        ended.map(drop).map_err(cannot("write", path.display()))
    }
}
