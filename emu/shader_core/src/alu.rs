//! The arithmetic unit. Each instruction gets a kernel once, when a dispatch starts.
//!
//! The common 32-bit operations have a kernel of their own, a loop that the host's compiler vectorises.
//! The others share one that goes through the active lanes.

use half::f16;
use lumasim_isa::Simd;
use lumasim_isa::shader::{BinaryOp, Comparison, Instruction, Op, Type, UnaryOp};

use crate::cross_lane;
use crate::number::{Number, Subnormals, truncate_to_half, with_type};
use crate::registers::{Registers, each_active};
use crate::watchdog::Effort;

type Body = dyn Fn(&mut Registers, &Instruction);

/// Carries out an instruction that needs nothing but registers.
pub(crate) struct Kernel {
    pub run: Box<Body>,
    pub effort: Effort,
}

/// A kernel that evaluates `$body` for every lane, with the instruction's operands read as the 32-bit `$ty`.
macro_rules! vector {
    ($simd:expr, $ty:ty, |$($operand:ident),*| $body:expr) => {
        Kernel::vector($simd, #[inline(always)] |registers, instruction| {
            registers.map(instruction, #[inline(always)] |[$($operand),*]| {
                $(let $operand = <$ty>::join($operand, 0).flushed();)*
                Number::flushed($body).split().0
            })
        })
    };
}

impl Kernel {
    /// `None` if the operation is not this unit's.
    pub fn new(op: Op, simd: Simd, subnormals: Subnormals) -> Option<Self> {
        let takes_f32 =
            matches!(op, Op::Unary(_, Type::F32) | Op::Binary(_, Type::F32) | Op::Compare(_, Type::F32));
        // The vector kernels always flush. Few shaders ask for anything else.
        let vectorised = (subnormals == Subnormals::Flush || !takes_f32).then(|| Self::vectorised(op, simd));
        vectorised.flatten().or_else(|| Self::by_lane(op, subnormals))
    }

    fn vectorised(op: Op, simd: Simd) -> Option<Self> {
        use Type::{F32, I32, U32};
        macro_rules! table {
            (
                unary: $($unary:ident),*;
                binary: $($types:pat => $binary_ty:ty: $($binary:ident)*),*;
                compare: $($compared:pat => $compare_ty:ty),*;
                convert: $($from:ident $from_ty:ty => $to:ident $to_ty:ty),*;
            ) => {
                match op {
                    Op::Move => vector!(simd, u32, |a| a),
                    Op::Select => vector!(simd, u32, |test, a, b| if test != 0 { a } else { b }),
                    $(Op::Unary(UnaryOp::$unary, F32) => vector!(simd, f32, |a| a.unary(UnaryOp::$unary)),)*
                    $($(Op::Binary(BinaryOp::$binary, $types) => {
                        vector!(simd, $binary_ty, |a, b| a.binary(BinaryOp::$binary, b))
                    })*)*
                    $(Op::Compare(test, $compared) => match test {
                        Comparison::Eq => vector!(simd, $compare_ty, |a, b| u32::from(a == b)),
                        Comparison::Ne => vector!(simd, $compare_ty, |a, b| u32::from(a != b)),
                        Comparison::Lt => vector!(simd, $compare_ty, |a, b| u32::from(a < b)),
                        Comparison::Le => vector!(simd, $compare_ty, |a, b| u32::from(a <= b)),
                    },)*
                    $(Op::Convert { from: $from, to: $to } => vector!(simd, $from_ty, |a| a as $to_ty),)*
                    _ => return None,
                }
            };
        }
        Some(table! {
            unary: Sqrt, Floor, Ceil, Trunc, Round;
            binary:
                U32 | I32 => u32: Add Sub Mul And Or Xor Shl,
                U32 => u32: Shr Min Max,
                I32 => i32: Shr Min Max,
                F32 => f32: Add Sub Mul Div Min Max;
            compare: U32 => u32, I32 => i32, F32 => f32;
            convert: U32 u32 => F32 f32, I32 i32 => F32 f32, F32 f32 => U32 u32, F32 f32 => I32 i32;
        })
    }

    fn vector(simd: Simd, body: impl Fn(&mut Registers, &Instruction) + 'static) -> Self {
        match simd.avx2() {
            #[cfg(target_arch = "x86_64")]
            #[allow(unsafe_code)]
            true => Self::of(Effort::Vector, move |registers, instruction| {
                // SAFETY: a `Simd` allows AVX2 only if the host has it.
                unsafe { with_avx2(&body, registers, instruction) }
            }),
            _ => Self::of(Effort::Vector, body),
        }
    }

    fn by_lane(op: Op, subnormals: Subnormals) -> Option<Self> {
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
        function: impl Fn([T; N]) -> R + 'static,
    ) -> Self {
        Self::of(effort, move |registers, instruction| {
            let operands: [_; N] = std::array::from_fn(|index| registers.read(&instruction.operands, index));
            let values = each_active(registers.active(), |lane| {
                subnormals.treat(function(std::array::from_fn(|n| subnormals.treat(operands[n][lane]))))
            });
            registers.write(&instruction.results, &values);
        })
    }

    fn of(effort: Effort, body: impl Fn(&mut Registers, &Instruction) + 'static) -> Self {
        Self { run: Box::new(body), effort }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(
    body: &impl Fn(&mut Registers, &Instruction),
    registers: &mut Registers,
    instruction: &Instruction,
) {
    (*body)(registers, instruction);
}

fn compare<T: Number>(test: Comparison, a: T, b: T) -> u32 {
    u32::from(match test {
        Comparison::Eq => a == b,
        Comparison::Ne => a != b,
        Comparison::Lt => a < b,
        Comparison::Le => a <= b,
    })
}
