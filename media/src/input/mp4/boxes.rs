//! Boxes, the nested records that MOV and MP4 files are made of.

use std::ops::Range;

use crate::input::big_endian;

/// The bytes of a header with a 64-bit size.
pub(super) const LONGEST_HEADER: usize = 16;

pub(super) struct Header {
    pub kind: [u8; 4],
    /// The bytes of the header itself.
    pub length: usize,
    /// The bytes of the box with its header, or zero for all that are left.
    size: u64,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let kind = *bytes.get(4..)?.first_chunk()?;
        Some(match big_endian(&bytes[..4]) {
            1 => Self { kind, length: LONGEST_HEADER, size: big_endian(bytes.get(8..LONGEST_HEADER)?) },
            size => Self { kind, length: 8, size },
        })
    }

    /// Whether the box takes all that is left.
    pub fn is_last(&self) -> bool {
        self.size == 0
    }

    /// The size of the box, if it fits in the `room` that is left.
    pub fn size_within(&self, room: u64) -> Option<u64> {
        let size = if self.size == 0 { room } else { self.size };
        (self.length as u64..=room).contains(&size).then_some(size)
    }
}

/// The body of a box. It knows its place, so that it can be found again without a borrow being kept.
#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub bytes: &'a [u8],
    start: usize,
}

impl<'a> Body<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, start: 0 }
    }

    /// Where it lies in the bytes that [`Self::new`] was given.
    pub fn place(self) -> Range<usize> {
        self.start..self.start + self.bytes.len()
    }

    /// All but the first `count` bytes.
    pub fn after(self, count: usize) -> Option<Self> {
        Some(Self { bytes: self.bytes.get(count..)?, start: self.start + count })
    }

    /// The boxes inside, each with its kind.
    pub fn children(mut self) -> impl Iterator<Item = ([u8; 4], Self)> {
        std::iter::from_fn(move || {
            let header = Header::parse(self.bytes)?;
            let size = header.size_within(self.bytes.len() as u64)? as usize;
            let child = Self { bytes: &self.bytes[..size], ..self }.after(header.length)?;
            self = self.after(size)?;
            Some((header.kind, child))
        })
    }

    /// The boxes of one kind inside.
    pub fn all(self, kind: &[u8; 4]) -> impl Iterator<Item = Self> {
        self.children().filter_map(move |(found, child)| (found == *kind).then_some(child))
    }

    /// The first box of a kind inside.
    pub fn child(self, kind: &[u8; 4]) -> Option<Self> {
        self.all(kind).next()
    }

    /// The number in `length` bytes from `at` on.
    pub fn number(self, at: usize, length: usize) -> Option<u64> {
        Some(big_endian(self.bytes.get(at..)?.get(..length)?))
    }

    /// The 32-bit number that comes after `index` others.
    pub fn word(self, index: usize) -> Option<u32> {
        self.number(index.checked_mul(4)?, 4).map(|word| word as u32)
    }
}
