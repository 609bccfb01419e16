//! The intrinsics that the machine has no instruction for.

use lumasim_isa::shader::BinaryOp::{self, Add, And, Div, Max, Min, Mul, Or, Rem, Shl, Shr, Sub, Xor};
use lumasim_isa::shader::Comparison::{Eq, Lt, Ne};
use lumasim_isa::shader::{Op, UnaryOp};

use super::{Builder, Class, Number, Scalar};

/// Scalars.
impl Builder {
    pub fn not(&mut self, truth: Number) -> Number {
        self.binary(Xor, truth.cast(Class::Unsigned), truth.with_bits(1))
    }

    pub fn complement(&mut self, a: Number) -> Number {
        self.binary(Xor, a.cast(Class::Unsigned), a.with_bits(u64::MAX))
    }

    pub fn negate(&mut self, a: Number) -> Number {
        match a.ty.class {
            Class::Float => self.on_bits(Xor, a, 1 << (a.ty.bits - 1)),
            _ => self.binary(Sub, a.with_bits(0), a),
        }
    }

    pub fn abs(&mut self, a: Number) -> Number {
        if a.ty.class == Class::Float {
            return self.on_bits(And, a, !(1 << (a.ty.bits - 1)));
        }
        let negated = self.negate(a);
        self.binary(Max, a, negated)
    }

    fn on_bits(&mut self, op: BinaryOp, a: Number, bits: u64) -> Number {
        self.binary(op, a.cast(Class::Unsigned), a.with_bits(bits)).cast(a.ty.class)
    }

    /// `a op value`, for a float.
    pub fn with_float(&mut self, op: BinaryOp, a: Number, value: f64) -> Number {
        let b = self.float(a, value);
        self.binary(op, a, b)
    }

    pub fn sign(&mut self, a: Number) -> Number {
        let (positive, negative) = (self.compare(Lt, a.with_bits(0), a), self.compare(Lt, a, a.with_bits(0)));
        let sign = self.binary(Sub, positive, negative);
        self.convert(sign.cast(Class::Signed), a.ty)
    }

    pub fn clamp(&mut self, a: Number, least: Number, most: Number) -> Number {
        let raised = self.binary(Max, a, least);
        self.binary(Min, raised, most)
    }

    /// Between 0 and 1; a NaN gives 0.
    pub fn saturate(&mut self, a: Number) -> Number {
        let one = self.float(a, 1.0);
        self.clamp(a, a.with_bits(0), one)
    }

    /// `a - floor(a)`, and below 1 even where that difference rounds up to it.
    pub fn fraction(&mut self, a: Number) -> Number {
        let (rest, one) = (self.split(UnaryOp::Floor, a).1, self.float(a, 1.0));
        let rounded_up = self.compare(Eq, rest, one);
        let step = self.convert(rounded_up, a.cast(Class::Unsigned).ty);
        self.binary(Sub, rest.cast(Class::Unsigned), step).cast(Class::Float)
    }

    /// HLSL's `f32tof16`, which rounds toward zero.
    pub fn truncate_to_half(&mut self, a: Number) -> Number {
        let single = self.convert(a.cast(Class::Float), Scalar::F32);
        Number::new(Scalar::F16, &self.emit(Op::TruncateToHalf, single.words()))
    }

    /// The remainder that has the sign of `b`.
    pub fn modulo(&mut self, a: Number, b: Number) -> Number {
        let remainder = self.binary(Rem, a, b);
        let [remainder_negative, b_negative] = [remainder, b].map(|n| self.compare(Lt, n, a.with_bits(0)));
        let signs_differ = self.binary(Xor, remainder_negative, b_negative);
        let inexact = self.compare(Ne, remainder, a.with_bits(0));
        let (adjust, adjusted) = (self.binary(And, signs_differ, inexact), self.binary(Add, remainder, b));
        self.select(adjust, adjusted, remainder)
    }

    /// Fused only for doubles, where Direct3D demands it.
    pub fn multiply_add(&mut self, a: Number, b: Number, c: Number) -> Number {
        if a.ty == Scalar::F64 {
            return self.closed(Op::FusedMultiplyAdd, &[a, b, c]);
        }
        let product = self.binary(Mul, a, b);
        self.binary(Add, product, c)
    }

    pub fn lerp(&mut self, a: Number, b: Number, weight: Number) -> Number {
        let span = self.binary(Sub, b, a);
        self.multiply_add(span, weight, a)
    }

