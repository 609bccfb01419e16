//! What can go wrong with descriptors and compute work.

use super::root_signature::RootSignatureRule;
use super::sampler::SamplerRule;
use super::view::{ViewKind, ViewRule};
use crate::vocabulary::{DescriptorHeapType, Diagnostic, HResult, MessageId};

message_ids! {
    CLEARDEPTHSTENCILVIEW_INVALID = 135,
    SET_DESCRIPTOR_HEAP_INVALID = 554,
    CREATE_DESCRIPTOR_HEAP_INVALID_DESC = 645,
    INVALID_DESCRIPTOR_HANDLE = 646,
    COPY_DESCRIPTORS_INVALID_RANGES = 653,
    COPY_DESCRIPTORS_WRITE_ONLY_DESCRIPTOR = 654,
    CREATE_ROOT_SIGNATURE_INVALID_CONFIGURATION = 698,
    SET_DESCRIPTOR_TABLE_INVALID = 708,
    SET_ROOT_CONSTANT_INVALID = 709,
    SET_ROOT_CONSTANT_BUFFER_VIEW_INVALID = 710,
    SET_ROOT_SHADER_RESOURCE_VIEW_INVALID = 711,
    SET_ROOT_UNORDERED_ACCESS_VIEW_INVALID = 712,
    CREATE_SAMPLER_INVALID = 742,
    CREATECOMMANDSIGNATURE_INVALID = 743,
    EXECUTE_INDIRECT_INVALID_PARAMETERS = 744,
    CREATECOMPUTEPIPELINESTATE_INVALID_SHADER = 881,
    CREATECOMPUTEPIPELINESTATE_CS_ROOT_SIGNATURE_MISMATCH = 882,
    COMMAND_LIST_DISPATCH_ROOT_SIGNATURE_NOT_SET = 952,
    COMMAND_LIST_DISPATCH_ROOT_SIGNATURE_MISMATCH = 953,
    CREATE_DESCRIPTOR_HEAP_LARGE_NUM_DESCRIPTORS = 1013,
    COMMAND_LIST_PIPELINE_STATE_NOT_SET = 1045,
    CLEARUNORDEREDACCESSVIEW_INCOMPATIBLE_WITH_STRUCTURED_BUFFERS = 1156,
    CLEARUNORDEREDACCESSVIEW_INVALID_RESOURCE_PTR = 1215,
    OVERSIZED_DISPATCH = 1296,
    DESCRIPTOR_HEAP_NOT_SHADER_VISIBLE = 1315,
}

/// The kind of a root argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RootArgumentKind {
    /// A descriptor table.
    Table,
    /// Root constants.
    Constants,
    /// A root constant buffer view.
    Cbv,
    /// A root shader resource view.
    Srv,
    /// A root unordered access view.
    Uav,
}

