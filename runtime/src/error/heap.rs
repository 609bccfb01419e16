//! What can go wrong with a heap.

use lumasim_driver::ddi::{HeapFlags, HeapType};

use crate::vocabulary::{Diagnostic, MessageId};

message_ids! {
    CREATEHEAP_INVALIDSIZE = 624,
    CREATEHEAP_INVALIDPROPERTIES = 628,
    CREATEHEAP_INVALIDALIGNMENT = 629,
    CREATEHEAP_INVALIDMISCFLAGS = 631,
    EVICT_UNDERFLOW = 1136,
    DEVICE_CREATE_SHARED_HANDLE_INVALIDARG = 1041,
    OPENEXISTINGHEAP_INVALIDARG_RETURN = 1086,
    DEVICE_OPEN_SHARED_HANDLE_ACCESS_DENIED = 1330,
}

/// A heap that cannot be made, shared or opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum HeapError {
    #[error("a heap cannot be empty")]
    Empty,
    #[error("a heap's alignment is 0, 64 KiB or 4 MiB, not {alignment}")]
    Alignment { alignment: u64 },
    #[error(
        "{heap_type:?} is no valid heap type: L1 exists only on a discrete GPU, and the CPU cannot map it"
    )]
    Properties { heap_type: HeapType },
    #[error("a heap of type {heap_type:?} cannot have {flags:?}: {rule}")]
    Flags { heap_type: HeapType, flags: HeapFlags, rule: &'static str },
    #[error("only an object made with the SHARED flag can have a shared handle")]
    NotShared,
    #[error("the handle is not that of a {expected}")]
    WrongHandle { expected: &'static str },
    #[error("another adapter can open the handle only if its object has the SHARED_CROSS_ADAPTER flag")]
    NotCrossAdapter,
    #[error("memory of {size} bytes cannot be a heap: its size must be a multiple of 65536, and not zero")]
    ExistingSize { size: u64 },
    #[error("the file cannot be read and written as a heap: {cause}")]
    FileMapping { cause: String },
    #[error("{len} bytes at offset {offset} do not lie in shared memory of {size} bytes")]
    OutOfRange { offset: u64, len: u64, size: u64 },
}

impl HeapError {
    pub(crate) fn file(error: std::io::Error) -> Self {
        Self::FileMapping { cause: error.to_string() }
    }
}

impl Diagnostic for HeapError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Empty => MessageId::CREATEHEAP_INVALIDSIZE,
            Self::Alignment { .. } => MessageId::CREATEHEAP_INVALIDALIGNMENT,
            Self::Properties { .. } => MessageId::CREATEHEAP_INVALIDPROPERTIES,
            Self::Flags { .. } => MessageId::CREATEHEAP_INVALIDMISCFLAGS,
            Self::NotShared => MessageId::DEVICE_CREATE_SHARED_HANDLE_INVALIDARG,
            Self::WrongHandle { .. } | Self::NotCrossAdapter => {
                MessageId::DEVICE_OPEN_SHARED_HANDLE_ACCESS_DENIED
            }
            Self::ExistingSize { .. } | Self::FileMapping { .. } => {
                MessageId::OPENEXISTINGHEAP_INVALIDARG_RETURN
            }
            Self::OutOfRange { .. } => MessageId::MAP_INVALIDRANGE,
        }
    }
}
