//! All functions of the interface, in the tables that Direct3D has for them.

use std::sync::Arc;

use lumasim_emu::{Milestone, Ticket};
use lumasim_isa::compute::ClearValue;
use lumasim_isa::decode::Frame;
use lumasim_isa::descriptor::{Finding, Reduction, Sampler, ViewClass};
use lumasim_isa::indirect::{Counting, Predicate};
use lumasim_isa::{Format, Rect, Surface, Texture, VirtAddr, VirtRange};
use lumasim_mmu::{HostMemory, Watcher};
use lumasim_timing::{CpuOp, QueueId, ThreadId};

use super::adapter::{Adapter, Fence, MemoryInfo, Placement};
use super::binding::{Argument, ElementWindow, Handle, HeapId, IndirectArgs, Shader, ViewArgs};
use super::command_buffer::CommandBuffer;
use super::error::DriverError;
use super::heap::{HeapDesc, MemoryPool};
use super::images::{ByteExtent, ImageBox, ResolveEnd};
use super::layout::{LayoutGuid, LayoutSupport};
use super::resource::ResourceDesc;
use super::video_decode::{VideoDecodeQuery, VideoDecodeSupport};
use super::video_process::{VideoProcessArguments, VideoProcessorDesc};
use super::video_process_caps::{VideoProcessQuery, VideoProcessSupport};

/// Recorded commands to submit, and what reports are to call them: each name from one packet on.
pub type NamedCommands<'a> = (&'a CommandBuffer, Vec<(usize, Option<Arc<str>>)>);

/// A driver. All arguments are valid, and after a [`DriverError::Fault`] it gets only calls that free.
pub trait Ddi: BindingDdi + VideoProcessDdi + Send {
    /// The versions and the kind of GPU.
    fn adapter(&self) -> Adapter;
    /// The table for GUID layouts, which an older driver lacks.
    fn guid_layouts(&self) -> Option<&dyn GuidLayoutDdi>;
    /// What a format is good for, in the layout that the driver prefers.
    fn format_support(&self, format: Format) -> LayoutSupport;
    /// The decode caps. An older video DDI is never asked about a GUID.
    #[doc(alias = "D3D12DDICAPS_TYPE_VIDEO_0119_DECODE_SUPPORT1")]
    fn decode_support(&self, query: &VideoDecodeQuery) -> VideoDecodeSupport;
    /// Lays out a resource at `address`.
    fn place(&self, desc: &ResourceDesc, address: VirtAddr) -> Placement;

    /// Maps zeroed memory.
    fn create_heap(&mut self, desc: &HeapDesc) -> Result<VirtRange, DriverError>;
    /// Maps memory that others can see too.
    fn open_heap(&mut self, memory: HostMemory) -> Result<VirtRange, DriverError>;
    /// Sets aside addresses with no memory behind them.
    fn reserve(&mut self, size: u64) -> Result<VirtRange, DriverError>;
    /// Takes a heap out of the page tables, or puts it back. Its content is kept.
    fn set_resident(&mut self, heap: VirtAddr, resident: bool) -> Result<(), DriverError>;
    /// Frees a heap or a reservation.
    fn destroy_heap(&mut self, heap: VirtAddr);

    /// How much of a pool is taken.
    fn memory_info(&self, pool: MemoryPool) -> MemoryInfo;

    /// Makes the heap that holds `address` consecutive for the host, and returns that memory with the
    /// address's offset in it. The first call for a heap decides its `watcher`.
    fn host_memory(
        &mut self,
        address: VirtAddr,
        watcher: Watcher,
    ) -> Result<(HostMemory, usize), DriverError>;
    /// Shows `reader` bytes of a heap, in order, in pieces.
    fn read(&self, range: VirtRange, reader: &mut dyn FnMut(&[u8]));
    /// Stores bytes in a heap.
    fn write(&mut self, address: VirtAddr, bytes: &[u8]);
    /// The rows of a box, one after the other.
    fn read_box(&self, source: &ImageBox, size: ByteExtent) -> Vec<u8>;
    /// The inverse of [`Self::read_box`].
    fn write_box(&mut self, target: &ImageBox, size: ByteExtent, rows: &[u8]);

