//! The arithmetic unit: one operation on all lanes, in loops that the host's compiler vectorises.
//!
//! Functions that may go lane by lane return their [`Effort`].

use half::f16;
use lumasim_isa::shader::{BinaryOp, Comparison, Instruction, Type, UnaryOp};

use crate::number::{Number, with_type};
use crate::registers::{Registers, each_active, each_lane};
use crate::watchdog::Effort;

#[inline(always)]
pub(crate) fn select(registers: &mut Registers, instruction: &Instruction) {
    let word = |index| registers.get(instruction.operands[index]);
    let (condition, a, b) = (word(0), word(1), word(2));
    let chosen = each_lane(|lane| if condition[lane] != 0 { a[lane] } else { b[lane] });
    registers.set(instruction.results[0], &chosen);
}

#[inline(always)]
pub(crate) fn unary<T: Number>(registers: &mut Registers, instruction: &Instruction, op: UnaryOp) -> Effort {
    let a = registers.read::<T>(&instruction.operands, 0);
    // Each arm names its operation again, so that the loop holds no choice.
    macro_rules! vectorised {
        ($($name:ident),*) => {
            match op {
                $(UnaryOp::$name => (each_lane(|lane| a[lane].unary(UnaryOp::$name)), Effort::Vector),)*
                _ => (each_active(registers.active(), |lane| a[lane].unary(op)), Effort::Function),
            }
        };
    }
    let (values, effort) = vectorised!(Sqrt, Floor, Ceil, Trunc, Round);
    registers.write(&instruction.results, &values);
    effort
}

#[inline(always)]
pub(crate) fn binary<T: Number>(
    registers: &mut Registers,
    instruction: &Instruction,
    op: BinaryOp,
) -> Effort {
    macro_rules! vectorised {
        ($($name:ident => $effort:expr),*) => {
            match op {
                $(BinaryOp::$name => {
                    let a = registers.read::<T>(&instruction.operands, 0);
                    let b = registers.read::<T>(&instruction.operands, 1);
                    let values = each_lane(|lane| a[lane].binary(BinaryOp::$name, b[lane]));
                    registers.write(&instruction.results, &values);
                    $effort
                })*
                _ => binary_by_lane::<T>(registers, instruction, op),
            }
        };
    }
    use Effort::{Lane, Vector};
    vectorised!(
        Add => Vector, Sub => Vector, Mul => Vector, Div => Lane, Min => Vector, Max => Vector,
        And => Vector, Or => Vector, Xor => Vector, Shl => Vector, Shr => Vector
    )
}

fn binary_by_lane<T: Number>(registers: &mut Registers, instruction: &Instruction, op: BinaryOp) -> Effort {
    let [a, b] = [0, 1].map(|index| registers.read::<T>(&instruction.operands, index));
    let values = each_active(registers.active(), |lane| a[lane].binary(op, b[lane]));
    registers.write(&instruction.results, &values);
    Effort::Function
}

#[inline(always)]
pub(crate) fn compare<T: Number>(registers: &mut Registers, instruction: &Instruction, test: Comparison) {
    let a = registers.read::<T>(&instruction.operands, 0);
    let b = registers.read::<T>(&instruction.operands, 1);
    let truth = match test {
        Comparison::Eq => each_lane(|lane| u32::from(a[lane] == b[lane])),
        Comparison::Ne => each_lane(|lane| u32::from(a[lane] != b[lane])),
        Comparison::Lt => each_lane(|lane| u32::from(a[lane] < b[lane])),
        Comparison::Le => each_lane(|lane| u32::from(a[lane] <= b[lane])),
    };
    registers.set(instruction.results[0], &truth);
}

/// Rust's casts are Direct3D's conversions: they saturate, and turn NaN into 0.
#[inline(always)]
pub(crate) fn convert(registers: &mut Registers, instruction: &Instruction, from: Type, to: Type) {
    with_type!(from, Source => {
        let a = registers.read::<Source>(&instruction.operands, 0);
        with_type!(to, Target => registers.write(&instruction.results, &each_lane(|lane| a[lane] as Target)))
    })
}

pub(crate) fn from_half(registers: &mut Registers, instruction: &Instruction) -> Effort {
    let a = registers.get(instruction.operands[0]);
    let values = each_lane(|lane| f16::from_bits(a[lane] as u16).to_f32_const());
    registers.write(&instruction.results, &values);
    Effort::Lane
}

pub(crate) fn to_half(registers: &mut Registers, instruction: &Instruction) -> Effort {
    let a = registers.read::<f32>(&instruction.operands, 0);
    let narrow = |value: f32| if value.is_nan() { f16::NAN } else { f16::from_f32_const(value) };
    registers.set(instruction.results[0], &each_lane(|lane| narrow(a[lane]).to_bits().into()));
    Effort::Lane
}

pub(crate) fn fused_multiply_add(registers: &mut Registers, instruction: &Instruction) -> Effort {
    let [a, b, c] = [0, 1, 2].map(|index| registers.read::<f64>(&instruction.operands, index));
    let values = each_active(registers.active(), |lane| libm::fma(a[lane], b[lane], c[lane]));
    registers.write(&instruction.results, &values);
    Effort::Function
}
