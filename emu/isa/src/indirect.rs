//! What the command processor works out by itself: indirect dispatches, predicates and statistics.

use borsh::{BorshDeserialize, BorshSerialize};

use crate::VirtAddr;
use crate::compute::Dispatch;

/// The most groups of a dispatch along an axis.
pub const MAX_GROUPS: u32 = 65535;

/// Dispatches whose group counts and some of whose bindings are records in memory.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Indirect {
    /// What each dispatch is, before its record is applied.
    pub template: Dispatch,
    /// Where the records are.
    pub records: Records,
    /// The offset in a record of the three group counts, with which it ends.
    pub groups_offset: u32,
    /// What a record changes: each with its index among the template's bindings.
    pub patches: Vec<(u32, Patch)>,
}

/// An array of records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Records {
    /// The first.
    pub start: VirtAddr,
    /// The distance between two.
    pub stride: u32,
    /// How many there are at most.
    pub max_count: u32,
    /// A 32-bit word that says how many there are, if there may be fewer.
    pub count: Option<VirtAddr>,
}

/// A change to one binding. An `offset` is in bytes from the start of the record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum Patch {
    /// A root descriptor gets a 64-bit address.
    Address { offset: u32 },
    /// Root constants get `count` words from word `first` on.
    Words { offset: u32, first: u32, count: u32 },
    /// A root constant gets the record's index.
    Index { word: u32 },
}

/// The condition on which a ring skips its copies, clears and dispatches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Predicate {
    /// A 64-bit word, which is read once.
    pub address: VirtAddr,
    /// Whether work is skipped if it is zero, or if it is not.
    pub skip_if_zero: bool,
}

/// An operation on a ring's count of shader invocations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Counting {
    /// Says how many threads each group of the following dispatches has.
    GroupSize(u32),
    /// Starts a count for the 64-bit word at this address.
    Begin(VirtAddr),
    /// Stores it there.
    End(VirtAddr),
}
