//! The core instructions that compute: arithmetic, logic, comparisons, conversions and linear algebra.

use lumasim_isa::shader::{BinaryOp, Comparison, UnaryOp};
use spirv::Op;

use super::Translator;
use super::instruction::Instruction;
use super::types::Kind;
use crate::error::{Result, malformed};
use crate::ir::Class::{self, Float, Signed, Unsigned};
use crate::ir::{Builder, Number, Scalar};

/// The word of an instruction's first operand.
const FIRST: usize = 2;

fn binary_op(op: Op) -> Option<(BinaryOp, Class)> {
    Some(match op {
        Op::IAdd => (BinaryOp::Add, Unsigned),
        Op::ISub => (BinaryOp::Sub, Unsigned),
        Op::IMul => (BinaryOp::Mul, Unsigned),
        Op::UDiv => (BinaryOp::Div, Unsigned),
        Op::SDiv => (BinaryOp::Div, Signed),
        Op::UMod => (BinaryOp::Rem, Unsigned),
        Op::SRem => (BinaryOp::Rem, Signed),
        Op::FAdd => (BinaryOp::Add, Float),
        Op::FSub => (BinaryOp::Sub, Float),
        Op::FMul | Op::VectorTimesScalar | Op::MatrixTimesScalar => (BinaryOp::Mul, Float),
        Op::FDiv => (BinaryOp::Div, Float),
        Op::FRem => (BinaryOp::Rem, Float),
        Op::BitwiseAnd | Op::LogicalAnd => (BinaryOp::And, Unsigned),
        Op::BitwiseOr | Op::LogicalOr => (BinaryOp::Or, Unsigned),
        Op::BitwiseXor | Op::LogicalNotEqual => (BinaryOp::Xor, Unsigned),
        Op::ShiftLeftLogical => (BinaryOp::Shl, Unsigned),
        Op::ShiftRightLogical => (BinaryOp::Shr, Unsigned),
        Op::ShiftRightArithmetic => (BinaryOp::Shr, Signed),
        _ => return None,
    })
}

/// How one of the machine's four comparisons makes another.
#[derive(Clone, Copy)]
enum Form {
    Plain,
    Swapped,
    Negated,
    SwappedAndNegated,
}

fn comparison(op: Op) -> Option<(Comparison, Class, Form)> {
    use Comparison::{Eq, Le, Lt, Ne};
    use Form::{Negated, Plain, Swapped, SwappedAndNegated};
    Some(match op {
        Op::IEqual | Op::LogicalEqual => (Eq, Unsigned, Plain),
        Op::INotEqual => (Ne, Unsigned, Plain),
        Op::ULessThan => (Lt, Unsigned, Plain),
        Op::ULessThanEqual => (Le, Unsigned, Plain),
        Op::UGreaterThan => (Lt, Unsigned, Swapped),
        Op::UGreaterThanEqual => (Le, Unsigned, Swapped),
        Op::SLessThan => (Lt, Signed, Plain),
        Op::SLessThanEqual => (Le, Signed, Plain),
        Op::SGreaterThan => (Lt, Signed, Swapped),
        Op::SGreaterThanEqual => (Le, Signed, Swapped),
        Op::FOrdEqual => (Eq, Float, Plain),
        Op::FUnordNotEqual => (Ne, Float, Plain),
        Op::FOrdLessThan => (Lt, Float, Plain),
        Op::FOrdLessThanEqual => (Le, Float, Plain),
        Op::FOrdGreaterThan => (Lt, Float, Swapped),
        Op::FOrdGreaterThanEqual => (Le, Float, Swapped),
        Op::FUnordGreaterThanEqual => (Lt, Float, Negated),
        Op::FUnordGreaterThan => (Le, Float, Negated),
        Op::FUnordLessThanEqual => (Lt, Float, SwappedAndNegated),
        Op::FUnordLessThan => (Le, Float, SwappedAndNegated),
        _ => return None,
    })
}

