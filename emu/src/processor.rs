//! The command processor: it takes packets from the rings and issues them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use lumasim_isa::activity::Engine;
use lumasim_isa::compute::ComputeJob;
use lumasim_isa::indirect::{Counting, Indirect, Predicate, Records};
use lumasim_isa::packet::{FenceValue, Job, Packet};
use lumasim_isa::{VirtAddr, VirtRange};
use lumasim_timing::{QueueId, QueueOp, Time};

use crate::bus::Bus;
use crate::effort::Effort;
use crate::engines::{Engines, engine_of, footprint};
use crate::fault::{EngineError, GpuFault};
use crate::indirect::{GROUPS_BYTES, IndirectError, expand};
use crate::journal::Journal;
use crate::monitors::{Milestone, Monitors};
use crate::ring::Ring;
use crate::workers::Workers;

pub(crate) type PacketProbe = Box<dyn FnMut(QueueId, &Packet) + Send>;

/// Tells when the timestamps with these slots were taken, from the events retired so far.
pub type Clock = Box<dyn FnMut(&[VirtAddr]) -> Vec<Time> + Send>;

pub(crate) struct Processor {
    pub bus: Bus,
    pub engines: Arc<Engines>,
    pub workers: Workers,
    pub journal: Journal,
    pub monitors: Monitors,
    pub packet_probe: Option<PacketProbe>,
    pub clock: Option<Clock>,
    /// The slots of the timestamps that have been taken and not stored.
    pub timestamps: BTreeSet<VirtAddr>,
}

pub(crate) fn processor_fault(queue: Option<QueueId>, error: impl Into<EngineError>) -> GpuFault {
    GpuFault { engine: Engine::CommandProcessor, queue, error: error.into() }
}

