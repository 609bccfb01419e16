//! The core functions: memory, copies, decoding, queues and fences.

use lumasim_isa::copy::{CopyJob, LinearCopy};
use lumasim_isa::decode::{DecodeJob, Frame};
use lumasim_isa::indirect::{Counting, Predicate};
use lumasim_isa::packet::{FenceValue, Job, Packet};
use lumasim_isa::{Caps, Format, Pool, Texture, VirtAddr, VirtRange};
use lumasim_mmu::{HostMemory, Watcher};
use lumasim_timing::{CpuOp, QueueId, ThreadId};

use crate::ddi::{
    Adapter, ByteExtent, CommandBuffer, Ddi, DriverError, Fence, GUID_LAYOUT_VERSION, GuidLayoutDdi,
    HeapDesc, HeapType, ImageBox, LayoutSupport, MemoryInfo, MemoryPool, Milestone, NamedCommands, Placement,
    ResourceDesc, Ticket, VideoDecodeQuery, VideoDecodeSupport,
};
use crate::driver::Driver;
use crate::queue::{Queue, RING_BYTES};
use crate::{copies, decode_caps, format_caps, layouts};

/// Fences are taken from pages of this size, and never reused: the timing model knows them by address.
const FENCE_PAGE_BYTES: u64 = 4096;
/// Keeps the packet of many stores far smaller than the ring.
const WORDS_PER_PACKET: usize = 4096;

impl Ddi for Driver {
    fn adapter(&self) -> Adapter {
        let Caps { ddi_version, video_ddi_version, l1_bytes, .. } = *self.gpu.caps();
        Adapter { ddi_version, video_ddi_version, uma: l1_bytes == 0 }
    }

    fn guid_layouts(&self) -> Option<&dyn GuidLayoutDdi> {
        (self.gpu.caps().ddi_version >= GUID_LAYOUT_VERSION).then_some(self)
    }

    fn format_support(&self, format: Format) -> LayoutSupport {
        format_caps::format_support(format)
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

    fn memory_info(&self, pool: MemoryPool) -> MemoryInfo {
        self.memory.info(if pool == MemoryPool::L1 { Pool::L1 } else { Pool::L0 })
    }

    fn host_memory(
        &mut self,
        address: VirtAddr,
        watcher: Watcher,
    ) -> Result<(HostMemory, usize), DriverError> {
        self.memory.host_memory(self.gpu.memory_mut(), address, watcher)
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
        commands.push(Job::Copy(CopyJob::Linear(LinearCopy { source, target })));
    }

    fn copy_boxes(&self, commands: &mut CommandBuffer, boxes: &[(ImageBox, ImageBox, ByteExtent)]) {
        copies::copy_boxes(commands, boxes);
    }

    fn decode_frame(
        &self,
        commands: &mut CommandBuffer,
        frame: &Frame,
        bitstream: VirtRange,
        output: (Texture, u32),
    ) {
        let output = output.0.surface(0, output.1, 0);
        commands.push(Job::Decode(DecodeJob { bitstream, frame: frame.clone(), output, status: None }));
    }

    fn end_decode_query(&self, commands: &mut CommandBuffer, slot: VirtAddr) -> bool {
        let last = commands.packets.iter_mut().rfind(|packet| matches!(packet, Packet::Job(Job::Decode(_))));
        let Some(Packet::Job(Job::Decode(DecodeJob { status: status @ None, .. }))) = last else {
            return false;
        };
        *status = Some(slot);
        true
    }

    fn resolve_queries(&self, commands: &mut CommandBuffer, target: VirtAddr, slots: VirtRange) {
        commands.push(Job::MoveData(LinearCopy { source: slots, target }));
    }

    fn take_timestamp(&self, commands: &mut CommandBuffer, slot: VirtAddr) {
        commands.packets.push(Packet::Timestamp(slot));
    }

    fn resolve_timestamps(&self, commands: &mut CommandBuffer, target: VirtAddr, slots: VirtRange) {
        commands.packets.push(Packet::StoreTimestamps);
        self.resolve_queries(commands, target, slots);
    }

    fn count_invocations(&self, commands: &mut CommandBuffer, counting: Counting) {
        commands.packets.push(Packet::Count(counting));
    }

    fn write_words(&self, commands: &mut CommandBuffer, words: &[(VirtAddr, u32)]) {
        words.chunks(WORDS_PER_PACKET).for_each(|words| commands.push(Job::WriteData(words.to_vec())));
    }

    fn set_predicate(&self, commands: &mut CommandBuffer, predicate: Option<Predicate>) {
        commands.packets.push(Packet::Predicate(predicate));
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

    fn execute(&mut self, queue: QueueId, commands: Vec<NamedCommands<'_>>) -> Result<(), DriverError> {
        let mut first = self.enqueue(queue, commands.iter().flat_map(|(buffer, _)| &buffer.packets))?;
        for (buffer, names) in commands {
            for (packet, name) in names {
                if self.queue(queue).rename(&name) {
                    self.gpu.name_packets(queue, first + packet as u64, name);
                }
            }
            first += buffer.position() as u64;
        }
        self.feed_rings()
    }

    fn queue_signal(&mut self, queue: QueueId, Fence(fence): Fence, value: u64) -> Result<(), DriverError> {
        self.enqueue(queue, [&Packet::Signal(FenceValue { fence, value })])?;
        self.feed_rings()
    }

    fn queue_wait(&mut self, queue: QueueId, Fence(fence): Fence, value: u64) -> Result<(), DriverError> {
        self.enqueue(queue, [&Packet::Wait(FenceValue { fence, value })])?;
        self.gpu.arm_ring(queue, FenceValue { fence, value })?;
        self.feed_rings()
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

    fn milestone(&self, Fence(fence): Fence, value: u64) -> Milestone {
        self.gpu.milestone(FenceValue { fence, value })
    }

    fn arm(&mut self, Fence(fence): Fence, value: u64) -> Result<Ticket, DriverError> {
        Ok(self.gpu.arm(FenceValue { fence, value })?)
    }

    fn disarm(&mut self, ticket: Ticket) -> Option<Milestone> {
        self.gpu.disarm(ticket)
    }

    fn note_wait(&mut self, milestone: Milestone) -> Result<(), DriverError> {
        Ok(self.gpu.note_wait(milestone)?)
    }

    fn complete(&mut self, milestone: Milestone) -> Result<(), DriverError> {
        Ok(self.gpu.complete(milestone)?)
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
