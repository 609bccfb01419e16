//! The calls of the core API, as data.
#![allow(missing_docs, reason = "each variant is the API call of its name, and each field its argument")]

use lumasim_driver::ddi::{DecodeProfile, HeapDesc, HeapFlags, HeapType, ResourceDesc, VideoDecodeQuery};
use lumasim_timing::Profile;
use serde::{Deserialize, Serialize};

use super::ObjectId as Id;
use crate::command_list::{BarrierLayout, CommandListType, Transition};
use crate::cpu_model::{CpuWork, FrameStart};
use crate::fence::FenceFlags;
use crate::layout_query::TextureLayoutFilter;
use crate::resource::{Footprint, FrameRegion, TexelBox};
use crate::video_decode::{JpegHeaders, QueryType};
use crate::video_encode::VideoEncoderQuery;

/// One end of a texture copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Location {
    Subresource { resource: Id, index: u32 },
    Footprint { resource: Id, footprint: Footprint },
}

/// A call on the device, its memory, its queues or its decoder. The calls that write have a payload.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
#[rustfmt::skip]
pub enum CoreCall {
    CreateDevice {
        device: Id,
        /// A built-in profile's name, or a profile as TOML.
        #[serde(default = "default_profile")] profile: String,
        #[serde(default)] debug_layer: bool,
        #[serde(default)] gpu_based_validation: bool,
    },
    Flush { device: Id },
    SetName { object: Id, name: String },
    Release { object: Id },

    CreateHeap { device: Id, heap: Id, desc: HeapDesc },
    CreateCommittedResource {
        device: Id, resource: Id, heap_type: HeapType, heap_flags: HeapFlags, desc: ResourceDesc,
        initial_layout: BarrierLayout,
    },
    CreatePlacedResource {
        device: Id, resource: Id, heap: Id, offset: u64, desc: ResourceDesc, initial_layout: BarrierLayout,
    },
    CreateReservedResource { device: Id, resource: Id, desc: ResourceDesc, initial_layout: BarrierLayout },
    SetResidency { device: Id, resource: Id, resident: bool },

    CreateSharedHandle { object: Id, handle: Id },
    OpenSharedHeap { device: Id, handle: Id, heap: Id },
    OpenSharedFence { device: Id, handle: Id, fence: Id },
    OpenExistingHeap { device: Id, heap: Id, size: u64, same_memory_as: Option<Id> },
    ReadExistingHeap { heap: Id, offset: u64, len: u64 },
    WriteExistingHeap { heap: Id, offset: u64 },

    Map { resource: Id, mapping: Id, subresource: u32 },
    ReadMapped { mapping: Id, offset: u64, len: u64 },
    WriteMapped { mapping: Id, offset: u64 },
    ReadFrame { mapping: Id, region: FrameRegion },
    ReadFromSubresource { resource: Id, subresource: u32, region: Option<TexelBox> },
    WriteToSubresource { resource: Id, subresource: u32, region: Option<TexelBox> },

    GetTextureLayouts { device: Id, filter: Option<TextureLayoutFilter> },
    CheckGuidTextureLayout { device: Id, desc: Option<ResourceDesc> },
    GetRowMajorTextureLayoutInfo { device: Id, desc: ResourceDesc, first: u32, count: u32 },
    GetResourceAllocationInfo { device: Id, descs: Vec<ResourceDesc> },
    GetCopyableFootprints { device: Id, desc: ResourceDesc, first: u32, count: u32, base_offset: u64 },
    CheckVideoDecodeSupport { device: Id, query: VideoDecodeQuery },
    CheckVideoEncoderSupport { device: Id, query: VideoEncoderQuery },

    CreateCommandList { device: Id, list: Id, kind: CommandListType },
    CloseCommandList { list: Id },
    ResetCommandList { list: Id },
    Barrier { list: Id, barriers: Vec<Transition> },
    CopyBufferRegion { list: Id, target: Id, target_offset: u64, source: Id, source_offset: u64, len: u64 },
    CopyTextureRegion {
        list: Id, target: Location, corner: [u32; 3], source: Location, region: Option<TexelBox>,
    },
    CopyResource { list: Id, target: Id, source: Id },

    CreateVideoDecoder { device: Id, decoder: Id, profile: DecodeProfile },
    DecodeFrame {
        list: Id, decoder: Id, output: Id, array_slice: u32, bitstream: Id, offset: u64, headers: JpegHeaders,
    },
    CreateQueryHeap { device: Id, heap: Id, kind: QueryType, count: u32 },
    EndQuery { list: Id, heap: Id, index: u32 },
    ResolveQueryData { list: Id, heap: Id, first: u32, count: u32, buffer: Id, offset: u64 },

    CreateCommandQueue { device: Id, queue: Id, kind: CommandListType },
    ExecuteCommandLists { queue: Id, lists: Vec<Id> },
    QueueSignal { queue: Id, fence: Id, value: u64 },
    QueueWait { queue: Id, fence: Id, value: u64 },
    WaitIdle { queue: Id },
    CreateFence { device: Id, fence: Id, initial_value: u64, flags: FenceFlags },
    SignalFence { fence: Id, value: u64 },
    WaitForFence { fence: Id, value: u64 },
    GetCompletedValue { fence: Id },

    CreateCpuThread { device: Id, thread: Id, name: String },
    SetCpuThread { device: Id, thread: Option<Id> },
    ModelCpuWork { device: Id, work: CpuWork },
    BeginFrame { device: Id, frame: u64, start: FrameStart },
    EndFrame { device: Id, frame: u64 },
}

fn default_profile() -> String {
    Profile::default().name().to_owned()
}
