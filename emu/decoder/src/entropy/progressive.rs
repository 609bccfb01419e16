//! The AC scans of a progressive picture (ITU-T T.81, G.1.2).
//!
//! Each block has a mask of its non-zero coefficients, by zigzag index. With it a block costs time only
//! for the bits that it takes, so a few bytes of end-of-band runs cannot keep the engine busy for long.

use super::Corrupt;
use super::bits::Bits;
use super::huffman::Huffman;
use super::sequential::ends_block;
use crate::block::Block;

/// The coefficients and the bit that a scan codes.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    /// The first zigzag index.
    pub start: usize,
    /// The last zigzag index.
    pub end: usize,
    /// The lowest bit.
    pub bit: u8,
}

/// One block's part of an AC scan.
pub struct AcPass<'a, 'b> {
    /// The scan's bits.
    pub bits: &'a mut Bits<'b>,
    /// The scan's table.
    pub table: &'a Huffman,
    /// What the scan codes.
    pub band: Band,
    /// The blocks still to come of an end-of-band run.
    pub empty_blocks: &'a mut u32,
    /// The coefficients so far.
    pub block: &'a mut Block,
    /// Which of them are not zero.
    pub nonzero: &'a mut u64,
}

impl AcPass<'_, '_> {
    /// Takes the band's high bits, and returns how many symbols they had.
    pub fn first(mut self) -> Result<u8, Corrupt> {
        let (mut k, mut symbols) = (self.band.start, 0);
        while *self.empty_blocks == 0 && k <= self.band.end {
            symbols += 1;
            let Some((symbol, value)) = self.take_symbol()? else { break };
            k += usize::from(symbol >> 4);
            if k > self.band.end {
                return Err(Corrupt);
            }
            self.set(k, value << self.band.bit);
            k += 1;
        }
        *self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Ok(symbols)
    }

    /// Takes one more bit of the band, and returns how many symbols it had.
    pub fn refine(mut self) -> Result<u8, Corrupt> {
        let mut ahead = u64::MAX << self.band.start & u64::MAX >> (63 - self.band.end);
        let mut symbols = 0;
        while *self.empty_blocks == 0 && ahead != 0 {
            symbols += 1;
            let Some((symbol, value)) = self.take_symbol()? else { break };
            if symbol & 15 > 1 {
                return Err(Corrupt);
            }
            // The run counts only coefficients that are still zero.
            let zeros = (0..symbol >> 4).fold(ahead & !*self.nonzero, |zeros, _| without_lowest(zeros));
            if zeros == 0 {
                return Err(Corrupt);
            }
            let k = zeros.trailing_zeros();
            self.correct(ahead & ((1 << k) - 1));
            self.set(k as usize, value << self.band.bit);
            ahead &= u64::MAX << k << 1;
        }
        self.correct(ahead);
        *self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Ok(symbols)
    }

    /// Takes a symbol and its value, or starts an end-of-band run with this block.
    fn take_symbol(&mut self) -> Result<Option<(u8, i16)>, Corrupt> {
        let (symbol, value) = self.table.take(self.bits)?;
        if !ends_block(symbol) {
            return Ok(Some((symbol, value)));
        }
        *self.empty_blocks = (1 << (symbol >> 4)) + self.bits.take(symbol >> 4);
        Ok(None)
    }

    fn set(&mut self, k: usize, value: i16) {
        *self.block.zigzag(k) = value;
        *self.nonzero |= u64::from(value != 0) << k;
    }

    /// Takes a correction bit for each non-zero coefficient of the mask `passed`.
    fn correct(&mut self, passed: u64) {
        let mut left = passed & *self.nonzero;
        while left != 0 {
            let value = self.block.zigzag(left.trailing_zeros() as usize);
            let step = (self.bits.take(1) as i16) << self.band.bit & !*value;
            *value = value.wrapping_add(if *value < 0 { -step } else { step });
            left = without_lowest(left);
        }
    }
}

fn without_lowest(mask: u64) -> u64 {
    mask & mask.wrapping_sub(1)
}
