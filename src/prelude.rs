//! What most programs need: `use lumasim::prelude::*`. It has neither `Result` nor `Error`, which stay in
//! [`d3d12`].

pub use crate::d3d12::{
    self, Barrier, BarrierLayout, ColorSpace, CommandList, CommandListType, CommandQueue, ComputePipeline,
    ConstantBufferViewDesc, CopyLocation, DecodeProfile, DescriptorHeap, DescriptorHeapDesc,
    DescriptorHeapType, DescriptorRange, DescriptorRangeType, Device, Fence, FenceFlags, Format, HeapFlags,
    HeapType, JpegHeaders, LayoutGuid, Mapping, Rect, Resource, ResourceDesc, ResourceFlags, RootSignature,
    RootSignatureDesc, SamplerDesc, ShaderResourceViewDesc, UnorderedAccessViewDesc,
};
pub use crate::trace::{Capture, Trace};
pub use crate::{Profile, Report};
