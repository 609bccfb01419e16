//! The kernels for NEON, a block at a time.
//!
//! NEON multiplies by a scalar and widens in one instruction, but has no cheap sum of pairs. So this is the
//! transform of `idct` with a vector for each row, not for each pair of rows. The sums are the same.

#![allow(unsafe_code, reason = "SIMD kernels")]

use std::arch::aarch64::*;
use std::hint::black_box;

use bytemuck::{cast, must_cast};
use lumasim_isa::Simd;

use super::weights::{COLUMN_SHIFT, ROW_BIAS, ROW_SHIFT, WEIGHTS_04, WEIGHTS_15, WEIGHTS_26, WEIGHTS_37};
use super::{Kernels, Rows};
use crate::block::{Block, COLUMNS, PAIRS};

/// The kernels, and proof that the host has NEON: only [`Neon::new`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct Neon {
    /// The weights of each of the [`PAIRS`] of inputs. Instructions take them by lane, so they need three
    /// registers. A compiler that knew them would give each a register of its own.
    even: int16x8_t,
    of_15: int16x8_t,
    of_37: int16x8_t,
}

/// The rows of a block, or between the passes its columns.
type Lines = [int16x8_t; 8];
/// The sums of a pass's even and odd inputs, for outputs 0 to 3 of four transforms.
type Sums = [[int32x4_t; 4]; 2];

impl Kernels for Neon {
    type Quantisers = [Lines; 2];
    type Samples = [[uint8x16_t; 4]; 2];

    #[inline(always)]
    fn quantisers(self, [first, second]: [&Block; 2]) -> Self::Quantisers {
        [self.load(first), self.load(second)]
    }

    #[inline(always)]
    fn transform(self, [first, second]: [&mut Block; 2], quantisers: &Self::Quantisers) -> Self::Samples {
        [self.transform_one(first, &quantisers[0]), self.transform_one(second, &quantisers[1])]
    }

    kernels! {
        fn side_by_side(self, [left, right]: Self::Samples) -> Rows<16> {
            cast([0, 1, 2, 3].map(|n| {
                [vzip1q_u64(cast(left[n]), cast(right[n])), vzip2q_u64(cast(left[n]), cast(right[n]))]
            }))
        }
    }

    #[inline(always)]
    fn interleaved(self, [even, odd]: Self::Samples) -> Rows<16> {
        cast([0, 1, 2, 3].map(|n| self.zip([even[n], odd[n]])))
    }

    #[inline(always)]
    fn yuy2(self, luma: Self::Samples, chroma: Self::Samples) -> Rows<32> {
        let (luma, chroma) = (self.side_by_side(luma), self.interleaved(chroma));
        std::array::from_fn(|y| cast(self.zip([cast(luma[y]), cast(chroma[y])])))
    }
}

impl Neon {
    /// The kernels, which `simd` must allow.
    pub fn new(simd: Simd) -> Self {
        assert!(simd.neon());
        let even = must_cast([WEIGHTS_04, WEIGHTS_26]);
        black_box(Self { even, of_15: must_cast(WEIGHTS_15), of_37: must_cast(WEIGHTS_37) })
    }

    #[inline(always)]
    fn load(self, block: &Block) -> Lines {
        let mut rows: Lines = cast([0_i16; 64]);
        for (pairs, [first, second]) in block.0.as_chunks::<16>().0.iter().zip(PAIRS) {
            // SAFETY: `self` proves that the host has NEON, and `pairs` has the 16 values that are read.
            int16x8x2_t(rows[first], rows[second]) = unsafe { vld2q_s16(pairs.as_ptr()) };
        }
        rows
    }

