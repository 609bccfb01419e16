//! The record of a dispatch's accesses, from which the timing model works out what any caches would do.
//!
//! A [`Recorder`] watches some groups as they run: `coalescer` measures single instructions, `trace` follows
//! a whole group, and `visits` notes the lines that each group uses. [`Totals`] takes in what recorders have
//! seen, in the order of the groups, and `grid` finds what those have in common.

mod coalescer;
mod grid;
mod reach;
mod recency;
mod trace;
mod visits;

use lumasim_isa::Simd;
use lumasim_isa::shader::{LANES, Lanes, Mask, Site, each_lane};
use lumasim_isa::waves::{GroupLocality, LINE_BYTES, MemoryWork, Requests, SECTOR_BYTES};

use self::coalescer::Piece;
use self::grid::Grid;
pub use self::reach::{Reach, Views};
use self::recency::{Level, Reuses};
use self::trace::Trace;
use self::visits::Visits;
use crate::places::{Cluster, Places};

/// Atomic operations are counted by a hash of their address.
const HOT_BUCKETS: usize = 256;

/// What an instruction does to memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Read,
    Write,
    Atomic,
}

/// Something about the accesses as they are, and about them with all views aligned. The two are the same
/// until a misaligned view is used.
#[derive(Clone, Debug, Default)]
struct Both<T> {
    actual: T,
    aligned: Option<Box<T>>,
}

impl<T: Clone> Both<T> {
    #[cold]
    fn part(&mut self) {
        self.aligned.get_or_insert_with(|| Box::new(self.actual.clone()));
    }

    fn each(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.actual).chain(self.aligned.as_deref_mut())
    }
}

/// Counts that can be added up in any order.
#[derive(Clone, Debug, Default)]
struct Sums {
    requests: Vec<Requests>,
    hot: Vec<u64>,
    group: GroupLocality,
    rereads: Reuses,
}

impl Sums {
    fn requests(&mut self, instruction: usize) -> &mut Requests {
        if instruction >= self.requests.len() {
            self.requests.resize(instruction + 1, Requests::default());
        }
        &mut self.requests[instruction]
    }

    fn add(&mut self, other: &Self) {
        other.requests.iter().enumerate().for_each(|(index, more)| self.requests(index).add(more));
        self.hot.resize(self.hot.len().max(other.hot.len()), 0);
        self.hot.iter_mut().zip(&other.hot).for_each(|(own, other)| *own += other);
        self.group.groups += other.group.groups;
        self.group.lines += other.group.lines;
        self.group.first_reads += other.group.first_reads;
        self.rereads.merge(&other.rereads);
    }

    /// What the fullest bucket has beyond the mean, less one wave's worth, which chance can put there.
    fn hottest_address(&self) -> u64 {
        let mean = self.hot.iter().sum::<u64>() / HOT_BUCKETS as u64;
        self.hot.iter().max().map_or(0, |most| most.saturating_sub(mean + LANES as u64))
    }
}

/// `len` bytes at the offset of each of some lanes.
#[derive(Clone, Copy)]
struct Spread<'a> {
    start: u64,
    offsets: &'a Lanes,
    len: u32,
    lanes: Mask,
}

impl Spread<'_> {
    fn pieces(self) -> impl Iterator<Item = Piece> {
        self.lanes.lanes().map(move |lane| Piece {
            address: self.start + u64::from(self.offsets[lane]),
            len: self.len.into(),
        })
    }
}

#[derive(Clone, Debug, Default)]
struct Log {
    sums: Sums,
    visits: Visits,
    trace: Trace,
}

impl Log {
    /// The lines that anything wants to hear of.
    #[inline(always)]
    fn level(&self, site: Site) -> Level {
        if site.traced { self.visits.level.min(self.trace.level) } else { self.visits.level }
    }

    #[inline(never)]
    fn line(&mut self, site: Site, kind: Kind, line: u64, sectors: u8) {
        self.visits.touch(kind, line, sectors);
        if site.traced && kind == Kind::Read {
            self.trace.read(site.clock, line, sectors);
        }
    }

    #[inline(always)]
    fn piece(&mut self, site: Site, kind: Kind, piece: Piece) {
        let level = self.level(site);
        for line in piece.lines() {
            if level.has(line) {
                self.line(site, kind, line, piece.sectors(line));
            }
        }
    }

