//! Sampled DRAM simulation.
//!
//! A 1080p frame is 170,000 requests, far too many to schedule one by one for every frame, and the next
//! frame repeats them. So a job's first requests go through the controller at their physical
//! addresses, and the rates found serve for the rest of it and for later jobs of the same shape.

use std::collections::BTreeMap;

use lumasim_isa::activity::{Engine, JobRecord};
use lumasim_isa::{Access, Pool, VirtAddr};

use super::traffic::{PageCursor, Placed, Traffic, lines_of_run, merged};
use crate::dram::{self, LINE_BYTES, LineRates};
use crate::profile::keys::DramConfig;

/// Shapes remembered.
const MAX_SHAPES: usize = 1024;
/// A CPU copy reads this many lines and then writes them.
const CPU_CHUNK_LINES: u64 = 64;
/// Where a CPU copy's destination is taken to lie: in other banks than its source, which is at zero.
const CPU_DESTINATION: u64 = 0x101_0000;

/// The outline of a job's reads, or of its writes. Sizes that vary from frame to frame are logarithms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Outline {
    lines: Option<u32>,
    lines_per_run: Option<u32>,
    /// The run, stride and count of the largest transfer that has gaps.
    strided: (u32, u32, u32),
}

/// What makes two jobs alike to a memory. The CPU has no engine.
type Shape = (Option<Engine>, [Outline; 2]);

/// The rates of one memory.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pool: Pool,
    config: DramConfig,
    sample_lines: u64,
    known: BTreeMap<Shape, LineRates>,
}

impl Sampler {
    pub fn new(pool: Pool, config: DramConfig, sample_lines: u64) -> Self {
        Self { pool, config, sample_lines, known: BTreeMap::new() }
    }

    pub fn same_as(&self, other: &Self) -> bool {
        (self.pool, &self.config, self.sample_lines) == (other.pool, &other.config, other.sample_lines)
    }

    pub fn job(&mut self, record: &JobRecord, traffic: &Traffic) -> LineRates {
        let (pool, limit) = (self.pool, self.sample_lines);
        let sample = || sample(record, traffic, pool, limit);
        if record.engine == Engine::Shader {
            // A shader computes its addresses, so no outline tells what they are.
            return dram::measure(&self.config, &sample());
        }
        self.remembered((Some(record.engine), outlines(record, traffic, pool)), sample)
    }

    pub fn cpu_copy(&mut self, bytes: u64) -> LineRates {
        let lines = bytes.div_ceil(LINE_BYTES).next_power_of_two().min(self.sample_lines / 2);
        let outline = Outline { lines: Some(lines.ilog2()), ..Outline::default() };
        self.remembered((None, [outline; 2]), || {
            let chunks = (0..lines).step_by(CPU_CHUNK_LINES as usize).flat_map(|first| {
                let offsets = (first..lines.min(first + CPU_CHUNK_LINES)).map(|line| line * LINE_BYTES);
                let writes = offsets.clone().map(|offset| (Access::Write, CPU_DESTINATION + offset));
                offsets.map(|offset| (Access::Read, offset)).chain(writes)
            });
            chunks.collect()
        })
    }

    fn remembered(&mut self, shape: Shape, sample: impl FnOnce() -> Vec<(Access, u64)>) -> LineRates {
        if self.known.len() > MAX_SHAPES {
            self.known.clear();
        }
        *self.known.entry(shape).or_insert_with(|| dram::measure(&self.config, &sample()))
    }
}

/// The indices and places of the transfers to or from `pool`.
fn in_pool(traffic: &Traffic, pool: Pool) -> impl Iterator<Item = (usize, Placed)> {
    let places = traffic.places.iter().enumerate();
    places.filter_map(move |(index, place)| Some((index, place.filter(|place| place.pool == pool)?)))
}

fn outlines(record: &JobRecord, traffic: &Traffic, pool: Pool) -> [Outline; 2] {
    let mut outlines = traffic.total[pool as usize].map(|stream| Outline {
        lines: stream.lines.checked_ilog2(),
        lines_per_run: (stream.lines / stream.runs.max(1)).checked_ilog2(),
        strided: (0, 0, 0),
    });
    let mut largest = [0; 2];
    for (index, place) in in_pool(traffic, pool) {
        let (access, span) = (record.transfers[index].access as usize, record.transfers[index].span);
        if span.count > 1 && span.run != span.stride && place.lines > largest[access] {
            largest[access] = place.lines;
            outlines[access].strided = (span.run, span.stride, span.count);
        }
    }
    outlines
}

/// The job's first `limit` requests to `pool`, as offsets in it.
fn sample(record: &JobRecord, traffic: &Traffic, pool: Pool, limit: u64) -> Vec<(Access, u64)> {
    let requests = in_pool(traffic, pool).flat_map(|(index, place)| {
        let (access, span) = (record.transfers[index].access, merged(record.transfers[index].span));
        let mut pages = PageCursor(&record.pages[place.pages..]);
        let lines = (0..span.count.into()).flat_map(move |run| lines_of_run(span, run));
        lines.map_while(move |line| {
            let address = VirtAddr(line * LINE_BYTES);
            let run = pages.seek(address)?;
            Some((access, run.phys.offset_in_pool() + (address.0 - run.virt.start.0)))
        })
    });
    requests.take(limit as usize).collect()
}
