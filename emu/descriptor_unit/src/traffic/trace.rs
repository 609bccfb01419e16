//! The reads of one group, put in the order that they have when its waves advance together.

use foldhash::HashMap;
use lumasim_isa::waves::Reuse;

use super::Sums;
use super::recency::{Level, Recency};

const MAX_READS: usize = 4096;
/// A full trace is thinned to half of its lines while it has more than this, and else cut to half its time.
const LEAST_LINES: usize = 96;
const MAX_LINES: usize = 1024;

#[derive(Clone, Copy, Debug)]
struct Read {
    clock: u64,
    line: u64,
    sectors: u8,
}

#[derive(Clone, Copy, Debug, Default)]
struct Line {
    sectors: u8,
    /// Sectors read, counted once an instruction.
    reads: u64,
    /// The last instruction that read it, and which sectors.
    last: (u64, u8),
}

#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub level: Level,
    lines: HashMap<u64, Line>,
    reads: Vec<Read>,
    /// Reads after this time are only counted.
    horizon: Option<u64>,
    /// The memory instructions so far.
    pub instruction: u64,
}

impl Trace {
    pub fn read(&mut self, clock: u64, line: u64, sectors: u8) {
        if !self.level.has(line) {
            return;
        }
        let known = self.lines.entry(line).or_default();
        let earlier = if known.last.0 == self.instruction { known.last.1 } else { 0 };
        let sectors = sectors & !earlier;
        known.last = (self.instruction, earlier | sectors);
        known.sectors |= sectors;
        known.reads += u64::from(sectors.count_ones());
        if sectors != 0 && self.horizon.is_none_or(|horizon| clock <= horizon) {
            self.reads.push(Read { clock, line, sectors });
        }
        if self.reads.len() >= MAX_READS || self.lines.len() > MAX_LINES {
            self.shrink();
        }
    }

    #[cold]
    fn shrink(&mut self) {
        if self.lines.len() > LEAST_LINES {
            self.level.raise();
            self.lines.retain(|&line, _| self.level.has(line));
            self.reads.retain(|read| self.level.has(read.line));
        } else {
            self.reads.sort_by_key(|read| read.clock);
            self.reads.truncate(MAX_READS / 2);
            self.horizon = self.reads.last().map(|read| read.clock);
        }
    }

    /// Adds the group to `sums`, if it was traced.
    pub fn end_group(&mut self, sums: &mut Sums) {
        if self.instruction == 0 {
            return;
        }
        let Self { level, lines, mut reads, .. } = std::mem::take(self);
        let first: u64 = lines.values().map(|line| u64::from(line.sectors.count_ones())).sum();
        let again = lines.values().map(|line| line.reads).sum::<u64>() - first;
        sums.group.groups += 1;
        sums.group.lines += lines.len() as u64 * level.weight();
        sums.group.first_reads += first * level.weight();

        reads.sort_by_key(|read| read.clock);
        let (mut recency, mut seen) = (Recency::default(), HashMap::default());
        // By the distance in sampled lines.
        let mut amounts = vec![0; lines.len() + 1];
        for read in reads {
            let Some((stamp, sectors)) = seen.get_mut(&read.line) else {
                seen.insert(read.line, (recency.push(), read.sectors));
                continue;
            };
            amounts[recency.renew(stamp) as usize] += u64::from((read.sectors & *sectors).count_ones());
            *sectors |= read.sectors;
        }
        // Rereads beyond the horizon are taken to be like those before it, or else a whole lap apart.
        if amounts.iter().all(|&amount| amount == 0) {
            amounts[lines.len()] = 1;
        }
        let scale = (again * level.weight()) as f64 / amounts.iter().sum::<u64>() as f64;
        for (lines, amount) in (0_u64..).zip(amounts).skip(1) {
            let (amount, distance) =
                ((amount as f64 * scale).round() as u64, (lines - 1) * level.weight() + 1);
            sums.rereads.add(Reuse { amount, distance, groups: 0 });
        }
    }
}
