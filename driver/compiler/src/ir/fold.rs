//! Algebra on 32-bit integers, which is what addresses are made of. Floats are left as they were written.

use lumasim_isa::shader::{BinaryOp, Comparison, Op, Type};

use super::Word::{self, Constant};

/// The result of an operation that need not run.
pub(crate) fn fold(op: Op, operands: &[Word]) -> Option<Word> {
    match (op, operands) {
        (Op::Move, &[a]) => Some(a),
        (Op::Select, &[Constant(condition), a, b]) => Some(if condition != 0 { a } else { b }),
        (Op::Select, &[_, a, b]) if a == b => Some(a),
        (Op::Binary(op, ty @ (Type::U32 | Type::I32)), &[Constant(a), Constant(b)]) => {
            evaluate(op, extend(a, ty), extend(b, ty)).map(|result| Constant(result as u32))
        }
        (Op::Binary(op, Type::U32 | Type::I32), &[a, b]) => identity(op, a, b),
        (Op::Compare(test, ty @ (Type::U32 | Type::I32)), &[Constant(a), Constant(b)]) => {
            let order = extend(a, ty).cmp(&extend(b, ty));
            Some(Constant(u32::from(match test {
                Comparison::Eq => order.is_eq(),
                Comparison::Ne => order.is_ne(),
                Comparison::Lt => order.is_lt(),
                Comparison::Le => order.is_le(),
            })))
        }
        _ => None,
    }
}

fn extend(bits: u32, ty: Type) -> i64 {
    if ty == Type::I32 { (bits as i32).into() } else { bits.into() }
}

fn evaluate(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => Some(a.wrapping_mul(b)),
        BinaryOp::Div => a.checked_div(b),
        BinaryOp::Rem => a.checked_rem(b),
        BinaryOp::Min => Some(a.min(b)),
        BinaryOp::Max => Some(a.max(b)),
        BinaryOp::And => Some(a & b),
        BinaryOp::Or => Some(a | b),
        BinaryOp::Xor => Some(a ^ b),
        BinaryOp::Shl => Some(a << (b & 31)),
        BinaryOp::Shr => Some(a >> (b & 31)),
        BinaryOp::Pow | BinaryOp::Atan2 => None,
    }
}

fn identity(op: BinaryOp, a: Word, b: Word) -> Option<Word> {
    use BinaryOp::*;
    match (op, a, b) {
        (Add | Sub | Or | Xor | Shl | Shr, _, Constant(0)) | (Mul | Div, _, Constant(1)) => Some(a),
        (Add | Or | Xor, Constant(0), _) | (Mul, Constant(1), _) => Some(b),
        (Mul | And, Constant(0), _) | (Mul | And, _, Constant(0)) => Some(Word::ZERO),
        _ => None,
    }
}

/// Turns a division by a power of two into a shift or a mask.
pub(crate) fn strength_reduce(op: &mut Op, operands: &mut [Word]) {
    if let (Op::Binary(kind, Type::U32), [_, Constant(divisor)]) = (op, operands)
        && divisor.is_power_of_two()
    {
        match kind {
            BinaryOp::Div => (*kind, *divisor) = (BinaryOp::Shr, divisor.ilog2()),
            BinaryOp::Rem => (*kind, *divisor) = (BinaryOp::And, *divisor - 1),
            _ => {}
        }
    }
}