/// A broken rule of descriptors or compute work.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum BindingError {
    #[error("invalid {kind}: {rule}")]
    View { kind: ViewKind, rule: ViewRule },
    #[error("invalid sampler: {0}")]
    Sampler(SamplerRule),
    #[error("invalid root signature: {0}")]
    RootSignature(RootSignatureRule),

    #[error("this {heap_type:?} heap holds 1 to {limit} descriptors, not {count}")]
    HeapSize { heap_type: DescriptorHeapType, count: u32, limit: u32 },
    #[error("a heap of {count} descriptors is more than the {limit} that there is memory for")]
    HeapTooLarge { count: u32, limit: u32 },
    #[error("a {heap_type:?} heap cannot be shader-visible")]
    HeapVisibility { heap_type: DescriptorHeapType },
    #[error("the handle's descriptor heap was dropped, or is another device's")]
    StaleHandle,
    #[error("{count} descriptors from index {index} on are not among the heap's {available}")]
    OutsideHeap { index: u32, count: u32, available: u32 },
    #[error("the handle is into a {actual:?} heap, where a {needed:?} heap is needed")]
    HeapType { needed: DescriptorHeapType, actual: DescriptorHeapType },
    #[error("the source ranges have {source_count} descriptors, and the target ranges {target_count}")]
    CopyCounts { target_count: u64, source_count: u64 },
    #[error("a source range and a target range both hold descriptor {index}")]
    CopyOverlap { index: u32 },
    #[error("descriptors cannot be copied out of a shader-visible heap")]
    CopyFromShaderVisible,

    #[error("the shader cannot be compiled: {reason}")]
    Shader { reason: String },
    #[error("the root signature does not suit the shader's {register}: {rule}")]
    ShaderMismatch { register: String, rule: &'static str },

    #[error("the descriptor heap is not shader-visible")]
    NotShaderVisible,
    #[error("a list takes one descriptor heap of each type, and got two {heap_type:?} heaps")]
    TwoHeaps { heap_type: DescriptorHeapType },
    #[error("the command list has no root signature")]
    NoRootSignature,
    #[error("the command list has no pipeline")]
    NoPipeline,
    #[error("the list's root signature is not the one that its pipeline was made with")]
    WrongRootSignature,
    #[error("the root signature has no {kind:?} parameter {parameter}")]
    RootParameter { parameter: u32, kind: RootArgumentKind },
    #[error("the table of parameter {parameter} is not in the {heap_type:?} heap that is set on the list")]
    TableHeap { parameter: u32, heap_type: DescriptorHeapType },
    #[error("{count} constants from word {first} on are not among the {available} of parameter {parameter}")]
    RootConstants { parameter: u32, first: u32, count: u64, available: u32 },
    #[error("a root {kind:?} cannot be at offset {offset} of this resource: {rule}")]
    RootDescriptor { kind: RootArgumentKind, offset: u64, rule: &'static str },
    #[error("a dispatch of {groups:?} groups is over the limit of 65535 along an axis")]
    TooManyGroups { groups: [u32; 3] },

    #[error("the descriptor is uninitialised")]
    Uninitialized,
    #[error("the depth-stencil clear is invalid: {rule}")]
    DepthClear { rule: &'static str },
    #[error("the descriptor is no unordered access view that can be cleared")]
    NotUnordered,
    #[error("a float clear needs a view of a float or normalised format")]
    FloatClear,
    #[error("the view that is cleared is not of the resource that is given")]
    ClearResource,
    #[error(
        "a clear's CPU handle is into a heap that shaders cannot see, and its GPU handle into one that they can"
    )]
    ClearHandles,
    #[error("invalid command signature: {rule}")]
    CommandSignature { rule: &'static str },
    #[error("the indirect dispatch is invalid: {rule}")]
    Indirect { rule: &'static str },
}

impl Diagnostic for BindingError {
    fn message_id(&self) -> MessageId {
        use RootArgumentKind as Kind;
        match self {
            Self::View { kind, rule } => rule.message_id(*kind),
            Self::Sampler(_) => MessageId::CREATE_SAMPLER_INVALID,
            Self::RootSignature(_) => MessageId::CREATE_ROOT_SIGNATURE_INVALID_CONFIGURATION,
            Self::HeapSize { .. } | Self::HeapVisibility { .. } => {
                MessageId::CREATE_DESCRIPTOR_HEAP_INVALID_DESC
            }
            Self::HeapTooLarge { .. } => MessageId::CREATE_DESCRIPTOR_HEAP_LARGE_NUM_DESCRIPTORS,
            Self::StaleHandle | Self::OutsideHeap { .. } | Self::HeapType { .. } | Self::Uninitialized => {
                MessageId::INVALID_DESCRIPTOR_HANDLE
            }
            Self::CopyCounts { .. } | Self::CopyOverlap { .. } => MessageId::COPY_DESCRIPTORS_INVALID_RANGES,
            Self::CopyFromShaderVisible => MessageId::COPY_DESCRIPTORS_WRITE_ONLY_DESCRIPTOR,
            Self::Shader { .. } => MessageId::CREATECOMPUTEPIPELINESTATE_INVALID_SHADER,
            Self::ShaderMismatch { .. } => MessageId::CREATECOMPUTEPIPELINESTATE_CS_ROOT_SIGNATURE_MISMATCH,
            Self::NotShaderVisible => MessageId::DESCRIPTOR_HEAP_NOT_SHADER_VISIBLE,
            Self::TwoHeaps { .. } => MessageId::SET_DESCRIPTOR_HEAP_INVALID,
            Self::NoRootSignature => MessageId::COMMAND_LIST_DISPATCH_ROOT_SIGNATURE_NOT_SET,
            Self::NoPipeline => MessageId::COMMAND_LIST_PIPELINE_STATE_NOT_SET,
            Self::WrongRootSignature => MessageId::COMMAND_LIST_DISPATCH_ROOT_SIGNATURE_MISMATCH,
            Self::TableHeap { .. } => MessageId::SET_DESCRIPTOR_TABLE_INVALID,
            Self::RootConstants { .. } => MessageId::SET_ROOT_CONSTANT_INVALID,
            Self::RootParameter { kind, .. } | Self::RootDescriptor { kind, .. } => match kind {
                Kind::Table => MessageId::SET_DESCRIPTOR_TABLE_INVALID,
                Kind::Constants => MessageId::SET_ROOT_CONSTANT_INVALID,
                Kind::Cbv => MessageId::SET_ROOT_CONSTANT_BUFFER_VIEW_INVALID,
                Kind::Srv => MessageId::SET_ROOT_SHADER_RESOURCE_VIEW_INVALID,
                Kind::Uav => MessageId::SET_ROOT_UNORDERED_ACCESS_VIEW_INVALID,
            },
            Self::CommandSignature { .. } => MessageId::CREATECOMMANDSIGNATURE_INVALID,
            Self::Indirect { .. } => MessageId::EXECUTE_INDIRECT_INVALID_PARAMETERS,
            Self::TooManyGroups { .. } => MessageId::OVERSIZED_DISPATCH,
            Self::NotUnordered | Self::ClearHandles => MessageId::INVALID_DESCRIPTOR_HANDLE,
            Self::FloatClear => MessageId::CLEARUNORDEREDACCESSVIEW_INCOMPATIBLE_WITH_STRUCTURED_BUFFERS,
            Self::ClearResource => MessageId::CLEARUNORDEREDACCESSVIEW_INVALID_RESOURCE_PTR,
            Self::DepthClear { .. } => MessageId::CLEARDEPTHSTENCILVIEW_INVALID,
        }
    }

    fn hresult(&self) -> HResult {
        if matches!(self, Self::HeapTooLarge { .. }) { HResult::E_OUTOFMEMORY } else { HResult::E_INVALIDARG }
    }
}
