//! The device driver interface: the runtime's whole view of a GPU, and the descriptions that both share.

mod error;
mod heap;
mod layout;
mod resource;
mod video_decode;

use std::ops::Range;

pub use error::{DriverError, Fault};
pub use heap::{CpuPageProperty, HeapDesc, HeapFlags, HeapType, MemoryPool};
pub use layout::{FormatSupport1, FormatSupport2, LayoutGuid, LayoutSupport, RowMajorLayoutInfo};
use lumasim_isa::decode::Frame;
use lumasim_isa::{Texture, VirtAddr, VirtRange};
use lumasim_timing::{CpuOp, QueueId, ThreadId};
pub use resource::{Dimension, MipRegion, ResourceDesc, ResourceFlags, Subresource, TextureLayout};
pub use video_decode::{
    DecodeProfile, Rational, VideoDecodeQuery, VideoDecodeSupport, VideoDecodeValidationFlags,
};

use crate::HostMemory;
use crate::binding::BindingDdi;
pub use crate::commands::CommandBuffer;
use crate::video_process::VideoProcessDdi;

/// The first DDI version with GUID texture layouts.
pub const GUID_LAYOUT_VERSION: u32 = 118;
/// The first video DDI version whose decode caps know of GUID layouts.
pub const VIDEO_GUID_LAYOUT_VERSION: u32 = 119;

/// What a driver says of itself and its GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Adapter {
    /// The DDI version.
    pub ddi_version: u32,
    /// The video DDI version.
    pub video_ddi_version: u32,
    /// Whether the GPU has no memory of its own.
    pub uma: bool,
}

/// A resource as the driver has laid it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Its addresses. For a buffer, exactly its width.
    pub range: VirtRange,
    /// Its images, unless it is a buffer.
    pub texture: Option<Texture>,
}

/// A fence: the address of its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fence(pub VirtAddr);

/// The images at one end of a copy.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum Images {
    /// One plane of a mip level. A volume's slices count along z.
    Subresource { texture: Texture, subresource: Subresource },
    /// Slices of `rows` rows, `row_pitch` apart, in a buffer.
    Footprint { start: VirtAddr, row_pitch: u32, row_bytes: u32, rows: u32 },
}

/// A corner or a size: bytes across, rows down and slices deep.
pub type ByteExtent = [u32; 3];

/// A box in some images.
#[derive(Clone, Copy, Debug)]
pub struct ImageBox {
    /// The images.
    pub images: Images,
    /// The box's first byte, row and slice.
    pub corner: ByteExtent,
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

/// A driver. All arguments are valid, and after a [`DriverError::Fault`] it gets only calls that free.
pub trait Ddi: BindingDdi + VideoProcessDdi + Send {
    /// The versions and the kind of GPU.
    fn adapter(&self) -> Adapter;
    /// The table for GUID layouts, which an older driver lacks.
    fn guid_layouts(&self) -> Option<&dyn GuidLayoutDdi>;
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

    /// Makes a queue.
    fn create_queue(&mut self) -> Result<QueueId, DriverError>;
    /// Frees a queue.
    fn destroy_queue(&mut self, queue: QueueId);
    /// Submits recorded commands.
    fn execute(&mut self, queue: QueueId, commands: &[&CommandBuffer]) -> Result<(), DriverError>;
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
    /// Blocks until a fence reaches a value that is at most its [`Self::fence_value`].
    fn complete(&mut self, fence: Fence, value: u64) -> Result<(), DriverError>;
    /// Blocks until all work that can run has run.
    fn complete_all(&mut self) -> Result<(), DriverError>;

    /// Tells the timing model of CPU work.
    fn note(&mut self, op: CpuOp) -> Result<(), DriverError>;
    /// Chooses the modelled CPU thread that makes the following calls, and returns the former one.
    fn switch_thread(&mut self, thread: ThreadId) -> ThreadId;
}

impl Images {
    /// The addresses that the `slices` occupy.
    pub fn range(&self, slices: Range<u32>) -> VirtRange {
        let (first, last) = (self.plane(slices.start, 0), self.plane(slices.end - 1, self.samples() - 1));
        VirtRange::new(first.base, last.range().end().0 - first.base.0)
    }
}
