//! The kernels in plain Rust, as loops over eight lanes that the compiler vectorises.

use std::array::from_fn;

use super::{Kernels, Rows};
use crate::block::Block;
use crate::idct::{COLUMN_BIAS, COLUMN_SHIFT, ROW_SHIFT, WEIGHTS_04, WEIGHTS_15, WEIGHTS_26, WEIGHTS_37};

/// Kernels for any host.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl Kernels for Portable {
    type Quantisers = [Block; 2];
    type Samples = [Rows<8>; 2];

    #[inline(always)]
    fn quantisers(self, tables: [&Block; 2]) -> [Block; 2] {
        [*tables[0], *tables[1]]
    }

    #[inline(always)]
    fn transform(self, [first, second]: [&mut Block; 2], quantisers: &[Block; 2]) -> [Rows<8>; 2] {
        [transform(first, &quantisers[0]), transform(second, &quantisers[1])]
    }

    #[inline(always)]
    fn side_by_side(self, [left, right]: [Rows<8>; 2]) -> Rows<16> {
        from_fn(|y| bytemuck::cast([left[y], right[y]]))
    }

    #[inline(always)]
    fn interleaved(self, [even, odd]: [Rows<8>; 2]) -> Rows<16> {
        let mut rows = [[0; 16]; 8];
        crate::output::interleave(even.as_flattened(), odd.as_flattened(), rows.as_flattened_mut());
        rows
    }

    #[inline(always)]
    fn yuy2(self, luma: [Rows<8>; 2], chroma: [Rows<8>; 2]) -> Rows<32> {
        let (luma, chroma, mut rows) = (self.side_by_side(luma), self.interleaved(chroma), [[0; 32]; 8]);
        crate::output::interleave(luma.as_flattened(), chroma.as_flattened(), rows.as_flattened_mut());
        rows
    }

    #[inline(always)]
    fn prefetch(self, _: *const u8) {}
}

#[inline(never)]
fn transform(block: &mut Block, quantisers: &Block) -> Rows<8> {
    let block = std::mem::replace(block, Block::ZERO);
    let inputs = from_fn(|at| block.0[at].wrapping_mul(quantisers.0[at]));
    let rows = pass(&inputs, COLUMN_BIAS);
    let inputs = from_fn(|at| (rows[at / 2 % 8][at / 16 + at % 2 * 4] >> COLUMN_SHIFT) as i16);
    let columns = pass(&inputs, [0; 8]);
    from_fn(|y| from_fn(|x| (columns[x][y] >> ROW_SHIFT).clamp(0, 255) as u8))
}

/// Eight one-dimensional transforms side by side, from inputs in a block's order.
#[inline(always)]
fn pass(inputs: &[i16; 64], bias: [i32; 8]) -> [[i32; 8]; 8] {
    let mut outputs = [[0; 8]; 8];
    for lane in 0..8 {
        let weigh = |pair: usize, [a, b]: [i16; 2]| {
            let at = 16 * pair + 2 * lane;
            i32::from(inputs[at]) * i32::from(a) + i32::from(inputs[at + 1]) * i32::from(b)
        };
        for n in 0..4 {
            let (mirrored, sign) = if n < 2 { (n, 1) } else { (3 - n, -1) };
            let even = bias[lane] + weigh(0, WEIGHTS_04[mirrored]) + sign * weigh(1, WEIGHTS_26[mirrored]);
            let odd = weigh(2, WEIGHTS_15[n]) + weigh(3, WEIGHTS_37[n]);
            outputs[n][lane] = even.wrapping_add(odd);
            outputs[7 - n][lane] = even.wrapping_sub(odd);
        }
    }
    outputs
}
