//! The memory manager: virtual addresses, the physical pages behind them, and the CPU's way to both.

mod frames;
mod page_tables;

use std::collections::BTreeMap;

use frames::{Extent, Frames};
use lumasim_isa::page_table::LEAF_SPAN;
use lumasim_isa::{Caps, PageSize, PhysAddr, Pool, VirtAddr, VirtRange};
use lumasim_mmu::{HostMemory, PhysicalMemory, Watcher};
use page_tables::PageTables;

use crate::ddi::{DriverError, MemoryInfo};

/// Nothing is mapped below this, so a small integer taken for an address faults.
const FIRST_ADDRESS: VirtAddr = VirtAddr(1 << 32);

#[derive(Debug)]
struct Allocation {
    range: VirtRange,
    extents: Vec<Extent>,
    /// Where each extent ends, counted from the start of the range.
    ends: Vec<u64>,
    page: PageSize,
    writable: bool,
    /// Whether the memory is a shared block, and not a pool's frames.
    attached: bool,
    /// The one block of host memory that holds all of it, if there is such a one.
    host: Option<HostMemory>,
}

/// Virtual addresses are never used twice and each allocation has a hole after it, so a stale or stray
/// address faults and can be traced to its resource.
#[derive(Debug)]
pub(crate) struct MemoryManager {
    caps: Caps,
    l0: Frames,
    /// `None` on an integrated GPU.
    l1: Option<Frames>,
    tables: PageTables,
    next_address: VirtAddr,
    allocations: BTreeMap<VirtAddr, Allocation>,
}

impl MemoryManager {
    pub fn new(caps: &Caps, memory: &mut PhysicalMemory) -> Result<Self, DriverError> {
        let mut l0 = Frames::new(Pool::L0, caps.l0_bytes);
        let mut l1 = (caps.l1_bytes > 0).then(|| Frames::new(Pool::L1, caps.l1_bytes));
        let tables = PageTables::new(memory, l1.as_mut().unwrap_or(&mut l0))?;
        Ok(Self {
            caps: caps.clone(),
            l0,
            l1,
            tables,
            next_address: FIRST_ADDRESS,
            allocations: BTreeMap::new(),
        })
    }

    pub fn page_table_root(&self) -> PhysAddr {
        self.tables.root
    }

    /// Sets aside addresses.
    pub fn reserve(&mut self, len: u64) -> Result<VirtRange, DriverError> {
        let range = VirtRange::new(self.next_address, len);
        if range.end() + 2 * LEAF_SPAN > VirtAddr::LIMIT {
            return Err(DriverError::AddressSpaceFull { requested: len });
        }
        self.next_address = VirtAddr(range.end().0.next_multiple_of(LEAF_SPAN) + LEAF_SPAN);
        Ok(range)
    }

    /// Maps `len` zero bytes. L1 stands for L0 on an integrated GPU.
    pub fn allocate(
        &mut self,
        memory: &mut PhysicalMemory,
        len: u64,
        pool: Pool,
        writable: bool,
    ) -> Result<VirtRange, DriverError> {
        let page = if pool == Pool::L1 { self.caps.l1_page } else { self.caps.l0_page };
        let padded = len.checked_next_multiple_of(page.bytes()).unwrap_or(u64::MAX);
        let mut extents = self.frames(pool).allocate(memory, padded, page)?;
        if self.caps.scatter_pages {
            extents = scattered(&extents, page);
        }
        self.add(memory, len, extents, page, writable, None)
    }

    /// Maps a shared block, whose size is a whole number of large pages.
    pub fn attach(
        &mut self,
        memory: &mut PhysicalMemory,
        block: HostMemory,
    ) -> Result<VirtRange, DriverError> {
        let len = block.size() as u64;
        let start = memory.attach(block.clone()).ok_or(DriverError::AddressSpaceFull { requested: len })?;
        self.add(memory, len, vec![Extent { start, len }], self.caps.l0_page, true, Some(block))
    }

    /// Frees what starts at `address`. A reservation has nothing to free.
    pub fn free(&mut self, memory: &mut PhysicalMemory, address: VirtAddr) {
        self.unmap(memory, address);
        if let Some(Allocation { extents, attached, .. }) = self.allocations.remove(&address) {
            self.release(memory, &extents, attached);
        }
    }

    /// Writes the page tables of the allocation at `address`.
    pub fn map(&mut self, memory: &mut PhysicalMemory, address: VirtAddr) -> Result<(), DriverError> {
        let Some(Allocation { extents, page, writable, .. }) = self.allocations.get(&address) else {
            return Ok(());
        };
        let frames = self.l1.as_mut().unwrap_or(&mut self.l0);
        self.tables.map(memory, frames, address, extents, *page, *writable)
    }

