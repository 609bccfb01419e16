//! Memory as the unit sees it: the job's own, or a view of it whose writes are put off.
//!
//! Groups that run out of turn read memory as it was before any of them, and keep their writes in a [`Draft`].
//! That gives the bytes of running in turn unless one reads what another, or it itself, has written meanwhile.
//! The host's addresses tell, since two virtual ones can lead to the same byte.

use std::ops::Range;

use lumasim_isa::shader::{AtomicOp, LANES, Lanes};
use lumasim_isa::{Access, VirtAddr, VirtRange};
use lumasim_mmu::{Bookmark, JobMemory, PageFault};

use crate::places::Cluster;
use crate::tally::Tally;
use crate::transpose;

/// A draft that grows beyond this is given up.
const MAX_DRAFT_BYTES: usize = 16 << 20;

/// After so many like atomic operations in a row, more are likely to follow, and a tally begins.
const ATOMICS_BEFORE_TALLY: usize = 16;

/// The bounds of some host addresses.
#[derive(Clone, Copy, Debug)]
struct Bounds(usize, usize);

impl Bounds {
    const NONE: Self = Self(usize::MAX, 0);

    #[inline(always)]
    fn of(bytes: &[u8]) -> Self {
        let Range { start, end } = bytes.as_ptr_range();
        Self(start.addr(), end.addr())
    }

    #[inline(always)]
    fn cover(&mut self, other: Self) {
        *self = Self(self.0.min(other.0), self.1.max(other.1));
    }

    #[inline(always)]
    fn meets(self, other: Self) -> bool {
        self.0 < other.1 && other.0 < self.1
    }
}

/// A write that is put off. Its data follows that of the one before.
#[derive(Debug)]
enum Write {
    Bytes(VirtRange),
    /// Takes a cluster, and the registers that it stores.
    Scatter,
    /// Takes a cluster, and a register of values.
    Atomic(AtomicOp),
    Tally(Box<Tally>),
}

/// What some groups have read, and what they want written.
#[derive(Debug, Default)]
pub struct Draft {
    writes: Vec<Write>,
    bytes: Vec<u8>,
    clusters: Vec<Cluster>,
    registers: Vec<Lanes>,
    /// The host memory of the tallies.
    tallied: usize,
    /// For each slot, what has been read through it.
    read: Vec<Bounds>,
    /// The slots that have been written through, and where.
    written: Vec<(u16, Bounds)>,
    /// Whether it can no longer be trusted.
    pub is_void: bool,
}

/// What the drafts that have been applied since some others began have written.
#[derive(Debug, Default)]
pub struct Changes(Vec<Bounds>);

impl Draft {
    /// Empties it, and keeps its room.
    pub fn reset(&mut self, slots: usize) {
        self.writes.clear();
        self.bytes.clear();
        self.clusters.clear();
        self.registers.clear();
        self.tallied = 0;
        self.written.clear();
        self.read.clear();
        self.read.resize(slots, Bounds::NONE);
        self.is_void = false;
    }

    /// The host memory that its writes take.
    pub fn size(&self) -> usize {
        size_of_val(&self.writes[..])
            + self.bytes.len()
            + self.tallied
            + size_of_val(&self.clusters[..])
            + size_of_val(&self.registers[..])
    }

    #[inline(always)]
    fn note_read(&mut self, slot: u16, bytes: &[u8]) {
        let bounds = Bounds::of(bytes);
        self.read[usize::from(slot)].cover(bounds);
        self.is_void |= self.written.iter().any(|(_, written)| written.meets(bounds));
    }

    /// Returns the length of the contiguous start of `range`.
    #[inline(always)]
    fn note_write(&mut self, memory: &JobMemory, slot: u16, range: VirtRange) -> Result<usize, PageFault> {
        let bytes = memory.view_for(Access::Write, range)?;
        match self.written.iter_mut().find(|known| known.0 == slot) {
            Some((_, bounds)) => bounds.cover(Bounds::of(bytes)),
            None => self.written.push((slot, Bounds::of(bytes))),
        }
        if self.size() > MAX_DRAFT_BYTES {
            self.reset(self.read.len());
            self.is_void = true;
        }
        Ok(bytes.len())
    }

    #[inline(always)]
    fn room_for(&mut self, range: VirtRange) -> &mut [u8] {
        match self.writes.last_mut() {
            Some(Write::Bytes(last)) if last.end() == range.start => last.len += range.len,
            _ => self.writes.push(Write::Bytes(range)),
        }
        let start = self.bytes.len();
        self.bytes.resize(start + range.len as usize, 0);
        &mut self.bytes[start..]
    }

    #[inline(always)]
    fn put_off_atomic(&mut self, op: AtomicOp, cluster: &Cluster, values: &Lanes) {
        let is_like = |write: &Write| matches!(*write, Write::Atomic(other) if other == op);
        if self.writes.last_chunk::<ATOMICS_BEFORE_TALLY>().is_some_and(|last| last.iter().all(is_like)) {
            self.writes
                .extend(Tally::new(op, cluster.range.start).map(|tally| Write::Tally(Box::new(tally))));
        }
        if let Some(Write::Tally(tally)) = self.writes.last_mut() {
            let size = tally.size();
            if tally.take(op, cluster, values) {
                self.tallied += tally.size() - size;
                return;
            }
        }
        self.writes.push(Write::Atomic(op));
        self.clusters.push(*cluster);
        self.registers.push(*values);
    }

