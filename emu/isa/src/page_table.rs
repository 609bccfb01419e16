//! The page table format: three levels of directories over a leaf table, each one 4 KiB page of
//! little-endian 64-bit entries. A leaf table covers 2 MiB, with 512 small pages or 32 large ones.

use crate::{PageSize, PhysAddr, VirtAddr};

/// Levels of a walk. Level 0 is the root and level 3 the leaf.
pub const LEVELS: usize = 4;
/// The level of the leaf tables.
pub const LEAF: usize = LEVELS - 1;
/// The size of a table of any level.
pub const TABLE_BYTES: u64 = 4096;
/// The size of an entry.
pub const ENTRY_BYTES: u64 = 8;
/// The addresses that one leaf table covers.
pub const LEAF_SPAN: u64 = 2 << 20;

/// The addresses that one entry of a `level` table covers. `page` matters only at the leaf.
#[inline]
pub fn entry_span(level: usize, page: PageSize) -> u64 {
    if level == LEAF { page.bytes() } else { LEAF_SPAN << (9 * (LEAF - 1 - level)) }
}

/// Where the entry for `address` lies in the `level` table at `table`.
#[inline]
pub fn entry_address(table: PhysAddr, level: usize, page: PageSize, address: VirtAddr) -> PhysAddr {
    let table_span = LEAF_SPAN << (9 * (LEAF - level));
    table + address.0 % table_span / entry_span(level, page) * ENTRY_BYTES
}

/// An entry: bit 0 valid, bit 1 writable (leaf), bit 2 large pages (the directory above the leaf), and
/// bits 12 to 47 the physical address of the page or next table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry(pub u64);

impl Entry {
    /// Maps nothing.
    pub const INVALID: Self = Self(0);
    const VALID: u64 = 1;
    const WRITABLE: u64 = 2;
    const LARGE: u64 = 4;
    const ADDRESS: u64 = 0xffff_ffff_f000;

    /// A leaf entry.
    pub fn page(frame: PhysAddr, writable: bool) -> Self {
        Self(frame.0 & Self::ADDRESS | Self::VALID | if writable { Self::WRITABLE } else { 0 })
    }

    /// A directory entry. `page` is the page size of `table` if that is a leaf table.
    pub fn directory(table: PhysAddr, page: PageSize) -> Self {
        Self(table.0 & Self::ADDRESS | Self::VALID | if page == PageSize::Large { Self::LARGE } else { 0 })
    }

    /// The page or table pointed at, if the entry is valid.
    #[inline]
    pub fn target(self) -> Option<PhysAddr> {
        (self.0 & Self::VALID != 0).then_some(PhysAddr(self.0 & Self::ADDRESS))
    }

    /// Whether engines may store to the page.
    #[inline]
    pub fn writable(self) -> bool {
        self.0 & Self::WRITABLE != 0
    }

    /// The page size of the leaf table pointed at.
    #[inline]
    pub fn page_size(self) -> PageSize {
        if self.0 & Self::LARGE != 0 { PageSize::Large } else { PageSize::Small }
    }
}
