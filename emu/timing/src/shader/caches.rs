//! Where a dispatch's requests end: in the L1, in the L2 or in DRAM.

use lumasim_isa::waves::{GridLocality, LINE_BYTES, MemoryWork, Reuse, SECTOR_BYTES};

use super::{Demand, Occupancy, ShaderDesign};
use crate::analysis::Warmth;
use crate::plan::longer;

/// A cache that replaces the least recently used line of a set.
#[derive(Clone, Copy)]
struct Cache {
    lines: f64,
    ways: f64,
}

impl Cache {
    fn new(bytes: u64, ways: u64) -> Self {
        Self { lines: (bytes / LINE_BYTES) as f64, ways: ways as f64 }
    }

    /// The chance that a line is gone after so many distinct ones. They fill the sets evenly, so past the
    /// capacity one set after another gets a line too many, and loses all of its lines in turn.
    fn loses(self, distance: f64) -> f64 {
        let overfull = ((distance / longer(self.lines, 1e-9) - 1.0) * self.ways).clamp(0.0, 1.0);
        overfull * (self.ways + 1.0) / (self.ways + overfull)
    }
}

/// The bytes that get to each level: those read, then those written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Flow {
    pub l1_bytes: [f64; 2],
    pub l2_bytes: [f64; 2],
    pub dram_bytes: [f64; 2],
    /// The bytes of loads that miss the L1.
    refill_bytes: f64,
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).min(1.0) } else { 0.0 }
}

impl Flow {
    pub(super) fn of(
        design: &ShaderDesign,
        occupancy: &Occupancy,
        memory: &MemoryWork,
        demand: &Demand,
        warmth: &[Warmth],
    ) -> Self {
        let (config, group, grid) = (&design.memory, &memory.group, &memory.grid);
        let [loaded, stored, atomic] = demand.sectors.map(|sectors| sectors * SECTOR_BYTES as f64);
        let (groups, running) = (occupancy.groups.max(1) as f64, occupancy.running().max(1) as f64);
        let (resident, units) = (occupancy.resident as f64, occupancy.units as f64);
        let common = share(grid.common_visits as f64, grid.visits as f64);

        // Each partition has its own copy of what its compute units use.
        let partitions = config.l2_partitions.min(occupancy.units) as f64;
        let copies = 1.0 + (partitions - 1.0) * (1.0 - share(grid.lines as f64, grid.visits as f64));
        let usable = config.l2_bytes as f64 * partitions / config.l2_partitions as f64 / copies;
        let l2 = Cache::new(usable as u64, config.l2_ways);
        let l1_bytes = config.l1_bytes.saturating_sub(occupancy.shared_bytes);
        let l1 = Cache::new(l1_bytes, config.l1_ways);

        // While a group goes through some lines, so do those that run beside it.
        let l1_crowd = common + (1.0 - common) * resident;
        let l2_crowd = crowd(grid, running, groups);
        let traced =
            group.rereads.iter().map(|reuse| reuse.amount as f64).sum::<f64>() + group.first_reads as f64;
        let (mut rereads_lost, mut rereads_far) = (0.0, 0.0);
        for &Reuse { amount, distance, .. } in &group.rereads {
            let lost = amount as f64 * l1.loses(distance as f64 * l1_crowd);
            rereads_lost += lost;
            rereads_far += lost * l2.loses((distance as f64 * l2_crowd).min(grid.lines as f64));
        }
        // A line that all groups use is fetched once by those that run together, and may outlast them.
        let footprint = group.lines as f64 / group.groups.max(1) as f64 * l1_crowd;
        let refetched = longer(l1.loses(footprint) / resident, units / groups).min(1.0);
        let first = if traced > 0.0 { group.first_reads as f64 / traced } else { 1.0 };
        let refill_bytes =
            loaded * (first * (1.0 - common + common * refetched) + share(rereads_lost, traced));

        // Groups that run together share a line as it passes. Those of a later round need it to have stayed.
        let again = grid.again.each_ref().map(|reuses| {
            let lost = |reuse: &Reuse| {
                let gap = reuse.groups as f64;
                let later = share(gap * (occupancy.rounds.max(1) - 1) as f64, longer(groups - gap, 1.0));
                reuse.amount as f64 * later * l2.loses(reuse.distance as f64)
            };
            reuses.iter().map(lost).sum::<f64>()
        });
        let kept: f64 = warmth.iter().map(|warm| warm.share * (1.0 - l2.loses(warm.distance))).sum();
        let cold = grid.first_bytes[0] as f64 * longer(1.0 - kept, 0.0);
        // DRAM moves two sectors for a miss of one.
        let widening = (grid.first_bytes[0] as f64 / longer(loaded * first, 1.0)).clamp(1.0, 2.0);
        let far = loaded * share(rereads_far, traced) * widening * l2_crowd / running;
        Self {
            l1_bytes: [loaded, stored + atomic],
            l2_bytes: [refill_bytes + atomic, stored + atomic],
            dram_bytes: [cold + again[0] + far, grid.first_bytes[1] as f64 + again[1]],
            refill_bytes,
        }
    }

    /// Stores and atomic operations go past the L1, and do not count.
    pub fn l1_miss_rate(&self) -> f64 {
        share(self.refill_bytes, self.l1_bytes[0])
    }

    pub fn l2_read_miss_rate(&self) -> f64 {
        share(self.dram_bytes[0], self.l2_bytes[0])
    }
}

/// The distinct lines that `running` consecutive ones of so many groups read, over those of one.
fn crowd(grid: &GridLocality, running: f64, groups: f64) -> f64 {
    let reuses = grid.again[0].iter().map(|reuse| (reuse.amount as f64, reuse.groups as f64));
    let each = (reuses.clone().map(|reuse| reuse.0).sum::<f64>() + grid.first_bytes[0] as f64) / groups;
    let repeats = reuses.map(|(amount, gap)| amount * longer(running - gap, 0.0) / longer(groups - gap, 1.0));
    longer(running - repeats.sum::<f64>() / longer(each, 1e-9), 1.0)
}
