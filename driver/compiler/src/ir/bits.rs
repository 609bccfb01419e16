//! Direct3D's own integer instructions, which DXBC and DXIL have alike. Their operands have 32 bits.

use lumasim_isa::shader::BinaryOp::{Add, And, Max, Min, Mul, Shl, Shr, Sub, Xor};
use lumasim_isa::shader::Comparison::Lt;

use super::{Builder, Class, Number, Scalar};

impl Builder {
    /// `ubfe` and `ibfe`. A field that runs past the top ends there.
    pub fn bit_field(&mut self, width: Number, offset: Number, a: Number) -> Number {
        let [width, offset] = [width, offset].map(|n| self.binary(And, Number::literal(a.ty.bits - 1), n));
        let room = self.binary(Sub, Number::literal(a.ty.bits), offset);
        let width = self.binary(Min, width, room);
        self.extract_bits(a, offset, width)
    }

    /// `bfi`
    pub fn replace_bit_field(&mut self, [width, offset, field, base]: [Number; 4]) -> Number {
        let width = self.binary(And, Number::literal(31), width);
        self.insert_bits(base, field, offset, width)
    }

    /// `firstbit_hi` and `firstbit_shi`: [`Self::highest_bit`], but counted from the top.
    pub fn first_bit_from_top(&mut self, a: Number) -> Number {
        let bit = self.highest_bit(a);
        let from_top = self.binary(Xor, bit, Number::literal(a.ty.bits - 1));
        let none = self.compare(Lt, bit, bit.with_bits(0));
        self.select(none, bit, from_top)
    }

    /// The high and the low word of a product.
    pub fn wide_product(&mut self, a: Number, b: Number) -> [Number; 2] {
        let wide = Scalar { bits: 64, ..a.ty };
        let [long_a, long_b] = [a, b].map(|factor| self.convert(factor, wide));
        let high = self.binary(Mul, long_a, long_b).words()[1];
        // The low word has an instruction of its own, so that it costs no more when it is all that is used.
        [Number::new(a.ty, &[high]), self.binary(Mul, a, b)]
    }

    /// The unsigned sum, and 1 if it wrapped.
    pub fn add_with_carry(&mut self, a: Number, b: Number) -> [Number; 2] {
        let sum = self.binary(Add, a, b);
        [sum, self.compare(Lt, sum, a)]
    }

    /// The unsigned difference, and 1 if it wrapped.
    pub fn subtract_with_borrow(&mut self, a: Number, b: Number) -> [Number; 2] {
        [self.binary(Sub, a, b), self.compare(Lt, a, b)]
    }

    /// The four bytes of a word, each extended as its class says.
    pub fn bytes(&mut self, a: Number) -> [Number; 4] {
        [24, 16, 8, 0].map(|above| {
            let at_top = self.binary(Shl, a, Number::literal(above));
            self.binary(Shr, at_top, Number::literal(24))
        })
    }

    /// `msad`: adds the distances between the bytes, but for those that are 0 in `reference`. The sum may
    /// wrap or saturate; GPUs wrap.
    pub fn masked_distance(&mut self, [reference, source, total]: [Number; 3]) -> Number {
        let [reference, source] = [reference, source].map(|word| self.bytes(word.cast(Class::Unsigned)));
        let distances = [0, 1, 2, 3].map(|byte| {
            let [more, less] = [Max, Min].map(|op| self.binary(op, reference[byte], source[byte]));
            let distance = self.binary(Sub, more, less);
            self.select(reference[byte], distance, Number::literal(0))
        });
        let distance = self.reduce(Add, &distances);
        self.binary(Add, distance, total)
    }
}
