//! The common 32-bit operations, as loops over all lanes that the host's compiler turns into a few vector
//! instructions. `alu` has every operation lane by lane, and gives the same bits.

use lumasim_isa::shader::{BinaryOp, Comparison, Lanes, Op, Register, Type, UnaryOp};

use crate::number::Number;
use crate::registers::{Registers, each_lane};

/// The registers of an instruction that has one result and up to three operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wiring {
    pub result: Register,
    pub operands: [Register; 3],
    /// Whether an operand may be a subnormal float.
    pub raw: bool,
}

#[inline(always)]
fn flushed(bits: u32) -> u32 {
    if bits & 0x7f80_0000 == 0 { bits & 0x8000_0000 } else { bits }
}

/// Floats are rarely NaN or subnormal, so the next instruction need not wait for the test.
#[inline(always)]
fn set_floats(registers: &mut Registers, result: Register, words: &Lanes) {
    registers.set(result, words);
    // Each difference is 0 but for one of the two kinds.
    let oddness = each_lane(
        #[inline(always)]
        |lane| {
            let size = words[lane] << 1;
            (size.wrapping_sub(1).min(0x00ff_ffff) ^ 0x00ff_ffff) | (size.max(0xff00_0000) ^ 0xff00_0000)
        },
    );
    if registers.simd.nonzero(&oddness).0 & registers.active().0 != 0 {
        tidy(registers, result);
    }
}

#[cold]
#[inline(never)]
fn tidy(registers: &mut Registers, result: Register) {
    registers.set(result, &registers.get(result).map(|bits| f32::from_bits(flushed(bits)).split().0));
}

/// A whole number from -2³¹ to 2³² - 1 as a word. A cast would saturate, which no vector instruction does.
#[inline(always)]
fn word_of(whole: f64) -> u32 {
    (whole + (3_u64 << 51) as f64).to_bits() as u32
}

#[inline(always)]
fn saturated(value: f32, least: f64, most: f64) -> u32 {
    let whole = f64::from(if value.is_nan() { 0.0 } else { value.trunc() });
    let whole = if whole > least { whole } else { least };
    word_of(if whole < most { whole } else { most })
}

/// A double is precise enough never to round a quotient up to the next whole number.
#[inline(always)]
fn quotient(a: impl Into<f64>, b: impl Into<f64>) -> u32 {
    word_of((a.into() / b.into()).trunc())
}

/// An operand as the type that an operation takes.
trait Operand: Number {
    #[inline(always)]
    fn load(registers: &Registers, register: Register, _raw: bool) -> Lanes {
        *registers.get(register)
    }
}

impl Operand for u32 {}
impl Operand for i32 {}
impl Operand for f32 {
    #[inline(always)]
    fn load(registers: &Registers, register: Register, raw: bool) -> Lanes {
        let words = registers.get(register);
        if raw {
            each_lane(
                #[inline(always)]
                |lane| flushed(words[lane]),
            )
        } else {
            *words
        }
    }
}

/// Each row is a name, the instructions that it stands for, and what it makes of a lane's operands: a `word`,
/// or a `float` that is yet to be flushed.
macro_rules! operations {
    ($($name:ident $op:pat => $kind:ident($ty:ty, |$($operand:ident $place:literal),*| $body:expr);)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Vector {
            $($name,)*
        }

        impl Vector {
            /// `None` if the operation has no vector form. Those of floats flush subnormals.
            pub fn of(op: Op) -> Option<Self> {
                use {BinaryOp::*, Comparison::*, Op::*, Type::*, UnaryOp::*};
                match op {
                    $($op => Some(Self::$name),)*
                    _ => None,
                }
            }

            #[inline(always)]
            pub fn run(self, registers: &mut Registers, wiring: &Wiring) {
                match self {$(
                    Self::$name => {
                        $(let $operand = <$ty>::load(registers, wiring.operands[$place], wiring.raw);)*
                        let words = each_lane(#[inline(always)] |lane| {
                            $(let $operand = <$ty>::join($operand[lane], 0);)*
                            operations!(@bits $kind $body)
                        });
                        operations!(@set $kind)(registers, wiring.result, &words);
                    }
                )*}
            }
        }
    };
    (@bits word $value:expr) => { $value.split().0 };
    (@bits float $value:expr) => { f32::to_bits($value) };
    (@set word) => { Registers::set };
    (@set float) => { set_floats };
}

