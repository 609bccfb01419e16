//! A scan's Huffman tables as one array, in which a single look-up finds any code.

use lumasim_isa::decode::HuffmanTable;

use crate::entropy::huffman::{Code, codes};
use crate::entropy::sequential::ends_block;

/// The bits that tell an entry: the longest code, and the first bit of its value, which is the sign.
pub const LONG_BITS: u32 = 17;
/// The bits that tell most entries.
pub const SHORT_BITS: u32 = 10;
const SPARE_BITS: u32 = LONG_BITS - SHORT_BITS;
/// The most patterns of a table that may need all [`LONG_BITS`]. They are about a hundredth of real ones.
const MOST_LONG: u32 = 1 << 13;
/// The most bits of a symbol and its value that a lane takes. The one longer kind is left to the plain way.
pub const MOST_BITS: u32 = 30;

/// An end of block advances the zigzag index by this and one, which sets it apart from an overrun.
const END_OF_BLOCK: u32 = 128;

/// The tables of one scan.
///
/// An entry has the length of the code and its value in byte 0, and the advance of the zigzag index in
/// byte 1. Its upper half is what to add to all those bits, taken as a number, to get the value.
#[derive(Debug, Default)]
pub struct Table {
    source: Vec<[HuffmanTable; 2]>,
    /// A part for each table. Empty if they have too many long codes.
    entries: Vec<u32>,
    /// The first pattern of [`LONG_BITS`] bits with an entry of its own. Long codes have the highest.
    first_long: u32,
    /// For each block of an MCU, where the parts of its DC and AC tables start.
    parts: Vec<[u32; 2]>,
}

impl Table {
    /// Arranges the valid DC and AC tables of each of an MCU's `blocks`, unless it holds them already.
    pub fn load(&mut self, blocks: &[[&HuffmanTable; 2]]) {
        // Bits cannot tell blocks apart that are coded alike, so a lane must not need to.
        let blocks = if blocks.iter().all(|tables| *tables == blocks[0]) { &blocks[..1] } else { blocks };
        if self.source.iter().map(|tables| tables.each_ref()).eq(blocks.iter().copied()) {
            return;
        }
        self.source = blocks.iter().map(|tables| tables.map(HuffmanTable::clone)).collect();
        let long = blocks.as_flattened().iter().flat_map(|table| codes(table)).filter_map(|code| {
            let is_long = u32::from(code.len) + u32::from(code.symbol & 15 != 0) > SHORT_BITS;
            is_long.then(|| (code.bits as u32) << (LONG_BITS - u32::from(code.len)))
        });
        self.first_long = long.min().unwrap_or(1 << LONG_BITS) >> SPARE_BITS << SPARE_BITS;
        self.entries.clear();
        self.parts.clear();
        if (1 << LONG_BITS) - self.first_long > MOST_LONG {
            return;
        }
        for (block, tables @ &[dc, ac]) in blocks.iter().enumerate() {
            let parts = match blocks[..block].iter().position(|earlier| earlier == tables) {
                Some(earlier) => self.parts[earlier],
                None => [self.add_part(dc, true), self.add_part(ac, false)],
            };
            self.parts.push(parts);
        }
    }

    /// Whether the tables suit the lanes.
    pub fn is_usable(&self) -> bool {
        !self.entries.is_empty()
    }

    /// All entries. Any pattern's index, added to any of [`Self::parts`], lies among them.
    pub fn entries(&self) -> &[u32] {
        &self.entries
    }

    /// Where the DC and AC tables start, for each block until they repeat.
    pub fn parts(&self) -> &[[u32; 2]] {
        &self.parts
    }

    /// What to subtract from a long pattern to get its index.
    pub fn long_offset(&self) -> u32 {
        self.first_long - (self.first_long >> SPARE_BITS)
    }

    fn index(&self, pattern: u32) -> usize {
        (pattern >> SPARE_BITS).max(pattern.saturating_sub(self.long_offset())) as usize
    }

    fn add_part(&mut self, table: &HuffmanTable, dc: bool) -> u32 {
        let start = self.entries.len();
        // From any zigzag index at which the table is used, this advance is an overrun.
        let invalid = 16 | (64 + u32::from(dc)) << 8;
        self.entries.resize(start + self.index(1 << LONG_BITS), invalid);
        for Code { bits, len, symbol } in codes(table) {
            let (code, len, size) = (bits as u32, u32::from(len), u32::from(symbol & 15));
            if len + size > MOST_BITS || dc && symbol >= 16 {
                continue;
            }
            let advance = 1 + if !dc && ends_block(symbol) { END_OF_BLOCK } else { u32::from(symbol >> 4) };
            let (first, count) = (code << (LONG_BITS - len), 1 << (LONG_BITS - len));
            let patterns = [first, first + count / 2, first + count].map(|at| start + self.index(at));
            let entry = |zero: u32| (len + size) | advance << 8 | zero.wrapping_neg() << 16;
            self.entries[patterns[0]..patterns[1]].fill(entry((code << size) + (1 << size) - 1));
            self.entries[patterns[1]..patterns[2]].fill(entry(code << size));
        }
        start as u32
    }
}
