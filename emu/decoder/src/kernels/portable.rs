//! The kernels for any host, a block at a time, in the 128-bit vectors that every one has: `wide` maps
//! them to NEON or SSE2.

use bytemuck::cast;
use wide::{i16x8, i32x4, u8x16};

use super::idct::{self, Halves, Lanes, Samples};
use super::weights::{COLUMN_SHIFT, ROW_SHIFT, Weights};
use super::{Kernels, Rows};
use crate::block::Block;

/// Kernels that need no detection.
#[derive(Clone, Copy, Debug)]
pub struct Portable {
    /// Zero, which the compiler does not know. Or-ing it in keeps two shuffles apart. Merged, they become a
    /// general one, for which SSE2 needs a dozen instructions.
    fence: u8x16,
}

impl Portable {
    /// The kernels.
    pub fn new() -> Self {
        Self { fence: std::hint::black_box(u8x16::ZERO) }
    }

    /// Inlined at each use, it would outgrow the host's instruction cache.
    #[inline(never)]
    fn transform_one(&self, block: &mut Block, quantisers: &Halves<i32x4>) -> Samples<i32x4> {
        idct::transform(*self, halves(&std::mem::replace(block, Block::ZERO)), quantisers)
    }
}

static WEIGHTS: Weights<i32x4> = Weights::new::<1>();

impl Kernels for Portable {
    type Quantisers = [Halves<i32x4>; 2];
    type Samples = [Samples<i32x4>; 2];

    #[inline(always)]
    fn quantisers(self, tables: [&Block; 2]) -> Self::Quantisers {
        [halves(tables[0]), halves(tables[1])]
    }

    #[inline(always)]
    fn transform(self, [first, second]: [&mut Block; 2], quantisers: &Self::Quantisers) -> Self::Samples {
        [self.transform_one(first, &quantisers[0]), self.transform_one(second, &quantisers[1])]
    }

    #[inline(always)]
    fn side_by_side(self, samples: Self::Samples) -> Rows<16> {
        let [left, right]: [Rows<8>; 2] = cast(samples);
        std::array::from_fn(|y| cast([left[y], right[y]]))
    }

    #[inline(always)]
    fn interleaved(self, [even, odd]: Self::Samples) -> Rows<16> {
        cast([0, 1, 2, 3].map(|n| interleave([cast(even[n]), cast(odd[n])])))
    }

    #[inline(always)]
    fn yuy2(self, luma: Self::Samples, chroma: Self::Samples) -> Rows<32> {
        let (luma, chroma) = (self.side_by_side(luma), self.interleaved(chroma));
        std::array::from_fn(|y| cast(interleave([cast(luma[y]), cast(chroma[y])])))
    }
}

#[inline(always)]
fn halves(block: &Block) -> Halves<i32x4> {
    let [l0, r0, l1, r1, l2, r2, l3, r3]: [i32x4; 8] = cast(*block);
    [[l0, l1, l2, l3], [r0, r1, r2, r3]]
}

#[inline(always)]
fn interleave([even, odd]: [u8x16; 2]) -> [u8x16; 2] {
    [even.interleave_low(odd), even.interleave_high(odd)]
}

/// Scales and clamps four results of the row pass.
#[inline(always)]
fn to_bytes([a, b, c, d]: [i32x4; 4]) -> u8x16 {
    let words =
        |low: i32x4, high: i32x4| i16x8::from_i32x8_saturate(cast([low >> ROW_SHIFT, high >> ROW_SHIFT]));
    u8x16::narrow_i16x8(words(a, b), words(c, d))
}

impl Lanes for Portable {
    type V = i32x4;

    #[inline(always)]
    fn weights(self) -> &'static Weights<i32x4> {
        &WEIGHTS
    }

    #[inline(always)]
    fn zero(self) -> i32x4 {
        i32x4::ZERO
    }

    #[inline(always)]
    fn is_zero(self, a: i32x4) -> bool {
        a == i32x4::ZERO
    }

    #[inline(always)]
    fn and(self, a: i32x4, b: i32x4) -> i32x4 {
        a & b
    }

    #[inline(always)]
    fn or(self, a: i32x4, b: i32x4) -> i32x4 {
        a | b
    }

    #[inline(always)]
    fn add(self, a: i32x4, b: i32x4) -> i32x4 {
        a + b
    }

    #[inline(always)]
    fn subtract(self, a: i32x4, b: i32x4) -> i32x4 {
        a - b
    }

    #[inline(always)]
    fn multiply(self, a: i32x4, b: i32x4) -> i32x4 {
        cast(cast::<_, i16x8>(a) * cast::<_, i16x8>(b))
    }

    #[inline(always)]
    fn weigh(self, pairs: i32x4, weights: i32x4) -> i32x4 {
        i16x8::dot(cast(pairs), cast(weights))
    }

    #[inline(always)]
    fn merge(self, first: i32x4, second: i32x4) -> i32x4 {
        first | second << 16
    }

    #[inline(always)]
    fn pair_up(self, first: i32x4, second: i32x4) -> i32x4 {
        (first >> COLUMN_SHIFT) & i32x4::splat(0xffff) | (second >> COLUMN_SHIFT) << 16
    }

    #[inline(always)]
    fn transpose(self, rows: [i32x4; 4]) -> [i32x4; 4] {
        i32x4::transpose(rows)
    }

    #[inline(always)]
    fn finish(self, [c0, c1, c2, c3, c4, c5, c6, c7]: [i32x4; 8]) -> [i32x4; 2] {
        // Each interleave moves one bit of the column from the top of a byte's index to the bottom.
        let apart = |[low, high]: [u8x16; 2]| [low | self.fence, high | self.fence];
        let bytes = [to_bytes([c0, c1, c2, c3]), to_bytes([c4, c5, c6, c7])];
        cast(interleave(apart(interleave(apart(interleave(bytes))))))
    }

    #[inline(always)]
    fn flood(self, result: i32x4) -> i32x4 {
        cast(u8x16::splat(to_bytes([result; 4]).to_array()[0]))
    }
}