operations! {
    Copy Move => word(u32, |a 0| a);
    Choose Select => word(u32, |test 0, a 1, b 2| if test != 0 { a } else { b });
    Add Binary(Add, U32 | I32) => word(u32, |a 0, b 1| a.wrapping_add(b));
    Sub Binary(Sub, U32 | I32) => word(u32, |a 0, b 1| a.wrapping_sub(b));
    Mul Binary(Mul, U32 | I32) => word(u32, |a 0, b 1| a.wrapping_mul(b));
    And Binary(And, U32 | I32) => word(u32, |a 0, b 1| a & b);
    Or Binary(Or, U32 | I32) => word(u32, |a 0, b 1| a | b);
    Xor Binary(Xor, U32 | I32) => word(u32, |a 0, b 1| a ^ b);
    Shl Binary(Shl, U32 | I32) => word(u32, |a 0, b 1| a.wrapping_shl(b));
    Shr Binary(Shr, U32) => word(u32, |a 0, b 1| a.wrapping_shr(b));
    Min Binary(Min, U32) => word(u32, |a 0, b 1| a.min(b));
    Max Binary(Max, U32) => word(u32, |a 0, b 1| a.max(b));
    Div Binary(Div, U32) => word(u32, |a 0, b 1| if b == 0 { !0 } else { quotient(a, b) });
    Rem Binary(Rem, U32) => word(u32, |a 0, b 1| if b == 0 { !0 } else { a.wrapping_sub(quotient(a, b).wrapping_mul(b)) });
    SignedShr Binary(Shr, I32) => word(i32, |a 0, b 1| a.wrapping_shr(b as u32));
    SignedMin Binary(Min, I32) => word(i32, |a 0, b 1| a.min(b));
    SignedMax Binary(Max, I32) => word(i32, |a 0, b 1| a.max(b));
    SignedDiv Binary(Div, I32) => word(i32, |a 0, b 1| if b == 0 { -1 } else { quotient(a, b) as i32 });
    SignedRem Binary(Rem, I32) => word(i32, |a 0, b 1| if b == 0 { -1 } else { a.wrapping_sub((quotient(a, b) as i32).wrapping_mul(b)) });
    Eq Compare(Eq, U32 | I32) => word(u32, |a 0, b 1| u32::from(a == b));
    Ne Compare(Ne, U32 | I32) => word(u32, |a 0, b 1| u32::from(a != b));
    Lt Compare(Lt, U32) => word(u32, |a 0, b 1| u32::from(a < b));
    Le Compare(Le, U32) => word(u32, |a 0, b 1| u32::from(a <= b));
    SignedLt Compare(Lt, I32) => word(i32, |a 0, b 1| u32::from(a < b));
    SignedLe Compare(Le, I32) => word(i32, |a 0, b 1| u32::from(a <= b));
    FloatAdd Binary(Add, F32) => float(f32, |a 0, b 1| a + b);
    FloatSub Binary(Sub, F32) => float(f32, |a 0, b 1| a - b);
    FloatMul Binary(Mul, F32) => float(f32, |a 0, b 1| a * b);
    FloatDiv Binary(Div, F32) => float(f32, |a 0, b 1| a / b);
    FloatMin Binary(Min, F32) => word(f32, |a 0, b 1| a.binary(BinaryOp::Min, b));
    FloatMax Binary(Max, F32) => word(f32, |a 0, b 1| a.binary(BinaryOp::Max, b));
    Sqrt Unary(Sqrt, F32) => float(f32, |a 0| a.sqrt());
    Floor Unary(Floor, F32) => float(f32, |a 0| a.floor());
    Ceil Unary(Ceil, F32) => float(f32, |a 0| a.ceil());
    Trunc Unary(Trunc, F32) => float(f32, |a 0| a.trunc());
    Round Unary(Round, F32) => float(f32, |a 0| a.round_ties_even());
    FloatEq Compare(Eq, F32) => word(f32, |a 0, b 1| u32::from(a == b));
    FloatNe Compare(Ne, F32) => word(f32, |a 0, b 1| u32::from(a != b));
    FloatLt Compare(Lt, F32) => word(f32, |a 0, b 1| u32::from(a < b));
    FloatLe Compare(Le, F32) => word(f32, |a 0, b 1| u32::from(a <= b));
    FromUnsigned Convert { from: U32, to: F32 } => word(u32, |a 0| (a as f32).to_bits());
    FromSigned Convert { from: I32, to: F32 } => word(i32, |a 0| (a as f32).to_bits());
    ToUnsigned Convert { from: F32, to: U32 } => word(u32, |a 0| saturated(f32::from_bits(a), 0.0, u32::MAX.into()));
    ToSigned Convert { from: F32, to: I32 } => word(u32, |a 0| saturated(f32::from_bits(a), i32::MIN.into(), i32::MAX.into()));
}

