//! The Direct3D 12-shaped API. It validates, reports errors and keeps track of objects, and leaves
//! everything about the hardware to the driver.

#[macro_use]
mod error;

pub mod binding;
#[doc(hidden)]
pub mod capture;
mod command_list;
mod cpu_model;
pub mod d3d11on12;
mod debug;
mod device;
mod fence;
mod heap;
mod layout_query;
mod order;
mod queue;
mod resource;
mod sharing;
mod video_decode;
mod video_encode;
pub mod video_process;

/// The part of this crate that `lumasim` makes public as `lumasim::d3d12`.
pub mod d3d12 {
    pub use lumasim_driver::ddi::{
        CpuPageProperty, DecodeProfile, Dimension, FormatSupport1, FormatSupport2, HeapDesc, HeapFlags,
        HeapType, LayoutGuid, LayoutSupport, MemoryPool, MipRegion, Rational, ResourceDesc, ResourceFlags,
        RowMajorLayoutInfo, TextureLayout, VideoDecodeQuery, VideoDecodeSupport, VideoDecodeValidationFlags,
    };
    pub use lumasim_isa::{Format, Rect};

    pub use crate::binding::api::*;
    pub use crate::command_list::{
        Barrier, BarrierLayout, CommandError, CommandList, CommandListType, CopyError, CopyLocation,
    };
    pub use crate::cpu_model::{CpuThread, CpuWork, FrameStart};
    pub use crate::debug::{Message, Severity};
    pub use crate::device::{Device, DeviceBuilder, DeviceError, RemovalReason};
    pub use crate::error::{Error, HResult, MessageId, Result};
    pub use crate::fence::{Fence, FenceError, FenceFlags};
    pub use crate::heap::{Heap, HeapError};
    pub use crate::layout_query::{GuidLayoutSupport, GuidLayoutTier, TextureLayoutFilter};
    pub use crate::queue::CommandQueue;
    pub use crate::resource::{
        AllocationInfo, CopyableFootprints, Footprint, FrameRegion, MapError, Mapping, PlaneRegion, Resource,
        ResourceError, SubresourceFootprint, TexelBox, pad_to_layout,
    };
    pub use crate::sharing::{SharedHandle, SharedMemory};
    pub use crate::video_decode::{
        DecodeError, DecodeStatistics, JpegError, JpegHeaders, QueryHeap, QueryType, VideoDecoder,
    };
    pub use crate::video_encode::{
        VideoEncoderCodec, VideoEncoderQuery, VideoEncoderSupport, VideoEncoderValidationFlags,
    };
    pub use crate::video_process::api::*;
}

pub use lumasim_driver::Workers;
