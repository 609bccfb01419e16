//! The allocator of one pool's physical pages.

use std::ops::Range;

use bitvec::vec::BitVec;
use lumasim_isa::{PageSize, PhysAddr, Pool};
use lumasim_mmu::PhysicalMemory;

use crate::ddi::{DriverError, MemoryInfo};

const FRAME_BYTES: u64 = PageSize::Small.bytes();

/// Consecutive physical addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub start: PhysAddr,
    pub len: u64,
}

/// Hands out the lowest free pages, zeroed.
#[derive(Debug)]
pub(crate) struct Frames {
    pool: Pool,
    /// Frames in the pool. The bitmaps grow towards that as frames are first used.
    total: usize,
    used: BitVec,
    /// Frames that have been freed and may hold old bytes.
    dirty: BitVec,
}

impl Frames {
    pub fn new(pool: Pool, bytes: u64) -> Self {
        let total = (bytes.min(Pool::MAX_BYTES) / FRAME_BYTES) as usize;
        Self { pool, total, used: BitVec::new(), dirty: BitVec::new() }
    }

    /// Takes `len` bytes, which is a whole number of pages.
    pub fn allocate(
        &mut self,
        memory: &mut PhysicalMemory,
        len: u64,
        page: PageSize,
    ) -> Result<Vec<Extent>, DriverError> {
        let runs = self.find(len / FRAME_BYTES, (page.bytes() / FRAME_BYTES) as usize).ok_or_else(|| {
            let free = (self.total - self.used.count_ones()) as u64 * FRAME_BYTES;
            DriverError::PoolFull { pool: self.pool, requested: len, free }
        })?;
        let extents: Vec<_> = runs.iter().map(|run| self.extent(run.clone())).collect();
        for extent in &extents {
            memory.back(extent.start, extent.len).map_err(|error| DriverError::Host(error.to_string()))?;
        }
        for (run, extent) in runs.into_iter().zip(&extents) {
            let len = self.used.len().max(run.end);
            self.used.resize(len, false);
            self.dirty.resize(len, false);
            self.used[run.clone()].fill(true);
            if let Some(last) = self.dirty[run.clone()].last_one() {
                memory.clear(extent.start, (last + 1) * FRAME_BYTES as usize).expect("it was just backed");
                self.dirty[run].fill(false);
            }
        }
        Ok(extents)
    }

    pub fn info(&self) -> MemoryInfo {
        MemoryInfo {
            budget: self.total as u64 * FRAME_BYTES,
            usage: self.used.count_ones() as u64 * FRAME_BYTES,
        }
    }

    pub fn free(&mut self, extent: Extent) {
        let first = (extent.start.offset_in_pool() / FRAME_BYTES) as usize;
        let run = first..first + (extent.len / FRAME_BYTES) as usize;
        self.used[run.clone()].fill(false);
        self.dirty[run].fill(true);
    }

    /// Runs of free frames, aligned to `step`, that add up to `wanted`.
    fn find(&self, wanted: u64, step: usize) -> Option<Vec<Range<usize>>> {
        let mut wanted = usize::try_from(wanted).ok()?;
        let (mut runs, mut at) = (Vec::new(), 0);
        while wanted > 0 && at < self.total {
            let start = self.used[at..].first_zero().map_or(self.used.len(), |index| at + index);
            at = self.used[start..].first_one().map_or(self.total, |index| start + index);
            let start = start.next_multiple_of(step);
            let len = (at / step * step).saturating_sub(start).min(wanted);
            if len > 0 {
                runs.push(start..start + len);
                wanted -= len;
            }
        }
        (wanted == 0).then_some(runs)
    }

    fn extent(&self, run: Range<usize>) -> Extent {
        Extent {
            start: self.pool.base() + run.start as u64 * FRAME_BYTES,
            len: run.len() as u64 * FRAME_BYTES,
        }
    }
}
