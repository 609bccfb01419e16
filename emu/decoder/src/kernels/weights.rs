//! The constants of the inverse DCT. A pass rounds only at its end, so its butterflies can be multiplied
//! out into weights for pairs of inputs without changing a bit.

use bytemuck::{Pod, must_cast};

/// A rotation constant, scaled by 2^13.
const fn fixed(value: f64) -> i16 {
    (value * 8192.0 + 0.5) as i16
}

const ONE: i16 = fixed(1.0);
const EVEN: i16 = fixed(0.541_196_100);
const ODD: i16 = fixed(1.175_875_602);
const ODD_71: i16 = fixed(0.899_976_223);
const ODD_53: i16 = fixed(2.562_915_447);
const ODD_73: i16 = ODD - fixed(1.961_570_560);
const ODD_51: i16 = ODD - fixed(0.390_180_644);

/// The weights of inputs 0 and 4 in outputs 0 and 1. Outputs 3 and 2 have the same.
pub const WEIGHTS_04: [[i16; 2]; 2] = [[ONE, ONE], [ONE, -ONE]];
/// The weights of inputs 2 and 6 in outputs 0 and 1. Outputs 3 and 2 have their negatives.
pub const WEIGHTS_26: [[i16; 2]; 2] =
    [[EVEN + fixed(0.765_366_865), EVEN], [EVEN, EVEN - fixed(1.847_759_065)]];
/// The weights of inputs 1 and 5 in outputs 0 to 3. Outputs 7 to 4 have their negatives.
pub const WEIGHTS_15: [[i16; 2]; 4] = [
    [fixed(1.501_321_110) - ODD_71 + ODD_51, ODD_51],
    [ODD, ODD - ODD_53],
    [ODD_51, fixed(2.053_119_869) - ODD_53 + ODD_51],
    [ODD - ODD_71, ODD],
];
/// The same for inputs 3 and 7.
pub const WEIGHTS_37: [[i16; 2]; 4] = [
    [ODD, ODD - ODD_71],
    [fixed(3.072_711_026) - ODD_53 + ODD_73, ODD_73],
    [ODD - ODD_53, ODD],
    [ODD_73, fixed(0.298_631_336) - ODD_71 + ODD_73],
];

/// The weights of inputs 0 and 2 in outputs 0 to 3, for a pass that has no inputs 4 to 7.
const WEIGHTS_02: [[i16; 2]; 4] = {
    let [[outer, _], [inner, _]] = WEIGHTS_26;
    [[ONE, outer], [ONE, inner], [ONE, -inner], [ONE, -outer]]
};
/// The same for inputs 1 and 3.
const WEIGHTS_13: [[i16; 2]; 4] = {
    let (one, three) = (WEIGHTS_15, WEIGHTS_37);
    [[one[0][0], three[0][0]], [one[1][0], three[1][0]], [one[2][0], three[2][0]], [one[3][0], three[3][0]]]
};

/// The bits that the column pass drops.
pub const COLUMN_SHIFT: i32 = 11;
/// The bits that the row pass drops.
pub const ROW_SHIFT: i32 = 18;
/// Column 0 weighs [`ONE`] in every sample of its row. So this, added to it between the passes, is the
/// rounding of the row pass and the centring on 128.
pub const ROW_BIAS: i32 = ((1 << (ROW_SHIFT - 1)) + (128 << ROW_SHIFT)) / ONE as i32;
/// What the column pass adds to each column: its own rounding, and [`ROW_BIAS`].
const COLUMN_BIAS: [i32; 8] = {
    let mut bias = [1 << (COLUMN_SHIFT - 1); 8];
    bias[0] += ROW_BIAS << COLUMN_SHIFT;
    bias
};

/// The constants as whole vectors.
#[derive(Debug)]
#[allow(missing_docs, reason = "the weights are those of the constants above")]
pub struct Weights<V> {
    pub of_04: [V; 2],
    pub of_26: [V; 2],
    pub of_15: [V; 4],
    pub of_37: [V; 4],
    pub of_02: [V; 4],
    pub of_13: [V; 4],
    /// For the left and the right columns.
    pub bias: [V; 2],
    /// Masks out the DC coefficient.
    pub without_dc: V,
    /// Keeps the second of each pair, which is from rows 4 to 7.
    pub lower_rows: V,
}

impl<V: Pod> Weights<V> {
    /// For vectors that hold so many `BLOCKS`.
    pub const fn new<const BLOCKS: usize>() -> Self {
        let [left, right]: [[i32; 4]; 2] = must_cast(COLUMN_BIAS);
        Self {
            of_04: spread::<V, BLOCKS, _>(WEIGHTS_04),
            of_26: spread::<V, BLOCKS, _>(WEIGHTS_26),
            of_15: spread::<V, BLOCKS, _>(WEIGHTS_15),
            of_37: spread::<V, BLOCKS, _>(WEIGHTS_37),
            of_02: spread::<V, BLOCKS, _>(WEIGHTS_02),
            of_13: spread::<V, BLOCKS, _>(WEIGHTS_13),
            bias: must_cast([[left; BLOCKS], [right; BLOCKS]]),
            without_dc: must_cast([!0xffff_u128; BLOCKS]),
            lower_rows: must_cast([[!0xffff_u32; 4]; BLOCKS]),
        }
    }
}

/// Repeats each pair of weights in every lane of a vector.
const fn spread<V: Pod, const BLOCKS: usize, const N: usize>(weights: [[i16; 2]; N]) -> [V; N] {
    let mut vectors = [[[[0; 2]; 4]; BLOCKS]; N];
    let mut n = 0;
    while n < N {
        vectors[n] = [[weights[n]; 4]; BLOCKS];
        n += 1;
    }
    must_cast(vectors)
}
