//! The rules that a view can break, and Direct3D's ids for them.

use std::fmt;

use lumasim_driver::ddi::{Dimension, ResourceFlags};
use lumasim_isa::Format;
use lumasim_isa::descriptor::ViewClass;

use crate::vocabulary::MessageId as Id;

message_ids! {
    CREATESHADERRESOURCEVIEW_INVALIDDESC = 27,
    CREATESHADERRESOURCEVIEW_INVALIDFORMAT = 28,
    CREATESHADERRESOURCEVIEW_INVALIDVIDEOPLANESLICE = 29,
    CREATESHADERRESOURCEVIEW_INVALIDPLANESLICE = 30,
    CREATESHADERRESOURCEVIEW_INVALIDDIMENSIONS = 31,
    CREATESHADERRESOURCEVIEW_INVALIDRESOURCE = 32,
    CREATERENDERTARGETVIEW_INVALIDDESC = 37,
    CREATERENDERTARGETVIEW_INVALIDFORMAT = 38,
    CREATERENDERTARGETVIEW_INVALIDVIDEOPLANESLICE = 39,
    CREATERENDERTARGETVIEW_INVALIDPLANESLICE = 40,
    CREATERENDERTARGETVIEW_INVALIDDIMENSIONS = 41,
    CREATERENDERTARGETVIEW_INVALIDRESOURCE = 42,
    CREATEDEPTHSTENCILVIEW_INVALIDDESC = 46,
    CREATEDEPTHSTENCILVIEW_INVALIDFORMAT = 47,
    CREATEDEPTHSTENCILVIEW_INVALIDDIMENSIONS = 48,
    CREATEDEPTHSTENCILVIEW_INVALIDRESOURCE = 49,
    CREATEDEPTHSTENCILVIEW_INVALIDFLAGS = 276,
    CREATEUNORDEREDACCESSVIEW_INVALIDRESOURCE = 340,
    CREATEUNORDEREDACCESSVIEW_INVALIDDESC = 341,
    CREATEUNORDEREDACCESSVIEW_INVALIDFORMAT = 342,
    CREATEUNORDEREDACCESSVIEW_INVALIDVIDEOPLANESLICE = 343,
    CREATEUNORDEREDACCESSVIEW_INVALIDPLANESLICE = 344,
    CREATEUNORDEREDACCESSVIEW_INVALIDDIMENSIONS = 345,
    CREATE_CONSTANT_BUFFER_VIEW_INVALID_RESOURCE = 649,
    CREATE_CONSTANT_BUFFER_VIEW_INVALID_DESC = 650,
    CREATE_UNORDEREDACCESS_VIEW_INVALID_COUNTER_USAGE = 652,
    SAMPLER_FEEDBACK_CREATE_UAV_NULL_ARGUMENTS = 1262,
    SAMPLER_FEEDBACK_CREATE_UAV_REQUIRES_FEEDBACK_MAP_FORMAT = 1264,
    SAMPLER_FEEDBACK_CREATE_UAV_MISMATCHING_TARGETED_RESOURCE = 1271,
}

/// The kind of a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViewKind {
    /// A CBV.
    ConstantBuffer,
    /// An SRV.
    ShaderResource,
    /// A UAV.
    UnorderedAccess,
    /// An RTV.
    RenderTarget,
    /// A DSV.
    DepthStencil,
}

impl ViewKind {
    pub(crate) fn class(self) -> ViewClass {
        match self {
            Self::ConstantBuffer => ViewClass::ConstantBuffer,
            Self::ShaderResource => ViewClass::ShaderResource,
            Self::UnorderedAccess => ViewClass::UnorderedAccess,
            Self::RenderTarget => ViewClass::RenderTarget,
            Self::DepthStencil => ViewClass::DepthStencil,
        }
    }
}

impl fmt::Display for ViewKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ConstantBuffer => "constant buffer view",
            Self::ShaderResource => "shader resource view",
            Self::UnorderedAccess => "unordered access view",
            Self::RenderTarget => "render-target view",
            Self::DepthStencil => "depth-stencil view",
        })
    }
}

