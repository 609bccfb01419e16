//! The driver for the emulated GPU.

use std::collections::BTreeMap;

use lumasim_emu::{Gpu, Probes, Workers};
use lumasim_isa::copy::{CopyJob, Corner, LinearCopy};
use lumasim_isa::decode::{DecodeJob, Frame};
use lumasim_isa::packet::{FenceValue, Job, Packet};
use lumasim_isa::{Band, Caps, Pool, Texture, VirtAddr, VirtRange};
use lumasim_mmu::{HostMemory, PhysicalMemory};
use lumasim_timing::{CpuOp, QueueId, ThreadId};

use crate::binding::BindingState;
use crate::ddi::{
    Adapter, ByteExtent, CommandBuffer, Ddi, DriverError, Fence, GUID_LAYOUT_VERSION, GuidLayoutDdi,
    HeapDesc, HeapType, ImageBox, MemoryPool, Placement, ResourceDesc, VideoDecodeQuery, VideoDecodeSupport,
};
use crate::memory::MemoryManager;
use crate::queue::{Queue, RING_BYTES};
use crate::{decode_caps, layouts};

/// Fences are taken from pages of this size, and never reused: the timing model knows them by address.
const FENCE_PAGE_BYTES: u64 = 4096;

/// The one implementation of [`Ddi`].
pub struct Driver {
    pub(crate) gpu: Gpu,
    pub(crate) binding: BindingState,
    memory: MemoryManager,
    queues: BTreeMap<QueueId, Queue>,
    free_fences: VirtRange,
}

impl Driver {
    /// Powers up a GPU with these caps.
    pub fn new(caps: Caps, workers: Workers, probes: Probes) -> Result<Self, DriverError> {
        let mut physical = PhysicalMemory::default();
        let memory = MemoryManager::new(&caps, &mut physical)?;
        let gpu = Gpu::new(caps, physical, memory.page_table_root(), workers, probes);
        let (binding, queues, free_fences) = Default::default();
        Ok(Self { gpu, binding, memory, queues, free_fences })
    }

    /// Maps zeroed memory, which [`Ddi::destroy_heap`] frees.
    pub(crate) fn allocate(
        &mut self,
        len: u64,
        pool: Pool,
        writable: bool,
    ) -> Result<VirtRange, DriverError> {
        self.memory.allocate(self.gpu.memory_mut(), len, pool, writable)
    }

    fn submit(
        &mut self,
        queue: QueueId,
        packets: impl IntoIterator<Item = Packet>,
    ) -> Result<(), DriverError> {
        self.flush_descriptors();
        self.queues.get_mut(&queue).expect("the runtime passes live queues").enqueue(packets)?;
        self.feed_rings()
    }

    /// One ring's progress can unblock another that is full, so this goes round until none moves.
    fn feed_rings(&mut self) -> Result<(), DriverError> {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for (&id, queue) in &mut self.queues {
                let store = |address, bytes: &[u8]| self.memory.write(self.gpu.memory(), address, bytes);
                if let Some(write_pointer) = queue.flush(self.gpu.read_pointer(id), store) {
                    self.gpu.ring_doorbell(id, write_pointer)?;
                    moved = true;
                }
            }
        }
        Ok(())
    }

    /// Slice `z` of a box, and a copy of the memory that holds it.
    fn fetch_slice(&self, at: &ImageBox, z: u32, [row_bytes, rows, _]: ByteExtent) -> (Band, Vec<u8>) {
        let Corner { plane, x, y } = at.corner(z, 0);
        let band = plane.band(x..x + row_bytes, y..y + rows);
        let mut bytes = Vec::with_capacity(band.span.extent as usize);
        self.read(band.span.range(), &mut |piece| bytes.extend_from_slice(piece));
        (band, bytes)
    }
}

impl Ddi for Driver {
    fn adapter(&self) -> Adapter {
        let Caps { ddi_version, video_ddi_version, l1_bytes, .. } = *self.gpu.caps();
        Adapter { ddi_version, video_ddi_version, uma: l1_bytes == 0 }
    }

    fn guid_layouts(&self) -> Option<&dyn GuidLayoutDdi> {
        (self.gpu.caps().ddi_version >= GUID_LAYOUT_VERSION).then_some(self)
    }

    fn decode_support(&self, query: &VideoDecodeQuery) -> VideoDecodeSupport {
        decode_caps::decode_support(self.gpu.caps(), query)
    }

    fn place(&self, desc: &ResourceDesc, address: VirtAddr) -> Placement {
        layouts::place(self.gpu.caps(), desc, address)
    }

    fn create_heap(&mut self, desc: &HeapDesc) -> Result<VirtRange, DriverError> {
        let local = matches!(desc.heap_type, HeapType::Default | HeapType::Custom(_, MemoryPool::L1));
        let pool = if local { Pool::L1 } else { Pool::L0 };
        self.allocate(desc.size_in_bytes, pool, desc.heap_type != HeapType::Upload)
    }

    fn open_heap(&mut self, memory: HostMemory) -> Result<VirtRange, DriverError> {
        self.memory.attach(self.gpu.memory_mut(), memory)
    }

    fn reserve(&mut self, size: u64) -> Result<VirtRange, DriverError> {
        self.memory.reserve(size)
    }

    fn set_resident(&mut self, heap: VirtAddr, resident: bool) -> Result<(), DriverError> {
        self.memory.unmap(self.gpu.memory(), heap);
        if resident { self.memory.map(self.gpu.memory_mut(), heap) } else { Ok(()) }
    }

