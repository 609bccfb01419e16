//! The table slots that DQT and DHT segments fill (T.81, B.2.4).

use lumasim_isa::decode::HuffmanTable;

use crate::{Damage, standard_tables};

pub(crate) type QuantTable = [[u16; 8]; 8];

/// The place of each zigzag position in a block's rows.
const ZIGZAG: [u8; 64] = [
    0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7,
    14, 21, 28, 35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39,
    46, 53, 60, 61, 54, 47, 55, 62, 63,
];

/// Which coefficients a Huffman table codes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Dc,
    Ac,
}

/// The tables defined so far. An image starts with none: [`crate::TableStore`] puts earlier ones into it.
#[derive(Default)]
pub(crate) struct Tables {
    quant: [Option<QuantTable>; 4],
    huffman: [[Option<HuffmanTable>; 4]; 2],
}

impl Tables {
    pub fn define_quant(&mut self, mut body: &[u8]) -> Result<(), Damage> {
        const CORRUPT: Damage = Damage::Segment { name: "quantisation table (DQT)" };
        while let Some((&selector, rest)) = body.split_first() {
            let value_bytes = if selector >> 4 == 0 { 1 } else { 2 };
            let (values, rest) = rest.split_at_checked(64 * value_bytes).ok_or(CORRUPT)?;
            let slot = self.quant.get_mut(usize::from(selector & 15)).ok_or(CORRUPT)?;
            let table = slot.insert(QuantTable::default()).as_flattened_mut();
            for (value, place) in values.chunks(value_bytes).zip(ZIGZAG) {
                table[usize::from(place)] = value.iter().fold(0, |sum, &byte| sum << 8 | u16::from(byte));
            }
            body = rest;
        }
        Ok(())
    }

    pub fn define_huffman(&mut self, mut body: &[u8]) -> Result<(), Damage> {
        const CORRUPT: Damage = Damage::Segment { name: "Huffman table (DHT)" };
        while let Some((&[selector, ref counts @ ..], rest)) = body.split_first_chunk::<17>() {
            let total = counts.iter().map(|&count| usize::from(count)).sum();
            let (symbols, rest) = rest.split_at_checked(total).filter(|_| total <= 256).ok_or(CORRUPT)?;
            let class = self.huffman.get_mut(usize::from(selector >> 4)).ok_or(CORRUPT)?;
            let slot = class.get_mut(usize::from(selector & 15)).ok_or(CORRUPT)?;
            *slot = Some(HuffmanTable { counts: *counts, symbols: symbols.to_vec() });
            body = rest;
        }
        body.is_empty().then_some(()).ok_or(CORRUPT)
    }

    pub fn quant(&self, slot: u8) -> Result<QuantTable, Damage> {
        self.quant.get(usize::from(slot)).copied().flatten().ok_or(Damage::NoQuantTable { slot })
    }

    /// The table in a slot, or the standard one that Motion JPEG implies. Only a table that a scan uses
    /// has to be valid.
    pub fn huffman(&self, class: Class, slot: u8) -> Result<HuffmanTable, Damage> {
        let defined = self.huffman[class as usize].get(usize::from(slot)).cloned().flatten();
        let table = defined.or_else(|| standard_tables::huffman(class, slot));
        table.filter(|table| is_valid(table, class)).ok_or(Damage::NoHuffmanTable { slot })
    }
}

/// Whether the codes fit their lengths, and DC symbols are bit counts.
fn is_valid(table: &HuffmanTable, class: Class) -> bool {
    let code_space: u32 =
        table.counts.iter().zip(1..).map(|(&n, length)| u32::from(n) << (16 - length)).sum();
    code_space <= 1 << 16 && (class == Class::Ac || table.symbols.iter().all(|&bits| bits <= 15))
}

/// The index of `item` in `list`, to which it is added if it is new.
pub(crate) fn intern<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
