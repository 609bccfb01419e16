//! The journal: what has been issued and not yet retired, in program order.
//!
//! Retiring an entry waits for its jobs and hands it to the timing model. Entries retire only when the
//! program waits, a timestamp is read or the journal is full, never because a job happens to be done.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use crossbeam::channel::Receiver;
use lumasim_isa::activity::JobRecord;
use lumasim_timing::{CpuOp, Event, FenceId, QueueId, QueueOp, ThreadId};

use crate::fault::GpuFault;
use crate::monitors::Milestone;

/// Entries beyond this many retire, which bounds the memory of a program that never waits.
const MAX_ENTRIES: usize = 1024;

type Completion = Receiver<Result<JobRecord, GpuFault>>;

/// What the command processor has made of a packet.
#[derive(Debug)]
enum Issued {
    Running(Completion),
    Known(QueueOp),
}

/// A CPU operation and the packets that it let through.
#[derive(Debug)]
struct Entry {
    thread: ThreadId,
    op: CpuOp,
    issued: Vec<(QueueId, Issued)>,
}

pub(crate) struct Journal {
    entries: VecDeque<Entry>,
    /// The value of each fence for which no job need be waited for.
    settled: BTreeMap<FenceId, u64>,
    sink: Box<dyn FnMut(&Event) + Send>,
    job_probe: Option<Box<dyn FnMut() + Send>>,
}

impl Journal {
    pub fn new(sink: Box<dyn FnMut(&Event) + Send>, job_probe: Option<Box<dyn FnMut() + Send>>) -> Self {
        Self { entries: VecDeque::new(), settled: BTreeMap::new(), sink, job_probe }
    }

    /// Starts the entry that takes what is issued next.
    pub fn open(&mut self, thread: ThreadId, op: CpuOp) {
        self.entries.push_back(Entry { thread, op, issued: Vec::new() });
    }

    pub fn issue(&mut self, queue: QueueId, op: QueueOp) {
        self.push(queue, Issued::Known(op));
    }

    pub fn issue_job(&mut self, queue: QueueId, completion: Completion) {
        self.push(queue, Issued::Running(completion));
    }

    fn push(&mut self, queue: QueueId, issued: Issued) {
        if let (Some(probe), Issued::Running(_) | Issued::Known(QueueOp::Job(_))) =
            (&mut self.job_probe, &issued)
        {
            probe();
        }
        self.latest().issued.push((queue, issued));
    }

    fn latest(&mut self) -> &mut Entry {
        self.entries.back_mut().expect("an entry is opened before the rings are drained")
    }

    /// Retires what is too much to keep.
    pub fn trim(&mut self) -> Result<(), GpuFault> {
        self.retire(self.entries.len().saturating_sub(MAX_ENTRIES))
    }

    /// Takes a fence to be at a value with no job before it.
    pub fn settle(&mut self, Milestone { fence, value }: Milestone) {
        self.settled.insert(fence, value);
    }

    /// Retires up to the first signal that brings a fence to a value.
    pub fn retire_through(&mut self, wanted: Milestone) -> Result<(), GpuFault> {
        if self.settled.get(&wanted.fence).copied().unwrap_or(0) >= wanted.value {
            return Ok(());
        }
        let reaches = |(_, issued): &(QueueId, Issued)| match *issued {
            Issued::Known(QueueOp::Signal { fence, value }) => fence == wanted.fence && value >= wanted.value,
            _ => false,
        };
        let index = self.entries.iter().position(|entry| entry.issued.iter().any(reaches));
        self.retire(index.map_or(0, |index| index + 1))
    }

    pub fn retire_all(&mut self) -> Result<(), GpuFault> {
        self.retire(self.entries.len())
    }

    /// Retires all in the midst of an entry. The rest of it follows as one that takes the CPU no time.
    pub fn retire_so_far(&mut self) -> Result<(), GpuFault> {
        let thread = self.latest().thread;
        self.retire_all()?;
        self.open(thread, CpuOp::Compute { cycles: 0 });
        Ok(())
    }

    /// The entries that follow and have let nothing through go too, so that a crash does not lose them.
    fn retire(&mut self, count: usize) -> Result<(), GpuFault> {
        let count = count + self.entries.range(count..).take_while(|entry| entry.issued.is_empty()).count();
        for Entry { thread, op, issued } in self.entries.drain(..count) {
            let mut released = Vec::with_capacity(issued.len());
            for (queue, issued) in issued {
                let op = match issued {
                    Issued::Running(completion) => {
                        QueueOp::Job(Arc::new(completion.recv().expect("a job always reports its end")?))
                    }
                    Issued::Known(op) => op,
                };
                if let QueueOp::Signal { fence, value } = op {
                    let settled = self.settled.entry(fence).or_default();
                    *settled = value.max(*settled);
                }
                released.push((queue, op));
            }
            (self.sink)(&Event { thread, op, released });
        }
        Ok(())
    }
}
