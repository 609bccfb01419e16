//! Operations in which the lanes of a wave see each other.

use lumasim_isa::shader::{BinaryOp, Instruction, LANES, Scan};

use crate::number::Number;
use crate::registers::{Registers, each_active, each_lane};

pub(crate) fn ballot(registers: &mut Registers, instruction: &Instruction) {
    let votes = registers.lanes_true(instruction.operands[0]).0;
    registers.set(instruction.results[0], &[votes; LANES]);
}

pub(crate) fn read_lane(registers: &mut Registers, instruction: &Instruction) {
    let [values, sources] = [0, 1].map(|index| registers.get(instruction.operands[index]));
    let active = registers.active().0;
    let is_active = |lane: u32| active.checked_shr(lane).is_some_and(|bits| bits & 1 == 1);
    let read = each_lane(|lane| if is_active(sources[lane]) { values[sources[lane] as usize] } else { 0 });
    registers.set(instruction.results[0], &read);
}

pub(crate) fn scan<T: Number>(
    registers: &mut Registers,
    instruction: &Instruction,
    scan: Scan,
    op: BinaryOp,
) {
    let a = registers.read::<T>(&instruction.operands, 0);
    let mut total: Option<T> = None;
    let mut values = each_active(registers.active(), |lane| {
        *total.insert(total.map_or(a[lane], |total| total.binary(op, a[lane])))
    });
    if scan == Scan::Reduce {
        values.fill(total.unwrap_or_default());
    }
    registers.write(&instruction.results, &values);
}