    kernels! {
        /// Dequantises and transforms by the shortest way, and gives two rows to a vector.
        fn transform_one(self, block: &mut Block, quantisers: &Lines) -> [uint8x16_t; 4] {
            let rows = self.load(block);
            let any = |a, b, c, d| vorrq_s16(vorrq_s16(a, b), vorrq_s16(c, d));
            let [left, right]: [u64; 2] = cast(any(vsetq_lane_s16::<0>(0, rows[0]), rows[1], rows[2], rows[3]));
            let [lower_left, lower_right]: [u64; 2] = cast(any(rows[4], rows[5], rows[6], rows[7]));
            let dequantised = |y: usize| vmulq_s16(rows[y], quantisers[y]);
            if right | lower_left | lower_right != 0 {
                *block = Block::ZERO;
                self.full(std::array::from_fn(dequantised))
            } else if left != 0 {
                *block = Block::ZERO;
                self.low_frequencies(std::array::from_fn(|y| vget_low_s16(dequantised(y))))
            } else {
                block.0[0] = 0;
                [self.flat(dequantised(0)); 4]
            }
        }

        fn full(self, rows: Lines) -> [uint8x16_t; 4] {
            let left = self.columns(self.pass(rows.map(|row| vget_low_s16(row))));
            let right = self.columns(self.pass(rows.map(|row| vget_high_s16(row))));
            let mut columns = rows;
            for at in 0..4 {
                (columns[COLUMNS[at]], columns[COLUMNS[4 + at]]) = (left[at], right[at]);
            }
            columns[0] = vaddq_s16(columns[0], vdupq_n_s16(ROW_BIAS as i16));
            let upper = self.pass(columns.map(|column| vget_low_s16(column)));
            self.finish(upper, self.pass(columns.map(|column| vget_high_s16(column))))
        }

        /// For blocks whose coefficients all lie in the top left 4x4.
        fn low_frequencies(self, rows: [int16x4_t; 4]) -> [uint8x16_t; 4] {
            let [c0, c2, c1, c3] = self.columns(self.short_pass(rows));
            let columns = [vaddq_s16(c0, vdupq_n_s16(ROW_BIAS as i16)), c1, c2, c3];
            let upper = self.short_pass(columns.map(|column| vget_low_s16(column)));
            self.finish(upper, self.short_pass(columns.map(|column| vget_high_s16(column))))
        }

        /// For blocks that have only the DC coefficient. Each pass is then a shift.
        fn flat(self, row: int16x8_t) -> uint8x16_t {
            const ONE_BITS: i32 = WEIGHTS_04[0][0].ilog2() as i32;
            let column = vshlq_n_s16::<{ ONE_BITS - COLUMN_SHIFT }>(row);
            let column = vaddq_s16(column, vdupq_n_s16(ROW_BIAS as i16));
            vdupq_lane_u8::<0>(vqshrun_n_s16::<{ ROW_SHIFT - ONE_BITS }>(column))
        }

        /// Four one-dimensional transforms side by side, short of their last butterflies.
        fn pass(self, [in0, in1, in2, in3, in4, in5, in6, in7]: [int16x4_t; 8]) -> Sums {
            let [[outer, inner, _, _], [o0, o1, o2, o3]] = self.products([in0, in1, in2, in3]);
            let Self { even, of_15, of_37 } = self;
            let outer_turn = vmlal_laneq_s16::<5>(vmull_laneq_s16::<4>(in2, even), in6, even);
            let inner_turn = vmlal_laneq_s16::<7>(vmull_laneq_s16::<6>(in2, even), in6, even);
            let (outer, inner) = (vmlal_laneq_s16::<1>(outer, in4, even), vmlal_laneq_s16::<3>(inner, in4, even));
            [
                self.turn([outer, inner], [outer_turn, inner_turn]),
                [
                    vmlal_laneq_s16::<1>(vmlal_laneq_s16::<1>(o0, in5, of_15), in7, of_37),
                    vmlal_laneq_s16::<3>(vmlal_laneq_s16::<3>(o1, in5, of_15), in7, of_37),
                    vmlal_laneq_s16::<5>(vmlal_laneq_s16::<5>(o2, in5, of_15), in7, of_37),
                    vmlal_laneq_s16::<7>(vmlal_laneq_s16::<7>(o3, in5, of_15), in7, of_37),
                ],
            ]
        }

        /// The same where inputs 4 to 7 are zero.
        fn short_pass(self, inputs: [int16x4_t; 4]) -> Sums {
            let [[outer, inner, outer_turn, inner_turn], odd] = self.products(inputs);
            [self.turn([outer, inner], [outer_turn, inner_turn]), odd]
        }

        /// What inputs 0 and 2 each give to outputs 0 and 1, and what 1 and 3 together give to 0 to 3.
        fn products(self, [in0, in1, in2, in3]: [int16x4_t; 4]) -> Sums {
            let Self { even, of_15, of_37 } = self;
            [
                [
                    vmull_laneq_s16::<0>(in0, even),
                    vmull_laneq_s16::<2>(in0, even),
                    vmull_laneq_s16::<4>(in2, even),
                    vmull_laneq_s16::<6>(in2, even),
                ],
                [
                    vmlal_laneq_s16::<0>(vmull_laneq_s16::<0>(in1, of_15), in3, of_37),
                    vmlal_laneq_s16::<2>(vmull_laneq_s16::<2>(in1, of_15), in3, of_37),
                    vmlal_laneq_s16::<4>(vmull_laneq_s16::<4>(in1, of_15), in3, of_37),
                    vmlal_laneq_s16::<6>(vmull_laneq_s16::<6>(in1, of_15), in3, of_37),
                ],
            ]
        }

        fn turn(self, [outer, inner]: [int32x4_t; 2], [by_outer, by_inner]: [int32x4_t; 2]) -> [int32x4_t; 4] {
            [
                vaddq_s32(outer, by_outer),
                vaddq_s32(inner, by_inner),
                vsubq_s32(inner, by_inner),
                vsubq_s32(outer, by_outer),
            ]
        }

        /// Ends the column pass of four columns, and gives each a vector.
        fn columns(self, [even, odd]: Sums) -> [int16x8_t; 4] {
            // Vector `n` gets rows `n` and `n + 4`.
            let [a, b, c, d] = [0, 1, 2, 3].map(|n| {
                let upper = vrshrn_n_s32::<COLUMN_SHIFT>(vaddq_s32(even[n], odd[n]));
                vrshrn_high_n_s32::<COLUMN_SHIFT>(upper, vsubq_s32(even[3 - n], odd[3 - n]))
            });
            let (ab, cd) = (vtrnq_s16(a, b), vtrnq_s16(c, d));
            let (even, odd) = (vtrnq_s32(cast(ab.0), cast(cd.0)), vtrnq_s32(cast(ab.1), cast(cd.1)));
            cast([even.0, odd.0, even.1, odd.1])
        }

        /// Ends the row pass of the upper and the lower four rows.
        fn finish(self, [even, odd]: Sums, [lower_even, lower_odd]: Sums) -> [uint8x16_t; 4] {
            const SHIFT: i32 = ROW_SHIFT - 16;
            // Vector `n` gets columns `n` and `n + 4`.
            let [a, b, c, d] = [0, 1, 2, 3].map(|n| {
                let left = vaddhn_high_s32(vaddhn_s32(even[n], odd[n]), lower_even[n], lower_odd[n]);
                let right = vsubhn_s32(even[3 - n], odd[3 - n]);
                let right = vsubhn_high_s32(right, lower_even[3 - n], lower_odd[3 - n]);
                vqshrun_high_n_s16::<SHIFT>(vqshrun_n_s16::<SHIFT>(left), right)
            });
            let ([c01, c45], [c23, c67]) = (self.zip([a, b]), self.zip([c, d]));
            let (left, right) = (vzipq_u16(cast(c01), cast(c23)), vzipq_u16(cast(c45), cast(c67)));
            let (upper, lower) = (vzipq_u32(cast(left.0), cast(right.0)), vzipq_u32(cast(left.1), cast(right.1)));
            cast([upper.0, upper.1, lower.0, lower.1])
        }

        fn zip(self, [even, odd]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
            [vzip1q_u8(even, odd), vzip2q_u8(even, odd)]
        }
    }
}
