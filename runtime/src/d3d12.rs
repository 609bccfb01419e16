//! The part of this crate that `lumasim` makes public as `lumasim::d3d12`.

pub use lumasim_driver::ddi::{
    AlphaFillMode, ChromaSiting, ColorModel, ColorRange, ColorSpace, CpuPageProperty, DecodeProfile,
    Dimension, FormatSupport1, FormatSupport2, HeapDesc, HeapFlags, HeapType, LayoutGuid, LayoutSupport,
    MemoryInfo, MemoryPool, MipRegion, Orientation, Rational, ResourceDesc, ResourceFlags,
    RowMajorLayoutInfo, Scaler, TextureLayout, VideoDecodeQuery, VideoDecodeSupport,
    VideoDecodeValidationFlags, VideoField, VideoProcessArguments, VideoProcessFeatures, VideoProcessFilter,
    VideoProcessFilterRange, VideoProcessInputDesc, VideoProcessOutputDesc, VideoProcessQuery,
    VideoProcessSupport, VideoProcessorDesc,
};
pub use lumasim_isa::descriptor::{
    AddressMode, ComparisonFunc, Component, ComponentMapping, Filter, FilterType, Reduction,
};
pub use lumasim_isa::{Format, Rect};

pub use crate::commands::{
    Barrier, CommandList, CommandQueue, CopyLocation, ResourceBarrier, VideoProcessInput, VideoProcessOutput,
};
pub use crate::device::{CaptureSession, Device, DeviceBuilder};
pub use crate::error::{
    AllocatorError, BarrierError, BindingError, BlobError, CommandError, CopyError, DecodeError, DeviceError,
    Error, FenceError, HeapError, MapError, RemovalReason, ResolveError, ResourceError, Result,
    RootArgumentKind, RootSignatureRule, SamplerRule, VideoProcessError, ViewKind, ViewRule,
};
pub use crate::objects::{
    CommandAllocator, CommandSignature, ComputePipeline, ConstantBufferViewDesc, CpuDescriptorHandle,
    CpuThread, DescriptorHeap, Fence, FenceEvent, GpuDescriptorHandle, Heap, Mapping, PointerMapping,
    QueryHeap, Resource, ResourceBuilder, RootSignature, SharedHandle, SharedMemory, VideoDecoder,
    VideoProcessor,
};
pub use crate::rules::{BlobParameter, RootSignatureBlob, RootSignatureVersion, pad_to_layout};
pub use crate::vocabulary::{
    AllocationInfo, BarrierAccess, BarrierLayout, BarrierSync, BorderColor, BufferByteOffset, BufferElements,
    CommandListType, CommandSignatureDesc, CopyableFootprints, CpuWork, DecodeStatistics,
    DepthStencilViewDesc, DescriptorHeapDesc, DescriptorHeapType, DescriptorRange, DescriptorRangeType,
    DsvDimension, DsvFlags, FenceFlags, Footprint, FrameRegion, FrameStart, GuidLayoutSupport,
    GuidLayoutTier, HResult, IndirectArgument, JpegError, JpegHeaders, Message, MessageId, Mips, Options22,
    PlaneRegion, PredicationOp, QueryType, Register, RenderTargetViewDesc, ResolveMode, ResourceStates,
    RootParameter, RootSignatureDesc, RootSignatureFlags, RtvDimension, SamplerDesc, Severity,
    ShaderResourceViewDesc, Slices, SrvDimension, StaticSampler, SubresourceFootprint, SubresourceRange,
    TexelBox, TextureLayoutFilter, UavDimension, UnorderedAccessViewDesc, VideoEncoderCodec,
    VideoEncoderQuery, VideoEncoderSupport, VideoEncoderValidationFlags, WaitFor,
};
