//! The fast way through a single-pass scan.
//!
//! A host cannot predict where a block ends, and a wrong guess costs as much as the block. So this is
//! one loop over all blocks, in which the end of a block is data: it selects the next table and moves
//! the place of the stores. The loop has one exit, for a step that would reach a block's last
//! coefficient. Long codes and the end of the burst are made to look like such a step.

use std::hint::select_unpredictable;

use super::bits::Bits;
use super::huffman::Huffman;
use super::intervals::Context;
use super::steps::{STEP_BITS, StepTable, StepTables, Tally};
use super::{Corrupt, sequential};
use crate::block::{Block, PLACES};
use crate::kernels::{Kernels, Task};

/// The most blocks in a burst. Its end costs a wrong guess, so it is about as long as a byte can count.
pub const BURST_BLOCKS: usize = 240;
const _: () = assert!(BURST_BLOCKS.is_multiple_of(24), "4:2:2 and 4:2:0 MCUs are written in pairs");

/// The length of arrays that any byte can index, which the loop uses to do without bounds checks.
const ANY_BYTE: usize = 256;
/// The blocks that must exist from a burst's first on, so that any block number and place can index them.
pub const BURST_ROOM: usize = ANY_BYTE + ANY_BYTE / 64;

/// The steps that one load of bits is good for, leaving enough to look up one more.
const STEPS_PER_LOAD: u8 = 57 / STEP_BITS - 1;

/// The tables for each block of a burst, which starts with an MCU.
#[derive(Debug)]
pub struct Burst<'a> {
    /// For the first step of the block after each.
    next_start: [&'a StepTable; ANY_BYTE],
    /// For each block's later steps.
    rest: [&'a StepTable; ANY_BYTE],
    /// The tally after each block's last step.
    tallies: [Tally; ANY_BYTE],
    /// [`PLACES`], with room for any offset from any zigzag index.
    places: [u8; 2 * ANY_BYTE],
    /// For each block's symbols that fit no step.
    huffman: [&'a [Box<Huffman>; 2]; BURST_BLOCKS],
    start: &'a StepTable,
    /// The component of each block of an MCU.
    components: Vec<u8>,
}

/// How far a burst has come.
#[derive(Clone, Copy)]
struct Cursor<'a, 'b> {
    bits: Bits<'b>,
    tally: Tally,
    /// The next zigzag index.
    k: usize,
    table: &'a StepTable,
    /// What `table` can become: the block's [`Burst::rest`] and [`Burst::next_start`].
    successors: (&'a StepTable, &'a StepTable),
}

impl<'a> Burst<'a> {
    /// Plans for MCUs whose blocks belong to these `components`, each with its `tables`.
    pub fn new(components: &[usize], tables: &[&'a StepTables]) -> Self {
        let of_block = |block: usize| tables[components[block % components.len()]];
        Self {
            next_start: std::array::from_fn(|block| &*of_block(block + 1).start),
            rest: std::array::from_fn(|block| &*of_block(block).rest),
            tallies: [Tally::ZERO; ANY_BYTE],
            places: std::array::from_fn(|k| PLACES[k % 64]),
            huffman: std::array::from_fn(|block| &of_block(block).huffman),
            start: &of_block(0).start,
            components: components.iter().map(|&component| component as u8).collect(),
        }
    }

    /// Decodes `count` blocks from `bits` on, and returns the bits after them.
    #[inline(always)]
    fn take_blocks<'b>(
        &mut self,
        bits: Bits<'b>,
        room: &mut [Block; BURST_ROOM],
        count: usize,
    ) -> Result<Bits<'b>, Corrupt> {
        let mut cursor = Cursor {
            bits,
            tally: Tally::ZERO,
            k: 0,
            table: self.start,
            successors: self.successors(Tally::ZERO),
        };
        loop {
            cursor = self.take_steps(cursor, room);
            if cursor.tally.block() >= count {
                return Ok(cursor.bits);
            }
            cursor = self.take_symbol(cursor, room)?;
        }
    }

    #[inline(always)]
    fn successors(&self, tally: Tally) -> (&'a StepTable, &'a StepTable) {
        (self.rest[tally.block()], self.next_start[tally.block()])
    }

    #[inline(always)]
    fn take_steps<'b>(&mut self, cursor: Cursor<'a, 'b>, room: &mut [Block; BURST_ROOM]) -> Cursor<'a, 'b> {
        let Cursor { mut bits, mut tally, mut k, mut table, mut successors } = cursor;
        let coefficients: &mut [i16] = bytemuck::cast_slice_mut(room);
        let pattern_of = |window: u64| (window >> (64 - STEP_BITS)) as usize;
        let mut window = bits.peek();
        let mut pattern = pattern_of(window);
        k %= 64;
        loop {
            // Loaded well before it is needed, so that no look-up waits for it.
            let following = bits.peek_after(7);
            for _ in 0..STEPS_PER_LOAD {
                let (step, change) = (&table.steps[pattern], Tally::from(table.tallies[pattern]));
                let last = k + usize::from(step.offsets[1]);
                if last >= 63 {
                    bits.position += tally.take_bits();
                    return Cursor { bits, tally, k, table, successors };
                }
                window <<= change.bits();
                pattern = pattern_of(window);
                table = select_unpredictable(change.ends_block(), successors.1, successors.0);

                let at = tally.block();
                let block = &mut coefficients[64 * at..][..ANY_BYTE];
                block[usize::from(self.places[k + usize::from(step.offsets[0])])] = step.values[0].into();
                block[usize::from(self.places[last])] = step.values[1].into();
                k = select_unpredictable(change.ends_block(), 0, last + 1);
                tally += change;
                self.tallies[at] = tally;
                successors = self.successors(tally);
            }
            let taken = tally.take_bits();
            bits.position += taken;
            window |= following >> (56 - taken);
        }
    }

    /// Takes one symbol the plain way.
    #[inline(always)]
    fn take_symbol<'b>(
        &mut self,
        mut cursor: Cursor<'a, 'b>,
        room: &mut [Block; BURST_ROOM],
    ) -> Result<Cursor<'a, 'b>, Corrupt> {
        let at = cursor.tally.block();
        let [dc, ac] = self.huffman[at];
        cursor.k = if cursor.k == 0 {
            *room[at].zigzag(0) = sequential::dc_difference(&mut cursor.bits, dc)?;
            1
        } else {
            sequential::ac_symbol(&mut cursor.bits, ac, cursor.k, &mut room[at])?
        };
        let ends_block = cursor.k == 64;
        cursor.tally += Tally::new(0, ends_block, 1);
        cursor.table = if ends_block { cursor.successors.1 } else { cursor.successors.0 };
        cursor.successors = self.successors(cursor.tally);
        self.tallies[at] = cursor.tally;
        Ok(cursor)
    }

    /// Turns DC differences into values.
    #[inline(always)]
    pub fn predict(&self, predictions: &mut [i16; 3], blocks: &mut [Block]) {
        #[inline(always)]
        fn add_up(components: &[u8], predictions: &mut [i16; 3], blocks: &mut [Block]) {
            let mut values = *predictions;
            for mcu in blocks.chunks_exact_mut(components.len()) {
                for (block, &component) in mcu.iter_mut().zip(components) {
                    let value = &mut values[usize::from(component)];
                    *value = value.wrapping_add(block.0[0]);
                    block.0[0] = *value;
                }
            }
            *predictions = values;
        }
        // The usual shapes get loops of their own, unrolled.
        match &self.components[..] {
            [0, 0, 1, 2] => add_up(&[0, 0, 1, 2], predictions, blocks),
            [0, 0, 0, 0, 1, 2] => add_up(&[0, 0, 0, 0, 1, 2], predictions, blocks),
            components => add_up(components, predictions, blocks),
        }
    }
}

