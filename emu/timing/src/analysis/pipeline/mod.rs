//! The decoder: an entropy stage and a transform stage, with a queue of blocks between them.

mod lanes;

use std::cell::Cell;

use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::decode::DecodeWork;

use self::lanes::{LANES, Lanes};
use crate::profile::keys::PipelineConfig;

/// Times are counted in these fractions of a cycle.
const TICKS: f64 = 1024.0;

/// Fewer designs than this go faster one by one than side by side.
const LEAST_LANES: usize = 3;

/// For each design, the cycles that each slice adds to a decode after its headers, when memory keeps up. None
/// for other jobs.
pub(crate) fn decode_cycles(configs: &[PipelineConfig], record: &JobRecord) -> Vec<Vec<f64>> {
    let rows = || {
        record.slices.iter().map(|slice| if let Work::Decode(work) = &slice.work { Some(work) } else { None })
    };
    let Some(longest) = rows().flatten().map(|work| work.symbols.len()).max() else {
        return vec![Vec::new(); configs.len()];
    };
    let cycles = |ticks: u64| ticks as f64 / TICKS;
    let mut all = Vec::with_capacity(configs.len());
    for configs in configs.chunks(LANES) {
        let paces: Vec<_> = configs.iter().map(Pace::new).collect();
        if paces.len() >= LEAST_LANES
            && let Some(mut lanes) = Lanes::new(&paces, longest)
        {
            let ticks: Vec<_> = rows().map(|work| work.map_or([0; LANES], |work| lanes.run(work))).collect();
            all.extend((0..paces.len()).map(|lane| ticks.iter().map(|row| cycles(row[lane])).collect()));
        } else {
            all.extend(paces.into_iter().map(Pipeline::new).map(|mut pipeline| {
                rows().map(|work| cycles(work.map_or(0, |work| pipeline.run(work)))).collect()
            }));
        }
    }
    all
}

/// One design's times, in ticks.
#[derive(Clone, Copy)]
struct Pace {
    symbol: u64,
    entropy_block: u64,
    transform: u64,
    tall_mcu_stall: u64,
    buffers: usize,
}

/// In a picture of several scans, a row's coefficients wait on the chip for its last scan. So the stages work
/// in turn.
fn stages_overlap(work: &DecodeWork) -> bool {
    work.transformed_blocks > 0 && !work.symbols.is_empty()
}

impl Pace {
    fn new(config: &PipelineConfig) -> Self {
        let ticks = |cycles: f64| (cycles * TICKS).round() as u64;
        Self {
            symbol: ticks(config.cycles_per_symbol),
            entropy_block: ticks(config.entropy_cycles_per_block),
            transform: ticks(config.transform_cycles_per_block),
            tall_mcu_stall: ticks(config.tall_mcu_stall_cycles),
            buffers: config.queue_blocks,
        }
    }

    /// What the last block of each MCU adds.
    fn stall(&self, work: &DecodeWork) -> u64 {
        if work.mcu_block_rows > 1 { self.tall_mcu_stall } else { 0 }
    }

    fn in_turn(&self, work: &DecodeWork) -> u64 {
        let (blocks, per_mcu) = (u64::from(work.transformed_blocks), work.blocks_per_mcu.max(1));
        let symbols: u64 = work.symbols.iter().copied().map(u64::from).sum();
        let entropy = symbols * self.symbol + work.symbols.len() as u64 * self.entropy_block;
        entropy + blocks * self.transform + blocks / u64::from(per_mcu) * self.stall(work)
    }
}

struct Pipeline {
    pace: Pace,
    /// When the entropy stage finished its last block.
    decoded: u64,
    /// When each buffer of the queue comes free, in the order of their use.
    free: Vec<u64>,
}

impl Pipeline {
    fn new(pace: Pace) -> Self {
        Self { pace, decoded: 0, free: vec![0; pace.buffers] }
    }

    /// How much later the last block leaves the pipeline because of this row.
    fn run(&mut self, work: &DecodeWork) -> u64 {
        if !stages_overlap(work) {
            return self.pace.in_turn(work);
        }
        self.overlap(&work.symbols, work.blocks_per_mcu.max(1).into(), self.pace.stall(work))
    }

    /// A block holds a buffer from the start of its entropy decoding to the end of its transform.
    fn overlap(&mut self, symbols: &[u8], per_mcu: usize, stall: u64) -> u64 {
        let Self { pace: Pace { symbol, entropy_block, transform, buffers, .. }, mut decoded, .. } = *self;
        let before = self.free[buffers - 1];
        self.free.resize(buffers + symbols.len(), 0);
        let free = Cell::from_mut(&mut self.free[..]).as_slice_of_cells();
        let mut transformed = before;
        let mut step = |((&count, buffer), release): ((&u8, &Cell<u64>), &Cell<u64>), extra: u64| {
            decoded = decoded.max(buffer.get()) + (u64::from(count) * symbol + entropy_block);
            transformed = transformed.max(decoded) + (transform + extra);
            release.set(transformed);
        };
        let blocks = symbols.iter().zip(free).zip(&free[buffers..]);
        if stall == 0 {
            blocks.for_each(|block| step(block, 0));
        } else {
            let stalls = (1..=per_mcu).cycle().map(|nth| if nth == per_mcu { stall } else { 0 });
            blocks.zip(stalls).for_each(|(block, extra)| step(block, extra));
        }
        self.decoded = decoded;
        self.free.drain(..symbols.len());
        transformed - before
    }
}
