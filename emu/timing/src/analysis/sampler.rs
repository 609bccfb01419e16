//! Takes jobs through a memory's controller, and remembers the rates for jobs that repeat them.
//!
//! A 1080p frame is 170,000 lines, too many even to look at for every frame, and the next frame has the
//! same ones in other buffers.

use std::collections::BTreeMap;

use lumasim_isa::activity::JobRecord;
use lumasim_isa::{Access, Pool};

use super::traffic::Traffic;
use crate::dram::{LINE_BYTES, LineRates, Meter};
use crate::profile::keys::{DramConfig, NO_SAMPLING};

/// Patterns remembered.
const MAX_PATTERNS: usize = 1024;
/// A CPU copy has no addresses. It is taken to read a page and then write it, and a longer one than this
/// to go on at the same rates.
const CPU_CHUNK_LINES: u64 = 64;
const CPU_LINES: u64 = 4096;
/// Where its destination is taken to lie: in other banks than its source, which is at zero.
const CPU_DESTINATION: u64 = 0x101_0000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Pattern {
    Job(u64),
    CpuCopy { lines: u64 },
}

/// The rates of one memory.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pool: Pool,
    config: DramConfig,
    /// A job of up to so many lines is not sampled.
    whole_lines: u64,
    known: BTreeMap<Pattern, LineRates>,
}

impl Sampler {
    pub fn new(pool: Pool, config: DramConfig, whole_lines: u64) -> Self {
        Self { pool, config, whole_lines, known: BTreeMap::new() }
    }

    pub fn same_as(&self, other: &Self) -> bool {
        (self.pool, &self.config, self.whole_lines) == (other.pool, &other.config, other.whole_lines)
    }

    pub fn job(&mut self, record: &JobRecord, traffic: &Traffic) -> LineRates {
        let pool = self.pool;
        let lines: u64 = traffic.total[pool as usize].iter().map(|stream| stream.lines).sum();
        if lines == 0 {
            return LineRates::default();
        }
        let whole = lines <= self.whole_lines || self.whole_lines == NO_SAMPLING;
        self.remembered(Pattern::Job(traffic.patterns[pool as usize]), whole, |meter| {
            traffic.each_line(record, pool, |access, offset| meter.push(access, offset));
        })
    }

    pub fn cpu_copy(&mut self, bytes: u64) -> LineRates {
        if self.pool != Pool::L0 {
            return LineRates::default();
        }
        let lines = bytes.div_ceil(LINE_BYTES).next_power_of_two().min(CPU_LINES);
        self.remembered(Pattern::CpuCopy { lines }, true, |meter| {
            for first in (0..lines).step_by(CPU_CHUNK_LINES as usize) {
                for (access, base) in [(Access::Read, 0), (Access::Write, CPU_DESTINATION)] {
                    let chunk = first..lines.min(first + CPU_CHUNK_LINES);
                    chunk.for_each(|line| meter.push(access, base + line * LINE_BYTES));
                }
            }
        })
    }

    fn remembered(&mut self, pattern: Pattern, whole: bool, feed: impl FnOnce(&mut Meter<'_>)) -> LineRates {
        if self.known.len() > MAX_PATTERNS || self.whole_lines == NO_SAMPLING {
            self.known.clear();
        }
        *self.known.entry(pattern).or_insert_with(|| {
            let mut meter = Meter::new(&self.config, whole);
            feed(&mut meter);
            meter.finish()
        })
    }
}