/// The rule that a view breaks.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ViewRule {
    #[error("it needs a resource, a description or both")]
    NothingGiven,
    #[error("a resource of format {format} has no default view; give a description")]
    NoDefault { format: Format },
    #[error("the resource was made without {needed:?}")]
    MissingFlag { needed: ResourceFlags },
    #[error("the resource was made with DENY_SHADER_RESOURCE")]
    Denied,
    #[error("its dimension does not suit a {resource:?} resource with a sample count of {samples}")]
    Dimension { resource: Dimension, samples: u32 },
    #[error("its format cannot be {format}: {rule}")]
    Format { format: Format, rule: &'static str },
    #[error("a {resource} resource cannot be viewed as {view}")]
    Cast { resource: Format, view: Format },

    #[error("byte-offset views need DDI version 121, and the driver has {ddi_version}")]
    ByteOffsetsUnsupported { ddi_version: u32 },
    #[error("a stride of {stride} is not an even number from 2 to 2048")]
    Stride { stride: u32 },
    #[error("a raw view has no stride, and this one has {stride}")]
    RawStride { stride: u32 },
    #[error("a raw or structured view keeps the default component mapping")]
    Mapping,
    #[error("offset {offset} (plus heap offset {heap_offset}) is not aligned to {alignment} bytes")]
    Misaligned { offset: u64, heap_offset: u64, alignment: u32 },
    #[error("a size of {size} bytes is not a multiple of {multiple}")]
    Size { size: u64, multiple: u32 },
    #[error("{size} bytes at offset {offset} do not lie inside a buffer of {buffer_size}")]
    OutsideBuffer { offset: u64, size: u64, buffer_size: u64 },
    #[error("it is empty")]
    Empty,
    #[error("it has {elements} texels, and the limit is 2^27")]
    TooManyTexels { elements: u64 },
    #[error("it has {size} bytes, and the limit is 65536")]
    TooManyConstants { size: u32 },

    #[error("only a structured view of a buffer has a counter")]
    CounterNotStructured,
    #[error("the counter's resource must be a buffer with ALLOW_UNORDERED_ACCESS")]
    CounterResource,
    #[error("counter offset {offset} must be a multiple of 4096 inside the counter's {buffer_size} bytes")]
    CounterOffset { offset: u64, buffer_size: u64 },

    #[error("{count} mips from {first} on are not among the texture's {available}")]
    Mips { first: u32, count: u32, available: u32 },
    #[error("{count} slices from {first} on are not among the texture's {available}")]
    Slices { first: u32, count: u32, available: u32 },
    #[error("a cube needs square faces, and these are {width}x{height}")]
    CubeFaces { width: u32, height: u32 },
    #[error("{view} reads plane {plane} of a {resource} resource, not plane slice {plane_slice}")]
    Plane { resource: Format, view: Format, plane: u32, plane_slice: u32 },
    #[error("a minimum LOD clamp of {clamp} is not 0 or more")]
    LodClamp { clamp: f32 },
    #[error("flags {flags:#x} are unknown, or name a plane that {format} lacks")]
    DepthFlags { flags: u32, format: Format },

    #[error("sampler feedback needs both resources, or neither for a null descriptor")]
    FeedbackPair,
    #[error("a sampler feedback map cannot have the format {format}")]
    FeedbackFormat { format: Format },
    #[error(
        "a feedback map of {map:?} (width, height, slices, mips) needs a plain 2D texture of that size, not {target:?}"
    )]
    FeedbackTarget { map: [u64; 4], target: [u64; 4] },
}

/// Direct3D has an id for each of these and each kind of view.
#[derive(Clone, Copy)]
enum Topic {
    Desc,
    Format,
    Dimensions,
    Resource,
    Plane,
    VideoPlane,
}