    fn destroy_heap(&mut self, heap: VirtAddr) {
        self.memory.free(self.gpu.memory_mut(), heap);
    }

    fn read(&self, range: VirtRange, reader: &mut dyn FnMut(&[u8])) {
        self.memory.read(self.gpu.memory(), range, reader);
    }

    fn write(&mut self, address: VirtAddr, bytes: &[u8]) {
        self.memory.write(self.gpu.memory(), address, bytes);
    }

    fn read_box(&self, source: &ImageBox, size: ByteExtent) -> Vec<u8> {
        let [row_bytes, rows, slices] = size.map(|side| side as usize);
        let mut packed = vec![0; row_bytes * rows * slices];
        for (z, slice) in (0..).zip(packed.chunks_mut(row_bytes * rows)) {
            let (band, bytes) = self.fetch_slice(source, z, size);
            (source.corner[1]..)
                .zip(slice.chunks_mut(row_bytes))
                .for_each(|(y, row)| band.read_row(&bytes, y, row));
        }
        packed
    }

    fn write_box(&mut self, target: &ImageBox, size: ByteExtent, packed: &[u8]) {
        let [row_bytes, rows, _] = size.map(|side| side as usize);
        for (z, slice) in (0..).zip(packed.chunks(row_bytes * rows)) {
            let (band, mut bytes) = self.fetch_slice(target, z, size);
            (target.corner[1]..)
                .zip(slice.chunks(row_bytes))
                .for_each(|(y, row)| band.write_row(&mut bytes, y, row));
            self.write(band.span.start, &bytes);
        }
    }

    fn copy_buffer(&self, commands: &mut CommandBuffer, target: VirtAddr, source: VirtRange) {
        commands.jobs.push(Job::Copy(CopyJob::Linear(LinearCopy { source, target })));
    }

    fn copy_boxes(&self, commands: &mut CommandBuffer, boxes: &[(ImageBox, ImageBox, ByteExtent)]) {
        commands.copy_boxes(boxes);
    }

    fn decode_frame(
        &self,
        commands: &mut CommandBuffer,
        frame: &Frame,
        bitstream: VirtRange,
        output: (Texture, u32),
    ) {
        let output = output.0.surface(0, output.1, 0);
        commands.jobs.push(Job::Decode(DecodeJob { bitstream, frame: frame.clone(), output, status: None }));
    }

    fn end_decode_query(&self, commands: &mut CommandBuffer, slot: VirtAddr) -> bool {
        let last = commands.jobs.iter_mut().rfind(|job| matches!(job, Job::Decode(_)));
        let Some(Job::Decode(DecodeJob { status: status @ None, .. })) = last else { return false };
        *status = Some(slot);
        true
    }

    fn resolve_queries(&self, commands: &mut CommandBuffer, target: VirtAddr, slots: VirtRange) {
        commands.jobs.push(Job::MoveData(LinearCopy { source: slots, target }));
    }

    fn create_queue(&mut self) -> Result<QueueId, DriverError> {
        let ring = self.allocate(RING_BYTES, Pool::L0, false)?;
        let id = self.gpu.create_ring(ring);
        self.queues.insert(id, Queue::new(ring));
        Ok(id)
    }

    fn destroy_queue(&mut self, queue: QueueId) {
        self.gpu.destroy_ring(queue);
        if let Some(queue) = self.queues.remove(&queue) {
            self.destroy_heap(queue.ring.start);
        }
    }

    fn execute(&mut self, queue: QueueId, commands: &[&CommandBuffer]) -> Result<(), DriverError> {
        self.submit(queue, commands.iter().flat_map(|buffer| &buffer.jobs).cloned().map(Packet::Job))
    }

    fn queue_signal(&mut self, queue: QueueId, Fence(fence): Fence, value: u64) -> Result<(), DriverError> {
        self.submit(queue, [Packet::Signal(FenceValue { fence, value })])
    }

    fn queue_wait(&mut self, queue: QueueId, Fence(fence): Fence, value: u64) -> Result<(), DriverError> {
        self.submit(queue, [Packet::Wait(FenceValue { fence, value })])
    }

    fn create_fence(&mut self) -> Result<Fence, DriverError> {
        if self.free_fences.len == 0 {
            self.free_fences = self.allocate(FENCE_PAGE_BYTES, Pool::L0, true)?;
        }
        let VirtRange { start, len } = self.free_fences;
        self.free_fences = VirtRange::new(start + 8, len - 8);
        Ok(Fence(start))
    }

    fn signal(&mut self, Fence(fence): Fence, value: u64) -> Result<(), DriverError> {
        self.flush_descriptors();
        self.gpu.signal(FenceValue { fence, value })?;
        self.feed_rings()
    }

    fn fence_value(&self, fence: Fence) -> Result<u64, DriverError> {
        Ok(self.gpu.issued_value(fence.0)?)
    }

    fn complete(&mut self, Fence(fence): Fence, value: u64) -> Result<(), DriverError> {
        Ok(self.gpu.complete(FenceValue { fence, value })?)
    }

    fn complete_all(&mut self) -> Result<(), DriverError> {
        Ok(self.gpu.complete_all()?)
    }

    fn note(&mut self, op: CpuOp) -> Result<(), DriverError> {
        Ok(self.gpu.note(op)?)
    }

    fn switch_thread(&mut self, thread: ThreadId) -> ThreadId {
        self.gpu.switch_thread(thread)
    }
}
