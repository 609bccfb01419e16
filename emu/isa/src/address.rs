//! Addresses. Virtual and physical ones are different types, so they cannot be mixed up.

use std::fmt;
use std::ops::Add;

use borsh::{BorshDeserialize, BorshSerialize};

/// An address in the GPU's 48-bit virtual address space.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, BorshSerialize, BorshDeserialize)]
pub struct VirtAddr(pub u64);

/// An address in physical memory. Bit 40 selects the pool.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, BorshSerialize, BorshDeserialize)]
pub struct PhysAddr(pub u64);

macro_rules! address_traits {
    ($type:ty) => {
        /// Saturates, so that a garbage address ends in a page fault and not in an overflow.
        impl Add<u64> for $type {
            type Output = Self;
            #[inline]
            fn add(self, bytes: u64) -> Self {
                Self(self.0.saturating_add(bytes))
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{:#x}", self.0)
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}
address_traits!(VirtAddr);
address_traits!(PhysAddr);

impl VirtAddr {
    /// The first address past the address space.
    pub const LIMIT: Self = Self(1 << 48);
}

impl PhysAddr {
    /// The pool that this address lies in.
    #[inline]
    pub fn pool(self) -> Pool {
        if self < Pool::L1.base() { Pool::L0 } else { Pool::L1 }
    }

    /// The distance from the start of its pool.
    #[inline]
    pub fn offset_in_pool(self) -> u64 {
        self.0 - self.pool().base().0
    }
}

/// One of the two physical memories.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pool {
    /// System memory, which the CPU can map. A discrete GPU reaches it over the link.
    L0,
    /// Memory local to a discrete GPU.
    L1,
}

impl Pool {
    /// The most memory that a pool can have.
    pub const MAX_BYTES: u64 = 1 << 38;

    /// The pool's first address.
    #[inline]
    pub const fn base(self) -> PhysAddr {
        match self {
            Self::L0 => PhysAddr(0),
            Self::L1 => PhysAddr(1 << 40),
        }
    }
}

/// The size of the pages of a mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum PageSize {
    /// 4 KiB.
    Small,
    /// 64 KiB.
    Large,
}

impl PageSize {
    /// The size in bytes.
    #[inline]
    pub const fn bytes(self) -> u64 {
        match self {
            Self::Small => 4 << 10,
            Self::Large => 64 << 10,
        }
    }
}

/// The direction of a memory access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum Access {
    /// A load.
    Read,
    /// A store.
    Write,
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Read => "read",
            Self::Write => "write",
        })
    }
}

/// Consecutive virtual addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct VirtRange {
    /// The first address.
    pub start: VirtAddr,
    /// The length in bytes.
    pub len: u64,
}

impl VirtRange {
    /// The whole address space.
    pub const ALL: Self = Self::new(VirtAddr(0), VirtAddr::LIMIT.0);

    /// `len` bytes from `start`.
    #[inline]
    pub const fn new(start: VirtAddr, len: u64) -> Self {
        Self { start, len }
    }

    /// The first address past the range.
    #[inline]
    pub fn end(self) -> VirtAddr {
        self.start + self.len
    }

    /// Whether `address` lies inside.
    #[inline]
    pub fn contains(self, address: VirtAddr) -> bool {
        self.start <= address && address < self.end()
    }
}

/// The addresses of one transfer: `count` runs of `run` bytes, `stride` apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Span {
    /// The first address.
    pub start: VirtAddr,
    /// Bytes moved in each run.
    pub run: u32,
    /// The distance between the starts of two runs.
    pub stride: u32,
    /// The number of runs.
    pub count: u32,
    /// The distance from `start` to the end of the last byte touched. It exceeds what the other fields
    /// imply where a swizzle spreads a run's bytes over its tile.
    pub extent: u64,
}

impl Span {
    /// One run.
    #[inline]
    pub fn linear(start: VirtAddr, len: u32) -> Self {
        Self::strided(start, len, len, 1)
    }

    /// `count` runs of `run` bytes, `stride` apart.
    #[inline]
    pub fn strided(start: VirtAddr, run: u32, stride: u32, count: u32) -> Self {
        let extent = match count {
            0 => 0,
            _ => u64::from(count - 1) * u64::from(stride) + u64::from(run),
        };
        Self { start, run, stride, count, extent }
    }

    /// The bytes moved.
    #[inline]
    pub fn bytes(self) -> u64 {
        u64::from(self.run) * u64::from(self.count)
    }

    /// The range that holds every byte touched.
    #[inline]
    pub fn range(self) -> VirtRange {
        VirtRange::new(self.start, self.extent)
    }
}
