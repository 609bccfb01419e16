//! What earlier dispatches may have left in the shader engine's L2. Whether it is still there depends on the
//! cache, so this only says how many other lines have been used since.

use std::collections::VecDeque;

use lumasim_isa::activity::{Engine, JobRecord, Work};
use lumasim_isa::waves::WaveWork;
use lumasim_isa::{Access, Pool, VirtRange};

/// The ranges remembered.
const MAX_RANGES: usize = 128;

/// A part of what a dispatch reads, which an earlier one used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Warmth {
    pub share: f64,
    /// In distinct lines.
    pub distance: f64,
}

#[derive(Clone, Copy, Debug)]
struct Used {
    range: VirtRange,
    /// Lines for each of its bytes.
    density: f64,
    /// The number of the dispatch that used it, and all that one's lines.
    dispatch: (u64, f64),
    pool: Pool,
}

/// The ranges that dispatches have used, the latest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Residency {
    used: VecDeque<Used>,
    dispatches: u64,
}

fn overlap(a: VirtRange, b: VirtRange) -> u64 {
    a.end().min(b.end()).0.saturating_sub(a.start.max(b.start).0)
}

impl Residency {
    /// The CPU may have written any of system memory.
    pub fn submit(&mut self) {
        self.used.retain(|used| used.pool != Pool::L0);
    }

    pub fn job(&mut self, record: &JobRecord) -> Vec<Warmth> {
        let dispatch =
            record.slices.last().map(|slice| &slice.work).filter(|_| record.engine == Engine::Shader);
        if let Some(Work::Waves(work)) = dispatch {
            return self.dispatch(record, work);
        }
        // Other jobs go past the L2, and make it drop what they write.
        if !self.used.is_empty() {
            for transfer in record.transfers.iter().filter(|transfer| transfer.access == Access::Write) {
                self.used.retain(|used| overlap(used.range, transfer.span.range()) == 0);
            }
        }
        Vec::new()
    }

    fn dispatch(&mut self, record: &JobRecord, work: &WaveWork) -> Vec<Warmth> {
        let reads = || work.extents.iter().filter(|extent| extent.0 == Access::Read).map(|extent| extent.1);
        let mut ranges: Vec<_> = work.extents.iter().map(|extent| extent.1).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let joins = next.start <= kept.end();
            kept.len += if joins { next.end().0.saturating_sub(kept.end().0) } else { 0 };
            joins
        });
        let lines = work.memory.grid.lines as f64;
        let density = lines / ranges.iter().map(|range| range.len).sum::<u64>().max(1) as f64;
        let read_bytes = reads().map(|range| range.len).sum::<u64>().max(1) as f64;

        let (mut warmth, mut since, mut within, mut left) = (Vec::new(), 0.0, (0, 0.0), 1.0_f64);
        for used in &self.used {
            if used.dispatch.0 != within.0 {
                (since, within) = (since + within.1, (used.dispatch.0, 0.0));
            }
            within.1 += used.range.len as f64 * used.density;
            let bytes: u64 = reads().map(|range| overlap(range, used.range)).sum();
            let share = left.min(bytes as f64 / read_bytes * (used.density / density.max(1e-30)).min(1.0));
            if share > 0.0 {
                // Both dispatches are taken to go through their memory in the same direction.
                warmth.push(Warmth { share, distance: since + used.dispatch.1.max(lines) });
                left -= share;
            }
        }

        self.dispatches += 1;
        self.used.retain(|used| ranges.iter().all(|&range| 2 * overlap(range, used.range) <= used.range.len));
        for range in ranges {
            let pool = record.page_run(range.start).map_or(Pool::L0, |run| record.pages[run].phys.pool());
            self.used.push_front(Used { range, density, dispatch: (self.dispatches, lines), pool });
        }
        self.used.truncate(MAX_RANGES);
        warmth
    }
}