    /// Records a copy of bytes.
    fn copy_buffer(&self, commands: &mut CommandBuffer, target: VirtAddr, source: VirtRange);
    /// Records copies of boxes: each one's target, source and size.
    fn copy_boxes(&self, commands: &mut CommandBuffer, boxes: &[(ImageBox, ImageBox, ByteExtent)]);
    /// Records the decoding of a frame to one layer of a texture.
    fn decode_frame(
        &self,
        commands: &mut CommandBuffer,
        frame: &Frame,
        bitstream: VirtRange,
        output: (Texture, u32),
    );
    /// Has the last recorded decoding store its statistics at `slot`. False if none is without a query.
    fn end_decode_query(&self, commands: &mut CommandBuffer, slot: VirtAddr) -> bool;
    /// Records a copy of query results.
    fn resolve_queries(&self, commands: &mut CommandBuffer, target: VirtAddr, slots: VirtRange);
    /// Records the taking of a timestamp.
    fn take_timestamp(&self, commands: &mut CommandBuffer, slot: VirtAddr);
    /// Records a copy of timestamps.
    fn resolve_timestamps(&self, commands: &mut CommandBuffer, target: VirtAddr, slots: VirtRange);
    /// Records an operation on the count of shader invocations.
    fn count_invocations(&self, commands: &mut CommandBuffer, counting: Counting);
    /// Records stores of 32-bit words.
    fn write_words(&self, commands: &mut CommandBuffer, words: &[(VirtAddr, u32)]);
    /// Records the condition on which later copies, clears and dispatches are skipped.
    fn set_predicate(&self, commands: &mut CommandBuffer, predicate: Option<Predicate>);

    /// Makes a queue.
    fn create_queue(&mut self) -> Result<QueueId, DriverError>;
    /// Frees a queue.
    fn destroy_queue(&mut self, queue: QueueId);
    /// Submits recorded commands.
    fn execute(&mut self, queue: QueueId, commands: Vec<NamedCommands<'_>>) -> Result<(), DriverError>;
    /// Submits a signal.
    fn queue_signal(&mut self, queue: QueueId, fence: Fence, value: u64) -> Result<(), DriverError>;
    /// Submits a wait.
    fn queue_wait(&mut self, queue: QueueId, fence: Fence, value: u64) -> Result<(), DriverError>;

    /// Makes a fence whose value is zero.
    fn create_fence(&mut self) -> Result<Fence, DriverError>;
    /// Sets a fence from the CPU.
    fn signal(&mut self, fence: Fence, value: u64) -> Result<(), DriverError>;
    /// The value that a fence will have when all work that can run has run.
    fn fence_value(&self, fence: Fence) -> Result<u64, DriverError>;
    /// Names a value of a fence that is at most its [`Self::fence_value`].
    fn milestone(&self, fence: Fence, value: u64) -> Milestone;
    /// Watches for a fence to reach a value.
    fn arm(&mut self, fence: Fence, value: u64) -> Result<Ticket, DriverError>;
    /// Stops watching, and tells where the fence reached the value, if it has.
    fn disarm(&mut self, ticket: Ticket) -> Option<Milestone>;
    /// Has the modelled CPU wait for a milestone.
    fn note_wait(&mut self, milestone: Milestone) -> Result<(), DriverError>;
    /// Blocks until the work before a milestone is done.
    fn complete(&mut self, milestone: Milestone) -> Result<(), DriverError>;
    /// Blocks until all work that can run has run.
    fn complete_all(&mut self) -> Result<(), DriverError>;

    /// Tells the timing model of CPU work.
    fn note(&mut self, op: CpuOp) -> Result<(), DriverError>;
    /// Chooses the modelled CPU thread that makes the following calls, and returns the former one.
    fn switch_thread(&mut self, thread: ThreadId) -> ThreadId;
}

/// The extended function table of DDI 0118.
#[doc(alias = "D3D12DDI_GUID_TEXTURE_LAYOUT_FUNCS_0118")]
pub trait GuidLayoutDdi {
    /// Every layout that the driver knows, best first.
    fn texture_layouts(&self) -> Vec<LayoutGuid>;

