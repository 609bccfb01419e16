//! The intrinsics that compute.

use lumasim_isa::shader::{BinaryOp, Comparison, UnaryOp};

use super::Translator;
use super::intrinsic::DxOp::{self, *};
use super::intrinsic::Intrinsic;
use crate::error::Result;
use crate::ir::Class::{self, Float, Signed, Unsigned};
use crate::ir::{Builder, Number, Scalar};

fn unary_op(op: DxOp) -> Option<UnaryOp> {
    Some(match op {
        Cos => UnaryOp::Cos,
        Sin => UnaryOp::Sin,
        Tan => UnaryOp::Tan,
        Acos => UnaryOp::Acos,
        Asin => UnaryOp::Asin,
        Atan => UnaryOp::Atan,
        Hcos => UnaryOp::Cosh,
        Hsin => UnaryOp::Sinh,
        Htan => UnaryOp::Tanh,
        Exp => UnaryOp::Exp2,
        Log => UnaryOp::Log2,
        Sqrt => UnaryOp::Sqrt,
        RoundNe => UnaryOp::Round,
        RoundNi => UnaryOp::Floor,
        RoundPi => UnaryOp::Ceil,
        RoundZ => UnaryOp::Trunc,
        _ => return None,
    })
}

/// How an operation reads its arguments.
fn class(op: DxOp) -> Class {
    match op {
        FirstbitSHi | IMax | IMin | IMul | IMad | Ibfe | Dot4AddI8Packed => Signed,
        Bfrev | Countbits | FirstbitLo | FirstbitHi | UMax | UMin | UMul | UDiv | UAddc | USubb | UMad
        | Msad | Ubfe | Bfi | Dot4AddU8Packed | LegacyF16ToF32 => Unsigned,
        _ => Float,
    }
}

fn is_finite(builder: &mut Builder, a: Number) -> Number {
    let (size, infinity) = (builder.abs(a), builder.float(a, f64::INFINITY));
    builder.compare(Comparison::Lt, size, infinity)
}

fn is_normal(builder: &mut Builder, a: Number) -> Number {
    let least = match a.ty.bits {
        16 => 2.0_f64.powi(-14),
        64 => f64::MIN_POSITIVE,
        _ => f32::MIN_POSITIVE.into(),
    };
    let (size, least, finite) = (builder.abs(a), builder.float(a, least), is_finite(builder, a));
    let large = builder.compare(Comparison::Le, least, size);
    builder.binary(BinaryOp::And, finite, large)
}

