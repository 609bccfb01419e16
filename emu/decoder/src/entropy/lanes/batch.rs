//! The sharing out of a stretch of a scan among the lanes.

use std::ops::Range;

use lumasim_isa::Simd;

use super::avx512::{LANES, Lanes, WIDTH};
use super::table::Table;
use super::token::Token;

/// The bits that a batch aims at. Fewer make more seams, and the tokens of more outgrow the host's cache.
pub const BATCH_BITS: usize = 3 << 19;
/// The rounds that a lane has room for: enough at two bits a symbol. The count is odd, so that the lanes'
/// stores fall in different sets of the cache.
const ROUNDS: usize = (BATCH_BITS / 2 / LANES / WIDTH * 3 / 2) | 1;

/// What one lane decoded from one guess.
#[derive(Clone, Debug)]
pub struct Run {
    /// The position of its first token.
    pub position: usize,
    /// Its place among the batch's tokens.
    pub tokens: Range<usize>,
}

/// The tokens of a stretch of a scan. Its buffers serve again for the next one.
#[derive(Debug, Default)]
pub struct Batch {
    /// Each lane's rounds, and a spare one, so that a whole vector can be loaded at any token. They are plain
    /// words, so that the host provides only the pages that are used.
    rounds: Vec<[u32; WIDTH]>,
    /// By falling position.
    pub runs: Vec<Run>,
}

impl Batch {
    /// The tokens from number `first` on.
    pub fn tokens(&self, first: usize) -> &[Token] {
        bytemuck::cast_slice(&self.rounds.as_flattened()[first..])
    }

    /// Decodes `stretches` of so many `bits` in all, each of which starts with an MCU.
    ///
    /// Lanes start with equal shares. One with nothing to do takes half of what the busiest has left. Each
    /// goes on for `overlap` bits into the next one's share, in which that should fall into step.
    pub fn fill(
        &mut self,
        simd: Simd,
        source: (&[u8], &Table),
        (stretches, bits): (impl Iterator<Item = Range<u32>>, u32),
        overlap: u32,
    ) {
        if self.rounds.is_empty() {
            self.rounds = vec![[0; WIDTH]; LANES * ROUNDS + 1];
        }
        self.runs.clear();
        let share = bits.div_ceil(LANES as u32).max(overlap);
        let mut shares = stretches.flat_map(|Range { start, end }| {
            (start..end).step_by(share as usize).map(move |start| start..end.min(start + share + overlap))
        });
        let (mut lanes, mut round) = (Lanes::IDLE, 0);
        let mut open: [Option<Run>; LANES] = [const { None }; LANES];
        loop {
            let mut has_work = round < ROUNDS;
            for (lane, open) in open.iter_mut().enumerate() {
                let next_token = (lane * ROUNDS + round) * WIDTH;
                if let Some(run) =
                    open.take_if(|_| round == ROUNDS || lanes.positions[lane] >= lanes.goals[lane])
                {
                    self.runs.push(Run { tokens: run.tokens.start..next_token, ..run });
                    lanes.goals[lane] = u32::MAX;
                }
                if open.is_none() && has_work {
                    let work = shares.next().or_else(|| split_busiest(&mut lanes, overlap));
                    has_work = work.is_some();
                    if let Some(Range { start, end }) = work {
                        lanes.start(lane, start, end);
                        *open = Some(Run { position: start as usize, tokens: next_token..next_token });
                    }
                }
            }
            if open.iter().all(Option::is_none) {
                break;
            }
            round = lanes.advance(simd, source, &mut self.rounds[..LANES * ROUNDS], round);
        }
        self.runs.sort_unstable_by_key(|run| std::cmp::Reverse(run.position));
    }
}

fn split_busiest(lanes: &mut Lanes, overlap: u32) -> Option<Range<u32>> {
    let left = |lane: usize| match lanes.goals[lane] {
        u32::MAX => 0,
        goal => goal.saturating_sub(lanes.positions[lane]),
    };
    let most = (0..LANES).map(left).max().filter(|&most| most >= 3 * overlap)?;
    let busiest = (0..LANES).find(|&lane| left(lane) == most)?;
    let middle = lanes.positions[busiest] + (most - overlap) / 2;
    Some(middle..std::mem::replace(&mut lanes.goals[busiest], middle + overlap))
}
