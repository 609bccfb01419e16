//! The memories inside the core: shared, private and the program's table.

use lumasim_isa::shader::{Atomic, AtomicOp, Instruction, LANES, Lanes, Mask, Register, Space};

use crate::registers::{Registers, each_active, each_lane};
use crate::vector::Wiring;
use crate::watchdog::Effort;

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

/// The bytes of a whole wave's consecutive words from its first lane's address, if that is what it addresses.
#[inline(always)]
fn consecutive(registers: &Registers, base: Register, offset: u32) -> Option<std::ops::Range<usize>> {
    let bases = registers.get(base);

    let at = address(bases[0], offset);
    (registers.active() == Mask::ALL && registers.simd.follows(bases, &each_lane(|lane| 4 * lane as u32)))
        .then(|| at..at.saturating_add(4 * LANES))
}

/// Reads a word of group memory for each lane.
#[inline(always)]
pub(crate) fn read_shared(shared: &[u8], registers: &mut Registers, wiring: &Wiring, offset: u32) -> Effort {
    let word = |base: u32| {
        let bytes = shared.get(address(base, offset)..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |bytes| u32::from_le_bytes(*bytes))
    };
    let base = wiring.operands[0];
    let (first, alike) = registers.leading_value(base);
    if alike == registers.active() {
        registers.set(wiring.result, &[word(first); LANES]);
    } else if let Some(bytes) = consecutive(registers, base, offset).and_then(|range| shared.get(range)) {
        let words = &bytes.as_chunks().0[..LANES];
        registers.set(
            wiring.result,
            &each_lane(
                #[inline(always)]
                |lane| u32::from_le_bytes(words[lane]),
            ),
        );
    } else {
        let bases = registers.get(base);
        let offsets = each_lane(
            #[inline(always)]
            |lane| bases[lane].wrapping_add(offset),
        );
        let is_inside = u64::from(registers.simd.bounds(&offsets).1) + 4 <= shared.len() as u64;
        registers.set(
            wiring.result,
            &if is_inside { registers.simd.gather(shared, &offsets) } else { bases.map(word) },
        );
        return Effort::Lane;
    }
    Effort::Vector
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

    #[inline(always)]
    pub fn write(&mut self, registers: &Registers, instruction: &Instruction, space: Space, offset: u32) {
        let [bases, words] = [0, 1].map(|index| registers.get(instruction.operands[index]));
        let range =
            consecutive(registers, instruction.operands[0], offset).filter(|_| space == Space::Shared);
        if let Some(bytes) = range.and_then(|range| self.shared.get_mut(range)) {
            bytes.as_chunks_mut().0[..LANES]
                .iter_mut()
                .zip(words)
                .for_each(|(bytes, word)| *bytes = word.to_le_bytes());
            return;
        }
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

    #[inline(always)]
    pub fn atomic(
        &mut self,
        registers: &mut Registers,
        instruction: &Instruction,
        op: AtomicOp,
        offset: u32,
    ) {
        let operand = |index: usize| registers.get(instruction.operands[index]);
        let (bases, mask) = (operand(0), registers.active());
        let offsets = each_lane(
            #[inline(always)]
            |lane| bases[lane].wrapping_add(offset),
        );
        let old = op.apply_to_words(self.shared, &offsets, mask, [operand(1), operand(2)]);
        registers.set(instruction.results[0], &old);
    }

    pub fn wide_atomic(
        &mut self,
        registers: &mut Registers,
        instruction: &Instruction,
        op: AtomicOp,
        offset: u32,
    ) {
        let operands = AtomicOperands::read(registers, instruction);
        let atomic = operands.atomic(op);
        let bases = registers.get(instruction.operands[0]);
        let old = each_active(registers.active(), |lane| {
            let Some(place) = self.shared(address(bases[lane], offset)) else { return 0 };
            let old = u64::from_le_bytes(*place);
            *place = atomic.apply(lane, old).to_le_bytes();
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
    #[inline(always)]
    pub fn read(registers: &Registers, instruction: &Instruction) -> Self {
        let words = instruction.results.len();
        let operands = &instruction.operands[instruction.operands.len() - 2 * words..];
        let wide = words == 2;
        let value = |index: usize| {
            let (low, high) =
                (registers.get(operands[index * words]), registers.get(operands[index * words + words - 1]));
            let kept = if wide { !0 } else { u32::MAX.into() };
            each_lane(
                #[inline(always)]
                |lane| (u64::from(high[lane]) << 32 | u64::from(low[lane])) & kept,
            )
        };
        let values = [value(0), value(1)];
        Self { wide, values }
    }

    pub fn atomic(&self, op: AtomicOp) -> Atomic<'_> {
        Atomic { op, wide: self.wide, value: &self.values[0], expected: &self.values[1] }
    }
}

#[inline(always)]
pub(crate) fn write_old_values(registers: &mut Registers, results: &[Register], old: &[u64; LANES]) {
    for (word, &result) in results.iter().enumerate() {
        registers.set(
            result,
            &each_lane(
                #[inline(always)]
                |lane| (old[lane] >> (32 * word)) as u32,
            ),
        );
    }
}
