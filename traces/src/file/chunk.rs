//! Chunks, and the records inside those that hold calls.

use std::borrow::Cow;
use std::io::{self, Write};

use borsh::{BorshDeserialize, BorshSerialize};

use crate::entry::Outcome;
use crate::hash::Hash;

/// The largest texture, 16384 texels a side at four bytes each.
pub(crate) const MAX_PAYLOAD_BYTES: u32 = 1 << 30;
pub(super) const MAX_CALLS_BYTES: u32 = 16 << 20;
/// The calls of all chunks are one Zstandard stream, which looks this far back.
pub(super) const WINDOW_LOG: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
#[borsh(use_discriminant = true)]
#[repr(u8)]
pub(super) enum Kind {
    /// Whole records: the next piece of the Zstandard stream.
    Calls = b'C',
    /// A payload as it is.
    Payload = b'P',
    /// A payload as a Zstandard frame.
    PackedPayload = b'Z',
    /// The capture finished.
    End = b'E',
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub(super) struct Header {
    pub kind: Kind,
    /// The bytes that follow the header.
    pub stored_len: u32,
    /// What they decompress to.
    pub len: u32,
    body_check: u64,
}

impl Header {
    /// The fields, then a check of their own, so that a damaged length is not taken for a cut-off file.
    pub const BYTES: usize = Self::FIELD_BYTES + 4;
    const FIELD_BYTES: usize = 17;

    /// Reads the header of the chunk at `offset`.
    pub fn parse(bytes: &[u8; Self::BYTES], offset: u64) -> Result<Self, &'static str> {
        let (fields, stored_check) = bytes.split_at(Self::FIELD_BYTES);
        if stored_check != header_check(fields, offset) {
            return Err("a chunk's header fails its checksum");
        }
        let header = Self::try_from_slice(fields).map_err(|_| "a chunk is of an unknown kind")?;
        let Self { stored_len, len, .. } = header;
        let possible = match header.kind {
            Kind::Calls => len <= MAX_CALLS_BYTES && stored_len <= 2 * MAX_CALLS_BYTES,
            Kind::Payload => len <= MAX_PAYLOAD_BYTES && stored_len == len,
            Kind::PackedPayload => len <= MAX_PAYLOAD_BYTES && stored_len <= len,
            Kind::End => len == 0 && stored_len == 0,
        };
        possible.then_some(header).ok_or("a chunk's length is over the limit for its kind")
    }

    pub fn matches(&self, body: &[u8]) -> bool {
        self.body_check == Hash::of(body).0 as u64
    }
}

/// It covers the offset, so that a chunk that is dropped, doubled or moved shows as damage.
fn header_check(fields: &[u8], offset: u64) -> [u8; 4] {
    (Hash::of(&[&offset.to_le_bytes(), fields].concat()).0 as u32).to_le_bytes()
}

/// Appends chunks to a file.
pub(super) struct ChunkWriter<W> {
    pub out: W,
    /// The length of the file so far.
    pub offset: u64,
}

impl<W: Write> ChunkWriter<W> {
    /// Writes a `body` that decompresses to `len` bytes, and returns the chunk's offset.
    pub fn write(&mut self, kind: Kind, body: &[u8], len: usize) -> io::Result<u64> {
        let (stored_len, len, body_check) = (body.len() as u32, len as u32, Hash::of(body).0 as u64);
        let mut header = borsh::to_vec(&Header { kind, stored_len, len, body_check })?;
        let offset = self.offset;
        header.extend(header_check(&header, offset));
        self.out.write_all(&header)?;
        self.out.write_all(body)?;
        self.offset += (header.len() + body.len()) as u64;
        Ok(offset)
    }
}

/// A call as the file has it.
#[derive(Debug, BorshSerialize, BorshDeserialize)]
pub(super) struct Record<'a> {
    /// Its JSON.
    pub call: Cow<'a, [u8]>,
    pub payload: Payload<'a>,
    pub outcome: Cow<'a, Outcome>,
}

#[derive(Debug, BorshSerialize, BorshDeserialize)]
pub(super) enum Payload<'a> {
    Inline(Cow<'a, [u8]>),
    /// The offset of an earlier chunk.
    Chunk(u64),
}
