//! What can go wrong with the CPU's access to a resource.

use lumasim_driver::ddi::{HeapType, ResourceDesc};

use crate::vocabulary::{Diagnostic, MessageId, TexelBox};

message_ids! {
    MAP_INVALIDHEAP = 822,
    MAP_INVALIDSUBRESOURCE = 826,
    MAP_INVALIDRANGE = 828,
    MAP_INVALIDDATAPOINTER = 832,
    WRITETOSUBRESOURCE_INVALIDBOX = 891,
    READFROMSUBRESOURCE_INVALIDBOX = 896,
}

/// A CPU access that is not allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum MapError {
    #[error(
        "the CPU cannot reach a resource whose heap type is {heap_type:?}; copy it to or from one that it can"
    )]
    NotCpuVisible { heap_type: Option<HeapType> },
    #[error("subresource {index} is none of the resource's {count} that can be reached so")]
    Subresource { index: u32, count: u32 },
    #[error(
        "a texture whose layout is opaque cannot be mapped; use read_from_subresource or write_to_subresource"
    )]
    OpaqueLayout,
    #[error("{len} bytes at offset {offset} do not lie in a mapping of {size} bytes")]
    Range { offset: u64, len: u64, size: u64 },
    #[error("a frame of {width}x{height} is empty, over 16384 a side, or wider than its pitch")]
    Frame { width: u32, height: u32 },
    #[error("box {region} splits a pixel pair, or does not lie in {whole}")]
    Region { region: TexelBox, whole: TexelBox, writing: bool },
    #[error("the box needs {needed} bytes, but {given} were given")]
    DataSize { needed: u64, given: u64 },
    #[error("a {resource} has no frame: that takes an NV12 texture")]
    NoFrame { resource: ResourceDesc },
    #[error("a frame in {format} lacks a plane, or has no format of the video processor")]
    FrameFormat { format: lumasim_isa::Format },
}

impl Diagnostic for MapError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::NotCpuVisible { .. } => MessageId::MAP_INVALIDHEAP,
            Self::Subresource { .. } => MessageId::MAP_INVALIDSUBRESOURCE,
            Self::OpaqueLayout => MessageId::MAP_INVALIDDATAPOINTER,
            Self::Range { .. } | Self::Frame { .. } | Self::FrameFormat { .. } | Self::NoFrame { .. } => {
                MessageId::MAP_INVALIDRANGE
            }
            Self::Region { writing: false, .. } => MessageId::READFROMSUBRESOURCE_INVALIDBOX,
            Self::Region { .. } | Self::DataSize { .. } => MessageId::WRITETOSUBRESOURCE_INVALIDBOX,
        }
    }
}
