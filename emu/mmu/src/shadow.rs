//! A second copy of a block that has all writes but those made through a program's own pointer. Where the
//! two differ, the program has written.

use std::io;
use std::ops::Range;

use memmap2::MmapMut;
use rangemap::RangeSet;

use crate::written_pages::WrittenPages;

const PAGE_BYTES: usize = 4096;
/// Changes that lie closer together are reported as one, since describing a change takes as many bytes.
const GAP_BYTES: usize = 32;

#[derive(Debug)]
pub(crate) struct Shadow {
    bytes: MmapMut,
    /// What leases have written and nobody has asked about.
    produced: RangeSet<usize>,
    /// Without it every page is compared.
    pages: Option<WrittenPages>,
}

/// Copies `from` to zeroed memory, and leaves untouched the pages that would stay zero.
pub(crate) fn copy_sparse(to: &mut [u8], from: &[u8]) {
    for (to, from) in to.chunks_mut(PAGE_BYTES).zip(from.chunks(PAGE_BYTES)) {
        if *from != [0; PAGE_BYTES][..from.len()] {
            to.copy_from_slice(from);
        }
    }
}

impl Shadow {
    pub fn new(memory: &[u8], pages: Option<WrittenPages>) -> io::Result<Self> {
        let mut bytes = MmapMut::map_anon(memory.len())?;
        copy_sparse(&mut bytes, memory);
        Ok(Self { bytes, produced: RangeSet::new(), pages })
    }

    /// Takes over what a lease has written at `offset`.
    pub fn mirror(&mut self, offset: usize, written: &[u8]) {
        let range = offset..offset + written.len();
        self.bytes[range.clone()].copy_from_slice(written);
        self.produced.insert(range);
    }

    /// Takes over the program's changes to `memory`, and shows them to `visit` by rising offset.
    pub fn take_changes(&mut self, memory: &[u8], visit: &mut dyn FnMut(usize, &[u8])) {
        let written = self.pages.as_mut().and_then(WrittenPages::take);
        let mut changes: Vec<Range<usize>> = Vec::new();
        for range in written.unwrap_or_else(|| std::iter::once(0..memory.len()).collect()) {
            for start in range.clone().step_by(PAGE_BYTES) {
                let page = start..range.end.min(start + PAGE_BYTES);
                if memory[page.clone()] != self.bytes[page.clone()] {
                    // Another thread may still be writing, so each byte is read only once from here on.
                    let now = memory[page.clone()].to_vec();
                    add_changes(&mut changes, start, &self.bytes[page.clone()], &now);
                    self.bytes[page].copy_from_slice(&now);
                }
            }
        }
        changes.into_iter().for_each(|range| visit(range.start, &self.bytes[range]));
    }

    /// Counts `range` as written by a lease.
    pub fn mark_produced(&mut self, range: Range<usize>) {
        self.produced.insert(range);
    }

    /// Shows `visit` what leases have written `within` a range since it was last asked.
    pub fn take_produced(&mut self, within: Range<usize>, visit: &mut dyn FnMut(usize, &[u8])) {
        for range in self.produced.overlapping(&within) {
            let range = range.start.max(within.start)..range.end.min(within.end);
            visit(range.start, &self.bytes[range]);
        }
        self.produced.remove(within);
    }
}

fn add_changes(changes: &mut Vec<Range<usize>>, start: usize, before: &[u8], now: &[u8]) {
    for (offset, (before, now)) in
        (start..).step_by(GAP_BYTES).zip(before.chunks(GAP_BYTES).zip(now.chunks(GAP_BYTES)))
    {
        let differing = || before.iter().zip(now).map(|(before, now)| before != now);
        let Some(first) = differing().position(|differs| differs) else { continue };
        let end = offset + differing().rposition(|differs| differs).unwrap_or(first) + 1;
        match changes.last_mut() {
            Some(last) if offset + first < last.end + GAP_BYTES => last.end = end,
            _ => changes.push(offset + first..end),
        }
    }
}
