//! The accurate integer inverse DCT, for vectors of any width.
//!
//! This is the Loeffler-Ligtenberg-Moschytz transform with 13-bit constants: columns first, two extra
//! bits kept, then rows. Dequantised values and those between the passes wrap at 16 bits, and sums at 32,
//! which no valid picture reaches. The short cuts give the bytes of the whole transform for any input.

use super::weights::Weights;

/// Four lanes for each of a transform's four input pairs.
pub type Inputs<V> = [V; 4];
/// A block's left and right four columns.
pub type Halves<V> = [Inputs<V>; 2];
/// A block's samples, two rows to a vector.
pub type Samples<V> = [V; 4];

/// Operations on vectors that have four 32-bit lanes for each of their blocks. A lane holds one number,
/// or a pair of 16-bit ones.
pub trait Lanes: Copy {
    /// The vector.
    type V: Copy + 'static;

    /// The constants.
    fn weights(self) -> &'static Weights<Self::V>;
    /// All zero.
    fn zero(self) -> Self::V;
    /// Whether no bit is set.
    fn is_zero(self, a: Self::V) -> bool;
    /// Bitwise.
    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    /// Bitwise.
    fn or(self, a: Self::V, b: Self::V) -> Self::V;
    /// Wrapping, by lane.
    fn add(self, a: Self::V, b: Self::V) -> Self::V;
    /// Wrapping, by lane.
    fn subtract(self, a: Self::V, b: Self::V) -> Self::V;
    /// Wrapping, by 16-bit number.
    fn multiply(self, a: Self::V, b: Self::V) -> Self::V;
    /// The sum of each pair's two products.
    fn weigh(self, pairs: Self::V, weights: Self::V) -> Self::V;
    /// Makes pairs from two vectors whose pairs have a zero in second place.
    fn merge(self, first: Self::V, second: Self::V) -> Self::V;
    /// Scales two results of the column pass, and makes pairs of them.
    fn pair_up(self, first: Self::V, second: Self::V) -> Self::V;
    /// Swaps vectors and lanes.
    fn transpose(self, rows: [Self::V; 4]) -> [Self::V; 4];
    /// From the row pass's eight columns of four rows to those rows' samples.
    fn finish(self, columns: [Self::V; 8]) -> [Self::V; 2];
    /// Fills each block's part with the sample of the row pass's result in its first lane.
    fn flood(self, result: Self::V) -> Self::V;

    /// From four rows of the column pass's left half to the pairs (0, 2) and (1, 3) of the row pass.
    #[inline(always)]
    fn turn_left_half(self, rows: [Self::V; 4]) -> [Self::V; 2] {
        let [c0, c2, c1, c3] = self.transpose(rows);
        [self.pair_up(c0, c2), self.pair_up(c1, c3)]
    }
}

// Closures would be compiled without the caller's instruction set, so the code
// below has plain loops.

/// Dequantises and transforms, by the shortest way that serves all blocks in the vectors.
#[inline(always)]
pub fn transform<L: Lanes>(
    lanes: L,
    [left, right]: Halves<L::V>,
    quantisers: &Halves<L::V>,
) -> Samples<L::V> {
    let weights = lanes.weights();
    let left_ac = any(lanes, [lanes.and(left[0], weights.without_dc), left[1], left[2], left[3]]);
    if !lanes.is_zero(lanes.or(lanes.and(left_ac, weights.lower_rows), any(lanes, right))) {
        full(lanes, dequantise(lanes, left, &quantisers[0]), dequantise(lanes, right, &quantisers[1]))
    } else if !lanes.is_zero(left_ac) {
        low_frequencies(lanes, dequantise(lanes, left, &quantisers[0]))
    } else {
        flat(lanes, lanes.multiply(left[0], quantisers[0][0]))
    }
}

#[inline(always)]
fn any<L: Lanes>(lanes: L, [a, b, c, d]: Inputs<L::V>) -> L::V {
    lanes.or(lanes.or(a, b), lanes.or(c, d))
}

