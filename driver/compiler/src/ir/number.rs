//! Typed scalars on top of words. The machine has no 8- or 16-bit arithmetic: such a number sits
//! zero-extended in a word, and is widened for each operation. For halves that rounds as native arithmetic would.

use lumasim_isa::shader::{BinaryOp, Comparison, Op, Type, UnaryOp};

use super::{Builder, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Unsigned,
    Signed,
    Float,
}

/// The type of a number. Truth values are 32-bit and unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scalar {
    pub class: Class,
    /// From 1 to 64. Only LLVM's own integer instructions see any but 1, 8, 16, 32 and 64.
    pub bits: u32,
}

impl Scalar {
    pub const U32: Self = Self { class: Class::Unsigned, bits: 32 };
    pub const I32: Self = Self { class: Class::Signed, bits: 32 };
    pub const F32: Self = Self { class: Class::Float, bits: 32 };
    pub const F64: Self = Self { class: Class::Float, bits: 64 };
    pub const F16: Self = Self { class: Class::Float, bits: 16 };

    pub fn bytes(self) -> u32 {
        self.bits / 8
    }

    pub fn words(self) -> u32 {
        self.bits.div_ceil(32)
    }

    /// Whether HLSL has a type of its width.
    pub fn has_usual_width(self) -> bool {
        matches!(self.bits, 1 | 8 | 16 | 32 | 64)
    }

