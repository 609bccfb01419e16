//! An engine's port to memory for the length of one job.

use std::ops::Range;
use std::sync::Arc;

use lumasim_isa::activity::{Engine, JobRecord, Slice, Transfer, Work};
use lumasim_isa::{Access, Span, VirtAddr, VirtRange};

use crate::lease::{Lease, overlap};
use crate::translation::Mapped;
use crate::{FaultCause, PageFault, Translation};

/// Memory by virtual address, and the activity record of what is done through it.
#[derive(Debug)]
pub struct JobMemory {
    mapped: Arc<Mapped>,
    lease: Lease,
    record: JobRecord,
    /// Bounce buffers, for spans whose pages are scattered.
    spare: Vec<Vec<u8>>,
}

/// Where in a job's memory an access has last been.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bookmark {
    window: usize,
    piece: usize,
}

impl JobMemory {
    pub(crate) fn new(engine: Engine, translation: Translation, lease: Lease) -> Self {
        let record = JobRecord { engine, slices: Vec::new(), transfers: Vec::new(), pages: Vec::new() };
        Self { mapped: translation.0, lease, record, spare: Vec::new() }
    }

    /// Runs `body` on one slice for each span, from its start to its extent, and logs the transfers.
    ///
    /// A slice is the memory itself where that is contiguous, and otherwise a copy that is written back.
    /// Either way a written slice starts with the memory's content, and the read slices do not change.
    pub fn access<const R: usize, const W: usize, T>(
        &mut self,
        reads: [Span; R],
        writes: [Span; W],
        body: impl FnOnce([&[u8]; R], [&mut [u8]; W]) -> T,
    ) -> Result<T, PageFault> {
        // An empty host range marks a span that goes through a bounce buffer.
        let (mut direct_reads, mut direct_writes) = ([const { 0..0 }; R], [const { 0..0 }; W]);
        for (span, direct) in reads.iter().zip(&mut direct_reads) {
            *direct = self.contiguous(span.range(), Access::Read)?;
        }
        for (index, span) in writes.iter().enumerate() {
            let host = self.contiguous(span.range(), Access::Write)?;
            if !direct_reads.iter().chain(&direct_writes).any(|other| overlap(&host, other)) {
                direct_writes[index] = host;
            }
        }
        let read_copies = self.bounce(&reads, &direct_reads)?;
        let mut write_copies = self.bounce(&writes, &direct_writes)?;

        let (mut read_slices, mut write_slices) = self.lease.split(direct_reads, direct_writes);
        for (index, copy) in &read_copies {
            read_slices[*index] = copy;
        }
        for (index, copy) in &mut write_copies {
            write_slices[*index] = copy;
        }
        let result = body(read_slices, write_slices);

        for (index, copy) in &write_copies {
            self.write_unlogged(writes[*index].start, copy)?;
        }
        self.spare.extend(read_copies.into_iter().chain(write_copies).map(|(_, copy)| copy));
        reads.into_iter().for_each(|span| self.log(Access::Read, span));
        writes.into_iter().for_each(|span| self.log(Access::Write, span));
        Ok(result)
    }

    /// Copies memory to `bytes`, and logs the transfer.
    pub fn read(&mut self, address: VirtAddr, bytes: &mut [u8]) -> Result<(), PageFault> {
        self.read_unlogged(address, bytes)?;
        self.log(Access::Read, Span::linear(address, bytes.len() as u32));
        Ok(())
    }

    /// Copies `bytes` to memory, and logs the transfer.
    pub fn write(&mut self, address: VirtAddr, bytes: &[u8]) -> Result<(), PageFault> {
        self.write_unlogged(address, bytes)?;
        self.log(Access::Write, Span::linear(address, bytes.len() as u32));
        Ok(())
    }

    /// Copies memory to `bytes`, for an engine that coalesces its transfers and calls [`Self::log`] itself.
    #[inline]
    pub fn read_unlogged(&self, mut address: VirtAddr, mut bytes: &mut [u8]) -> Result<(), PageFault> {
        while !bytes.is_empty() {
            let memory = self.view(VirtRange::new(address, bytes.len() as u64))?;
            let (now, later) = bytes.split_at_mut(memory.len());
            now.copy_from_slice(memory);
            (address, bytes) = (address + memory.len() as u64, later);
        }
        Ok(())
    }

    /// Copies `bytes` to memory, for an engine that coalesces its transfers and calls [`Self::log`] itself.
    #[inline]
    pub fn write_unlogged(&mut self, mut address: VirtAddr, mut bytes: &[u8]) -> Result<(), PageFault> {
        while !bytes.is_empty() {
            let memory = self.view_mut(VirtRange::new(address, bytes.len() as u64))?;
            let (now, later) = bytes.split_at(memory.len());
            memory.copy_from_slice(now);
            (address, bytes) = (address + now.len() as u64, later);
        }
        Ok(())
    }

