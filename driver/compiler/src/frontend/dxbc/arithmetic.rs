//! The instructions that compute with 32-bit components.

use lumasim_isa::shader::{BinaryOp, Comparison, UnaryOp};

use super::tokens::Opcode::{self, *};
use super::{Statement, Translator};
use crate::error::Result;
use crate::ir::Class::{self, Float, Signed, Unsigned};
use crate::ir::{Builder, Number, Scalar, Word};

fn unary_op(opcode: Opcode) -> Option<(UnaryOp, Class)> {
    Some(match opcode {
        Exp => (UnaryOp::Exp2, Float),
        Log => (UnaryOp::Log2, Float),
        Sqrt => (UnaryOp::Sqrt, Float),
        RoundNe => (UnaryOp::Round, Float),
        RoundNi => (UnaryOp::Floor, Float),
        RoundPi => (UnaryOp::Ceil, Float),
        RoundZ => (UnaryOp::Trunc, Float),
        Countbits => (UnaryOp::CountOnes, Unsigned),
        Bfrev => (UnaryOp::ReverseBits, Unsigned),
        _ => return None,
    })
}

fn binary_op(opcode: Opcode) -> Option<(BinaryOp, Class)> {
    Some(match opcode {
        Add => (BinaryOp::Add, Float),
        Mul => (BinaryOp::Mul, Float),
        Div => (BinaryOp::Div, Float),
        Min => (BinaryOp::Min, Float),
        Max => (BinaryOp::Max, Float),
        Iadd => (BinaryOp::Add, Signed),
        Imin => (BinaryOp::Min, Signed),
        Imax => (BinaryOp::Max, Signed),
        Umin => (BinaryOp::Min, Unsigned),
        Umax => (BinaryOp::Max, Unsigned),
        And => (BinaryOp::And, Unsigned),
        Or => (BinaryOp::Or, Unsigned),
        Xor => (BinaryOp::Xor, Unsigned),
        Ishl => (BinaryOp::Shl, Unsigned),
        Ishr => (BinaryOp::Shr, Signed),
        Ushr => (BinaryOp::Shr, Unsigned),
        _ => return None,
    })
}

/// What a comparison gives: all bits set, or none.
pub(super) fn compare(builder: &mut Builder, opcode: Opcode, a: Number, b: Number) -> Number {
    let truth = match opcode {
        Eq | Ieq | Deq => builder.compare(Comparison::Eq, a, b),
        Ne | Ine | Dne => builder.compare(Comparison::Ne, a, b),
        Lt | Ilt | Ult | Dlt => builder.compare(Comparison::Lt, a, b),
        _ => builder.compare(Comparison::Le, b, a),
    };
    builder.negate(truth)
}

pub(super) fn reciprocal(builder: &mut Builder, a: Number) -> Number {
    let one = builder.float(a, 1.0);
    builder.binary(BinaryOp::Div, one, a)
}