    pub fn smoothstep(&mut self, from: Number, to: Number, a: Number) -> Number {
        let (along, span) = (self.binary(Sub, a, from), self.binary(Sub, to, from));
        let [zero, one, three, minus_two] = [0.0, 1.0, 3.0, -2.0].map(|value| self.float(a, value));
        let fraction = self.binary(Div, along, span);
        let t = self.clamp(fraction, zero, one);
        let (square, slope) = (self.binary(Mul, t, t), self.multiply_add(t, minus_two, three));
        self.binary(Mul, square, slope)
    }

    pub fn inverse_sqrt(&mut self, a: Number) -> Number {
        let (one, root) = (self.float(a, 1.0), self.unary(UnaryOp::Sqrt, a));
        self.binary(Div, one, root)
    }

    /// What `round` makes of `a`, and the rest.
    pub fn split(&mut self, round: UnaryOp, a: Number) -> (Number, Number) {
        let whole = self.unary(round, a);
        (whole, self.binary(Sub, a, whole))
    }

    /// `a × 2^exponent`, in two steps since the power alone may overflow.
    pub fn ldexp(&mut self, a: Number, exponent: Number) -> Number {
        let exponent = self.convert(exponent, a.ty);
        let half = self.with_float(Mul, exponent, 0.5);
        let first = self.unary(UnaryOp::Floor, half);
        [first, self.binary(Sub, exponent, first)].into_iter().fold(a, |a, exponent| {
            let power = self.unary(UnaryOp::Exp2, exponent);
            self.binary(Mul, a, power)
        })
    }

    /// A fraction from ½ up to 1, and its exponent. In `f32`, where subnormals count as zero.
    pub fn frexp(&mut self, a: Number) -> (Number, Number) {
        let bits = self.convert(a, Scalar::F32).cast(Class::Unsigned);
        let biased = self.extract_bits(bits, Number::literal(23), Number::literal(8));
        let exponent = self.binary(Sub, biased, Number::literal(126));
        let mantissa = self.on_bits(And, bits, 0x807f_ffff);
        let fraction = self.on_bits(Or, mantissa, 0x3f00_0000);
        let [fraction, exponent] = [fraction, exponent].map(|n| self.select(biased, n, Number::literal(0)));
        (self.convert(fraction.cast(Class::Float), a.ty), exponent.cast(Class::Signed))
    }

    pub fn is_infinite(&mut self, a: Number) -> Number {
        let (size, infinity) = (self.abs(a), self.float(a, f64::INFINITY));
        self.compare(Eq, size, infinity)
    }
}

/// Bits.
impl Builder {
    /// The index of the highest bit that differs from the sign, or -1.
    pub fn highest_bit(&mut self, mut a: Number) -> Number {
        if a.ty.class == Class::Signed {
            let complement = self.complement(a);
            a = self.binary(Max, a, complement);
        }
        let zeros = self.unary(UnaryOp::LeadingZeros, a.cast(Class::Unsigned));
        let top = Number::literal(32 * a.ty.words() - 1);
        self.binary(Sub, top, zeros).cast(Class::Signed)
    }

    /// The index of the lowest set bit, or -1.
    pub fn lowest_bit(&mut self, a: Number) -> Number {
        let a = a.cast(Class::Unsigned);
        let negated = self.negate(a);
        let alone = self.binary(And, a, negated);
        self.highest_bit(alone)
    }

    pub fn reverse_bits(&mut self, a: Number) -> Number {
        if a.ty.bits >= 32 {
            return self.unary(UnaryOp::ReverseBits, a);
        }
        let reversed = self.unary(UnaryOp::ReverseBits, Number::uint(a.low()));
        Number::new(a.ty, self.binary(Shr, reversed, Number::literal(32 - a.ty.bits)).words())
    }

    /// `count` bits of `a` from bit `offset` up, extended as its class says.
    pub fn extract_bits(&mut self, a: Number, offset: Number, count: Number) -> Number {
        let spare = self.binary(Sub, Number::literal(a.ty.bits), count);
        let above = self.binary(Sub, spare, offset);
        let at_top = self.binary(Shl, a, above);
        let field = self.binary(Shr, at_top, spare);
        self.select(count, field, a.with_bits(0))
    }

    /// `base`, with `count` bits from bit `offset` up replaced by the lowest of `field`.
    pub fn insert_bits(&mut self, base: Number, field: Number, offset: Number, count: Number) -> Number {
        let ones = self.extract_bits(base.with_bits(u64::MAX), Number::literal(0), count);
        let [mask, field] = [ones, field].map(|bits| self.binary(Shl, bits, offset));
        let differences = self.binary(Xor, base, field);
        let changes = self.binary(And, differences, mask);
        self.binary(Xor, base, changes)
    }
}

