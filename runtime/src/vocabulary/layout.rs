//! Barrier layouts.
#![allow(deprecated, reason = "the withdrawn layout still works")]

use serde::{Deserialize, Serialize};

use super::list_type::CommandListType;
use super::scopes::BarrierAccess;

macro_rules! layouts {
    ($($(#[$attribute:meta])* $name:ident = $number:literal => $($access:ident)|*;)*) => {
        /// What a texture is ready to be used for. The debug layer checks each use against it.
        #[doc(alias = "D3D12_BARRIER_LAYOUT")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum BarrierLayout {
            $($(#[$attribute])* $name = $number,)*
        }

        impl BarrierLayout {
            /// The layout with Direct3D's `number`.
            pub const fn from_number(number: i32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$name),)*
                    _ => None,
                }
            }

            /// The accesses that it allows.
            pub(crate) fn accesses(self) -> BarrierAccess {
                match self {
                    $(Self::$name => $(BarrierAccess::$access)|*,)*
                }
            }
        }
    };
}

layouts! {
    /// Nothing. As the layout before a barrier it matches any.
    Undefined = -1 => NO_ACCESS;
    /// Copies and shader reads.
    Common = 0 => SHADER_RESOURCE | COPY_DEST | COPY_SOURCE;
    /// The source of copies, and shader reads.
    GenericRead = 1 => SHADER_RESOURCE | COPY_SOURCE;
    /// Clears through a render-target view.
    RenderTarget = 2 => RENDER_TARGET;
    /// Unordered access.
    UnorderedAccess = 3 => UNORDERED_ACCESS;
    /// Clears through a depth-stencil view.
    DepthStencilWrite = 4 => DEPTH_STENCIL_WRITE | DEPTH_STENCIL_READ;
    /// Depth tests, which only draws make.
    DepthStencilRead = 5 => DEPTH_STENCIL_READ;
    /// Shader reads.
    ShaderResource = 6 => SHADER_RESOURCE;
    /// The source of copies.
    CopySource = 7 => COPY_SOURCE;
    /// The target of copies.
    CopyDest = 8 => COPY_DEST;
    /// The source of resolves.
    ResolveSource = 9 => RESOLVE_SOURCE;
    /// The target of resolves.
    ResolveDest = 10 => RESOLVE_DEST;
    /// A shading rate image.
    ShadingRateSource = 11 => SHADING_RATE_SOURCE;
    /// The decoder's input.
    VideoDecodeRead = 12 => VIDEO_DECODE_READ;
    /// The decoder's output.
    VideoDecodeWrite = 13 => VIDEO_DECODE_WRITE;
    /// The video processor's input.
    VideoProcessRead = 14 => VIDEO_PROCESS_READ;
    /// The video processor's output.
    VideoProcessWrite = 15 => VIDEO_PROCESS_WRITE;
    /// An encoder's input.
    VideoEncodeRead = 16 => VIDEO_ENCODE_READ;
    /// An encoder's output.
    VideoEncodeWrite = 17 => VIDEO_ENCODE_WRITE;
    /// `Common` and unordered access, on direct queues.
    DirectQueueCommon = 18 => SHADER_RESOURCE | COPY_DEST | COPY_SOURCE | UNORDERED_ACCESS;
    /// Every read, on direct queues.
    DirectQueueGenericRead = 19 => SHADER_RESOURCE | COPY_SOURCE | DEPTH_STENCIL_READ | SHADING_RATE_SOURCE | RESOLVE_SOURCE;
    /// `UnorderedAccess` on direct queues.
    DirectQueueUnorderedAccess = 20 => UNORDERED_ACCESS;
    /// `ShaderResource` on direct queues.
    DirectQueueShaderResource = 21 => SHADER_RESOURCE;
    /// `CopySource` on direct queues.
    DirectQueueCopySource = 22 => COPY_SOURCE;
    /// `CopyDest` on direct queues.
    DirectQueueCopyDest = 23 => COPY_DEST;
    /// `Common` and unordered access, on compute queues.
    ComputeQueueCommon = 24 => SHADER_RESOURCE | COPY_DEST | COPY_SOURCE | UNORDERED_ACCESS;
    /// `GenericRead` on compute queues.
    ComputeQueueGenericRead = 25 => SHADER_RESOURCE | COPY_SOURCE;
    /// `UnorderedAccess` on compute queues.
    ComputeQueueUnorderedAccess = 26 => UNORDERED_ACCESS;
    /// `ShaderResource` on compute queues.
    ComputeQueueShaderResource = 27 => SHADER_RESOURCE;
    /// `CopySource` on compute queues.
    ComputeQueueCopySource = 28 => COPY_SOURCE;
    /// `CopyDest` on compute queues.
    ComputeQueueCopyDest = 29 => COPY_DEST;
    /// Any use on a video queue.
    #[deprecated = "Direct3D has withdrawn it: use the layouts of decoding and of video processing"]
    VideoQueueCommon = 30 => VIDEO_DECODE_READ | VIDEO_DECODE_WRITE | VIDEO_PROCESS_READ | VIDEO_PROCESS_WRITE;
    /// `DirectQueueGenericRead`, which compute queues may use too.
    DirectQueueGenericReadComputeQueueAccessible = 31 => SHADER_RESOURCE | COPY_SOURCE | DEPTH_STENCIL_READ | SHADING_RATE_SOURCE | RESOLVE_SOURCE;
}

impl BarrierLayout {
    /// Whether a queue of this kind can use a texture in it, and move one to or from it.
    pub(crate) fn suits(self, queue: CommandListType) -> bool {
        use CommandListType::{Compute, Direct, VideoDecode, VideoProcess};
        match self {
            Self::Undefined | Self::Common => true,
            Self::GenericRead
            | Self::UnorderedAccess
            | Self::ShaderResource
            | Self::CopySource
            | Self::CopyDest
            | Self::DirectQueueGenericReadComputeQueueAccessible => matches!(queue, Direct | Compute),
            Self::ComputeQueueCommon
            | Self::ComputeQueueGenericRead
            | Self::ComputeQueueUnorderedAccess
            | Self::ComputeQueueShaderResource
            | Self::ComputeQueueCopySource
            | Self::ComputeQueueCopyDest => queue == Compute,
            Self::VideoDecodeRead | Self::VideoDecodeWrite => queue == VideoDecode,
            Self::VideoProcessRead | Self::VideoProcessWrite => queue == VideoProcess,
            Self::VideoQueueCommon => matches!(queue, VideoDecode | VideoProcess),
            Self::VideoEncodeRead | Self::VideoEncodeWrite => false,
            _ => queue == Direct,
        }
    }
}
