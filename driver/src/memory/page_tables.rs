//! The writer of page tables.

use std::collections::HashMap;

use lumasim_isa::page_table::{Entry, LEAF, LEAF_SPAN, TABLE_BYTES, entry_address, entry_span};
use lumasim_isa::{PageSize, PhysAddr, VirtAddr, VirtRange};
use lumasim_mmu::PhysicalMemory;

use super::frames::{Extent, Frames};
use crate::ddi::DriverError;

/// Every mapping starts on a leaf table of its own, so a leaf is written or freed whole. Directories stay.
#[derive(Debug)]
pub(super) struct PageTables {
    pub root: PhysAddr,
    /// The table of each level below the root that covers an address, by [`key`].
    tables: HashMap<(usize, u64), PhysAddr>,
}

fn key(level: usize, address: VirtAddr) -> (usize, u64) {
    (level, address.0 / entry_span(level - 1, PageSize::Small))
}

fn new_table(memory: &mut PhysicalMemory, frames: &mut Frames) -> Result<PhysAddr, DriverError> {
    Ok(frames.allocate(memory, TABLE_BYTES, PageSize::Small)?[0].start)
}

fn store(memory: &PhysicalMemory, at: PhysAddr, entries: impl IntoIterator<Item = Entry>) {
    let bytes: Vec<u8> = entries.into_iter().flat_map(|entry| entry.0.to_le_bytes()).collect();
    memory.write(at, &bytes).expect("tables are in backed frames");
}

impl PageTables {
    pub fn new(memory: &mut PhysicalMemory, frames: &mut Frames) -> Result<Self, DriverError> {
        Ok(Self { root: new_table(memory, frames)?, tables: HashMap::new() })
    }

    /// Maps `extents`, in order, from `start`. On failure the caller unmaps the range.
    pub fn map(
        &mut self,
        memory: &mut PhysicalMemory,
        frames: &mut Frames,
        start: VirtAddr,
        extents: &[Extent],
        page: PageSize,
        writable: bool,
    ) -> Result<(), DriverError> {
        let pages = |extent: &Extent| {
            let Extent { start, len } = *extent;
            (0..len).step_by(page.bytes() as usize).map(move |offset| Entry::page(start + offset, writable))
        };
        let mut entries = extents.iter().flat_map(pages).peekable();
        let mut address = start;
        while entries.peek().is_some() {
            let leaf = self.leaf(memory, frames, address, page)?;
            store(memory, leaf, entries.by_ref().take((LEAF_SPAN / page.bytes()) as usize));
            address = address + LEAF_SPAN;
        }
        Ok(())
    }

    pub fn unmap(&mut self, memory: &PhysicalMemory, frames: &mut Frames, range: VirtRange) {
        for address in (0..range.len).step_by(LEAF_SPAN as usize).map(|offset| range.start + offset) {
            if let Some(leaf) = self.tables.remove(&key(LEAF, address)) {
                let directory = self.tables[&key(LEAF - 1, address)];
                store(memory, entry_address(directory, LEAF - 1, PageSize::Small, address), [Entry::INVALID]);
                frames.free(Extent { start: leaf, len: TABLE_BYTES });
            }
        }
    }

    /// The leaf table for `address`, with the directories above it, made as needed.
    fn leaf(
        &mut self,
        memory: &mut PhysicalMemory,
        frames: &mut Frames,
        address: VirtAddr,
        page: PageSize,
    ) -> Result<PhysAddr, DriverError> {
        let mut table = self.root;
        for level in 1..=LEAF {
            table = match self.tables.get(&key(level, address)) {
                Some(&next) => next,
                None => {
                    let next = new_table(memory, frames)?;
                    let page = if level == LEAF { page } else { PageSize::Small };
                    store(
                        memory,
                        entry_address(table, level - 1, page, address),
                        [Entry::directory(next, page)],
                    );
                    self.tables.insert(key(level, address), next);
                    next
                }
            };
        }
        Ok(table)
    }
}
