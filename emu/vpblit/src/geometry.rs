//! Strips, rectangles and sample grids.

use std::ops::Range;

use lumasim_isa::Rect;

/// The height of a strip: that of a native tile.
pub const STRIP_ROWS: u32 = 16;

/// The samples of a channel: one for each `1 << shift_x` by `1 << shift_y` pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub shift_x: u32,
    pub shift_y: u32,
}

impl Grid {
    pub const FULL: Self = Self { shift_x: 0, shift_y: 0 };

    /// The columns of samples that `rect` touches.
    pub fn columns(self, rect: Rect) -> Range<u32> {
        coarsen(&(rect.left..rect.right), self.shift_x)
    }

    /// The rows of samples that `rect` touches.
    pub fn rows(self, rect: Rect) -> Range<u32> {
        coarsen(&(rect.top..rect.bottom), self.shift_y)
    }
}

/// The groups of `1 << shift` that `range` touches.
pub fn coarsen(range: &Range<u32>, shift: u32) -> Range<u32> {
    range.start >> shift..range.end.div_ceil(1 << shift)
}

/// The smallest range that holds both.
pub fn hull(a: Range<u32>, b: Range<u32>) -> Range<u32> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// The rows of each strip that `rect` touches. Strips count from the surface's top.
pub fn strips(rect: Rect) -> impl Iterator<Item = Range<u32>> {
    let indices = rect.top / STRIP_ROWS..rect.bottom.div_ceil(STRIP_ROWS);
    indices.map(|index| index * STRIP_ROWS..(index + 1) * STRIP_ROWS)
}

fn non_empty(rect: Rect) -> Option<Rect> {
    (rect.width() > 0 && rect.height() > 0).then_some(rect)
}

pub fn intersect(a: Rect, b: Rect) -> Option<Rect> {
    let (left, top) = (a.left.max(b.left), a.top.max(b.top));
    non_empty(Rect { left, top, right: a.right.min(b.right), bottom: a.bottom.min(b.bottom) })
}

/// The part of `rect` in a strip's `rows`.
pub fn clip(rect: Rect, rows: &Range<u32>) -> Option<Rect> {
    intersect(rect, Rect { top: rows.start, bottom: rows.end, ..rect })
}

/// Up to four rectangles that make up what `inner` leaves of `outer`.
pub fn margins(outer: Rect, inner: Rect) -> Vec<Rect> {
    let sides = [
        Rect { bottom: inner.top, ..outer },
        Rect { left: outer.left, right: inner.left, ..inner },
        Rect { left: inner.right, right: outer.right, ..inner },
        Rect { top: inner.bottom, ..outer },
    ];
    sides.into_iter().filter_map(non_empty).collect()
}
