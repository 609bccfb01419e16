//! The memory that a captured program reaches without making a call. What it writes there is recorded
//! before the GPU or another call can see it, and what it can then read there once it has waited.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use lumasim_driver::HostMemory;
use lumasim_isa::{VirtAddr, VirtRange};

use super::recorder::{Record, Recorder};
use crate::error::{DeviceError, Result};
use crate::tracking::Clocked;
use crate::vocabulary::ObjectId;

/// How a program reaches some memory.
#[derive(Debug)]
pub(crate) enum Reach {
    /// It is the program's own, or a file's, and a heap was opened on it.
    ExistingHeap,
    /// Through `Map`, on a device that has it at `address`. The program may `read` a part of it.
    Mapping { device: ObjectId, address: VirtAddr, read: Range<usize> },
}

#[derive(Debug)]
pub(crate) struct Exposed {
    pub memory: HostMemory,
    /// Offsets in `memory`.
    pub range: Range<usize>,
    pub reach: Reach,
}

/// Starts to tell a program's writes to some memory from all others.
pub(crate) fn watch(memory: &HostMemory) -> Result<()> {
    let no_memory =
        |error| DeviceError::OutOfMemory { cause: format!("the capture's copy of mapped memory: {error}") };
    Ok(memory.watch().map(drop).map_err(no_memory)?)
}

/// By the id of the heap or mapping.
#[derive(Debug, Default)]
pub(crate) struct Pointers(BTreeMap<ObjectId, Exposed>);

impl Pointers {
    /// Its memory must be watched.
    pub fn add(&mut self, object: ObjectId, exposed: Exposed) {
        self.0.insert(object, exposed);
    }

    /// Stops following an object, if it is followed, with a last look at what was written.
    pub fn remove(&mut self, object: ObjectId, recorder: &dyn Recorder) {
        if let Some(exposed) = self.0.get(&object) {
            self.record_changes(&exposed.memory, recorder);
            self.0.remove(&object);
        }
    }

    pub fn record_writes(&self, recorder: &dyn Recorder) {
        self.blocks().for_each(|memory| self.record_changes(memory, recorder));
    }

    /// Waits for the jobs that write this memory. The program's next writes are then never taken for theirs.
    pub fn settle(&self) {
        self.blocks().for_each(HostMemory::settle);
    }

    /// Records as reads what the GPU has written where the program may read it. A mapping that is `fresh`
    /// has all of that range read.
    pub fn record_reads(
        &self,
        of: ObjectId,
        fresh: Option<ObjectId>,
        clocked: &Clocked,
        recorder: &dyn Recorder,
    ) {
        for (&mapping, Exposed { memory, range, reach }) in &self.0 {
            let Reach::Mapping { device, address, read } = reach else { continue };
            if *device != of {
                continue;
            }
            let within = range.start + read.start..range.start + read.end;
            memory.take_produced(within, fresh == Some(mapping), &mut |start, bytes| {
                let produced = VirtRange::new(*address + (start - range.start) as u64, bytes.len() as u64);
                for VirtRange { start, len } in clocked.others(produced) {
                    let bytes = &bytes[(start.0 - produced.start.0) as usize..][..len as usize];
                    let call = call!(read_pointer { mapping, offset: start.0 - address.0, len });
                    recorder.record(Record { read: &|reader| reader(bytes), ..Record::new(&call) });
                }
            });
        }
    }

    /// Each block once.
    fn blocks(&self) -> impl Iterator<Item = &HostMemory> {
        let mut seen = BTreeSet::new();
        self.0.values().map(|exposed| &exposed.memory).filter(move |memory| seen.insert(memory.pointer(0)))
    }

    fn record_changes(&self, memory: &HostMemory, recorder: &dyn Recorder) {
        /// Keeps a payload far below a trace's limit.
        const MAX_PAYLOAD_BYTES: usize = 64 << 20;
        memory.take_changes(&mut |start, bytes| {
            let mut here: Vec<_> = self.0.iter().filter(|(_, exposed)| exposed.memory == *memory).collect();
            here.sort_by_key(|(_, exposed)| exposed.range.start);
            let mut done = start;
            for (&object, Exposed { range, reach, .. }) in here {
                let part = done.max(range.start)..range.end.min(start + bytes.len());
                for first in part.clone().step_by(MAX_PAYLOAD_BYTES) {
                    let offset = first - range.start;
                    let call = match reach {
                        Reach::ExistingHeap => call!(write_existing_heap { heap: object, offset }),
                        Reach::Mapping { .. } => call!(write_pointer { mapping: object, offset }),
                    };
                    let payload = &bytes[first - start..part.end.min(first + MAX_PAYLOAD_BYTES) - start];
                    recorder.record(Record { payload, ..Record::new(&call) });
                }
                done = done.max(part.end);
            }
        });
    }
}
