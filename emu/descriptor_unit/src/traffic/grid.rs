//! What the groups of a dispatch have in common.
//!
//! The sample thins as the dispatch goes on. A recorder may lag behind that, and report more lines than are
//! wanted; what comes out does not depend on it.

use foldhash::HashMap;
use lumasim_isa::waves::Reuse;
use lumasim_isa::waves::{GridLocality, SECTOR_BYTES};

use super::recency::{Level, Recency, Reuses, Stamp};
use super::visits::{MAX_LINES, Visit};

/// The visits after which the sample is first halved, whatever its size. Each time it takes half as many more.
const FIRST_BUDGET: u64 = 2048;

#[derive(Clone, Copy, Debug)]
struct Line {
    stamp: Stamp,
    /// The last group that used it, and how many have.
    group: u64,
    visits: u64,
    /// The halves that have been read or written, and those that have been written.
    halves: [u8; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub level: Level,
    lines: HashMap<u64, Line>,
    recency: Recency,
    /// Visits at this level, and those beyond [`FIRST_BUDGET`] that it may have.
    spent: u64,
    further_budget: u64,
    sums: GridLocality,
    again: [Reuses; 2],
}

/// DRAM moves two sectors at a time.
fn halves(sectors: u8) -> u8 {
    (sectors | sectors >> 1) & 0b101
}

impl Grid {
    /// Takes the visits of the next groups.
    pub fn take(&mut self, visits: &[Visit]) {
        for group in visits.chunk_by(|a, b| a.group == b.group) {
            while self.level < group[0].level || self.lines.len() + self.new_lines(group) > MAX_LINES {
                self.thin();
            }
            let level = self.level;
            group.iter().filter(|visit| level.has(visit.line)).for_each(|visit| self.visit(visit));
            if self.spent > FIRST_BUDGET + self.further_budget {
                self.further_budget += (FIRST_BUDGET + self.further_budget) / 2;
                self.thin();
            }
        }
    }

    fn new_lines(&self, visits: &[Visit]) -> usize {
        visits
            .iter()
            .filter(|visit| self.level.has(visit.line) && !self.lines.contains_key(&visit.line))
            .count()
    }

    fn thin(&mut self) {
        self.level.raise();
        self.lines.retain(|&line, _| self.level.has(line));
        let mut stamps: Vec<_> = self.lines.values_mut().map(|line| &mut line.stamp).collect();
        stamps.sort_unstable();
        (self.recency, self.spent) = (Recency::default(), 0);
        stamps.into_iter().for_each(|stamp| *stamp = self.recency.push());
    }

    fn visit(&mut self, visit: &Visit) {
        let (weight, used) = (self.level.weight(), visit.sectors.map(halves));
        let bytes = |halves: u8| u64::from(halves.count_ones()) * 2 * SECTOR_BYTES * weight;
        self.spent += 1;
        self.sums.visits += weight;
        let line = self.lines.entry(visit.line).or_insert_with(|| {
            self.sums.lines += weight;
            Line { stamp: self.recency.push(), group: visit.group, visits: 0, halves: [0; 2] }
        });
        let distance =
            if line.visits > 0 { (self.recency.renew(&mut line.stamp) - 1) * weight + 1 } else { 0 };
        for (direction, (used, had)) in used.into_iter().zip(line.halves).enumerate() {
            self.sums.first_bytes[direction] += bytes(used & !had);
            self.again[direction].add(Reuse {
                amount: bytes(used & had),
                distance,
                groups: visit.group - line.group,
            });
        }
        // In 256ths, until the end.
        self.sums.common_visits += weight * (256 * line.visits / visit.group.max(1));
        line.halves = [line.halves[0] | used[0] | used[1], line.halves[1] | used[1]];
        (line.group, line.visits) = (visit.group, line.visits + 1);
    }

    pub fn finish(self) -> GridLocality {
        let common_visits = self.sums.common_visits / 256;
        GridLocality { again: self.again.map(Reuses::finish), common_visits, ..self.sums }
    }
}
