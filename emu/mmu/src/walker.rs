//! The page table walker.

use lumasim_isa::activity::PageRun;
use lumasim_isa::page_table::{ENTRY_BYTES, Entry, LEAF, LEVELS, TABLE_BYTES, entry_address, entry_span};
use lumasim_isa::{PageSize, PhysAddr, VirtAddr, VirtRange};

use crate::PhysicalMemory;

/// Appends the mapped pages that `range` touches to `runs`, by rising address. Holes are left out: they
/// fault only if the engine goes there. `on_table` hears of each table that is read.
pub(crate) fn walk(
    memory: &PhysicalMemory,
    root: PhysAddr,
    range: VirtRange,
    runs: &mut Vec<PageRun>,
    on_table: &mut dyn FnMut(PhysAddr),
) {
    let end = range.end().min(VirtAddr::LIMIT);
    if range.start < end {
        Walk { memory, tables: [root; LEVELS], runs, on_table }.table(
            0,
            PageSize::Small,
            range.start.0,
            end.0,
        );
    }
}

struct Walk<'a> {
    memory: &'a PhysicalMemory,
    tables: [PhysAddr; LEVELS],
    runs: &'a mut Vec<PageRun>,
    on_table: &'a mut dyn FnMut(PhysAddr),
}

impl Walk<'_> {
    /// Visits the entries for `start..end`, which lies within one `level` table.
    fn table(&mut self, level: usize, page: PageSize, start: u64, end: u64) {
        (self.on_table)(self.tables[level]);
        let span = entry_span(level, page);
        let first = start / span;
        let mut bytes = [0; TABLE_BYTES as usize];
        let bytes = &mut bytes[..((end.div_ceil(span) - first) * ENTRY_BYTES) as usize];
        let address = entry_address(self.tables[level], level, page, VirtAddr(start));
        if self.memory.read(address, bytes).is_err() {
            return;
        }
        for (index, entry) in (first..).zip(bytes.as_chunks().0) {
            let entry = Entry(u64::from_le_bytes(*entry));
            let Some(target) = entry.target() else { continue };
            if level == LEAF {
                self.page(VirtAddr(index * span), target, page, entry.writable());
            } else {
                self.tables[level + 1] = target;
                self.table(
                    level + 1,
                    entry.page_size(),
                    start.max(index * span),
                    end.min((index + 1) * span),
                );
            }
        }
    }

    fn page(&mut self, virt: VirtAddr, phys: PhysAddr, page_size: PageSize, writable: bool) {
        let tables = self.tables;
        match self.runs.last_mut() {
            Some(run)
                if run.virt.end() == virt
                    && run.phys + run.virt.len == phys
                    && (run.writable, run.tables[LEAF]) == (writable, tables[LEAF])
                    && !PhysicalMemory::is_boundary(phys) =>
            {
                run.virt.len += page_size.bytes();
            }
            _ => {
                let virt = VirtRange::new(virt, page_size.bytes());
                self.runs.push(PageRun { virt, phys, page_size, writable, tables });
            }
        }
    }
}
