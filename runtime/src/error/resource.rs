//! The rules that a resource description can break.

use lumasim_driver::ddi::{
    Dimension, HeapDesc, LayoutGuid, LayoutSupport, MipRegion, ResourceFlags, TextureLayout,
};
use lumasim_isa::Format;

use crate::vocabulary::{Diagnostic, MessageId};

message_ids! {
    CREATERESOURCE_INVALIDDIMENSIONS = 597,
    CREATERESOURCE_INVALIDMISCFLAGS = 599,
    CREATERESOURCE_INVALIDDESC = 604,
    CREATERESOURCEANDHEAP_INVALIDHEAPPROPERTIES = 638,
    CREATERESOURCEANDHEAP_INVALIDARG_RETURN = 641,
    CREATERESOURCE_INVALIDDIMENSIONALITY = 720,
    CREATERESOURCE_INVALIDALIGNMENT = 721,
    CREATERESOURCE_INVALIDMIPLEVELS = 722,
    CREATERESOURCE_INVALIDSAMPLEDESC = 723,
    CREATERESOURCE_INVALIDLAYOUT = 724,
    CREATERESOURCE_INVALIDFORMAT = 738,
    CREATERESOURCE_INVALIDCLEARVALUE = 815,
    GETCOPYABLEFOOTPRINTS_INVALIDSUBRESOURCERANGE = 739,
    GETCOPYABLEFOOTPRINTS_INVALIDBASEOFFSET = 740,
    GUID_TEXTURE_LAYOUT_UNSUPPORTED = 1415,
    CAST_TARGET_TEXEL_SIZE_MISMATCH = 1344,
}

/// A resource that cannot be described or made so.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ResourceError {
    #[error("{width}x{height}x{depth_or_array_size} is no valid size: {rule}")]
    Size { width: u64, height: u32, depth_or_array_size: u16, rule: &'static str },
    #[error(
        "{width}x{height} is no valid size for {format}: the sides must be multiples of {step_x} and {step_y}"
    )]
    Granularity { format: Format, width: u32, height: u32, step_x: u32, step_y: u32 },
    #[error(
        "plane {plane} has {rows} rows, but the layout needs a multiple of {alignment}; \
         the next valid height is {next_valid_height}"
    )]
    PlaneHeight { plane: u32, rows: u32, alignment: u32, next_valid_height: u32 },
    #[error(
        "plane {plane} has {rows} rows at a pitch of {row_pitch}, but the layout needs a multiple of 4096 bytes \
         before the next plane; the next valid height is {next_valid_height}"
    )]
    PlaneSize { plane: u32, rows: u32, row_pitch: u32, next_valid_height: u32 },
    #[error("the resource cannot be a {dimension:?}: {rule}")]
    Dimension { dimension: Dimension, rule: &'static str },
    #[error("the resource cannot have format {format}: {rule}")]
    Format { format: Format, rule: &'static str },
    #[error("the resource cannot have {mip_levels} mip levels: the most is {most}")]
    MipLevels { mip_levels: u16, most: u16 },
    #[error("the resource cannot have {sample_count} samples: {rule}")]
    Samples { sample_count: u32, rule: &'static str },
    #[error("the resource cannot have {flags:?}: {rule}")]
    Flags { flags: ResourceFlags, rule: &'static str },
    #[error("the resource cannot have an alignment of {alignment}: {rule}")]
    Alignment { alignment: u64, rule: &'static str },
    #[error("the resource cannot have layout {layout:?}: {rule}")]
    Layout { layout: TextureLayout, rule: &'static str },
    #[error("the resource cannot have {region:?}: {rule}")]
    MipRegion { region: MipRegion, rule: &'static str },
    #[error("the driver has no GUID texture layouts: they need DDI version 118, and it has {ddi_version}")]
    NoGuidLayouts { ddi_version: u32 },
    #[error("the driver does not support layout {guid} for format {format}")]
    UnsupportedGuid { guid: LayoutGuid, format: Format },
    #[error("layout {guid} does not support {needed} for this texture")]
    UnsupportedUse { guid: LayoutGuid, needed: LayoutSupport },
    #[error("a heap of type {:?} with {:?} cannot hold the resource: {rule}", heap.heap_type, heap.flags)]
    Heap { heap: HeapDesc, rule: &'static str },
    #[error("heap offset {offset} is not a multiple of the resource's alignment, {alignment}")]
    HeapOffset { offset: u64, alignment: u64 },
    #[error("{size} bytes at offset {offset} do not fit a heap of {heap_size} bytes")]
    OutsideHeap { offset: u64, size: u64, heap_size: u64 },
    #[error("{count} subresources from {first} were asked for, but the resource has {available}")]
    Subresources { first: u32, count: u32, available: u32 },
    #[error("base offset {offset} is not a multiple of 512, or is too large")]
    BaseOffset { offset: u64 },
    #[error("the resource cannot have an optimised clear value of format {format}: {rule}")]
    ClearValue { format: Format, rule: &'static str },
    #[error("a {resource} resource cannot be cast to {format}: {rule}")]
    Cast { resource: Format, format: Format, rule: &'static str },
}

impl Diagnostic for ResourceError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Size { .. }
            | Self::Granularity { .. }
            | Self::PlaneHeight { .. }
            | Self::PlaneSize { .. } => MessageId::CREATERESOURCE_INVALIDDIMENSIONS,
            Self::Dimension { .. } => MessageId::CREATERESOURCE_INVALIDDIMENSIONALITY,
            Self::Format { .. } => MessageId::CREATERESOURCE_INVALIDFORMAT,
            Self::MipLevels { .. } => MessageId::CREATERESOURCE_INVALIDMIPLEVELS,
            Self::Samples { .. } => MessageId::CREATERESOURCE_INVALIDSAMPLEDESC,
            Self::Flags { .. } => MessageId::CREATERESOURCE_INVALIDMISCFLAGS,
            Self::Alignment { .. } | Self::HeapOffset { .. } => MessageId::CREATERESOURCE_INVALIDALIGNMENT,
            Self::Layout { .. } => MessageId::CREATERESOURCE_INVALIDLAYOUT,
            Self::MipRegion { .. } => MessageId::CREATERESOURCE_INVALIDDESC,
            Self::NoGuidLayouts { .. } | Self::UnsupportedGuid { .. } | Self::UnsupportedUse { .. } => {
                MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED
            }
            Self::Heap { .. } => MessageId::CREATERESOURCEANDHEAP_INVALIDHEAPPROPERTIES,
            Self::OutsideHeap { .. } => MessageId::CREATERESOURCEANDHEAP_INVALIDARG_RETURN,
            Self::Subresources { .. } => MessageId::GETCOPYABLEFOOTPRINTS_INVALIDSUBRESOURCERANGE,
            Self::Cast { .. } => MessageId::CAST_TARGET_TEXEL_SIZE_MISMATCH,
            Self::ClearValue { .. } => MessageId::CREATERESOURCE_INVALIDCLEARVALUE,
            Self::BaseOffset { .. } => MessageId::GETCOPYABLEFOOTPRINTS_INVALIDBASEOFFSET,
        }
    }
}