    /// What a texture with this description's GUID can be used for. `None` if the GUID is unknown.
    #[doc(alias = "D3D12DDICAPS_TYPE_GUID_TEXTURE_LAYOUT_GUID_SUPPORT_0118")]
    fn layout_support(&self, desc: &ResourceDesc) -> Option<LayoutSupport>;
}

/// The function that DDI 0121 revises.
#[doc(alias = "D3D12DDI_DEVICE_FUNCS_CORE_0121")]
pub trait ByteOffsetDdi {
    /// Writes an unordered access view.
    fn create_unordered_access_view_0121(&mut self, view: &ViewArgs, target: Handle);
}

/// The DDI's functions for views and compute work. As in Direct3D, making a view cannot fail.
pub trait BindingDdi {
    /// The revised table, which an older driver lacks. With it, shader resource views take bytes too.
    #[doc(alias = "ViewCreationByteOffsetSupported")]
    fn byte_offset_views(&mut self) -> Option<&mut dyn ByteOffsetDdi>;

    /// Makes a heap of uninitialised descriptors.
    fn create_descriptor_heap(&mut self, count: u32, shader_visible: bool) -> Result<HeapId, DriverError>;
    /// Frees a descriptor heap.
    fn destroy_descriptor_heap(&mut self, heap: HeapId);
    /// Writes any view but an unordered access view.
    fn create_view(&mut self, class: ViewClass, view: &ViewArgs, target: Handle);
    /// Writes an unordered access view, for a driver without [`Self::byte_offset_views`].
    fn create_unordered_access_view_0002(&mut self, view: &ViewArgs<ElementWindow>, target: Handle);
    /// Writes a sampler.
    fn create_sampler(&mut self, sampler: &Sampler, target: Handle);
    /// Copies a descriptor.
    fn copy_descriptor(&mut self, target: Handle, source: Handle);

    /// Compiles a shader, or says in words why it cannot.
    fn compile_shader(&self, blob: &[u8]) -> Result<Shader, String>;
    /// Puts a shader's code in memory, which [`Ddi::destroy_heap`] frees.
    fn create_pipeline(&mut self, shader: &Shader) -> Result<VirtRange, DriverError>;
    /// Has all dispatches that are recorded from now on report misuse of their descriptors.
    fn enable_gpu_validation(&mut self) -> Result<(), DriverError>;
    /// Takes what submitted dispatches have reported, and the number of findings that were lost.
    fn take_findings(&mut self) -> (Vec<Finding>, u32);

    /// Records a dispatch, with an argument for each slot of the shader.
    fn dispatch(
        &self,
        commands: &mut CommandBuffer,
        code: VirtRange,
        groups: [u32; 3],
        arguments: Vec<Argument>,
    );
    /// Records a dispatch for each of some records in memory.
    fn dispatch_indirect(
        &self,
        commands: &mut CommandBuffer,
        code: VirtRange,
        arguments: Vec<Argument>,
        indirect: IndirectArgs,
    );
    /// Records a clear through the descriptor that `view` holds now.
    fn clear(&self, commands: &mut CommandBuffer, view: Handle, value: ClearValue, rects: &[Rect]);
    /// Records a resolve, with both ends read as `format`.
    fn resolve(
        &self,
        commands: &mut CommandBuffer,
        target: ResolveEnd,
        source: ResolveEnd,
        format: Format,
        reduction: Reduction,
    );
}

/// The video processor's part of the DDI.
pub trait VideoProcessDdi {
    /// The most inputs of a processor.
    fn max_input_streams(&self) -> u32;

    /// What can be done between one input and the output, if anything.
    fn video_process_support(&self, query: &VideoProcessQuery) -> Option<VideoProcessSupport>;

    /// Records the drawing of `inputs`, which are the processor's first ones, to `target` of `output`.
    fn process_frames(
        &self,
        commands: &mut CommandBuffer,
        desc: &VideoProcessorDesc,
        output: (Surface, Rect),
        inputs: Vec<(Surface, VideoProcessArguments)>,
    );
}
