//! How much each slice of a job moves, to and from each memory.

use lumasim_isa::activity::{Engine, JobRecord, PageRun, Transfer};
use lumasim_isa::{Access, PageSize, Pool, Span, VirtAddr};

use crate::dram::LINE_BYTES;
use crate::operation::{Operation, Operations};

/// Data going one way between an engine and one memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stream {
    pub bytes: u64,
    /// Contiguous pieces.
    pub runs: u64,
    /// DRAM requests: a line that is touched at all is moved whole.
    pub lines: u64,
}

impl Stream {
    /// The requests of at most `burst` bytes, a power of two, that move it. No request spans two runs.
    #[inline]
    pub fn requests(self, burst: u64) -> u64 {
        self.runs.max((self.bytes + burst - 1) >> burst.trailing_zeros())
    }

    fn add(&mut self, other: Self) {
        self.bytes += other.bytes;
        self.runs += other.runs;
        self.lines += other.lines;
    }
}

/// A slice's streams, by pool and then by direction.
pub(crate) type SliceTraffic = [[Stream; 2]; 2];

/// Where a transfer lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub pool: Pool,
    /// The index of its first page run.
    pub pages: usize,
    pub lines: u64,
}

/// A job's traffic and work. It does not depend on the profile.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    pub slices: Vec<SliceTraffic>,
    pub total: SliceTraffic,
    pub operations: Operations,
    /// For each pool, a hash that jobs share if they are alike to it.
    pub(super) patterns: [u64; 2],
    /// For each transfer. One that faulted has no place.
    pub(super) places: Vec<Option<Placed>>,
}

impl Traffic {
    pub fn of(record: &JobRecord) -> Self {
        let place = |transfer: &Transfer| {
            let pages = record.page_run(transfer.span.start).filter(|_| transfer.span.bytes() > 0)?;
            Some(Placed { pool: record.pages[pages].phys.pool(), pages, lines: lines(merged(transfer.span)) })
        };
        let mut traffic = Self { places: record.transfers.iter().map(place).collect(), ..Self::default() };
        traffic.slices.reserve(record.slices.len());
        for slice in &record.slices {
            let mut streams = SliceTraffic::default();
            for index in slice.transfers.clone() {
                let (Transfer { access, span }, Some(place)) =
                    (record.transfers[index], traffic.places[index])
                else {
                    continue;
                };
                let stream =
                    Stream { bytes: span.bytes(), runs: merged(span).count.into(), lines: place.lines };
                streams[place.pool as usize][access as usize].add(stream);
                traffic.total[place.pool as usize][access as usize].add(stream);
            }
            traffic.slices.push(streams);
            traffic.operations.count(&slice.work);
        }
        traffic.operations[Operation::Byte] =
            traffic.total.iter().flatten().map(|stream| stream.bytes as f64).sum();
        traffic.patterns = traffic.patterns(record);
        traffic
    }

    /// Jobs are alike if their transfers have the same shapes and lie the same way to each other. A decoder's
    /// reads differ with every frame and are one plain run, so only the octave of their size counts.
    fn patterns(&self, record: &JobRecord) -> [u64; 2] {
        let mix = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_bitstream = |access| (record.engine, access) == (Engine::Decoder, Access::Read);
        let mut hashes =
            self.total.map(|[reads, _]| mix(1, reads.lines.checked_ilog2().map_or(0, u64::from)));
        let mut bases = [None; 2];
        for (&Transfer { access, span }, place) in record.transfers.iter().zip(&self.places) {
            let Some(place) = place.filter(|_| !is_bitstream(access)) else { continue };
            let (run, pool) = (&record.pages[place.pages], place.pool as usize);
            let start = run.phys.offset_in_pool() + (span.start.0 - run.virt.start.0);
            let base = *bases[pool].get_or_insert(start - start % PageSize::Small.bytes());
            let words = [
                start.wrapping_sub(base),
                u64::from(span.run) << 32 | u64::from(span.stride),
                u64::from(span.count) << 1 | access as u64,
            ];
            hashes[pool] = words.into_iter().fold(hashes[pool], mix);
        }
        hashes
    }

    /// Visits every line that the job moves to or from `pool`, as an offset in it.
    pub(crate) fn each_line(&self, record: &JobRecord, pool: Pool, visit: impl FnMut(Access, u64)) {
        self.first_lines(record, pool, record.transfers.len(), visit);
    }

    /// The same for the first so many transfers.
    pub(super) fn first_lines(
        &self,
        record: &JobRecord,
        pool: Pool,
        transfers: usize,
        mut visit: impl FnMut(Access, u64),
    ) {
        for (transfer, place) in record.transfers.iter().zip(&self.places).take(transfers) {
            let Some(place) = place.filter(|place| place.pool == pool) else { continue };
            let span = merged(transfer.span);
            let mut pages = PageCursor(&record.pages[place.pages..]);
            for index in 0..span.count.into() {
                // Runs that overlap step back.
                if span.stride < span.run {
                    pages = PageCursor(&record.pages[place.pages..]);
                }
                for line in lines_of_run(span, index) {
                    let address = VirtAddr(line * LINE_BYTES);
                    let Some(run) = pages.seek(address) else { break };
                    visit(transfer.access, run.phys.offset_in_pool() + (address.0 - run.virt.start.0));
                }
            }
        }
    }
}

/// The span as one run, if its runs touch.
fn merged(span: Span) -> Span {
    match u32::try_from(span.bytes()) {
        Ok(bytes) if span.run == span.stride => Span { run: bytes, stride: bytes, count: 1, ..span },
        _ => span,
    }
}

/// The lines that run `index` of a span touches.
fn lines_of_run(span: Span, index: u64) -> std::ops::Range<u64> {
    let start = span.start + index * u64::from(span.stride);
    start.0 / LINE_BYTES..(start + span.run.into()).0.div_ceil(LINE_BYTES)
}

fn lines(span: Span) -> u64 {
    // The runs' offsets in a line repeat, after 64 runs at most.
    let period = LINE_BYTES >> span.stride.trailing_zeros().min(LINE_BYTES.ilog2());
    let count = u64::from(span.count);
    let repeats = |index: u64| (count - index - 1) / period + 1;
    let length = |lines: std::ops::Range<u64>| lines.end - lines.start;
    (0..period.min(count)).map(|index| length(lines_of_run(span, index)) * repeats(index)).sum()
}

/// Finds the page runs of rising addresses without a search.
pub(super) struct PageCursor<'a>(pub &'a [PageRun]);

impl<'a> PageCursor<'a> {
    #[inline]
    pub fn seek(&mut self, address: VirtAddr) -> Option<&'a PageRun> {
        while self.0.first()?.virt.end() <= address {
            self.0 = &self.0[1..];
        }
        self.0.first().filter(|run| run.virt.start <= address)
    }
}
