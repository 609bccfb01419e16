//! The `GLSL.std.450` instructions, which most of HLSL's intrinsics compile to.

use std::f64::consts::PI;

use lumasim_isa::shader::{BinaryOp, Comparison, UnaryOp};
use spirv::{GlslStd450Op as Glsl, Op};

use super::Translator;
use super::instruction::Instruction;
use crate::error::{Result, malformed, unsupported};
use crate::ir::Class::{self, Float, Signed, Unsigned};
use crate::ir::{Builder, Number, Scalar};

/// The word of an extended instruction's first operand.
const FIRST: usize = 4;

fn unary_op(function: Glsl) -> Option<UnaryOp> {
    macro_rules! same_names {
        ($($name:ident),*) => {
            match function {
                $(Glsl::$name => Some(UnaryOp::$name),)*
                Glsl::RoundEven => Some(UnaryOp::Round),
                _ => None,
            }
        };
    }
    same_names!(
        Round, Trunc, Floor, Ceil, Sqrt, Exp, Exp2, Log, Log2, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh,
        Tanh
    )
}

fn binary_op(function: Glsl) -> Option<(BinaryOp, Class)> {
    Some(match function {
        Glsl::FMin | Glsl::NMin => (BinaryOp::Min, Float),
        Glsl::FMax | Glsl::NMax => (BinaryOp::Max, Float),
        Glsl::UMin => (BinaryOp::Min, Unsigned),
        Glsl::UMax => (BinaryOp::Max, Unsigned),
        Glsl::SMin => (BinaryOp::Min, Signed),
        Glsl::SMax => (BinaryOp::Max, Signed),
        Glsl::Pow => (BinaryOp::Pow, Float),
        Glsl::Atan2 => (BinaryOp::Atan2, Float),
        _ => return None,
    })
}

/// A small normalised integer: its class and its bits.
#[derive(Clone, Copy)]
struct Normalised(Class, u32);

impl Normalised {
    /// The least value, and the integer that stands for 1.
    fn range(self) -> (f64, f64) {
        let Self(class, bits) = self;
        if class == Signed {
            (-1.0, f64::from((1 << (bits - 1)) - 1))
        } else {
            (0.0, f64::from((1 << bits) - 1))
        }
    }

    fn pack(self, builder: &mut Builder, vector: &[Number]) -> Number {
        let (least, scale) = self.range();
        (0..).zip(vector).fold(Number::literal(0), |packed, (index, &x)| {
            let [least, most] = [least, 1.0].map(|bound| builder.float(x, bound));
            let clamped = builder.clamp(x, least, most);
            let scaled = builder.with_float(BinaryOp::Mul, clamped, scale);
            let rounded = builder.unary(UnaryOp::Round, scaled);
            let field = builder.convert(rounded, Scalar::I32).cast(Unsigned);
            builder.insert_bits(packed, field, Number::literal(index * self.1), Number::literal(self.1))
        })
    }

    fn unpack(self, builder: &mut Builder, packed: Number) -> Vec<Number> {
        let (least, scale) = self.range();
        let component = |index| {
            let field = builder.extract_bits(
                packed.cast(self.0),
                Number::literal(index * self.1),
                Number::literal(self.1),
            );
            let whole = builder.convert(field, Scalar::F32);
            let scaled = builder.with_float(BinaryOp::Div, whole, scale);
            builder.with_float(BinaryOp::Max, scaled, least)
        };
        (0..32 / self.1).map(component).collect()
    }
}

/// `log(x + √(x² + constant))`
fn inverse_hyperbolic(builder: &mut Builder, x: Number, constant: f64) -> Number {
    let constant = builder.float(x, constant);
    let square = builder.multiply_add(x, x, constant);
    let root = builder.unary(UnaryOp::Sqrt, square);
    let sum = builder.binary(BinaryOp::Add, x, root);
    builder.unary(UnaryOp::Log, sum)
}

fn atanh(builder: &mut Builder, [x]: [Number; 1]) -> Number {
    let one = builder.float(x, 1.0);
    let [above, below] = [BinaryOp::Add, BinaryOp::Sub].map(|op| builder.binary(op, one, x));
    let ratio = builder.binary(BinaryOp::Div, above, below);
    let log = builder.unary(UnaryOp::Log, ratio);
    builder.with_float(BinaryOp::Mul, log, 0.5)
}

