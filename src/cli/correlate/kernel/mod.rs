//! The kernels of a GPU's table: microbenchmarks after the descriptions of RRZE-HPC's gpu-benches.
//!
//! Their results are steady rates, so most are run for less long than on the real machine.

mod device;

use anyhow::{Context, Result, bail, ensure};
use lumasim::{Profile, Report};
use lumasim_timing::Event;

use self::device::{Launch, Program};

const LINE_BYTES: u64 = 128;
const MAX_GROUPS: u64 = 65_535;
/// What a run may take of the host's memory.
const MAX_FOOTPRINT: u64 = 2 << 30;
/// How long runs are, as far as they are cut short.
const REREAD_BYTES: u64 = 2 << 20;
const STREAM_ELEMENTS: u64 = 1 << 22;
const STRIDE_ROUNDS: u64 = 512;
const MAX_LOADS: u64 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Chase,
    /// Through so many arrays side by side.
    Reread(u64),
    Slices,
    /// Through so many arrays.
    Stream(u64),
    Stride,
}

const KERNELS: [(&str, Kind, &[u8]); 9] = [
    ("chase", Kind::Chase, include_bytes!("shaders/chase.spv")),
    ("reread", Kind::Reread(1), include_bytes!("shaders/reread.spv")),
    ("reread2", Kind::Reread(2), include_bytes!("shaders/reread2.spv")),
    ("slices", Kind::Slices, include_bytes!("shaders/slices.spv")),
    ("init", Kind::Stream(1), include_bytes!("shaders/init.spv")),
    ("read", Kind::Stream(1), include_bytes!("shaders/read.spv")),
    ("scale", Kind::Stream(2), include_bytes!("shaders/scale.spv")),
    ("triad", Kind::Stream(4), include_bytes!("shaders/triad.spv")),
    ("stride", Kind::Stride, include_bytes!("shaders/stride.spv")),
];

/// The columns that describe a run. The first tells this kind of table from the others.
pub const COLUMNS: &[&str] =
    &["kernel", "footprint_bytes", "groups", "group_size", "groups_per_sm", "stride_bytes", "loads"];

/// One row's run.
#[derive(Debug)]
pub struct Kernel {
    pub name: String,
    /// How many groups a compute unit may hold, if the row says.
    pub groups_per_unit: Option<u64>,
    kind: Kind,
    spirv: &'static [u8],
    footprint: u64,
    groups: u64,
    threads: u64,
    stride: u64,
    loads: u64,
}

/// What the timed dispatch of a run does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    /// Those that all threads move.
    bytes: f64,
    /// Those that the waves of one group issue.
    loads: f64,
}

/// A run's results.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub gb_per_s: f64,
    pub cycles_per_load: f64,
}

impl Load {
    /// The rates of a report's last dispatch, once it has been set up.
    pub fn rates(self, report: &Report) -> Option<Rates> {
        let (dispatch, engine) = (report.dispatches.last()?, &report.engines.shader);
        let setup = dispatch.bounds.iter().find(|bound| bound.name == "setup");
        let ms = dispatch.busy_ms - setup.map_or(0.0, |bound| bound.ms);
        let cycles = ms * engine.busy_cycles as f64 / engine.busy_ms;
        Some(Rates { gb_per_s: self.bytes / ms * 1e-6, cycles_per_load: cycles / self.loads })
    }
}

impl Kernel {
    /// `count` gives the row's whole number in a column, if it has one.
    pub fn new(name: &str, count: impl Fn(&str) -> Result<Option<u64>>) -> Result<Self> {
        let Some(&(name, kind, spirv)) = KERNELS.iter().find(|known| known.0.eq_ignore_ascii_case(name))
        else {
            bail!("the `kernel` is `{name}`, not one of {}", KERNELS.map(|known| known.0).join(", "));
        };
        let within = |column: &str, default: Option<u64>, least: u64, most: u64| {
            let value = count(column)?.or(default).with_context(|| format!("`{name}` needs `{column}`"))?;
            ensure!(
                (least..=most).contains(&value),
                "`{column}` is {value}; `{name}` takes {least} to {most}"
            );
            Ok(value)
        };
        let threads = match kind {
            Kind::Chase => within("group_size", Some(1), 1, 1)?,
            Kind::Slices | Kind::Stride => within("group_size", Some(1024), 1, 1024)?,
            Kind::Reread(_) | Kind::Stream(_) => within("group_size", None, 1, 1024)?,
        };
        let stride = match kind {
            Kind::Chase => within("stride_bytes", Some(LINE_BYTES), 8, 1 << 20)?,
            Kind::Stride => within("stride_bytes", None, 0, 1 << 20)?,
            Kind::Reread(_) => within("stride_bytes", Some(4), 4, 4)?,
            Kind::Slices | Kind::Stream(_) => within("stride_bytes", Some(8), 8, 8)?,
        };
        let word = if kind == Kind::Chase { 8 } else { 4 };
        ensure!(stride % word == 0, "`stride_bytes` is {stride}; `{name}` takes a multiple of {word}");
        let footprint = match kind {
            Kind::Chase => within("footprint_bytes", None, stride, MAX_FOOTPRINT)?,
            Kind::Reread(arrays) => within("footprint_bytes", None, 4 * arrays, MAX_FOOTPRINT)?,
            Kind::Slices => within("footprint_bytes", None, 512 * threads, MAX_FOOTPRINT)?,
            Kind::Stream(arrays) => within("footprint_bytes", None, 8 * arrays, u64::MAX)?,
            Kind::Stride => 64 * stride + LINE_BYTES,
        };
        let groups = match kind {
            Kind::Chase | Kind::Stride => within("groups", Some(1), 1, 1)?,
            Kind::Reread(_) => within("groups", None, 1, MAX_GROUPS)?,
            Kind::Slices | Kind::Stream(_) => within("groups", Some(u64::MAX), 1, u64::MAX)?,
        };
        let loads = if kind == Kind::Chase { within("loads", Some(1_000_000), 16, u64::MAX)? } else { 0 };
        let groups_per_unit = count("groups_per_sm")?;
        let name = match (kind, groups_per_unit) {
            (Kind::Stride, _) => format!("{name} {stride} B"),
            (Kind::Stream(_), Some(resident)) => format!("{name} {resident} x {threads}"),
            (Kind::Stream(_), None) => format!("{name} {threads}"),
            _ => format!("{name} {footprint} B"),
        };
        Ok(Self { name, groups_per_unit, kind, spirv, footprint, groups, threads, stride, loads })
    }

