//! What can go wrong with a command allocator.

use crate::vocabulary::{CommandListType, Diagnostic, HResult, MessageId};

message_ids! {
    COMMAND_ALLOCATOR_CONTENTION = 540,
    COMMAND_ALLOCATOR_RESET = 541,
    COMMAND_ALLOCATOR_CANNOT_RESET = 543,
    WRONG_COMMAND_ALLOCATOR_TYPE = 549,
    COMMAND_ALLOCATOR_SYNC = 552,
}

/// A use of a command allocator that its other uses forbid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum AllocatorError {
    #[error("another command list is recording with the allocator; close it first")]
    Contention,
    #[error("a {allocator} allocator cannot serve a {list} command list")]
    Kind { allocator: CommandListType, list: CommandListType },
    #[error("the allocator cannot be reset while a command list records with it")]
    Recording,
    #[error("the command list's allocator was reset after the list was recorded")]
    WasReset,
    #[error("the allocator is reset while {job} could still use it; wait for a fence first")]
    InUse { job: String },
}

impl Diagnostic for AllocatorError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Contention => MessageId::COMMAND_ALLOCATOR_CONTENTION,
            Self::Kind { .. } => MessageId::WRONG_COMMAND_ALLOCATOR_TYPE,
            Self::Recording => MessageId::COMMAND_ALLOCATOR_CANNOT_RESET,
            Self::WasReset => MessageId::COMMAND_ALLOCATOR_RESET,
            Self::InUse { .. } => MessageId::COMMAND_ALLOCATOR_SYNC,
        }
    }

    fn hresult(&self) -> HResult {
        if *self == Self::Recording { HResult::E_FAIL } else { HResult::E_INVALIDARG }
    }
}
