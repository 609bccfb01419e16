//! Operations in which the lanes of a wave see each other.

use lumasim_isa::shader::{BinaryOp, Instruction, LANES, Mask, Scan};

use crate::number::{Number, Subnormals};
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
    subnormals: Subnormals,
) {
    let a = registers.read::<T>(&instruction.operands, 0).map(|value| subnormals.treat(value));
    let mut total: Option<T> = None;
    let mut values = each_active(registers.active(), |lane| {
        *total.insert(total.map_or(a[lane], |total| subnormals.treat(total.binary(op, a[lane]))))
    });
    if scan == Scan::Reduce {
        values.fill(total.unwrap_or_default());
    }
    registers.write(&instruction.results, &values);
}

pub(crate) fn matches(registers: &mut Registers, instruction: &Instruction) {
    let (values, active) = (registers.get(instruction.operands[0]), registers.active());
    let peers = each_active(active, |lane| {
        active.lanes().map(|other| u32::from(values[other] == values[lane]) << other).sum()
    });
    registers.set(instruction.results[0], &peers);
}

pub(crate) fn prefix_among<T: Number>(
    registers: &mut Registers,
    instruction: &Instruction,
    op: BinaryOp,
    subnormals: Subnormals,
) {
    let [a, none] = [0, 1].map(|index| registers.read::<T>(&instruction.operands, index));
    let (among, active) = (registers.get(instruction.operands[2 * T::WORDS]), registers.active());
    let values = each_active(active, |lane| {
        let earlier = Mask(among[lane] & active.0 & ((1 << lane) - 1)).lanes();
        let earlier = earlier.map(|other| subnormals.treat(a[other]));
        earlier.reduce(|total, next| subnormals.treat(total.binary(op, next))).unwrap_or(none[lane])
    });
    registers.write(&instruction.results, &values);
}