    /// The longest contiguous start of `range`, in place. Nothing is logged.
    #[inline(always)]
    pub fn view(&self, range: VirtRange) -> Result<&[u8], PageFault> {
        self.view_for(Access::Read, range)
    }

    /// The same, with the faults of an access of this kind.
    #[inline(always)]
    pub fn view_for(&self, access: Access, range: VirtRange) -> Result<&[u8], PageFault> {
        Ok(self.lease.bytes(self.translate(range, access)?))
    }

    /// The same again, quicker where `bookmark` has last been used nearby.
    #[inline(always)]
    pub fn view_near(&self, bookmark: &mut Bookmark, range: VirtRange) -> Result<&[u8], PageFault> {
        if let Some(window) = self.mapped.windows.get(bookmark.window) {
            let offset = range.start.0.wrapping_sub(window.virt.start.0);
            if offset < window.virt.len && range.len <= window.virt.len - offset {
                let start = window.host.range().start + offset as usize;
                return Ok(self.lease.bytes_near(&mut bookmark.piece, start..start + range.len as usize));
            }
        }
        bookmark.window = self.mapped.windows.partition_point(|window| window.virt.end() <= range.start);
        self.view(range)
    }

    /// The longest contiguous start of `range`, in place and writable. Nothing is logged.
    #[inline]
    pub fn view_mut(&mut self, range: VirtRange) -> Result<&mut [u8], PageFault> {
        let host = self.translate(range, Access::Write)?;
        Ok(self.lease.bytes_mut(host))
    }

    /// Faults as an access to all of `range` would. Call it before sizing a buffer by a packet's word.
    pub fn probe(&self, mut range: VirtRange, access: Access) -> Result<(), PageFault> {
        while range.len > 0 {
            let step = self.translate(range, access)?.len() as u64;
            range = VirtRange::new(range.start + step, range.len - step);
        }
        Ok(())
    }

    /// Adds a transfer to the current slice.
    #[inline]
    pub fn log(&mut self, access: Access, span: Span) {
        if span.bytes() > 0 {
            self.record.transfers.push(Transfer { access, span });
        }
    }

    /// Ends a slice, which gets the transfers logged since the last one.
    pub fn end_slice(&mut self, work: Work) {
        let first = self.record.slices.last().map_or(0, |slice| slice.transfers.end);
        self.record.slices.push(Slice { work, transfers: first..self.record.transfers.len() });
    }

    /// Gives up the memory and returns the record. Transfers after the last slice are added to it.
    pub fn finish(mut self) -> JobRecord {
        if let Some(last) = self.record.slices.last_mut() {
            last.transfers.end = self.record.transfers.len();
        }
        self.record.pages = self.mapped.pages_of(&self.record);
        self.record
    }

    /// The host addresses of the longest contiguous start of `range`.
    #[inline(always)]
    fn translate(&self, range: VirtRange, access: Access) -> Result<Range<usize>, PageFault> {
        let address = range.start;
        let index = self.mapped.windows.partition_point(|window| window.virt.end() <= address);
        let fault = |cause| PageFault { address, access, cause };
        let window = self.mapped.windows.get(index).filter(|window| window.virt.start <= address);
        let window = window.ok_or(fault(FaultCause::NotMapped))?;
        if access == Access::Write && !window.writable {
            return Err(fault(FaultCause::ReadOnly));
        }
        let offset = address.0 - window.virt.start.0;
        let start = window.host.range().start + offset as usize;
        Ok(start..start + range.len.min(window.virt.len - offset) as usize)
    }

    /// The host addresses of `range`, or an empty range if it is mapped but not in one piece.
    fn contiguous(&self, range: VirtRange, access: Access) -> Result<Range<usize>, PageFault> {
        match self.translate(range, access) {
            Ok(host) if host.len() as u64 == range.len => Ok(host),
            _ => self.probe(range, access).map(|()| 0..0),
        }
    }

    /// Copies of the spans that have no host range, with their indices.
    fn bounce(
        &mut self,
        spans: &[Span],
        direct: &[Range<usize>],
    ) -> Result<Vec<(usize, Vec<u8>)>, PageFault> {
        let indirect = spans.iter().enumerate().filter(|&(index, _)| direct[index].is_empty());
        indirect
            .map(|(index, span)| {
                let mut copy = self.spare.pop().unwrap_or_default();
                copy.resize(span.extent as usize, 0);
                self.read_unlogged(span.start, &mut copy).map(|()| (index, copy))
            })
            .collect()
    }
}
