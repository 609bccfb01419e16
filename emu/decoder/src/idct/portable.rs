//! The transform in plain Rust, as loops over eight lanes that the compiler vectorises.

use super::{COLUMN_BIAS, COLUMN_SHIFT, ROW_BIAS, ROW_SHIFT, WEIGHTS_04, WEIGHTS_15, WEIGHTS_26, WEIGHTS_37};
use crate::block::Block;

/// The samples of a block, row by row.
pub type Samples = [[u8; 8]; 8];

/// Transforms `block`, and leaves it zero.
pub fn transform(block: &mut Block, quantisers: &Block) -> Samples {
    let block = std::mem::replace(block, Block::ZERO);
    let inputs = std::array::from_fn(|at| block.0[at].wrapping_mul(quantisers.0[at]));
    let rows = pass(&inputs, COLUMN_BIAS);
    let inputs = std::array::from_fn(|at| (rows[at / 2 % 8][at / 16 + at % 2 * 4] >> COLUMN_SHIFT) as i16);
    let columns = pass(&inputs, ROW_BIAS);
    std::array::from_fn(|y| std::array::from_fn(|x| (columns[x][y] >> ROW_SHIFT).clamp(0, 255) as u8))
}

/// Eight one-dimensional transforms side by side, from inputs in a block's order.
#[inline(always)]
fn pass(inputs: &[i16; 64], bias: i32) -> [[i32; 8]; 8] {
    let mut outputs = [[0; 8]; 8];
    for lane in 0..8 {
        let weigh = |pair: usize, [a, b]: [i16; 2]| {
            let at = 16 * pair + 2 * lane;
            i32::from(inputs[at]) * i32::from(a) + i32::from(inputs[at + 1]) * i32::from(b)
        };
        for n in 0..4 {
            let (mirrored, sign) = if n < 2 { (n, 1) } else { (3 - n, -1) };
            let even = bias + weigh(0, WEIGHTS_04[mirrored]) + sign * weigh(1, WEIGHTS_26[mirrored]);
            let odd = weigh(2, WEIGHTS_15[n]) + weigh(3, WEIGHTS_37[n]);
            outputs[n][lane] = even.wrapping_add(odd);
            outputs[7 - n][lane] = even.wrapping_sub(odd);
        }
    }
    outputs
}