#[cfg(test)]
mod tests {
    use lumasim_isa::Simd;
    use lumasim_isa::shader::{Instruction, Mask};

    use super::*;
    use crate::alu::Kernel;
    use crate::number::Subnormals;

    #[test]
    fn vectors_give_the_bits_of_single_lanes() {
        use {BinaryOp::*, UnaryOp::*};
        let floats =
            [0.5, 1.5, -2.5, 1e-20, 3e-19, 1.2e-38, 1.3e-38, 3e9, -3e9, 5e9, 3e38, f32::INFINITY, f32::NAN];
        let words =
            [0, 1, 2, 3, 7, 31, 33, 0x7f_ffff, 0x80_0000, 0x7fff_fffe, 0x7fff_ffff, 0x8000_0000, 0x8000_0001];
        let words = words.into_iter().chain([0xff80_0000, 0xff80_0001, 0xffff_fff9, !2, !1, !0]);
        let values: Lanes = words.chain(floats.map(f32::to_bits)).collect::<Vec<_>>().try_into().unwrap();
        let types = [Type::U32, Type::I32, Type::F32];
        let ops = types.into_iter().flat_map(|ty| {
            let binary =
                [Add, Sub, Mul, Div, Rem, Min, Max, And, Or, Xor, Shl, Shr].map(|op| Op::Binary(op, ty));
            let compare = [Comparison::Eq, Comparison::Ne, Comparison::Lt, Comparison::Le]
                .map(|test| Op::Compare(test, ty));
            let unary = [Sqrt, Floor, Ceil, Trunc, Round].map(|op| Op::Unary(op, ty));
            [&binary[..], &compare, &unary, &types.map(|to| Op::Convert { from: ty, to })].concat()
        });
        let mut checked = 0;
        for (op, vector) in ops.filter_map(|op| Some((op, Vector::of(op)?))) {
            let wiring = Wiring { result: Register(0), operands: [1, 2, 2].map(Register), raw: true };
            let instruction =
                Instruction { op, results: vec![Register(3)], operands: wiring.operands.to_vec() };
            for (simd, other) in Simd::all().into_iter().flat_map(|simd| values.map(|other| (simd, other))) {
                let mut registers = Registers::new(&[9, 0, other, 9], 4, simd);
                registers.set(Register(1), &values);
                registers.activate(Mask(!(other % 2)));
                simd.run(
                    #[inline(always)]
                    || vector.run(&mut registers, &wiring),
                );
                (Kernel::new(op, Subnormals::Flush).unwrap().run)(&mut registers, &instruction);
                assert_eq!(registers.get(Register(0)), registers.get(Register(3)), "{op:?} with {other:#x}");
            }
            checked += 1;
        }
        assert_eq!(checked, 51);
    }
}