/// The decoding of whole MCUs. A failure leaves `context` and `symbols` as they were, and garbage in
/// the blocks.
pub struct DecodeBurst<'t, 'a, 'b> {
    /// The scan's tables.
    pub burst: &'t mut Burst<'a>,
    /// The state of the restart interval.
    pub context: &'t mut Context<'b>,
    /// Starts with the zeroed blocks to fill.
    pub room: &'t mut [Block; BURST_ROOM],
    /// Gets the count of each block's symbols. Its length is the number of blocks.
    pub symbols: &'t mut [u8],
}

impl Task for DecodeBurst<'_, '_, '_> {
    type Output = Result<(), Corrupt>;

    #[inline(always)]
    fn run(self, _: impl Kernels) -> Self::Output {
        let Self { burst, context, room, symbols } = self;
        let count = symbols.len();
        let next_start = std::mem::replace(&mut burst.next_start[count - 1], &StepTable::EMPTY);
        let bits = burst.take_blocks(context.bits, room, count);
        burst.next_start[count - 1] = next_start;
        Context { bits: bits?, ..*context }.check_overrun()?;
        context.bits = bits?;
        burst.predict(&mut context.predictions, &mut room[..count]);
        symbols[0] = burst.tallies[0].symbols();
        for (count, [before, after]) in symbols[1..].iter_mut().zip(burst.tallies.array_windows()) {
            *count = after.symbols().wrapping_sub(before.symbols());
        }
        Ok(())
    }
}