fn compare(builder: &mut Builder, test: Comparison, form: Form, [a, b]: [Number; 2]) -> Number {
    let truth = match form {
        Form::Plain | Form::Negated => builder.compare(test, a, b),
        Form::Swapped | Form::SwappedAndNegated => builder.compare(test, b, a),
    };
    if matches!(form, Form::Plain | Form::Swapped) { truth } else { builder.not(truth) }
}

/// Whether two floats differ, and neither is NaN.
fn ordered_and_unequal(builder: &mut Builder, [a, b]: [Number; 2]) -> Number {
    let (below, above) = (builder.compare(Comparison::Lt, a, b), builder.compare(Comparison::Lt, b, a));
    builder.binary(BinaryOp::Or, below, above)
}

/// The classes that a conversion reads and makes.
fn conversion(op: Op) -> Option<(Class, Class)> {
    Some(match op {
        Op::UConvert => (Unsigned, Unsigned),
        Op::SConvert => (Signed, Signed),
        Op::FConvert => (Float, Float),
        Op::ConvertUToF => (Unsigned, Float),
        Op::ConvertSToF => (Signed, Float),
        Op::ConvertFToU => (Float, Unsigned),
        Op::ConvertFToS => (Float, Signed),
        _ => return None,
    })
}

impl Translator<'_> {
    pub(super) fn arithmetic(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        let numbers = if let Some((op, class)) = binary_op(instruction.op) {
            self.map(instruction, FIRST, class, |b, [x, y]| b.binary(op, x, y))
        } else if let Some((test, class, form)) = comparison(instruction.op) {
            self.map(instruction, FIRST, class, |b, pair| compare(b, test, form, pair))
        } else if let Some((from, class)) = conversion(instruction.op) {
            let ty = Scalar { class, ..self.result_scalar(instruction)? };
            self.map(instruction, FIRST, from, |b, [x]| b.convert(x, ty))
        } else {
            return self.componentwise(instruction);
        };
        numbers.map(Some)
    }

    /// Whether a conversion to half has its bits widened at once, which is how Slang writes `f32tof16`.
    pub(super) fn is_f32tof16(&self, instructions: &[Instruction<'_>]) -> bool {
        let &[convert, cast, widen, ..] = instructions else { return false };
        let takes = |user: Instruction<'_>, maker: Instruction<'_>| user.word(FIRST) == maker.result();
        (cast.op, widen.op) == (Op::Bitcast, Op::UConvert)
            && takes(cast, convert)
            && takes(widen, cast)
            && self.result_scalar(convert) == Ok(Scalar::F16)
    }

    pub(super) fn f32tof16(&mut self, convert: Instruction<'_>) -> Result<()> {
        let halves = self.map(convert, FIRST, Float, |b, [x]| b.truncate_to_half(x))?;
        let value = self.data_of(convert.word(0)?, halves)?;
        self.bind(convert.result()?, value)
    }

    fn componentwise(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        let i = instruction;
        let numbers = match i.op {
            Op::SNegate => self.map(i, FIRST, Unsigned, |b, [x]| b.negate(x)),
            Op::FNegate => self.map(i, FIRST, Float, |b, [x]| b.negate(x)),
            Op::SMod => self.map(i, FIRST, Signed, |b, [x, y]| b.modulo(x, y)),
            Op::FMod => self.map(i, FIRST, Float, |b, [x, y]| b.modulo(x, y)),
            Op::Not => self.map(i, FIRST, Unsigned, |b, [x]| b.complement(x)),
            Op::LogicalNot => self.map(i, FIRST, Unsigned, |b, [x]| b.not(x)),
            Op::IsNan => self.map(i, FIRST, Float, |b, [x]| b.compare(Comparison::Ne, x, x)),
            Op::IsInf => self.map(i, FIRST, Float, |b, [x]| b.is_infinite(x)),
            Op::FOrdNotEqual => self.map(i, FIRST, Float, ordered_and_unequal),
            Op::FUnordEqual => self.map(i, FIRST, Float, |b, pair| {
                let unequal = ordered_and_unequal(b, pair);
                b.not(unequal)
            }),
            Op::QuantizeToF16 => self.map(i, FIRST, Float, |b, [x]| {
                let half = b.convert(x, Scalar::F16);
                b.convert(half, x.ty)
            }),
            Op::BitCount => {
                let ty = self.result_scalar(i)?;
                self.map(i, FIRST, Unsigned, |b, [x]| {
                    let count = b.unary(UnaryOp::CountOnes, x);
                    b.convert(count, ty)
                })
            }
            Op::BitReverse => self.map(i, FIRST, Unsigned, |b, [x]| b.reverse_bits(x)),
            Op::BitFieldUExtract => {
                self.map(i, FIRST, Unsigned, |b, [x, at, count]| b.extract_bits(x, at, count))
            }
            Op::BitFieldSExtract => {
                self.map(i, FIRST, Signed, |b, [x, at, count]| b.extract_bits(x, at, count))
            }
            Op::BitFieldInsert => {
                self.map(i, FIRST, Unsigned, |b, [x, y, at, count]| b.insert_bits(x, y, at, count))
            }
            _ => return self.across_components(i),
        };
        numbers.map(Some)
    }

    fn across_components(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        Ok(Some(match instruction.op {
            Op::Any | Op::All => {
                let op = if instruction.op == Op::Any { BinaryOp::Or } else { BinaryOp::And };
                let truths = self.operand(instruction, FIRST, Unsigned)?;
                vec![self.builder.reduce(op, &truths)]
            }
            Op::UDot => vec![self.integer_dot(instruction, [Unsigned, Unsigned])?],
            Op::SDot => vec![self.integer_dot(instruction, [Signed, Signed])?],
            Op::SUDot => vec![self.integer_dot(instruction, [Signed, Unsigned])?],
            Op::Transpose => {
                let columns = self.columns(instruction)?;
                Builder::transpose(&self.operand(instruction, FIRST, Float)?, columns)
            }
            Op::Dot
            | Op::OuterProduct
            | Op::VectorTimesMatrix
            | Op::MatrixTimesVector
            | Op::MatrixTimesMatrix => {
                let (a, b) =
                    (self.operand(instruction, FIRST, Float)?, self.operand(instruction, FIRST + 1, Float)?);
                // A vector is one row on the left and one column on the right, except in an outer product.
                let inner = match instruction.op {
                    Op::Dot | Op::VectorTimesMatrix => a.len(),
                    Op::OuterProduct => 1,
                    _ => self.columns(instruction)?,
                };
                self.builder.matrix_product(&a, &b, inner)
            }
            _ => return Ok(None),
        }))
    }

    /// The columns of an instruction's first operand.
    fn columns(&mut self, instruction: Instruction<'_>) -> Result<usize> {
        match self.data(instruction.word(FIRST)?)?.0.kind {
            Kind::Matrix(_, columns) => Ok(columns as usize),
            _ => Err(malformed("an operand is not a matrix")),
        }
    }

    /// An operand that is a scalar holds four bytes.
    fn integer_dot(&mut self, instruction: Instruction<'_>, classes: [Class; 2]) -> Result<Number> {
        let ty = Scalar { class: Unsigned, ..self.result_scalar(instruction)? };
        let mut factors = Vec::new();
        for (index, class) in (FIRST..).zip(classes) {
            let mut vector = self.operand(instruction, index, class)?;
            if let [packed] = vector[..] {
                let byte = |at| self.builder.extract_bits(packed, Number::literal(at), Number::literal(8));
                vector = [0, 8, 16, 24].map(byte).to_vec();
            }
            factors
                .push(vector.into_iter().map(|factor| self.builder.convert(factor, ty)).collect::<Vec<_>>());
        }
        Ok(self.builder.dot(&factors[0], &factors[1]))
    }
}
