//! The container that Direct3D's compilers write: the code `DXBC`, a checksum, and a list of named parts.
//!
//! It holds DXBC (`SHEX`), DXIL (`DXIL`) and serialised root signatures (`RTS0`) alike.

mod checksum;

use checksum::checksum;

/// The first bytes of every container.
pub const MAGIC: [u8; 4] = *b"DXBC";

/// Where the bytes that the checksum covers begin.
const SUMMED_FROM: usize = 20;
const HEADER_BYTES: usize = 32;
const PART_HEADER_BYTES: usize = 8;

/// What compilers leave in place of a checksum: unsigned, "bypass" and "preview bypass".
const NO_CHECKSUM: [[u8; 16]; 3] = [[0; 16], [1; 16], [2; 16]];

/// Why bytes are not a container.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum ContainerError {
    #[error("the blob does not start with \"DXBC\"")]
    Magic,
    #[error("the container has version {0:#x}, not 1")]
    Version(u32),
    #[error("the container is cut short")]
    CutShort,
    #[error("part {0} lies outside the container")]
    Part(u32),
    #[error("the container's checksum does not match its content")]
    Checksum,
}

/// One named run of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part<'a> {
    /// Four letters, such as `RTS0`.
    pub name: [u8; 4],
    /// Its content.
    pub bytes: &'a [u8],
}

/// A container whose parts all lie inside it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Container<'a> {
    parts: Vec<Part<'a>>,
}

impl<'a> Container<'a> {
    /// Reads the list of parts, and verifies the checksum if there is one. Bytes past the stated size are
    /// ignored.
    pub fn parse(blob: &'a [u8]) -> Result<Self, ContainerError> {
        if !blob.starts_with(&MAGIC) {
            return Err(ContainerError::Magic);
        }
        let field = |at| word(blob, at).ok_or(ContainerError::CutShort);
        let (version, size, count) = (field(20)?, field(24)? as usize, field(28)?);
        if version != 1 {
            return Err(ContainerError::Version(version));
        }
        let blob = blob.get(..size).filter(|_| size >= HEADER_BYTES).ok_or(ContainerError::CutShort)?;
        let parts = (0..count).map(|index| part(blob, index).ok_or(ContainerError::Part(index)));
        let parts = parts.collect::<Result<_, _>>()?;
        let stated = &blob[MAGIC.len()..SUMMED_FROM];
        if !NO_CHECKSUM.iter().any(|none| none == stated) && checksum(&blob[SUMMED_FROM..]) != stated {
            return Err(ContainerError::Checksum);
        }
        Ok(Self { parts })
    }

    /// The content of the first part of this name.
    pub fn part(&self, name: [u8; 4]) -> Option<&'a [u8]> {
        self.parts.iter().find(|part| part.name == name).map(|part| part.bytes)
    }

    /// Every part, in the container's order.
    pub fn parts(&self) -> &[Part<'a>] {
        &self.parts
    }
}

/// A container of these parts, with its checksum. Together they must be shorter than 4 GiB.
pub fn write(parts: &[Part<'_>]) -> Vec<u8> {
    let start = HEADER_BYTES + 4 * parts.len();
    let (mut offsets, mut body) = (Vec::new(), Vec::new());
    for part in parts {
        body.resize(body.len().next_multiple_of(4), 0);
        offsets.push(start + body.len());
        body.reserve(PART_HEADER_BYTES + part.bytes.len());
        body.extend(part.name);
        body.extend((part.bytes.len() as u32).to_le_bytes());
        body.extend(part.bytes);
    }
    let fields = [1, start + body.len(), parts.len()].into_iter().chain(offsets);
    let summed: Vec<_> = fields.flat_map(|field| (field as u32).to_le_bytes()).chain(body).collect();
    [&MAGIC[..], &checksum(&summed), &summed].concat()
}

/// The little-endian word at byte `at`.
pub fn word(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}

fn part(blob: &[u8], index: u32) -> Option<Part<'_>> {
    let offset = word(blob, HEADER_BYTES + 4 * index as usize)?;
    let part = blob.get(offset as usize..)?;
    let bytes = part.get(PART_HEADER_BYTES..)?.get(..word(part, 4)? as usize)?;
    Some(Part { name: *part.first_chunk()?, bytes })
}
