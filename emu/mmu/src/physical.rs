//! The physical address space of one GPU.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lumasim_isa::page_table::TABLE_BYTES;
use lumasim_isa::{PhysAddr, Pool};

use crate::HostMemory;
use crate::lease::Piece;
use crate::shadow::copy_sparse;
use crate::translation::Remembered;

/// Pools get host memory in segments, so that a pool of many gigabytes costs nothing until it is used.
const SEGMENT_BYTES: u64 = 256 << 20;

/// A physical address with no memory behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no memory at physical address {0}")]
pub struct Unbacked(pub PhysAddr);

/// The L0 and L1 pools, and the shared blocks that appear in L0 above the pool.
///
/// Its accessors are the CPU's way to memory. They wait for the jobs that use the same bytes.
#[derive(Debug, Default)]
pub struct PhysicalMemory {
    blocks: BTreeMap<PhysAddr, HostMemory>,
    /// Parts of the pools that have moved to another block: each with its offsets there.
    moved: BTreeMap<PhysAddr, (HostMemory, Range<usize>)>,
    remembered: Mutex<Option<Remembered>>,
}

impl PhysicalMemory {
    /// Makes sure that `len` bytes of a pool, from `start`, have memory behind them.
    pub fn back(&mut self, start: PhysAddr, len: u64) -> io::Result<()> {
        for segment in start.0 / SEGMENT_BYTES..(start.0 + len).div_ceil(SEGMENT_BYTES) {
            if let std::collections::btree_map::Entry::Vacant(slot) =
                self.blocks.entry(PhysAddr(segment * SEGMENT_BYTES))
            {
                slot.insert(HostMemory::anonymous(SEGMENT_BYTES as usize)?);
                *self.remembered() = None;
            }
        }
        Ok(())
    }

    /// Makes `block` appear in L0, and returns where. `None` if the aperture is full.
    pub fn attach(&mut self, block: HostMemory) -> Option<PhysAddr> {
        let aperture = PhysAddr(Pool::MAX_BYTES)..Pool::L1.base();
        let last = self.blocks.range(aperture.clone()).next_back();
        let free = last.map_or(aperture.start, |(&start, block)| start + block.size() as u64);
        let start = PhysAddr(free.0.next_multiple_of(SEGMENT_BYTES));
        (start + block.size() as u64 <= aperture.end).then(|| {
            self.blocks.insert(start, block);
            *self.remembered() = None;
            start
        })
    }

    /// Undoes [`Self::attach`].
    pub fn detach(&mut self, start: PhysAddr) {
        self.blocks.remove(&start);
        *self.remembered() = None;
    }

    /// Moves `len` bytes of a pool, with their content, to `offset` of a zeroed `block`. That is how pages
    /// that lie apart come to be consecutive for the host. The GPU sees no difference.
    pub fn move_to(
        &mut self,
        address: PhysAddr,
        len: usize,
        block: &HostMemory,
        offset: usize,
    ) -> Result<(), Unbacked> {
        self.each_block(address, len, |from, at, done, len| {
            from.read(at, len, |from| block.write(offset + done, len, |to| copy_sparse(to, from)))?
        })?;
        self.moved.insert(address, (block.clone(), offset..offset + len));
        *self.remembered() = None;
        Ok(())
    }

    /// Undoes [`Self::move_to`], but not for the content.
    pub fn move_back(&mut self, address: PhysAddr) {
        self.moved.remove(&address);
        *self.remembered() = None;
    }

    /// Copies memory at `address` to `bytes`.
    pub fn read(&self, address: PhysAddr, bytes: &mut [u8]) -> Result<(), Unbacked> {
        self.each_block(address, bytes.len(), |block, offset, done, len| {
            block.read(offset, len, |memory| bytes[done..done + len].copy_from_slice(memory))
        })
    }

    /// Shows `reader` the `len` bytes at `address` in place, in order, in one or more pieces.
    pub fn inspect(
        &self,
        address: PhysAddr,
        len: usize,
        mut reader: impl FnMut(&[u8]),
    ) -> Result<(), Unbacked> {
        self.each_block(address, len, |block, offset, _, len| block.read(offset, len, &mut reader))
    }

    /// Copies `bytes` to memory at `address`.
    pub fn write(&self, address: PhysAddr, bytes: &[u8]) -> Result<(), Unbacked> {
        self.before_write(address, bytes.len());
        self.each_block(address, bytes.len(), |block, offset, done, len| {
            block.write(offset, len, |memory| memory.copy_from_slice(&bytes[done..done + len]))
        })
    }

    /// Zeroes `len` bytes at `address`.
    pub fn clear(&self, address: PhysAddr, len: usize) -> Result<(), Unbacked> {
        self.before_write(address, len);
        self.each_block(address, len, |block, offset, _, len| {
            block.write(offset, len, |memory| {
                // Writing to a page that was never touched would make the host provide it.
                for page in memory.chunks_mut(4096).filter(|page| **page != [0; 4096][..page.len()]) {
                    page.fill(0);
                }
            })
        })
    }

    pub(crate) fn remembered(&self) -> MutexGuard<'_, Option<Remembered>> {
        self.remembered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only the CPU writes page tables, and it does so through here.
    fn before_write(&self, address: PhysAddr, len: usize) {
        let tables = PhysAddr(address.0.saturating_sub(TABLE_BYTES - 1))..address + len as u64;
        self.remembered().take_if(|known| known.tables.range(tables).next().is_some());
    }

    /// The host memory behind a range that lies in one block.
    pub(crate) fn piece(&self, address: PhysAddr, len: u64) -> Option<Piece> {
        let (block, offset) = self.locate(address)?;
        block.piece(offset, usize::try_from(len).ok()?)
    }

    /// Whether a block may start at `address`, so that a run of pages must not cross it.
    pub(crate) fn is_boundary(address: PhysAddr) -> bool {
        address.0.is_multiple_of(SEGMENT_BYTES)
    }

    fn locate(&self, address: PhysAddr) -> Option<(&HostMemory, usize)> {
        if let Some((start, (block, offsets))) = self.moved.range(..=address).next_back()
            && address.0 - start.0 < offsets.len() as u64
        {
            return Some((block, offsets.start + (address.0 - start.0) as usize));
        }
        let (start, block) = self.blocks.range(..=address).next_back()?;
        let offset = usize::try_from(address.0 - start.0).ok()?;
        (offset < block.size()).then_some((block, offset))
    }

    /// Calls `visit` with each block, the offset in it, the bytes done before and the bytes in it.
    fn each_block(
        &self,
        address: PhysAddr,
        len: usize,
        mut visit: impl FnMut(&HostMemory, usize, usize, usize) -> Option<()>,
    ) -> Result<(), Unbacked> {
        let mut done = 0;
        while done < len {
            let at = address + done as u64;
            let (block, offset) = self.locate(at).ok_or(Unbacked(at))?;
            let step = (len - done).min(block.size() - offset);
            visit(block, offset, done, step).ok_or(Unbacked(at))?;
            done += step;
        }
        Ok(())
    }
}
