//! The pipelines of many designs at once, one to a lane of the host's vectors.
//! The ticks are those of [`super::Pipeline`].

use std::sync::LazyLock;

use lumasim_isa::Simd;
use lumasim_isa::decode::DecodeWork;

use super::{Pace, stages_overlap};

pub const LANES: usize = 16;

/// Counted from when the entropy stage finished the last row.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Times([u32; LANES]);

impl Times {
    const ZERO: Self = Self([0; LANES]);

    #[inline(always)]
    fn with(self, other: Self, op: impl Fn(u32, u32) -> u32) -> Self {
        let mut times = Self::ZERO;
        for lane in 0..LANES {
            times.0[lane] = op(self.0[lane], other.0[lane]);
        }
        times
    }
}

pub struct Lanes<'a> {
    paces: &'a [Pace],
    /// Each length that a queue has, with all bits set in the lanes that have it.
    queues: Vec<(usize, Times)>,
    /// When the last blocks left the pipeline, as many as the longest queue holds. Room for a row follows.
    left: Vec<Times>,
    kept: usize,
}

fn each(paces: &[Pace], ticks: impl Fn(&Pace) -> u64) -> Times {
    Times(std::array::from_fn(|lane| paces.get(lane).map_or(0, &ticks) as u32))
}

impl<'a> Lanes<'a> {
    /// `None` if the times of a row of so many blocks might not fit a lane.
    pub fn new(paces: &'a [Pace], row_blocks: usize) -> Option<Self> {
        let mut lengths: Vec<_> = paces.iter().map(|pace| pace.buffers).collect();
        lengths.sort_unstable();
        lengths.dedup();
        let kept = *lengths.last()?;
        let slowest = |pace: &Pace| {
            u64::from(u8::MAX) * pace.symbol + pace.entropy_block + pace.transform + pace.tall_mcu_stall
        };
        u32::try_from(paces.iter().map(slowest).max()? * (kept + row_blocks) as u64).ok()?;
        let queue = |length| (length, each(paces, |pace| if pace.buffers == length { u64::MAX } else { 0 }));
        Some(Self {
            paces,
            queues: lengths.into_iter().map(queue).collect(),
            left: vec![Times::ZERO; kept + row_blocks],
            kept,
        })
    }

    /// For each design, how much later the last block leaves the pipeline because of this row.
    pub fn run(&mut self, work: &DecodeWork) -> [u64; LANES] {
        static SIMD: LazyLock<Simd> = LazyLock::new(Simd::detect);
        if !stages_overlap(work) {
            return std::array::from_fn(|lane| self.paces.get(lane).map_or(0, |pace| pace.in_turn(work)));
        }
        SIMD.run(
            #[inline(always)]
            || self.overlap(work),
        )
        .0
        .map(u64::from)
    }

    #[inline(always)]
    fn overlap(&mut self, work: &DecodeWork) -> Times {
        let (paces, kept, per_mcu) = (self.paces, self.kept, usize::from(work.blocks_per_mcu.max(1)));
        let costs = [
            each(paces, |pace| pace.symbol),
            each(paces, |pace| pace.entropy_block),
            each(paces, |pace| pace.transform),
            each(paces, |pace| pace.transform + pace.stall(work)),
        ];
        // If the compiler saw how they were made, it would work on their lanes one by one.
        let [symbol, entropy_block, transforms @ ..] = std::hint::black_box(costs);
        let (left, queues) = (&mut self.left[..kept + work.symbols.len()], &self.queues[..]);
        let before = left[kept - 1];
        let (mut decoded, mut transformed, mut in_mcu) = (Times::ZERO, before, 0);
        for (block, &count) in (kept..).zip(&work.symbols) {
            let mut free = Times::ZERO;
            for &(length, lanes) in queues {
                free = free.with(left[block - length].with(lanes, |time, lanes| time & lanes), |a, b| a | b);
            }
            in_mcu = if in_mcu + 1 == per_mcu { 0 } else { in_mcu + 1 };
            let entropy = symbol.with(entropy_block, |symbol, block| u32::from(count) * symbol + block);
            decoded = decoded.with(free, u32::max).with(entropy, u32::wrapping_add);
            transformed = transformed
                .with(decoded, u32::max)
                .with(transforms[usize::from(in_mcu == 0)], u32::wrapping_add);
            left[block] = transformed;
        }
        for place in 0..kept {
            left[place] = left[work.symbols.len() + place].with(decoded, u32::saturating_sub);
        }
        transformed.with(before, u32::wrapping_sub)
    }
}