    #[inline(always)]
    fn cluster(&mut self, simd: Simd, site: Site, kind: Kind, start: u64, cluster: &Cluster) {
        if cluster.dense {
            self.piece(site, kind, Piece { address: start, len: cluster.range.len });
        } else {
            self.spread(
                simd,
                site,
                kind,
                Spread { start, offsets: &cluster.offsets, len: cluster.len, lanes: cluster.distinct },
            );
        }
    }

    /// Few lanes have a line that is wanted, so all are sifted at once.
    #[inline(always)]
    fn spread(&mut self, simd: Simd, site: Site, kind: Kind, spread: Spread<'_>) {
        let Spread { start, offsets, len, lanes } = spread;
        let (level, first_line, skip) =
            (self.level(site), (start / LINE_BYTES) as u32, (start % LINE_BYTES) as u32);
        let excess = |offset: u32| {
            level.excess(first_line.wrapping_add(offset.wrapping_add(skip) / LINE_BYTES as u32))
        };
        let unwanted = each_lane(
            #[inline(always)]
            |lane| excess(offsets[lane]).min(excess(offsets[lane].wrapping_add(len - 1))),
        );
        let lanes = Mask(lanes.0 & !simd.nonzero(&unwanted).0);
        if lanes.0 != 0 {
            self.lanes(site, kind, Spread { lanes, ..spread });
        }
    }

    /// Lanes that follow each other in one sector count as one.
    #[inline(never)]
    fn lanes(&mut self, site: Site, kind: Kind, spread: Spread<'_>) {
        let mut last = None;
        for piece in spread.pieces() {
            let sectors = (piece.address / SECTOR_BYTES, (piece.address + piece.len - 1) / SECTOR_BYTES);
            if last.replace(sectors) != Some(sectors) {
                self.piece(site, kind, piece);
            }
        }
    }

    fn heat(&mut self, address: u64, lanes: u32) {
        self.sums.hot.resize(HOT_BUCKETS, 0);
        let bucket = (address / 4).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HOT_BUCKETS.ilog2());
        self.sums.hot[bucket as usize] += u64::from(lanes);
    }
}

/// Watches groups as they run.
#[derive(Debug, Default)]
pub struct Recorder {
    site: Site,
    logs: Both<Log>,
    /// What the lanes of a measured instruction have touched so far.
    pieces: Vec<Piece>,
}

impl Recorder {
    /// Starts an instruction.
    #[inline(always)]
    pub fn announce(&mut self, site: Site) {
        self.site = site;
        if site.traced {
            self.logs.each().for_each(|log| log.trace.instruction += 1);
        }
    }

    #[inline(always)]
    pub fn site(&self) -> Site {
        self.site
    }

    /// Records accesses through a view that starts `skew` bytes into a line.
    #[inline(always)]
    pub fn access(&mut self, simd: Simd, kind: Kind, places: &Places, skew: u64) {
        if skew != 0 && self.logs.aligned.is_none() {
            self.logs.part();
        }
        let site = self.site;
        match places {
            Places::Clustered(cluster) => {
                self.logs.actual.cluster(simd, site, kind, cluster.range.start.0, cluster);
                if let Some(log) = &mut self.logs.aligned {
                    log.cluster(simd, site, kind, cluster.range.start.0 - skew, cluster);
                }
            }
            Places::Listed(lanes) => {
                for &(_, address, len) in lanes {
                    for (log, skew) in self.logs.each().zip([0, skew]) {
                        log.piece(site, kind, Piece { address: address.0 - skew, len: len as u64 });
                    }
                }
            }
        }
        if kind == Kind::Atomic {
            self.heat(places, skew);
        }
        if site.measured {
            self.keep(places);
        }
    }

    #[inline(never)]
    fn keep(&mut self, places: &Places) {
        self.pieces.extend(places.lanes().map(|(_, at, len)| Piece { address: at.0, len: len as u64 }));
    }

    /// Ends an instruction that has made one [`Self::access`].
    #[inline(always)]
    pub fn end_access(&mut self, kind: Kind, skew: u64) {
        if self.site.measured {
            self.measure(kind, skew, self.pieces.len() as u64);
        }
    }

    /// One lane, drawn by lot, stands for all.
    fn heat(&mut self, places: &Places, skew: u64) {
        let mask = places.mask().0;
        if mask != 0 {
            let from = u32::from(self.site.lot) % LANES as u32;
            let lane = (from + mask.rotate_right(from).trailing_zeros()) as usize % LANES;
            for (log, skew) in self.logs.each().zip([0, skew]) {
                log.heat(places.address(lane).0 - skew, mask.count_ones());
            }
        }
    }