    /// Runs it, after a run that warms the L2 where the real one finds it warm.
    pub fn record(&self, profile: Profile) -> Result<(Vec<Event>, Load)> {
        let Self { footprint, threads, .. } = *self;
        let key = |key| anyhow::Ok(profile.get(key)?.value.number().unwrap_or(1.0) as u64);
        let (units, waves) = (key("shader.compute_units")?, threads.div_ceil(32));
        let mut program =
            Program { spirv: self.spirv, threads, arrays: 1, bytes: footprint, content: Vec::new() };
        let (warm_up, timed, bytes, loads) = match self.kind {
            Kind::Chase => {
                let launch =
                    Launch { groups: 1, count: 0, repeats: self.loads.min(MAX_LOADS) / 16, variant: 0 };
                program.content = chain(footprint / self.stride, self.stride / 8);
                (Some(launch), launch, 8 * 16 * launch.repeats, 16 * launch.repeats)
            }
            Kind::Reread(arrays) => {
                let count = footprint / 4 / arrays;
                let merged = if (32 * threads) % count == 0 && count % threads == 0 {
                    32 * threads / count
                } else {
                    1
                };
                let repeats = (REREAD_BYTES / footprint).max(1).next_multiple_of(merged);
                let launch = Launch { groups: self.groups, count, repeats, variant: merged };
                (program.arrays, program.bytes) = (arrays, 4 * count);
                let bytes = 4 * count * arrays * repeats;
                (
                    Some(Launch { groups: 1, repeats: merged, ..launch }),
                    launch,
                    bytes * self.groups,
                    bytes / 4 / threads * waves,
                )
            }
            Kind::Slices => {
                // A whole lap of the buffer, and whole rounds whether a compute unit holds one group or two.
                let count = footprint / (512 * threads);
                let groups =
                    count.max(2 * units).next_multiple_of(2 * units).min(self.groups).min(MAX_GROUPS);
                let launch = Launch { groups, count, repeats: 0, variant: 0 };
                (
                    Some(Launch { groups: count.min(groups), ..launch }),
                    launch,
                    512 * threads * groups,
                    64 * waves,
                )
            }
            Kind::Stream(arrays) => {
                let round = units * self.groups_per_unit.unwrap_or(1).min(MAX_GROUPS);
                let groups = (STREAM_ELEMENTS / threads).min(MAX_GROUPS);
                let groups = (groups - if groups > round { groups % round } else { 0 }).min(self.groups);
                let count = (groups * threads).min(footprint / 8 / arrays);
                (program.arrays, program.bytes) = (arrays, 8 * count);
                let launch = Launch { groups: count.div_ceil(threads), count, repeats: 0, variant: 0 };
                (None, launch, 8 * count * arrays, arrays * waves)
            }
            Kind::Stride => {
                let launch = Launch { groups: 1, count: self.stride / 4, repeats: STRIDE_ROUNDS, variant: 0 };
                (Some(launch), launch, 4 * 8 * STRIDE_ROUNDS * threads, 8 * STRIDE_ROUNDS * waves)
            }
        };
        let events = program.run(profile, warm_up.into_iter().chain([timed]))?;
        Ok((events, Load { bytes: bytes as f64, loads: loads as f64 }))
    }
}

/// A chain through every line, in the same shuffled order each lap. Lap k uses word k of each line.
fn chain(lines: u64, words: u64) -> Vec<u8> {
    let (mut order, mut state): (Vec<u64>, _) = ((0..lines).collect(), 1_u64);
    for last in (2..order.len()).rev() {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        order.swap(last, 1 + (state >> 33) as usize % last);
    }
    let mut bytes = vec![0; (8 * lines * words) as usize];
    let elements = bytes.as_chunks_mut::<8>().0;
    for (place, line) in order.iter().enumerate() {
        let (next, lap) = order.get(place + 1).map_or((0, 1), |&next| (next, 0));
        for word in 0..words {
            elements[(line * words + word) as usize] = (next * words + (word + lap) % words).to_le_bytes();
        }
    }
    bytes
}