impl ViewRule {
    pub(crate) fn message_id(&self, kind: ViewKind) -> Id {
        let topic = match self {
            Self::CounterNotStructured | Self::CounterResource | Self::CounterOffset { .. } => {
                return Id::CREATE_UNORDEREDACCESS_VIEW_INVALID_COUNTER_USAGE;
            }
            Self::DepthFlags { .. } => return Id::CREATEDEPTHSTENCILVIEW_INVALIDFLAGS,
            Self::FeedbackPair => return Id::SAMPLER_FEEDBACK_CREATE_UAV_NULL_ARGUMENTS,
            Self::FeedbackFormat { .. } => {
                return Id::SAMPLER_FEEDBACK_CREATE_UAV_REQUIRES_FEEDBACK_MAP_FORMAT;
            }
            Self::FeedbackTarget { .. } => {
                return Id::SAMPLER_FEEDBACK_CREATE_UAV_MISMATCHING_TARGETED_RESOURCE;
            }
            Self::NothingGiven | Self::MissingFlag { .. } | Self::Denied | Self::Dimension { .. } => {
                Topic::Resource
            }
            Self::NoDefault { .. } | Self::Format { .. } | Self::Cast { .. } => Topic::Format,
            Self::OutsideBuffer { .. }
            | Self::Empty
            | Self::TooManyTexels { .. }
            | Self::Mips { .. }
            | Self::Slices { .. }
            | Self::CubeFaces { .. } => Topic::Dimensions,
            Self::Plane { resource, .. } if resource.is_yuv() => Topic::VideoPlane,
            Self::Plane { .. } => Topic::Plane,
            _ => Topic::Desc,
        };
        topic.id(kind)
    }
}

impl Topic {
    fn id(self, kind: ViewKind) -> Id {
        use ViewKind::{ConstantBuffer, DepthStencil, RenderTarget, ShaderResource, UnorderedAccess};
        match (kind, self) {
            (ConstantBuffer, Self::Resource) => Id::CREATE_CONSTANT_BUFFER_VIEW_INVALID_RESOURCE,
            (ConstantBuffer, _) => Id::CREATE_CONSTANT_BUFFER_VIEW_INVALID_DESC,
            (ShaderResource, Self::Desc) => Id::CREATESHADERRESOURCEVIEW_INVALIDDESC,
            (ShaderResource, Self::Format) => Id::CREATESHADERRESOURCEVIEW_INVALIDFORMAT,
            (ShaderResource, Self::Dimensions) => Id::CREATESHADERRESOURCEVIEW_INVALIDDIMENSIONS,
            (ShaderResource, Self::Resource) => Id::CREATESHADERRESOURCEVIEW_INVALIDRESOURCE,
            (ShaderResource, Self::Plane) => Id::CREATESHADERRESOURCEVIEW_INVALIDPLANESLICE,
            (ShaderResource, Self::VideoPlane) => Id::CREATESHADERRESOURCEVIEW_INVALIDVIDEOPLANESLICE,
            (UnorderedAccess, Self::Desc) => Id::CREATEUNORDEREDACCESSVIEW_INVALIDDESC,
            (UnorderedAccess, Self::Format) => Id::CREATEUNORDEREDACCESSVIEW_INVALIDFORMAT,
            (UnorderedAccess, Self::Dimensions) => Id::CREATEUNORDEREDACCESSVIEW_INVALIDDIMENSIONS,
            (UnorderedAccess, Self::Resource) => Id::CREATEUNORDEREDACCESSVIEW_INVALIDRESOURCE,
            (UnorderedAccess, Self::Plane) => Id::CREATEUNORDEREDACCESSVIEW_INVALIDPLANESLICE,
            (UnorderedAccess, Self::VideoPlane) => Id::CREATEUNORDEREDACCESSVIEW_INVALIDVIDEOPLANESLICE,
            (RenderTarget, Self::Desc) => Id::CREATERENDERTARGETVIEW_INVALIDDESC,
            (RenderTarget, Self::Format) => Id::CREATERENDERTARGETVIEW_INVALIDFORMAT,
            (RenderTarget, Self::Dimensions) => Id::CREATERENDERTARGETVIEW_INVALIDDIMENSIONS,
            (RenderTarget, Self::Resource) => Id::CREATERENDERTARGETVIEW_INVALIDRESOURCE,
            (RenderTarget, Self::Plane) => Id::CREATERENDERTARGETVIEW_INVALIDPLANESLICE,
            (RenderTarget, Self::VideoPlane) => Id::CREATERENDERTARGETVIEW_INVALIDVIDEOPLANESLICE,
            (DepthStencil, Self::Format) => Id::CREATEDEPTHSTENCILVIEW_INVALIDFORMAT,
            (DepthStencil, Self::Dimensions) => Id::CREATEDEPTHSTENCILVIEW_INVALIDDIMENSIONS,
            (DepthStencil, Self::Resource) => Id::CREATEDEPTHSTENCILVIEW_INVALIDRESOURCE,
            (DepthStencil, _) => Id::CREATEDEPTHSTENCILVIEW_INVALIDDESC,
        }
    }
}
