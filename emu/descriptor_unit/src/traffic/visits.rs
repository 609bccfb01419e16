//! The sampled lines that each group uses.

use foldhash::HashMap;

use super::Kind;
use super::recency::Level;

/// The most lines in a sample.
pub const MAX_LINES: usize = 1024;

/// One group's use of one line.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub group: u64,
    pub line: u64,
    /// The level of the group's sample.
    pub level: Level,
    /// The sectors that it read before it wrote them, and those that it wrote.
    pub sectors: [u8; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Visits {
    /// That of the running group.
    pub level: Level,
    /// The level that groups start at.
    base: Level,
    /// The running group's, in order of first use.
    open: Vec<(u64, [u8; 2])>,
    places: HashMap<u64, usize>,
    pub ended: Vec<Visit>,
}

impl Visits {
    #[inline]
    pub fn touch(&mut self, kind: Kind, line: u64, sectors: u8) {
        if !self.level.has(line) {
            return;
        }
        let place = *self.places.entry(line).or_insert(self.open.len());
        if place == self.open.len() {
            self.open.push((line, [0; 2]));
        }
        let [read, written] = &mut self.open[place].1;
        *read |= if kind == Kind::Write { 0 } else { sectors & !*written };
        *written |= if kind == Kind::Read { 0 } else { sectors };
        if self.open.len() > MAX_LINES {
            self.thin();
        }
    }

    #[cold]
    fn thin(&mut self) {
        self.level.raise();
        self.open.retain(|&(line, _)| self.level.has(line));
        self.places = self.open.iter().map(|&(line, _)| line).zip(0..).collect();
    }

    pub fn end_group(&mut self, group: u64) {
        let level = std::mem::replace(&mut self.level, self.base);
        if !self.open.is_empty() {
            self.ended.extend(self.open.drain(..).map(|(line, sectors)| Visit {
                group,
                line,
                level,
                sectors,
            }));
            self.places.clear();
        }
    }

    pub fn reset(&mut self, level: Level) {
        (self.level, self.base) = (level, level);
        self.open.clear();
        self.places.clear();
        self.ended.clear();
    }
}
