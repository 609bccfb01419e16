//! How far a dispatch reaches through each view, and the transfers that stand for that.

use std::collections::{BTreeMap, BTreeSet};

use lumasim_isa::shader::Resource;
use lumasim_isa::waves::{DescriptorWork, SECTOR_BYTES};
use lumasim_isa::{Access, Span, VirtAddr, VirtRange};
use lumasim_mmu::JobMemory;

const DRAM_LINE: u64 = 2 * SECTOR_BYTES;
const MAX_DESCRIPTORS: usize = 4096;
/// The views of an array that are told apart.
const VIEWS_PER_SLOT: u32 = 512;
/// The views take turns with pieces of at least this size, up to about so many in all.
const PIECE_BYTES: u64 = 16 << 10;
const PIECES: u64 = 512;

/// The lowest address and the end of what was read, and of what was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach([(u64, u64); 2]);

impl Default for Reach {
    fn default() -> Self {
        Self([(u64::MAX, 0); 2])
    }
}

impl Reach {
    #[inline(always)]
    pub fn cover(&mut self, access: Access, start: u64, end: u64) {
        let bounds = &mut self.0[access as usize];
        *bounds = (bounds.0.min(start), bounds.1.max(end));
    }

    fn ranges(self) -> impl Iterator<Item = (Access, u64, u64)> {
        let ranges = [Access::Read, Access::Write].into_iter().zip(self.0);
        ranges.filter(|(_, (start, end))| start < end).map(|(access, (start, end))| (access, start, end))
    }
}

/// The views that groups have used. They can be added in any order.
#[derive(Debug, Default)]
pub struct Views {
    /// Data and counters lie apart.
    reaches: BTreeMap<(u16, u32), [Reach; 2]>,
    descriptors: BTreeSet<VirtAddr>,
    lookups: u64,
    pub switches: u64,
}

impl Views {
    pub fn add(&mut self, resource: Resource, reaches: [Reach; 2], descriptor: Option<VirtAddr>, uses: u64) {
        let known = self.reaches.entry((resource.slot, resource.index % VIEWS_PER_SLOT)).or_default();
        for (known, reach) in known.iter_mut().zip(reaches) {
            reach.ranges().for_each(|(access, start, end)| known.cover(access, start, end));
        }
        if let Some(address) = descriptor {
            self.lookups += uses;
            self.descriptors.insert(address);
            if self.descriptors.len() > MAX_DESCRIPTORS {
                self.descriptors.pop_last();
            }
        }
    }

    pub fn join(&mut self, other: &Self) {
        for (&(slot, index), &reaches) in &other.reaches {
            self.add(Resource { slot, index }, reaches, None, 0);
        }
        self.descriptors.extend(&other.descriptors);
        while self.descriptors.len() > MAX_DESCRIPTORS {
            self.descriptors.pop_last();
        }
        (self.lookups, self.switches) = (self.lookups + other.lookups, self.switches + other.switches);
    }

    pub fn descriptors(&self) -> DescriptorWork {
        let addresses = self.descriptors.iter().copied().collect();
        DescriptorWork { addresses, lookups: self.lookups, switches: self.switches }
    }

    /// Whole DRAM lines. Those of one direction do not overlap.
    pub fn extents(&self) -> Vec<(Access, VirtRange)> {
        let mut ranges: Vec<_> = self.reaches.values().flatten().flat_map(|reach| reach.ranges()).collect();
        ranges.iter_mut().for_each(|(_, start, end)| {
            (*start, *end) = (*start - *start % DRAM_LINE, end.next_multiple_of(DRAM_LINE));
        });
        ranges.sort_by_key(|&(access, start, _)| (access as u8, start));
        ranges.dedup_by(|next, kept| {
            let joins = next.0 == kept.0 && next.1 <= kept.2;
            kept.2 = if joins { kept.2.max(next.2) } else { kept.2 };
            joins
        });
        ranges
            .into_iter()
            .map(|(access, start, end)| (access, VirtRange::new(VirtAddr(start), end - start)))
            .collect()
    }

    /// Logs a sweep through all extents side by side, with `bytes` of each direction spread evenly over them.
    pub fn log(extents: &[(Access, VirtRange)], bytes: [u64; 2], memory: &mut JobMemory) {
        let mut spanned = [0; 2];
        extents.iter().for_each(|&(access, range)| spanned[access as usize] += range.len);
        let turns =
            ((bytes[0] + bytes[1]) / PIECE_BYTES).min(PIECES).div_ceil(extents.len().max(1) as u64).max(1);
        for turn in 0..turns {
            for &(access, range) in extents {
                let stride =
                    (spanned[access as usize] / bytes[access as usize].max(DRAM_LINE)).clamp(1, 1 << 24);
                let lines = (range.len / DRAM_LINE).div_ceil(stride);
                let (first, end) = (lines * turn / turns, lines * (turn + 1) / turns);
                let (start, count) =
                    (range.start + first * stride * DRAM_LINE, (end - first).min(1 << 24) as u32);
                if count > 0 {
                    memory.log(
                        access,
                        Span::strided(start, DRAM_LINE as u32, (stride * DRAM_LINE) as u32, count),
                    );
                }
            }
        }
    }
}