impl Translator<'_> {
    pub(super) fn maths(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        let number = match call.op {
            FAbs => self.apply(call, |b, [x]| b.abs(x)),
            Saturate => self.apply(call, |b, [x]| b.saturate(x)),
            IsNaN => self.apply(call, |b, [x]| b.compare(Comparison::Ne, x, x)),
            IsInf => self.apply(call, |b, [x]| b.is_infinite(x)),
            IsFinite => self.apply(call, |b, [x]| is_finite(b, x)),
            IsNormal => self.apply(call, |b, [x]| is_normal(b, x)),
            Frc => self.apply(call, |b, [x]| b.fraction(x)),
            Rsqrt => self.apply(call, |b, [x]| b.inverse_sqrt(x)),
            Bfrev => self.apply(call, |b, [x]| b.reverse_bits(x)),
            Countbits => self.apply(call, |b, [x]| b.unary(UnaryOp::CountOnes, x)),
            FirstbitLo => self.apply(call, |b, [x]| b.lowest_bit(x)),
            FirstbitHi | FirstbitSHi => self.apply(call, |b, [x]| b.first_bit_from_top(x)),
            FMax | IMax | UMax => self.apply(call, |b, [x, y]| b.binary(BinaryOp::Max, x, y)),
            FMin | IMin | UMin => self.apply(call, |b, [x, y]| b.binary(BinaryOp::Min, x, y)),
            FMad | Fma | IMad | UMad => self.apply(call, |b, [x, y, z]| b.multiply_add(x, y, z)),
            Msad => self.apply(call, Builder::masked_distance),
            Ibfe | Ubfe => self.apply(call, |b, [width, offset, x]| b.bit_field(width, offset, x)),
            Bfi => self.apply(call, Builder::replace_bit_field),
            Dot2 => self.apply(call, |b, both: [_; 4]| b.dot(&both[..2], &both[2..])),
            Dot3 => self.apply(call, |b, both: [_; 6]| b.dot(&both[..3], &both[3..])),
            Dot4 => self.apply(call, |b, both: [_; 8]| b.dot(&both[..4], &both[4..])),
            Dot2AddHalf => self.apply(call, |b, all: [_; 5]| {
                let all = all.map(|x| b.convert(x, Scalar::F32));
                let product = b.dot(&all[1..3], &all[3..]);
                b.binary(BinaryOp::Add, all[0], product)
            }),
            Dot4AddI8Packed | Dot4AddU8Packed => self.apply(call, |b, [total, x, y]| {
                let [x, y] = [x, y].map(|packed| b.bytes(packed));
                let product = b.dot(&x, &y);
                b.binary(BinaryOp::Add, total, product)
            }),
            op => match unary_op(op) {
                Some(op) => self.apply(call, |b, [x]| b.unary(op, x)),
                None => return self.conversion(call),
            },
        };
        Ok(Some(vec![number?]))
    }

    fn conversion(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        let number = match call.op {
            BitcastI16toF16 | BitcastF16toI16 | BitcastI32toF32 | BitcastF32toI32 | BitcastI64toF64
            | BitcastF64toI64 => self.apply(call, |_, [x]| x),
            LegacyF32ToF16 => self.apply(call, |b, [x]| b.truncate_to_half(x)),
            // The machine reads only the low half of the word.
            LegacyF16ToF32 => {
                self.apply(call, |b, [x]| b.convert(Number::new(Scalar::F16, x.words()), Scalar::F32))
            }
            LegacyDoubleToFloat => self.apply(call, |b, [x]| b.convert(x, Scalar::F32)),
            LegacyDoubleToSInt32 => self.apply(call, |b, [x]| b.convert(x, Scalar::I32)),
            LegacyDoubleToUInt32 => self.apply(call, |b, [x]| b.convert(x, Scalar::U32)),
            MakeDouble => {
                self.apply(call, |_, halves: [_; 2]| Number::new(Scalar::F64, &halves.map(Number::low)))
            }
            Pack4x8 => self.pack(call),
            _ => return self.several_results(call),
        };
        Ok(Some(vec![number?]))
    }

    fn several_results(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        Ok(Some(match call.op {
            IMul | UMul => self.apply(call, |b, [x, y]| b.wide_product(x, y))?.to_vec(),
            UDiv => self
                .apply(call, |b, [x, y]| [BinaryOp::Div, BinaryOp::Rem].map(|op| b.binary(op, x, y)))?
                .to_vec(),
            UAddc => self.apply(call, |b, [x, y]| b.add_with_carry(x, y))?.to_vec(),
            USubb => self.apply(call, |b, [x, y]| b.subtract_with_borrow(x, y))?.to_vec(),
            SplitDouble => {
                self.apply(call, |_, [x]| x.words().iter().copied().map(Number::uint).collect())?
            }
            Unpack4x8 => {
                let class = self.choice(call, 0, &[Unsigned, Signed])?;
                let ([packed], ty) = (self.arguments(call, 1, class)?, call.result()?);
                self.builder.bytes(packed).map(|byte| self.builder.convert(byte, ty)).to_vec()
            }
            _ => return Ok(None),
        }))
    }

    fn pack(&mut self, call: Intrinsic<'_>) -> Result<Number> {
        let bounds = self.choice(call, 0, &[None, Some([0, 255]), Some([-128_i32, 127])])?;
        let (numbers, builder) = (self.arguments::<4>(call, 1, Signed)?, &mut self.builder);
        let bytes = numbers.map(|mut number| {
            if let Some([least, most]) = bounds {
                number = builder.clamp(number, number.with_bits(least as u64), number.with_bits(most as u64));
            }
            builder.convert(number.cast(Unsigned), Scalar { class: Unsigned, bits: 8 })
        });
        Ok(Number::new(Scalar::U32, &builder.pack(&bytes)))
    }

    fn apply<const N: usize, T>(
        &mut self,
        call: Intrinsic<'_>,
        function: impl FnOnce(&mut Builder, [Number; N]) -> T,
    ) -> Result<T> {
        let arguments = self.arguments(call, 0, class(call.op))?;
        Ok(function(&mut self.builder, arguments))
    }
}
