//! What can go wrong with a fence.

use crate::vocabulary::{Diagnostic, FenceFlags, HResult, MessageId};

message_ids! {
    CREATE_FENCE_INVALID_FLAGS = 1007,
    LUMASIM_WAIT_NEVER_ENDS = 100_003,
}

/// A fence that cannot be made, or a wait that cannot end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum FenceError {
    #[error("{flags:?} are no valid fence flags: SHARED_CROSS_ADAPTER needs SHARED")]
    Flags { flags: FenceFlags },
    #[error("a wait needs at least one fence")]
    NoFences,
    #[error(
        "the wait for {fence} to reach {value} would never end: it is at {reached} and no work that can run signals it{}",
        stalls.iter().map(|stall| format!("; {stall}")).collect::<String>()
    )]
    NeverSignalled { fence: String, value: u64, reached: u64, stalls: Vec<String> },
}

impl Diagnostic for FenceError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Flags { .. } => MessageId::CREATE_FENCE_INVALID_FLAGS,
            Self::NoFences | Self::NeverSignalled { .. } => MessageId::LUMASIM_WAIT_NEVER_ENDS,
        }
    }

    fn hresult(&self) -> HResult {
        match self {
            Self::Flags { .. } | Self::NoFences => HResult::E_INVALIDARG,
            Self::NeverSignalled { .. } => HResult::DXGI_ERROR_WAIT_TIMEOUT,
        }
    }
}
