//! The GPU's registers.

use std::collections::BTreeMap;
use std::sync::Arc;

use lumasim_isa::packet::FenceValue;
use lumasim_isa::{Caps, PhysAddr, Simd, VirtAddr, VirtRange};
use lumasim_mmu::PhysicalMemory;
use lumasim_timing::{CpuOp, Event, QueueId, ThreadId};

use crate::bus::Bus;
use crate::engines::Engines;
use crate::fault::GpuFault;
use crate::journal::Journal;
use crate::monitors::{Milestone, Ticket};
use crate::processor::{Clock, PacketProbe, Processor, processor_fault};
use crate::ring::Ring;
use crate::workers::Workers;

/// Listeners on a GPU.
pub struct Probes {
    /// Gets each retired event, in program order: the timing model's input.
    pub events: Box<dyn FnMut(&Event) + Send>,
    /// Gets each packet as the command processor takes it from a ring.
    pub packets: Option<PacketProbe>,
    /// Is called as each job is issued.
    pub jobs: Option<Box<dyn FnMut() + Send>>,
}

/// An emulated GPU. After a method has returned a fault, it must be given no more work.
pub struct Gpu {
    processor: Processor,
    rings: BTreeMap<QueueId, Ring>,
    next_ring: u32,
    thread: ThreadId,
}

impl Gpu {
    /// A GPU on `memory`, whose page tables start at `page_table_root`.
    pub fn new(
        caps: Caps,
        memory: PhysicalMemory,
        page_table_root: PhysAddr,
        workers: Workers,
        probes: Probes,
    ) -> Self {
        let processor = Processor {
            bus: Bus { memory, page_table_root },
            engines: Arc::new(Engines {
                caps,
                simd: Simd::detect(),
                workers: workers.clone(),
                programs: Default::default(),
            }),
            workers,
            journal: Journal::new(probes.events, probes.jobs),
            monitors: Default::default(),
            packet_probe: probes.packets,
            clock: None,
            timestamps: Default::default(),
        };
        Self { processor, rings: BTreeMap::new(), next_ring: 0, thread: ThreadId::default() }
    }

    /// Connects the timing model that gets the events. Without it no timestamp is stored.
    pub fn set_clock(&mut self, clock: Clock) {
        self.processor.clock = Some(clock);
    }

    /// The design's capability registers.
    pub fn caps(&self) -> &Caps {
        &self.processor.engines.caps
    }

    /// Physical memory, as the CPU sees it.
    pub fn memory(&self) -> &PhysicalMemory {
        &self.processor.bus.memory
    }

    /// Physical memory, to add blocks to.
    pub fn memory_mut(&mut self) -> &mut PhysicalMemory {
        &mut self.processor.bus.memory
    }

    /// Sets up an empty ring in `buffer`.
    pub fn create_ring(&mut self, buffer: VirtRange) -> QueueId {
        let queue = QueueId(self.next_ring);
        self.next_ring += 1;
        self.rings.insert(queue, Ring::new(buffer));
        queue
    }

    /// Forgets a ring, with any packets that are stalled in it.
    pub fn destroy_ring(&mut self, queue: QueueId) {
        self.rings.remove(&queue);
        self.processor.monitors.forget_ring(queue);
    }

    /// The bytes that the command processor has taken from a ring.
    pub fn read_pointer(&self, queue: QueueId) -> u64 {
        self.rings[&queue].read_pointer()
    }

    /// Tells the command processor that a ring now holds whole packets up to `write_pointer`.
    pub fn ring_doorbell(&mut self, queue: QueueId, write_pointer: u64) -> Result<(), GpuFault> {
        let ring = self.rings.get_mut(&queue).expect("the driver rings only rings that it has made");
        let bytes = ring.advance(write_pointer, |address, bytes| self.processor.bus.load(address, bytes));
        let bytes = bytes.map_err(|error| processor_fault(Some(queue), error))?;
        self.process(CpuOp::Submit { bytes })
    }

    /// Has reports call a ring's work so, from its packet number `packet` on. Names do not go through the
    /// ring, so that they change no result.
    pub fn name_packets(&mut self, queue: QueueId, packet: u64, name: Option<Arc<str>>) {
        self.rings
            .get_mut(&queue)
            .expect("the driver names only rings that it has made")
            .add_name(packet, name);
    }

    /// Arms a monitor for a ring's next wait packet, so that it sees signals before the ring comes to it.
    pub fn arm_ring(&mut self, queue: QueueId, wanted: FenceValue) -> Result<(), GpuFault> {
        let current = self.issued_value(wanted.fence)?;
        self.processor.monitors.arm_ring(queue, wanted, current);
        Ok(())
    }

    /// Arms a monitor for the CPU.
    pub fn arm(&mut self, wanted: FenceValue) -> Result<Ticket, GpuFault> {
        let current = self.issued_value(wanted.fence)?;
        Ok(self.processor.monitors.arm_cpu(wanted, current))
    }

    /// Frees a monitor of the CPU, and tells where its fence reached the value, if it has.
    pub fn disarm(&mut self, ticket: Ticket) -> Option<Milestone> {
        self.processor.monitors.disarm_cpu(ticket)
    }

    /// Sets a fence from the CPU.
    pub fn signal(&mut self, set: FenceValue) -> Result<(), GpuFault> {
        let (now, earlier) = self.processor.set_fence(None, set)?;
        for Milestone { fence, value } in earlier {
            self.note(CpuOp::Signal { fence, value })?;
        }
        self.processor.journal.settle(now);
        self.process(CpuOp::Signal { fence: now.fence, value: now.value })
    }

    /// The value that a fence will have once all issued jobs are done.
    pub fn issued_value(&self, fence: VirtAddr) -> Result<u64, GpuFault> {
        self.processor.fence_value(None, fence)
    }

    /// Names a value of a fence since its last rewind.
    pub fn milestone(&self, value: FenceValue) -> Milestone {
        self.processor.monitors.milestone(value)
    }

    /// Has the modelled CPU wait for a milestone.
    pub fn note_wait(&mut self, Milestone { fence, value }: Milestone) -> Result<(), GpuFault> {
        self.note(CpuOp::Wait { fence, value })
    }

    /// Blocks the host until the jobs before an issued signal are done.
    pub fn complete(&mut self, wanted: Milestone) -> Result<(), GpuFault> {
        self.processor.journal.retire_through(wanted)
    }

    /// Blocks the host until all issued jobs are done.
    pub fn complete_all(&mut self) -> Result<(), GpuFault> {
        self.processor.journal.retire_all()
    }

    /// Chooses the modelled CPU thread that makes the following calls, and returns the former one.
    pub fn switch_thread(&mut self, thread: ThreadId) -> ThreadId {
        std::mem::replace(&mut self.thread, thread)
    }

    /// Tells the timing model of CPU work that does not reach the GPU.
    pub fn note(&mut self, op: CpuOp) -> Result<(), GpuFault> {
        self.processor.journal.open(self.thread, op);
        self.processor.journal.trim()
    }

    fn process(&mut self, op: CpuOp) -> Result<(), GpuFault> {
        self.processor.journal.open(self.thread, op);
        self.processor.drain(&mut self.rings)?;
        self.processor.journal.trim()
    }
}
