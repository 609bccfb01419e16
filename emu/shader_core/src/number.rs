//! The arithmetic of one lane. No result depends on the host: functions come from `libm`, and every NaN
//! that arithmetic makes is the same one.

use half::f16;
use lumasim_isa::shader::{BinaryOp, UnaryOp};

/// A type that registers can hold. A valid program applies only the operations that exist for it.
pub(crate) trait Number: Copy + PartialOrd + Default {
    /// The registers that a value takes.
    const WORDS: usize;

    /// The value in these words. A 32-bit type ignores `high`.
    fn join(low: u32, high: u32) -> Self;

    /// The low and the high word.
    fn split(self) -> (u32, u32);

    /// The value as Direct3D's arithmetic takes and gives it: a subnormal `f32` is a zero of the same sign.
    #[inline(always)]
    fn flushed(self) -> Self {
        self
    }

    fn unary(self, op: UnaryOp) -> Self;

    fn binary(self, op: BinaryOp, other: Self) -> Self;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Number for $integer {
            const WORDS: usize = size_of::<Self>() / 4;

            #[inline(always)]
            fn join(low: u32, high: u32) -> Self {
                (u64::from(high) << 32 | u64::from(low)) as Self
            }

            #[inline(always)]
            fn split(self) -> (u32, u32) {
                (self as u32, (self as u64 >> 32) as u32)
            }

            #[inline(always)]
            fn unary(self, op: UnaryOp) -> Self {
                match op {
                    UnaryOp::CountOnes => self.count_ones() as Self,
                    UnaryOp::LeadingZeros => self.leading_zeros() as Self,
                    UnaryOp::ReverseBits => self.reverse_bits(),
                    _ => unreachable!("{op:?} takes floats"),
                }
            }

            #[inline(always)]
            fn binary(self, op: BinaryOp, other: Self) -> Self {
                match op {
                    BinaryOp::Add => self.wrapping_add(other),
                    BinaryOp::Sub => self.wrapping_sub(other),
                    BinaryOp::Mul => self.wrapping_mul(other),
                    BinaryOp::Div | BinaryOp::Rem if other == 0 => !0,
                    BinaryOp::Div => self.wrapping_div(other),
                    BinaryOp::Rem => self.wrapping_rem(other),
                    BinaryOp::Min => self.min(other),
                    BinaryOp::Max => self.max(other),
                    BinaryOp::And => self & other,
                    BinaryOp::Or => self | other,
                    BinaryOp::Xor => self ^ other,
                    BinaryOp::Shl => self.wrapping_shl(other as u32),
                    BinaryOp::Shr => self.wrapping_shr(other as u32),
                    BinaryOp::Pow | BinaryOp::Atan2 => unreachable!("{op:?} takes floats"),
                }
            }
        }
    )*};
}

integers!(u32, i32, u64, i64);

macro_rules! floats {
    ($($float:ty: $bits:ty, $nan:literal),*) => {$(
        impl Number for $float {
            const WORDS: usize = <$bits>::WORDS;

            #[inline(always)]
            fn join(low: u32, high: u32) -> Self {
                Self::from_bits(<$bits>::join(low, high))
            }

            /// Hosts differ in the NaNs that they make, so none reaches a register as it is.
            #[inline(always)]
            fn split(self) -> (u32, u32) {
                if self.is_nan() { $nan } else { self.to_bits() }.split()
            }

            #[inline(always)]
            fn flushed(self) -> Self {
                let tiny = Self::WORDS == 1 && self.abs() < Self::MIN_POSITIVE;
                if tiny { Self::copysign(0.0, self) } else { self }
            }

            #[inline(always)]
            fn unary(self, op: UnaryOp) -> Self {
                type Math = libm::Libm<$float>;
                match op {
                    UnaryOp::Sqrt => self.sqrt(),
                    UnaryOp::Floor => self.floor(),
                    UnaryOp::Ceil => self.ceil(),
                    UnaryOp::Trunc => self.trunc(),
                    UnaryOp::Round => self.round_ties_even(),
                    UnaryOp::Exp => Math::exp(self),
                    UnaryOp::Exp2 => Math::exp2(self),
                    UnaryOp::Log => Math::log(self),
                    UnaryOp::Log2 => Math::log2(self),
                    UnaryOp::Sin => Math::sin(self),
                    UnaryOp::Cos => Math::cos(self),
                    UnaryOp::Tan => Math::tan(self),
                    UnaryOp::Asin => Math::asin(self),
                    UnaryOp::Acos => Math::acos(self),
                    UnaryOp::Atan => Math::atan(self),
                    UnaryOp::Sinh => Math::sinh(self),
                    UnaryOp::Cosh => Math::cosh(self),
                    UnaryOp::Tanh => Math::tanh(self),
                    _ => unreachable!("{op:?} takes integers"),
                }
            }

            #[inline(always)]
            fn binary(self, op: BinaryOp, other: Self) -> Self {
                type Math = libm::Libm<$float>;
                match op {
                    BinaryOp::Add => self + other,
                    BinaryOp::Sub => self - other,
                    BinaryOp::Mul => self * other,
                    BinaryOp::Div => self / other,
                    BinaryOp::Rem => Math::fmod(self, other),
                    // The standard `min` and `max` may return either of two zeros. Here -0 is the lesser.
                    BinaryOp::Min if self == other => Self::from_bits(self.to_bits() | other.to_bits()),
                    BinaryOp::Max if self == other => Self::from_bits(self.to_bits() & other.to_bits()),
                    BinaryOp::Min => if self < other || other.is_nan() { self } else { other },
                    BinaryOp::Max => if self > other || other.is_nan() { self } else { other },
                    BinaryOp::Pow => Math::pow(self, other),
                    BinaryOp::Atan2 => Math::atan2(self, other),
                    _ => unreachable!("{op:?} takes integers"),
                }
            }
        }
    )*};
}

floats!(f32: u32, 0x7fc0_0000_u32, f64: u64, 0x7ff8_0000_0000_0000_u64);

/// What `f32` arithmetic does with subnormal operands and results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subnormals {
    Flush,
    Keep,
}

impl Subnormals {
    #[inline(always)]
    pub fn treat<T: Number>(self, value: T) -> T {
        if self == Self::Flush { value.flushed() } else { value }
    }
}

/// The bits of the half next to `value` toward zero.
pub(crate) fn truncate_to_half(value: f32) -> u16 {
    if value.is_nan() {
        return f16::NAN.to_bits();
    }
    let nearest = f16::from_f32_const(value);
    nearest.to_bits() - u16::from(nearest.to_f32_const().abs() > value.abs())
}

/// Evaluates `$body` with `$name` standing for the Rust type of the [`Type`](lumasim_isa::shader::Type).
macro_rules! with_type {
    ($ty:expr, $name:ident => $body:expr) => {
        with_type!($ty, $name => $body; U32 u32, I32 i32, F32 f32, U64 u64, I64 i64, F64 f64)
    };
    ($ty:expr, $name:ident => $body:expr; $($variant:ident $rust:ty),*) => {
        match $ty {$(
            lumasim_isa::shader::Type::$variant => {
                type $name = $rust;
                $body
            }
        )*}
    };
}

pub(crate) use with_type;
