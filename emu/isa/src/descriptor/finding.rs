//! What GPU-based validation finds, and how it reaches the host.

use std::fmt;

use borsh::{BorshDeserialize, BorshSerialize};

use super::{Elements, ViewClass};
use crate::VirtAddr;
use crate::shader::{Dimension, Slot, SlotKind};

/// Memory that dispatches append findings to: a 32-bit count, then records at multiples of
/// [`Finding::BYTES`]. The count goes on rising when the log is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct FindingLog(pub VirtAddr);

impl FindingLog {
    /// The size of a log.
    pub const BYTES: u64 = 1 << 16;
    /// The records that it holds.
    pub const CAPACITY: u32 = (Self::BYTES / Finding::BYTES as u64) as u32 - 1;

    /// The distance of a record from the log's start.
    pub fn offset(index: u32) -> u64 {
        (u64::from(index) + 1) * Finding::BYTES as u64
    }
}

/// The first misuse of one kind that a dispatch made of one of its resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Finding {
    /// The shader's declaration.
    pub slot: Slot,
    /// The index into it, if it is an array.
    pub index: u32,
    /// What was wrong.
    pub problem: Problem,
}

/// A misuse of a descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Problem {
    #[error("its root argument was never set")]
    ArgumentUnset,
    #[error("the index is past the {0} descriptors that the root signature gives it")]
    PastRange(u32),
    #[error("the index is past the {0} descriptors that are left in the heap")]
    PastHeap(u32),
    #[error("the descriptor is uninitialised")]
    Uninitialized,
    #[error("the descriptor is a {0:?} view")]
    Class(ViewClass),
    #[error("the descriptor is a sampler")]
    Sampler,
    #[error("the descriptor is a sampler feedback map")]
    Feedback,
    #[error("the view is a {0:?}")]
    Dimension(Dimension),
    #[error("the view is {0}")]
    Elements(Elements),
    #[error("the view's stride is {0}")]
    Stride(u32),
    #[error("the view has no counter")]
    NoCounter,
    #[error("comparison samplers go with comparing instructions, and only with them")]
    SamplerMode,
    #[error("bytes {start}..{end} are not all within the view's {size}")]
    PastBytes { start: u64, end: u64, size: u64 },
    #[error("element {element} is past the view's {elements}")]
    PastElements { element: u32, elements: u64 },
    #[error("bytes {start}..{end} are not all within a structure of {stride}")]
    PastStructure { start: u64, end: u64, stride: u32 },
    #[error("texel {position:?} of mip or sample {level} is outside the view")]
    PastTexels { position: [u32; 3], level: u32 },
}

impl Finding {
    /// The size of a record.
    pub const BYTES: usize = 64;

    /// The record.
    pub fn to_bytes(&self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        self.serialize(&mut &mut bytes[..]).expect("the longest finding fits a record");
        bytes
    }

    /// `None` if a stray store has damaged the record.
    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        Self::deserialize(&mut bytes).ok()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.slot)?;
        if self.slot.count != Some(1) {
            write!(f, ", index {}", self.index)?;
        }
        match self.slot.kind {
            SlotKind::Constants { .. } => write!(f, ", declared as a constant buffer"),
            SlotKind::Buffer { stride, .. } => write!(f, ", declared as a buffer with stride {stride}"),
            SlotKind::Texels(Dimension::Buffer) => write!(f, ", declared as a typed buffer"),
            SlotKind::Texels(dimension) => write!(f, ", declared as a {dimension:?}"),
            SlotKind::Sampler => write!(f, ", declared as a sampler"),
        }?;
        write!(f, ": {}", self.problem)
    }
}
