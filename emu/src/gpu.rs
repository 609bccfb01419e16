//! The GPU's registers and its command processor.

use std::collections::BTreeMap;
use std::sync::Arc;

use lumasim_isa::activity::Engine;
use lumasim_isa::packet::{FenceValue, Job, Packet};
use lumasim_isa::{Access, Caps, PhysAddr, Simd, VirtAddr, VirtRange};
use lumasim_mmu::{Footprint, JobMemory, PageFault, PhysicalMemory, Translation};
use lumasim_timing::{CpuOp, Event, FenceId, QueueId, ThreadId};

use crate::engines::{Engines, engine_of, footprint};
use crate::journal::{Entry, Issued, Journal};
use crate::ring::Ring;
use crate::{EngineError, GpuFault, Workers};

type PacketProbe = Box<dyn FnMut(QueueId, &Packet) + Send>;

/// Listeners on a GPU.
pub struct Probes {
    /// Gets each retired event, in program order: the timing model's input.
    pub events: Box<dyn FnMut(&Event) + Send>,
    /// Gets each packet as the command processor takes it from a ring.
    pub packets: Option<PacketProbe>,
}

/// An emulated GPU. After a method has returned a fault, it must be given no more work.
pub struct Gpu {
    bus: Bus,
    rings: BTreeMap<QueueId, Ring>,
    next_ring: u32,
    engines: Arc<Engines>,
    workers: Workers,
    journal: Journal,
    packet_probe: Option<PacketProbe>,
    thread: ThreadId,
}

/// The command processor's way to memory.
struct Bus {
    memory: PhysicalMemory,
    page_table_root: PhysAddr,
}

impl Bus {
    fn translate(&self, footprint: Footprint) -> Translation {
        Translation::new(&self.memory, self.page_table_root, footprint)
    }

    fn lease(&self, access: Access, address: VirtAddr, len: usize) -> JobMemory {
        let footprint = Footprint::default().with(access, VirtRange::new(address, len as u64));
        self.translate(footprint).lease_blocking(Engine::CommandProcessor)
    }

    fn load(&self, address: VirtAddr, bytes: &mut [u8]) -> Result<(), PageFault> {
        self.lease(Access::Read, address, bytes.len()).read_unlogged(address, bytes)
    }

    fn fence(&self, fence: VirtAddr) -> Result<u64, PageFault> {
        let mut word = [0; 8];
        self.load(fence, &mut word).map(|()| u64::from_le_bytes(word))
    }

    fn set_fence(&self, FenceValue { fence, value }: FenceValue) -> Result<(), PageFault> {
        self.lease(Access::Write, fence, 8).write_unlogged(fence, &value.to_le_bytes())
    }
}

