//! Root signatures that a DXIL library declares by name, in the part `RDAT` of its container.
//!
//! The part starts with a version, a count and the places of so many sections. A section is its kind, its
//! size and its content. That of the subobjects is a count, a stride and the records. A root signature's record
//! has its kind, the place of its name among the strings, and its place and size among the raw bytes.

use lumasim_compiler::container::{Container, word};

use crate::error::BlobError;

const PART: [u8; 4] = *b"RDAT";

#[derive(Clone, Copy)]
enum Section {
    Strings = 1,
    RawBytes = 5,
    Subobjects = 6,
}

/// The `D3D12_STATE_SUBOBJECT_TYPE`s of global and local root signatures.
const ROOT_SIGNATURES: [usize; 2] = [1, 2];
const RECORD_BYTES: usize = 16;

fn number(bytes: &[u8], at: usize) -> Result<usize, BlobError> {
    word(bytes, at).map(|word| word as usize).ok_or(BlobError::CutShort)
}

fn from(bytes: &[u8], at: usize) -> Result<&[u8], BlobError> {
    bytes.get(at..).ok_or(BlobError::CutShort)
}

fn first(bytes: &[u8], len: usize) -> Result<&[u8], BlobError> {
    bytes.get(..len).ok_or(BlobError::CutShort)
}

fn section(part: &[u8], kind: Section) -> Result<Option<&[u8]>, BlobError> {
    for index in 0..number(part, 4)? {
        let section = from(part, number(part, 8 + 4 * index)?)?;
        if number(section, 0)? == kind as usize {
            return first(from(section, 8)?, number(section, 4)?).map(Some);
        }
    }
    Ok(None)
}

/// What the part `RTS0` would hold for the root signature of this name.
pub(super) fn find<'a>(container: &Container<'a>, name: &str) -> Result<&'a [u8], BlobError> {
    let missing = || BlobError::NoSubobject(name.to_owned());
    let part = container.part(PART).ok_or_else(missing)?;
    let content = |kind| section(part, kind)?.ok_or_else(missing);
    let (table, strings) = (content(Section::Subobjects)?, content(Section::Strings)?);
    let (count, stride) = (number(table, 0)?, number(table, 4)?);
    ensure!(stride >= RECORD_BYTES, BlobError::CutShort);
    for record in from(table, 8)?.chunks(stride).take(count) {
        let after_name = from(strings, number(record, 4)?)?.strip_prefix(name.as_bytes());
        if ROOT_SIGNATURES.contains(&number(record, 0)?)
            && after_name.is_some_and(|rest| rest.starts_with(&[0]))
        {
            return first(from(content(Section::RawBytes)?, number(record, 8)?)?, number(record, 12)?);
        }
    }
    Err(missing())
}
