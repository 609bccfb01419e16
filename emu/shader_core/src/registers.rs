//! A wave's register file, and the execution mask that guards its writes.

use std::array::from_fn;

use lumasim_isa::shader::{Header, Instruction, LANES, Lanes, Mask, Register};

use crate::number::Number;

/// A register that no vector load or store finds split across cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row(Lanes);

pub(crate) struct Registers {
    rows: Vec<Row>,
    active: Mask,
    /// `active` with a whole word for each lane, which vector code can blend by.
    blend: Row,
}

impl Registers {
    pub fn new(header: &Header) -> Self {
        let mut rows: Vec<_> = header.constants.iter().map(|&value| Row([value; LANES])).collect();
        rows.resize(header.registers as usize, Row([0; LANES]));
        Self { rows, active: Mask::ALL, blend: Row([!0; LANES]) }
    }

    #[inline(always)]
    pub fn active(&self) -> Mask {
        self.active
    }

    #[inline(always)]
    pub fn activate(&mut self, mask: Mask) {
        if mask != self.active {
            self.active = mask;
            self.blend.0 = each_lane(|lane| if mask.0 & 1 << lane == 0 { 0 } else { !0 });
        }
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> &Lanes {
        &self.rows[usize::from(register.0)].0
    }

    /// Writes the active lanes.
    #[inline(always)]
    pub fn set(&mut self, register: Register, new: &Lanes) {
        let row = &mut self.rows[usize::from(register.0)].0;
        for ((word, &new), &blend) in row.iter_mut().zip(new).zip(&self.blend.0) {
            *word = new & blend | *word & !blend;
        }
    }

    /// Carries out an instruction with `N` operands and one result.
    ///
    /// The result may be one of the operands, which the host's compiler must allow for. Taking a vector's
    /// worth of lanes at a time lets it do so without a copy of the whole register.
    #[inline(always)]
    pub fn map<const N: usize>(&mut self, instruction: &Instruction, function: impl Fn([u32; N]) -> u32) {
        const STEP: usize = 8;
        let rows = self.rows.as_mut_slice();
        let operands: [usize; N] = from_fn(|index| instruction.operands[index].0.into());
        let result = usize::from(instruction.results[0].0);
        for (step, blend) in self.blend.0.as_chunks::<STEP>().0.iter().enumerate() {
            let inputs: [[u32; STEP]; N] = from_fn(|index| rows[operands[index]].0.as_chunks().0[step]);
            let output = &mut rows[result].0.as_chunks_mut::<STEP>().0[step];
            for lane in 0..STEP {
                output[lane] = function(from_fn(|index| inputs[index][lane])) & blend[lane]
                    | output[lane] & !blend[lane];
            }
        }
    }

    /// The value of `register` in the lowest active lane, and the active lanes that agree with it.
    #[inline(always)]
    pub fn leading_value(&self, register: Register) -> (u32, Mask) {
        let words = self.get(register);
        let value = words[self.active.0.trailing_zeros() as usize % LANES];
        // Mostly all agree, which is quicker to find out than which do.
        let differences =
            words.iter().zip(&self.blend.0).fold(0, |bits, (word, blend)| bits | (word ^ value) & blend);
        (value, if differences == 0 { self.active } else { self.lanes_with(register, value) })
    }

    /// The active lanes in which `register` is not 0.
    #[inline(always)]
    pub fn lanes_true(&self, register: Register) -> Mask {
        match self.leading_value(register) {
            (0, zero) => Mask(self.active.0 & !zero.0),
            (_, same) if same == self.active => same,
            _ => Mask(self.active.0 & !self.lanes_with(register, 0).0),
        }
    }

    #[inline(never)]
    fn lanes_with(&self, register: Register, value: u32) -> Mask {
        let equal = self.get(register).iter().rfold(0, |bits, &word| bits << 1 | u32::from(word == value));
        Mask(equal & self.active.0)
    }

    /// The value number `index` among `operands`, which all have type `T`.
    #[inline(never)]
    pub fn read<T: Number>(&self, operands: &[Register], index: usize) -> [T; LANES] {
        let low = self.get(operands[index * T::WORDS]);
        let high = self.get(operands[(index + 1) * T::WORDS - 1]);
        each_lane(|lane| T::join(low[lane], high[lane]))
    }

    /// Writes the active lanes.
    #[inline(never)]
    pub fn write<T: Number>(&mut self, results: &[Register], values: &[T; LANES]) {
        self.set(results[0], &each_lane(|lane| values[lane].split().0));
        if T::WORDS == 2 {
            self.set(results[1], &each_lane(|lane| values[lane].split().1));
        }
    }
}

/// Like `array::from_fn`, but sure to be inlined, and so compiled for the caller's instruction set.
#[inline(always)]
pub(crate) fn each_lane<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

/// For work too dear to do in lanes that will drop it.
#[inline(always)]
pub(crate) fn each_active<T: Copy + Default>(active: Mask, mut value: impl FnMut(usize) -> T) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    for lane in active.lanes() {
        values[lane] = value(lane);
    }
    values
}
