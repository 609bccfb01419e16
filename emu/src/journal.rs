//! The journal: what has been issued and not yet retired, in program order.
//!
//! Retiring an entry waits for its jobs and hands it to the timing model. Entries retire only when the
//! program waits or the journal is full, never because a job happens to be done.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use crossbeam::channel::Receiver;
use lumasim_isa::VirtAddr;
use lumasim_isa::activity::JobRecord;
use lumasim_isa::packet::FenceValue;
use lumasim_timing::{CpuOp, Event, FenceId, QueueId, QueueOp, ThreadId};

use crate::GpuFault;

/// Entries beyond this many retire, which bounds the memory of a program that never waits.
const MAX_ENTRIES: usize = 1024;

/// A packet that the command processor has taken from a ring.
#[derive(Debug)]
pub(crate) enum Issued {
    Job(Receiver<Result<JobRecord, GpuFault>>),
    Wait(FenceValue),
    Signal(FenceValue),
}

/// A CPU operation and the packets that it let through.
#[derive(Debug)]
pub(crate) struct Entry {
    pub thread: ThreadId,
    pub op: CpuOp,
    pub issued: Vec<(QueueId, Issued)>,
}

pub(crate) struct Journal {
    entries: VecDeque<Entry>,
    /// The value of each fence for which no job need be waited for.
    settled: HashMap<VirtAddr, u64>,
    sink: Box<dyn FnMut(&Event) + Send>,
}

impl Journal {
    pub fn new(sink: Box<dyn FnMut(&Event) + Send>) -> Self {
        Self { entries: VecDeque::new(), settled: HashMap::new(), sink }
    }

    pub fn push(&mut self, entry: Entry) -> Result<(), GpuFault> {
        self.entries.push_back(entry);
        self.retire(self.entries.len().saturating_sub(MAX_ENTRIES))
    }

    pub fn settle(&mut self, FenceValue { fence, value }: FenceValue) {
        self.settled.insert(fence, value);
    }

    /// Retires up to the first signal that brings a fence to a value.
    pub fn retire_through(&mut self, wanted: FenceValue) -> Result<(), GpuFault> {
        if self.settled.get(&wanted.fence).copied().unwrap_or(0) >= wanted.value {
            return Ok(());
        }
        let reaches = |(_, issued): &(QueueId, Issued)| matches!(issued, Issued::Signal(set) if set.fence == wanted.fence && set.value >= wanted.value);
        let index = self.entries.iter().position(|entry| entry.issued.iter().any(reaches));
        self.retire(index.map_or(0, |index| index + 1))
    }

    pub fn retire_all(&mut self) -> Result<(), GpuFault> {
        self.retire(self.entries.len())
    }

    fn retire(&mut self, count: usize) -> Result<(), GpuFault> {
        for Entry { thread, op, issued } in self.entries.drain(..count) {
            let mut released = Vec::with_capacity(issued.len());
            for (queue, issued) in issued {
                let op = match issued {
                    Issued::Job(completion) => {
                        QueueOp::Job(Arc::new(completion.recv().expect("a job always reports its end")?))
                    }
                    Issued::Wait(FenceValue { fence, value }) => {
                        QueueOp::Wait { fence: FenceId(fence.0), value }
                    }
                    Issued::Signal(FenceValue { fence, value }) => {
                        self.settled.insert(fence, value);
                        QueueOp::Signal { fence: FenceId(fence.0), value }
                    }
                };
                released.push((queue, op));
            }
            (self.sink)(&Event { thread, op, released });
        }
        Ok(())
    }
}
