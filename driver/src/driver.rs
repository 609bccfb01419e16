//! The driver for the emulated GPU: what it keeps, and how it gets packets into the rings.

use std::collections::BTreeMap;

use lumasim_emu::{Clock, Gpu, Probes, Workers};
use lumasim_isa::copy::Corner;
use lumasim_isa::packet::Packet;
use lumasim_isa::{Band, Caps, Pool, VirtRange};
use lumasim_mmu::PhysicalMemory;
use lumasim_timing::QueueId;

use crate::ddi::{ByteExtent, DriverError, ImageBox};
use crate::descriptors::BindingState;
use crate::memory::MemoryManager;
use crate::queue::Queue;

/// The one implementation of [`Ddi`](crate::ddi::Ddi).
pub struct Driver {
    pub(crate) gpu: Gpu,
    pub(crate) binding: BindingState,
    pub(crate) memory: MemoryManager,
    pub(crate) queues: BTreeMap<QueueId, Queue>,
    pub(crate) free_fences: VirtRange,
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

    /// Maps zeroed memory, which `destroy_heap` frees.
    pub(crate) fn allocate(
        &mut self,
        len: u64,
        pool: Pool,
        writable: bool,
    ) -> Result<VirtRange, DriverError> {
        self.memory.allocate(self.gpu.memory_mut(), len, pool, writable)
    }

    /// Lets timestamps have values.
    pub fn set_clock(&mut self, clock: Clock) {
        self.gpu.set_clock(clock);
    }

    pub(crate) fn queue(&mut self, queue: QueueId) -> &mut Queue {
        self.queues.get_mut(&queue).expect("the runtime passes live queues")
    }

    /// Adds packets to a queue, and returns the number of the first.
    pub(crate) fn enqueue<'a>(
        &mut self,
        queue: QueueId,
        packets: impl IntoIterator<Item = &'a Packet>,
    ) -> Result<u64, DriverError> {
        self.flush_descriptors();
        self.queue(queue).enqueue(packets)
    }

    /// Brings shader-visible heaps up to date. It must run before anything that lets the GPU start a job.
    pub(crate) fn flush_descriptors(&mut self) {
        if std::mem::take(&mut self.binding.dirty) {
            for heap in self.binding.heaps.values_mut() {
                heap.flush(|address, bytes| self.memory.write(self.gpu.memory(), address, bytes));
            }
        }
    }

    /// One ring's progress can unblock another that is full, so this goes round until none moves.
    pub(crate) fn feed_rings(&mut self) -> Result<(), DriverError> {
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
    pub(crate) fn fetch_slice(
        &self,
        at: &ImageBox,
        z: u32,
        [row_bytes, rows, _]: ByteExtent,
    ) -> (Band, Vec<u8>) {
        let Corner { plane, x, y } = at.corner(z, 0);
        let band = plane.band(x..x + row_bytes, y..y + rows);
        let mut bytes = Vec::with_capacity(band.span.extent as usize);
        self.memory.read(self.gpu.memory(), band.span.range(), &mut |piece| bytes.extend_from_slice(piece));
        (band, bytes)
    }
}
