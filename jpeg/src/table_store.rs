//! Tables that a stream sends once, for the abbreviated images after them (T.81, B.4 and B.5).

use std::collections::BTreeMap;

use crate::fit::Fit;
use crate::frame_header::FrameHeader;
use crate::marker::{self, DHT, DQT, SOS};
use crate::picture::{self, locate};
use crate::tables::{Class, Tables};
use crate::walker::{Part, Walker};

/// A table's place: the marker that defines it, and its class and number as a DHT segment packs them.
type Slot = (u8, u8);

/// The tables that a stream has defined so far.
#[derive(Debug, Default)]
pub struct TableStore {
    /// Each as the body of a segment that defines it alone.
    tables: BTreeMap<Slot, Vec<u8>>,
    /// What the last image without Huffman tables meant. It decides where the data cannot.
    meant_standard: bool,
}

/// The tables that an image defines, and those that it uses without having defined them.
#[derive(Default)]
struct Inventory<'a> {
    defined: BTreeMap<Slot, &'a [u8]>,
    missing: Vec<Slot>,
    /// Where it ends, if it has tables and no picture.
    end_of_tables: Option<usize>,
}

impl TableStore {
    /// Takes the tables of any images without a picture at the start of `bytes`, and gives their length.
    pub fn take_tables(&mut self, bytes: &[u8]) -> usize {
        let mut taken = 0;
        while let Some((_, Inventory { defined, end_of_tables: Some(end), .. })) =
            Inventory::of(&bytes[taken..])
        {
            self.remember(defined);
            taken += end;
        }
        taken
    }

    /// Puts into the first image of `bytes` the earlier tables that it needs, and remembers its own.
    ///
    /// Motion JPEG leaves out Huffman tables to mean the standard ones, and T.81 to mean the earlier ones.
    /// Where those differ, the coded data decides.
    pub fn complete(&mut self, bytes: &mut Vec<u8>) {
        let Some((start, Inventory { defined, missing, .. })) = Inventory::of(bytes) else { return };
        let (quantisers, codes) = (self.segments(&missing, DQT), self.segments(&missing, DHT));
        self.remember(defined);
        let first_segment = start + 2..start + 2;
        bytes.splice(first_segment.clone(), quantisers);
        if codes.is_empty() {
            return;
        }
        let mut inheriting = bytes.clone();
        inheriting.splice(first_segment, codes);
        let fit = |bytes: &[u8]| picture::parse(bytes, 0).ok().map(|picture| Fit::of(&picture, bytes));
        let (standard, earlier) = (fit(bytes), fit(&inheriting));
        if standard != earlier {
            self.meant_standard = standard > earlier;
        }
        if !self.meant_standard {
            *bytes = inheriting;
        }
    }

    fn remember(&mut self, defined: BTreeMap<Slot, &[u8]>) {
        for (slot, table) in defined {
            table.clone_into(self.tables.entry(slot).or_default());
        }
    }

    /// Segments of one kind for those of `slots` that are known, and would not be implied anyway.
    fn segments(&self, slots: &[Slot], code: u8) -> Vec<u8> {
        let known = slots.iter().filter(|slot| slot.0 == code).filter_map(|slot| self.tables.get(slot));
        let needed = known.filter(|table| code == DQT || !is_standard(table));
        needed
            .flat_map(|table| [&[0xff, code], &(table.len() as u16 + 2).to_be_bytes(), &table[..]].concat())
            .collect()
    }
}

fn is_standard(definition: &[u8]) -> bool {
    let class = if definition[0] >> 4 == 0 { Class::Dc } else { Class::Ac };
    let standard = Tables::default().huffman(class, definition[0] & 15);
    standard.is_ok_and(|table| definition[1..17] == table.counts && definition[17..] == table.symbols)
}

/// Whether the first image in `bytes` has tables and no picture.
pub fn is_tables_only(bytes: &[u8]) -> bool {
    Inventory::of(bytes).is_some_and(|(_, inventory)| inventory.end_of_tables.is_some())
}

impl<'a> Inventory<'a> {
    /// That of the first image in `bytes`, with its start. `None` if its headers are damaged, so that
    /// its tables cannot be trusted.
    fn of(bytes: &'a [u8]) -> Option<(usize, Self)> {
        let start = locate(bytes, 0).ok()?;
        let (mut walker, mut inventory) = (Walker::new(start), Self::default());
        let (mut frame, mut has_scan) = (None, false);
        loop {
            match walker.next_part(bytes) {
                Part::Segment { code: code @ (DQT | DHT), body } => inventory.define(code, &bytes[body])?,
                Part::Segment { code: SOS, body } => {
                    has_scan = true;
                    // No table follows the one scan of an ordinary frame, so its data is not searched.
                    if inventory.add_scan(frame.as_ref()?, &bytes[body])? {
                        return Some((start, inventory));
                    }
                }
                Part::Segment { code, body } if marker::is_frame_header(code) => {
                    frame = Some(FrameHeader::parse(code, &bytes[body]).ok()?);
                }
                Part::Segment { .. } | Part::CodedData(_) => {}
                Part::End(end) => {
                    let is_tables_only = end.marked && frame.is_none() && !inventory.defined.is_empty();
                    inventory.end_of_tables = is_tables_only.then_some(end.at);
                    return (has_scan || is_tables_only).then_some((start, inventory));
                }
            }
        }
    }

    fn define(&mut self, code: u8, mut body: &'a [u8]) -> Option<()> {
        while let Some(&selector) = body.first() {
            let (slot, length) = match code {
                DQT => (selector & 15, if selector >> 4 == 0 { 65 } else { 129 }),
                _ => (selector, 17 + body.get(1..17)?.iter().map(|&count| usize::from(count)).sum::<usize>()),
            };
            let (table, rest) =
                body.split_at_checked(length).filter(|_| slot & 0xec == 0 && length <= 17 + 256)?;
            self.defined.insert((code, slot), table);
            body = rest;
        }
        Some(())
    }

    /// Notes the tables that a scan uses, and tells whether it codes the whole picture.
    fn add_scan(&mut self, frame: &FrameHeader, body: &[u8]) -> Option<bool> {
        let [count, ref selectors @ .., start, _, approximation] = *body else { return None };
        let uses_dc = !frame.progressive || start == 0 && approximation >> 4 == 0;
        let uses_ac = !frame.progressive || start > 0;
        let codes = selectors.as_chunks().0.iter().flat_map(|&[_, slots]| {
            [uses_dc.then_some((DHT, slots >> 4)), uses_ac.then_some((DHT, 0x10 | slots & 15))]
        });
        for slot in
            frame.components.iter().map(|component| (DQT, component.quant_slot)).chain(codes.flatten())
        {
            if !self.defined.contains_key(&slot) && !self.missing.contains(&slot) {
                self.missing.push(slot);
            }
        }
        Some(!frame.progressive && usize::from(count) == frame.components.len())
    }
}
