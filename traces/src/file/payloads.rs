//! Where a payload goes: beside its call, into a new chunk, or nowhere because the file has it already.

use std::collections::HashMap;
use std::io::{self, Write};
use std::mem;

use zstd::bulk::Compressor;

use super::chunk::{ChunkWriter, Kind, Payload, WINDOW_LOG};
use crate::hash::Hash;

/// A payload no longer than this would gain nothing by a reference.
const TINY_BYTES: usize = 64;
/// A payload no longer than this goes into the stream of calls. There the headers of small JPEG frames
/// compress against each other, which pays for their calls.
const SMALL_BYTES: usize = 8 << 10;
/// The index holds two generations of this many payloads, which bounds its memory.
const GENERATION: usize = 100_000;

#[derive(Clone, Copy)]
enum Place {
    /// At this position of the stream of calls.
    Stream(u64),
    Chunk(u64),
}

pub(super) struct Payloads {
    recent: HashMap<Hash, Place>,
    older: HashMap<Hash, Place>,
    compressor: Compressor<'static>,
}

impl Payloads {
    pub fn new() -> io::Result<Self> {
        Ok(Self { recent: HashMap::new(), older: HashMap::new(), compressor: Compressor::new(1)? })
    }

    /// Stores the payload of the call that is next at `position` of the stream.
    pub fn store<'a>(
        &mut self,
        bytes: &'a [u8],
        position: u64,
        chunks: &mut ChunkWriter<impl Write>,
    ) -> io::Result<Payload<'a>> {
        if bytes.len() <= TINY_BYTES {
            return Ok(Payload::Inline(bytes.into()));
        }
        let hash = Hash::of(bytes);
        let place = match self.recent.get(&hash).or_else(|| self.older.get(&hash)) {
            Some(&Place::Chunk(offset)) => Place::Chunk(offset),
            // The stream's compression makes a reference of a repeat that is well within its window.
            Some(&Place::Stream(last)) if position - last < 1 << (WINDOW_LOG - 1) => Place::Stream(position),
            None if bytes.len() <= SMALL_BYTES => Place::Stream(position),
            _ => Place::Chunk(self.write_chunk(bytes, chunks)?),
        };
        if self.recent.len() == GENERATION {
            self.older = mem::take(&mut self.recent);
        }
        self.recent.insert(hash, place);
        Ok(match place {
            Place::Stream(_) => Payload::Inline(bytes.into()),
            Place::Chunk(offset) => Payload::Chunk(offset),
        })
    }

    fn write_chunk(&mut self, bytes: &[u8], chunks: &mut ChunkWriter<impl Write>) -> io::Result<u64> {
        // A JPEG image seldom shrinks, and then at a good part of the cost of decoding it.
        let promising = !bytes.starts_with(&[0xff, 0xd8, 0xff]) && self.pack(&sample(bytes))?.is_some();
        match if promising { self.pack(bytes)? } else { None } {
            Some(packed) => chunks.write(Kind::PackedPayload, &packed, bytes.len()),
            None => chunks.write(Kind::Payload, bytes, bytes.len()),
        }
    }

    /// `bytes` compressed, if that saves a sixteenth.
    fn pack(&mut self, bytes: &[u8]) -> io::Result<Option<Vec<u8>>> {
        let packed = self.compressor.compress(bytes)?;
        Ok((packed.len() <= bytes.len() - bytes.len() / 16).then_some(packed))
    }
}

/// The start of each eighth of `bytes`.
fn sample(bytes: &[u8]) -> Vec<u8> {
    let piece = (bytes.len() / 128).clamp(1 << 10, 16 << 10);
    bytes
        .chunks(bytes.len().div_ceil(8))
        .map(|part| &part[..piece.min(part.len())])
        .collect::<Vec<_>>()
        .concat()
}
