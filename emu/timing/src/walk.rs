//! A synthetic memory workload, for comparing the DRAM model with measurements.

use std::sync::Arc;

use lumasim_isa::activity::{Engine, JobRecord, PageRun, Slice, Transfer, Work};
use lumasim_isa::page_table::{LEAF, LEAF_SPAN, TABLE_BYTES};
use lumasim_isa::{Access, PageSize, PhysAddr, Pool, Span, VirtAddr, VirtRange};

use crate::analysis::{Sampler, Traffic, intern};
use crate::dram::{self, DramCounts};
use crate::prices::Prices;
use crate::profile::keys::{DramClock, DramConfig, ModelConfig};
use crate::{CpuOp, Event, Profile, QueueId, QueueOp, ThreadId};

/// Stream `n` starts at `n` times this physical address.
const STREAM_SPACING: u64 = 0x101_0000;
const MAX_STREAMS: usize = 64;
const MAX_TRANSFERS: u64 = 1 << 22;
const MAX_SURFACE_BYTES: u64 = 1 << 31;

/// Readers and writers that take turns, a tile each, on surfaces of one shape in system memory. Tiles go
/// left to right and then down, and each is walked row by row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SurfaceWalk {
    /// A letter for each stream: `r` reads and `w` writes.
    pub streams: String,
    /// The distance between rows, in bytes.
    pub pitch: u32,
    /// The bytes of a row.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
    /// The bytes of a tile's row.
    pub tile_width: u32,
    /// The rows of a tile.
    pub tile_height: u32,
}

/// A walk that cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum WalkError {
    #[error("streams `{0}` must be 1 to {MAX_STREAMS} letters, each r or w")]
    Streams(String),
    #[error("the surface and its tiles must have a width and a height")]
    Empty,
    #[error("a width of {width} does not fit a pitch of {pitch}")]
    Pitch { width: u32, pitch: u32 },
    #[error("{tiles} tiles on {bytes} bytes are over the limits of {MAX_TRANSFERS} and {MAX_SURFACE_BYTES}")]
    TooLarge { tiles: u64, bytes: u64 },
}

/// What system memory takes for a walk, from its start to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WalkCost {
    /// Until the last data has crossed the bus.
    pub time_us: f64,
    /// That of the chips' cores, with standby and refresh.
    pub energy_uj: f64,
    /// That of drivers and termination.
    pub io_energy_uj: f64,
    /// The mean time from a read's acceptance by the controller to the end of its data.
    pub read_latency_ns: Option<f64>,
}

impl WalkCost {
    fn priced(profile: &Profile, paced: &dram::Paced) -> Self {
        let cost = Prices::new(profile).dram[Pool::L0 as usize];
        let cycle_ns = DramClock::read(profile, "l0").t_ck_ns;
        Self {
            time_us: paced.cycles * cycle_ns * 1e-3,
            energy_uj: cost.core_mj(&paced.counts, paced.cycles * cycle_ns * 1e3) * 1e3,
            io_energy_uj: cost.io_mj(&paced.counts) * 1e3,
            read_latency_ns: paced.read_cycles.map(|cycles| cycles * cycle_ns),
        }
    }
}

impl SurfaceWalk {
    /// The submission of the walk as a job of the copy engine.
    pub fn event(&self) -> Result<Event, WalkError> {
        let released = vec![(QueueId(0), QueueOp::Job(Arc::new(self.record()?)))];
        Ok(Event { thread: ThreadId(0), op: CpuOp::Submit { bytes: 0 }, released })
    }

    /// Offers its requests at `load` times the memory's peak rate, or else as fast as they are accepted.
    /// Every one goes through the controller, and nothing powers down between them.
    pub fn paced(&self, profile: &Profile, load: Option<f64>) -> Result<WalkCost, WalkError> {
        let (record, config) = (self.record()?, DramConfig::read(profile, "l0"));
        let mut pacer = dram::Pacer::new(&config, load);
        Traffic::of(&record).each_line(&record, Pool::L0, |access, offset| pacer.push(access, offset));
        Ok(WalkCost::priced(profile, &pacer.finish()))
    }

