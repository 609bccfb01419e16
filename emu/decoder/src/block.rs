//! A block's 64 coefficients, kept in the order in which the IDCT consumes them.

use bytemuck::{Pod, Zeroable};

/// The inputs of a one-dimensional transform, in the pairs that one multiply-add takes.
pub const PAIRS: [[usize; 2]; 4] = [[0, 4], [2, 6], [1, 5], [3, 7]];
/// The order of a block's columns. Interleaving its two halves gives [`PAIRS`].
pub const COLUMNS: [usize; 8] = [0, 2, 1, 3, 4, 6, 5, 7];

/// Coefficients or quantisers: for each of the row [`PAIRS`], for each of the [`COLUMNS`], both values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Block(pub [i16; 64]);

impl Block {
    /// No coefficients, which decodes to mid-grey.
    pub const ZERO: Self = Self([0; 64]);

    /// Reorders a table of rows and columns. Values over 15 bits wrap, as their products do.
    pub fn from_rows(rows: &[[u16; 8]; 8]) -> Self {
        Self(std::array::from_fn(|at| rows[PAIRS[at / 16][at % 2]][COLUMNS[at / 2 % 8]] as i16))
    }

    /// The coefficient at zigzag index `k`.
    #[inline(always)]
    pub fn zigzag(&mut self, k: usize) -> &mut i16 {
        &mut self.0[usize::from(PLACES[k % 64]) % 64]
    }
}

/// Where each zigzag index lies in a block.
pub const PLACES: [u8; 64] = {
    let mut places = [0; 64];
    let mut at = 0;
    while at < 64 {
        places[zigzag_index(PAIRS[at / 16][at % 2], COLUMNS[at / 2 % 8])] = at as u8;
        at += 1;
    }
    places
};

/// The zigzag walks the anti-diagonals in turn, downwards on odd ones, and is symmetric about its middle.
const fn zigzag_index(row: usize, column: usize) -> usize {
    let diagonal = row + column;
    if diagonal > 7 {
        return 63 - zigzag_index(7 - row, 7 - column);
    }
    diagonal * (diagonal + 1) / 2 + if diagonal % 2 == 1 { row } else { column }
}
