//! The rules that a barrier, or a resource's initial layout or state, can break.

use lumasim_driver::ddi::{HeapType, ResourceDesc, ResourceFlags};

use crate::vocabulary::{
    BarrierAccess, BarrierLayout, BarrierSync, CommandListType, Diagnostic, MessageId, ResourceStates,
    SubresourceRange,
};

message_ids! {
    RESOURCE_BARRIER_RESERVED_BITS = 522,
    RESOURCE_BARRIER_MISSING_BIND_FLAGS = 523,
    RESOURCE_BARRIER_MATCHING_STATES = 525,
    RESOURCE_BARRIER_INVALID_COMBINATION = 526,
    RESOURCE_BARRIER_INVALID_COMMAND_LIST_TYPE = 537,
    RESOURCE_BARRIER_INVALID_HEAP = 741,
    INCOMPATIBLE_BARRIER_ACCESS = 1332,
    INCOMPATIBLE_BARRIER_SYNC = 1333,
    INCOMPATIBLE_BARRIER_LAYOUT = 1334,
    TEXTURE_BARRIER_SUBRESOURCES_OUT_OF_BOUNDS = 1355,
}

/// A layout, state or scope that does not suit its resource or its queue.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum BarrierError {
    #[error("a {kind} command list cannot move a texture to or from layout {layout:?}")]
    LayoutOnQueue { layout: BarrierLayout, kind: CommandListType },
    #[error("a texture with {flags:?} cannot be in layout {layout:?}: {rule}")]
    LayoutFlags { layout: BarrierLayout, flags: ResourceFlags, rule: &'static str },
    #[error("{range:?} is not within the subresources of a {resource}")]
    Subresources { range: SubresourceRange, resource: ResourceDesc },
    #[error("a barrier cannot have {sync:?} here: {rule}")]
    Sync { sync: BarrierSync, rule: &'static str },
    #[error("a barrier cannot have {access:?} here: {rule}")]
    Access { access: BarrierAccess, rule: &'static str },
    #[error("the states {:#x} have unknown bits", states.bits())]
    UnknownStates { states: ResourceStates },
    #[error("{} is no valid state: a write excludes every other use", states.names())]
    Combination { states: ResourceStates },
    #[error("a resource with {flags:?} cannot be in state {}: {rule}", states.names())]
    StateFlags { states: ResourceStates, flags: ResourceFlags, rule: &'static str },
    #[error("a {kind} command list cannot move a resource to or from state {}", states.names())]
    StateOnQueue { states: ResourceStates, kind: CommandListType },
    #[error("a resource in a heap of type {heap_type:?} cannot be in state {}", states.names())]
    Heap { states: ResourceStates, heap_type: HeapType },
    #[error("a transition has {} both before and after", states.names())]
    SameStates { states: ResourceStates },
}

impl Diagnostic for BarrierError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::LayoutOnQueue { .. } | Self::LayoutFlags { .. } => MessageId::INCOMPATIBLE_BARRIER_LAYOUT,
            Self::Subresources { .. } => MessageId::TEXTURE_BARRIER_SUBRESOURCES_OUT_OF_BOUNDS,
            Self::Sync { .. } => MessageId::INCOMPATIBLE_BARRIER_SYNC,
            Self::Access { .. } => MessageId::INCOMPATIBLE_BARRIER_ACCESS,
            Self::UnknownStates { .. } => MessageId::RESOURCE_BARRIER_RESERVED_BITS,
            Self::Combination { .. } => MessageId::RESOURCE_BARRIER_INVALID_COMBINATION,
            Self::StateFlags { .. } => MessageId::RESOURCE_BARRIER_MISSING_BIND_FLAGS,
            Self::StateOnQueue { .. } => MessageId::RESOURCE_BARRIER_INVALID_COMMAND_LIST_TYPE,
            Self::Heap { .. } => MessageId::RESOURCE_BARRIER_INVALID_HEAP,
            Self::SameStates { .. } => MessageId::RESOURCE_BARRIER_MATCHING_STATES,
        }
    }
}