    /// The machine's type for computing with it.
    pub(super) fn machine(self) -> Type {
        match (self.class, self.bits) {
            (Class::Unsigned, 33..) => Type::U64,
            (Class::Signed, 33..) => Type::I64,
            (Class::Float, 33..) => Type::F64,
            (Class::Unsigned, _) => Type::U32,
            (Class::Signed, _) => Type::I32,
            (Class::Float, _) => Type::F32,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub ty: Scalar,
    /// The second is zero unless the number has over 32 bits.
    pair: [Word; 2],
}

impl Number {
    /// The number in the first one or two of `words`.
    pub fn new(ty: Scalar, words: &[Word]) -> Self {
        let word = |index| words.get(index).copied().filter(|_| index < ty.words() as usize);
        Self { ty, pair: [0, 1].map(|index| word(index).unwrap_or(Word::ZERO)) }
    }

    pub fn from_bits(ty: Scalar, bits: u64) -> Self {
        let bits = bits & u64::MAX >> (64 - ty.bits);
        Self::new(ty, &[Word::Constant(bits as u32), Word::Constant((bits >> 32) as u32)])
    }

    pub fn uint(word: Word) -> Self {
        Self::new(Scalar::U32, &[word])
    }

    pub fn literal(value: u32) -> Self {
        Self::uint(Word::Constant(value))
    }

    /// A constant of this number's type.
    pub fn with_bits(self, bits: u64) -> Self {
        Self::from_bits(self.ty, bits)
    }

    /// The same bits, read another way.
    pub fn cast(self, class: Class) -> Self {
        Self { ty: Scalar { class, ..self.ty }, ..self }
    }

    pub fn low(self) -> Word {
        self.pair[0]
    }

    pub fn words(&self) -> &[Word] {
        &self.pair[..self.ty.words() as usize]
    }
}

/// Operations take their type from their first number.
impl Builder {
    pub fn integer(&mut self, op: BinaryOp, a: Word, b: Word) -> Word {
        self.word(Op::Binary(op, Type::U32), &[a, b])
    }

    /// The words of `number` in its machine type.
    pub(super) fn widen(&mut self, number: Number) -> Vec<Word> {
        match (number.ty.class, number.ty.bits) {
            (Class::Float, 16) => self.emit(Op::FromHalf, number.words()),
            (Class::Signed, bits @ ..=31) => {
                let high = self.integer(BinaryOp::Shl, number.low(), Word::Constant(32 - bits));
                self.emit(Op::Binary(BinaryOp::Shr, Type::I32), &[high, Word::Constant(32 - bits)])
            }
            (Class::Signed, bits @ 33..64) => {
                let high = Number::new(Scalar { bits: bits - 32, ..number.ty }, &number.pair[1..]);
                [vec![number.low()], self.widen(high)].concat()
            }
            _ => number.words().to_vec(),
        }
    }

    /// The inverse of [`Self::widen`].
    pub(super) fn narrow(&mut self, ty: Scalar, words: &[Word]) -> Number {
        match (ty.class, ty.bits) {
            (Class::Float, 16) => Number::new(ty, &self.emit(Op::ToHalf, words)),
            (_, bits @ ..=31) => {
                Number::new(ty, &[self.integer(BinaryOp::And, words[0], Word::Constant((1 << bits) - 1))])
            }
            (_, bits @ 33..64) => {
                let high = words.get(1).copied().unwrap_or(Word::ZERO);
                let high = self.narrow(Scalar { class: Class::Unsigned, bits: bits - 32 }, &[high]);
                Number::new(ty, &[words[0], high.low()])
            }
            _ => Number::new(ty, words),
        }
    }

    fn apply(&mut self, op: Op, numbers: &[Number]) -> Vec<Word> {
        let like_first = |number: &Number| Number::new(numbers[0].ty, number.words());
        let operands: Vec<_> = numbers.iter().flat_map(|number| self.widen(like_first(number))).collect();
        self.emit(op, &operands)
    }

    /// An operation whose operands and result all have one type.
    pub(super) fn closed(&mut self, op: Op, numbers: &[Number]) -> Number {
        let words = self.apply(op, numbers);
        self.narrow(numbers[0].ty, &words)
    }

    pub fn unary(&mut self, op: UnaryOp, a: Number) -> Number {
        self.closed(Op::Unary(op, a.ty.machine()), &[a])
    }

    pub fn binary(&mut self, op: BinaryOp, a: Number, mut b: Number) -> Number {
        if a.ty.bits < 32 && matches!(op, BinaryOp::Shl | BinaryOp::Shr) {
            b = Number::uint(self.integer(
                BinaryOp::And,
                b.low(),
                Word::Constant(a.ty.bits.next_power_of_two() - 1),
            ));
        }
        self.closed(Op::Binary(op, a.ty.machine()), &[a, b])
    }

    pub fn compare(&mut self, test: Comparison, a: Number, b: Number) -> Number {
        Number::uint(self.apply(Op::Compare(test, a.ty.machine()), &[a, b])[0])
    }

    pub fn select(&mut self, condition: Number, a: Number, b: Number) -> Number {
        let word = |index: usize| self.word(Op::Select, &[condition.low(), a.pair[index], b.pair[index]]);
        Number::new(a.ty, &[0, 1].map(word))
    }

    /// The value of `a` in another type.
    pub fn convert(&mut self, a: Number, ty: Scalar) -> Number {
        let (from, to) = (a.ty.machine(), ty.machine());
        if a.ty.bits == ty.bits && from.is_float() == to.is_float() {
            return a.cast(ty.class);
        }
        let mut words = self.widen(a);
        let only_cuts = !from.is_float() && !to.is_float() && (to.words() == 1 || from == Type::U32);
        if from != to && !only_cuts {
            words = self.emit(Op::Convert { from, to }, &words);
        }
        if from.is_float() && !to.is_float() && ty.bits < 32 {
            // Saturate, as the machine does for wider integers.
            let least = if ty.class == Class::Signed { -1_i64 << (ty.bits - 1) } else { 0 };
            let most = least + (1 << ty.bits) - 1;
            for (op, bound) in [(BinaryOp::Max, least), (BinaryOp::Min, most)] {
                words = self.emit(Op::Binary(op, to), &[words[0], Word::Constant(bound as u32)]);
            }
        }
        self.narrow(ty, &words)
    }

    /// A floating-point constant as wide as `like`.
    pub fn float(&mut self, like: Number, value: f64) -> Number {
        let ty = like.cast(Class::Float).ty;
        match ty.bits {
            64 => Number::from_bits(ty, value.to_bits()),
            _ => self.narrow(ty, &[Word::Constant((value as f32).to_bits())]),
        }
    }
}
