//! The arithmetic unit, lane by lane. `vector` has quicker forms of the common 32-bit operations.

use half::f16;
use lumasim_isa::shader::{BinaryOp, Comparison, Instruction, Op};

use crate::cross_lane;
use crate::number::{Number, Subnormals, truncate_to_half, with_type};
use crate::registers::{Registers, each_active};
use crate::watchdog::Effort;

type Body = dyn Fn(&mut Registers, &Instruction) + Send + Sync;

/// Carries out an instruction that needs nothing but registers.
pub(crate) struct Kernel {
    pub run: Box<Body>,
    pub effort: Effort,
}

impl Kernel {
    /// `None` if the operation is not this unit's, or has only a vector form.
    pub fn new(op: Op, subnormals: Subnormals) -> Option<Self> {
        use Effort::{Function, Lane, Vector};
        Some(match op {
            Op::Unary(op, ty) => {
                with_type!(ty, T => Self::lanes(Function, subnormals, move |[a]: [T; 1]| a.unary(op)))
            }
            Op::Binary(op, ty) => {
                let is_function =
                    ty.is_float() && matches!(op, BinaryOp::Rem | BinaryOp::Pow | BinaryOp::Atan2);
                let effort = if is_function { Function } else { Lane };
                with_type!(ty, T => Self::lanes(effort, subnormals, move |[a, b]: [T; 2]| a.binary(op, b)))
            }
            Op::Compare(test, ty) => {
                with_type!(ty, T => Self::lanes(Lane, subnormals, move |[a, b]: [T; 2]| compare(test, a, b)))
            }
            // Rust's casts are Direct3D's conversions: they saturate, and turn NaN into 0.
            Op::Convert { from, to } => {
                with_type!(from, Source => with_type!(to, Target => Self::lanes(Lane, subnormals, |[a]: [Source; 1]| a as Target)))
            }
            Op::FromHalf => {
                Self::lanes(Lane, subnormals, |[a]: [u32; 1]| f16::from_bits(a as u16).to_f32_const())
            }
            Op::ToHalf => Self::lanes(Lane, subnormals, |[a]: [f32; 1]| {
                u32::from(if a.is_nan() { f16::NAN } else { f16::from_f32_const(a) }.to_bits())
            }),
            Op::TruncateToHalf => {
                Self::lanes(Lane, subnormals, |[a]: [f32; 1]| u32::from(truncate_to_half(a)))
            }
            Op::FusedMultiplyAdd => Self::lanes(Function, subnormals, |[a, b, c]| libm::fma(a, b, c)),
            Op::Ballot => Self::of(Vector, cross_lane::ballot),
            Op::ReadLane => Self::of(Lane, cross_lane::read_lane),
            Op::Scan(scan, op, ty) => with_type!(ty, T => Self::of(Function, move |registers, instruction| {
                cross_lane::scan::<T>(registers, instruction, scan, op, subnormals)
            })),
            Op::Match => Self::of(Function, cross_lane::matches),
            Op::PrefixAmong(op, ty) => with_type!(ty, T => Self::of(Function, move |registers, instruction| {
                cross_lane::prefix_among::<T>(registers, instruction, op, subnormals)
            })),
            _ => return None,
        })
    }

    /// A kernel that applies `function` to the operands of each active lane.
    fn lanes<const N: usize, T: Number, R: Number>(
        effort: Effort,
        subnormals: Subnormals,
        function: impl Fn([T; N]) -> R + Send + Sync + 'static,
    ) -> Self {
        Self::of(effort, move |registers, instruction| {
            let operands: [_; N] = std::array::from_fn(|index| registers.read(&instruction.operands, index));
            let values = each_active(registers.active(), |lane| {
                subnormals.treat(function(std::array::from_fn(|n| subnormals.treat(operands[n][lane]))))
            });
            registers.write(&instruction.results, &values);
        })
    }

    fn of(effort: Effort, body: impl Fn(&mut Registers, &Instruction) + Send + Sync + 'static) -> Self {
        Self { run: Box::new(body), effort }
    }
}

fn compare<T: Number>(test: Comparison, a: T, b: T) -> u32 {
    u32::from(match test {
        Comparison::Eq => a == b,
        Comparison::Ne => a != b,
        Comparison::Lt => a < b,
        Comparison::Le => a <= b,
    })
}