impl Processor {
    /// Takes packets from the rings, in the order of their making, until all are empty or stalled.
    pub fn drain(&mut self, rings: &mut BTreeMap<QueueId, Ring>) -> Result<(), GpuFault> {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for (&queue, ring) in rings.iter_mut() {
                while self.monitors.release(queue)
                    && let Some(packet) =
                        ring.next_packet().map_err(|error| processor_fault(Some(queue), error))?
                {
                    moved = true;
                    if let Some(name) = ring.take_name() {
                        self.journal.issue(queue, QueueOp::Name(name));
                    }
                    self.issue(queue, ring, packet)?;
                }
            }
        }
        Ok(())
    }

    /// Stores a fence's value. See [`Monitors::set`] for what it returns.
    pub fn set_fence(
        &mut self,
        queue: Option<QueueId>,
        set: FenceValue,
    ) -> Result<(Milestone, Vec<Milestone>), GpuFault> {
        let before = self.fence_value(queue, set.fence)?;
        self.bus.set_word(set.fence, set.value).map_err(|fault| processor_fault(queue, fault))?;
        let (now, earlier) = self.monitors.set(before, set);
        if set.value < before {
            // The count of rewinds wraps, so this stretch's id may have been another's.
            self.journal.settle(Milestone { value: 0, ..now });
        }
        Ok((now, earlier))
    }

    pub fn fence_value(&self, queue: Option<QueueId>, fence: VirtAddr) -> Result<u64, GpuFault> {
        self.bus.word(fence).map_err(|fault| processor_fault(queue, fault))
    }

    fn issue(&mut self, queue: QueueId, ring: &mut Ring, packet: Packet) -> Result<(), GpuFault> {
        if let Some(probe) = &mut self.packet_probe {
            probe(queue, &packet);
        }
        match packet {
            Packet::Wait(wanted) => {
                let current = self.fence_value(Some(queue), wanted.fence)?;
                let Milestone { fence, value } = self.monitors.reach(queue, wanted, current);
                self.journal.issue(queue, QueueOp::Wait { fence, value });
            }
            Packet::Signal(set) => {
                let (now, earlier) = self.set_fence(Some(queue), set)?;
                for Milestone { fence, value } in earlier.into_iter().chain([now]) {
                    self.journal.issue(queue, QueueOp::Signal { fence, value });
                }
            }
            Packet::Job(Job::Copy(_) | Job::Compute(_)) | Packet::Indirect(_) if ring.skipping => {}
            Packet::Job(job) => self.launch(queue, ring, job)?,
            Packet::Indirect(packet) => self.launch_indirect(queue, ring, &packet)?,
            Packet::Predicate(None) => ring.skipping = false,
            Packet::Predicate(Some(Predicate { address, skip_if_zero })) => {
                ring.skipping = (self.fetch(queue, VirtRange::new(address, 8))? == [0; 8]) == skip_if_zero;
            }
            Packet::Timestamp(slot) => {
                self.timestamps.insert(slot);
                self.journal.issue(queue, QueueOp::Timestamp(slot));
            }
            Packet::StoreTimestamps => self.store_timestamps()?,
            Packet::Count(Counting::GroupSize(threads)) => ring.group_size = threads,
            Packet::Count(Counting::Begin(word)) => drop(ring.counts.insert(word, 0)),
            Packet::Count(Counting::End(word)) => {
                let count = ring.counts.remove(&word).unwrap_or(0);
                self.launch(
                    queue,
                    ring,
                    Job::WriteData(vec![(word, count as u32), (word + 4, (count >> 32) as u32)]),
                )?;
            }
        }
        Ok(())
    }

    fn launch(&mut self, queue: QueueId, ring: &mut Ring, job: Job) -> Result<(), GpuFault> {
        if let Job::Compute(ComputeJob::Dispatch(dispatch)) = &job {
            ring.count_invocations(dispatch.groups);
        }
        let engine = engine_of(&job);
        let fault = move |error| GpuFault { engine, queue: Some(queue), error };
        let memory = self.bus.translate(footprint(&job).map_err(fault)?);
        let (done, completion) = crossbeam::channel::bounded(1);
        let engines = self.engines.clone();

        self.workers.run(engine, memory, Effort::of(&job), move |memory| {
            // Nobody listens if the GPU has been dropped meanwhile.
            let _ = done.send(engines.run(&job, memory).map_err(fault));
        });
        self.journal.issue_job(queue, completion);
        Ok(())
    }

    fn launch_indirect(
        &mut self,
        queue: QueueId,
        ring: &mut Ring,
        packet: &Indirect,
    ) -> Result<(), GpuFault> {
        let Records { start, stride, mut max_count, count } = packet.records;
        let record_bytes = u64::from(packet.groups_offset) + GROUPS_BYTES;
        if u64::from(stride) < record_bytes {
            return Err(processor_fault(Some(queue), IndirectError::Malformed));
        }
        if let Some(count) = count {
            let word = self.fetch(queue, VirtRange::new(count, 4))?;
            max_count = max_count.min(word.try_into().map_or(0, u32::from_le_bytes));
        }
        let Some(last) = max_count.checked_sub(1) else { return Ok(()) };
        let records =
            self.fetch(queue, VirtRange::new(start, u64::from(last) * u64::from(stride) + record_bytes))?;
        for (index, record) in (0..).zip(records.chunks(stride as usize)) {
            let dispatch =
                expand(packet, index, record).map_err(|error| processor_fault(Some(queue), error))?;
            if !dispatch.groups.contains(&0) {
                self.launch(queue, ring, Job::Compute(ComputeJob::Dispatch(dispatch)))?;
            }
        }
        Ok(())
    }

    fn fetch(&mut self, queue: QueueId, range: VirtRange) -> Result<Vec<u8>, GpuFault> {
        let (bytes, record) = self.bus.fetch(range).map_err(|fault| processor_fault(Some(queue), fault))?;
        self.journal.issue(queue, QueueOp::Job(Arc::new(record)));
        Ok(bytes)
    }

    /// Time follows function, so the model must see all work so far before a timestamp has a value.
    fn store_timestamps(&mut self) -> Result<(), GpuFault> {
        let slots: Vec<_> = std::mem::take(&mut self.timestamps).into_iter().collect();
        let Some(clock) = self.clock.as_mut().filter(|_| !slots.is_empty()) else { return Ok(()) };
        self.journal.retire_so_far()?;
        for (&slot, time) in slots.iter().zip(clock(&slots)) {
            // The slot's heap may have been freed since, and then nobody will look.
            let _ = self.bus.set_word(slot, time.0 / 1000);
        }
        Ok(())
    }
}