    /// Takes the allocation at `address` out of the page tables.
    pub fn unmap(&mut self, memory: &PhysicalMemory, address: VirtAddr) {
        if let Some(allocation) = self.allocations.get(&address) {
            self.tables.unmap(memory, self.l1.as_mut().unwrap_or(&mut self.l0), allocation.range);
        }
    }

    pub fn info(&self, pool: Pool) -> MemoryInfo {
        let frames = if pool == Pool::L1 { self.l1.as_ref() } else { Some(&self.l0) };
        frames.map(Frames::info).unwrap_or_default()
    }

    /// One block with all of the allocation that holds `address`, and the address's offset in it.
    pub fn host_memory(
        &mut self,
        memory: &mut PhysicalMemory,
        address: VirtAddr,
        watcher: Watcher,
    ) -> Result<(HostMemory, usize), DriverError> {
        let (base, allocation) = self.allocations.range_mut(..=address).next_back().expect("it is allocated");
        let Allocation { extents, ends, host, .. } = allocation;
        let block = match host {
            Some(block) => block,
            None => {
                let block = HostMemory::for_watcher(ends.last().map_or(0, |&end| end as usize), watcher);
                let block = block.map_err(|error| DriverError::Host(error.to_string()))?;
                for (&Extent { start, len }, &end) in extents.iter().zip(&*ends) {
                    memory
                        .move_to(start, len as usize, &block, (end - len) as usize)
                        .expect("allocations are backed");
                }
                host.insert(block)
            }
        };
        Ok((block.clone(), (address.0 - base.0) as usize))
    }

    /// Shows `reader` the bytes of a range within one allocation.
    pub fn read(&self, memory: &PhysicalMemory, range: VirtRange, reader: &mut dyn FnMut(&[u8])) {
        for Extent { start, len } in self.extents(range) {
            memory.inspect(start, len as usize, &mut *reader).expect("allocations are backed");
        }
    }

    /// Stores bytes within one allocation.
    pub fn write(&self, memory: &PhysicalMemory, address: VirtAddr, mut bytes: &[u8]) {
        for Extent { start, len } in self.extents(VirtRange::new(address, bytes.len() as u64)) {
            let (now, later) = bytes.split_at(len as usize);
            memory.write(start, now).expect("allocations are backed");
            bytes = later;
        }
    }

    fn extents(&self, range: VirtRange) -> impl Iterator<Item = Extent> {
        let (base, allocation) = self.allocations.range(..=range.start).next_back().expect("it is allocated");
        let (start, end) = (range.start.0 - base.0, range.end().0 - base.0);
        let first = allocation.ends.partition_point(|&extent_end| extent_end <= start);
        allocation.extents[first..].iter().zip(&allocation.ends[first..]).map_while(move |(extent, &to)| {
            let offset = to - extent.len;
            let (from, to) = (start.max(offset), end.min(to));
            (from < to).then(|| Extent { start: extent.start + (from - offset), len: to - from })
        })
    }

    fn frames(&mut self, pool: Pool) -> &mut Frames {
        self.l1.as_mut().filter(|_| pool == Pool::L1).unwrap_or(&mut self.l0)
    }

    fn add(
        &mut self,
        memory: &mut PhysicalMemory,
        len: u64,
        extents: Vec<Extent>,
        page: PageSize,
        writable: bool,
        host: Option<HostMemory>,
    ) -> Result<VirtRange, DriverError> {
        let attached = host.is_some();
        let range = self.reserve(len).inspect_err(|_| self.release(memory, &extents, attached))?;
        let ends = extents.iter().scan(0, |end, extent| {
            *end += extent.len;
            Some(*end)
        });
        let allocation = Allocation { range, ends: ends.collect(), extents, page, writable, attached, host };
        self.allocations.insert(range.start, allocation);
        self.map(memory, range.start).inspect_err(|_| self.free(memory, range.start))?;
        Ok(range)
    }

    fn release(&mut self, memory: &mut PhysicalMemory, extents: &[Extent], attached: bool) {
        for &extent in extents {
            if attached {
                memory.detach(extent.start);
            } else {
                memory.move_back(extent.start);
                self.frames(extent.start.pool()).free(extent);
            }
        }
    }
}

/// The same pages, one extent each, in a fixed shuffled order.
fn scattered(extents: &[Extent], page: PageSize) -> Vec<Extent> {
    let len = page.bytes();
    let split = |extent: &Extent| {
        let start = extent.start;
        (0..extent.len / len).map(move |index| Extent { start: start + index * len, len })
    };
    let mut pages: Vec<_> = extents.iter().flat_map(split).collect();
    pages.sort_by_key(|page| (page.start.0 / len).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    pages
}