impl Translator<'_> {
    pub(super) fn extended(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        if instruction.op != Op::ExtInst {
            return Ok(None);
        }
        let set =
            self.module.imports.get(&instruction.word(2)?).ok_or(malformed("no such instruction set"))?;
        let number = instruction.word(3)?;
        let function = Glsl::from_u32(number).filter(|_| set == "GLSL.std.450");
        let function = function.ok_or_else(|| unsupported(format!("instruction {number} of {set:?}")))?;
        let numbers = if let Some(op) = unary_op(function) {
            self.map(instruction, FIRST, Float, |b, [x]| b.unary(op, x))
        } else if let Some((op, class)) = binary_op(function) {
            self.map(instruction, FIRST, class, |b, [x, y]| b.binary(op, x, y))
        } else {
            self.scalar_function(instruction, function)
        };
        numbers.map(Some)
    }

    fn scalar_function(&mut self, i: Instruction<'_>, function: Glsl) -> Result<Vec<Number>> {
        match function {
            Glsl::FAbs => self.map(i, FIRST, Float, |b, [x]| b.abs(x)),
            Glsl::SAbs => self.map(i, FIRST, Signed, |b, [x]| b.abs(x)),
            Glsl::FSign => self.map(i, FIRST, Float, |b, [x]| b.sign(x)),
            Glsl::SSign => self.map(i, FIRST, Signed, |b, [x]| b.sign(x)),
            Glsl::Fract => self.map(i, FIRST, Float, |b, [x]| b.fraction(x)),
            Glsl::Radians => self.map(i, FIRST, Float, |b, [x]| b.with_float(BinaryOp::Mul, x, PI / 180.0)),
            Glsl::Degrees => self.map(i, FIRST, Float, |b, [x]| b.with_float(BinaryOp::Mul, x, 180.0 / PI)),
            Glsl::Asinh => self.map(i, FIRST, Float, |b, [x]| inverse_hyperbolic(b, x, 1.0)),
            Glsl::Acosh => self.map(i, FIRST, Float, |b, [x]| inverse_hyperbolic(b, x, -1.0)),
            Glsl::Atanh => self.map(i, FIRST, Float, atanh),
            Glsl::InverseSqrt => self.map(i, FIRST, Float, |b, [x]| b.inverse_sqrt(x)),
            Glsl::FClamp | Glsl::NClamp => self.map(i, FIRST, Float, |b, [x, y, z]| b.clamp(x, y, z)),
            Glsl::UClamp => self.map(i, FIRST, Unsigned, |b, [x, y, z]| b.clamp(x, y, z)),
            Glsl::SClamp => self.map(i, FIRST, Signed, |b, [x, y, z]| b.clamp(x, y, z)),
            Glsl::FMix => self.map(i, FIRST, Float, |b, [x, y, z]| b.lerp(x, y, z)),
            Glsl::SmoothStep => self.map(i, FIRST, Float, |b, [x, y, z]| b.smoothstep(x, y, z)),
            // Slang and glslang use it for `mad` on integers too.
            Glsl::Fma => {
                self.map(i, FIRST, self.result_scalar(i)?.class, |b, [x, y, z]| b.multiply_add(x, y, z))
            }
            Glsl::Step => self.map(i, FIRST, Float, |b, [edge, x]| {
                let (reached, one) = (b.compare(Comparison::Le, edge, x), b.float(x, 1.0));
                b.select(reached, one, x.with_bits(0))
            }),
            Glsl::Ldexp => {
                // glslang passes HLSL's floating-point exponent as it is.
                let class =
                    if self.data(i.word(FIRST + 1)?)?.0.scalar()?.class == Float { Float } else { Signed };
                self.map(i, FIRST, Float, |b, [x, exponent]| b.ldexp(x, exponent.cast(class)))
            }
            Glsl::FindILsb | Glsl::FindUMsb | Glsl::FindSMsb => {
                let ty = self.result_scalar(i)?;
                self.map(i, FIRST, if function == Glsl::FindSMsb { Signed } else { Unsigned }, |b, [x]| {
                    let bit = if function == Glsl::FindILsb { b.lowest_bit(x) } else { b.highest_bit(x) };
                    b.convert(bit, ty)
                })
            }
            Glsl::Modf | Glsl::ModfStruct | Glsl::Frexp | Glsl::FrexpStruct => self.two_results(i, function),
            _ => self.vector_function(i, function),
        }
    }

    /// The second result goes through a pointer, or follows the first in a structure.
    fn two_results(&mut self, instruction: Instruction<'_>, function: Glsl) -> Result<Vec<Number>> {
        let parts = self.operand(instruction, FIRST, Float)?.into_iter().map(|x| match function {
            Glsl::Modf | Glsl::ModfStruct => {
                let (whole, fraction) = self.builder.split(UnaryOp::Trunc, x);
                (fraction, whole)
            }
            _ => self.builder.frexp(x),
        });
        let (first, second): (Vec<_>, Vec<_>) = parts.unzip();
        if matches!(function, Glsl::ModfStruct | Glsl::FrexpStruct) {
            return Ok([first, second].concat());
        }
        let pointer = self.pointer(instruction.word(FIRST + 1)?)?;
        let ty = pointer.place.ty.scalar()?;
        let second: Vec<_> = second.into_iter().map(|x| self.builder.convert(x, ty)).collect();
        self.store_numbers(&pointer, &second).map(|()| first)
    }

    fn vector_function(&mut self, instruction: Instruction<'_>, function: Glsl) -> Result<Vec<Number>> {
        let operands = (FIRST..instruction.words.len().min(FIRST + 3))
            .map(|index| self.operand(instruction, index, Float));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        let operands: Vec<_> = operands.iter().map(Vec::as_slice).collect();
        let b = &mut self.builder;
        Ok(match (function, &operands[..]) {
            (Glsl::Length, [x]) => vec![b.length(x)],
            (Glsl::Distance, [x, y]) => {
                let difference = b.pairwise(BinaryOp::Sub, x, y);
                vec![b.length(&difference)]
            }
            (Glsl::Normalize, [x]) => {
                let length = b.length(x);
                b.spread(BinaryOp::Div, x, length)
            }
            (Glsl::Cross, &[&[x0, x1, x2], &[y0, y1, y2]]) => b.cross([x0, x1, x2], [y0, y1, y2]),
            (Glsl::Reflect, [incident, normal]) => b.reflect(incident, normal),
            (Glsl::Refract, [incident, normal, eta]) => b.refract(incident, normal, eta[0]),
            (Glsl::FaceForward, [normal, incident, reference]) => b.face_forward(normal, incident, reference),
            (Glsl::Determinant, [matrix]) => vec![b.determinant(matrix)],
            (_, [x]) => self.packing(instruction, function, x)?,
            _ => return Err(unsupported(format!("GLSL.std.450 {function:?}"))),
        })
    }

    fn packing(&mut self, instruction: Instruction<'_>, function: Glsl, x: &[Number]) -> Result<Vec<Number>> {
        let b = &mut self.builder;
        Ok(match function {
            Glsl::PackUnorm4x8 => vec![Normalised(Unsigned, 8).pack(b, x)],
            Glsl::PackSnorm4x8 => vec![Normalised(Signed, 8).pack(b, x)],
            Glsl::PackUnorm2x16 => vec![Normalised(Unsigned, 16).pack(b, x)],
            Glsl::PackSnorm2x16 => vec![Normalised(Signed, 16).pack(b, x)],
            Glsl::UnpackUnorm4x8 => Normalised(Unsigned, 8).unpack(b, x[0]),
            Glsl::UnpackSnorm4x8 => Normalised(Signed, 8).unpack(b, x[0]),
            Glsl::UnpackUnorm2x16 => Normalised(Unsigned, 16).unpack(b, x[0]),
            Glsl::UnpackSnorm2x16 => Normalised(Signed, 16).unpack(b, x[0]),
            Glsl::PackHalf2x16 => {
                let halves: Vec<_> = x.iter().map(|&x| b.truncate_to_half(x)).collect();
                self.reinterpret(instruction, &halves)?
            }
            Glsl::UnpackHalf2x16 => {
                let halves = [0, 2].map(|offset| b.unpack(x[0].words(), offset, Scalar::F16));
                halves.map(|half| b.convert(half, Scalar::F32)).to_vec()
            }
            Glsl::PackDouble2x32 | Glsl::UnpackDouble2x32 => self.reinterpret(instruction, x)?,
            _ => return Err(unsupported(format!("GLSL.std.450 {function:?}"))),
        })
    }
}
