//! The calls on the device, its memory, its queues and its fences.

use std::cell::RefCell;
use std::mem::take;
use std::ops::Range;

use lumasim_runtime::d3d12::*;
use lumasim_runtime::hooks::{ObjectId as Id, ResourceOptions};
use lumasim_timing::Profile;

use super::objects::{Objects, ReplayError};

area! {
    /// The calls that write have a payload. The answers to questions are not checked, since they may differ
    /// from one profile to the next.
    CoreCall(o, payload);

    CreateDevice {
        device: Id,
        /// A built-in profile's name, or a profile as TOML.
        #[serde(default = "default_profile")] profile: String,
        #[serde(default)] debug_layer: bool,
        #[serde(default)] gpu_based_validation: bool,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")] conformant: bool,
    } => {
        // The replay has chosen the profile.
        drop(profile);
        let builder = take(&mut o.next_device).debug_layer(debug_layer).conformant(conformant);
        o.insert(device, builder.gpu_based_validation(gpu_based_validation).build()?)?
    };
    RemoveDevice { device: Id } => on(o.device(device)?, Device::remove)?;
    Flush { device: Id } => o.device(device)?.with_simulator(|_| ())?;
    SetName { object: Id, name: String } => set_name(o, object, &name)?;
    Release { object: Id } => o.remove(object);

    CreateHeap { device: Id, heap: Id, desc: HeapDesc } => o.insert(heap, o.device(device)?.create_heap(&desc)?)?;
    CreateCommittedResource {
        device: Id, resource: Id, heap_type: HeapType, heap_flags: HeapFlags, desc: ResourceDesc,
        initial_layout: BarrierLayout,
        #[serde(default, skip_serializing_if = "Option::is_none")] options: Option<ResourceOptions>,
    } => {
        let builder = resource_builder(o.device(device)?, &desc, initial_layout, options);
        o.insert(resource, builder.committed(heap_type, heap_flags)?)?
    };
    CreatePlacedResource {
        device: Id, resource: Id, heap: Id, offset: u64, desc: ResourceDesc, initial_layout: BarrierLayout,
        #[serde(default, skip_serializing_if = "Option::is_none")] options: Option<ResourceOptions>,
    } => {
        let builder = resource_builder(o.device(device)?, &desc, initial_layout, options);
        o.insert(resource, builder.placed(o.get(heap)?, offset)?)?
    };
    CreateReservedResource {
        device: Id, resource: Id, desc: ResourceDesc, initial_layout: BarrierLayout,
        #[serde(default, skip_serializing_if = "Option::is_none")] options: Option<ResourceOptions>,
    } => o.insert(resource, resource_builder(o.device(device)?, &desc, initial_layout, options).reserved()?)?;
    /// `resource` may be a heap.
    SetResidency { device: Id, resource: Id, resident: bool } => match (o.get(resource), resident) {
        (Ok(heap), true) => o.device(device)?.make_heap_resident(heap)?,
        (Ok(heap), false) => o.device(device)?.evict_heap(heap)?,
        (Err(_), true) => o.device(device)?.make_resident(o.get(resource)?)?,
        (Err(_), false) => o.device(device)?.evict(o.get(resource)?)?,
    };

    CreateSharedHandle { object: Id, handle: Id } => match o.get::<Fence>(object) {
        Ok(fence) => o.insert(handle, fence.create_shared_handle()?)?,
        Err(_) => o.insert(handle, o.get::<Heap>(object)?.create_shared_handle()?)?,
    };
    OpenSharedHeap { device: Id, handle: Id, heap: Id } =>
        o.insert(heap, o.device(device)?.open_shared_heap(o.get(handle)?)?)?;
    OpenSharedFence { device: Id, handle: Id, fence: Id } =>
        o.insert(fence, o.device(device)?.open_shared_fence(o.get(handle)?)?)?;
    OpenExistingHeap { device: Id, heap: Id, size: u64, same_memory_as: Option<Id> } => {
        let memory = match same_memory_as {
            Some(first) => existing_memory(o, first)?.clone(),
            None => SharedMemory::new(size).and_then(|memory| memory.write(0, payload).map(|()| memory))?,
        };
        o.insert(heap, o.device(device)?.open_existing_heap_from_address(&memory)?)?;
        drop(o.memories.insert(heap, memory))
    };
    ReadExistingHeap { heap: Id, offset: u64, len: u64 } => {
        let (memory, mut bytes) = (existing_memory(o, heap)?, Vec::new());
        if len > memory.size() {
            Err(Error::from(HeapError::OutOfRange { offset, len, size: memory.size() }))?;
        }
        bytes.resize(len as usize, 0);
        memory.read(offset, &mut bytes).map(|()| bytes)?
    };
    WriteExistingHeap { heap: Id, offset: u64 } => existing_memory(o, heap)?.write(offset, payload)?;

    Map { resource: Id, mapping: Id, subresource: u32 } =>
        o.insert(mapping, o.get::<Resource>(resource)?.map(subresource)?)?;
    ReadMapped { mapping: Id, offset: u64, len: u64 } => o.mapping(mapping)?.read(offset, len)?;
    WriteMapped { mapping: Id, offset: u64 } => o.mapping(mapping)?.write(offset, payload)?;
    MapPointer {
        resource: Id, mapping: Id, subresource: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")] range: Option<Range<u64>>,
    } => o.insert(mapping, o.get::<Resource>(resource)?.map_pointer(subresource, range)?)?;
    ReadPointer { mapping: Id, offset: u64, len: u64 } => o.get::<PointerMapping>(mapping)?.load(offset, len)?;
    WritePointer { mapping: Id, offset: u64 } => o.get::<PointerMapping>(mapping)?.store(offset, payload)?;
    ReadFrame {
        mapping: Id, region: FrameRegion,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")] copied: bool,
    } => {
        let mut packed = take(&mut o.spare);
        packed.clear();
        o.mapping(mapping)?.take_frame(&region, copied, Some(&mut |piece| packed.extend_from_slice(piece)))?;
        packed
    };
    ReadFromSubresource { resource: Id, subresource: u32, region: Option<TexelBox> } =>
        o.get::<Resource>(resource)?.read_from_subresource(subresource, region)?;
    WriteToSubresource { resource: Id, subresource: u32, region: Option<TexelBox> } =>
        o.get::<Resource>(resource)?.write_to_subresource(subresource, region, payload)?;

    GetTextureLayouts { device: Id, filter: Option<TextureLayoutFilter> } =>
        o.device(device)?.texture_layouts(filter.as_ref()).map(drop)?;
    CheckGuidTextureLayout { device: Id, desc: Option<ResourceDesc> } =>
        o.device(device)?.check_guid_texture_layout(desc.as_ref()).map(drop)?;
    GetRowMajorTextureLayoutInfo { device: Id, desc: ResourceDesc, first: u32, count: u32 } =>
        o.device(device)?.row_major_texture_layout_info(&desc, first, count).map(drop)?;
    CheckFormatSupport { device: Id, format: Format } => o.device(device)?.format_support(format).map(drop)?;
    CheckMultisampleQualityLevels { device: Id, format: Format, sample_count: u32 } =>
        o.device(device)?.multisample_quality_levels(format, sample_count).map(drop)?;
    GetResourceAllocationInfo {
        device: Id, descs: Vec<ResourceDesc>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")] castable_formats: Vec<Vec<Format>>,
    } => o.device(device)?.castable_allocation_info(&descs, &castable_formats).map(drop)?;
    GetCopyableFootprints { device: Id, desc: ResourceDesc, first: u32, count: u32, base_offset: u64 } =>
        o.device(device)?.copyable_footprints(&desc, first, count, base_offset).map(drop)?;
    CheckVideoDecodeSupport { device: Id, query: VideoDecodeQuery } =>
        o.device(device)?.check_video_decode_support(&query).map(drop)?;
    CheckVideoEncoderSupport { device: Id, query: VideoEncoderQuery } =>
        o.device(device)?.check_video_encoder_support(&query).map(drop)?;

    CreateVideoDecoder { device: Id, decoder: Id, profile: DecodeProfile } =>
        o.insert(decoder, o.device(device)?.create_video_decoder(profile)?)?;
    CreateQueryHeap { device: Id, heap: Id, kind: QueryType, count: u32 } =>
        o.insert(heap, o.device(device)?.create_query_heap(kind, count)?)?;
    ReadQueries { heap: Id, first: u32, count: u32 } => o.get::<QueryHeap>(heap)?.read(first, count)?;
    CreateCommandAllocator { device: Id, allocator: Id, kind: CommandListType } =>
        o.insert(allocator, o.device(device)?.create_command_allocator(kind)?)?;
    ResetCommandAllocator { allocator: Id } => o.get::<CommandAllocator>(allocator)?.reset()?;
    CreateCommandList {
        device: Id, list: Id, kind: CommandListType,
        #[serde(default, skip_serializing_if = "Option::is_none")] allocator: Option<Id>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")] closed: bool,
    } => {
        let made = match o.optional(allocator)? {
            Some(allocator) => o.device(device)?.create_command_list_with(allocator),
            None if closed => o.device(device)?.create_closed_command_list(kind),
            None => o.device(device)?.create_command_list(kind),
        };
        o.insert(list, RefCell::new(made?))?
    };
    CloseCommandList { list: Id } => o.list(list)?.close()?;
    ResetCommandList {
        list: Id,
        #[serde(default, skip_serializing_if = "Option::is_none")] allocator: Option<Id>,
    } => match o.optional(allocator)? {
        Some(allocator) => o.list(list)?.reset_with(allocator)?,
        None => o.list(list)?.reset()?,
    };

    CreateCommandQueue { device: Id, queue: Id, kind: CommandListType } =>
        o.insert(queue, o.device(device)?.create_command_queue(kind)?)?;
    ExecuteCommandLists { queue: Id, lists: Vec<Id> } => {
        let lists: Vec<_> = lists.iter().map(|&id| o.list_cell(id).map(RefCell::borrow)).collect::<Result<_, _>>()?;
        o.get::<CommandQueue>(queue)?.execute(&lists.iter().map(|list| &**list).collect::<Vec<_>>())?
    };
    QueueSignal { queue: Id, fence: Id, value: u64 } => o.get::<CommandQueue>(queue)?.signal(o.get(fence)?, value)?;
    QueueWait { queue: Id, fence: Id, value: u64 } => o.get::<CommandQueue>(queue)?.wait(o.get(fence)?, value)?;
    WaitIdle { queue: Id } => o.get::<CommandQueue>(queue)?.wait_idle()?;
    QueueBeginEvent { queue: Id, name: String } => o.get::<CommandQueue>(queue)?.begin_event(&name)?;
    QueueEndEvent { queue: Id } => o.get::<CommandQueue>(queue)?.end_event()?;
    QueueSetMarker { queue: Id, name: String } => o.get::<CommandQueue>(queue)?.set_marker(&name)?;

    CreateFence { device: Id, fence: Id, initial_value: u64, flags: FenceFlags } =>
        o.insert(fence, o.device(device)?.create_fence(initial_value, flags)?)?;
    SignalFence { fence: Id, value: u64 } => o.get::<Fence>(fence)?.signal(value)?;
    WaitForFence { fence: Id, value: u64 } => o.get::<Fence>(fence)?.wait(value)?;
    GetCompletedValue { fence: Id } => o.get::<Fence>(fence)?.completed_value()?.to_le_bytes().to_vec();
    /// A replay has no thread to wake: what that thread went on to do follows in the trace.
    NotifyOnCompletion { device: Id, fences: Vec<(Id, u64)>, wait_for: WaitFor } => {
        let fences = fences.iter().map(|&(fence, value)| o.get(fence).map(|fence| (fence, value)));
        o.device(device)?.notify_on_completion(&fences.collect::<Result<Vec<_>, _>>()?, wait_for, || ())?
    };

    CreateCpuThread { device: Id, thread: Id, name: String } =>
        o.insert(thread, o.device(device)?.create_cpu_thread(&name)?)?;
    SetCpuThread { device: Id, thread: Option<Id> } => o.device(device)?.set_cpu_thread(o.optional(thread)?)?;
    ModelCpuWork { device: Id, work: CpuWork } => o.device(device)?.model_cpu_work(work)?;
    BeginFrame { device: Id, frame: u64, start: FrameStart } => o.device(device)?.begin_frame(frame, start)?;
    ContinueFrame { device: Id, frame: u64 } => o.device(device)?.continue_frame(frame)?;
    EndFrame { device: Id, frame: u64 } => o.device(device)?.end_frame(frame)?;

    /// No call of the API: `trim` starts a trace with it. These are frames `first..end` of `of`, from 0.
    Trimmed { first: u64, end: u64, of: u64 } => {
        let _ = (first, end, of);
    };
}

