//! Tables that decode several symbols of a sequential scan, with their values, in one look-up.

use std::ops::AddAssign;

use lumasim_isa::decode::HuffmanTable;

use super::bits::extend;
use super::huffman::{Code, Huffman, codes};
use super::sequential::ends_block;

/// The bits that one step looks at.
pub const STEP_BITS: u8 = 11;
const STEPS: usize = 1 << STEP_BITS;

/// Counts of bits, blocks and symbols in one word, so that one addition keeps all three.
#[derive(Clone, Copy, Debug)]
pub struct Tally(u32);

impl Tally {
    /// Nothing yet.
    pub const ZERO: Self = Self(0);
    const BLOCK: u32 = 1 << 6;
    const SYMBOL: u32 = 1 << 14;

    /// What one step takes. With at most three `symbols` it fits 16 bits.
    #[inline(always)]
    pub fn new(bits: u8, ends_block: bool, symbols: u8) -> Self {
        Self(u32::from(bits) + u32::from(ends_block) * Self::BLOCK + u32::from(symbols) * Self::SYMBOL)
    }

    /// The bits, which must stay under 64.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0 % Self::BLOCK
    }

    /// Returns the bits, and starts their count again.
    #[inline(always)]
    pub fn take_bits(&mut self) -> usize {
        let bits = self.bits();
        self.0 -= bits;
        bits as usize
    }

    /// The blocks that were ended, which is the number of the current one.
    #[inline(always)]
    pub fn block(self) -> usize {
        usize::from((self.0 / Self::BLOCK) as u8)
    }

    /// Whether this tally of one step ends its block.
    #[inline(always)]
    pub fn ends_block(self) -> bool {
        self.0 & Self::BLOCK != 0
    }

    /// The symbols, modulo 256.
    #[inline(always)]
    pub fn symbols(self) -> u8 {
        (self.0 / Self::SYMBOL) as u8
    }
}

impl From<u16> for Tally {
    #[inline(always)]
    fn from(step: u16) -> Self {
        Self(step.into())
    }
}

impl AddAssign for Tally {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// Up to two small coefficients. With fewer, the same store is simply made twice, or stores a zero.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The values, or for DC the difference.
    pub values: [i8; 2],
    /// How far each lies past the next zigzag index.
    pub offsets: [u8; 2],
}

/// A step in the making.
#[derive(Clone, Copy, Debug)]
struct Draft {
    step: Step,
    bits: usize,
    len: u8,
    symbols: u8,
}

impl Draft {
    const EMPTY: Self = Self { step: Step { values: [0; 2], offsets: [0; 2] }, bits: 0, len: 0, symbols: 0 };

    fn then(self, token: Token) -> Self {
        let Step { values: [first, _], offsets: [offset, _] } = self.step;
        let step = match token.coefficient {
            None => self.step,
            Some((run, value)) if self.symbols == 0 => Step { values: [value; 2], offsets: [run; 2] },
            Some((run, value)) => Step { values: [first, value], offsets: [offset, offset + 1 + run] },
        };
        Self {
            step,
            bits: self.bits << token.len | token.bits,
            len: self.len + token.len,
            symbols: self.symbols + 1,
        }
    }
}

/// A code together with the bits of its value.
#[derive(Clone, Copy, Debug)]
struct Token {
    bits: usize,
    len: u8,
    /// The zeros before it and its value, or none for the end of block.
    coefficient: Option<(u8, i8)>,
}

/// The tokens that fit a step, shortest first.
fn tokens(table: &HuffmanTable, dc: bool) -> Vec<Token> {
    let mut tokens = Vec::new();
    for Code { bits, len, symbol } in codes(table).filter(|code| !dc || code.symbol < 16) {
        let (run, size) = (symbol >> 4, symbol & 15);
        if len + size <= STEP_BITS && size < 8 {
            tokens.extend((0..1 << size).map(|value| Token {
                bits: bits << size | value,
                len: len + size,
                coefficient: (dc || !ends_block(symbol)).then(|| (run, extend(value as u32, size) as i8)),
            }));
        }
    }
    tokens.sort_unstable_by_key(|token| token.len);
    tokens
}

/// The step for each pattern of [`STEP_BITS`] bits.
#[derive(Debug)]
pub struct StepTable {
    /// Each step's [`Tally`]. The next look-up waits for this alone, so it is kept apart and small.
    pub tallies: [u16; STEPS],
    /// Each step's coefficients. Where the bits hold no whole token, they land outside any block.
    pub steps: [Step; STEPS],
}

impl StepTable {
    /// A table with no steps.
    pub const EMPTY: Self =
        Self { tallies: [0; STEPS], steps: [Step { values: [0; 2], offsets: [64; 2] }; STEPS] };

    fn new(first: &[Token], later: &[Token]) -> Box<Self> {
        let mut table = Box::new(Self::EMPTY);
        table.extend(Draft::EMPTY, first, later);
        table
    }

    /// Lengthens `draft` by each of the `next` tokens that fits.
    fn extend(&mut self, draft: Draft, next: &[Token], later: &[Token]) {
        for &token in next.iter().take_while(|token| draft.len + token.len <= STEP_BITS) {
            let ends_block = token.coefficient.is_none();
            if draft.symbols == 2 && !ends_block {
                continue;
            }
            let longer @ Draft { step, bits, len, symbols } = draft.then(token);
            let patterns = bits << (STEP_BITS - len)..(bits + 1) << (STEP_BITS - len);
            self.tallies[patterns.clone()].fill(Tally::new(len, ends_block, symbols).0 as u16);
            self.steps[patterns].fill(step);
            if !ends_block {
                self.extend(longer, later, later);
            }
        }
    }
}

/// The steps of one component.
#[derive(Debug)]
pub struct StepTables {
    /// The DC and AC tables that they were made from.
    source: [HuffmanTable; 2],
    /// The same, for one symbol at a time.
    pub huffman: [Box<Huffman>; 2],
    /// For the start of a block.
    pub start: Box<StepTable>,
    /// For the rest of it.
    pub rest: Box<StepTable>,
}

/// The step tables of the last frame, since a camera uses the same for the next.
#[derive(Debug, Default)]
pub struct StepCache(Vec<StepTables>);

impl StepCache {
    /// The steps for each `wanted` pair of valid DC and AC tables.
    pub fn get(&mut self, wanted: &[[&HuffmanTable; 2]]) -> Vec<&StepTables> {
        self.0.retain(|tables| wanted.contains(&tables.source.each_ref()));
        let mut indices = Vec::new();
        for &[dc, ac] in wanted {
            let found = self.0.iter().position(|tables| tables.source.each_ref() == [dc, ac]);
            indices.push(found.unwrap_or(self.0.len()));
            if found.is_none() {
                let (first, later) = (tokens(dc, true), tokens(ac, false));
                let (start, rest) = (StepTable::new(&first, &later), StepTable::new(&later, &later));
                self.0.push(StepTables {
                    source: [dc.clone(), ac.clone()],
                    huffman: [dc, ac].map(Huffman::new),
                    start,
                    rest,
                });
            }
        }
        indices.into_iter().map(|index| &self.0[index]).collect()
    }
}