impl Translator<'_> {
    pub(super) fn arithmetic(&mut self, s: Statement<'_>) -> Result<bool> {
        let opcode = s.opcode;
        if let Some((op, class)) = unary_op(opcode) {
            return self.map(s, class, |b, [x]| [b.unary(op, x)]);
        } else if let Some((op, class)) = binary_op(opcode) {
            return self.map(s, class, |b, [x, y]| [b.binary(op, x, y)]);
        }
        match opcode {
            Mov => self.map(s, Float, |_, [x]| [x]),
            Movc => self.map(s, Float, |b, [test, x, y]| [b.select(test, x, y)]),
            Swapc => self.map(s, Float, |b, [test, x, y]| [b.select(test, y, x), b.select(test, x, y)]),
            Eq | Ne | Lt | Ge => self.map(s, Float, |b, [x, y]| [compare(b, opcode, x, y)]),
            Ieq | Ine | Ilt | Ige => self.map(s, Signed, |b, [x, y]| [compare(b, opcode, x, y)]),
            Ult | Uge => self.map(s, Unsigned, |b, [x, y]| [compare(b, opcode, x, y)]),
            Mad => self.map(s, Float, |b, [x, y, z]| [b.multiply_add(x, y, z)]),
            Frc => self.map(s, Float, |b, [x]| [b.fraction(x)]),
            Rcp => self.map(s, Float, |b, [x]| [reciprocal(b, x)]),
            Rsq => self.map(s, Float, |b, [x]| [b.inverse_sqrt(x)]),
            Sincos => self.map(s, Float, |b, [x]| [UnaryOp::Sin, UnaryOp::Cos].map(|op| b.unary(op, x))),
            Dp2 | Dp3 | Dp4 => self.dot(s, 2 + opcode as usize - Dp2 as usize),
            Ftoi => self.map(s, Float, |b, [x]| [b.convert(x, Scalar::I32)]),
            Ftou => self.map(s, Float, |b, [x]| [b.convert(x, Scalar::U32)]),
            Itof => self.map(s, Signed, |b, [x]| [b.convert(x, Scalar::F32)]),
            Utof => self.map(s, Unsigned, |b, [x]| [b.convert(x, Scalar::F32)]),
            F32tof16 => self.map(s, Float, |b, [x]| [b.truncate_to_half(x).cast(Unsigned)]),
            // The machine reads only the low half of the word.
            F16tof32 => {
                self.map(s, Unsigned, |b, [x]| [b.convert(Number::new(Scalar::F16, x.words()), Scalar::F32)])
            }
            _ => self.integers(s),
        }
    }

    fn integers(&mut self, s: Statement<'_>) -> Result<bool> {
        let class = if matches!(s.opcode, Imad | Imul | Ibfe | FirstbitShi) { Signed } else { Unsigned };
        match s.opcode {
            Ineg => self.map(s, class, |b, [x]| [b.negate(x)]),
            Not => self.map(s, class, |b, [x]| [b.complement(x)]),
            Imad | Umad => self.map(s, class, |b, [x, y, z]| [b.multiply_add(x, y, z)]),
            Imul | Umul => self.map(s, class, |b, [x, y]| b.wide_product(x, y)),
            Udiv => {
                self.map(s, class, |b, [x, y]| [BinaryOp::Div, BinaryOp::Rem].map(|op| b.binary(op, x, y)))
            }
            Uaddc => self.map(s, class, |b, [x, y]| b.add_with_carry(x, y)),
            Usubb => self.map(s, class, |b, [x, y]| b.subtract_with_borrow(x, y)),
            FirstbitLo => self.map(s, class, |b, [x]| [b.lowest_bit(x)]),
            FirstbitHi | FirstbitShi => self.map(s, class, |b, [x]| [b.first_bit_from_top(x)]),
            Ubfe | Ibfe => self.map(s, class, |b, [width, offset, x]| [b.bit_field(width, offset, x)]),
            Bfi => self.map(s, class, |b, all| [b.replace_bit_field(all)]),
            Msad => self.map(s, class, |b, all| [b.masked_distance(all)]),
            CheckAccessFullyMapped => {
                self.map(s, class, |b, [status]| [compare(b, Ine, status, Number::literal(0))])
            }
            _ => Ok(false),
        }
    }

    fn dot(&mut self, statement: Statement<'_>, count: usize) -> Result<bool> {
        let (a, b) = (self.source(statement, 1, Float)?, self.source(statement, 2, Float)?);
        let product = self.builder.dot(&a[..count], &b[..count]);
        let product = self.saturate(statement, product).low();
        self.write(statement.operand(0)?, [product; 4]).map(|()| true)
    }

    /// Applies `function` to each component of `N` sources, which follow `D` destinations. All sources are
    /// read before any destination is written.
    fn map<const N: usize, const D: usize>(
        &mut self,
        statement: Statement<'_>,
        class: Class,
        function: impl Fn(&mut Builder, [Number; N]) -> [Number; D],
    ) -> Result<bool> {
        let sources =
            (D..D + N).map(|index| self.source(statement, index, class)).collect::<Result<Vec<_>>>()?;
        let destinations = &statement.operands[..D];
        let mut results = [[Word::ZERO; 4]; D];
        for component in
            (0..4).filter(|component| destinations.iter().any(|to| to.mask >> component & 1 == 1))
        {
            let numbers = function(&mut self.builder, std::array::from_fn(|index| sources[index][component]));
            for (words, number) in results.iter_mut().zip(numbers) {
                words[component] = self.saturate(statement, number).low();
            }
        }
        destinations.iter().zip(results).try_for_each(|(to, words)| self.write(to, words)).map(|()| true)
    }
}
