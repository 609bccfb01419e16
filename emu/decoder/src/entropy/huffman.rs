//! Decoding one Huffman symbol.

use lumasim_isa::decode::HuffmanTable;

use super::Corrupt;
use super::bits::{Bits, extend, leading};

/// One code of a table.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    /// The code, in the low `len` bits.
    pub bits: usize,
    /// Its length.
    pub len: u8,
    /// What it stands for.
    pub symbol: u8,
}

/// The codes of a valid table, shortest first.
pub fn codes(table: &HuffmanTable) -> impl Iterator<Item = Code> {
    let lengths = (1..).zip(table.counts).flat_map(|(len, count)| std::iter::repeat_n(len, count.into()));
    lengths.zip(&table.symbols).scan(0, |next: &mut usize, (len, &symbol): (u8, _)| {
        let bits = *next >> (16 - len);
        *next += 1 << (16 - len);
        Some(Code { bits, len, symbol })
    })
}

const SHORT_BITS: u8 = 10;

/// A table, arranged for decoding.
#[derive(Clone, Debug)]
pub struct Huffman {
    /// The length and symbol of the short code that each bit pattern starts with, or a length of zero.
    short: [(u8, u8); 1 << SHORT_BITS],
    /// For each length, the first 16-bit pattern that starts with no code that short.
    limits: [u32; 17],
    /// For each length, what to add to a code to get its index in `symbols`, modulo 256.
    offsets: [u8; 17],
    symbols: [u8; 256],
}

impl Huffman {
    /// Arranges a valid table.
    pub fn new(table: &HuffmanTable) -> Box<Self> {
        let short = [(0, 0); 1 << SHORT_BITS];
        let mut this = Box::new(Self { short, limits: [0; 17], offsets: [0; 17], symbols: [0; 256] });
        this.symbols[..table.symbols.len()].copy_from_slice(&table.symbols);
        for (index, Code { bits, len, symbol }) in codes(table).enumerate() {
            this.limits[usize::from(len)..].fill((bits as u32 + 1) << (16 - len));
            this.offsets[usize::from(len)] = index.wrapping_sub(bits) as u8;
            if let Some(spare) = SHORT_BITS.checked_sub(len) {
                this.short[bits << spare..(bits + 1) << spare].fill((len, symbol));
            }
        }
        this
    }

    /// Takes a symbol, and the signed value whose size is in its low four bits.
    #[inline(always)]
    pub fn take(&self, bits: &mut Bits) -> Result<(u8, i16), Corrupt> {
        let window = bits.peek();
        let (len, symbol) = self.look_up(window)?;
        let size = symbol & 15;
        bits.position += usize::from(len + size);
        Ok((symbol, extend(leading(window << len, size), size)))
    }

    /// The length and symbol of the code at the top of `window`.
    #[inline(always)]
    fn look_up(&self, window: u64) -> Result<(u8, u8), Corrupt> {
        if let short @ (1.., _) = self.short[(window >> (64 - SHORT_BITS)) as usize] {
            return Ok(short);
        }
        let pattern = leading(window, 16);
        let too_short = self.limits[usize::from(SHORT_BITS) + 1..].iter().filter(|&&limit| pattern >= limit);
        let len = usize::from(SHORT_BITS) + 1 + too_short.count();
        let offset = *self.offsets.get(len).ok_or(Corrupt)?;
        let index = ((pattern >> (16 - len)) as u8).wrapping_add(offset);
        Ok((len as u8, self.symbols[usize::from(index)]))
    }
}