fn processor_fault(queue: Option<QueueId>, error: impl Into<EngineError>) -> GpuFault {
    GpuFault { engine: Engine::CommandProcessor, queue, error: error.into() }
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
        Self {
            bus: Bus { memory, page_table_root },
            rings: BTreeMap::new(),
            next_ring: 0,
            engines: Arc::new(Engines { caps, simd: Simd::detect() }),
            workers,
            journal: Journal::new(probes.events),
            packet_probe: probes.packets,
            thread: ThreadId::default(),
        }
    }

    /// The design's capability registers.
    pub fn caps(&self) -> &Caps {
        &self.engines.caps
    }

    /// Physical memory, as the CPU sees it.
    pub fn memory(&self) -> &PhysicalMemory {
        &self.bus.memory
    }

    /// Physical memory, to add blocks to.
    pub fn memory_mut(&mut self) -> &mut PhysicalMemory {
        &mut self.bus.memory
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
    }

    /// The bytes that the command processor has taken from a ring.
    pub fn read_pointer(&self, queue: QueueId) -> u64 {
        self.rings[&queue].read_pointer()
    }

    /// Tells the command processor that a ring now holds whole packets up to `write_pointer`.
    pub fn ring_doorbell(&mut self, queue: QueueId, write_pointer: u64) -> Result<(), GpuFault> {
        let ring = self.rings.get_mut(&queue).expect("the driver rings only rings that it has made");
        let bytes = ring.advance(write_pointer, |address, bytes| self.bus.load(address, bytes));
        let bytes = bytes.map_err(|error| processor_fault(Some(queue), error))?;
        self.process(CpuOp::Submit { bytes })
    }

    /// Sets a fence from the CPU.
    pub fn signal(&mut self, set: FenceValue) -> Result<(), GpuFault> {
        self.bus.set_fence(set).map_err(|fault| processor_fault(None, fault))?;
        self.journal.settle(set);
        self.process(CpuOp::Signal { fence: FenceId(set.fence.0), value: set.value })
    }

    /// The value that a fence will have once all issued jobs are done.
    pub fn issued_value(&self, fence: VirtAddr) -> Result<u64, GpuFault> {
        self.bus.fence(fence).map_err(|fault| processor_fault(None, fault))
    }

    /// Blocks the host until the jobs before the signal of an issued value are done.
    pub fn complete(&mut self, wanted: FenceValue) -> Result<(), GpuFault> {
        self.journal.retire_through(wanted)
    }

    /// Blocks the host until all issued jobs are done.
    pub fn complete_all(&mut self) -> Result<(), GpuFault> {
        self.journal.retire_all()
    }

    /// Chooses the modelled CPU thread that makes the following calls, and returns the former one.
    pub fn switch_thread(&mut self, thread: ThreadId) -> ThreadId {
        std::mem::replace(&mut self.thread, thread)
    }

    /// Tells the timing model of CPU work that does not reach the GPU.
    pub fn note(&mut self, op: CpuOp) -> Result<(), GpuFault> {
        self.journal.push(Entry { thread: self.thread, op, issued: Vec::new() })
    }

    /// Takes packets from the rings, in the order of their making, until all are empty or stalled.
    fn process(&mut self, op: CpuOp) -> Result<(), GpuFault> {
        let mut issued = Vec::new();
        let mut rings = std::mem::take(&mut self.rings);
        let outcome = self.drain_rings(&mut rings, &mut issued);
        self.rings = rings;
        outcome?;
        self.journal.push(Entry { thread: self.thread, op, issued })
    }

    fn drain_rings(
        &mut self,
        rings: &mut BTreeMap<QueueId, Ring>,
        issued: &mut Vec<(QueueId, Issued)>,
    ) -> Result<(), GpuFault> {
        loop {
            let before = issued.len();
            for (&queue, ring) in rings.iter_mut() {
                while let Some(packet) = self.step(queue, ring)? {
                    issued.push((queue, packet));
                }
            }
            if issued.len() == before {
                return Ok(());
            }
        }
    }

    /// Issues a ring's next packet, unless the ring is empty or stalled.
    fn step(&mut self, queue: QueueId, ring: &mut Ring) -> Result<Option<Issued>, GpuFault> {
        let fault = |error: EngineError| processor_fault(Some(queue), error);
        if let Some(wait) = ring.stalled_on {
            if self.bus.fence(wait.fence).map_err(|page| fault(page.into()))? < wait.value {
                return Ok(None);
            }
            ring.stalled_on = None;
        }
        let Some(packet) = ring.next_packet().map_err(fault)? else { return Ok(None) };
        if let Some(probe) = &mut self.packet_probe {
            probe(queue, &packet);
        }
        Ok(Some(match packet {
            Packet::Wait(wait) => {
                ring.stalled_on = Some(wait);
                Issued::Wait(wait)
            }
            Packet::Signal(set) => {
                self.bus.set_fence(set).map_err(|page| fault(page.into()))?;
                Issued::Signal(set)
            }
            Packet::Job(job) => self.launch(queue, job)?,
        }))
    }

    fn launch(&self, queue: QueueId, job: Job) -> Result<Issued, GpuFault> {
        let engine = engine_of(&job);
        let fault = move |error| GpuFault { engine, queue: Some(queue), error };
        let memory = self.bus.translate(footprint(&job).map_err(fault)?);
        let (done, completion) = crossbeam::channel::bounded(1);
        let engines = self.engines.clone();
        self.workers.run(engine, memory, move |memory| {
            // Nobody listens if the GPU has been dropped meanwhile.
            let _ = done.send(engines.run(&job, memory).map_err(fault));
        });
        Ok(Issued::Job(completion))
    }
}
