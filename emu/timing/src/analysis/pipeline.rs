//! The decoder: an entropy stage and a transform stage, with a queue of blocks between them.

use std::cell::Cell;

use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::decode::DecodeWork;

use crate::profile::keys::PipelineConfig;

/// Times are counted in these fractions of a cycle.
const TICKS: f64 = 1024.0;

/// The cycles that each slice adds to a decode after its headers, when memory keeps up. Empty for other jobs.
pub(crate) fn decode_cycles(config: &PipelineConfig, record: &JobRecord) -> Vec<f64> {
    if !record.slices.iter().any(|slice| matches!(slice.work, Work::Decode(_))) {
        return Vec::new();
    }
    let mut pipeline = Pipeline::new(config);
    let cycles = record.slices.iter().map(|slice| match &slice.work {
        Work::Decode(work) => pipeline.run(work) as f64 / TICKS,
        _ => 0.0,
    });
    cycles.collect()
}

struct Pipeline {
    symbol: u64,
    entropy_block: u64,
    transform: u64,
    tall_mcu_stall: u64,
    /// When the entropy stage finished its last block.
    decoded: u64,
    /// When each buffer of the queue comes free, in the order of their use.
    free: Vec<u64>,
}

impl Pipeline {
    fn new(config: &PipelineConfig) -> Self {
        let ticks = |cycles: f64| (cycles * TICKS).round() as u64;
        Self {
            symbol: ticks(config.cycles_per_symbol),
            entropy_block: ticks(config.entropy_cycles_per_block),
            transform: ticks(config.transform_cycles_per_block),
            tall_mcu_stall: ticks(config.tall_mcu_stall_cycles),
            decoded: 0,
            free: vec![0; config.queue_blocks],
        }
    }

    /// How much later the last block leaves the pipeline because of this row.
    fn run(&mut self, work: &DecodeWork) -> u64 {
        let stall = if work.mcu_block_rows > 1 { self.tall_mcu_stall } else { 0 };
        let (blocks, per_mcu) = (u64::from(work.transformed_blocks), work.blocks_per_mcu.max(1));
        if blocks > 0 && !work.symbols.is_empty() {
            return self.overlap(&work.symbols, per_mcu.into(), stall);
        }
        // In a picture of several scans, a row's coefficients wait on the chip for its last scan. So the
        // stages work in turn.
        let entropy: u64 =
            work.symbols.iter().map(|&n| u64::from(n) * self.symbol + self.entropy_block).sum();
        entropy + blocks * self.transform + blocks / u64::from(per_mcu) * stall
    }

    /// A block holds a buffer from the start of its entropy decoding to the end of its transform.
    fn overlap(&mut self, symbols: &[u8], per_mcu: usize, stall: u64) -> u64 {
        let Self { symbol, entropy_block, transform, mut decoded, .. } = *self;
        let buffers = self.free.len();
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
