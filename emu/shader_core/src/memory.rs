//! The memories inside the core: shared, private and the program's table.

use lumasim_isa::shader::{Atomic, AtomicOp, Instruction, LANES, Lanes, Register, Space};

use crate::registers::{Registers, each_active};

/// What one wave can address.
pub(crate) struct Memories<'a> {
    pub shared: &'a mut [u8],
    pub private: &'a mut [Lanes],
    pub table: &'a [u32],
}

/// Wraps, so that a negative index and a positive offset may add up to a valid address.
#[inline(always)]
fn address(base: u32, offset: u32) -> usize {
    base.wrapping_add(offset) as usize
}

impl Memories<'_> {
    #[inline]
    fn shared<const BYTES: usize>(&mut self, at: usize) -> Option<&mut [u8; BYTES]> {
        self.shared.get_mut(at..)?.first_chunk_mut()
    }

    #[inline]
    fn word(&mut self, space: Space, at: usize, lane: usize) -> u32 {
        let word = match space {
            Space::Shared => self.shared(at).map(|bytes| u32::from_le_bytes(*bytes)),
            Space::Shared16 => self.shared(at).map(|bytes| u16::from_le_bytes(*bytes).into()),
            Space::Private => self.private.get(at).map(|words| words[lane]),
            Space::Table => self.table.get(at).copied(),
        };
        word.unwrap_or(0)
    }

    #[inline(always)]
    pub fn read(&mut self, registers: &mut Registers, instruction: &Instruction, space: Space, offset: u32) {
        let base = instruction.operands[0];
        let (active, bases) = (registers.active(), registers.get(base));
        let (first, alike) = registers.leading_value(base);
        let at = address(first, offset);
        // A loop over an array mostly has all lanes at one index.
        let result = instruction.results[0];
        match (alike == active, space) {
            (true, Space::Private) => registers.set(result, self.private.get(at).unwrap_or(&[0; LANES])),
            (true, _) => registers.set(result, &[self.word(space, at, 0); LANES]),
            (false, _) => {
                let words = each_active(active, |lane| self.word(space, address(bases[lane], offset), lane));
                registers.set(result, &words);
            }
        }
    }

    pub fn write(&mut self, registers: &Registers, instruction: &Instruction, space: Space, offset: u32) {
        let [bases, words] = [0, 1].map(|index| registers.get(instruction.operands[index]));
        for lane in registers.active().lanes() {
            let (at, word) = (address(bases[lane], offset), words[lane]);
            match space {
                Space::Shared => self.shared(at).map(|bytes| *bytes = word.to_le_bytes()),
                Space::Shared16 => self.shared(at).map(|bytes| *bytes = (word as u16).to_le_bytes()),
                Space::Private => self.private.get_mut(at).map(|words| words[lane] = word),
                Space::Table => unreachable!("a valid program does not write its table"),
            };
        }
    }

    pub fn atomic(
        &mut self,
        registers: &mut Registers,
        instruction: &Instruction,
        op: AtomicOp,
        offset: u32,
    ) {
        let operands = AtomicOperands::read(registers, instruction);
        let (atomic, bytes) = (operands.atomic(op), 4 * instruction.results.len());
        let bases = registers.get(instruction.operands[0]);
        let old = each_active(registers.active(), |lane| {
            let place = self.shared.get_mut(address(bases[lane], offset)..);
            let Some(place) = place.and_then(|rest| rest.get_mut(..bytes)) else { return 0 };
            let mut old = [0; 8];
            old[..bytes].copy_from_slice(place);
            let old = u64::from_le_bytes(old);
            place.copy_from_slice(&atomic.apply(lane, old).to_le_bytes()[..bytes]);
            old
        });
        write_old_values(registers, &instruction.results, &old);
    }
}

/// The value and the expected value, with which every atomic instruction's operands end.
pub(crate) struct AtomicOperands {
    wide: bool,
    values: [[u64; LANES]; 2],
}

impl AtomicOperands {
    pub fn read(registers: &Registers, instruction: &Instruction) -> Self {
        let words = instruction.results.len();
        let operands = &instruction.operands[instruction.operands.len() - 2 * words..];
        let wide = words == 2;
        let values = [0, 1].map(|index| match wide {
            true => registers.read::<u64>(operands, index),
            false => registers.get(operands[index]).map(u64::from),
        });
        Self { wide, values }
    }

    pub fn atomic(&self, op: AtomicOp) -> Atomic<'_> {
        Atomic { op, wide: self.wide, value: &self.values[0], expected: &self.values[1] }
    }
}

pub(crate) fn write_old_values(registers: &mut Registers, results: &[Register], old: &[u64; LANES]) {
    for (word, &result) in results.iter().enumerate() {
        registers.set(result, &old.map(|value| (value >> (32 * word)) as u32));
    }
}
