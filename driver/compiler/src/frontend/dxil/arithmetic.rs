//! LLVM's own arithmetic, comparisons and casts.

use lumasim_isa::shader::BinaryOp::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Xor};
use lumasim_isa::shader::Comparison::{Eq, Le, Lt, Ne};

use crate::error::{Result, malformed, unsupported};
use crate::ir::Class::{Float, Signed, Unsigned};
use crate::ir::{Builder, Number, Scalar};

/// A truth value of the machine's as an `i1`.
pub(super) fn boolean(truth: Number) -> Number {
    Number::new(Scalar { class: Unsigned, bits: 1 }, truth.words())
}

pub(super) fn binary(builder: &mut Builder, code: u64, a: Number, b: Number) -> Result<Number> {
    let (op, class) = match (code, a.ty.class) {
        (0..=2, class) => ([Add, Sub, Mul][code as usize], class),
        (4, Float) => (Div, Float),
        (6, Float) => (Rem, Float),
        (_, Float) | (13.., _) => return Err(malformed("an unknown binary operation")),
        (3, _) => (Div, Unsigned),
        (4, _) => (Div, Signed),
        (5, _) => (Rem, Unsigned),
        (6, _) => (Rem, Signed),
        (7, _) => (Shl, Unsigned),
        (8, _) => (Shr, Unsigned),
        (9, _) => (Shr, Signed),
        (10..=12, _) => ([And, Or, Xor][code as usize - 10], Unsigned),
    };
    if matches!(op, And | Or | Xor) && a.ty.bits < 32 {
        // These set no bit above the type's, so nothing need be cut off.
        return Ok(Number::new(a.ty, &[builder.integer(op, a.low(), b.low())]));
    }
    Ok(builder.binary(op, a.cast(class), b).cast(a.ty.class))
}

pub(super) fn compare(builder: &mut Builder, predicate: u64, a: Number, b: Number) -> Result<Number> {
    let class = match predicate {
        0..=15 => return Ok(boolean(compare_floats(builder, predicate, a.cast(Float), b.cast(Float)))),
        32..=37 => Unsigned,
        38..=41 => Signed,
        _ => return Err(malformed("an unknown comparison")),
    };
    let (test, a, b) = match predicate {
        32 => (Eq, a, b),
        33 => (Ne, a, b),
        34 | 38 => (Lt, b, a),
        35 | 39 => (Le, b, a),
        36 | 40 => (Lt, a, b),
        _ => (Le, a, b),
    };
    Ok(boolean(builder.compare(test, a.cast(class), b)))
}

/// The predicate has a bit for each outcome that makes it true: equal, greater, less and unordered.
fn compare_floats(builder: &mut Builder, predicate: u64, a: Number, b: Number) -> Number {
    match predicate {
        0 => Number::literal(0),
        1 => builder.compare(Eq, a, b),
        2 => builder.compare(Lt, b, a),
        3 => builder.compare(Le, b, a),
        4 => builder.compare(Lt, a, b),
        5 => builder.compare(Le, a, b),
        6 | 7 => {
            let [above, below] = [2, predicate - 2].map(|part| compare_floats(builder, part, a, b));
            builder.binary(Or, above, below)
        }
        14 => builder.compare(Ne, a, b),
        _ => {
            let opposite = compare_floats(builder, 15 - predicate, a, b);
            builder.not(opposite)
        }
    }
}

pub(super) fn cast(builder: &mut Builder, code: u64, a: Number, ty: Scalar) -> Result<Number> {
    let (from, to) = match code {
        0 | 1 => (Unsigned, Unsigned),
        2 => (Signed, Signed),
        3 => (Float, Unsigned),
        4 => (Float, Signed),
        5 => (Unsigned, Float),
        6 => (Signed, Float),
        7 | 8 => (Float, Float),
        11 if a.ty.bits == ty.bits => return Ok(a.cast(ty.class)),
        _ => return Err(unsupported(format!("LLVM's cast {code} from {} to {} bits", a.ty.bits, ty.bits))),
    };
    if code == 1 && a.ty.bits <= 32 && ty.bits >= a.ty.bits {
        // A narrow number is zero-extended already.
        return Ok(Number::new(ty, a.words()));
    }
    Ok(builder.convert(a.cast(from), Scalar { class: to, ..ty }).cast(ty.class))
}