    /// Records one of the texels that a sampling instruction reads. [`Self::end_sample`] follows the last.
    #[inline]
    pub fn texel(&mut self, address: u64, len: u64) {
        let (site, piece) = (self.site, Piece { address, len });
        self.logs.each().for_each(|log| log.piece(site, Kind::Read, piece));
        if site.measured {
            self.pieces.push(piece);
        }
    }

    /// The same for one texel of each of some lanes.
    #[inline(always)]
    pub fn texels(&mut self, simd: Simd, start: u64, offsets: &Lanes, len: u32, lanes: Mask) {
        let (site, spread) = (self.site, Spread { start, offsets, len, lanes });
        self.logs.actual.spread(simd, site, Kind::Read, spread);
        if let Some(log) = &mut self.logs.aligned {
            log.spread(simd, site, Kind::Read, spread);
        }
        if site.measured {
            self.pieces.extend(spread.pieces());
        }
    }

    /// The filter takes four texels at once, and at least one turn for each lane.
    pub fn end_sample(&mut self, lanes: u32) {
        if self.site.measured {
            self.count_texels(lanes.max(self.pieces.len().div_ceil(4) as u32));
            self.measure(Kind::Read, 0, lanes.into());
        }
    }

    /// Notes texels that the instruction converts.
    #[inline]
    pub fn count_texels(&mut self, texels: u32) {
        if self.site.measured {
            let instruction = self.site.instruction as usize;
            self.logs.each().for_each(|log| log.sums.requests(instruction).texels += u64::from(texels));
        }
    }

    #[inline(never)]
    fn measure(&mut self, kind: Kind, skew: u64, lanes: u64) {
        let jumps = coalescer::sort(&mut self.pieces);
        for (log, skew) in self.logs.each().zip([0, skew]) {
            let mut requests = coalescer::measure(&self.pieces, skew);
            requests.lanes = lanes;
            requests.jumps = jumps.min(requests.lines);
            requests.collisions *= u64::from(kind == Kind::Atomic);
            log.sums.requests(self.site.instruction as usize).add(&requests);
        }
        self.pieces.clear();
    }

    /// Ends the group with this place in the order of launch.
    pub fn end_group(&mut self, group: u64) {
        for log in self.logs.each() {
            log.visits.end_group(group);
            log.trace.end_group(&mut log.sums);
        }
    }

    /// Whether it has enough to be worth handing over.
    pub fn is_full(&self) -> bool {
        self.logs.actual.visits.ended.len() >= 512
    }
}

/// What recorders have seen.
#[derive(Debug, Default)]
pub struct Totals(Both<(Sums, Grid)>);

impl Totals {
    /// Empties a recorder that is between groups, and whose groups come next.
    pub fn absorb(&mut self, recorder: &mut Recorder) {
        let logs = &mut recorder.logs;
        if logs.aligned.is_some() {
            self.0.part();
        }
        for ((sums, grid), log) in
            self.0.each().zip([&logs.actual, logs.aligned.as_deref().unwrap_or(&logs.actual)])
        {
            sums.add(&log.sums);
            grid.take(&log.visits.ended);
        }
        self.reset(recorder);
    }

    /// A recorder for some later groups.
    pub fn recorder(&self) -> Recorder {
        let mut recorder = Recorder::default();
        self.reset(&mut recorder);
        recorder
    }

    /// Makes a recorder forget what it has seen, and tells it which lines are still of interest.
    fn reset(&self, recorder: &mut Recorder) {
        let actual = self.0.actual.1.level;
        let level = self.0.aligned.as_ref().map_or(actual, |aligned| actual.min(aligned.1.level));
        for log in recorder.logs.each() {
            log.sums = Sums::default();
            log.visits.reset(level);
        }
    }

    /// The accesses as they were, and with aligned views if any was not.
    pub fn finish(self) -> (MemoryWork, Option<MemoryWork>) {
        let work = |(sums, grid): (Sums, Grid)| MemoryWork {
            hottest_address: sums.hottest_address(),
            requests: sums.requests,
            group: GroupLocality { rereads: sums.rereads.finish(), ..sums.group },
            grid: grid.finish(),
        };
        (work(self.0.actual), self.0.aligned.map(|aligned| work(*aligned)))
    }
}

const _: () = assert!(LINE_BYTES / SECTOR_BYTES == 4, "a line's sectors are four bits");
