//! A wave's register file, and the execution mask that guards its writes.

use lumasim_isa::Simd;
pub(crate) use lumasim_isa::shader::each_lane;
use lumasim_isa::shader::{LANES, Lanes, Mask, Register};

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
    pub simd: Simd,
}

impl Registers {
    /// `count` registers, the first of which hold `constants`.
    pub fn new(constants: &[u32], count: usize, simd: Simd) -> Self {
        let rows = (0..count).map(|index| Row([constants.get(index).copied().unwrap_or(0); LANES])).collect();
        Self { rows, active: Mask::ALL, blend: Row([!0; LANES]), simd }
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
        if self.active == Mask::ALL {
            *row = *new;
        } else {
            let (old, blend) = (*row, &self.blend.0);
            *row = each_lane(
                #[inline(always)]
                |lane| new[lane] & blend[lane] | old[lane] & !blend[lane],
            );
        }
    }

    /// The value of `register` in the lowest active lane, and the active lanes that agree with it.
    #[inline(always)]
    pub fn leading_value(&self, register: Register) -> (u32, Mask) {
        let words = self.get(register);
        let value = words[self.active.0.trailing_zeros() as usize % LANES];
        (value, Mask(self.active.0 & !self.simd.differing(words, value).0))
    }

    /// The active lanes in which `register` is not 0.
    #[inline(always)]
    pub fn lanes_true(&self, register: Register) -> Mask {
        Mask(self.active.0 & self.simd.nonzero(self.get(register)).0)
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

/// For work too dear to do in lanes that will drop it.
#[inline(always)]
pub(crate) fn each_active<T: Copy + Default>(active: Mask, mut value: impl FnMut(usize) -> T) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    for lane in active.lanes() {
        values[lane] = value(lane);
    }
    values
}
