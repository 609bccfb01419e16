//! The memory whose content may depend on a timestamp.
//!
//! Simulated time differs from one profile to the next, so a capture does not ask a replay for those bytes.

use lumasim_isa::{VirtAddr, VirtRange};
use rangemap::RangeSet;

use crate::vocabulary::{Usage, Use};

#[derive(Debug, Default)]
pub(crate) struct Clocked(RangeSet<VirtAddr>);

impl Clocked {
    /// All that a job writes may depend on all that it reads.
    pub fn follow(&mut self, uses: &[Use]) {
        let reads_time = |used: &Use| {
            used.usage == Usage::Timestamp || (used.usage != Usage::CopyDest && self.overlaps(used.range))
        };
        if uses.iter().any(reads_time) {
            let written = uses.iter().filter(|used| used.usage.writes() && used.range.len > 0);
            self.0.extend(written.map(|used| used.range.start..used.range.end()));
        }
    }

    pub fn overlaps(&self, range: VirtRange) -> bool {
        range.len > 0 && self.0.overlaps(&(range.start..range.end()))
    }

    /// The parts of a range that depend on no timestamp.
    pub fn others(&self, range: VirtRange) -> Vec<VirtRange> {
        self.0
            .gaps(&(range.start..range.end()))
            .map(|gap| VirtRange::new(gap.start, gap.end.0 - gap.start.0))
            .collect()
    }
}
