//! Serialised root signatures: the part `RTS0` of a container.
//!
//! The part is all 32-bit words. A header has the version, the count and place of the parameters, the same
//! for the static samplers, and the flags. A parameter has its type, its visibility and the place of its
//! content. A table's content is the count and place of its ranges. Places are bytes from the part's start.

use lumasim_compiler::container::{self, Container, Part};

use crate::error::{BlobError, Result};

const PART: [u8; 4] = *b"RTS0";
const HEADER_WORDS: usize = 6;
const PARAMETER_WORDS: usize = 3;

/// `D3D12_ROOT_PARAMETER_TYPE`.
pub(super) mod kind {
    pub const TABLE: u32 = 0;
    pub const CONSTANTS: u32 = 1;
    pub const CBV: u32 = 2;
    pub const SRV: u32 = 3;
    pub const UAV: u32 = 4;
}

/// Where a range has its flags, from version 1.1 on.
pub(super) const RANGE_FLAGS_AT: usize = 4;
pub(super) const SAMPLER_RANGE: u32 = 3;
pub(super) const DESCRIPTORS_VOLATILE: u32 = 1;
pub(super) const DATA_VOLATILE: u32 = 2;

/// A version of the serialised form.
#[doc(alias = "D3D_ROOT_SIGNATURE_VERSION")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RootSignatureVersion {
    /// The first.
    V1_0 = 1,
    /// It adds flags to ranges and root descriptors.
    V1_1 = 2,
    /// It adds flags to static samplers.
    V1_2 = 3,
}

impl RootSignatureVersion {
    /// The version that Direct3D gives this number.
    pub fn from_number(number: u32) -> Option<Self> {
        [Self::V1_0, Self::V1_1, Self::V1_2].into_iter().find(|&version| version as u32 == number)
    }

    /// The words of a parameter of this type or, for a table, of each of its ranges.
    pub fn entry_words(self, parameter_type: u32) -> usize {
        let flags = usize::from(self >= Self::V1_1);
        match parameter_type {
            kind::TABLE => 5 + flags,
            kind::CONSTANTS => 3,
            _ => 2 + flags,
        }
    }

    /// The words of a static sampler.
    pub fn sampler_words(self) -> usize {
        13 + usize::from(self >= Self::V1_2)
    }
}

/// A parameter of a [`RootSignatureBlob`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlobParameter {
    /// Its `D3D12_ROOT_PARAMETER_TYPE`.
    pub kind: u32,
    /// Its `D3D12_SHADER_VISIBILITY`.
    pub visibility: u32,
    /// The words of its C structure or, for a table, of all its ranges.
    pub words: Vec<u32>,
}

/// A root signature as Direct3D serialises it, with all that only draws need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RootSignatureBlob {
    /// The version, which says how many words things have.
    pub version: RootSignatureVersion,
    /// Its `D3D12_ROOT_SIGNATURE_FLAGS`.
    pub flags: u32,
    /// The parameters.
    pub parameters: Vec<BlobParameter>,
    /// The words of all static samplers' C structures.
    pub static_samplers: Vec<u32>,
}

/// Hands out the words of a part, and never more of them than it has: entries that all point at one long
/// list would otherwise make a small blob into a huge description.
struct Reader<'a> {
    part: &'a [u8],
    bytes_left: usize,
}

impl Reader<'_> {
    fn words(&mut self, place: u32, count: u32, each: usize) -> Result<Vec<u32>, BlobError> {
        let len = (count as usize).checked_mul(4 * each).ok_or(BlobError::CutShort)?;
        if len == 0 {
            return Ok(Vec::new());
        }
        let bytes = self.part.get(place as usize..).and_then(|rest| rest.get(..len));
        self.bytes_left = self.bytes_left.checked_sub(len).ok_or(BlobError::CutShort)?;
        Ok(bytes.ok_or(BlobError::CutShort)?.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect())
    }
}

fn open(bytes: &[u8]) -> Result<Container<'_>, BlobError> {
    Container::parse(bytes).map_err(|error| BlobError::Container(error.to_string()))
}

impl RootSignatureBlob {
    /// One with no parameters or samplers.
    pub const fn new(version: RootSignatureVersion, flags: u32) -> Self {
        Self { version, flags, parameters: Vec::new(), static_samplers: Vec::new() }
    }

