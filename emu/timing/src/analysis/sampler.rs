//! Takes jobs through a memory's controller, and remembers the rates for jobs that repeat them.
//!
//! A 1080p frame is 170,000 lines, too many even to look at for every frame, and the next frame has the
//! same ones in other buffers.

use std::collections::BTreeMap;

use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::{Access, Pool};

use super::traffic::Traffic;
use crate::dram::{Coverage, LINE_BYTES, LineRates, Meter};
use crate::profile::keys::{DramConfig, NO_SAMPLING};

/// Patterns remembered.
const MAX_PATTERNS: usize = 1024;
/// A CPU copy has no addresses. It is taken to read a page and then write it, and a longer one than this
/// to go on at the same rates.
const CPU_CHUNK_LINES: u64 = 64;
const CPU_LINES: u64 = 4096;
/// Where its destination is taken to lie: in other banks than its source, which is at zero.
const CPU_DESTINATION: u64 = 0x101_0000;
/// The lines for each channel that are enough to know a dispatch by.
const DISPATCH_LINES: u64 = 8192;
/// Scattered requests are taken to be like so many reads at random in 256 MiB.
const SCATTERED_LINES: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Pattern {
    Job(u64),
    Scattered,
    CpuCopy { lines: u64 },
}

/// The rates of one memory.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pool: Pool,
    config: DramConfig,
    /// A job of up to so many lines is not cut into windows.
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
        let mut lines: u64 = traffic.total[pool as usize].iter().map(|stream| stream.lines).sum();
        if lines == 0 {
            return LineRates::default();
        }
        let mut transfers = record.transfers.len();
        if let Some(Work::Waves(work)) = record.slices.last().map(|slice| &slice.work)
            && self.whole_lines != NO_SAMPLING
        {
            // A dispatch's transfers are an even sweep, so its first turns stand for all.
            let parts = (lines / (DISPATCH_LINES * self.config.channels as u64)).max(1);
            transfers = (transfers / parts as usize).max(1 + work.extents.len()).min(transfers);
            lines = lines * transfers as u64 / record.transfers.len() as u64;
        }
        let coverage = match self.whole_lines {
            NO_SAMPLING => Coverage::Whole,
            most if lines <= most => Coverage::Channels,
            _ => Coverage::Windows,
        };
        self.remembered(Pattern::Job(traffic.patterns[pool as usize]), coverage, |meter| {
            traffic.first_lines(record, pool, transfers, |access, offset| meter.push(access, offset));
        })
    }

    /// The rates of single lines at random, if the job is a dispatch that has any.
    pub fn scattered(&mut self, record: &JobRecord) -> LineRates {
        match record.slices.last().map(|slice| &slice.work) {
            Some(Work::Waves(work)) if work.memory.requests.iter().any(|requests| requests.jumps > 0) => self
                .remembered(Pattern::Scattered, Coverage::Whole, |meter| {
                    let line = |nth: u64| (nth * nth).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 42;
                    (0..SCATTERED_LINES).for_each(|nth| meter.push(Access::Read, line(nth) * LINE_BYTES));
                }),
            _ => LineRates::default(),
        }
    }

    pub fn cpu_copy(&mut self, bytes: u64) -> LineRates {
        if self.pool != Pool::L0 {
            return LineRates::default();
        }
        let lines = bytes.div_ceil(LINE_BYTES).next_power_of_two().min(CPU_LINES);
        self.remembered(Pattern::CpuCopy { lines }, Coverage::Whole, |meter| {
            for first in (0..lines).step_by(CPU_CHUNK_LINES as usize) {
                for (access, base) in [(Access::Read, 0), (Access::Write, CPU_DESTINATION)] {
                    let chunk = first..lines.min(first + CPU_CHUNK_LINES);
                    chunk.for_each(|line| meter.push(access, base + line * LINE_BYTES));
                }
            }
        })
    }

    fn remembered(
        &mut self,
        pattern: Pattern,
        coverage: Coverage,
        feed: impl FnOnce(&mut Meter<'_>),
    ) -> LineRates {
        if self.known.len() > MAX_PATTERNS || self.whole_lines == NO_SAMPLING {
            self.known.clear();
        }
        *self.known.entry(pattern).or_insert_with(|| {
            let mut meter = Meter::new(&self.config, coverage);
            feed(&mut meter);
            meter.finish()
        })
    }
}
