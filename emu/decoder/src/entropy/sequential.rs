//! The blocks of a sequential scan, one symbol at a time (ITU-T T.81, F.2.2).

use super::Corrupt;
use super::bits::Bits;
use super::huffman::Huffman;
use crate::block::Block;

/// The symbol for a run of sixteen zeros.
const ZRL: u8 = 0xf0;

/// Takes the difference between a block's DC coefficient and the one before.
#[inline(always)]
pub fn dc_difference(bits: &mut Bits, table: &Huffman) -> Result<i16, Corrupt> {
    match table.take(bits)? {
        (0..16, difference) => Ok(difference),
        _ => Err(Corrupt),
    }
}

/// Whether an AC symbol ends its block, or in a progressive scan a run of blocks.
#[inline(always)]
pub fn ends_block(symbol: u8) -> bool {
    symbol & 15 == 0 && symbol != ZRL
}

/// Takes the AC symbol at zigzag index `k`, and returns the next index, which is 64 after the block.
#[inline(always)]
pub fn ac_symbol(bits: &mut Bits, table: &Huffman, k: usize, block: &mut Block) -> Result<usize, Corrupt> {
    let (symbol, value) = table.take(bits)?;
    if ends_block(symbol) {
        return Ok(64);
    }
    let k = k + usize::from(symbol >> 4);
    if k > 63 {
        return Err(Corrupt);
    }
    *block.zigzag(k) = value;
    Ok(k + 1)
}

/// Takes a block's AC coefficients, and returns how many symbols they had.
pub fn ac_coefficients(bits: &mut Bits, table: &Huffman, block: &mut Block) -> Result<u8, Corrupt> {
    let (mut k, mut symbols) = (1, 0);
    while k < 64 {
        k = ac_symbol(bits, table, k, block)?;
        symbols += 1;
    }
    Ok(symbols)
}