    /// Reads a serialised root signature, or the one that is embedded in a shader.
    #[doc(alias = "D3D12CreateVersionedRootSignatureDeserializer")]
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Ok(Self::parse(open(bytes)?.part(PART).ok_or(BlobError::NoRootSignature)?)?)
    }

    /// Reads the root signature that a DXIL library declares under `name`.
    #[doc(alias = "D3D12CreateVersionedRootSignatureDeserializerFromSubobjectInLibrary")]
    pub fn read_from_library(library: &[u8], name: &str) -> Result<Self> {
        Ok(Self::parse(super::library::find(&open(library)?, name)?)?)
    }

    fn parse(part: &[u8]) -> Result<Self, BlobError> {
        let mut reader = Reader { part, bytes_left: part.len() };
        let header = reader.words(0, 1, HEADER_WORDS)?;
        let version = RootSignatureVersion::from_number(header[0]).ok_or(BlobError::Version(header[0]))?;
        let mut blob = Self::new(version, header[5]);
        for &[kind, visibility, place] in reader.words(header[2], header[1], PARAMETER_WORDS)?.as_chunks().0 {
            let words = match kind {
                kind::TABLE => {
                    let table = reader.words(place, 1, 2)?;
                    reader.words(table[1], table[0], version.entry_words(kind))?
                }
                kind::CONSTANTS..=kind::UAV => reader.words(place, 1, version.entry_words(kind))?,
                _ => return Err(BlobError::Unknown { what: "parameter type", number: kind }),
            };
            blob.parameters.push(BlobParameter { kind, visibility, words });
        }
        blob.static_samplers = reader.words(header[4], header[3], version.sampler_words())?;
        Ok(blob)
    }

    /// The container, laid out as Direct3D does. Nothing is checked.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let place = |words: usize| 4 * words as u32;
        let content_start = HEADER_WORDS + PARAMETER_WORDS * self.parameters.len();
        let (mut entries, mut content) = (Vec::new(), Vec::new());
        for BlobParameter { kind, visibility, words } in &self.parameters {
            let start = content_start + content.len();
            entries.extend([*kind, *visibility, place(start)]);
            if *kind == kind::TABLE {
                content.extend([(words.len() / self.version.entry_words(*kind)) as u32, place(start + 2)]);
            }
            content.extend(words);
        }
        let header = [
            self.version as u32,
            self.parameters.len() as u32,
            place(HEADER_WORDS),
            (self.static_samplers.len() / self.version.sampler_words()) as u32,
            place(content_start + content.len()),
            self.flags,
        ];
        let words = [&header[..], &entries, &content, &self.static_samplers].concat();
        let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
        container::write(&[Part { name: PART, bytes: &bytes }])
    }

    /// The same signature at another version. Flags that it lacks are dropped, and those that it adds say
    /// what the older version meant: everything is volatile.
    #[must_use]
    pub fn at_version(&self, version: RootSignatureVersion) -> Self {
        let refit =
            |words: &[u32], [from, to]: [usize; 2], at: usize, flags: fn(&[u32]) -> u32| -> Vec<u32> {
                let entry = |entry: &[u32]| match from.cmp(&to) {
                    std::cmp::Ordering::Equal => entry.to_vec(),
                    std::cmp::Ordering::Less => [&entry[..at], &[flags(entry)], &entry[at..]].concat(),
                    std::cmp::Ordering::Greater => [&entry[..at], &entry[at + 1..]].concat(),
                };
                words.chunks_exact(from).flat_map(entry).collect()
            };
        let range_flags =
            |range: &[u32]| DESCRIPTORS_VOLATILE | if range[0] == SAMPLER_RANGE { 0 } else { DATA_VOLATILE };
        let parameter = |old: &BlobParameter| {
            let sizes = [self.version, version].map(|version| version.entry_words(old.kind));
            let words = match old.kind {
                kind::TABLE => refit(&old.words, sizes, RANGE_FLAGS_AT, range_flags),
                _ => refit(&old.words, sizes, 2, |_| DATA_VOLATILE),
            };
            BlobParameter { words, ..*old }
        };
        let sampler_sizes = [self.version, version].map(RootSignatureVersion::sampler_words);
        Self {
            version,
            flags: self.flags,
            parameters: self.parameters.iter().map(parameter).collect(),
            static_samplers: refit(&self.static_samplers, sampler_sizes, 13, |_| 0),
        }
    }
}
