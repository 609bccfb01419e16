//! A wave's register file, and the execution mask that guards its writes.

use lumasim_isa::shader::{Header, LANES, Lanes, Mask, Register};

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
        let blend = &self.blend.0;
        if self.active == Mask::ALL {
            *row = *new;
        } else {
            *row = each_lane(|lane| new[lane] & blend[lane] | row[lane] & !blend[lane]);
        }
    }

    /// The active lanes in which `register` holds `value`.
    #[inline(always)]
    pub fn lanes_with(&self, register: Register, value: u32) -> Mask {
        let mut equal = 0;
        for (lane, &word) in self.get(register).iter().enumerate() {
            equal |= u32::from(word == value) << lane;
        }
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
