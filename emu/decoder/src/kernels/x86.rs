//! What the AVX2 and AVX-512 kernels share. Their instructions do the same to each 128 bits of a vector.

/// Implements `Lanes` from the intrinsics of one width, for a type whose first field has the constants and
/// which has the methods `has_no_bits` and `blend_pairs`.
macro_rules! lanes {
    (
        $kernels:ty, $v:ty,
        [$zero:ident, $and:ident, $or:ident],
        [$add:ident, $subtract:ident, $multiply:ident, $weigh:ident],
        [$left:ident, $right:ident, $signed_right:ident] by $count:ty,
        [$low32:ident, $high32:ident, $low64:ident, $high64:ident],
        [$shuffle:ident, $to_words:ident, $to_bytes:ident],
    ) => {
        impl Lanes for $kernels {
            type V = $v;

            #[inline(always)]
            fn weights(self) -> &'static Weights<$v> {
                &self.0.weights
            }

            #[inline(always)]
            fn is_zero(self, a: $v) -> bool {
                self.has_no_bits(a)
            }

            kernels! {
                fn zero(self) -> $v { $zero() }
                fn and(self, a: $v, b: $v) -> $v { $and(a, b) }
                fn or(self, a: $v, b: $v) -> $v { $or(a, b) }
                fn add(self, a: $v, b: $v) -> $v { $add(a, b) }
                fn subtract(self, a: $v, b: $v) -> $v { $subtract(a, b) }
                fn multiply(self, a: $v, b: $v) -> $v { $multiply(a, b) }
                fn weigh(self, pairs: $v, weights: $v) -> $v { $weigh(pairs, weights) }
                fn merge(self, first: $v, second: $v) -> $v { $or(first, $left::<16>(second)) }

                fn pair_up(self, first: $v, second: $v) -> $v {
                    const SHIFT: $count = COLUMN_SHIFT as $count;
                    self.blend_pairs($right::<SHIFT>(first), $left::<{ 16 - SHIFT }>(second))
                }

                fn transpose(self, [a, b, c, d]: [$v; 4]) -> [$v; 4] {
                    let (ab, cd) = ([$low32(a, b), $high32(a, b)], [$low32(c, d), $high32(c, d)]);
                    [$low64(ab[0], cd[0]), $high64(ab[0], cd[0]), $low64(ab[1], cd[1]), $high64(ab[1], cd[1])]
                }

                fn turn_left_half(self, [a, b, c, d]: [$v; 4]) -> [$v; 2] {
                    let upper = $shuffle(self.pair_up(a, b), self.0.transpose_words);
                    let lower = $shuffle(self.pair_up(c, d), self.0.transpose_words);
                    [$low64(upper, lower), $high64(upper, lower)]
                }

                fn finish(self, columns: [$v; 8]) -> [$v; 2] {
                    const SHIFT: $count = ROW_SHIFT as $count;
                    let mut words = [$zero(); 4];
                    for n in 0..4 {
                        let left = $signed_right::<SHIFT>(columns[2 * n]);
                        words[n] = $to_words(left, $signed_right::<SHIFT>(columns[2 * n + 1]));
                    }
                    let left = $shuffle($to_bytes(words[0], words[1]), self.0.transpose_bytes);
                    let right = $shuffle($to_bytes(words[2], words[3]), self.0.transpose_bytes);
                    [$low32(left, right), $high32(left, right)]
                }

                fn flood(self, result: $v) -> $v {
                    let sample = $signed_right::<{ ROW_SHIFT as $count }>(result);
                    $shuffle($to_bytes(sample, sample), $zero())
                }
            }
        }
    };
}

pub(super) use lanes;