/// Vectors, which are not empty, and matrices, which are stored by column.
impl Builder {
    pub fn reduce(&mut self, op: BinaryOp, a: &[Number]) -> Number {
        a[1..].iter().fold(a[0], |total, &next| self.binary(op, total, next))
    }

    pub fn pairwise(&mut self, op: BinaryOp, a: &[Number], b: &[Number]) -> Vec<Number> {
        a.iter().zip(b).map(|(&a, &b)| self.binary(op, a, b)).collect()
    }

    /// `op` of each component with `b`.
    pub fn spread(&mut self, op: BinaryOp, a: &[Number], b: Number) -> Vec<Number> {
        a.iter().map(|&a| self.binary(op, a, b)).collect()
    }

    pub fn dot(&mut self, a: &[Number], b: &[Number]) -> Number {
        let products = self.pairwise(Mul, a, b);
        self.reduce(Add, &products)
    }

    pub fn length(&mut self, a: &[Number]) -> Number {
        let square = self.dot(a, a);
        self.unary(UnaryOp::Sqrt, square)
    }

    pub fn cross(&mut self, a: [Number; 3], b: [Number; 3]) -> Vec<Number> {
        [(1, 2), (2, 0), (0, 1)].map(|(i, j)| self.determinant(&[a[i], a[j], b[i], b[j]])).to_vec()
    }

    pub fn reflect(&mut self, incident: &[Number], normal: &[Number]) -> Vec<Number> {
        let along = self.dot(normal, incident);
        let twice = self.binary(Add, along, along);
        let turn = self.spread(Mul, normal, twice);
        self.pairwise(Sub, incident, &turn)
    }

    /// `normal`, or its opposite unless `incident` runs against `reference`.
    pub fn face_forward(
        &mut self,
        normal: &[Number],
        incident: &[Number],
        reference: &[Number],
    ) -> Vec<Number> {
        let along = self.dot(reference, incident);
        let against = self.compare(Lt, along, along.with_bits(0));
        let orient = |&component: &Number| {
            let opposite = self.negate(component);
            self.select(against, component, opposite)
        };
        normal.iter().map(orient).collect()
    }

    pub fn refract(&mut self, incident: &[Number], normal: &[Number], eta: Number) -> Vec<Number> {
        let (one, cosine) = (self.float(eta, 1.0), self.dot(normal, incident));
        let [eta_squared, cosine_squared] = [eta, cosine].map(|n| self.binary(Mul, n, n));
        let sine_squared = self.binary(Sub, one, cosine_squared);
        let bent_sine_squared = self.binary(Mul, eta_squared, sine_squared);
        let bent_cosine_squared = self.binary(Sub, one, bent_sine_squared);
        let bent_cosine = self.unary(UnaryOp::Sqrt, bent_cosine_squared);
        let depth = self.multiply_add(eta, cosine, bent_cosine);
        let (straight, turn) = (self.spread(Mul, incident, eta), self.spread(Mul, normal, depth));
        let reflected = self.compare(Lt, bent_cosine_squared, eta.with_bits(0));
        let ray = self.pairwise(Sub, &straight, &turn);
        ray.into_iter().map(|component| self.select(reflected, component.with_bits(0), component)).collect()
    }

    /// The product of matrices, where `a` has `inner` columns and `b` as many rows.
    pub fn matrix_product(&mut self, a: &[Number], b: &[Number], inner: usize) -> Vec<Number> {
        let rows = Self::transpose(a, inner);
        let pairs =
            b.chunks_exact(inner).flat_map(|column| rows.chunks_exact(inner).map(move |row| (row, column)));
        pairs.map(|(row, column)| self.dot(row, column)).collect()
    }

    pub fn transpose(a: &[Number], columns: usize) -> Vec<Number> {
        let rows = a.len() / columns;
        (0..rows * columns).map(|index| a[index % columns * rows + index / columns]).collect()
    }

    /// By expansion along the first column.
    pub fn determinant(&mut self, a: &[Number]) -> Number {
        let size = a.len().isqrt();
        if size == 1 {
            return a[0];
        }
        let mut total = None;
        for row in 0..size {
            let minor: Vec<_> =
                (size..size * size).filter(|index| index % size != row).map(|index| a[index]).collect();
            let cofactor = self.determinant(&minor);
            let term = self.binary(Mul, a[row], cofactor);
            total = Some(total.map_or(term, |total| self.binary([Add, Sub][row % 2], total, term)));
        }
        total.unwrap_or(a[0])
    }
}
