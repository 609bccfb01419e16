//! The decoder: an entropy stage and a transform stage, with a queue of blocks between them.

use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::decode::DecodeWork;

use crate::profile::keys::PipelineConfig;

/// Times are counted in these fractions of a cycle.
const TICKS: f64 = 1024.0;

/// The cycles that each slice adds to a decode, when memory keeps up. Empty for other jobs.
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
    header_byte: i64,
    symbol: i64,
    entropy_block: i64,
    transform: i64,
    tall_mcu_stall: i64,
    /// The most work that the transform stage can have before it when the entropy stage starts a block.
    capacity: i64,
    /// The work that it has before it now.
    backlog: i64,
}

impl Pipeline {
    fn new(config: &PipelineConfig) -> Self {
        let ticks = |cycles: f64| (cycles * TICKS).round() as i64;
        let transform = ticks(config.transform_cycles_per_block);
        Self {
            header_byte: ticks(config.cycles_per_header_byte),
            symbol: ticks(config.cycles_per_symbol),
            entropy_block: ticks(config.entropy_cycles_per_block),
            transform,
            tall_mcu_stall: ticks(config.tall_mcu_stall_cycles),
            capacity: transform * i64::from(config.queue_blocks - 1),
            backlog: 0,
        }
    }

    /// How much later the last block leaves the pipeline because of this row.
    fn run(&mut self, work: &DecodeWork) -> i64 {
        let header = i64::from(work.header_bytes) * self.header_byte;
        let blocks = i64::from(work.transformed_blocks);
        let stall = if work.mcu_block_rows > 1 { self.tall_mcu_stall } else { 0 };
        let per_mcu = usize::from(work.blocks_per_mcu.max(1));
        let transforms = blocks * self.transform + blocks / per_mcu as i64 * stall;
        if blocks == 0 || work.symbols.is_empty() {
            // A picture in several scans keeps its coefficients in memory: the stages work in turn.
            return header + work.symbols.iter().map(|&n| self.entropy(n)).sum::<i64>() + transforms;
        }
        let starved = match stall {
            0 => self.feed(&work.symbols),
            _ => work.symbols.chunks(per_mcu).map(|mcu| self.feed_then_stall(mcu, stall)).sum(),
        };
        header + transforms + starved
    }

    #[inline]
    fn entropy(&self, symbols: u8) -> i64 {
        i64::from(symbols) * self.symbol + self.entropy_block
    }

    /// Passes blocks through, and returns for how long the transform stage had nothing to do.
    #[inline]
    fn feed(&mut self, symbols: &[u8]) -> i64 {
        let (mut backlog, mut starved) = (self.backlog, 0);
        for &count in symbols {
            let left = backlog.min(self.capacity) - self.entropy(count);
            starved -= left.min(0);
            backlog = left.max(0) + self.transform;
        }
        self.backlog = backlog;
        starved
    }

    fn feed_then_stall(&mut self, mcu: &[u8], stall: i64) -> i64 {
        let starved = self.feed(mcu);
        self.backlog += stall;
        starved
    }
}