    /// What the memory of each profile takes for it as for any job, but for an engine's page tables.
    pub fn as_job(&self, profiles: &[Profile]) -> Result<Vec<WalkCost>, WalkError> {
        let record = self.record()?;
        let (traffic, mut samplers) = (Traffic::of(&record), Vec::<Sampler>::new());
        let lines = traffic.total[Pool::L0 as usize].map(|stream| stream.lines as f64);
        let walks = profiles.iter().map(|profile| {
            let whole_lines = ModelConfig::read(profile, "model").dram_sample_requests;
            let own = Sampler::new(Pool::L0, DramConfig::read(profile, "l0"), whole_lines);
            let shared = intern(&mut samplers, |known| known.same_as(&own), || own.clone());
            let rates = samplers[shared].job(&record, &traffic);
            let (cycles, counts) = ((lines[0] + lines[1]) * rates.cycles, DramCounts::of(lines, rates));
            WalkCost::priced(profile, &dram::Paced { cycles, counts, read_cycles: None })
        });
        Ok(walks.collect())
    }

    fn record(&self) -> Result<JobRecord, WalkError> {
        let streams = self.accesses()?;
        let bytes = u64::from(self.pitch) * u64::from(self.height);
        self.check(streams.len() as u64, bytes)?;
        let pages = identity_map((streams.len() as u64 - 1) * STREAM_SPACING + bytes);
        let mut record = JobRecord { engine: Engine::Copy, slices: Vec::new(), transfers: Vec::new(), pages };
        for top in (0..self.height).step_by(self.tile_height as usize) {
            let (first, rows) = (record.transfers.len(), self.tile_height.min(self.height - top));
            for left in (0..self.width).step_by(self.tile_width as usize) {
                let corner = u64::from(top) * u64::from(self.pitch) + u64::from(left);
                record.transfers.extend(streams.iter().zip(0..).map(|(&access, stream)| {
                    let start = VirtAddr(stream * STREAM_SPACING + corner);
                    let run = self.tile_width.min(self.width - left);
                    Transfer { access, span: Span::strided(start, run, self.pitch, rows) }
                }));
            }
            let work = Work::Copy { bytes: u64::from(self.width) * u64::from(rows) };
            record.slices.push(Slice { work, transfers: first..record.transfers.len() });
        }
        Ok(record)
    }

    fn accesses(&self) -> Result<Vec<Access>, WalkError> {
        let accesses = self.streams.chars().map(|letter| match letter {
            'r' | 'R' => Some(Access::Read),
            'w' | 'W' => Some(Access::Write),
            _ => None,
        });
        let accesses = accesses.collect::<Option<Vec<_>>>();
        let valid = accesses.filter(|accesses| (1..=MAX_STREAMS).contains(&accesses.len()));
        valid.ok_or_else(|| WalkError::Streams(self.streams.clone()))
    }

    fn check(&self, streams: u64, bytes: u64) -> Result<(), WalkError> {
        let &Self { pitch, width, height, tile_width, tile_height, .. } = self;
        if [width, height, tile_width, tile_height].contains(&0) {
            return Err(WalkError::Empty);
        }
        if width > pitch {
            return Err(WalkError::Pitch { width, pitch });
        }
        let tiles = u64::from(width.div_ceil(tile_width)) * u64::from(height.div_ceil(tile_height));
        let tiles = tiles.saturating_mul(streams);
        let fits = tiles <= MAX_TRANSFERS && bytes <= MAX_SURFACE_BYTES;
        fits.then_some(()).ok_or(WalkError::TooLarge { tiles, bytes })
    }
}

/// Maps the first `bytes` of system memory to themselves, with the tables after them.
fn identity_map(bytes: u64) -> Vec<PageRun> {
    let runs = bytes.div_ceil(LEAF_SPAN);
    let table = |index: u64| PhysAddr(runs * LEAF_SPAN + index * TABLE_BYTES);
    let run = |index: u64| PageRun {
        virt: VirtRange::new(VirtAddr(index * LEAF_SPAN), LEAF_SPAN),
        phys: PhysAddr(index * LEAF_SPAN),
        page_size: PageSize::Large,
        writable: true,
        tables: std::array::from_fn(|level| table(level as u64 + if level == LEAF { index } else { 0 })),
    };
    (0..runs).map(run).collect()
}
