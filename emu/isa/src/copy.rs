//! The copy engine's job packet.

use borsh::{BorshDeserialize, BorshSerialize};

use crate::{Plane, VirtAddr, VirtRange};

/// Moves bytes without looking at them.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum CopyJob {
    /// Consecutive bytes.
    Linear(LinearCopy),
    /// Rectangles between planes of any layouts, in order.
    Rects(Vec<RectCopy>),
}

/// A copy of consecutive bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct LinearCopy {
    /// What to read.
    pub source: VirtRange,
    /// Where to write it.
    pub target: VirtAddr,
}

/// A copy of `rows` rows of `row_bytes` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct RectCopy {
    /// The top left of what to read.
    pub source: Corner,
    /// The top left of where to write it.
    pub target: Corner,
    /// The rectangle's width in bytes.
    pub row_bytes: u32,
    /// The rectangle's height.
    pub rows: u32,
}

/// A byte of a plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Corner {
    /// The plane.
    pub plane: Plane,
    /// The column, in bytes.
    pub x: u32,
    /// The row.
    pub y: u32,
}