#[inline(always)]
fn dequantise<L: Lanes>(lanes: L, mut inputs: Inputs<L::V>, quantisers: &Inputs<L::V>) -> Inputs<L::V> {
    for n in 0..4 {
        inputs[n] = lanes.multiply(inputs[n], quantisers[n]);
    }
    inputs
}

#[inline(always)]
fn full<L: Lanes>(lanes: L, left: Inputs<L::V>, right: Inputs<L::V>) -> Samples<L::V> {
    let [left_bias, right_bias] = lanes.weights().bias;
    let (mut rows, right) = (pass(lanes, left, left_bias), pass(lanes, right, right_bias));
    for n in 0..8 {
        rows[n] = lanes.pair_up(rows[n], right[n]);
    }
    let [r0, r1, r2, r3, r4, r5, r6, r7] = rows;
    let [a, b] = lanes.finish(pass(lanes, lanes.transpose([r0, r1, r2, r3]), lanes.zero()));
    let [c, d] = lanes.finish(pass(lanes, lanes.transpose([r4, r5, r6, r7]), lanes.zero()));
    [a, b, c, d]
}

/// For blocks whose coefficients all lie in the top left 4x4.
#[inline(always)]
fn low_frequencies<L: Lanes>(lanes: L, [in0, in2, in1, in3]: Inputs<L::V>) -> Samples<L::V> {
    let inputs = [lanes.merge(in0, in2), lanes.merge(in1, in3)];
    let [r0, r1, r2, r3, r4, r5, r6, r7] = short_pass(lanes, inputs, lanes.weights().bias[0]);
    let [a, b] = lanes.finish(short_pass(lanes, lanes.turn_left_half([r0, r1, r2, r3]), lanes.zero()));
    let [c, d] = lanes.finish(short_pass(lanes, lanes.turn_left_half([r4, r5, r6, r7]), lanes.zero()));
    [a, b, c, d]
}

/// For blocks that have only the DC coefficient.
#[inline(always)]
fn flat<L: Lanes>(lanes: L, dc: L::V) -> Samples<L::V> {
    let weights = lanes.weights();
    let column = lanes.add(lanes.weigh(dc, weights.of_04[0]), weights.bias[0]);
    [lanes.flood(lanes.weigh(lanes.pair_up(column, lanes.zero()), weights.of_04[0])); 4]
}

/// One-dimensional transforms side by side, not yet scaled.
#[inline(always)]
fn pass<L: Lanes>(lanes: L, [in04, in26, in15, in37]: Inputs<L::V>, bias: L::V) -> [L::V; 8] {
    let (weights, mut even, mut odd) = (lanes.weights(), [bias; 4], [bias; 4]);
    for n in 0..2 {
        let (base, turn) =
            (lanes.add(lanes.weigh(in04, weights.of_04[n]), bias), lanes.weigh(in26, weights.of_26[n]));
        (even[n], even[3 - n]) = (lanes.add(base, turn), lanes.subtract(base, turn));
    }
    for (n, odd) in odd.iter_mut().enumerate() {
        *odd = lanes.add(lanes.weigh(in15, weights.of_15[n]), lanes.weigh(in37, weights.of_37[n]));
    }
    butterflies(lanes, even, odd)
}

/// The same where inputs 4 to 7 are zero.
#[inline(always)]
fn short_pass<L: Lanes>(lanes: L, [in02, in13]: [L::V; 2], bias: L::V) -> [L::V; 8] {
    let (weights, mut even, mut odd) = (lanes.weights(), [bias; 4], [bias; 4]);
    for n in 0..4 {
        even[n] = lanes.add(lanes.weigh(in02, weights.of_02[n]), bias);
        odd[n] = lanes.weigh(in13, weights.of_13[n]);
    }
    butterflies(lanes, even, odd)
}

#[inline(always)]
fn butterflies<L: Lanes>(lanes: L, even: [L::V; 4], odd: [L::V; 4]) -> [L::V; 8] {
    let mut outputs = [lanes.zero(); 8];
    for n in 0..4 {
        (outputs[n], outputs[7 - n]) = (lanes.add(even[n], odd[n]), lanes.subtract(even[n], odd[n]));
    }
    outputs
}