    /// Whether it has read nothing that has changed since.
    pub fn holds_after(&self, changes: &Changes) -> bool {
        !self.is_void && !self.read.iter().any(|read| changes.0.iter().any(|changed| changed.meets(*read)))
    }

    pub fn apply(&self, memory: &mut JobMemory, changes: &mut Changes) -> Result<(), PageFault> {
        changes.0.extend(self.written.iter().map(|written| written.1));
        let (mut bytes, mut registers, mut clusters) =
            (&self.bytes[..], &self.registers[..], self.clusters.iter());
        const KEPT: &str = "each write's data is kept";
        for write in &self.writes {
            if let Write::Bytes(range) = write {
                memory.write_unlogged(range.start, bytes.split_off(..range.len as usize).expect(KEPT))?;
                continue;
            } else if let Write::Tally(tally) = write {
                tally.apply(memory)?;
                continue;
            }
            let cluster = clusters.next().expect(KEPT);
            let data = registers.split_off(..cluster.len.div_ceil(4) as usize).expect(KEPT);
            let window = memory.view_mut(cluster.range)?;
            match write {
                Write::Atomic(op) => {
                    op.apply_to_words(window, &cluster.offsets, cluster.mask, [&data[0]; 2]);
                }
                _ => transpose::scatter(window, cluster, data),
            }
        }
        Ok(())
    }
}

/// The job's memory. `slot` is the one through which the running instruction goes.
#[derive(Debug)]
pub enum Memory<'a> {
    Direct(&'a mut JobMemory),
    Drafted { job: &'a JobMemory, draft: Draft, slot: u16 },
}

impl Memory<'_> {
    #[inline(always)]
    pub fn job(&self) -> &JobMemory {
        match self {
            Self::Direct(job) => job,
            Self::Drafted { job, .. } => job,
        }
    }

    #[inline(always)]
    pub fn go_through(&mut self, next: u16) {
        if let Self::Drafted { slot, .. } = self {
            *slot = next;
        }
    }

    /// The longest contiguous start of `range`.
    #[inline(always)]
    pub fn view(&mut self, bookmark: &mut Bookmark, range: VirtRange) -> Result<&[u8], PageFault> {
        match self {
            Self::Direct(job) => job.view_near(bookmark, range),
            Self::Drafted { job, draft, slot } => {
                let bytes = job.view_near(bookmark, range)?;
                draft.note_read(*slot, bytes);
                Ok(bytes)
            }
        }
    }

    pub fn read(&mut self, mut at: VirtAddr, mut bytes: &mut [u8]) -> Result<(), PageFault> {
        while !bytes.is_empty() {
            let memory = self.view(&mut Bookmark::default(), VirtRange::new(at, bytes.len() as u64))?;
            let (now, later) = bytes.split_at_mut(memory.len());
            now.copy_from_slice(memory);
            (at, bytes) = (at + memory.len() as u64, later);
        }
        Ok(())
    }

    pub fn write(&mut self, mut at: VirtAddr, mut bytes: &[u8]) -> Result<(), PageFault> {
        let (job, draft, slot) = match self {
            Self::Direct(job) => return job.write_unlogged(at, bytes),
            Self::Drafted { job, draft, slot } => (job, draft, *slot),
        };
        while !bytes.is_empty() {
            let (now, later) =
                bytes.split_at(draft.note_write(job, slot, VirtRange::new(at, bytes.len() as u64))?);
            draft.room_for(VirtRange::new(at, now.len() as u64)).copy_from_slice(now);
            (at, bytes) = (at + now.len() as u64, later);
        }
        Ok(())
    }

    /// Stores all lanes at once. Returns false, with nothing done, if their pages lie apart.
    #[inline(always)]
    pub fn scatter(&mut self, cluster: &Cluster, registers: &[Lanes]) -> Result<bool, PageFault> {
        let (range, registers) = (cluster.range, &registers[..cluster.len.div_ceil(4) as usize]);
        let window = match self {
            Self::Direct(job) => job.view_mut(range)?,
            Self::Drafted { job, draft, slot } => {
                if draft.note_write(job, *slot, range)? as u64 != range.len {
                    return Ok(false);
                } else if !cluster.packed {
                    draft.writes.push(Write::Scatter);
                    draft.clusters.push(*cluster);
                    draft.registers.extend_from_slice(registers);
                    return Ok(true);
                }
                draft.room_for(range)
            }
        };
        let is_whole = window.len() as u64 == range.len;
        if is_whole {
            transpose::scatter(window, cluster, registers);
        }
        Ok(is_whole)
    }

    /// Updates all lanes' words at once, and returns what they found, which is zeros if that is `discarded`.
    /// `None`, with nothing done, if they have to go one by one.
    #[inline(always)]
    pub fn update(
        &mut self,
        cluster: &Cluster,
        op: AtomicOp,
        operands: [&Lanes; 2],
        discarded: bool,
    ) -> Result<Option<Lanes>, PageFault> {
        match self {
            Self::Direct(job) => {
                let window = job.view_mut(cluster.range)?;
                let is_whole = window.len() as u64 == cluster.range.len;
                Ok(is_whole.then(|| op.apply_to_words(window, &cluster.offsets, cluster.mask, operands)))
            }
            Self::Drafted { job, draft, slot } => {
                let can_wait = discarded && op != AtomicOp::CompareExchange;
                if !can_wait || draft.note_write(job, *slot, cluster.range)? as u64 != cluster.range.len {
                    return Ok(None);
                }
                draft.put_off_atomic(op, cluster, operands[0]);
                Ok(Some([0; LANES]))
            }
        }
    }
}