fn default_profile() -> String {
    Profile::default().name().to_owned()
}

/// Makes a call that returns nothing, and gives the error that it was recorded with on a removed device.
fn on(device: &Device, call: impl FnOnce(&Device)) -> Result<()> {
    let removed = device.removed_reason();
    call(device);
    removed.map_or(Ok(()), |reason| Err(DeviceError::Removed(reason).into()))
}

fn resource_builder<'a>(
    device: &'a Device,
    desc: &ResourceDesc,
    layout: BarrierLayout,
    options: Option<ResourceOptions>,
) -> ResourceBuilder<'a> {
    let ResourceOptions { initial_state, castable_formats, optimized_clear_format } =
        options.unwrap_or_default();
    let builder = device.resource(desc).initial_layout(layout).castable_formats(&castable_formats);
    let builder = initial_state.into_iter().fold(builder, ResourceBuilder::initial_state);
    optimized_clear_format.into_iter().fold(builder, ResourceBuilder::optimized_clear_format)
}

fn set_name(o: &Objects, id: Id, name: &str) -> Result<(), ReplayError> {
    macro_rules! try_types {
        ($($type:ty),*) => {$(
            if let Ok(named) = o.get::<$type>(id) {
                return Ok(named.object().set_name(name)?);
            }
        )*};
    }
    try_types!(Fence, CommandQueue, Heap, DescriptorHeap, QueryHeap, CommandAllocator, CommandSignature);
    try_types!(ComputePipeline, RootSignature, VideoDecoder, VideoProcessor);
    match o.list(id) {
        Ok(list) => Ok(list.object().set_name(name)?),
        Err(_) => Ok(o.get::<Resource>(id)?.object().set_name(name)?),
    }
}

fn existing_memory(o: &Objects, heap: Id) -> Result<&SharedMemory, ReplayError> {
    o.memories.get(&heap).ok_or(ReplayError::NoSuchObject { id: heap, kind: "existing heap" })
}

impl Objects {
    /// A mapping of either kind.
    pub(crate) fn mapping(&self, id: Id) -> Result<&Mapping, ReplayError> {
        self.get(id).map(PointerMapping::as_mapping).or_else(|_| self.get(id))
    }
}
